//! PCRE2's `(?[…])`: classes combined by operators, of which `!` binds tightest, and then `&`.

use super::escape::Escape;
use super::{Parsed, Parser, error};
use crate::flag;
use crate::problem::{self, Problem};
use crate::set::{Operator, Set};
use crate::syntax::Node;
use std::mem::take;

const DEEPEST: usize = 14;
const NO_OPERATOR: Problem = &["unexpected expression in extended character class (no preceding operator)"];

impl Parser<'_> {
    /// From after `(?[`.
    pub(super) fn set_expression(&mut self) -> Parsed<Node> {
        let flags = self.flags;
        self.flags |= flag::EXTENDED_CLASSES;
        let set = self.operations(0)?;
        self.flags = flags;
        if !self.eat(")") {
            return self.fail(&["terminating ] with no following closing parenthesis in (?[...]"]);
        }
        self.set(set)
    }

    /// Up to and with the closing bracket, or inside parentheses the closing one.
    fn operations(&mut self, depth: usize) -> Parsed<Set> {
        let (mut sum, mut product, mut joining) = (Set::default(), Set::default(), Operator::Or);
        let (mut has_operand, mut is_empty, mut negated) = (false, true, false);
        loop {
            self.skip_class_blanks();
            let Some(next) = self.peek() else { return self.fail(problem::UNCLOSED_CLASS) };
            match if self.quoting { 0 } else { next } {
                b')' if depth == 0 => return self.fail_at_next(problem::UNOPENED),
                b']' if depth > 0 => return self.fail(problem::UNCLOSED),
                b')' | b']' if is_empty => return self.fail_at_next(&["empty expression in extended character class"]),
                b')' | b']' if !has_operand => {
                    return self.fail_at_next(&["expected operand after operator in extended character class"]);
                }
                b'&' | b'+' | b'|' | b'-' | b'^' if !has_operand => {
                    return self
                        .fail_at_next(&["unexpected operator in extended character class (no preceding operand)"]);
                }
                b'&' => (self.at, has_operand) = (self.at + 1, false),
                b')' | b']' | b'+' | b'|' | b'-' | b'^' => {
                    (self.at, has_operand) = (self.at + 1, false);
                    sum.operations.push((joining, take(&mut product).finish(self.flags)));
                    joining = match next {
                        b')' | b']' => return Ok(sum),
                        b'-' => Operator::AndNot,
                        b'^' => Operator::Xor,
                        _ => Operator::Or,
                    };
                }
                b'!' if has_operand => return self.fail_at_next(NO_OPERATOR),
                b'!' => (self.at, negated) = (self.at + 1, !negated),
                b'(' | b'[' | b'\\' => {
                    let mut operand = self.operand(depth, has_operand)?;
                    operand.negated ^= take(&mut negated);
                    let operator = if product.operations.is_empty() { Operator::Or } else { Operator::And };
                    product.operations.push((operator, operand.finish(self.flags)));
                    has_operand = true;
                }
                _ => return self.fail_at_next(&["unexpected character in (?[...]) extended character class"]),
            }
            is_empty = false;
        }
    }

    fn operand(&mut self, depth: usize, is_surplus: bool) -> Parsed<Set> {
        let (start, opening) = (self.at, self.peek());
        self.at += 1;
        match self.posix_end().filter(|_| opening == Some(b'[')) {
            Some(end) if is_surplus => return error(NO_OPERATOR, end),
            Some(_) => {}
            None if opening == Some(b'\\') => {}
            None if is_surplus => return self.fail(NO_OPERATOR),
            None if depth == DEEPEST => return error(&["extended character class nesting is too deep"], start),
            None if opening == Some(b'[') => return self.members(),
            None => return self.require_more().and_then(|()| self.operations(depth + 1)),
        }
        self.at = start;
        match self.member()? {
            _ if is_surplus => self.fail(NO_OPERATOR),
            Escape::Character(c) => Ok(Set::of_character(c)),
            Escape::Property(property, wanted) => Ok(Set::of(property, wanted)),
            Escape::Letter(_) => self.fail(problem::ESCAPE_IN_CLASS),
        }
    }
}
