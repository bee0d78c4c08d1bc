//! Keyed random streams: what a block draws depends on its key alone, never on which thread draws it.
//!
//! Each stream is 16 xoshiro256+ generators (Blackman and Vigna 2021) side by side, so that one
//! instruction advances several. `rand`'s generators give one number at a time, which is slower by far.

use std::f64::consts::FRAC_PI_2;

use crate::numeric::elementary::{ln_in_range, sin_cos_in_quadrant};
use crate::numeric::{Column, LANES, vectorised};

const WIDTH: usize = 16;
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// Names a stream by the seed, then any path of purposes and numbers.
#[derive(Clone, Copy, Debug)]
pub struct Key(u64);

/// The SplitMix64 finaliser: a bijection in which each input bit changes half the output bits.
fn mix(x: u64) -> u64 {
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

/// The top 52 bits as a number strictly between 0 and 1.
#[inline(always)]
pub(super) fn open_unit(bits: u64) -> f64 {
    f64::from_bits(1f64.to_bits() | (bits >> 12)) - (1.0 - f64::EPSILON / 2.0)
}

impl Key {
    pub fn new(seed: u64) -> Self {
        Self(mix(seed.wrapping_add(GOLDEN)))
    }

    pub fn purpose(self, name: &str) -> Self {
        name.bytes().fold(self, |key, byte| key.number(usize::from(byte)))
    }

    pub fn number(self, number: usize) -> Self {
        Self(mix(self.0 ^ mix((number as u64).wrapping_add(1).wrapping_mul(GOLDEN))))
    }

    pub fn bits(self) -> u64 {
        self.0
    }

    /// One uniform number, where a whole stream would be too much.
    pub fn uniform(self) -> f64 {
        open_unit(self.0)
    }

    pub fn stream(self) -> Stream {
        let word = |row: usize, lane: usize| self.number(row * WIDTH + lane).0;
        Stream { state: std::array::from_fn(|row| std::array::from_fn(|lane| word(row, lane))) }
    }
}

pub struct Stream {
    state: [[u64; WIDTH]; 4],
}

impl Stream {
    /// Fills `out` with `shape` of one new word each.
    #[inline(always)]
    fn fill(&mut self, out: &mut [f64], shape: impl Fn(u64) -> f64) {
        let [mut a, mut b, mut c, mut d] = self.state;
        for row in out.as_chunks_mut::<WIDTH>().0 {
            for i in 0..WIDTH {
                row[i] = shape(a[i].wrapping_add(d[i]));
                let shifted = b[i] << 17;
                c[i] ^= a[i];
                d[i] ^= b[i];
                b[i] ^= c[i];
                a[i] ^= d[i];
                c[i] ^= shifted;
                d[i] = d[i].rotate_left(45);
            }
        }
        self.state = [a, b, c, d];
    }

    /// Uniform numbers strictly between 0 and 1.
    pub fn uniform(&mut self, out: &mut Column) {
        vectorised(
            #[inline(always)]
            || self.fill(&mut out[..], open_unit),
        );
    }

    /// Standard normal numbers by Box–Muller; the 52-bit radius reaches 8.57 standard deviations.
    pub fn normal(&mut self, out: &mut Column) {
        const HALF: usize = LANES / 2;
        vectorised(
            #[inline(always)]
            || {
                // The column holds the raw words at first. Short loops keep more of them in flight than one long one.
                self.fill(&mut out[..], f64::from_bits);
                let (first, second) = out.split_at_mut(HALF);
                for square in first.iter_mut() {
                    *square = -2.0 * ln_in_range(open_unit(square.to_bits()));
                }
                for (first, second) in first.iter_mut().zip(second) {
                    // Two bits that `open_unit` drops choose the quadrant; the lowest three are weak in xoshiro256+.
                    let word = second.to_bits();
                    let (sin, cos) = sin_cos_in_quadrant((open_unit(word) - 0.5) * FRAC_PI_2, word >> 10);
                    let radius = first.sqrt();
                    (*first, *second) = (radius * cos, radius * sin);
                }
            },
        );
    }

    pub fn normals(&mut self, columns: &mut [Column]) {
        columns.iter_mut().for_each(|column| self.normal(column));
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256Plus;

    use super::*;
    use crate::probability::normal;

    #[track_caller]
    fn assert_within_chance(sum: f64, count: f64, mean: f64, variance: f64) {
        let z = (sum - count * mean) / (count * variance).sqrt();
        assert!(z.abs() < 4.0, "{z} standard errors from {mean}");
    }

    #[test]
    fn each_lane_is_the_reference_xoshiro256_plus() {
        let (mut stream, mut column) = (Key::new(7).purpose("reference").stream(), Column::ZERO);
        let seed = |lane: usize| std::array::from_fn(|byte| stream.state[byte / 8][lane].to_le_bytes()[byte % 8]);
        let mut lanes: [_; WIDTH] = std::array::from_fn(|lane| Xoshiro256Plus::from_seed(seed(lane)));
        for _ in 0..20 {
            stream.uniform(&mut column);
            for (index, &found) in column.iter().enumerate() {
                let top_bits = lanes[index % WIDTH].next_u64() >> 12;
                assert_eq!(found, (top_bits as f64 + 0.5) / (1u64 << 52) as f64);
            }
        }
    }

    #[test]
    fn normals_have_the_right_moments_and_tails() {
        const BLOCKS: usize = 1 << 20;
        let limits = [1.0, 3.0, 4.0, 5.0, 5.5];
        let (mut stream, mut x, mut square) = (Key::new(0).stream(), Column::ZERO, Column::ZERO);
        let (mut powers, mut above, mut below) = ([0.0; 4], [0; 5], [0; 5]);
        for _ in 0..BLOCKS {
            stream.normal(&mut x);
            square.set(&x, |x| x * x);
            let sums = [x.sum(), square.sum(), square.dot(&x), square.dot(&square)];
            powers.iter_mut().zip(sums).for_each(|(total, sum)| *total += sum);
            for (index, limit) in limits.into_iter().enumerate() {
                above[index] += x.count(|x| x > limit);
                below[index] += x.count(|x| x < -limit);
            }
        }
        let count = (BLOCKS * LANES) as f64;
        for (sum, (mean, variance)) in powers.into_iter().zip([(0.0, 1.0), (1.0, 2.0), (0.0, 15.0), (3.0, 96.0)]) {
            assert_within_chance(sum, count, mean, variance);
        }
        for (found, limit) in above.into_iter().zip(limits).chain(below.into_iter().zip(limits)) {
            let p = normal::cdf(-limit);
            assert_within_chance(found as f64, count, p, p * (1.0 - p));
        }
    }

    #[test]
    fn neighbouring_streams_and_lanes_are_independent() {
        const KEYS: usize = 20_000;
        let mut sums = [[0.0; 2]; 7];
        for index in 0..KEYS {
            let key = Key::new(2 * index as u64);
            let first = |key: Key| {
                let mut column = Column::ZERO;
                key.stream().normal(&mut column);
                column
            };
            let x = first(key.number(0));
            let rotated = |lag: usize| {
                let mut column = x.clone();
                column.rotate_left(lag);
                column
            };
            let mut paired = rotated(LANES / 2);
            paired[..LANES / 2].reverse();
            let others = [key.number(1), key, key.purpose("a").number(0), Key::new(2 * index as u64 + 1).number(0)];
            for (sum, y) in
                sums.iter_mut().zip(others.map(first).into_iter().chain([rotated(1), rotated(WIDTH), paired]))
            {
                sum[0] += x.dot(&y);
                sum[1] += x.sum_with(&y, |x, y| (x * x - 1.0) * (y * y - 1.0));
            }
        }
        for [products, squares] in sums {
            assert_within_chance(products, (KEYS * LANES) as f64, 0.0, 1.0);
            assert_within_chance(squares, (KEYS * LANES) as f64, 0.0, 4.0);
        }
    }
}
