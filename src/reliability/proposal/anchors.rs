//! One centre for each failure region, with a fitted shape where a unit Gaussian there would seldom hit it.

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
pub(super) const SAME_CENTRE: f64 = 0.2;
/// A bent density costs some twenty evaluations of g for each draw.
pub(super) const MOST_BENT: usize = 8;
const MOST_FITS: usize = 256;
pub struct Anchor {
    pub(super) centre: Vec<f64>,
    /// A first guess at the region's probability.
    pub mass: f64,
    /// With the cell that it was fitted in.
    pub(super) shape: Option<(usize, Shape)>,
}

pub struct Anchors<'a> {
    pub(super) limit_state: &'a LimitState,
    pub(super) cells: Cells,
    pub(super) notable: Vec<Anchor>,
    /// Regions too unlikely to sample, kept so that they are not searched twice.
    pub(super) negligible: Vec<Anchor>,
    /// What the guard found.
    guarded_pf: f64,
    /// The rough probability of thin regions that were found, or inferred, beyond those that could be fitted.
    pub unsampled: f64,
    /// Multiplies the limits on effort.
    pub(super) boost: usize,
    fits: usize,
    pub(super) reshapings: usize,
    pub(super) key: Key,
    pub(super) progress: Progress<'a>,
}

pub(super) fn half_space_pf(centre: &[f64]) -> f64 {
    normal::cdf(-norm(centre))
}

pub(super) fn faces(centre: &[f64], u: &[f64]) -> bool {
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
    pub(super) fn remove_reached(&self, limit_state: &LimitState, pf: f64, points: &mut Vec<Vec<f64>>) {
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
    pub(super) fn remove_covered(&self, limit_state: &LimitState, pf: f64, failures: &mut Vec<&[f64]>) {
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

    pub(super) fn known(&self) -> impl Iterator<Item = &Anchor> {
        self.notable.iter().chain(&self.negligible)
    }

    pub(super) fn is_measured(&self) -> bool {
        !self.limit_state.errors().is_empty()
    }

    pub(super) fn next_key(&self) -> Key {
        self.key.number(self.notable.len() + self.negligible.len())
    }

    pub(super) fn shaped(&mut self, centre: &[f64], cell: usize) -> Result<Option<Anchor>, Cancelled> {
        self.fits += 1;
        let may_bend = self.shapes().filter(|shape| shape.is_bent()).count() < MOST_BENT;
        let shape =
            Shape::fit(self.limit_state, self.cells.get(cell), centre, may_bend, self.next_key(), self.progress)?;
        Ok(shape.map(|shape| Anchor { centre: centre.to_vec(), mass: shape.mass, shape: Some((cell, shape)) }))
    }

    /// Adds the region at a point on its edge. A point that a cell gave may turn out to have no failure beside it.
    pub(super) fn add(&mut self, centre: Vec<f64>, from_cell: Option<usize>) -> Result<(), Cancelled> {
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

    pub(super) fn keep(&mut self, anchor: Anchor) {
        // Where a region wraps around the origin, even the nearest half-space holds little of it.
        let is_first = self.notable.is_empty() && anchor.mass > 0.0;
        if is_first || anchor.mass > NEGLIGIBLE * self.pf() { &mut self.notable } else { &mut self.negligible }
            .push(anchor);
    }
}
