//! One centre for each failure region: its design point, or failing that the middle of its known failures.

use crate::numeric::{distance, dot, norm};
use crate::probability::normal;
use crate::reliability::design_points::DesignPoints;
use crate::reliability::{Cancelled, LimitState, Progress};

/// A region is left to the wide Gaussian when even a half-space there would add less than this share.
const NEGLIGIBLE: f64 = 1e-5;
/// A failure is covered when its weight is within e³ of the weight at the centre.
const COVER_SLACK: f64 = 3.0;

pub struct Anchors {
    centres: Vec<Vec<f64>>,
    /// Centres of regions too unlikely to sample, kept so that they are not searched twice.
    negligible: Vec<Vec<f64>>,
    least_pf: f64,
}

fn half_space_pf(centre: &[f64]) -> f64 {
    normal::cdf(-norm(centre))
}

fn covers(centre: &[f64], u: &[f64]) -> bool {
    dot(centre, u) >= dot(centre, centre) - COVER_SLACK
}

impl Anchors {
    pub fn new(points: &DesignPoints, rough_pf: Option<f64>) -> Self {
        let mut anchors =
            Self { centres: Vec::new(), negligible: Vec::new(), least_pf: NEGLIGIBLE * rough_pf.unwrap_or(0.0) };
        let outward = points.all().iter().filter(|point| point.beta > 0.0).map(|point| &point.u);
        outward.chain(&points.leads).for_each(|centre| anchors.add(centre.clone()));
        anchors
    }

    fn add(&mut self, mut centre: Vec<f64>) {
        // Exact zeros cost nothing to weigh.
        centre.iter_mut().filter(|x| x.abs() < 1e-4).for_each(|x| *x = 0.0);
        if !self.centres.iter().any(|known| distance(known, &centre) < 0.2) {
            let is_notable = half_space_pf(&centre) > self.least_pf || self.centres.is_empty();
            if is_notable { &mut self.centres } else { &mut self.negligible }.push(centre);
        }
    }

    pub fn len(&self) -> usize {
        self.centres.len()
    }

    pub fn likeliest(&self) -> Option<f64> {
        self.centres.iter().map(|centre| half_space_pf(centre)).reduce(f64::max)
    }

    /// Each centre with a first guess at its share, of which a tenth is spread evenly in case the guess is wrong.
    pub fn shares(&self) -> impl Iterator<Item = (f64, &[f64])> {
        let total: f64 = self.centres.iter().map(|centre| half_space_pf(centre)).sum();
        let share = move |centre: &[f64]| 0.9 * half_space_pf(centre) / total + 0.1 / self.len() as f64;
        self.centres.iter().map(move |centre| (share(centre), &centre[..]))
    }

    /// Adds up to `most` centres, until each of these failing points is covered.
    pub fn cover(
        &mut self,
        limit_state: &LimitState,
        points: &mut DesignPoints,
        failures: &[Vec<f64>],
        most: usize,
        progress: Progress,
    ) -> Result<(), Cancelled> {
        let mut bare: Vec<&[f64]> = failures.iter().map(Vec::as_slice).collect();
        bare.retain(|u| !self.centres.iter().chain(&self.negligible).any(|centre| covers(centre, u)));
        bare.sort_by(|a, b| dot(b, b).total_cmp(&dot(a, a)));
        for _ in 0..most {
            progress.check()?;
            let Some(&nearest) = bare.last() else { break };
            let found = points.search_from(limit_state, nearest.to_vec());
            points.note_failure(nearest);
            let found = found.ok().filter(|point| point.beta > 0.0).map(|point| point.u);
            let centre = match found {
                Some(point) if covers(&point, nearest) => point,
                elsewhere => {
                    elsewhere.into_iter().for_each(|point| self.add(point));
                    cluster_centre(nearest, &bare)
                }
            };
            bare.pop();
            bare.retain(|u| !covers(&centre, u));
            self.add(centre);
        }
        Ok(())
    }
}

/// The mean of the failures that lie in `seed`'s direction, found by mean shift.
fn cluster_centre(seed: &[f64], failures: &[&[f64]]) -> Vec<f64> {
    // James–Stein shrinkage: with many variables most of a point's length is noise.
    let signal = |mean: &[f64], count: f64| 1.0 - (mean.len() as f64 - 1.0) / (count * dot(mean, mean));
    let (mut mean, mut count) = (seed.to_vec(), 1.0);
    for _ in 0..4 {
        let reach = 0.7 * signal(&mean, count).max(0.2) * dot(&mean, &mean);
        let members: Vec<&&[f64]> = failures.iter().filter(|u| dot(u, &mean) >= reach).collect();
        if members.is_empty() {
            break;
        }
        count = members.len() as f64;
        mean = (0..seed.len()).map(|i| members.iter().map(|u| u[i]).sum::<f64>() / count).collect();
    }
    let shrink = signal(&mean, count).max(0.0);
    mean.iter().map(|x| x * shrink).collect()
}
