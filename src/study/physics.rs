//! What a kind tells a study about its variables and equations.

use super::{Model, NamedVariable};
use crate::input::{Cause, Check, Entries, ErrorCode, Field, Pointer, Variable, all};
use crate::numeric::Program;

pub(super) const MOST_VARIABLES: usize = 200;
/// What injection does to the rock.
pub const CHANGES: [&str; 2] = ["pressure_change", "temperature_change"];
/// The total stresses and the pore pressure before those changes, which can be measured however they were given.
pub const INITIAL_STATE: [&str; 4] =
    ["vertical_stress", "max_horizontal_stress", "min_horizontal_stress", "pore_pressure"];

/// What a kind knows about its variables.
pub trait Physics {
    /// The description of the variable `name`, and whether it wraps; an error if there is no such variable.
    fn field<'n>(&self, name: &'n str) -> Result<(Field<'n>, bool), String>;
    /// Whether the two are different ways to give one quantity.
    fn are_alternatives(&self, a: &str, b: &str) -> bool;
    fn model(&self, variables: Vec<NamedVariable>, at: &Pointer, check: &mut Check) -> Option<Model>;

    /// A formula as a program over this model's variables; none for a kind that has no formulas.
    fn formula(&self, _text: &str, _model: &Model) -> Option<Result<Program, Cause>> {
        None
    }

    /// The span after which the variable `name` repeats, if it goes round.
    fn period(&self, _name: &str) -> Option<f64> {
        None
    }

    /// Each variable of one object, if all are sound and no two give the same quantity.
    fn check_variables(
        &self,
        given: &Entries<Variable>,
        at: &Pointer,
        check: &mut Check,
    ) -> Option<Vec<NamedVariable>> {
        check.count(given.0.len(), 0..=MOST_VARIABLES, at)?;
        let one = |(index, (name, variable)): (usize, &(String, Variable))| {
            let at = at.join(name);
            check.name(name, &at);
            let (field, wraps) =
                self.field(name).map_err(|cause| check.error(&at, ErrorCode::UnknownVariable, cause)).ok()?;
            let distribution = variable.read(&field, &at, check);
            if let Some(earlier) = given.keys().take(index).find(|earlier| self.are_alternatives(earlier, name)) {
                return check.refuse(
                    &at,
                    ErrorCode::ConflictingFields,
                    format_args!("gives the same quantity as {earlier:?}; keep one of them"),
                );
            }
            Some(NamedVariable { name: name.clone(), distribution: distribution?, measure: field.measure(), wraps })
        };
        all(given.0.iter().enumerate().map(one)).filter(|_| !check.is_unreadable(at))
    }

    fn overlay(&self, base: &[NamedVariable], own: Vec<NamedVariable>) -> Vec<NamedVariable> {
        let mut variables = base.to_vec();
        for variable in own {
            match variables
                .iter()
                .position(|known| known.name == variable.name || self.are_alternatives(&known.name, &variable.name))
            {
                Some(place) => variables[place] = variable,
                None => variables.push(variable),
            }
        }
        variables
    }
}
