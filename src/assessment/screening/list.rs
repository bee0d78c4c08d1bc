//! The fault table, and each row's variables laid over the shared ones.

use super::ScreeningInput;
use crate::assessment::fault::FaultPhysics;
use crate::assessment::study::{Model, NamedVariable, Physics, correlation};
use crate::input::table::{Field, Layout, Table};
use crate::input::{Check, Dimension, Measure, Pointer, all};
use crate::probability::{Distribution, Joint};

const MOST_FAULTS: usize = 100_000;
const KILOMETRES: Measure = Measure::of(Dimension::Kilometres);
const DEGREES: Measure = Measure::of(Dimension::Angle);
const DESCRIPTIVE: [Field; 6] = [
    Field::text("name").also(&["fault_id", "fault_name", "fault", "id"]),
    Field::number("x", KILOMETRES).also(&["easting"]),
    Field::number("y", KILOMETRES).also(&["northing"]),
    Field::number("longitude", DEGREES.from(-360.0).to(360.0)).also(&["lon", "long"]),
    Field::number("latitude", DEGREES.from(-90.0).to(90.0)).also(&["lat"]),
    Field::number("length", KILOMETRES.from(0.0)).also(&["fault_length"]),
];
/// Fault Slip Potential's older files have these columns and no header.
const FSP_LEGACY: [&str; 5] = ["x", "y", "strike", "dip", "length"];

pub struct FaultList {
    pub table: Table,
    physics: FaultPhysics,
    shared: Vec<NamedVariable>,
    /// The variables that have a column.
    columns: Vec<&'static str>,
    spreads: Vec<(String, f64)>,
    /// Between normal scores, by position in `shared`.
    correlations: Vec<(usize, usize, f64)>,
}

impl FaultList {
    pub fn check(input: &ScreeningInput, physics: FaultPhysics, at: &Pointer, check: &mut Check) -> Option<Self> {
        let shared = physics.check_variables(&input.variables.0, &at.join("variables"), check);
        let fields: Vec<Field> = DESCRIPTIVE
            .into_iter()
            .chain(physics.0.entries().map(|entry| Field::number(entry.name, entry.measure)))
            .collect();
        let table = input.faults.read(
            &Layout { fields: &fields, headerless: &FSP_LEGACY, most_rows: MOST_FAULTS },
            &at.join("faults"),
            check,
        );
        let spreads = all(input.spread.0.iter().take(100).map(|(name, std)| {
            let at = at.join("spread").join(name);
            let (measure, _) = physics.measure(name).map_err(|cause| check.error(&at, cause)).ok()?;
            Some((name.clone(), std.check(Measure::of(measure.dimension).from(0.0), &at, check)?))
        }));
        let (table, shared, spreads) = (table?, shared?, spreads?);
        let columns: Vec<&str> = physics.0.entries().map(|entry| entry.name).filter(|name| table.has(name)).collect();
        check.require(!columns.is_empty(), &at.join("faults"), "has no column of a variable, such as strike or dip")?;
        let mut list = Self { table, physics, shared, columns, spreads, correlations: Vec::new() };
        list.check_spreads(&at.join("spread"), check).zip(list.check_rows(at, check))?;

        let mut shared_only =
            Model::new(list.shared.clone(), Vec::new(), crate::reliability::System::Series, Vec::new());
        let at_correlations = at.join("correlations");
        correlation::apply(&input.correlations, &mut [&mut shared_only], &at_correlations, check)?;
        list.correlations = correlation::of_scores(&input.correlations, &shared_only, &at_correlations, check)?;
        let has_column = |name: &&String| list.columns.iter().any(|column| physics.are_alternatives(column, name));
        if let Some(name) = input.correlations.iter().flat_map(|pair| &pair.between).find(has_column) {
            return check.refuse(
                &at_correlations,
                format_args!("cannot name {name:?}, since a column of the table replaces it"),
            );
        }
        physics.0.doubt(&list.model(0).variables, &at.join("variables"), check);
        Some(list)
    }

