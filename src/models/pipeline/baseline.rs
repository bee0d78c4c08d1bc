//! The failure rate that an exposure with few or no failures supports.

use crate::probability::{Distribution, normal};

/// Failures per unit of exposure: χ²⁻¹(confidence; 2·failures + 2)/(2·exposure).
pub fn rate(failures: f64, exposure: f64, confidence: f64) -> f64 {
    Distribution::gamma(failures + 1.0, 1.0).at(normal::quantile(confidence)) / exposure
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn rates_match_the_chi_squared_table() {
        assert_close(rate(0.0, 1000.0, 0.5), 2f64.ln() / 1000.0, 1e-9);
        assert_close(rate(2.0, 1.0, 0.95), 12.5916 / 2.0, 1e-5);
    }
}
