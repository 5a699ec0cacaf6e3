//! The `math` module. It does not use the platform's functions, so that every target gives the same bits.

mod rounded;

use super::Registry;
use crate::Vm;
use crate::fault::{BADARG, BADARITH, Outcome};
use crate::term::Term;

type Unary = fn(f64) -> f64;
type Binary = fn(f64, f64) -> f64;

const UNARY: [(&str, Unary); 21] = [
    ("acos", rounded::acos),
    ("acosh", libm::acosh),
    ("asin", rounded::asin),
    ("asinh", libm::asinh),
    ("atan", |x| rounded::atan2(x, 1.0)),
    ("atanh", libm::atanh),
    ("ceil", f64::ceil),
    ("cos", rounded::cos),
    ("cosh", libm::cosh),
    ("erf", libm::erf),
    ("erfc", libm::erfc),
    ("exp", rounded::exp),
    ("floor", f64::floor),
    ("log", rounded::log),
    ("log10", rounded::log10),
    ("log2", rounded::log2),
    ("sin", rounded::sin),
    ("sinh", libm::sinh),
    ("sqrt", f64::sqrt),
    ("tan", rounded::tan),
    ("tanh", libm::tanh),
];
const BINARY: [(&str, Binary); 3] = [("atan2", rounded::atan2), ("fmod", libm::fmod), ("pow", rounded::pow)];

pub fn register(bifs: &mut Registry) {
    bifs.module("math");
    for (name, function) in UNARY {
        bifs.add(name, move |vm: &mut Vm, x| vm.heap().finite_float(function(real(x)?)));
    }
    for (name, function) in BINARY {
        bifs.add(name, move |vm: &mut Vm, x, y| vm.heap().finite_float(function(real(x)?, real(y)?)));
    }
}

#[inline]
fn real(number: Term) -> Outcome<f64> {
    number.to_f64().ok_or(if number.is_number() { BADARITH } else { BADARG })
}
