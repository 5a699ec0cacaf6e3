//! The built-ins that guards may call. The simplest are in line.

use super::conditions::Test;
use super::{A, Emitter, RESULT, Target, Value, address};
use crate::code::op::{GuardCall, Label, Operand, TypeTest};
use crate::compiler::runtime::Import;
use crate::term::{Kind, Term, tag};

/// The test that a built-in makes, the answer for which it gives `true`, and whether its arguments swap.
fn as_test(name: Term, arity: usize) -> Option<(Test, bool, bool)> {
    Some(match (name, arity) {
        (atom!("is_integer"), 1) => (Test::Integer, true, false),
        (atom!("is_atom"), 1) => (Test::Atom, true, false),
        (atom!("is_list"), 1) => (Test::List, true, false),
        (atom!("is_tuple"), 1) => (Test::Tuple, true, false),
        (atom!("is_map"), 1) => (Test::Map, true, false),
        (atom!("is_binary"), 1) => (Test::Type(TypeTest::Binary), true, false),
        (atom!("=:="), 2) => (Test::ExactlyEqual, true, false),
        (atom!("=/="), 2) => (Test::ExactlyEqual, false, false),
        (atom!("=="), 2) => (Test::Equal, true, false),
        (atom!("/="), 2) => (Test::Equal, false, false),
        (atom!("<"), 2) => (Test::Less, true, false),
        (atom!(">="), 2) => (Test::Less, false, false),
        (atom!(">"), 2) => (Test::Less, true, true),
        (atom!("=<"), 2) => (Test::Less, false, true),
        _ => return None,
    })
}

impl Emitter<'_> {
    pub(super) fn call_guard(&mut self, fail: Label, dst: Operand, GuardCall { callee, arguments, .. }: &GuardCall) {
        let name = callee.name.get();
        if let Some((test, expected, swapped)) = as_test(name, arguments.len()) {
            let (a, b) = (arguments[usize::from(swapped)], arguments.get(usize::from(!swapped)).copied());
            self.word(atom!("false").word()).code().local_set(RESULT);
            self.block(|e, failed| {
                e.require(test, expected, a, b, failed);
                e.word(atom!("true").word()).code().local_set(RESULT);
            });
            return self.set_to(dst, Value::Local(RESULT));
        }
        self.fast_or_step(fail, |e, slow| {
            if let [argument] = arguments[..]
                && e.accessor(name, argument, dst, slow)
            {
                return;
            }
            e.push_vm().int(address(*callee));
            for index in 0..3 {
                match arguments.get(index) {
                    Some(&argument) => e.get(argument),
                    None => e.word(0),
                };
            }
            e.call(Import::CallGuard).store_answer(dst, slow);
        });
    }

    /// Tells whether the built-in is one that only reads a part or a size.
    fn accessor(&mut self, name: Term, argument: Operand, dst: Operand, slow: Target) -> bool {
        let value = self.value(argument, A);
        match name {
            atom!("hd") | atom!("tl") => {
                self.require_bit(value, tag::LIST, slow);
                self.set(dst, |e| if name == atom!("hd") { e.push_head(value) } else { e.push_tail(value) });
            }
            atom!("tuple_size") => {
                self.require_kind(value, Kind::Tuple..=Kind::Tuple, slow);
                self.push_size(value).set_small(dst);
            }
            atom!("byte_size") => {
                self.push_bit_size(value, slow);
                self.code().i32_const(7).i32_add().i32_const(3).i32_shr_u();
                self.set_small(dst);
            }
            _ => return false,
        }
        true
    }

    /// Stores the unsigned 32-bit number on the stack as a term.
    pub(super) fn set_small(&mut self, dst: Operand) {
        self.code().i64_extend_i32_u().i64_const(tag::BITS.into()).i64_shl().local_set(RESULT);
        self.set_to(dst, Value::Local(RESULT));
    }
}
