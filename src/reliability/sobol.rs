//! Sobol indices by Saltelli's design (2002, 2010), with Jansen's total index and a centred output.
//!
//! The base draws are split among independent scrambles, whose scatter gives the intervals.

use rayon::prelude::*;

use super::{Cancelled, LimitState, Progress};
use crate::numeric::{Column, LANES, norm};
use crate::probability::interval::Repeats;
use crate::probability::{Key, QuasiRandom};

const SCRAMBLES: usize = 8;

#[derive(Clone, Copy)]
pub struct Index {
    pub value: f64,
    pub interval: [f64; 2],
}

/// Indices by coordinate of the output's space.
pub struct Indices {
    pub first: Vec<Index>,
    pub total: Vec<Index>,
    /// For each pair of coordinates, the lower first; empty unless asked for.
    pub second: Vec<([usize; 2], Index)>,
    pub variance_settles: bool,
    /// Base draws, rounded up to whole blocks.
    pub samples: u64,
}

/// None where the output has no variance to share out but that of rounding, or is not finite in some draw.
pub fn indices(
    output: &LimitState,
    samples: u64,
    second_order: bool,
    key: Key,
    progress: Progress,
) -> Result<Option<Indices>, Cancelled> {
    progress.stage("Sobol indices");
    let size = output.dimension();
    let blocks = (samples as usize).div_ceil(SCRAMBLES * LANES);
    let pairs: Vec<[usize; 2]> =
        (0..size).flat_map(|i| (i + 1..size).map(move |j| [i, j])).filter(|_| second_order).collect();
    let one = |index: usize| scramble(output, &pairs, blocks, key.number(index), progress);
    let sums: Vec<Sums> = (0..SCRAMBLES).into_par_iter().map(one).collect::<Result<_, _>>()?;
    let variance = Repeats::of(&sums.iter().map(|sums| sums.variance).collect::<Vec<_>>());
    if !variance.mean.is_normal() || sums.iter().any(|sums| sums.total.iter().any(|x| !x.is_finite())) {
        return Ok(None);
    }
    if (variance.mean / (blocks * LANES) as f64).sqrt() <= typical_rounding_error(output, key) {
        return Ok(None);
    }
    // A ratio of pooled sums; each scramble's linearised deviation from it measures the error.
    let index = |part: &dyn Fn(&Sums) -> f64| {
        let value = sums.iter().map(part).sum::<f64>() / SCRAMBLES as f64 / variance.mean;
        let own: Vec<f64> =
            sums.iter().map(|sums| value + (part(sums) - value * sums.variance) / variance.mean).collect();
        Index { value, interval: Repeats::of(&own).interval() }
    };
    let interaction =
        |(k, &[i, j]): (usize, &[usize; 2])| ([i, j], index(&|sums| sums.closed[k] - sums.first[i] - sums.first[j]));
    Ok(Some(Indices {
        first: (0..size).map(|i| index(&|sums| sums.first[i])).collect(),
        total: (0..size).map(|i| index(&|sums| sums.total[i])).collect(),
        second: pairs.iter().enumerate().map(interaction).collect(),
        variance_settles: variance.standard_error < 0.05 * variance.mean,
        samples: (SCRAMBLES * blocks * LANES) as u64,
    }))
}

/// It follows the size of the terms, so an output that is small by nature has a small one.
fn typical_rounding_error(output: &LimitState, key: Key) -> f64 {
    let mut u = Column::zeros(output.dimension());
    key.purpose("rounding").stream().normals(&mut u);
    let error = |lane| output.program().rounding_error(&output.space.values(&Column::lane(&u, lane)));
    norm(&(0..LANES).map(error).collect::<Vec<_>>()) / (LANES as f64).sqrt()
}

/// Sums over base draws, each of which estimates a part of the variance.
struct Sums {
    variance: f64,
    first: Vec<f64>,
    total: Vec<f64>,
    /// The variance that each pair explains together.
    closed: Vec<f64>,
}

fn scramble(
    output: &LimitState,
    pairs: &[[usize; 2]],
    blocks: usize,
    key: Key,
    progress: Progress,
) -> Result<Sums, Cancelled> {
    let size = output.dimension();
    let (points, mut machine) = (QuasiRandom::new(2 * size, key), output.machine());
    let [mut u, mut a, mut b, mut a_with, mut b_with] = [2 * size, size, size, size, size].map(Column::zeros);
    let mut sums =
        Sums { variance: 0.0, first: vec![0.0; size], total: vec![0.0; size], closed: vec![0.0; pairs.len()] };
    let (mut centre, mut offset) = (None, 0.0);
    let (mut at_a, mut at_b) = (Column::ZERO, Column::ZERO);
    for block in 0..blocks {
        progress.report(block as f64 / blocks as f64 / SCRAMBLES as f64)?;
        points.normals(block, &mut u);
        output.space.fill(&mut a, &u[..size]);
        output.space.fill(&mut b, &u[size..]);
        let centre = *centre.get_or_insert_with(|| machine.run(&a).sum() / LANES as f64);
        let mut centred = |out: &mut Column, values: &[Column]| out.set(machine.run(values), move |y| y - centre);
        centred(&mut at_a, &a);
        centred(&mut at_b, &b);
        offset += 0.5 * (at_a.sum() + at_b.sum());
        sums.variance += 0.5 * (at_a.dot(&at_a) + at_b.dot(&at_b));
        for i in 0..size {
            std::mem::swap(&mut a[i], &mut b[i]);
            centred(&mut a_with[i], &a);
            if !pairs.is_empty() {
                centred(&mut b_with[i], &b);
            }
            std::mem::swap(&mut a[i], &mut b[i]);
            sums.first[i] += at_b.dot(&a_with[i]) - at_b.dot(&at_a);
            sums.total[i] += 0.5 * at_a.sum_with(&a_with[i], |a, other| (a - other) * (a - other));
        }
        let unrelated = at_a.dot(&at_b);
        sums.closed.iter_mut().zip(pairs).for_each(|(sum, &[i, j])| *sum += b_with[i].dot(&a_with[j]) - unrelated);
    }
    sums.variance -= offset * offset / (blocks * LANES) as f64;
    Ok(sums)
}
