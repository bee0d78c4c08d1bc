//! Distributions after the evidence, from weighted, scrambled Sobol points in bounded memory.
//!
//! A pilot sets the range of a fine histogram for each quantity. Sampling goes on until independent scrambles agree on
//! its percentiles. Each bin keeps its least and greatest value, so a quantity with few values keeps them exactly.

use rayon::prelude::*;

use crate::numeric::search::bisect;
use crate::numeric::{Column, LANES, Machine};
use crate::probability::interval::Repeats;
use crate::probability::{Key, QuasiRandom, Slice};
use crate::reliability::mixture::{Mixture, Weighted};
use crate::reliability::statistics::{BINS, FRACTIONS, Statistics};
use crate::reliability::{Cancelled, LimitState, Progress};

const SCRAMBLES: usize = 8;
const FINE_BINS: usize = 25 * BINS;
const PILOT_DRAWS: f64 = 2000.0;
const FIRST_BLOCKS: usize = 16;
/// Sampling ends, whatever the scrambles say, once the weighted draws are worth this many plain ones, or at this many
/// blocks in each scramble.
const MOST_EFFECTIVE_DRAWS: f64 = 4e5;
const MOST_BLOCKS: usize = 4096;

/// The standard error sought for percentiles, in standard deviations.
#[derive(Clone, Copy)]
pub struct Precision(f64);

impl Precision {
    /// 0.4% is over three of these.
    pub const OUTPUT: Self = Self(0.0012);
    /// 2% is five of these.
    pub const VARIABLE: Self = Self(0.004);
}

/// One quantity's distribution.
pub struct Sketch {
    pub statistics: Statistics,
    /// Whether its percentiles are good to 2% of its standard deviation.
    pub is_precise: bool,
    slices: Vec<Slice>,
}

impl Sketch {
    /// The mean, the standard deviation, and P10, P50 and P90 of a mixture, whose weights sum to 1.
    pub fn mixed(parts: &[(f64, &Self)]) -> (f64, f64, [f64; 3]) {
        let mean: f64 = parts.iter().map(|(weight, part)| weight * part.statistics.mean).sum();
        let square = |part: &Statistics| part.std.powi(2) + (part.mean - mean).powi(2);
        let variance: f64 = parts.iter().map(|(weight, part)| weight * square(&part.statistics)).sum();
        let scaled = |&(weight, part): &(f64, &Self)| {
            part.slices
                .iter()
                .map(|slice| Slice { probability: weight * slice.probability, ..*slice })
                .collect::<Vec<_>>()
        };
        let slices: Vec<Slice> = parts.iter().flat_map(scaled).collect();
        let below = |x: f64| -> f64 {
            let share = |slice: &Slice| {
                if x >= slice.high { 1.0 } else { ((x - slice.low) / (slice.high - slice.low)).max(0.0) }
            };
            slices.iter().map(|slice| slice.probability * share(slice)).sum()
        };
        let percentile = |(i, fraction): (usize, f64)| {
            let own = parts.iter().map(|(_, part)| part.statistics.percentiles[i]);
            let (low, high) = (own.clone().fold(f64::INFINITY, f64::min), own.fold(f64::NEG_INFINITY, f64::max));
            if low == high || below(low) >= fraction { low } else { bisect(low, high, |x| below(x) >= fraction) }
        };
        (mean, variance.sqrt(), [0, 1, 2].map(|i| percentile((i, FRACTIONS[i]))))
    }
}

/// What one scramble has seen of one quantity.
#[derive(Clone)]
struct Tally {
    centre: f64,
    range: [f64; 2],
    /// Below the range, each part of it, and above it. A slice's probability is here a sum of weights.
    bins: Vec<Slice>,
    /// Of the defined weights, and of them times the offset from the centre and its square.
    sums: [f64; 3],
    undefined: f64,
    blocks: usize,
}

impl Tally {
    /// From a pilot's values and weights.
    fn new(mut pilot: Vec<(f64, f64)>) -> Self {
        pilot.retain(|(value, _)| value.is_finite());
        pilot.sort_by(|a, b| a.0.total_cmp(&b.0));
        let atoms: Vec<Slice> =
            pilot.iter().map(|&(x, weight)| Slice { low: x, high: x, probability: weight }).collect();
        let [low, centre, high] = percentiles(&atoms, [0.005, 0.5, 0.995]).map(|x| if x.is_nan() { 0.0 } else { x });
        let empty = Slice { low: f64::INFINITY, high: f64::NEG_INFINITY, probability: 0.0 };
        Self { centre, range: [low, high], bins: vec![empty; FINE_BINS + 2], sums: [0.0; 3], undefined: 0.0, blocks: 0 }
    }

