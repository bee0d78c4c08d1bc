//! Lateral spread of a gently sloping, liquefied seabed.

use crate::models::seismic::hazard::Earthquake;
use crate::numeric::{Column, LANES};
use crate::probability::normal;

pub const FITTED_MAGNITUDES: [f64; 2] = [6.0, 8.0];
/// km.
const NEAREST: f64 = 0.5;

#[derive(Clone, Copy)]
pub enum Regression {
    Youd2002,
    BartlettYoud1995,
}

#[derive(Clone, Copy)]
pub struct Deposit {
    /// The ground slope in percent.
    pub gradient: f64,
    /// Of the liquefiable layers, in m.
    pub thickness: f64,
    /// Percent.
    pub fines: f64,
    /// The median grain size in mm.
    pub d50: f64,
    pub regression: Regression,
}

impl Deposit {
    /// log₁₀ of the median displacement in m, at magnitude `m` and a horizontal distance in km.
    pub fn log_displacement(self, m: f64, distance: f64) -> f64 {
        let (r, s, t, coarse) =
            (distance.max(NEAREST), self.gradient.log10(), self.thickness.log10(), (100.0 - self.fines).log10());
        match self.regression {
            Regression::Youd2002 => {
                let earthquake = 1.532 * m - 1.406 * (r + 10f64.powf(0.89 * m - 5.64)).log10() - 0.012 * r;
                -16.213 + earthquake + 0.338 * s + 0.540 * t + 3.413 * coarse - 0.795 * (self.d50 + 0.1).log10()
            }
            Regression::BartlettYoud1995 => {
                let earthquake = 1.1782 * m - 0.9275 * r.log10() - 0.0133 * r;
                -15.7870 + earthquake + 0.4293 * s + 0.3483 * t + 4.5270 * coarse - 0.9224 * self.d50
            }
        }
    }

    /// How often a year these earthquakes move the deposit by more than each of the `limits`.
    pub fn rates_above(self, earthquakes: &[Earthquake], limits: &[f64]) -> Vec<f64> {
        let scatter = if let Regression::Youd2002 = self.regression { 0.197 } else { 0.21 };
        let mut totals = vec![0.0; limits.len()];
        for block in earthquakes.chunks(LANES) {
            let [mut rate, mut median, mut chance] = [Column::ZERO; 3];
            for (lane, earthquake) in block.iter().enumerate() {
                (rate[lane], median[lane]) =
                    (earthquake.rate, self.log_displacement(earthquake.magnitude, earthquake.distance));
            }
            for (total, limit) in totals.iter_mut().zip(limits.iter().map(|limit| limit.log10())) {
                chance.set(
                    &median,
                    #[inline(always)]
                    move |median| normal::cdf_in_lane((median - limit) / scatter),
                );
                *total += chance.dot(&rate);
            }
        }
        // The lanes' tail stops falling near 1e-299, so anything there stands for zero.
        totals.into_iter().map(|total| if total < 1e-280 { 0.0 } else { total }).collect()
    }

    /// The inputs that lie outside the case histories.
    pub fn outside_fit(self) -> Vec<&'static str> {
        let tests = [
            ((0.1..=6.0).contains(&self.gradient), "a gradient of 0.1% to 6%"),
            ((1.0..=15.0).contains(&self.thickness), "a liquefiable thickness of 1 to 15 m"),
            (self.fines < 50.0, "a fines content below 50%"),
            (self.d50 < 1.0, "a d50 below 1 mm"),
        ];
        tests.into_iter().filter(|(holds, _)| !holds).map(|(_, range)| range).collect()
    }
}
