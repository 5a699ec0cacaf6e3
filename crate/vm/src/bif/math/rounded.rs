//! Elementary functions that round correctly in all but very rare cases, as the C library under the native BEAM does.
//!
//! `libm` alone is one bit off for up to a tenth of arguments, `exp(1)` among them, and the libraries that round
//! correctly weigh 60 kB. These work in pairs of floats, and leave extreme arguments to `libm`.

use std::f64::consts::{LN_2, LOG10_E, PI};

/// The unevaluated sum of a float and a far smaller one: about 106 bits.
#[derive(Clone, Copy)]
struct Wide(f64, f64);

const ONE: Wide = Wide(1.0, 0.0);
const WIDE_LN_2: Wide = Wide(LN_2, 2.3190468138462996e-17);
const PI_PARTS: [f64; 3] = [PI, 1.2246467991473532e-16, -2.9947698097183397e-33];
/// Within these bounds nothing below overflows or goes subnormal.
const MODERATE: std::ops::Range<f64> = 1e-100..1e100;
const LARGEST_EXPONENT: f64 = 700.0;

/// Knuth's exact sum.
const fn sum(a: f64, b: f64) -> Wide {
    let total = a + b;
    let from_b = total - a;
    Wide(total, (a - (total - from_b)) + (b - from_b))
}

/// Dekker's exact product; wasm has no fused multiply-add.
const fn product(a: f64, b: f64) -> Wide {
    const fn halves(x: f64) -> (f64, f64) {
        let spread = x * ((1 << 27) + 1) as f64;
        let high = spread - (spread - x);
        (high, x - high)
    }
    let ((a1, a2), (b1, b2)) = (halves(a), halves(b));
    Wide(a * b, a1 * b1 - a * b + a1 * b2 + a2 * b1 + a2 * b2)
}

impl Wide {
    const fn plus(self, other: Wide) -> Wide {
        let high = sum(self.0, other.0);
        sum(high.0, high.1 + self.1 + other.1)
    }

    const fn times(self, other: Wide) -> Wide {
        let high = product(self.0, other.0);
        sum(high.0, high.1 + self.0 * other.1 + self.1 * other.0)
    }

    const fn scaled(self, factor: f64) -> Wide {
        self.times(Wide(factor, 0.0))
    }

    const fn over(self, other: Wide) -> Wide {
        let first = self.0 / other.0;
        sum(first, self.plus(other.scaled(-first)).0 / other.0)
    }
}

/// The exponential, or else the sine, of each multiple of a step, by Taylor's series.
const fn table<const N: usize>(step: Wide, exponential: bool) -> [Wide; N] {
    let (mut table, mut index) = ([Wide(0.0, 0.0); N], 0);
    while index < N {
        let (mut term, mut power) = (ONE, 0);
        while power < 40 {
            let sign = if exponential { 1.0 } else { [0.0, 1.0, 0.0, -1.0][power % 4] };
            table[index] = table[index].plus(term.scaled(sign));
            power += 1;
            term = term.times(step.scaled(index as f64)).over(Wide(power as f64, 0.0));
        }
        index += 1;
    }
    table
}

static POWERS_OF_TWO: [Wide; 32] = table(WIDE_LN_2.scaled(1.0 / 32.0), true);
static SINES: [Wide; 33] = table(Wide(PI / 64.0, PI_PARTS[1] / 64.0), false);

fn polynomial<const N: usize>(x: f64, denominators: [f64; N]) -> f64 {
    denominators.into_iter().rfold(0.0, |sum, denominator| sum * x + 1.0 / denominator)
}

/// The exponential as a number near one, and the power of two to scale it by.
fn wide_exp(x: Wide) -> (Wide, i32) {
    let steps = (x.0 * (32.0 / LN_2)).round_ties_even();
    let r = x.plus(WIDE_LN_2.scaled(-steps / 32.0));
    let square = product(r.0, r.0);
    let tail = square.0 * r.0 * polynomial(r.0, [6.0, 24.0, 120.0, 720.0, 5040.0, 40320.0]);
    let series = ONE.plus(r.plus(Wide(square.0 / 2.0, square.1 / 2.0 + r.0 * r.1 + tail)));
    (POWERS_OF_TWO[steps as i32 as usize % 32].times(series), steps as i32 >> 5)
}

fn narrow_exp(x: Wide) -> f64 {
    let (near_one, power) = wide_exp(x);
    libm::scalbn(near_one.0, power)
}

/// One step of Newton's method from `libm`'s answer.
fn wide_log(x: f64) -> Wide {
    let guess = libm::log(x);
    let (near_one, power) = wide_exp(Wide(-guess, 0.0));
    sum(guess, near_one.scaled(libm::scalbn(x, power)).plus(Wide(-1.0, 0.0)).0)
}

