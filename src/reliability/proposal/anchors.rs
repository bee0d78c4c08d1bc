//! One centre for each failure region, with a fitted shape where a unit Gaussian there would seldom hit it.

use std::collections::BTreeSet;

use super::probes::Probed;
use crate::numeric::{Column, distance, dot, norm};
use crate::probability::{Key, normal};
use crate::reliability::design_points::DesignPoints;
use crate::reliability::gaussian::Gaussian;
use crate::reliability::mixture::Mixture;
use crate::reliability::region::{Cells, Outline, Shape, filled_share};
use crate::reliability::{Cancelled, LimitState, Progress, fails};

/// A region is left to the wide Gaussian when it would add less than this share.
const NEGLIGIBLE: f64 = 1e-5;
/// A failure is covered when its weight is within e³ of the weight at the centre.
const COVER_SLACK: f64 = 3.0;
/// A shape covers a failure whose weight is within this factor of the probability.
const SHAPED_COVER_FACTOR: f64 = 100.0;
/// A region gets a shape when it fills less than this share of the half-space beyond its centre.
const THINLY_FILLED: f64 = 0.05;
const SAME_CENTRE: f64 = 0.2;
/// A bent density costs some twenty evaluations of g for each draw.
const MOST_BENT: usize = 8;
const MOST_FITS: usize = 256;
const STARTS_IN_BATCH: usize = 12;
const MOST_BATCHES: usize = 4;
/// Failures that may be tried as the centre of a shape, when they lead to no region that covers them.
const MOST_RESHAPINGS: usize = 6;

pub struct Anchor {
    centre: Vec<f64>,
    /// A first guess at the region's probability.
    pub mass: f64,
    /// With the cell that it was fitted in.
    shape: Option<(usize, Shape)>,
}

pub struct Anchors<'a> {
    limit_state: &'a LimitState,
    cells: Cells,
    notable: Vec<Anchor>,
    /// Regions too unlikely to sample, kept so that they are not searched twice.
    negligible: Vec<Anchor>,
    /// What the guard found.
    guarded_pf: f64,
    /// The rough probability of thin regions that were found, or inferred, beyond those that could be fitted.
    pub unsampled: f64,
    /// Multiplies the limits on effort.
    boost: usize,
    fits: usize,
    reshapings: usize,
    key: Key,
    progress: Progress<'a>,
}

fn half_space_pf(centre: &[f64]) -> f64 {
    normal::cdf(-norm(centre))
}

fn faces(centre: &[f64], u: &[f64]) -> bool {
    dot(centre, u) >= dot(centre, centre) - COVER_SLACK
}

impl Anchor {
    /// The Gaussians that serve this region, with shares that sum to 1, the closest fit first.
    pub fn parts(&self) -> Vec<(f64, Gaussian)> {
        let unit = Gaussian::unit(self.centre.clone());
        match &self.shape {
            Some((_, shape)) => vec![(0.7, shape.tight.clone()), (0.25, shape.loose.clone()), (0.05, unit)],
            None => vec![(1.0, unit)],
        }
    }

    /// Leaves the points, at most a block of them, that its shape does not draw near often enough, whether or not they
    /// fail. `pf` is that of all regions.
    fn remove_reached(&self, limit_state: &LimitState, pf: f64, points: &mut Vec<Vec<f64>>) {
        if self.shape.is_some() && !points.is_empty() {
            let (mut weights, block) = (Column::ZERO, Column::block(points, self.centre.len()));
            Mixture::new(self.parts(), self.mass.max(0.1 * pf)).weigh(
                &mut weights,
                points.len(),
                &block,
                &mut block.clone(),
            );
            for error in limit_state.errors().iter().map(|error| limit_state.beside(error.clone())) {
                weights.update(error.evaluator().run(&block), |weight, error| weight * (-0.5 * error * error).exp());
            }
            let mut weights = weights.iter();
            points.retain(|_| weights.next().is_some_and(|weight| *weight > SHAPED_COVER_FACTOR));
        }
    }

    /// Leaves the failures that this region does not account for. `pf` is that of all regions.
    fn remove_covered(&self, limit_state: &LimitState, pf: f64, failures: &mut Vec<&[f64]>) {
        if self.shape.is_none() {
            return failures.retain(|u| !faces(&self.centre, u));
        }
        let mut weights =
            Mixture::new(self.parts(), self.mass.max(0.1 * pf)).weights_at(limit_state, failures).into_iter();
        failures.retain(|_| weights.next().is_some_and(|weight| weight > SHAPED_COVER_FACTOR));
    }
}

impl<'a> Anchors<'a> {
    /// The regions that the formula's branches and the design points show. `guarded_pf` may be zero.
    pub fn new(
        limit_state: &'a LimitState,
        points: &DesignPoints,
        guarded_pf: f64,
        boost: usize,
        key: Key,
        progress: Progress<'a>,
    ) -> Result<Self, Cancelled> {
        let reach = (4.0 - normal::quantile(guarded_pf)).clamp(8.0, 37.0);
        let (cells, notable, negligible) = (Cells::of(limit_state, reach), Vec::new(), Vec::new());
        let mut anchors = Self {
            limit_state,
            cells,
            notable,
            negligible,
            guarded_pf,
            unsampled: 0.0,
            boost,
            fits: 0,
            reshapings: 0,
            key,
            progress,
        };
        for (cell, point) in anchors.cells.likeliest_points(progress)? {
            anchors.add(point, Some(cell))?;
        }
        let outward = points.all().iter().filter(|point| point.beta > 0.0).map(|point| &point.u);
        for centre in outward.chain(&points.leads) {
            anchors.add(centre.clone(), None)?;
        }
        Ok(anchors)
    }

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

