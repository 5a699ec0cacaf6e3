//! Building terms and taking them apart.

use super::{A, B, Emitter, HEAP_LIMIT, HEAP_TOP, OTHER_POINTER, POINTER, RESULT, Target, Value, address, at, field};
use crate::code::Op;
use crate::code::op::{Label, MapUpdate, Operand, Operands};
use crate::compiler::runtime::Import;
use crate::heap::WORD;
use crate::term::{Header, Kind, Term, tag};
use std::cell::Cell;

impl Emitter<'_> {
    /// Tells whether the instruction is one of this file's.
    pub(super) fn term_instruction(&mut self, op: Op) -> bool {
        match op {
            Op::TestHeap { words, .. } => {
                self.lacks_room(words as usize).rarely().when(|e| e.step(Label::RAISE));
                self.room = words as usize;
            }
            Op::GetList { list, head, tail } => {
                let list = self.copy(list, A);
                self.set(head, |e| e.push_head(list));
                self.set(tail, |e| e.push_tail(list));
            }
            Op::GetHead { list, dst } => {
                let list = self.value(list, A);
                self.set(dst, |e| e.push_head(list));
            }
            Op::GetTail { list, dst } => {
                let list = self.value(list, A);
                self.set(dst, |e| e.push_tail(list));
            }
            Op::GetElement { tuple, index, dst } => {
                self.set(dst, |e| _ = e.get(tuple).code().i32_wrap_i64().i64_load(field(index as usize)));
            }
            Op::SetElement { tuple, index, value } => {
                self.get(tuple).code().i32_wrap_i64();
                self.get(value).code().i64_store(field(index as usize));
            }
            Op::Element { operands } => self.element(operands),
            Op::PutList { head, tail, dst } => self.put(tag::LIST, &[], &[head, tail], dst),
            Op::PutTuple { dst, elements } => {
                self.put(tag::BOXED, &[Header::new(Kind::Tuple, elements.len()).word()], elements, dst);
            }
            Op::MakeFun { callee, dst, environment } => {
                let header = Header::new(Kind::Fun, 1 + environment.len()).word();
                self.put(tag::BOXED, &[header, Term::from_callee(callee)], environment, dst);
            }
            Op::PutMap { fail, dst, update: MapUpdate { keys: Some(keys), entries, .. }, .. } => {
                let values: Vec<_> = entries.iter().map(|&(_, value)| value).collect();
                let header = Header::new(Kind::FlatMap, 1 + values.len()).word();
                self.fast_or_step(fail, |e, slow| {
                    e.room = 2 + values.len();
                    e.lacks_room(e.room).rarely().branch_if(slow);
                    e.put(tag::BOXED, &[header, *keys], &values, dst);
                });
            }
            _ => return false,
        }
        true
    }

    pub(super) fn push_head(&mut self, list: Value) {
        self.narrow(list).int(tag::LIST as usize).code().i32_sub().i64_load(at(0));
    }

    pub(super) fn push_tail(&mut self, list: Value) {
        self.narrow(list).code().i64_load(at(WORD - tag::LIST as usize));
    }

    /// The untagged address of a boxed term.
    pub(super) fn push_object(&mut self, boxed: Value) -> &mut Self {
        self.narrow(boxed).int(tag::BOXED as usize).code().i32_sub();
        self
    }

    /// The words after the header.
    pub(super) fn push_size(&mut self, boxed: Value) -> &mut Self {
        self.push_object(boxed).code().i32_load(at(1));
        self
    }

    fn lacks_room(&mut self, words: usize) -> &mut Self {
        self.push_process().code().local_tee(OTHER_POINTER).i32_load(at(HEAP_LIMIT));
        self.code().local_get(OTHER_POINTER).i32_load(at(HEAP_TOP)).i32_sub();
        self.int(words * WORD).code().i32_lt_u();
        self
    }

    /// Leaves the address of the words in `POINTER`.
    pub(super) fn allocate(&mut self, words: usize) {
        if self.room < words {
            self.lacks_room(words).rarely().when(|e| _ = e.push_vm().int(words).call(Import::Reserve).code().drop());
        }
        self.room = self.room.saturating_sub(words);
        self.push_process()
            .code()
            .local_tee(OTHER_POINTER)
            .local_get(OTHER_POINTER)
            .i32_load(at(HEAP_TOP))
            .local_tee(POINTER);
        self.int(words * WORD).code().i32_add().i32_store(at(HEAP_TOP));
    }

    /// Makes a term of what was just allocated.
    pub(super) fn set_allocated(&mut self, dst: Operand, tag: u64) {
        self.set(dst, |e| _ = e.int(tag as usize).code().local_get(POINTER).i32_add().i64_extend_i32_u());
    }

    fn put(&mut self, tag: u64, constants: &[Term], operands: &[Operand], dst: Operand) {
        self.allocate(constants.len() + operands.len());
        for index in 0..constants.len() + operands.len() {
            self.code().local_get(POINTER);
            match constants.get(index) {
                Some(constant) => self.word(constant.word()),
                None => self.get(operands[index - constants.len()]),
            };
            self.code().i64_store(at(index * WORD));
        }
        self.set_allocated(dst, tag);
    }

    fn element(&mut self, Operands { fail, a, b, dst }: Operands) {
        let (position, tuple) = (self.value(a, A), self.value(b, B));
        self.fast_or_step(fail, |e, slow| {
            e.require_small(&[position], slow);
            e.require_kind(tuple, Kind::Tuple..=Kind::Tuple, slow);
            e.push(position).word(Term::small(1).word()).code().i64_sub();
            e.push_size(tuple).code().i64_extend_i32_u().i64_const(tag::BITS.into()).i64_shl().i64_ge_u();
            e.rarely().branch_if(slow);
            // A small integer is sixteen times its value, and so twice the offset of that many words.
            e.set(dst, |e| {
                _ = e.push_object(tuple).narrow(position).int(1).code().i32_shr_u().i32_add().i64_load(at(0))
            });
        });
    }

    /// A constant key is first looked for where this instruction found it last, as it will be in a struct.
    pub(super) fn get_map_elements(
        &mut self,
        fail: Target,
        map: Operand,
        entries: &[(Operand, Operand)],
        hints: &[Cell<u32>],
    ) {
        let map = self.copy(map, A);
        self.require_kind(map, Kind::FlatMap..=Kind::TrieMap, fail);
        for (&(key, dst), hint) in entries.iter().zip(hints) {
            let key = self.value(key, B);
            let hint = key.constant().filter(|key| key.is_immediate()).map(|_| address(hint));
            self.block(|e, found| {
                if let Some(hint) = hint {
                    e.block(|e, missed| {
                        e.require_header_kind(map, Kind::FlatMap..=Kind::FlatMap, missed);
                        e.int(0).code().i32_load(at(hint)).local_tee(POINTER).i32_const(1).i32_add();
                        e.push_size(map).code().i32_ge_u();
                        e.branch_if(missed);
                        e.int(WORD).code().local_get(POINTER).i32_mul().local_tee(POINTER);
                        e.narrow(map).code().i32_load(field(0)).i32_add().i64_load(field(0));
                        e.push(key).code().i64_ne();
                        e.branch_if(missed);
                        e.narrow(map).code().local_get(POINTER).i32_add().i64_load(field(1)).local_set(RESULT);
                        e.branch(found);
                    });
                }
                e.push(map).push(key).int(hint.unwrap_or(0)).call(Import::MapGet).answered_none().branch_if(fail);
            });
            self.set_to(dst, Value::Local(RESULT));
        }
    }
}
