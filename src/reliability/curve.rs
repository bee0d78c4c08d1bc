//! Failure probabilities of a family of limit states, all from the same weighted draws.
//!
//! Where g falls steadily along the family, each draw fails from some member on, so the curve cannot zigzag.

use rayon::prelude::*;

use super::checked::{COMMON, contradicts};
use super::design_points::DesignPoints;
use super::estimate::blocks;
use super::gaussian::Gaussian;
use super::limit_state::fails;
use super::mixture::Mixture;
use super::proposal::{self, LEAST_PF, Proposal};
use super::{Cancelled, Effort, LimitState, Progress, sample_in_chunks, subset};
use crate::numeric::{Column, distance};
use crate::probability::{Key, interval};

/// Halfway, in logarithms, between the largest and the smallest weight whose square must be held.
const WEIGHT_UNIT: f64 = 1e-75;

#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub pf: f64,
    pub interval: Option<[f64; 2]>,
    pub cov: Option<f64>,
}

/// One member's probability, and what its guard saw.
pub struct Member {
    pub point: Point,
    /// The shared draws missed a region, so `point` is not to be used.
    pub needs_own_draws: bool,
    /// The share of failures where g is undefined.
    pub undefined_share: f64,
    pub failing_points: Vec<Vec<f64>>,
}

/// Where one member's failures are.
enum Aim {
    Certain(bool),
    Common,
    Rare(Proposal),
    /// In a region too thin to share draws with other members.
    Thin,
    /// None was found; the probability is below this bound.
    Nowhere(f64),
}

/// Sums of weights and of their squares, over failing draws and over safe ones.
type Sums = [f64; 4];

/// The members must share their coordinates, as those from [`LimitState::with_all_inputs`] do.
pub fn estimate(family: &[LimitState], effort: Effort, key: Key, progress: Progress) -> Result<Vec<Member>, Cancelled> {
    let (aims, guards): (Vec<Aim>, Vec<Option<subset::Run>>) =
        family.par_iter().map(|member| aim(member, key, progress)).collect::<Result<_, _>>()?;
    let dimension = family.first().map_or(0, LimitState::dimension);
    let mixture = shared_mixture(&aims, dimension);
    let draw = |_: &Vec<Sums>, chunk: usize, draws: usize| {
        let mut stream = key.purpose("curve").number(chunk).stream();
        let (mut u, mut values, mut weights) = (Column::zeros(dimension), Column::zeros(dimension), Column::ZERO);
        let mut machines: Vec<_> = family.iter().map(LimitState::machine).collect();
        let mut sums = vec![[0.0; 4]; family.len()];
        for lanes in blocks(draws).take_while(|_| progress.check().is_ok()) {
            mixture.draw(&mut u, lanes, &mut stream);
            mixture.weigh(&mut weights, lanes, &u, &mut values);
            for (index, (member, machine)) in family.iter().zip(&mut machines).enumerate() {
                if index == 0 || !member.space.is_independent() {
                    member.space.fill(&mut values, &u);
                }
                let g = machine.run(&values);
                sums[index][0] += weights.sum_with(g, |w, g| if fails(g) { w } else { 0.0 });
                sums[index][1] += weights.sum_with(g, |w, g| if fails(g) { w * w } else { 0.0 });
                sums[index][2] += weights.sum_with(g, |w, g| if fails(g) { 0.0 } else { w });
                sums[index][3] += weights.sum_with(g, |w, g| if fails(g) { 0.0 } else { w * w });
            }
        }
        sums
    };
    let mut points = Vec::new();
    let absorb = |totals: &mut Vec<Sums>, part: Vec<Sums>, drawn: u64| {
        totals.as_flattened_mut().iter_mut().zip(part.as_flattened()).for_each(|(total, sum)| *total += sum);
        let nominal_draws = (mixture.parts()[0].0 * drawn as f64) as u64;
        points = totals.iter().zip(&aims).map(|(sums, aim)| point(*sums, aim, nominal_draws.max(1))).collect();
        let sought = points.iter().zip(&aims).filter(|(_, aim)| matches!(aim, Aim::Common | Aim::Rare(_)));
        sought.map(|(point, _)| effort.needed(drawn, point.cov)).max().unwrap_or(drawn)
    };
    let cost = mixture.cost() + family.iter().map(LimitState::cost).sum::<usize>();
    sample_in_chunks(&mut vec![[0.0; 4]; family.len()], effort.budget(cost), progress, draw, absorb)?;
    let member = |((point, guard), aim): ((Point, Option<subset::Run>), &Aim)| Member {
        point,
        needs_own_draws: matches!(aim, Aim::Thin)
            || guard.as_ref().zip(point.interval).is_some_and(|(guard, ends)| contradicts(guard, 1, ends)),
        undefined_share: guard.as_ref().map_or(0.0, |guard| guard.undefined_share),
        failing_points: guard.map(|guard| guard.failing_points).unwrap_or_default(),
    };
    Ok(points.into_iter().zip(guards).zip(&aims).map(member).collect())
}

