//! Slip on one plane, as a model over the geomechanical variables.

use super::{CohesionRule, Rock, StressPathRule, Values, catalogue};
use crate::input::{Cause, Check, Field, Pointer};
use crate::numeric::{Expr, Graph};
use crate::reliability::System;
use crate::study::{Mode, Model, NamedVariable, Output, Physics};

#[derive(Clone, Copy)]
pub struct FaultPhysics(pub Rock);

fn is_nil_anisotropy(variable: &NamedVariable) -> bool {
    variable.name == "horizontal_anisotropy" && variable.distribution.fixed() == Some(0.0)
}

impl FaultPhysics {
    pub fn new(cohesion_rule: CohesionRule, stress_path_rule: StressPathRule, is_elastic: bool) -> Self {
        Self(Rock { own: catalogue::FAULT, cohesion_rule, stress_path_rule, is_elastic })
    }

    /// Why these variables describe no fault.
    pub fn errors(&self, variables: &[NamedVariable]) -> Vec<Cause> {
        let mut errors = self.0.errors(variables);
        errors.extend(self.0.lack(variables, "dip", ""));
        if self.0.has(variables, "max_horizontal_stress") && !variables.iter().any(is_nil_anisotropy) {
            let orientation = ["strike", "max_horizontal_azimuth"];
            errors.extend(
                orientation
                    .iter()
                    .filter_map(|quantity| self.0.lack(variables, quantity, ", since the horizontal stresses differ")),
            );
        }
        errors
    }

    /// The variables must have raised no error.
    pub fn compile(&self, mut variables: Vec<NamedVariable>) -> Model {
        // Without an orientation it must stay zero, so it is not left for a fragility curve to vary.
        if !(self.0.has(&variables, "strike") && self.0.has(&variables, "max_horizontal_azimuth")) {
            variables.retain(|variable| !is_nil_anisotropy(variable));
        }
        let variables = self.0.completed(variables);
        let graph = Graph::default();
        let inputs: Vec<Expr> = (0..variables.len()).map(|i| graph.input(i)).collect();
        let values = Values { variables: &variables, values: &inputs };
        let state = self.0.state(values);
        let plane = state.plane(values);
        let slip = Mode::new("slip", graph.compile(plane.margin()), Some(graph.compile(plane.factor_of_safety())));
        let outputs = vec![
            Output::new("factor_of_safety", "", graph.compile(plane.factor_of_safety())),
            Output::new("critical_pressure", "MPa", graph.compile(plane.critical_pressure())),
            Output::new("mobilized_strength", "", graph.compile(plane.mobilized_strength())),
            Output::new("fracture_margin", "MPa", graph.compile(state.effective.least())),
        ];
        Model { derived: self.0.derived(&variables), ..Model::new(variables, vec![slip], System::Series, outputs) }
    }
}

impl Physics for FaultPhysics {
    fn field<'n>(&self, name: &'n str) -> Result<(Field<'n>, bool), String> {
        self.0.field(name)
    }

    fn are_alternatives(&self, a: &str, b: &str) -> bool {
        self.0.are_alternatives(a, b)
    }

    fn period(&self, name: &str) -> Option<f64> {
        catalogue::period(name)
    }

    fn model(&self, variables: Vec<NamedVariable>, at: &Pointer, check: &mut Check) -> Option<Model> {
        check.require_all(self.errors(&variables), at)?;
        let model = self.compile(variables);
        self.0.warn_if_implausible(&model.variables, at, check);
        self.0.warn_of_stress_over_depth(&model.variables, at, check);
        Some(model)
    }
}
