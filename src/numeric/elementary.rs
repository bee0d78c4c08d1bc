//! Branch-free exp, ln, sin and cos that the compiler turns into vector code.
//!
//! Each polynomial but the tangent's is a Chebyshev fit on the reduced range, made with mpmath at 60 digits.

use std::f64::consts::{FRAC_1_PI, FRAC_1_SQRT_2, FRAC_2_PI, FRAC_PI_2, LN_2, LOG2_E};

use super::Column;

/// Adding this rounds to a whole number and leaves it in the low bits of the sum.
const ROUNDER: f64 = 6_755_399_441_055_744.0;
/// What the nearest `f64` leaves of ln 2 and of π/2.
const LN_2_REST: f64 = 2.3190468138462996e-17;
const HALF_PI_REST: [f64; 2] = [6.123233995736766e-17, -1.4973849048591698e-33];
const LARGEST_REDUCED_ANGLE: f64 = 1e9;

#[rustfmt::skip]
const EXP: [f64; 12] = [
    1.0, 1.0, 0.5000000000000019, 0.1666666666666668, 0.0416666666664881, 0.008333333333319601,
    0.0013888888952314775, 0.00019841269890047113, 2.4801485482328494e-05, 2.755724091857897e-06,
    2.763263963904103e-07, 2.5110037605963777e-08,
];
#[rustfmt::skip]
const LN: [f64; 7] = [
    0.666666666666667, 0.39999999999899505, 0.28571428625975487, 0.2222221113479508, 0.18182889125261723,
    0.15331721600556042, 0.14616449685043406,
];
#[rustfmt::skip]
const SIN: [f64; 6] = [
    -0.16666666666666666, 0.008333333333330936, -0.00019841269836740532, 2.7557316093198404e-06,
    -2.5051129896450185e-08, 1.5917988979397435e-10,
];
#[rustfmt::skip]
const COS: [f64; 7] = [
    -0.5, 0.04166666666666664, -0.0013888888888880734, 2.480158729366189e-05, -2.7557315555381283e-07,
    2.0875885001628906e-09, -1.136789634714201e-11,
];

#[rustfmt::skip]
const WIDE_SIN: [f64; 8] = [
    -0.16666666666666666, 0.008333333333333316, -0.00019841269841254885, 2.7557319219139183e-06,
    -2.505210761393476e-08, 1.6058977114074673e-10, -7.643963965925357e-13, 2.731365867494017e-15,
];
/// The ninth convergent of Lambert's continued fraction for the tangent.
const TAN_ABOVE: [f64; 5] = [34_459_425.0, -4_729_725.0, 135_135.0, -990.0, 1.0];
const TAN_BELOW: [f64; 5] = [34_459_425.0, -16_216_200.0, 945_945.0, -13_860.0, 45.0];

/// The polynomial with these coefficients, lowest power first.
///
/// Its even and odd terms run as two Horner chains, since one long chain would leave the processor waiting.
#[inline(always)]
pub fn polynomial<const N: usize>(x: f64, coefficients: &[f64; N]) -> f64 {
    let square = x * x;
    #[inline(always)]
    fn chain<const N: usize>(square: f64, coefficients: &[f64; N], mut term: usize) -> f64 {
        let mut sum = coefficients[term];
        while term >= 2 {
            term -= 2;
            sum = sum.mul_add(square, coefficients[term]);
        }
        sum
    }
    let (last_even, last_odd) = if N.is_multiple_of(2) { (N - 2, N - 1) } else { (N - 1, N - 2) };
    chain(square, coefficients, last_odd).mul_add(x, chain(square, coefficients, last_even))
}

/// eˣ for |x| ≤ 708.
#[inline(always)]
pub fn exp_in_range(x: f64) -> f64 {
    let shifted = x.mul_add(LOG2_E, ROUNDER);
    let k = shifted - ROUNDER;
    let rest = k.mul_add(-LN_2_REST, k.mul_add(-LN_2, x));
    polynomial(rest, &EXP) * f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52)
}

/// eˣ with x held to ±700, for weights and densities where less is nothing and more is everything.
#[inline(always)]
pub fn exp_saturating(x: f64) -> f64 {
    let x = if x < 700.0 { x } else { 700.0 };
    exp_in_range(if x > -700.0 { x } else { -700.0 })
}

/// ln x for positive, normal x.
#[inline(always)]
pub fn ln_in_range(x: f64) -> f64 {
    const ONE: u64 = 1f64.to_bits();
    const LOW: u64 = FRAC_1_SQRT_2.to_bits();
    // Splits x into 2^k · m with m in [√½, √2).
    let bits = x.to_bits().wrapping_add(ONE - LOW);
    let k = f64::from_bits(ROUNDER.to_bits() | (bits >> 52)) - (ROUNDER + 1023.0);
    let m = f64::from_bits((bits & ((1 << 52) - 1)).wrapping_add(LOW));
    let s = (m - 1.0) / (m + 1.0);
    let z = s * s;
    k.mul_add(LN_2, s * z.mul_add(polynomial(z, &LN), 2.0))
}

