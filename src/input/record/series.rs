//! Evenly spaced values as a file gives them, before they are checked as a record.

use crate::input::table::Header;
use crate::input::{Dimension, Unit};

pub const MOST_POINTS: usize = 1_000_000;

pub struct Series {
    /// None where the file does not say.
    pub time_step: Option<f64>,
    /// In `unit`.
    pub values: Vec<f64>,
    pub motion: Motion,
    /// None where the file does not say.
    pub unit: Option<Unit>,
}

/// What the values are of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Motion {
    Acceleration,
    Velocity,
    Displacement,
}

impl Motion {
    pub fn name(self) -> &'static str {
        match self {
            Self::Acceleration => "acceleration",
            Self::Velocity => "velocity",
            Self::Displacement => "displacement",
        }
    }

    pub fn dimension(self) -> Dimension {
        match self {
            Self::Acceleration => Dimension::Acceleration,
            Self::Velocity => Dimension::Velocity,
            Self::Displacement => Dimension::Metres,
        }
    }

    /// The first motion that a title names.
    pub fn named_in(text: &str) -> Option<Self> {
        let text = text.to_lowercase();
        let words = [("accel", Self::Acceleration), ("velocit", Self::Velocity), ("displacement", Self::Displacement)];
        words
            .into_iter()
            .filter_map(|(word, motion)| Some((text.find(word)?, motion)))
            .min_by_key(|(at, _)| *at)
            .map(|(_, motion)| motion)
    }

    /// As `named_in`, with the short forms that a header may have.
    pub fn heading(header: &Header) -> Option<Self> {
        let short = [
            (&["acc"][..], Self::Acceleration),
            (&["vel", "v"], Self::Velocity),
            (&["disp", "dis"], Self::Displacement),
        ];
        Self::named_in(&header.text)
            .or_else(|| short.into_iter().find(|(words, _)| header.says(words)).map(|(_, motion)| motion))
    }
}

/// The rate of change, by central differences.
pub fn derivative(values: &[f64], time_step: f64) -> Vec<f64> {
    let slope = |at: usize| {
        let (before, after) = (at.saturating_sub(1), (at + 1).min(values.len() - 1));
        (values[after] - values[before]) / ((after - before) as f64 * time_step)
    };
    (0..values.len()).map(slope).collect()
}
