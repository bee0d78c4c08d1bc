//! The request of a `custom` job, and its checks.

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::run::Custom;
use super::surface::Runs;
use crate::input::field::text;
use crate::input::{
    Check, Code, Dimension, Entries, ErrorCode, Field, Measure, Pointer, Source, ValueRead, Variable, all, by_shape,
    described, formula,
};
use crate::kinds::definition::Input;
use crate::numeric::{Expr, Graph, Program};
use crate::reliability::System;
use crate::study::{
    Analysis, Correlation, Mode, Model, NamedVariable, Output, Physics, ScenarioInput, Study, StudyInput,
};

const MOST_FORMULAS: usize = 32;
/// Variables of the base and of all scenarios together.
const MOST_NAMES: usize = 1000;

described! {
    /// Any limit states over any variables. Failure is at g ≤ 0, and where g is undefined.
    pub struct CustomInput {
        /// Up to 200. A `unit` converts a variable to MPa, m, degrees, kg/m³, m/s or g.
        #[schema(value_type = std::collections::HashMap<String, Variable>)]
        variables: Entries<Variable>,
        #[schema(value_type = std::collections::HashMap<String, LimitStateSource>, example = json!({"g": "resistance - load"}))]
        limit_states: Entries<LimitStateSource> = text("Limit states").also(&["modes", "failure_modes"]),
        system: Option<SystemKind> = text("System"),
        /// Formulas to summarise.
        #[serde(default)]
        #[schema(value_type = std::collections::HashMap<String, String>)]
        outputs: Entries<String>,
        scenarios: Option<Vec<ScenarioInput>>,
        #[serde(default)]
        correlations: Vec<Correlation>,
        #[serde(default)]
        analysis: Analysis,
    }
}

by_shape! {
    /// A formula, or a response surface over a simulator's runs.
    enum LimitStateSource {
        "a string" => Formula(String),
        "an object" => Surface(Runs),
    }
}

/// A series system fails when any limit state does, and a parallel one when all do.
#[derive(Clone, Copy, Default, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum SystemKind {
    #[default]
    Series,
    Parallel,
}

/// The equations, compiled once over every name that the base or any scenario defines.
struct Equations {
    names: Vec<String>,
    /// None after a fault in any of them.
    compiled: Option<(Vec<Mode>, Vec<Output>)>,
    system: System,
}

fn compile(text: &str, label: &str, names: &[&str], at: &Pointer, check: &mut Check) -> Option<Program> {
    check.ledger.add(ValueRead::new(&Field::text("", label), at, Source::Given).saying(text));
    formula::compile(text, names).map_err(|error| check.error(at, ErrorCode::InvalidFormula, error)).ok()
}

fn compile_all(
    input: &CustomInput,
    names: &[&str],
    at: &Pointer,
    check: &mut Check,
) -> Option<(Vec<Mode>, Vec<Output>)> {
    let (at_modes, at_outputs) = (at.join("limit_states"), at.join("outputs"));
    check.count(input.limit_states.0.len(), 1..=MOST_FORMULAS, &at_modes).zip(check.count(
        input.outputs.0.len(),
        0..=MOST_FORMULAS,
        &at_outputs,
    ))?;
    let modes = all(input.limit_states.0.iter().map(|(name, source)| {
        let at = at_modes.join(name);
        check.name(name, &at);
        match source {
            LimitStateSource::Formula(text) => {
                Some(Mode::new(name, compile(text, &format!("Limit state {name}"), names, &at, check)?, None))
            }
            LimitStateSource::Surface(runs) => runs.fit(name, names, &at, check),
        }
    }));
    let outputs = all(input.outputs.0.iter().map(|(name, text)| {
        check.name(name, &at_outputs.join(name));
        Some(Output::new(name, "", compile(text, &format!("Output {name}"), names, &at_outputs.join(name), check)?))
    }));
    let (modes, mut outputs) = modes.zip(outputs)?;
    // A limit state can be summarised too, when `analysis` names it.
    let unclaimed = modes.iter().filter(|mode| input.outputs.get(&mode.name).is_none());
    outputs
        .extend(unclaimed.map(|mode| Output { is_default: false, ..Output::new(&mode.name, "", mode.margin.clone()) }));
    Some((modes, outputs))
}