/// The sine and cosine of `rest + quadrant · π/2`, for |rest| ≤ π/4.
#[inline(always)]
pub fn sin_cos_in_quadrant(rest: f64, quadrant: u64) -> (f64, f64) {
    let z = rest * rest;
    let sin = (rest * z).mul_add(polynomial(z, &SIN), rest);
    let cos = z.mul_add(polynomial(z, &COS), 1.0);
    let (sin, cos) = if quadrant & 1 == 0 { (sin, cos) } else { (cos, sin) };
    (
        f64::from_bits(sin.to_bits() ^ ((quadrant & 2) << 62)),
        f64::from_bits(cos.to_bits() ^ ((quadrant.wrapping_add(1) & 2) << 62)),
    )
}

/// `x − k · π/2`.
#[inline(always)]
fn reduced(x: f64, k: f64) -> f64 {
    k.mul_add(-HALF_PI_REST[1], k.mul_add(-HALF_PI_REST[0], k.mul_add(-FRAC_PI_2, x)))
}

/// sin(x + quarter_turns · π/2), for 0 or 1 quarter turns. Reducing by half turns needs only one polynomial.
#[inline(always)]
fn shifted_sin(x: f64, quarter_turns: f64) -> f64 {
    let shifted = x.mul_add(FRAC_1_PI, 0.5 * quarter_turns) + ROUNDER;
    let rest = reduced(x, (shifted - ROUNDER).mul_add(2.0, -quarter_turns));
    let z = rest * rest;
    let sin = (rest * z).mul_add(polynomial(z, &WIDE_SIN), rest).clamp(-1.0, 1.0);
    f64::from_bits(sin.to_bits() ^ (shifted.to_bits() << 63))
}

#[inline(always)]
fn tan_in_range(x: f64) -> f64 {
    let shifted = x.mul_add(FRAC_2_PI, ROUNDER);
    let rest = reduced(x, shifted - ROUNDER);
    let (above, below) = (rest * polynomial(rest * rest, &TAN_ABOVE), polynomial(rest * rest, &TAN_BELOW));
    let (above, below) = if shifted.to_bits() & 1 == 0 { (above, below) } else { (-below, above) };
    above / below
}

#[inline(always)]
fn is_reducible(angle: f64) -> bool {
    angle.abs() <= LARGEST_REDUCED_ANGLE
}

pub fn exp(out: &mut Column, x: &Column) {
    out.set_patched(x, |x| x.abs() <= 708.0, exp_in_range, f64::exp);
}

pub fn ln(out: &mut Column, x: &Column) {
    out.set_patched(x, |x| (f64::MIN_POSITIVE..=f64::MAX).contains(&x), ln_in_range, f64::ln);
}

pub fn sin(out: &mut Column, x: &Column) {
    out.set_patched(
        x,
        is_reducible,
        #[inline(always)]
        |x| shifted_sin(x, 0.0),
        f64::sin,
    );
}

pub fn cos(out: &mut Column, x: &Column) {
    out.set_patched(
        x,
        is_reducible,
        #[inline(always)]
        |x| shifted_sin(x, 1.0),
        f64::cos,
    );
}

pub fn tan(out: &mut Column, x: &Column) {
    out.set_patched(x, is_reducible, tan_in_range, f64::tan);
}

pub fn pow(out: &mut Column, base: &Column, exponent: &Column) {
    let mut power = Column::ZERO;
    ln(&mut power, base);
    power.update(exponent, |ln, exponent| ln * exponent);
    exp(out, &power);
    if power.count(|x| !x.is_finite()) > 0 {
        for lane in (0..power.len()).filter(|&lane| !power[lane].is_finite()) {
            out[lane] = super::Binary::Pow.apply(base[lane], exponent[lane]);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn agrees(kernel: fn(&mut Column, &Column), exact: fn(f64) -> f64, values: &[f64]) {
        let (mut x, mut out) = (Column::ZERO, Column::ZERO);
        x[..values.len()].copy_from_slice(values);
        kernel(&mut out, &x);
        for (&x, &found) in values.iter().zip(out.iter()) {
            let wanted = exact(x);
            let same = found == wanted || (found.is_nan() && wanted.is_nan());
            assert!(same || (found - wanted).abs() <= 1e-15 * wanted.abs(), "at {x:e}: {found:e}, not {wanted:e}");
        }
    }

    fn any_magnitude() -> impl Strategy<Value = f64> {
        prop_oneof![
            any::<u64>().prop_map(f64::from_bits),
            -750.0..750.0,
            -7.0..7.0,
            0.999..1.001,
            -2e9..2e9,
            (-100_000..100_000).prop_map(|k| f64::from(k) * FRAC_PI_2),
            prop::sample::select(vec![0.0, -0.0, f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 5e-324, f64::MAX]),
        ]
    }

    proptest! {
        #![proptest_config(seeded(400))]

        #[test]
        fn kernels_match_the_standard_library(values in prop::collection::vec(any_magnitude(), 200)) {
            agrees(exp, f64::exp, &values);
            agrees(ln, f64::ln, &values);
            agrees(sin, f64::sin, &values);
            agrees(cos, f64::cos, &values);
            agrees(tan, f64::tan, &values);
        }
    }
}
