//! How well each measurement is predicted by all the others.
//!
//! 1/p(yᵢ | y₋ᵢ) is the posterior mean of 1/p(yᵢ | y₋ᵢ, scales), and the inner density is a closed form. A
//! row so influential that the posterior without it lies off the lattice is refitted instead.

use rayon::prelude::*;

use super::conditional::Data;
use super::lattice::Lattice;
use super::{Posterior, Row};
use crate::probability::normal::{self, LN_SQRT_2PI};
use crate::reliability::{Cancelled, Progress};

/// A row is refitted when the lattice's outermost nodes carry more than this share of its mean.
const NOTABLE_EDGE: f64 = 2e-3;
const MOST_REFITS: usize = 40;

#[derive(Clone, Copy, Default)]
pub struct LeftOut {
    pub ln_density: f64,
    /// The measurement's normal score in the others' prediction of it.
    pub score: f64,
    /// Whether the row needed a refit that the budget did not allow.
    pub is_approximate: bool,
}

/// The normal score of the chance of lying below, given that and the chance of lying above.
fn score([below, above]: [f64; 2]) -> f64 {
    normal::quantile(below.min(above) / (below + above)).max(-37.0).abs().copysign(below - above)
}

fn add_tails(tails: &mut [f64; 2], weight: f64, z: f64) {
    let small = normal::cdf_in_lane(-z.abs());
    tails[usize::from(z > 0.0)] += weight * small;
    tails[usize::from(z <= 0.0)] += weight * (1.0 - small);
}

impl Posterior<'_> {
    /// One for each row, in order.
    pub fn leave_one_out(&self, progress: Progress) -> Result<Vec<LeftOut>, Cancelled> {
        let mut by_site = vec![Vec::new(); self.sites];
        self.rows.iter().enumerate().for_each(|(index, row)| by_site[row.site].push(index));
        let groups: Vec<&[usize]> = by_site.iter().flat_map(|rows| rows.chunks(64)).collect();
        let group = |indices: &&[usize]| {
            progress.check()?;
            let site = Some(self.rows[indices[0]].site);
            let coefficients: Vec<_> =
                self.lattice.nodes.iter().map(|node| self.data.coefficients(&node.given, site)).collect();
            Ok(indices
                .iter()
                .map(|&index| (index, self.reweighted(&self.rows[index], &coefficients)))
                .collect::<Vec<_>>())
        };
        let mut found: Vec<(usize, (LeftOut, f64))> =
            groups.par_iter().map(group).collect::<Result<Vec<_>, Cancelled>>()?.concat();
        found.sort_by(|(_, (_, a)), (_, (_, b))| b.total_cmp(a));

        let mut results = vec![LeftOut::default(); self.rows.len()];
        for (rank, (index, (rough, edge))) in found.into_iter().enumerate() {
            let needs_refit = edge > NOTABLE_EDGE || !rough.ln_density.is_finite();
            let refitted = if needs_refit && rank < MOST_REFITS { self.refitted(index, progress)? } else { None };
            results[index] = refitted.unwrap_or(LeftOut { is_approximate: needs_refit, ..rough });
        }
        Ok(results)
    }

    /// Also gives the share that the outermost nodes carry.
    fn reweighted(&self, row: &Row, coefficients: &[super::conditional::Coefficients]) -> (LeftOut, f64) {
        let (mut edge, mut tails) = (0.0, [0.0; 2]);
        for (node, coefficients) in self.lattice.nodes.iter().zip(coefficients) {
            let ((fitted, variance), noise) = (coefficients.at(&row.predictors), node.given.noise);
            let freedom = (1.0 - variance / noise).max(noise / self.data.prior_variance(&node.given, &row.predictors));
            let std = (noise / freedom).sqrt();
            let z = (row.stress - fitted) / (freedom * std);
            let weight = node.weight * std * (0.5 * z * z).min(600.0).exp();
            edge += if node.is_outermost || z.abs() > 34.0 { weight } else { 0.0 };
            add_tails(&mut tails, weight, z);
        }
        let total = tails[0] + tails[1];
        (LeftOut { ln_density: -total.ln() - LN_SQRT_2PI, score: score(tails), is_approximate: false }, edge / total)
    }

    pub(super) fn refitted(&self, index: usize, progress: Progress) -> Result<Option<LeftOut>, Cancelled> {
        let row = &self.rows[index];
        let data = Data::new(self.rows[..index].iter().chain(&self.rows[index + 1..]), self.sites, self.data.priors);
        Ok(Lattice::new(&data, progress)?.map(|others| {
            let mut tails = [0.0; 2];
            for node in &others.nodes {
                let (mean, variance) = data.coefficients(&node.given, Some(row.site)).at(&row.predictors);
                add_tails(&mut tails, node.weight, (row.stress - mean) / (variance + node.given.noise).sqrt());
            }
            LeftOut {
                ln_density: self.lattice.ln_evidence - others.ln_evidence,
                score: score(tails),
                is_approximate: false,
            }
        }))
    }
}