fn aim(member: &LimitState, key: Key, progress: Progress) -> Result<(Aim, Option<subset::Run>), Cancelled> {
    if let Some(g) = member.constant() {
        return Ok((Aim::Certain(fails(g)), None));
    }
    let guard = subset::run(member, 1, key.purpose("guard"), progress)?;
    if guard.pf > 5.0 * COMMON {
        return Ok((Aim::Common, Some(guard)));
    }
    let proposal = proposal::fit(member, &mut DesignPoints::find(member, progress)?, &guard, 1, key, progress)?;
    let aim = match proposal.filter(|proposal| proposal.pf > LEAST_PF) {
        Some(proposal) if proposal.is_thin || proposal.unsampled > 0.0 => Aim::Thin,
        Some(proposal) => Aim::Rare(proposal),
        None => Aim::Nowhere(guard.bound),
    };
    Ok((aim, Some(guard)))
}

/// The variables' own density, then each member's mixture unless a neighbour's will serve.
fn shared_mixture(aims: &[Aim], dimension: usize) -> Mixture {
    let mut kept: Vec<&Proposal> = Vec::new();
    for aim in aims {
        let Aim::Rare(own) = aim else { continue };
        let serves = |other: &&Proposal| {
            let is_near =
                |part: &Gaussian| other.mixture.parts().iter().any(|(_, near)| distance(&near.mean, &part.mean) < 0.7);
            (own.pf / other.pf).ln().abs() < 2.0
                && own.mixture.parts().iter().all(|(share, part)| *share < 0.1 || is_near(part))
        };
        if !kept.iter().any(serves) {
            kept.push(own);
        }
    }
    let share = |proposal: &Proposal| proposal.relative_variance.clamp(3.0, 100.0);
    let nominal = (0.2 * kept.iter().map(|proposal| share(proposal)).sum::<f64>()).max(6.0);
    let aimed = kept
        .iter()
        .flat_map(|proposal| proposal.mixture.parts().iter().map(|(own, part)| (own * share(proposal), part.clone())));
    Mixture::new([(nominal, Gaussian::unit(vec![0.0; dimension]))].into_iter().chain(aimed).collect(), WEIGHT_UNIT)
}

/// The self-normalised estimate, which stays between 0 and 1 and reaches both.
fn point([failed, failed_squares, safe, safe_squares]: Sums, aim: &Aim, nominal_draws: u64) -> Point {
    let pf = failed / (failed + safe);
    if let Aim::Certain(fails) = aim {
        let pf = f64::from(u8::from(*fails));
        return Point { pf, interval: Some([pf, pf]), cov: Some(0.0) };
    }
    if pf < LEAST_PF {
        let counted = interval::wilson(0, nominal_draws)[1];
        return Point {
            pf: 0.0,
            interval: Some([0.0, if let Aim::Nowhere(bound) = aim { counted.min(*bound) } else { counted }]),
            cov: None,
        };
    }
    if safe == 0.0 {
        return Point { pf, interval: Some(interval::wilson(nominal_draws, nominal_draws)), cov: Some(0.0) };
    }
    let cov = (1.0 - pf) * (failed_squares / failed / failed + safe_squares / safe / safe).sqrt();
    Point { pf, interval: Some(interval::relative(pf, cov)), cov: Some(cov) }
}