    /// `lanes` are those that have weight.
    fn add(&mut self, values: &Column, weights: &Column, lanes: &[usize]) {
        let ([low, high], per_unit) = (self.range, FINE_BINS as f64 / (self.range[1] - self.range[0]));
        for (x, weight) in lanes.iter().map(|&lane| (values[lane], weights[lane])) {
            if x.is_nan() {
                self.undefined += weight;
                continue;
            }
            let inside = 1 + (((x - low) * per_unit) as usize).min(FINE_BINS - 1);
            let bin = &mut self.bins[if x < low {
                0
            } else if x > high {
                FINE_BINS + 1
            } else {
                inside
            }];
            *bin = Slice { low: bin.low.min(x), high: bin.high.max(x), probability: bin.probability + weight };
            let offset = x - self.centre;
            self.sums =
                [self.sums[0] + weight, self.sums[1] + weight * offset, self.sums[2] + weight * offset * offset];
        }
        self.blocks += 1;
    }

    fn absorb(mut self, other: &Self) -> Self {
        for (bin, other) in self.bins.iter_mut().zip(&other.bins) {
            *bin = Slice {
                low: bin.low.min(other.low),
                high: bin.high.max(other.high),
                probability: bin.probability + other.probability,
            };
        }
        (0..3).for_each(|i| self.sums[i] += other.sums[i]);
        Self { undefined: self.undefined + other.undefined, blocks: self.blocks + other.blocks, ..self }
    }

    fn mean_and_std(&self) -> (f64, f64) {
        let [offset, square] = [1, 2].map(|i| self.sums[i] / self.sums[0]);
        (self.centre + offset, if square.is_finite() { (square - offset * offset).max(0.0).sqrt() } else { f64::NAN })
    }
}

/// Of slices in rising order that do not overlap.
fn percentiles(slices: &[Slice], fractions: [f64; 3]) -> [f64; 3] {
    let total: f64 = slices.iter().map(|slice| slice.probability).sum();
    fractions.map(|fraction| {
        let mut left = fraction * total;
        for slice in slices.iter().filter(|slice| slice.probability > 0.0) {
            if left <= slice.probability {
                return if slice.low == slice.high {
                    slice.low
                } else {
                    slice.low + (slice.high - slice.low) * left / slice.probability
                };
            }
            left -= slice.probability;
        }
        f64::NAN
    })
}

/// The sketch so far, and the greatest standard error of its percentiles, in standard deviations.
fn pooled(tallies: &[&Tally]) -> (Sketch, f64) {
    let all = tallies[1..].iter().fold(tallies[0].clone(), |all, tally| all.absorb(tally));
    let ((mean, std), found) = (all.mean_and_std(), percentiles(&all.bins, FRACTIONS));
    let own: Vec<[f64; 3]> = tallies.iter().map(|tally| percentiles(&tally.bins, FRACTIONS)).collect();
    let error = |i: usize| {
        Repeats::of(&own.iter().map(|own| own[i]).collect::<Vec<_>>()).standard_error - 1e-14 * found[i].abs()
    };
    // A heavy tail inflates the standard deviation, and must not excuse rough percentiles.
    let error = (0..3).map(error).fold(0.0, f64::max) / std.min(found[2] - found[0]).max(f64::MIN_POSITIVE);
    let squares = Repeats::of(&tallies.iter().map(|tally| tally.sums[2] / tally.sums[0]).collect::<Vec<_>>());
    let slices: Vec<Slice> = all
        .bins
        .iter()
        .map(|bin| Slice { probability: bin.probability / all.sums[0].max(f64::MIN_POSITIVE), ..*bin })
        .collect();
    let coarse = [&slices[..1]].into_iter().chain(slices[1..].chunks(FINE_BINS / BINS));
    let statistics = Statistics {
        mean,
        std,
        percentiles: found,
        variance_settles: squares.standard_error <= 0.05 * squares.mean,
        undefined: all.undefined / (all.undefined + all.sums[0]),
        range: all.range,
        histogram: coarse.map(|bins| bins.iter().map(|bin| bin.probability).sum()).collect(),
        samples: (all.blocks * LANES) as u64,
    };
    (
        Sketch {
            statistics,
            is_precise: true,
            slices: slices.into_iter().filter(|slice| slice.probability > 0.0).collect(),
        },
        error,
    )
}

/// One scramble's points, and what it has seen.
struct Scramble {
    points: QuasiRandom,
    key: Key,
    blocks: usize,
    /// Of the weights, and of their squares.
    totals: (f64, f64),
    tallies: Vec<Tally>,
}