    fn check_spreads(&self, at: &Pointer, check: &mut Check) -> Option<()> {
        let one = |(name, _): &(String, f64)| {
            let has_column = self.columns.iter().any(|column| is_spread_by(column, name));
            match self.shared.iter().find(|variable| is_spread_by(&variable.name, name)) {
                _ if has_column => Some(()),
                Some(shared) => check.require(
                    shared.distribution.fixed().is_some(),
                    &at.join(name),
                    "applies to a fixed value, but this variable has a distribution already",
                ),
                None => {
                    check.refuse(&at.join(name), "has nothing to spread: neither the table nor `variables` gives it")
                }
            }
        };
        all(self.spreads.iter().map(one)).map(drop)
    }

    fn check_rows(&self, at: &Pointer, check: &mut Check) -> Option<()> {
        // What is missing depends only on which cells are blank, so each pattern is examined once.
        let mut examined = std::collections::HashSet::new();
        let mut one = |row: usize| {
            let given: Vec<&str> =
                self.columns.iter().copied().filter(|column| self.table.number(column, row).is_some()).collect();
            let name = self.name(row);
            if name.chars().count() > 200 || name.contains(char::is_control) {
                return self.table.refuse(row, "name", "a name must be one line of at most 200 characters", check);
            }
            if !examined.insert(given.clone()) && !given.contains(&"water_depth") && !given.contains(&"depth") {
                return Some(());
            }
            if let Some((a, b)) = given
                .iter()
                .flat_map(|a| given.iter().map(move |b| (a, b)))
                .find(|(a, b)| a < b && self.physics.are_alternatives(a, b))
            {
                let agree = (*a, *b) == ("dip_direction", "strike")
                    && self
                        .table
                        .number(a, row)
                        .zip(self.table.number(b, row))
                        .is_some_and(|(d, s)| ((d - s - 90.0 + 180.0).rem_euclid(360.0) - 180.0).abs() < 1.0);
                examined.remove(&given);
                if !agree {
                    return self.table.refuse(
                        row,
                        a,
                        format_args!("{a} and {b} give the same quantity; keep one of them"),
                        check,
                    );
                }
            }
            let objections = self.physics.objections(&self.variables(row));
            match objections.first() {
                Some(objection) if given.len() < self.columns.len() || given.contains(&"depth") => {
                    self.table.refuse(row, "", format_args!("this fault {objection}"), check)
                }
                _ => check.object(objections, &at.join("variables")),
            }
        };
        all((0..self.table.rows()).map(&mut one)).map(drop)
    }

    pub fn name(&self, row: usize) -> String {
        self.table.text("name", row).map_or_else(|| (row + 1).to_string(), String::from)
    }

    fn variables(&self, row: usize) -> Vec<NamedVariable> {
        let own = self
            .columns
            .iter()
            .filter_map(|name| self.physics.0.variable(name, Distribution::Fixed(self.table.number(name, row)?)));
        let mut variables = self.physics.overlay(&self.shared, own.collect());
        for variable in &mut variables {
            let spread = self.spreads.iter().find(|(name, std)| is_spread_by(&variable.name, name) && *std > 0.0);
            if let Some((mean, &(_, std))) = variable.distribution.fixed().zip(spread) {
                variable.distribution = Distribution::Normal { mean, std, truncation: None };
            }
        }
        variables
    }

    pub fn model(&self, row: usize) -> Model {
        let mut model = self.physics.compile(self.variables(row));
        // An overlay keeps the shared variables in their places.
        model.joint =
            Joint::correlated(model.joint.marginals, &self.correlations).expect("the correlations were checked");
        model
    }
}

/// Strike and dip direction differ by a constant, so a spread of either is a spread of both.
fn is_spread_by(variable: &str, spread: &str) -> bool {
    variable == spread || [variable, spread].iter().all(|name| ["strike", "dip_direction"].contains(name))
}
