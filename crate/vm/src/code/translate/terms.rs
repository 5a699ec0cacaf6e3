//! Instructions that build lists, tuples, funs and maps, take them apart, or choose by value.

use super::{Translator, count, failure, label};
use crate::code::generic::{Argument, BAD_OPERAND};
use crate::code::op::{Label, MapUpdate, Operand};
use crate::code::opcode::Opcode;
use crate::code::{Op, Parsed};
use crate::limits::{FLAT_MAP_KEYS, TUPLE_ARITY};
use crate::sort::Sort;
use crate::term::{Header, Kind, Map, Term};

fn pairs(list: Argument) -> Parsed<Vec<[Argument; 2]>> {
    match list.elements()?.as_chunks() {
        (pairs, []) => Ok(pairs.to_vec()),
        _ => Err(BAD_OPERAND),
    }
}

fn arity(argument: Argument) -> Parsed<u32> {
    argument.unsigned().and_then(|arity| if arity as usize <= TUPLE_ARITY { Ok(arity) } else { Err(BAD_OPERAND) })
}

impl Translator<'_> {
    #[inline(never)]
    pub(super) fn term_instruction(&mut self, opcode: Opcode, arguments: &[Argument<'static>]) -> Parsed<()> {
        use Opcode as G;
        let op = match (opcode, arguments) {
            (G::GetList, &[list, head, tail]) => {
                Op::GetList { list: self.source(list)?, head: self.register(head)?, tail: self.register(tail)? }
            }
            (G::GetHd, &[list, dst]) => Op::GetHead { list: self.source(list)?, dst: self.register(dst)? },
            (G::GetTl, &[list, dst]) => Op::GetTail { list: self.source(list)?, dst: self.register(dst)? },
            (G::PutList, &[head, tail, dst]) => {
                Op::PutList { head: self.source(head)?, tail: self.source(tail)?, dst: self.register(dst)? }
            }

            (G::IsTuple, &[fail, value]) => {
                // The tests of arity check for a tuple themselves.
                let covered = self.peek().is_some_and(|next| match next.opcode {
                    G::TestArity => next.arguments[..2] == [fail, value],
                    G::SelectTupleArity => next.arguments[..2] == [value, fail],
                    _ => false,
                });
                if covered {
                    return Ok(());
                }
                Op::IsTuple { fail: label(fail)?, value: self.source(value)? }
            }
            (G::TestArity, &[fail, value, size]) => {
                Op::IsTupleOfArity { fail: label(fail)?, value: self.source(value)?, arity: arity(size)? }
            }
            (G::IsTaggedTuple, &[fail, value, size @ Argument::Unsigned(1..), name]) => {
                let name = self.fixed_constant(self.required_value(name)?);
                Op::IsRecord { fail: label(fail)?, value: self.source(value)?, arity: arity(size)?, name }
            }
            (G::GetTupleElement, &[tuple, index, dst]) => {
                Op::GetElement { tuple: self.source(tuple)?, index: arity(index)?, dst: self.register(dst)? }
            }
            (G::SetTupleElement, &[value, tuple, index]) => {
                Op::SetElement { tuple: self.register(tuple)?, index: arity(index)?, value: self.source(value)? }
            }
            (G::PutTuple2, &[dst, elements]) => self.put_tuple(dst, &elements.elements()?)?,
            (G::PutTuple, &[_, dst]) => {
                let elements: Vec<_> = std::iter::from_fn(|| self.accept(G::Put)).map(|put| put.arguments[0]).collect();
                self.put_tuple(dst, &elements)?
            }
            (G::UpdateRecord, &[_, _, tuple, dst, changes]) => {
                let change = |[index, value]: [Argument; 2]| {
                    Ok((arity(index)?.checked_sub(1).ok_or(BAD_OPERAND)?, self.source(value)?))
                };
                let changes: Vec<_> = pairs(changes)?.into_iter().map(change).collect::<Parsed<_>>()?;
                Op::UpdateRecord { tuple: self.source(tuple)?, dst: self.register(dst)?, changes: self.keep(changes) }
            }

            (G::MakeFun3, &[index, dst, environment]) => self.make_fun(index, dst, &environment.elements()?)?,
            (G::MakeFun2, &[index]) => {
                let free = self.module.lambda(index.unsigned()?)?.lambda.map_or(0, |lambda| lambda.free);
                self.make_fun(index, Argument::X(0), &(0..free).map(Argument::X).collect::<Vec<_>>())?
            }

            (G::SelectVal, &[value, fail, choices]) => {
                let (fail, value) = (label(fail)?, self.source(value)?);
                let immediate = self.choose(choices, |this, value| this.required_value(value))?;
                if immediate {
                    Op::Select { fail, value, choices: &[] }
                } else {
                    Op::SelectBoxed { fail, value, choices: &[] }
                }
            }
            (G::SelectTupleArity, &[value, fail, choices]) => {
                self.choose(choices, |_, size| Ok(Header::new(Kind::Tuple, arity(size)? as usize).word()))?;
                Op::SelectArity { fail: label(fail)?, value: self.source(value)?, choices: &[] }
            }

            (G::HasMapFields, &[fail, map, keys]) => {
                let entries = self.sources(&keys.elements()?)?.into_iter().map(|key| (key, self.discard())).collect();
                self.get_map_elements(fail, map, entries)?
            }
            (G::GetMapElements, &[fail, map, entries]) => {
                let entry = |[key, dst]: [Argument; 2]| Ok((self.source(key)?, self.register(dst)?));
                let entries = pairs(entries)?.into_iter().map(entry).collect::<Parsed<_>>()?;
                self.get_map_elements(fail, map, entries)?
            }
            (G::PutMapAssoc | G::PutMapExact, &[fail, map, dst, live, entries]) => {
                let update = self.map_update(opcode == G::PutMapExact, map, pairs(entries)?)?;
                let (map, dst, update) = (self.source(map)?, self.register(dst)?, self.keep(update));
                Op::PutMap { live: count(live)?, fail: failure(fail)?, map, dst, update }
            }
            _ => return self.bit_syntax_instruction(opcode, arguments),
        };
        self.emit(op)
    }

    fn put_tuple(&mut self, dst: Argument, elements: &[Argument]) -> Parsed<Op> {
        let elements = self.sources(elements)?;
        Ok(Op::PutTuple { dst: self.register(dst)?, elements: self.keep(elements) })
    }

    #[inline(never)]
    fn make_fun(&mut self, index: Argument, dst: Argument, environment: &[Argument]) -> Parsed<Op> {
        let (callee, dst) = (self.module.lambda(index.unsigned()?)?, self.register(dst)?);
        if callee.lambda.map(|lambda| lambda.free) != Some(environment.len()) {
            return Err(BAD_OPERAND);
        }
        if environment.is_empty() {
            return Ok(Op::Move { src: self.constant(self.module.heap.fun(callee, &[])), dst });
        }
        let environment = self.sources(environment)?;
        Ok(Op::MakeFun { callee, dst, environment: self.keep(environment) })
    }

    /// Notes the choices of the selection that is emitted next, and tells whether all are immediates.
    #[inline(never)]
    fn choose(&mut self, choices: Argument, value_of: fn(&Self, Argument) -> Parsed<Term>) -> Parsed<bool> {
        let choice = |[value, to]: [Argument; 2]| Ok((value_of(self, value)?, label(to)?));
        let mut choices: Vec<(Term, Label)> = pairs(choices)?.into_iter().map(choice).collect::<Parsed<_>>()?;
        choices.order_by_key(|choice| choice.0.word());
        let immediate = choices.iter().all(|choice| choice.0.is_immediate());
        self.choices.push((self.ops.len(), choices));
        Ok(immediate)
    }

    fn get_map_elements(&mut self, fail: Argument, map: Argument, entries: Vec<(Operand, Operand)>) -> Parsed<Op> {
        Ok(Op::GetMapElements { fail: label(fail)?, map: self.source(map)?, entries: self.keep(entries) })
    }

    #[inline(never)]
    fn map_update(&mut self, exact: bool, map: Argument, entries: Vec<[Argument; 2]>) -> Parsed<MapUpdate> {
        let mut resolved = Vec::new();
        for [key, value] in entries {
            resolved.push((self.value(key)?, (self.source(key)?, self.source(value)?)));
        }
        let literal = self.value(map)?.and_then(Term::as_map).filter(|_| !exact);
        let constant = resolved.iter().map(|&(key, operands)| Some((key?, operands))).collect::<Option<_>>();
        let whole = literal.zip(constant).and_then(|(literal, entries)| self.whole_map(literal, entries));
        let entries = || resolved.into_iter().map(|entry| entry.1).collect();
        Ok(whole.unwrap_or_else(|| MapUpdate { exact, entries: entries(), keys: None }))
    }

    /// Constant keys added to a literal, which is how structs are built, give a shape that is known now.
    fn whole_map(&mut self, literal: Map, mut entries: Vec<(Term, (Operand, Operand))>) -> Option<MapUpdate> {
        if literal.len() + entries.len() > FLAT_MAP_KEYS {
            return None;
        }
        entries.extend(literal.iter().map(|(key, value)| (key, (self.constant(key), self.constant(value)))));
        entries.order_by(|a, b| a.0.compare_exact(b.0));
        let (keys, entries): (Vec<_>, Vec<_>) = entries.into_iter().unzip();
        let distinct = keys.is_sorted_by(|a, b| a.compare_exact(*b).is_lt());
        distinct.then(|| MapUpdate { exact: false, entries: entries.into(), keys: Some(self.module.heap.tuple(&keys)) })
    }
}
