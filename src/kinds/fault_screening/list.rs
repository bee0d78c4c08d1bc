//! The fault table, and each row's variables laid over the shared ones.

use std::collections::HashSet;

use crate::input::table::{Layout, Table, TableSource};
use crate::input::{Check, Dimension, Entries, ErrorCode, Field, Measure, Pointer, Quantity, Variable, all};
use crate::probability::{Distribution, Joint};
use crate::study::rock::fault::FaultPhysics;
use crate::study::{Correlation, Model, NamedVariable, Physics, correlation};

const MOST_FAULTS: usize = 100_000;
const KILOMETRES: Measure = Measure::of(Dimension::Kilometres);
const DEGREES: Measure = Measure::of(Dimension::Angle);
/// No map's coordinates in km reach round the Earth.
const POSITION: Measure = KILOMETRES.usually(0.0, 20_000.0);
/// The columns that are not variables.
pub const DESCRIPTIVE: [Field; 6] = [
    Field::text("name", "Name").or_headed(&["fault_id", "fault_name", "fault", "id"]).also(&["segment", "label"]),
    Field::number("x", "Easting", POSITION).or_headed(&["easting"]).also(&["UTM X", "UTM E"]),
    Field::number("y", "Northing", POSITION).or_headed(&["northing"]).also(&["UTM Y", "UTM N"]),
    Field::number("longitude", "Longitude", DEGREES.from(-360.0).to(360.0)).or_headed(&["lon", "long"]).also(&["lng"]),
    Field::number("latitude", "Latitude", DEGREES.from(-90.0).to(90.0)).or_headed(&["lat"]),
    Field::number("length", "Length", KILOMETRES.from(0.0).usually(0.0, 2000.0))
        .or_headed(&["fault_length"])
        .also(&["trace length"]),
];
/// Fault Slip Potential's older files have these columns and no header.
const FSP_LEGACY: [&str; 5] = ["x", "y", "strike", "dip", "length"];

const ORIENTATION: [&str; 3] = ["strike", "dip_direction", "dip"];

pub struct ListInput<'a> {
    pub variables: &'a Entries<Variable>,
    pub faults: &'a TableSource,
    pub spread: &'a Entries<Quantity>,
    pub correlations: &'a [Correlation],
}

pub struct FaultList {
    pub table: Table,
    physics: FaultPhysics,
    shared: Vec<NamedVariable>,
    /// The variables that have a column.
    columns: Vec<&'static str>,
    spreads: Vec<(String, f64)>,
    /// Between the normal scores of shared variables.
    correlations: Vec<([String; 2], f64)>,
}

impl FaultList {
    pub fn check(input: ListInput, physics: FaultPhysics, at: &Pointer, check: &mut Check) -> Option<Self> {
        let shared = physics.check_variables(input.variables, &at.join("variables"), check);
        let fields: Vec<Field> = DESCRIPTIVE.into_iter().chain(physics.0.entries().map(|entry| entry.field)).collect();
        let table = input.faults.read(
            &Layout { fields: &fields, headerless: &FSP_LEGACY, most_rows: MOST_FAULTS },
            &at.join("faults"),
            check,
        );
        let spreads = all(input.spread.0.iter().take(100).map(|(name, std)| {
            let at = at.join("spread").join(name);
            let (field, _) =
                physics.field(name).map_err(|cause| check.error(&at, ErrorCode::UnknownVariable, cause)).ok()?;
            let label = format!("Standard deviation: {}", field.label);
            Some((
                name.clone(),
                std.read(&Field::number(name, &label, Measure::of(field.dimension()).from(0.0)), &at, check)?,
            ))
        }));
        let (table, shared, spreads) = (table?, shared?, spreads?);
        let columns: Vec<&str> =
            physics.0.entries().map(|entry| entry.field.name).filter(|name| table.has(name)).collect();
        check.require(
            !columns.is_empty(),
            &at.join("faults"),
            ErrorCode::MissingColumn,
            "has no column of a variable, such as strike or dip",
        )?;
        let mut list = Self { table, physics, shared, columns, spreads, correlations: Vec::new() };
        list.check_spreads(&at.join("spread"), check).zip(list.check_rows(at, check))?;

        let mut shared_only =
            Model::new(list.shared.clone(), Vec::new(), crate::reliability::System::Series, Vec::new());
        let at_correlations = at.join("correlations");
        let solved = correlation::apply(input.correlations, &mut [&mut shared_only], &at_correlations, check)?;
        list.correlations =
            solved.into_iter().map(|(a, b, rho)| ([a, b].map(|i| list.shared[i].name.clone()), rho)).collect();
        let has_column = |name: &&String| list.columns.iter().any(|column| physics.are_alternatives(column, name));
        if let Some(name) = input.correlations.iter().flat_map(|pair| &pair.between).find(has_column) {
            return check.refuse(
                &at_correlations,
                ErrorCode::ConflictingFields,
                format_args!("cannot name {name:?}, since a column of the table replaces it"),
            );
        }

        Some(list)
    }

