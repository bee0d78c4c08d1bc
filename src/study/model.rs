//! One scenario, compiled: its variables, its failure modes and its outputs.

use super::result::SurfaceFit;
use crate::input::Measure;
use crate::numeric::{Graph, Program};
use crate::probability::{Distribution, Joint};
use crate::reliability::System;
use crate::reliability::evidence::Likelihood;

#[derive(Clone)]
pub struct NamedVariable {
    pub name: String,
    pub distribution: Distribution,
    pub measure: Measure,
    /// Whether the equations hold outside the measure's range, as they do for a dip past 90°.
    pub wraps: bool,
}

/// Every program takes the variables as its inputs, in order.
#[derive(Clone)]
pub struct Model {
    pub variables: Vec<NamedVariable>,
    pub joint: Joint,
    pub modes: Vec<Mode>,
    pub system: System,
    pub outputs: Vec<Output>,
    /// What has been observed. Its programs also take its own variables, after the model's.
    pub likelihood: Likelihood,
    /// Quantities that can be measured, and that are summarised after the evidence, however they were given.
    pub derived: Vec<Output>,
}

pub struct Scenario {
    pub name: String,
    pub weight: f64,
    pub model: Model,
}

#[derive(Clone)]
pub struct Mode {
    pub name: String,
    /// Failure is at or below zero.
    pub margin: Program,
    pub factor_of_safety: Option<Program>,
    pub surface: Option<SurfaceFit>,
}

#[derive(Clone)]
pub struct Output {
    pub name: String,
    pub unit: &'static str,
    pub program: Program,
    pub is_default: bool,
}

impl Model {
    /// With independent variables.
    pub fn new(variables: Vec<NamedVariable>, modes: Vec<Mode>, system: System, outputs: Vec<Output>) -> Self {
        let joint = Joint::independent(variables.iter().map(|variable| variable.distribution.clone()).collect());
        Self { variables, joint, modes, system, outputs, likelihood: Likelihood::default(), derived: Vec::new() }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.variables.iter().map(|variable| variable.name.as_str())
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.names().position(|known| known == name)
    }

    pub fn output(&self, name: &str) -> Option<&Output> {
        self.outputs.iter().find(|output| output.name == name)
    }

    pub fn derived(&self, name: &str) -> Option<&Output> {
        self.derived.iter().find(|derived| derived.name == name)
    }

    /// A derived quantity or a variable, as a program, with its unit.
    pub fn quantity(&self, name: &str) -> Option<(Program, &'static str)> {
        self.derived(name).map(|derived| (derived.program.clone(), derived.unit)).or_else(|| {
            let (graph, position) = (Graph::default(), self.position(name)?);
            Some((graph.compile(graph.input(position)), self.variables[position].measure.dimension.unit()))
        })
    }

    /// The uncertain variables, each with its position.
    pub fn uncertain(&self) -> impl Iterator<Item = (usize, &NamedVariable)> {
        self.variables.iter().enumerate().filter(|(i, _)| self.joint.marginals[*i].fixed().is_none())
    }

    pub fn system_margin(&self) -> Program {
        self.system.combine(self.modes.iter().map(|mode| &mode.margin), self.variables.len())
    }

    /// The same variables and observations, with this as the one mode.
    pub fn with_margin(&self, margin: Program) -> Self {
        Self { modes: vec![Mode::new("", margin, None)], system: System::Series, ..self.clone() }
    }

    /// The model once the variable `name` is known; none if it cannot take that value.
    pub fn given(&self, name: &str, value: f64) -> Option<Self> {
        Some(Self { joint: self.joint.given(self.position(name)?, value)?, ..self.clone() })
    }
}

impl Output {
    pub fn new(name: &str, unit: &'static str, program: Program) -> Self {
        Self { name: name.into(), unit, program, is_default: true }
    }
}

impl Mode {
    pub fn new(name: &str, margin: Program, factor_of_safety: Option<Program>) -> Self {
        Self { name: name.into(), margin, factor_of_safety, surface: None }
    }
}
