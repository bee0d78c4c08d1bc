//! Searches from several starts, since one search can end at a saddle or in the wrong region.

use super::form::{self, DesignPoint, Stop};
use super::limit_state::fails;
use super::{Cancelled, LimitState, Progress};
use crate::numeric::search::bisect;
use crate::numeric::{distance, dot, norm};
use crate::probability::{Key, normal};

const MOST_PIECES: usize = 256;
const SCATTERED_STARTS: usize = 2;
/// Points nearer than this, in standard deviations, are the same point.
const SAME_POINT: f64 = 0.2;
/// A further design point matters when it adds this share to the first one's probability.
const NOTABLE_SHARE: f64 = 0.05;

/// What the searches have found so far. They use no seed: FORM's answer is the same for all.
pub struct DesignPoints {
    /// Nearest first.
    points: Vec<DesignPoint>,
    /// Points that lie in or on the failure region, though no search converged there.
    pub leads: Vec<Vec<f64>>,
    stop: Stop,
    origin_fails: bool,
}

/// A direction that is the same on every run and favours no variable.
pub(super) fn direction(dimension: usize, index: usize) -> Vec<f64> {
    let raw: Vec<f64> = (0..dimension).map(|i| normal::quantile(Key::new(index as u64).number(i).uniform())).collect();
    scaled(&raw, 1.0 / norm(&raw))
}

fn scaled(vector: &[f64], factor: f64) -> Vec<f64> {
    vector.iter().map(|x| x * factor).collect()
}

impl DesignPoints {
    pub fn find(limit_state: &LimitState, progress: Progress) -> Result<Self, Cancelled> {
        let origin = vec![0.0; limit_state.dimension()];
        let origin_fails = fails(limit_state.value(&origin));
        let mut found = Self { points: Vec::new(), leads: Vec::new(), stop: Stop::Flat, origin_fails };
        // With measurements the likeliest point is not the nearest one.
        if limit_state.constant().is_some() || !limit_state.errors().is_empty() {
            return Ok(found);
        }
        found.stop = found.search_from(limit_state, origin.clone()).err().unwrap_or(Stop::Stalled);
        if let Some(first) = found.points.first() {
            _ = found.search_from(limit_state, scaled(&first.u, -1.0));
        }
        let starts = if found.points.is_empty() { 4 * SCATTERED_STARTS } else { SCATTERED_STARTS };
        for index in 0..starts {
            progress.check()?;
            let radius = found.points.first().map_or(1.0 + (index / 2) as f64, |point| point.beta.abs());
            let sign = if index % 2 == 0 { 1.0 } else { -1.0 };
            _ = found.search_from(limit_state, scaled(&direction(origin.len(), index / 2), sign * radius));
        }
        for piece in limit_state.pieces(MOST_PIECES) {
            progress.check()?;
            let Ok(point) = form::search(&piece, origin.clone(), &[])
                .or_else(|_| form::search(&piece, direction(origin.len(), 0), &[]))
            else {
                continue;
            };
            let beyond = scaled(&point.u, 1.0 + 1e-6);
            if found.search_from(limit_state, point.u).is_err() && fails(limit_state.value(&beyond)) != origin_fails {
                found.leads.push(beyond);
            }
        }
        Ok(found)
    }

    /// Searches from `start`, keeps what is new, and returns where the search ended.
    pub fn search_from(&mut self, limit_state: &LimitState, start: Vec<f64>) -> Result<DesignPoint, Stop> {
        let mut point = self.near_side(limit_state, start)?;
        for attempt in 0..4 {
            if self.is_known(&point) {
                return Ok(point);
            }
            // From beside a saddle the search slides away to a nearer point; beside a minimum it returns.
            let aside = direction(point.u.len(), 100 + attempt);
            let along = dot(&aside, &point.alpha);
            let nudged = |sign: f64| {
                (0..aside.len()).map(|i| point.u[i] + sign * 0.3 * (aside[i] - along * point.alpha[i])).collect()
            };
            match self.near_side(limit_state, nudged(1.0)) {
                Ok(nearer) if nearer.beta.abs() < point.beta.abs() - 1e-6 => {
                    let twin = self.near_side(limit_state, nudged(-1.0));
                    twin.into_iter()
                        .filter(|twin| twin.beta.abs() < nearer.beta.abs() + 1e-6)
                        .for_each(|twin| self.keep(twin));
                    point = DesignPoint { iterations: point.iterations + nearer.iterations, ..nearer };
                }
                _ => break,
            }
        }
        self.keep(point.clone());
        Ok(point)
    }

    /// A search that ends on the far side of a region starts again from the side that faces the origin.
    fn near_side(&self, limit_state: &LimitState, start: Vec<f64>) -> Result<DesignPoint, Stop> {
        let faces_origin = |point: &DesignPoint| point.beta.abs() < 1e-9 || (point.beta < 0.0) == self.origin_fails;
        let point = form::search(limit_state, start, &self.points)?;
        if faces_origin(&point) {
            return Ok(point);
        }
        let crossing = bisect(0.0, 1.0 - 1e-6, |t| fails(limit_state.value(&scaled(&point.u, t))) != self.origin_fails);
        Some(form::search(limit_state, scaled(&point.u, crossing), &self.points)?)
            .filter(faces_origin)
            .ok_or(Stop::NotNearest)
    }

    fn is_known(&self, point: &DesignPoint) -> bool {
        self.points
            .iter()
            .any(|known| distance(&known.u, &point.u) < SAME_POINT && known.beta.abs() < point.beta.abs() + 1e-6)
    }

    fn keep(&mut self, point: DesignPoint) {
        if !self.is_known(&point) {
            self.points.retain(|known| distance(&known.u, &point.u) >= SAME_POINT);
            let place = self.points.partition_point(|known| known.beta.abs() <= point.beta.abs() + 1e-6);
            self.points.insert(place, point);
        }
    }

    /// Records a failing point, so that no further design point is passed off as the nearest.
    pub fn note_failure(&mut self, u: &[f64]) {
        if !self.origin_fails && self.points.first().is_some_and(|first| norm(u) < first.beta - SAME_POINT) {
            self.leads.push(u.to_vec());
        }
    }

    pub fn all(&self) -> &[DesignPoint] {
        &self.points
    }

    pub fn nearest(&self) -> Result<&DesignPoint, Stop> {
        let first = self.points.first().ok_or(self.stop)?;
        let is_beaten = self.leads.iter().any(|lead| norm(lead) < first.beta.abs() - SAME_POINT);
        if is_beaten { Err(Stop::NotNearest) } else { Ok(first) }
    }

    /// The points, after the nearest, whose probability FORM would be wrong to leave out.
    pub fn others(&self) -> impl Iterator<Item = &DesignPoint> {
        let tail = |point: &DesignPoint| normal::cdf(-point.beta.abs());
        let least = self.points.first().map_or(0.0, |first| NOTABLE_SHARE * tail(first));
        self.points.iter().skip(1).filter(move |point| tail(point) > least)
    }

    /// The same points, seen from the complement of their limit state.
    pub fn complement(&self) -> Self {
        let flipped =
            |point: &DesignPoint| DesignPoint { beta: -point.beta, alpha: scaled(&point.alpha, -1.0), ..point.clone() };
        Self {
            points: self.points.iter().map(flipped).collect(),
            leads: self.leads.clone(),
            stop: self.stop,
            origin_fails: !self.origin_fails,
        }
    }
}
