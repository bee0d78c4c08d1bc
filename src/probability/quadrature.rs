//! Gauss–Legendre quadrature, by the Golub–Welsch eigenvalue method.

use nalgebra::DMatrix;

/// Nodes in rising order, with weights that sum to 1.
pub type Rule = Vec<(f64, f64)>;

/// Averages over the interval from 0 to 1.
pub fn gauss_legendre(count: usize) -> Rule {
    let recurrence = |k: f64| k / (4.0 * k * k - 1.0).sqrt();
    let entry = |i: usize, j: usize| if i.abs_diff(j) == 1 { recurrence(i.max(j) as f64) } else { 0.0 };
    let eigen = DMatrix::from_fn(count, count, entry).symmetric_eigen();
    let node = |i: usize| (0.5 * (eigen.eigenvalues[i] + 1.0), eigen.eigenvectors[(0, i)].powi(2));
    let mut rule: Rule = (0..count).map(node).collect();
    rule.sort_by(|a, b| a.0.total_cmp(&b.0));
    rule
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rule_is_exact_for_polynomials() {
        crate::testing::assert_close(gauss_legendre(4).iter().map(|(x, w)| w * x.powi(7)).sum(), 1.0 / 8.0, 1e-12);
    }
}
