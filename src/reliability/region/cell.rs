//! The failing set as a union of cells, each bounded by smooth conditions, and the likeliest point of each.

use super::polytope::{self, Plane};
use crate::numeric::{distance, dot, norm};
use crate::reliability::design_points::direction;
use crate::reliability::{Cancelled, LimitState, Progress, form};

const MOST_CELLS: usize = 1024;
/// The work of finding a corner grows as the fourth power of its planes.
const MOST_CONDITIONS: usize = 64;
const MOST_SETTLING_STEPS: usize = 60;
const MOST_SLIDES: usize = 30;
/// The rest are in standard deviations. A longer step would land where bounded variables are flat.
const LONGEST_STEP: f64 = 3.0;
const ON_SURFACE: f64 = 1e-10;
const ARRIVED: f64 = 0.01;
const FARTHEST: f64 = 40.0;
/// A measurement sharper than this is kept to like a wall, since any step off its surface would cost too much.
const SHARP: f64 = 0.05;

/// The points where all of its conditions are at or below zero.
pub struct Cell {
    pub conditions: Vec<LimitState>,
    /// The standardised errors of measurements, whose likelihood weighs its points.
    pub errors: Vec<LimitState>,
}

pub struct Cells {
    /// The last is the whole limit state, with its branches, for points that lie in no other.
    cells: Vec<Cell>,
}

impl Cells {
    /// Branches that are taken only beyond `reach` standard deviations are left out.
    pub fn of(limit_state: &LimitState, reach: f64) -> Self {
        let (program, space) = (limit_state.event(), &limit_state.space);
        let (ranges, medians) = (space.ranges(reach), space.medians());
        let mut cases = program.cases(&ranges, &medians, MOST_CELLS);
        for stepped in (0..3).map_while(|depth| program.stepped(&ranges, &medians, depth)) {
            cases.extend(stepped.cases(&ranges, &medians, MOST_CELLS / 16));
        }
        // A formula with no branches is left to FORM, unless it has measurements, which FORM cannot take.
        let errors: Vec<LimitState> =
            limit_state.errors().iter().map(|error| limit_state.beside(error.clone())).collect();
        cases.retain(|case| {
            case.len() <= MOST_CONDITIONS && (case[..] != *std::slice::from_ref(program) || !errors.is_empty())
        });
        cases.push(vec![program.clone()]);
        let cell = |case: Vec<_>| Cell {
            conditions: case.into_iter().map(|own| limit_state.beside(own)).collect(),
            errors: errors.clone(),
        };
        Self { cells: cases.into_iter().map(cell).collect() }
    }

    pub fn get(&self, index: usize) -> &Cell {
        &self.cells[index]
    }

    /// The likeliest points of the cells that the formula's branches make, each with its cell.
    pub fn likeliest_points(&self, progress: Progress) -> Result<Vec<(usize, Vec<f64>)>, Cancelled> {
        let (whole, branches) = self.cells.split_last().expect("the whole is always a cell");
        let (dimension, mut points) = (whole.conditions[0].dimension(), Vec::new());
        for (index, cell) in branches.iter().enumerate() {
            progress.check()?;
            let Some(first) = cell.likeliest(vec![0.0; dimension]).or_else(|| cell.likeliest(direction(dimension, 0)))
            else {
                continue;
            };
            // A square or a product makes the same region on the other side.
            let mirrored =
                cell.likeliest(first.iter().map(|x| -x).collect()).filter(|other| distance(other, &first) > 0.5);
            points.extend([first].into_iter().chain(mirrored).map(|point| (index, point)));
        }
        Ok(points)
    }

    /// The cell that has this point inside it or on its edge.
    pub fn around(&self, u: &[f64]) -> usize {
        let holds = |cell: &Cell| {
            let is_met = |condition: &LimitState| {
                tangent(condition, u).is_ok_and(|plane| plane.is_none_or(|plane| plane.gap(u) < 1e-6))
            };
            cell.conditions.iter().all(is_met)
        };
        let whole = self.cells.len() - 1;
        self.cells[..whole].iter().position(holds).unwrap_or(whole)
    }
}

/// A condition is broken here, and shows no way to meet it.
pub struct Flat;

/// The condition's linearisation at `u`; none where it is met and has no slope.
pub fn tangent(condition: &LimitState, u: &[f64]) -> Result<Option<Plane>, Flat> {
    let (value, mut normal) = condition.gradient(u);
    let length = norm(&normal);
    let gap = value / length;
    if !(length.is_finite() && gap.abs() < 1e100) {
        return if value > 0.0 { Err(Flat) } else { Ok(None) };
    }
    normal.iter_mut().for_each(|entry| *entry /= length);
    Ok(Some(Plane { offset: gap - dot(&normal, u), normal, softness: None }))
}

