//! Follows failing points and other leads to the regions that they belong to.

use std::collections::BTreeSet;

use super::anchors::{Anchor, Anchors, MOST_BENT, SAME_CENTRE, faces, half_space_pf};
use super::probes::Probed;
use crate::numeric::{distance, dot};
use crate::probability::{Key, normal};
use crate::reliability::Cancelled;
use crate::reliability::design_points::DesignPoints;
use crate::reliability::region::{Shape, filled_share};

const STARTS_IN_BATCH: usize = 12;
const MOST_BATCHES: usize = 4;
/// Failures that may be tried as the centre of a shape, when they lead to no region that covers them.
const MOST_RESHAPINGS: usize = 6;

impl Anchors<'_> {
    /// A thin region may be one of many in its cell, as where the formula is periodic, and no draw would hit the
    /// others. So such a cell is searched from scattered starts, until they lead to nothing new.
    pub fn search_thin_cells(&mut self) -> Result<(), Cancelled> {
        let thin = self.notable.iter().filter_map(|anchor| anchor.shape.as_ref()).filter(|(_, shape)| shape.is_thin());
        let cells: BTreeSet<usize> = thin.map(|(cell, _)| *cell).take(MOST_BENT).collect();
        for cell in cells {
            let batches = MOST_BATCHES * self.boost;
            for batch in 0..batches {
                let found = self.search_scattered(cell, self.key.purpose("starts").number(batch))?;
                if found < 1e-3 * self.pf() {
                    break;
                }
                if batch + 1 == batches {
                    // The last finds stand for many more.
                    self.unsampled += 100.0 * found;
                }
            }
        }
        Ok(())
    }

    /// Searches a cell from one batch of starts, and gives the probability of the regions that are new.
    fn search_scattered(&mut self, cell: usize, key: Key) -> Result<f64, Cancelled> {
        let start = |index: usize| {
            (0..self.limit_state.dimension())
                .map(move |i| 1.5 * normal::quantile(key.number(index).number(i).uniform()))
        };
        let mut bare: Vec<Vec<f64>> = (0..STARTS_IN_BATCH)
            .filter_map(|index| Some(self.cells.get(cell).settle(start(index).collect())?.0))
            .collect();
        let (known, unsampled, pf) = (self.notable.len(), self.unsampled, self.pf());
        self.known().for_each(|anchor| anchor.remove_reached(self.limit_state, pf, &mut bare));
        while let Some(inside) = bare.last().cloned() {
            // Sliding can hop from one thin sheet to the next, and leave this one unsampled.
            for point in self.cells.get(cell).slide(inside.clone()).into_iter().chain([inside.clone()]) {
                if bare.last() == Some(&inside) {
                    let counts = self.counts();
                    self.add(point, Some(cell))?;
                    self.added_since(counts).for_each(|anchor| anchor.remove_reached(self.limit_state, pf, &mut bare));
                }
            }
            bare.retain(|point| *point != inside);
        }
        Ok(self.notable[known..].iter().map(|anchor| anchor.mass).sum::<f64>() + (self.unsampled - unsampled))
    }

    /// The failures that no known region accounts for, the nearest last.
    fn uncovered<'f>(&self, failures: &'f [Vec<f64>]) -> Vec<&'f [f64]> {
        let (mut bare, pf): (Vec<&[f64]>, _) = (failures.iter().map(Vec::as_slice).collect(), self.pf());
        self.known().for_each(|anchor| anchor.remove_covered(self.limit_state, pf, &mut bare));
        bare.sort_by(|a, b| dot(b, b).total_cmp(&dot(a, a)));
        bare
    }

    /// Adds the region that a search from `start` ends in.
    fn search_from(&mut self, points: &mut DesignPoints, start: &[f64]) -> Result<(), Cancelled> {
        let by_form = (!self.is_measured()).then(|| points.search_from(self.limit_state, start.to_vec()).ok());
        let found = by_form.flatten().filter(|point| point.beta > 0.0);
        // FORM stalls at a jump or a corner, where the cell's own conditions still lead the way.
        let in_cell = || {
            let cell = self.cells.get(self.cells.around(start));
            cell.slide(cell.settle(start.to_vec())?.0).filter(|point| point != start)
        };
        found.map(|point| point.u).or_else(in_cell).map_or(Ok(()), |point| self.add(point, None))
    }

    /// Searches from up to `most` of these failures, until each is covered. `fallback` gives a centre for one that
    /// leads to no region of its own, from it and the others that are still bare.
    fn cover_with(
        &mut self,
        points: &mut DesignPoints,
        failures: &[Vec<f64>],
        most: usize,
        fallback: impl Fn(&Self, &[f64], &[&[f64]]) -> Option<Vec<f64>>,
    ) -> Result<(), Cancelled> {
        let mut bare = self.uncovered(failures);
        for _ in 0..most {
            let Some(&nearest) = bare.last() else { break };
            let is_bare = |bare: &[&[f64]]| bare.last().is_some_and(|last| std::ptr::eq(*last, nearest));
            let counts = self.counts();
            self.search_from(points, nearest)?;
            points.note_failure(nearest);
            self.remove_covered_since(counts, &mut bare);
            if is_bare(&bare) && self.shapes().any(Shape::is_thin) && self.reshapings < MOST_RESHAPINGS {
                // Another stretch of a thin sheet, perhaps.
                self.reshapings += 1;
                let counts = self.counts();
                self.shaped(nearest, self.cells.around(nearest))?.into_iter().for_each(|anchor| self.keep(anchor));
                self.remove_covered_since(counts, &mut bare);
            }
            if is_bare(&bare) {
                let centre = fallback(self, nearest, &bare);
                bare.pop();
                if let Some(centre) = centre {
                    bare.retain(|u| !faces(&centre, u));
                    if !self.known().any(|known| distance(&known.centre, &centre) < SAME_CENTRE) {
                        // The middle of some failures lies well inside the half-space that would have their probability.
                        let most = if self.pf() > 0.0 { self.pf() } else { 1.0 };
                        let is_thin = self.shapes().any(Shape::is_thin);
                        let filled = if is_thin {
                            filled_share(self.limit_state, &centre, self.next_key()).max(1e-9)
                        } else {
                            1.0
                        };
                        let mass = (filled * half_space_pf(&centre)).min(most);
                        self.keep(Anchor { mass, centre, shape: None });
                    }
                }
            }
        }
        Ok(())
    }

    fn counts(&self) -> [usize; 2] {
        [self.notable.len(), self.negligible.len()]
    }

    fn added_since(&self, [notable, negligible]: [usize; 2]) -> impl Iterator<Item = &Anchor> {
        self.notable[notable..].iter().chain(&self.negligible[negligible..])
    }

    fn remove_covered_since(&self, counts: [usize; 2], bare: &mut Vec<&[f64]>) {
        self.added_since(counts).for_each(|anchor| anchor.remove_covered(self.limit_state, self.pf(), bare));
    }

    /// Covers sampled failures, by up to `most` searches.
    pub fn cover(&mut self, points: &mut DesignPoints, failures: &[Vec<f64>], most: usize) -> Result<(), Cancelled> {
        self.cover_with(points, failures, most, |_, seed, bare| Some(cluster_centre(seed, bare)))
    }

    /// Follows every lead, however many there are: each may be one of many alike regions.
    pub fn follow(&mut self, points: &mut DesignPoints, probed: &Probed) -> Result<(), Cancelled> {
        for start in self.uncovered(&probed.promising).into_iter().rev() {
            self.progress.check()?;
            self.search_from(points, start)?;
        }
        let itself =
            |anchors: &Self, u: &[f64], _: &[&[f64]]| (half_space_pf(u) > 1e-3 * anchors.pf()).then(|| u.to_vec());
        self.cover_with(points, &probed.failures, probed.failures.len(), itself)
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