impl Scramble {
    fn new(dimension: usize, key: Key, tallies: Vec<Tally>) -> Self {
        Self { points: QuasiRandom::new(dimension, key), key, blocks: 0, totals: (0.0, 0.0), tallies }
    }

    /// Draws the next `count` blocks. `each` gets the tallies, the variables' values, the weights and the lanes with any.
    fn draw(
        &mut self,
        (event, mixture): (&LimitState, &Mixture),
        count: usize,
        progress: Progress,
        mut each: impl FnMut(&mut [Tally], &[Column], &Column, &[usize]),
    ) -> Result<(), Cancelled> {
        let mut sampler = mixture.sampler(event);
        let mut drawn = Weighted { u: Column::zeros(event.dimension()), weights: Column::ZERO };
        for block in self.blocks..self.blocks + count {
            progress.check()?;
            self.points.normals(block, &mut drawn.u);
            mixture.reshape(&mut drawn.u, LANES, self.key.purpose("offset").number(block).uniform());
            sampler.weigh(&mut drawn, LANES);
            let (mut lanes, mut weighted) = ([0; LANES + 1], 0);
            for lane in 0..LANES {
                lanes[weighted] = lane;
                weighted += usize::from(drawn.weights[lane] > 0.0);
            }
            self.totals = (self.totals.0 + drawn.weights.sum(), self.totals.1 + drawn.weights.dot(&drawn.weights));
            each(&mut self.tallies, sampler.weigher.values(), &drawn.weights, &lanes[..weighted]);
        }
        self.blocks += count;
        Ok(())
    }

    fn effective_draws(&self) -> f64 {
        self.totals.0.powi(2) / self.totals.1.max(f64::MIN_POSITIVE)
    }
}

/// Each function's distribution over the weighted failures of `event`, whose coordinates it shares.
pub(super) fn describe(
    event: &LimitState,
    mixture: &Mixture,
    functions: &[(LimitState, Precision)],
    key: Key,
    progress: Progress,
) -> Result<Vec<Sketch>, Cancelled> {
    progress.stage("distributions after the evidence");
    let machines = || functions.iter().map(|(function, _)| function.machine()).collect::<Vec<Machine>>();
    let (mut pilot, mut seen) =
        (Scramble::new(event.dimension(), key.purpose("pilot"), Vec::new()), vec![Vec::new(); functions.len()]);
    let mut piloting = machines();
    while pilot.effective_draws() < PILOT_DRAWS && pilot.blocks < MOST_BLOCKS / 16 {
        pilot.draw((event, mixture), 4, progress, |_, values, weights, lanes| {
            for (machine, seen) in piloting.iter_mut().zip(&mut seen) {
                let found = machine.run(values);
                seen.extend(lanes.iter().map(|&lane| (found[lane], weights[lane])));
            }
        })?;
    }
    let empty: Vec<Tally> = seen.into_iter().map(Tally::new).collect();
    let mut scrambles: Vec<Scramble> =
        (0..SCRAMBLES).map(|i| Scramble::new(event.dimension(), key.number(i), empty.clone())).collect();
    let (mut done, mut count): (Vec<Option<Sketch>>, _) = (functions.iter().map(|_| None).collect(), FIRST_BLOCKS);
    while done.iter().any(Option::is_none) {
        scrambles.par_iter_mut().try_for_each(|scramble| {
            let mut machines = machines();
            scramble.draw((event, mixture), count, progress, |tallies, values, weights, lanes| {
                for i in (0..done.len()).filter(|&i| done[i].is_none()) {
                    tallies[i].add(machines[i].run(values), weights, lanes);
                }
            })
        })?;
        let (blocks, effective) = (scrambles[0].blocks, scrambles.iter().map(Scramble::effective_draws).sum::<f64>());
        let is_last = blocks >= MOST_BLOCKS || effective >= MOST_EFFECTIVE_DRAWS;
        for (i, done) in done.iter_mut().enumerate().filter(|(_, done)| done.is_none()) {
            let (sketch, error) = pooled(&scrambles.iter().map(|scramble| &scramble.tallies[i]).collect::<Vec<_>>());
            // Eight scrambles can agree by chance, so they are believed only where plain draws would nearly do.
            let is_met = error <= functions[i].1.0 && effective * (10.0 * functions[i].1.0).powi(2) >= 30.0;
            let is_precise = is_met || effective >= 0.2 * MOST_EFFECTIVE_DRAWS;
            *done = (is_met || is_last).then_some(Sketch { is_precise, ..sketch });
        }
        // 16, 24, 32, 48…: doubling would overshoot by more, and the points stay balanced in these steps.
        count = (1 << blocks.ilog2()) / 2;
    }
    Ok(done.into_iter().flatten().collect())
}
