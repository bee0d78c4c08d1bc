//! The distribution of the spare pipe that a campaign needs, by convolution on a lattice. Lengths are in m.
//!
//! The cost of a plan is flat near its least and driven by a thin tail, so sampling would pick a noisy
//! optimum. The contingencies' transforms multiply, and the buckles are a compound Poisson sum.

use std::cell::OnceCell;
use std::sync::Arc;

use realfft::num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::atoms::Atoms;
use super::bathymetry::Depths;
use super::buckle::Buckles;
use crate::probability::{Distribution, Slice};

const CELLS: usize = 1 << 16;
/// What rounding in the transforms, and the tails left off the lattice, can add to a probability.
pub const NOISE: f64 = 1e-10;

pub struct Campaign {
    /// Each routine contingency, in m.
    contingencies: Vec<Vec<Slice>>,
    /// Their sum, where that takes only a few values.
    atoms: Option<Atoms>,
    buckles: Buckles,
    span_factors: Vec<Slice>,
    depths: Depths,
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
}

/// What all spacings with the same lattice step share.
pub struct Transforms {
    step: f64,
    routine: Vec<Complex64>,
    /// Of a buckle's own length, for those that stop and those that run on.
    local: Vec<Complex64>,
    propagating: Vec<Complex64>,
}

pub struct Need<'c> {
    /// The least possible need.
    start: f64,
    step: f64,
    /// A lattice would blur the exact values of a campaign with no buckle, so those are kept apart.
    atoms: Option<&'c Atoms>,
    /// The probability of those campaigns; the lattice holds the rest.
    apart: f64,
    /// The probability beyond each cell.
    tail: Vec<f64>,
    candidates: OnceCell<Vec<f64>>,
}

fn least(slices: &[Slice]) -> f64 {
    slices[0].low
}

fn most(slices: &[Slice]) -> f64 {
    slices[slices.len() - 1].high
}

impl Campaign {
    /// `percentages` are of the route's `length`.
    pub fn new(length: f64, percentages: &[Distribution], buckles: Buckles, depths: Depths) -> Self {
        let rescaled = |slices: Vec<Slice>, to: &dyn Fn(f64) -> f64| {
            slices.into_iter().map(|slice| Slice { low: to(slice.low), high: to(slice.high), ..slice }).collect()
        };
        let mut planner = RealFftPlanner::new();
        // A tail beyond the route's own length would only coarsen the lattice.
        let contingencies: Vec<Vec<Slice>> = percentages
            .iter()
            .map(|percent| rescaled(percent.slices(4000), &|x| x.clamp(-100.0, 100.0) * length / 100.0))
            .collect();
        Self {
            atoms: Atoms::of_sum(&contingencies),
            contingencies,
            span_factors: rescaled(buckles.span_factor.slices(600), &|x| x.clamp(0.0, 100.0)),
            buckles,
            depths,
            forward: planner.plan_fft_forward(CELLS),
            inverse: planner.plan_fft_inverse(CELLS),
        }
    }

    fn propagating_share(&self) -> f64 {
        self.buckles.propagating_fraction * self.depths.deep_share()
    }

    /// The mean and the standard deviation of the pipe that all buckles scrap.
    pub fn scrapped(&self, spacing: f64) -> (f64, f64) {
        let moment = |slices: &mut dyn Iterator<Item = &Slice>, power: i32| {
            slices.map(|slice| slice.probability * slice.middle().powi(power)).sum::<f64>()
        };
        let [span, span_squared] =
            [1, 2].map(|power| moment(&mut self.span_factors.iter(), power) * moment(&mut self.depths.all(), power));
        let Buckles { expected, firing_line: line, propagating_fraction, .. } = self.buckles;
        let runs = self.propagating_share();
        let own_when_running = runs * line
            + propagating_fraction * moment(&mut self.span_factors.iter(), 1) * moment(&mut self.depths.deep.iter(), 1);
        let square = line * line
            + 2.0 * line * span
            + span_squared
            + spacing * own_when_running
            + runs * spacing * spacing / 3.0;
        (expected * (line + span + 0.5 * runs * spacing), (expected * square).sqrt())
    }

    /// The lattice step for this spacing: a power of two, so that near spacings share their transforms.
    pub fn step(&self, spacing: f64) -> f64 {
        let deepest = self.depths.all().map(|slice| slice.high).fold(0.0, f64::max);
        let longest = self.buckles.firing_line
            + most(&self.span_factors) * deepest
            + if self.propagating_share() > 0.0 { spacing } else { 0.0 };
        // Bernstein's inequality bounds what the buckles' sum passes with a probability of e⁻²⁶.
        let (mean, std) = self.scrapped(spacing);
        let buckled = if self.buckles.expected > 0.0 { mean + 7.3 * std + 17.4 * longest } else { 0.0 };
        let reach = buckled + self.contingencies.iter().map(|slices| most(slices) - least(slices)).sum::<f64>();
        (reach.max(1.0) * 1.01 / CELLS as f64).log2().ceil().exp2()
    }

    fn transform(&self, slices: impl Iterator<Item = Slice>, step: f64) -> Vec<Complex64> {
        let (mut cells, mut spectrum) = (on_lattice(slices, step), self.forward.make_output_vec());
        self.forward.process(&mut cells, &mut spectrum).expect("the lengths are the plan's");
        spectrum
    }

