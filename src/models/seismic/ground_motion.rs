//! Peak ground acceleration, in g, by Sadigh et al. (1997) and Youngs et al. (1997).

#[derive(Clone, Copy)]
pub enum GroundMotion {
    /// Shallow crustal earthquakes, on rock.
    Sadigh { is_reverse: bool },
    /// Subduction earthquakes; `focal_depth` is in km.
    Youngs { is_intraslab: bool, on_soil: bool, focal_depth: f64 },
}

impl GroundMotion {
    /// The magnitudes where the median or the scatter changes its form.
    pub const KINKS: [f64; 3] = [6.5, (1.39 - 0.38) / 0.14, 8.0];

    /// ln of the median at magnitude `m` and `r` km from the rupture.
    pub fn ln_median(self, m: f64, r: f64) -> f64 {
        match self {
            Self::Sadigh { is_reverse } => {
                let strike_slip = if m <= 6.5 {
                    -0.624 + 1.0 * m - 2.1 * (r + (1.29649 + 0.250 * m).exp()).ln()
                } else {
                    -1.274 + 1.1 * m - 2.1 * (r + (-0.48451 + 0.524 * m).exp()).ln()
                };
                strike_slip + if is_reverse { 1.2f64.ln() } else { 0.0 }
            }
            Self::Youngs { is_intraslab, on_soil, focal_depth: h } => {
                let z = f64::from(u8::from(is_intraslab));
                if on_soil {
                    -0.6687 + 1.438 * m - 2.329 * (r + 1.097 * (0.617 * m).exp()).ln() + 0.00648 * h + 0.3643 * z
                } else {
                    0.2418 + 1.414 * m - 2.552 * (r + 1.7818 * (0.554 * m).exp()).ln() + 0.00607 * h + 0.3846 * z
                }
            }
        }
    }

    /// The standard deviation of ln PGA.
    pub fn scatter(self, m: f64) -> f64 {
        match self {
            Self::Sadigh { .. } => (1.39 - 0.14 * m).max(0.38),
            Self::Youngs { .. } => 1.45 - 0.1 * m.min(8.0),
        }
    }

    /// The magnitudes, and the greatest distance in km, that the equation was fitted to.
    pub fn validity(self) -> ([f64; 2], f64) {
        match self {
            Self::Sadigh { .. } => ([4.0, 8.0], 100.0),
            Self::Youngs { .. } => ([5.0, 8.2], 500.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn medians_match_independently_computed_values() {
        assert_close(GroundMotion::Sadigh { is_reverse: false }.ln_median(6.0, 10.0).exp(), 0.223793, 1e-5);
        for (on_soil, wanted) in [(false, 0.089455), (true, 0.146644)] {
            assert_close(
                GroundMotion::Youngs { is_intraslab: false, on_soil, focal_depth: 20.0 }.ln_median(8.0, 100.0).exp(),
                wanted,
                1e-5,
            );
        }
    }
}
