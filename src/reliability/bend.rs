//! Bends a flat, thin density so that it follows a curved surface.
//!
//! A point is a foot on the flat surface and a height above it. The foot slides along fixed directions until the
//! guides take the values that they had at the point of contact, and the height is scaled by their slopes there.
//! Slide and scale depend on the foot alone, so the map is one-to-one with a known Jacobian even where the slide fails.

use nalgebra::DMatrix;

use super::LimitState;
use crate::numeric::{Column, LANES, Machine, dot, elementary, norm};

const MOST_GUIDES: usize = 6;
const MOST_ITERATIONS: usize = 7;
const DIFFERENCE: f64 = 1e-6;
/// Points in each standard deviation.
const GRID: f64 = (1 << 22) as f64;
/// A guide whose normal lies nearer than this to the span of the earlier ones says nothing new.
const LEAST_NOVELTY: f64 = 0.05;

#[derive(Debug)]
pub struct Bend {
    guides: Vec<Guide>,
}

#[derive(Debug)]
struct Guide {
    function: LimitState,
    /// Its value, the length of its gradient and its unit normal, at the point of contact.
    level: f64,
    slope: f64,
    normal: Vec<f64>,
    /// The height of the point of contact along the normal.
    base: f64,
    /// The direction that changes this guide's height alone, by one.
    lift: Vec<f64>,
}

/// Where the feet land, and the guides' slopes there by each height, as LU factors.
struct Landing {
    slides: Vec<Column>,
    factors: Vec<Vec<Column>>,
}

/// A block of points before they were bent.
pub struct Straightened {
    pub points: Vec<Column>,
    /// What bending adds to the logarithm of a density over the standard normal one.
    pub ln_ratio: Column,
}

impl Bend {
    /// Along the first independent `functions`, through the point `contact`.
    pub fn new<'f>(functions: impl Iterator<Item = &'f LimitState>, contact: &[f64]) -> Option<Self> {
        let (mut guides, mut basis): (Vec<Guide>, Vec<Vec<f64>>) = (Vec::new(), Vec::new());
        for function in functions {
            let (level, gradient) = function.gradient(contact);
            let slope = norm(&gradient);
            let normal: Vec<f64> = gradient.iter().map(|entry| entry / slope).collect();
            let mut novel = normal.clone();
            for axis in &basis {
                let along = dot(&novel, axis);
                novel.iter_mut().zip(axis).for_each(|(entry, axis)| *entry -= along * axis);
            }
            let novelty = norm(&novel);
            if novelty > LEAST_NOVELTY && guides.len() < MOST_GUIDES {
                basis.push(novel.iter().map(|entry| entry / novelty).collect());
                let base = dot(&normal, contact);
                guides.push(Guide { function: function.clone(), level, slope, normal, base, lift: Vec::new() });
            }
        }
        let normals = DMatrix::from_fn(guides.len(), contact.len(), |i, j| guides[i].normal[j]);
        let lifts = (&normals * normals.transpose()).cholesky()?.solve(&normals);
        guides.iter_mut().zip(lifts.row_iter()).for_each(|(guide, lift)| guide.lift = lift.iter().copied().collect());
        (!guides.is_empty()).then_some(Self { guides })
    }

    /// The rough cost of bending or straightening one point, in simple operations.
    pub fn cost(&self) -> usize {
        5 * (self.guides.len() + 1) * self.guides.iter().map(|guide| guide.function.cost()).sum::<usize>()
    }

    /// Bends the lanes where `mask` is not zero.
    pub fn apply(&self, u: &mut [Column], mask: &Column) {
        let (mut points, mut heights) = self.feet_and_heights(u);
        let landing = self.land(&points);
        landing.divide(&mut heights);
        self.raise(&mut points, &landing.slides);
        self.raise(&mut points, &heights);
        u.iter_mut().zip(&points).for_each(|(u, bent)| u.replace_where(mask, bent));
    }

    pub fn straighten(&self, u: &[Column]) -> Straightened {
        let (mut points, mut heights) = self.feet_and_heights(u);
        let landing = self.land(&points);
        heights.iter_mut().zip(&landing.slides).for_each(|(height, slide)| height.add_scaled(-1.0, slide));
        landing.multiply(&mut heights);
        self.raise(&mut points, &heights);
        let (mut determinant, mut ln_ratio) = (Column::filled(1.0), Column::ZERO);
        (0..heights.len())
            .for_each(|i| determinant.update(&landing.factors[i][i], |product, pivot| product * pivot.abs()));
        elementary::ln(&mut ln_ratio, &determinant);
        for (u, straight) in u.iter().zip(&points) {
            determinant.combine(u, straight, |u, straight| 0.5 * (u - straight) * (u + straight));
            ln_ratio.add_scaled(1.0, &determinant);
        }
        Straightened { points, ln_ratio }
    }

    fn feet_and_heights(&self, u: &[Column]) -> (Vec<Column>, Vec<Column>) {
        let height = |guide: &Guide| {
            let mut height = Column::filled(-guide.base);
            guide.normal.iter().zip(u).for_each(|(&entry, u)| height.add_scaled(entry, u));
            height
        };
        let (heights, mut feet): (Vec<Column>, _) = (self.guides.iter().map(height).collect(), u.to_vec());
        for (guide, height) in self.guides.iter().zip(&heights) {
            feet.iter_mut().zip(&guide.lift).for_each(|(foot, &entry)| foot.add_scaled(-entry, height));
        }
        (feet, heights)
    }

    fn raise(&self, points: &mut [Column], heights: &[Column]) {
        for (guide, height) in self.guides.iter().zip(heights) {
            points.iter_mut().zip(&guide.lift).for_each(|(point, &entry)| point.add_scaled(entry, height));
        }
    }

    /// Newton's method in every lane. A lane where it fails stays flat.
    fn land(&self, feet: &[Column]) -> Landing {
        let (count, space) = (self.guides.len(), &self.guides[0].function.space);
        let mut machines: Vec<Machine> = self.guides.iter().map(|guide| guide.function.machine()).collect();
        let (mut points, mut values) = (feet.to_vec(), Column::zeros(feet.len()));
        let mut misses_at = |feet: &[Column], slides: &[Column]| -> Vec<Column> {
            points.clone_from_slice(feet);
            self.raise(&mut points, slides);
            space.fill(&mut values, &points);
            let miss = |(guide, machine): (&Guide, &mut Machine)| {
                let (mut miss, level, inverse) = (Column::ZERO, guide.level, 1.0 / guide.slope);
                miss.set(machine.run(&values), move |value| (value - level) * inverse);
                miss
            };
            self.guides.iter().zip(&mut machines).map(miss).collect()
        };
        let mut landing = Landing { slides: Column::zeros(count), factors: vec![Column::zeros(count); count] };
        // Drawing and weighing compute a foot with different rounding errors, which Newton's method can magnify without
        // limit. So it starts from a grid, where both agree exactly, and only one last step goes to the true foot.
        let (mut rounded, mut last_step) = (feet.to_vec(), Column::ZERO);
        rounded.iter_mut().for_each(|foot| foot.update(&last_step, |foot, _| (foot * GRID).round_ties_even() / GRID));
        for _ in 0..MOST_ITERATIONS {
            let mut steps = misses_at(&rounded, &landing.slides);
            for j in 0..count {
                let mut nudged = landing.slides.clone();
                nudged[j].update(&last_step, |slide, _| slide + DIFFERENCE);
                for (i, miss) in misses_at(&rounded, &nudged).iter().enumerate() {
                    landing.factors[i][j].combine(miss, &steps[i], |nudged, miss| (nudged - miss) / DIFFERENCE);
                }
            }
            landing.factorise();
            landing.divide(&mut steps);
            last_step.fill(0.0);
            for (slide, step) in landing.slides.iter_mut().zip(&steps) {
                slide.update(step, |slide, step| slide - step.clamp(-2.0, 2.0));
                last_step.update(step, |sum, step| sum + step.abs());
            }
            if last_step.count(|step| step < 1e-8) == LANES {
                break;
            }
        }
        let mut steps = misses_at(feet, &landing.slides);
        landing.divide(&mut steps);
        landing.slides.iter_mut().zip(&steps).for_each(|(slide, step)| slide.add_scaled(-1.0, step));
        steps.iter().for_each(|step| last_step.update(step, |sum, step| sum + step.abs()));
        landing.flatten_failures(&last_step);
        landing
    }
}