    fn check_spreads(&self, at: &Pointer, check: &mut Check) -> Option<()> {
        let one = |(name, _): &(String, f64)| {
            let has_column = self.columns.iter().any(|column| is_spread_by(column, name));
            match self.shared.iter().find(|variable| is_spread_by(&variable.name, name)) {
                _ if has_column => Some(()),
                _ if let Some(column) =
                    self.columns.iter().find(|column| self.physics.are_alternatives(column, name)) =>
                {
                    check.refuse(
                        &at.join(name),
                        ErrorCode::ConflictingFields,
                        format_args!("would have no effect, since the table gives {column} in its place; spread that"),
                    )
                }
                Some(shared) => check.require(
                    shared.distribution.fixed().is_some(),
                    &at.join(name),
                    ErrorCode::ConflictingFields,
                    "applies to a fixed value, but this variable has a distribution already",
                ),
                None => check.refuse(
                    &at.join(name),
                    ErrorCode::MissingField,
                    "has nothing to spread: neither the table nor `variables` gives it",
                ),
            }
        };
        all(self.spreads.iter().map(one)).map(drop)
    }

    fn check_rows(&self, at: &Pointer, check: &mut Check) -> Option<()> {
        // Rows that differ only in orientation are sound or not together, and long lists are mostly such rows.
        let mut examined = HashSet::new();
        let one = |row: usize| {
            check.may_go_on()?;
            self.check_cells(row, check)?;
            let cell = |name: &&str| {
                self.table.number(name, row).map(|value| if ORIENTATION.contains(name) { 0 } else { value.to_bits() })
            };
            if !examined.insert(self.columns.iter().map(cell).collect::<Vec<_>>()) {
                return Some(());
            }
            let variables = self.variables(row);
            let errors = self.physics.errors(&variables);
            if let Some(error) =
                errors.first().filter(|_| row > 0 || self.columns.iter().any(|name| cell(name).is_none()))
            {
                return self.table.refuse(row, "", error.code, format_args!("this fault {}", error.detail), check);
            }
            check.require_all(errors, &at.join("variables"))?;
            self.physics.0.warn_if_implausible(&self.physics.0.completed(variables), &at.join("faults"), check);
            Some(())
        };
        all((0..self.table.rows()).map(one)).map(drop)
    }

    fn check_cells(&self, row: usize, check: &mut Check) -> Option<()> {
        self.table.check_name("name", row, check)?;
        let given: Vec<(&str, f64)> =
            self.columns.iter().filter_map(|&name| Some((name, self.table.number(name, row)?))).collect();
        for (index, &(second, later)) in given.iter().enumerate() {
            let Some(&(first, earlier)) =
                given[..index].iter().find(|(first, _)| self.physics.are_alternatives(first, second))
            else {
                continue;
            };
            // Field notes often give both, and then either will do.
            let is_same_plane = first == "strike" && ((later - earlier + 90.0).rem_euclid(360.0) - 180.0).abs() < 1.0;
            if !is_same_plane {
                return self.table.refuse(
                    row,
                    second,
                    ErrorCode::ConflictingFields,
                    format_args!("{first} and {second} give the same quantity; keep one of them"),
                    check,
                );
            }
        }
        Some(())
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
        let pairs: Vec<_> = self
            .correlations
            .iter()
            .filter_map(|([a, b], rho)| Some((model.position(a)?, model.position(b)?, *rho)))
            .collect();
        model.joint = Joint::correlated(model.joint.marginals, &pairs).expect("the correlations were checked");
        model
    }
}

/// Strike and dip direction differ by a constant, so a spread of either is a spread of both.
fn is_spread_by(variable: &str, spread: &str) -> bool {
    variable == spread || [variable, spread].iter().all(|name| ["strike", "dip_direction"].contains(name))
}
