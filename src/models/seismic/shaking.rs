//! A site's hazard curve: how often each peak acceleration is exceeded.

use crate::numeric::linspace;

/// The step in ln PGA of a computed curve; linear interpolation on it is good to about 0.2%.
const TABLE_STEP: f64 = 0.06;
const INTEGRATION_STEP: f64 = 0.02;
/// In g. Outside it shaking either harms nothing or does not happen.
const PGA_RANGE: [f64; 2] = [1e-3, 15.0];

/// Log-log linear between its rows. The last is the greatest credible shaking, and carries its whole rate.
#[derive(Clone)]
pub struct Shaking {
    /// ln PGA, rising, with ln of its yearly rate, falling.
    rows: Vec<[f64; 2]>,
}

impl Shaking {
    /// Each row is a PGA and its yearly rate, in rising order of PGA.
    pub fn from_rows(rows: impl Iterator<Item = (f64, f64)>) -> Self {
        Self { rows: rows.map(|(pga, rate)| [pga.ln(), rate.max(f64::MIN_POSITIVE).ln()]).collect() }
    }

    /// The accelerations at which a computed curve is tabulated.
    pub fn levels() -> impl Iterator<Item = f64> {
        let [low, high] = PGA_RANGE.map(f64::ln);
        linspace(low, high, ((high - low) / TABLE_STEP) as usize).map(f64::exp)
    }

    /// The PGA with this return period; none outside the curve.
    pub fn pga(&self, return_period: f64) -> Option<f64> {
        let wanted = -return_period.ln();
        let next = self.rows.iter().position(|[_, rate]| *rate <= wanted + 1e-9)?;
        let [x1, y1] = self.rows[next];
        if y1 >= wanted - 1e-9 {
            return Some(x1.exp());
        }
        let [x0, y0] = self.rows[next.checked_sub(1)?];
        Some((x0 + (x1 - x0) * (wanted - y0) / (y1 - y0)).exp())
    }

    /// The yearly rate of reaching `pga`. Shaking below the first row is left out.
    pub fn rate(&self, pga: f64) -> f64 {
        match self.rows.iter().position(|[own, _]| *own >= pga.ln() - 1e-12) {
            None => 0.0,
            Some(0) => self.rows[0][1].exp(),
            Some(next) => {
                let ([x0, y0], [x1, y1]) = (self.rows[next - 1], self.rows[next]);
                (y0 + (y1 - y0) * (pga.ln() - x0) / (x1 - x0)).exp()
            }
        }
    }

    /// The yearly rate of an event that has this `chance` at each PGA.
    pub fn rate_of(&self, mut chance: impl FnMut(f64) -> f64) -> f64 {
        let mut total = 0.0;
        for pair in self.rows.windows(2) {
            let [[x0, y0], [x1, y1]] = [pair[0], pair[1]];
            if y0.exp() < 1e-9 * total {
                return total;
            }
            // Steps are short in the rate too, so that the middle of each speaks for all of it.
            let steps = ((x1 - x0) / INTEGRATION_STEP).max((y0 - y1).min(5.0) / 0.1).ceil().max(1.0);
            let rate = |step: f64| (y0 + (y1 - y0) * step / steps).exp();
            let part =
                |step: f64| (rate(step) - rate(step + 1.0)) * chance((x0 + (x1 - x0) * (step + 0.5) / steps).exp());
            total += (0..steps as usize).map(|step| step as f64).map(part).sum::<f64>();
        }
        total + self.rows.last().map_or(0.0, |[pga, rate]| rate.exp() * chance(pga.exp()))
    }

    /// The curve carried on below its first row at its first slope, to show what leaving that out costs.
    pub fn extended_down(&self) -> Self {
        const TYPICAL_SLOPE: f64 = 3.0;
        let [x0, y0] = self.rows[0];
        let slope = self.rows.get(1).map_or(TYPICAL_SLOPE, |[x1, y1]| ((y0 - y1) / (x1 - x0)).min(TYPICAL_SLOPE));
        Self { rows: [[x0 - 1.0, y0 + slope]].into_iter().chain(self.rows.iter().copied()).collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn a_power_law_integrates_to_its_closed_form() {
        // The rate is 1e-4/a², so ∫ a |dλ| from 0.1 to 1 is 2e-4 (10 − 1), and the last row adds 1e-4.
        let shaking = Shaking::from_rows([(0.1, 1e-2), (1.0, 1e-4)].into_iter());
        assert_close(shaking.rate_of(|pga| pga), 1.9e-3, 1e-3);
        assert_close(shaking.pga(2500.0).unwrap(), 0.5, 1e-12);
        assert_close(shaking.rate(0.5), 4e-4, 1e-12);
        assert_eq!((shaking.pga(50.0), shaking.pga(2e4), shaking.rate(1.1)), (None, None, 0.0));
    }
}
