//! Finds failure regions that neither a gradient nor the slope of g leads to.
//!
//! Draws from widened densities land in regions far out. Each that fails then walks, without leaving
//! failure, while the density narrows, and so ends where its own region is most likely.

use super::limit_state::fails;
use super::subset::Chains;
use super::{Cancelled, LimitState, Progress};
use crate::numeric::{Column, LANES};
use crate::probability::Key;

const BLOCKS_PER_WIDTH: usize = 8;
/// Standard deviations to try when nothing says how far out failure lies.
const BLIND_WIDTHS: [f64; 6] = [1.5, 2.0, 2.7, 3.5, 4.5, 6.0];

/// `beta` is the reliability index that other searches suggest, if they found anything.
pub fn explore(
    limit_state: &LimitState,
    beta: Option<f64>,
    boost: usize,
    key: Key,
    progress: Progress,
) -> Result<Vec<Vec<f64>>, Cancelled> {
    let (widths, blocks) = match beta {
        Some(beta) => ([0.4, 0.6, 0.9].map(|share| (share * beta).clamp(1.3, 8.0)).to_vec(), BLOCKS_PER_WIDTH * boost),
        None => (BLIND_WIDTHS.to_vec(), 8 * BLOCKS_PER_WIDTH * boost),
    };
    let (mut stream, mut evaluator) = (key.stream(), limit_state.evaluator());
    let (mut u, mut found) = (Column::zeros(limit_state.dimension()), Vec::new());
    let mut widest = 1.0;
    for (index, &width) in widths.iter().enumerate() {
        let quota = (index + 1) * LANES * boost / widths.len();
        for _ in 0..blocks {
            progress.check()?;
            if found.len() == quota {
                break;
            }
            stream.normals(&mut u);
            u.iter_mut().for_each(|column| column.iter_mut().for_each(|u| *u *= width));
            let g = evaluator.run(&u);
            for lane in (0..LANES).filter(|&lane| fails(g[lane])).take(quota - found.len()) {
                found.push((g[lane], Column::lane(&u, lane)));
                widest = width;
            }
        }
    }
    // A chain near a boundary at β can only take steps of about 1/β.
    let steps = (3.0 * beta.unwrap_or(9.0).powi(2)).clamp(40.0, 300.0) as usize;
    let mut ends = Vec::new();
    for starts in found.chunks(LANES) {
        let mut chains = Chains::new(limit_state.dimension(), 0.5);
        (0..LANES).for_each(|lane| {
            chains.place(lane, starts[lane % starts.len()].0, starts[lane % starts.len()].1.iter().copied())
        });
        for step in 0..steps {
            progress.check()?;
            let width = widest.powf((1.0 - 3.0 * step as f64 / steps as f64).max(0.0));
            chains.step(&mut evaluator, 0.0, width, &mut stream);
        }
        ends.extend((0..LANES).map(|lane| Column::lane(&chains.u, lane)));
    }
    Ok(ends)
}