pub fn exp(x: f64) -> f64 {
    if x.abs() < LARGEST_EXPONENT { narrow_exp(Wide(x, 0.0)) } else { libm::exp(x) }
}

pub fn log(x: f64) -> f64 {
    if x > 0.0 { wide_log(x).0 } else { f64::NAN }
}

pub fn log2(x: f64) -> f64 {
    if x > 0.0 { wide_log(x).over(WIDE_LN_2).0 } else { f64::NAN }
}

/// The C library does not round this one correctly; it adds up these parts.
pub fn log10(x: f64) -> f64 {
    const LOG10_2_PARTS: [f64; 2] = [0.301_029_995_663_611_77, 3.694_239_077_158_931e-13];
    let (fraction, exponent) = libm::frexp(x);
    let (fraction, exponent) = if exponent > 0 { (2.0 * fraction, exponent - 1) } else { (fraction, exponent) };
    let exponent = f64::from(exponent);
    exponent * LOG10_2_PARTS[1] + LOG10_E * log(fraction) + exponent * LOG10_2_PARTS[0]
}

pub fn pow(x: f64, y: f64) -> f64 {
    let whole = y as u32;
    // Multiplying is quicker, and exact for the powers that lie halfway between two floats.
    if f64::from(whole) == y && whole < 32 && (1e-9..1e9).contains(&x.abs()) {
        let bits = (0..u32::BITS - whole.leading_zeros()).rev();
        let step = |power: Wide, bit| power.times(power).scaled(if whole >> bit & 1 == 1 { x } else { 1.0 });
        return bits.fold(ONE, step).0;
    }
    if x != 0.0 && MODERATE.contains(&y.abs()) && (x > 0.0 || y.fract() == 0.0) {
        let exponent = wide_log(x.abs()).scaled(y);
        if exponent.0.abs() < LARGEST_EXPONENT {
            let is_negative = x < 0.0 && (y / 2.0).fract() != 0.0;
            return narrow_exp(exponent) * if is_negative { -1.0 } else { 1.0 };
        }
    }
    libm::pow(x, y)
}

/// The sine and the cosine of an angle that is neither huge nor tiny.
fn wide_sin_cos(x: f64) -> Option<(Wide, Wide)> {
    if !(MODERATE.start..1e7).contains(&x.abs()) {
        return None;
    }
    let steps = (x * (64.0 / PI)).round_ties_even();
    let r = PI_PARTS.into_iter().fold(Wide(x, 0.0), |r, part| r.plus(product(-steps, part / 64.0)));
    let square = r.0 * r.0;
    let sin = sum(r.0, r.1 + r.0 * square * polynomial(square, [-6.0, 120.0, -5040.0, 362880.0]));
    let cos = sum(1.0, square * polynomial(square, [-2.0, 24.0, -720.0, 40320.0]) - r.0 * r.1);
    let sine_of = |steps: i32| {
        let Wide(high, low) = SINES[32 - ((steps & 63) - 32).unsigned_abs() as usize];
        if steps & 64 == 0 { Wide(high, low) } else { Wide(-high, -low) }
    };
    let [s, c, minus_s] = [0, 32, 64].map(|turn| sine_of(steps as i32 + turn));
    Some((s.times(cos).plus(c.times(sin)), c.times(cos).plus(minus_s.times(sin))))
}

pub fn sin(x: f64) -> f64 {
    wide_sin_cos(x).map_or_else(|| libm::sin(x), |(sin, _)| sin.0)
}

pub fn cos(x: f64) -> f64 {
    wide_sin_cos(x).map_or_else(|| libm::cos(x), |(_, cos)| cos.0)
}

pub fn tan(x: f64) -> f64 {
    wide_sin_cos(x).map_or_else(|| libm::tan(x), |(sin, cos)| sin.over(cos).0)
}

/// One step of Newton's method, given as a function of the sine and cosine of the guess.
fn corrected(guess: f64, step: impl Fn(Wide, Wide) -> f64) -> f64 {
    let step = wide_sin_cos(guess).map(|(sin, cos)| step(sin, cos));
    step.filter(|step| step.abs() < 1e-15).map_or(guess, |step| guess + step)
}

pub fn asin(x: f64) -> f64 {
    corrected(libm::asin(x), |sin, cos| -sin.plus(Wide(-x, 0.0)).0 / cos.0)
}

pub fn acos(x: f64) -> f64 {
    corrected(libm::acos(x), |sin, cos| cos.plus(Wide(-x, 0.0)).0 / sin.0)
}

pub fn atan2(y: f64, x: f64) -> f64 {
    if !(MODERATE.contains(&x.abs()) && MODERATE.contains(&y.abs())) {
        return libm::atan2(y, x);
    }
    corrected(libm::atan2(y, x), |sin, cos| cos.scaled(y).plus(sin.scaled(-x)).0 / (x * cos.0 + y * sin.0))
}