    /// A rough probability of all that has been found.
    pub fn pf(&self) -> f64 {
        let sized = self.notable.iter().map(|anchor| anchor.mass).fold(0.0, f64::max);
        sized.max(self.guarded_pf)
    }

    /// A probability that one of the regions has by itself, and that the whole must therefore have.
    pub fn least_pf(&self) -> f64 {
        self.shapes().map(Shape::least_mass).fold(0.0, f64::max)
    }

    pub fn shapes(&self) -> impl Iterator<Item = &Shape> {
        self.notable.iter().filter_map(|anchor| Some(&anchor.shape.as_ref()?.1))
    }

    pub fn all(&self) -> &[Anchor] {
        &self.notable
    }

    /// Each region with a first guess at its share, of which a tenth is spread evenly in case the guess is wrong.
    pub fn shares(&self) -> impl Iterator<Item = (f64, &Anchor)> {
        let total: f64 = self.notable.iter().map(|anchor| anchor.mass).sum();
        self.notable.iter().map(move |anchor| (0.9 * anchor.mass / total + 0.1 / self.notable.len() as f64, anchor))
    }

    fn known(&self) -> impl Iterator<Item = &Anchor> {
        self.notable.iter().chain(&self.negligible)
    }

    fn is_measured(&self) -> bool {
        !self.limit_state.errors().is_empty()
    }

    fn next_key(&self) -> Key {
        self.key.number(self.notable.len() + self.negligible.len())
    }

    fn shaped(&mut self, centre: &[f64], cell: usize) -> Result<Option<Anchor>, Cancelled> {
        self.fits += 1;
        let may_bend = self.shapes().filter(|shape| shape.is_bent()).count() < MOST_BENT;
        let shape =
            Shape::fit(self.limit_state, self.cells.get(cell), centre, may_bend, self.next_key(), self.progress)?;
        Ok(shape.map(|shape| Anchor { centre: centre.to_vec(), mass: shape.mass, shape: Some((cell, shape)) }))
    }

    /// Adds the region at a point on its edge. A point that a cell gave may turn out to have no failure beside it.
    fn add(&mut self, centre: Vec<f64>, from_cell: Option<usize>) -> Result<(), Cancelled> {
        self.progress.check()?;
        let near: Vec<&Anchor> = self.known().filter(|known| distance(&known.centre, &centre) < SAME_CENTRE).collect();
        if near.iter().any(|known| known.shape.is_none()) {
            return Ok(());
        }
        let mut anchor = Anchor { mass: half_space_pf(&centre), centre, shape: None };
        if anchor.mass > NEGLIGIBLE * self.pf() {
            let filled = filled_share(self.limit_state, &anchor.centre, self.next_key());
            if filled < THINLY_FILLED || self.is_measured() {
                let cell = from_cell.unwrap_or_else(|| self.cells.around(&anchor.centre));
                let (mut bare, pf) = (vec![anchor.centre.clone()], self.pf());
                let of_cell = near.iter().filter(|known| known.shape.as_ref().is_some_and(|(own, _)| *own == cell));
                of_cell.for_each(|known| known.remove_reached(self.limit_state, pf, &mut bare));
                if bare.is_empty() {
                    return Ok(());
                }
                let Some(sized) = self.sized(anchor, cell, filled, from_cell.is_none())? else { return Ok(()) };
                anchor = sized;
            }
        }
        self.keep(anchor);
        Ok(())
    }

    /// The anchor of a thinly `filled` region, with a shape if one can be had. None if no draw would ever hit it.
    fn sized(&mut self, plain: Anchor, cell: usize, filled: f64, is_real: bool) -> Result<Option<Anchor>, Cancelled> {
        let may_fit = self.fits < MOST_FITS * self.boost.isqrt();
        let shaped = if may_fit { self.shaped(&plain.centre, cell)? } else { None };
        let shape = shaped.as_ref().and_then(|anchor| anchor.shape.as_ref()).map(|(_, shape)| shape);
        // A wide region with one curved wall is fitted better by refitting to its draws.
        if let Some(wide) = shape.filter(|shape| {
            !(shape.is_efficient() || shape.is_thin())
                && self.cells.get(cell).conditions.len() == 1
                && !self.is_measured()
        }) {
            return Ok(Some(Anchor { mass: wide.mass, ..plain }));
        }
        if shape.is_some_and(|shape| !shape.is_poor()) {
            return Ok(shaped);
        }
        let outline = Outline::of(self.cells.get(cell), &plain.centre)
            .filter(|outline| !may_fit || fails(self.limit_state.value(&outline.middle)));
        let flat = outline.map(|outline| outline.mass.min(plain.mass));
        if let Some(mass) = flat.filter(|&mass| filled == 0.0 && mass < 1e-3 * plain.mass) {
            self.unsampled += mass;
            return Ok(shaped);
        }
        let mass = flat.filter(|_| !may_fit).unwrap_or(plain.mass * filled.max(1e-3));
        Ok(shaped.or((is_real || filled > 0.0 || flat.is_some()).then_some(Anchor { mass, ..plain })))
    }

    fn keep(&mut self, anchor: Anchor) {
        // Where a region wraps around the origin, even the nearest half-space holds little of it.
        let is_first = self.notable.is_empty() && anchor.mass > 0.0;
        if is_first || anchor.mass > NEGLIGIBLE * self.pf() { &mut self.notable } else { &mut self.negligible }
            .push(anchor);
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