    pub fn transforms(&self, step: f64) -> Transforms {
        let mut routine = vec![Complex64::ONE; CELLS / 2 + 1];
        for slices in &self.contingencies {
            let shifted = slices.iter().map(|slice| Slice {
                low: slice.low - least(slices),
                high: slice.high - least(slices),
                ..*slice
            });
            routine.iter_mut().zip(self.transform(shifted, step)).for_each(|(product, factor)| *product *= factor);
        }
        let own_lengths = |depths: &[Slice]| {
            let line = self.buckles.firing_line;
            let pair = |span: &Slice, depth: &Slice| {
                let (middle, half) =
                    (span.middle() * depth.middle(), 0.5 * (span.high * depth.high - span.low * depth.low));
                Slice {
                    low: line + middle - half.min(middle),
                    high: line + middle + half.min(middle),
                    probability: span.probability * depth.probability,
                }
            };
            self.transform(
                self.span_factors.iter().flat_map(|span| depths.iter().map(move |depth| pair(span, depth))),
                step,
            )
        };
        let (shallow, deep, fraction) =
            (own_lengths(&self.depths.shallow), own_lengths(&self.depths.deep), self.buckles.propagating_fraction);
        let local = shallow.iter().zip(&deep).map(|(shallow, deep)| shallow + deep * (1.0 - fraction)).collect();
        Transforms { step, routine, local, propagating: deep.iter().map(|deep| deep * fraction).collect() }
    }

    pub fn need(&self, transforms: &Transforms, spacing: f64) -> Need<'_> {
        let Transforms { step, routine, local, propagating } = transforms;
        let run = self.transform([Slice { low: 0.0, high: spacing, probability: 1.0 }].into_iter(), *step);
        let one_buckle = |i: usize| local[i] + propagating[i] * run[i];
        let apart = if self.atoms.is_some() { (-one_buckle(0).re * self.buckles.expected).exp() } else { 0.0 };
        let mut spectrum: Vec<Complex64> = (0..run.len())
            .map(|i| routine[i] * (((one_buckle(i) - one_buckle(0).re) * self.buckles.expected).exp() - apart))
            .collect();
        (spectrum[0].im, spectrum[CELLS / 2].im) = (0.0, 0.0);
        let mut tail = self.inverse.make_output_vec();
        self.inverse.process(&mut spectrum, &mut tail).expect("the lengths are the plan's");
        let (mut beyond, mut highest) = (0.0, 0.0f64);
        for cell in tail.iter_mut().rev() {
            highest = highest.max(beyond);
            beyond += *cell / CELLS as f64;
            *cell = if highest < 1e-14 { 0.0 } else { highest.min(1.0) };
        }
        Need {
            start: self.contingencies.iter().map(|slices| least(slices)).sum(),
            step: *step,
            atoms: self.atoms.as_ref(),
            apart,
            tail,
            candidates: OnceCell::new(),
        }
    }
}

/// Each cell's probability; cell j is centred on j steps.
fn on_lattice(slices: impl Iterator<Item = Slice>, step: f64) -> Vec<f64> {
    let mut cells = vec![0.0; CELLS];
    for slice in slices {
        let [low, high] = [slice.low, slice.high].map(|x| (x / step).clamp(0.0, CELLS as f64 - 2.0));
        if high - low < 1.0 {
            // Sharing between the two neighbours keeps the mean.
            let middle = 0.5 * (low + high);
            cells[middle as usize] += slice.probability * (1.0 - middle.fract());
            cells[middle as usize + 1] += slice.probability * middle.fract();
            continue;
        }
        let (first, last, density) = ((low + 0.5) as usize, (high + 0.5) as usize, slice.probability / (high - low));
        cells[first] += density * (first as f64 + 0.5 - low);
        cells[first + 1..last].iter_mut().for_each(|cell| *cell += density);
        cells[last] += density * (high + 0.5 - last as f64);
    }
    cells
}

impl Need<'_> {
    /// The probability that more than `spare` is needed.
    pub fn above(&self, spare: f64) -> f64 {
        (self.atoms_above(spare) + self.lattice_above(spare)).min(1.0)
    }

    fn atoms_above(&self, spare: f64) -> f64 {
        self.atoms.map_or(0.0, |atoms| self.apart * atoms.above(spare))
    }

    fn lattice_above(&self, spare: f64) -> f64 {
        let position = (spare - self.start) / self.step - 0.5;
        if position < 0.0 {
            let whole = 1.0 - self.apart;
            return whole + (position + 1.0).max(0.0) * (self.tail[0] - whole);
        }
        match self.tail.get(position as usize..) {
            Some([here, next, ..]) => here + position.fract() * (next - here),
            _ => 0.0,
        }
    }

    /// Bounds on `above` from the lattice's step and its noise.
    pub fn bounds_above(&self, spare: f64) -> [f64; 2] {
        let shifted = |by: f64| self.atoms_above(spare) + self.lattice_above(spare + by);
        [(shifted(self.step) - NOISE).max(0.0), (shifted(-self.step) + NOISE).min(1.0)]
    }

    /// The spare lengths worth comparing, in whole metres and rising: none, each exact value, and the end of each cell.
    pub fn candidates(&self) -> impl Iterator<Item = f64> {
        self.candidates.get_or_init(|| self.sorted_candidates()).iter().copied()
    }

    fn sorted_candidates(&self) -> Vec<f64> {
        let useful = self.tail.iter().position(|&tail| tail == 0.0).unwrap_or(CELLS);
        let ends = (0..=useful).map(|cell| self.start + (cell as f64 + 0.5) * self.step);
        let exact = self.atoms.into_iter().flat_map(Atoms::values);
        let mut lengths: Vec<f64> = [0.0].into_iter().chain(exact).chain(ends).map(|x| x.max(0.0).ceil()).collect();
        lengths.sort_by(f64::total_cmp);
        lengths.dedup();
        lengths
    }

    /// The least candidate that falls short with at most this probability.
    pub fn covering(&self, shortfall: f64) -> f64 {
        self.candidates().find(|&spare| self.above(spare) <= shortfall).unwrap_or(0.0)
    }
}