impl Landing {
    /// Without pivoting, since the slopes are the identity at the point of contact.
    fn factorise(&mut self) {
        let mut product = Column::ZERO;
        for k in 0..self.factors.len() {
            let (upper, lower) = self.factors.split_at_mut(k + 1);
            for row in lower {
                row[k].update(&upper[k][k], |entry, pivot| entry / pivot);
                for j in k + 1..row.len() {
                    product.combine(&row[k], &upper[k][j], |a, b| a * b);
                    row[j].add_scaled(-1.0, &product);
                }
            }
        }
    }

    fn flatten_failures(&mut self, last_step: &Column) {
        let (count, mut has_failed) = (self.slides.len(), Column::ZERO);
        has_failed.set(last_step, |step| if step < 1e-3 { 0.0 } else { 1.0 });
        for i in 0..count {
            has_failed.update(
                &self.factors[i][i],
                |failed, pivot| if (1e-3..1e3).contains(&pivot.abs()) { failed } else { 1.0 },
            );
        }
        for i in 0..count {
            self.slides[i].replace_where(&has_failed, &Column::ZERO);
            (0..count).for_each(|j| {
                self.factors[i][j].replace_where(&has_failed, &Column::filled(f64::from(u8::from(i == j))))
            });
        }
    }

    fn add_entry_times(&self, vector: &mut [Column], sign: f64, i: usize, j: usize) {
        let mut product = Column::ZERO;
        product.combine(&self.factors[i][j], &vector[j], |a, b| a * b);
        vector[i].add_scaled(sign, &product);
    }

    fn divide(&self, vector: &mut [Column]) {
        let count = vector.len();
        (0..count).for_each(|i| (0..i).for_each(|j| self.add_entry_times(vector, -1.0, i, j)));
        for i in (0..count).rev() {
            (i + 1..count).for_each(|j| self.add_entry_times(vector, -1.0, i, j));
            vector[i].update(&self.factors[i][i], |entry, pivot| entry / pivot);
        }
    }

    fn multiply(&self, vector: &mut [Column]) {
        let count = vector.len();
        for i in 0..count {
            vector[i].update(&self.factors[i][i], |entry, pivot| entry * pivot);
            (i + 1..count).for_each(|j| self.add_entry_times(vector, 1.0, i, j));
        }
        (0..count).rev().for_each(|i| (0..i).for_each(|j| self.add_entry_times(vector, 1.0, i, j)));
    }
}
