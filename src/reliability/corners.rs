//! What drives a system that fails only when several modes do: α² at its own design points, which are corners.

use super::region::Cells;
use super::{Cancelled, LimitState, Progress};
use crate::numeric::norm;
use crate::probability::normal;

const REACH: f64 = 37.0;

/// By coordinate, over each way to fail in proportion to its first-order probability.
///
/// None where no corner is found, or where the median point fails and so no direction leads to failure.
pub fn importance(system: &LimitState, progress: Progress) -> Result<Option<Vec<f64>>, Cancelled> {
    let points = Cells::of(system, REACH).likeliest_points(progress)?;
    let Some(nearest) = points.iter().map(|(_, u)| norm(u)).reduce(f64::min).filter(|&beta| beta > 1e-6) else {
        return Ok(None);
    };
    let (mut importance, mut total) = (vec![0.0; system.dimension()], 0.0);
    for (_, u) in &points {
        let (beta, direction) = (norm(u), system.space.gradient_by_scores(u));
        let weight =
            if beta > nearest { normal::cdf(-beta) / normal::cdf(-nearest).max(f64::MIN_POSITIVE) } else { 1.0 };
        let length = norm(&direction);
        importance.iter_mut().zip(&direction).for_each(|(sum, entry)| *sum += weight * (entry / length).powi(2));
        total += weight;
    }
    Ok(Some(importance.iter().map(|sum| sum / total).collect()))
}