fn toward(from: &[f64], to: &[f64], fraction: f64) -> Vec<f64> {
    let fraction = fraction * (LONGEST_STEP / distance(from, to)).min(1.0);
    from.iter().zip(to).map(|(from, to)| from + fraction * (to - from)).collect()
}

impl Cell {
    /// Each condition that has a slope at `u`, with its linearisation.
    pub fn planes(&self, u: &[f64]) -> Option<(Vec<&LimitState>, Vec<Plane>)> {
        let (mut sources, mut planes) = (Vec::new(), Vec::new());
        for condition in &self.conditions {
            if let Some(plane) = tangent(condition, u).ok()? {
                sources.push(condition);
                planes.push(plane);
            }
        }
        for error in &self.errors {
            let (value, gradient) = error.gradient(u);
            let softness = norm(&gradient).recip();
            value.is_finite().then_some(())?;
            if softness > 0.0 && softness < 1e3 {
                let normal: Vec<f64> = gradient.iter().map(|entry| entry * softness).collect();
                sources.push(error);
                planes.push(Plane { offset: value * softness - dot(&normal, u), normal, softness: Some(softness) });
            }
        }
        Some((sources, planes))
    }

    /// Minus twice the logarithm of the density at `u`, but for a constant.
    pub fn cost(&self, u: &[f64]) -> f64 {
        dot(u, u) + self.errors.iter().map(|error| error.value(u).powi(2)).sum::<f64>()
    }

    /// A point of the cell near `u`, by Newton's method, and the planes there.
    pub fn settle(&self, mut u: Vec<f64>) -> Option<(Vec<f64>, Vec<Plane>)> {
        let mut failures = 0;
        for _ in 0..MOST_SETTLING_STEPS {
            let planes = self.planes(&u)?.1;
            let walls: Vec<Plane> =
                planes.iter().filter(|plane| plane.softness.is_none_or(|softness| softness < SHARP)).cloned().collect();
            let worst = walls
                .iter()
                .filter(|wall| wall.softness.is_none() && wall.gap(&u) > ON_SURFACE)
                .max_by(|a, b| a.gap(&u).total_cmp(&b.gap(&u)));
            let sharpest = walls.iter().filter_map(|wall| wall.softness).reduce(f64::min);
            if worst.is_none() && sharpest.is_none() {
                return Some((u, planes));
            }
            // Far from the cell its planes may leave no room, though its curved conditions do.
            let goal = polytope::project(&walls, &u).filter(|goal| norm(goal) < 1e3).or_else(|| {
                failures += 1;
                polytope::project(std::slice::from_ref(worst?), &u)
            })?;
            if worst.is_none() && sharpest.is_some_and(|softness| distance(&goal, &u) < 0.01 * softness + ON_SURFACE) {
                return Some((u, planes));
            }
            u = toward(&u, &goal, 1.0);
            if failures > 3 || norm(&u) > FARTHEST {
                break;
            }
        }
        None
    }

    /// The nearest point to the origin that can be reached from `start` by sliding within the cell.
    pub fn likeliest(&self, start: Vec<f64>) -> Option<Vec<f64>> {
        if let ([only], []) = (&self.conditions[..], &self.errors[..])
            && only.value(&vec![0.0; start.len()]) > 0.0
            && let Some(point) = form::search(only, start.clone(), &[]).ok().filter(|point| point.beta > 0.0)
        {
            return Some(point.u);
        }
        self.slide(self.settle(start)?.0)
    }

    /// As `likeliest`, from a point of the cell, and in steps that never leave it.
    pub fn slide(&self, mut u: Vec<f64>) -> Option<Vec<f64>> {
        let (origin, mut planes) = (vec![0.0; u.len()], self.planes(&u)?.1);
        for _ in 0..MOST_SLIDES {
            let Some(goal) = polytope::project(&planes, &origin).filter(|goal| distance(goal, &u) > ARRIVED) else {
                break;
            };
            let mut trials =
                [1.0, 0.4, 0.15, 0.05].into_iter().filter_map(|fraction| self.settle(toward(&u, &goal, fraction)));
            let Some(nearer) = trials.find(|(next, _)| self.cost(next) < self.cost(&u) - 1e-4) else { break };
            (u, planes) = nearer;
        }
        Some(u)
    }
}