impl Physics for Equations {
    fn field<'n>(&self, name: &'n str) -> Result<(Field<'n>, bool), String> {
        Ok((Field::number(name, name, Measure::of(Dimension::Any)), false))
    }

    fn are_alternatives(&self, _: &str, _: &str) -> bool {
        false
    }

    fn model(&self, variables: Vec<NamedVariable>, at: &Pointer, check: &mut Check) -> Option<Model> {
        let (mut modes, mut outputs) = self.compiled.clone()?;
        let positions: Vec<Option<usize>> =
            self.names.iter().map(|name| variables.iter().position(|variable| variable.name == *name)).collect();
        for program in
            modes.iter_mut().map(|mode| &mut mode.margin).chain(outputs.iter_mut().map(|output| &mut output.program))
        {
            if let Some(missing) = program.inputs().find(|&input| positions[input].is_none()) {
                return check.refuse(
                    at,
                    ErrorCode::MissingField,
                    format_args!("needs {:?}, which a formula uses and only other scenarios give", self.names[missing]),
                );
            }
            if program.inputs().any(|input| positions[input] != Some(input)) {
                let graph = Graph::default();
                let inputs: Vec<Expr> =
                    positions.iter().map(|position| position.map_or(0.0.into(), |i| graph.input(i))).collect();
                *program = graph.compile(program.value(&inputs));
            }
        }
        for variable in &variables {
            let (mean, runs) = (
                variable.distribution.mean(),
                modes.iter().filter_map(|mode| mode.surface.as_ref()?.ranges.get(&variable.name)),
            );
            for [low, high] in runs.filter(|[low, high]| !(*low..=*high).contains(&mean)) {
                let advice =
                    "A unit converts a variable or a column to the default one, so give it on both or on neither";
                check.warn(
                    Code::SuspectUnit,
                    format_args!(
                        "The mean of {:?} is {mean}, but its runs cover {low} to {high}. {advice}.",
                        variable.name
                    ),
                );
            }
        }
        Some(Model::new(variables, modes, self.system, outputs))
    }
}

impl Input for CustomInput {
    type Checked = Custom;

    fn check(self, at: &Pointer, check: &mut Check) -> Option<Custom> {
        let in_scenarios = self.scenarios.iter().flatten().flat_map(ScenarioInput::names);
        let names: Vec<&str> = self.variables.keys().chain(in_scenarios).collect::<IndexSet<_>>().into_iter().collect();
        let is_known = names.len() <= MOST_NAMES && !check.holds_stand_in(&at.join("variables"));
        check.require(
            names.len() <= MOST_NAMES,
            &at.join("variables"),
            ErrorCode::TooMany,
            format_args!("may have at most {MOST_NAMES} names over all scenarios, and 200 in each"),
        );
        let compiled = if is_known { compile_all(&self, &names, at, check) } else { None };
        let size: usize = compiled.iter().flat_map(|(_, outputs)| outputs).map(|output| output.program.size()).sum();
        let copies = self.scenarios.as_ref().map_or(1, Vec::len);
        check.require(
            size * copies <= 2_000_000,
            &at.join("scenarios"),
            ErrorCode::TooMuchWork,
            "are too many for formulas of this length: their product may be at most 2,000,000 operations",
        )?;

        let system = if let SystemKind::Series = self.system().read_choice(at, check) {
            System::Series
        } else {
            System::Parallel
        };
        let equations = Equations { names: names.into_iter().map(String::from).collect(), compiled, system };
        let CustomInput { variables, scenarios, correlations, analysis, .. } = self;
        Study::check(StudyInput { variables, scenarios, correlations, analysis }, &equations, at, check).map(Custom)
    }
}
