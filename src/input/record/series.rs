//! Evenly spaced values as a file gives them, before they are checked as a record.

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

    /// What a title or a header says that its values are; acceleration if it says that too, or nothing.
    pub fn named_in(text: &str) -> Self {
        let text = text.to_lowercase();
        let says = |starts: &[&str]| {
            text.split(|c: char| !c.is_alphabetic())
                .any(|word| starts.iter().any(|start| start.starts_with(word) && word.len() > 2))
        };
        match () {
            () if says(&["accelerations", "accelerogram"]) => Self::Acceleration,
            () if says(&["velocity", "velocities"]) => Self::Velocity,
            () if says(&["displacements"]) => Self::Displacement,
            () => Self::Acceleration,
        }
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
