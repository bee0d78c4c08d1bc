//! The first value of a parameter at which the failure probability reaches a target.

use super::curve::Point;
use crate::numeric::linspace;
use crate::probability::normal;

/// Pf need not be monotonic, so the whole range is scanned before anything is refined.
const SCAN_POINTS: usize = 41;
const REFINING_POINTS: usize = 7;
pub const MOST_PASSES: usize = 12;
/// Interpolation in β is trusted between two points this close in β.
const NEAR_ENOUGH: f64 = 0.06;

#[derive(Debug)]
pub enum Solution {
    /// Pf passes the target at `value`, which lies in `interval` as far as sampling can tell.
    Crossing { value: f64, pf: f64, interval: [f64; 2], rises: bool },
    /// Pf stays on one side of the target; this is the scanned value where it comes nearest.
    None { is_above: bool, nearest: f64, pf: f64 },
}

/// `curve` takes the values and the number of the pass; pass 0 is the scan, which may be rough.
pub fn first_crossing<E>(
    [from, to]: [f64; 2],
    target: f64,
    mut curve: impl FnMut(&[f64], usize) -> Result<Vec<Point>, E>,
) -> Result<Solution, E> {
    let scan: Vec<f64> = linspace(from, to, SCAN_POINTS).collect();
    let rough = curve(&scan, 0)?;
    // The scan only picks out the stretch where the crossing may be; the careful passes decide.
    let starts_above = curve(&[from], 1)?[0].pf > target;
    let has_crossed = |point: &Point| (point.pf > target) != starts_above;
    let may_have_crossed = |point: &Point| {
        let [low, high] = point.interval.unwrap_or([point.pf; 2]);
        if starts_above {
            low * low / point.pf.max(f64::MIN_POSITIVE) <= target
        } else {
            2.0 * high - point.pf > target
        }
    };
    let last = rough
        .iter()
        .skip(1)
        .position(|point| has_crossed(point) && (point.pf / target).ln().abs() > 0.2)
        .map_or(SCAN_POINTS - 1, |i| i + 1);
    let is_candidate = |i: usize| i <= last && may_have_crossed(&rough[i]);
    let mut values: Vec<f64> =
        (0..=last).filter(|&i| is_candidate(i) || is_candidate(i + 1)).map(|i| scan[i]).collect();

    let mut found = None;
    for pass in 1..MOST_PASSES {
        let points = if values.is_empty() { Vec::new() } else { curve(&values, pass)? };
        let Some(index) = (1..values.len()).find(|&i| has_crossed(&points[i])) else { break };
        let (ends, bracket) = ([points[index - 1], points[index]], [values[index - 1], values[index]]);
        found = Some(interpolate(bracket, ends, target, !starts_above));
        if (normal::quantile(ends[0].pf) - normal::quantile(ends[1].pf)).abs() < NEAR_ENOUGH {
            break;
        }
        values = linspace(bracket[0], bracket[1], REFINING_POINTS).collect();
    }
    Ok(found.unwrap_or_else(|| {
        let order = |a: &usize, b: &usize| rough[*a].pf.total_cmp(&rough[*b].pf);
        let nearest =
            if starts_above { (0..SCAN_POINTS).min_by(order) } else { (0..SCAN_POINTS).max_by(order) }.unwrap_or(0);
        Solution::None { is_above: starts_above, nearest: scan[nearest], pf: rough[nearest].pf }
    }))
}

fn interpolate(bracket: [f64; 2], ends: [Point; 2], target: f64, rises: bool) -> Solution {
    let [first, second] = ends.map(|end| normal::quantile(end.pf));
    let value_at = |pf: f64| bracket[0] + (bracket[1] - bracket[0]) * (normal::quantile(pf) - first) / (second - first);
    if !(second - first).is_finite() || first == second {
        // Pf jumps here, so the answer is the last value on the side that meets the target.
        let safe = usize::from(!rises);
        return Solution::Crossing { value: bracket[safe], pf: ends[safe].pf, interval: ordered(bracket), rises };
    }
    let [low, high] = ends[1].interval.map_or([1.0; 2], |interval| interval.map(|end| end / ends[1].pf));
    let interval = ordered([value_at(target * low), value_at((target * high).min(0.5 + 0.5 * target))]);
    let value = value_at(target).clamp(ordered(bracket)[0], ordered(bracket)[1]);
    Solution::Crossing { value, pf: target, interval: [interval[0].min(value), interval[1].max(value)], rises }
}

fn ordered([a, b]: [f64; 2]) -> [f64; 2] {
    [a.min(b), a.max(b)]
}
