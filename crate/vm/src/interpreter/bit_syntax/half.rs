//! 16-bit floats, which stable Rust does not have.

const INFINITY: u16 = 0x7C00;

pub fn to_f64(half: u16) -> f64 {
    let (exponent, fraction) = (i32::from(half >> 10 & 0x1F), f64::from(half & 0x3FF));
    let magnitude = match exponent {
        0 => fraction * 2f64.powi(-24),
        0x1F => f64::INFINITY,
        _ => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if half >> 15 == 1 { -magnitude } else { magnitude }
}

/// Rounds twice, through a 32-bit float, as the native BEAM does.
pub fn from_f64(value: f64) -> u16 {
    let single = value as f32;
    let exponent = ((single.to_bits() >> 23 & 0xFF) as i32 - 127).max(-14);
    let steps = (f64::from(single.abs()) * 2f64.powi(10 - exponent)).round_ties_even();
    let magnitude =
        if exponent > 15 { INFINITY } else { (((exponent + 14) << 10) as u16 + steps as u16).min(INFINITY) };
    u16::from(single.is_sign_negative()) << 15 | magnitude
}
