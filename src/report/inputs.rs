//! The request's input as a table, each value with its unit.

use super::Table;
use super::format::shortened;
use crate::input::json::{self, Json};
use crate::study::rock::catalogue;

const MOST_ITEMS: usize = 30;

/// The default unit of each field outside the geomechanical catalogue.
#[rustfmt::skip]
const UNITS: [(&str, &[&str]); 12] = [
    ("km", &["length", "kp", "fault_length", "focal_depth", "rupture_top", "distance", "x", "y"]),
    ("m", &[
        "tension", "compression", "slip_depth", "displacement_limit", "liquefiable_thickness", "spread_limit", "firing_line_length",
        "propagation_depth", "outer_diameter", "wall_thickness", "spacings", "spacing", "spare_length", "depth_below_seabed",
    ]),
    ("deg", &["crossing_angle", "slope_angle"]),
    ("kPa", &["cyclic_strength", "static_strength"]),
    ("MPa", &["yield_strength", "stress", "overpressure"]),
    ("g", &["pga", "pga_levels", "yield_acceleration", "accelerations"]),
    ("years", &["design_life", "return_period"]),
    ("km·years", &["exposure"]),
    ("kg/m3", &["bulk_density"]),
    ("%", &["fines_content", "percent"]),
    ("mm", &["d50"]),
    ("s", &["time_step"]),
];

fn default_unit(field: &str) -> &'static str {
    let in_catalogue = [catalogue::SHARED, catalogue::FAULT, catalogue::CAPROCK]
        .into_iter()
        .flatten()
        .find(|entry| entry.name == field);
    let elsewhere = || UNITS.iter().find(|(_, fields)| fields.contains(&field)).map_or("", |(unit, _)| unit);
    in_catalogue.map_or_else(elsewhere, |entry| entry.measure.dimension.unit())
}

struct Lister {
    /// A custom job's names are the user's own, and say nothing of their units.
    knows_units: bool,
    rows: Vec<[String; 2]>,
}

pub fn table(kind: &str, request: &str) -> Table {
    let mut lister = Lister { knows_units: kind != "custom", rows: Vec::new() };
    json::parse(request).iter().filter_map(|request| request.get("input")).for_each(|input| lister.list("", "", input));
    Table::new("Inputs", ["Field", "Value"], lister.rows.into_iter())
}

fn is_quantity(json: &Json) -> bool {
    json.get("distribution").or(json.get("value")).is_some()
}

impl Lister {
    fn list(&mut self, path: &str, field: &str, json: &Json) {
        let within = |step: &str| {
            if path.is_empty() || path == "variables" { step.to_owned() } else { format!("{path} › {step}") }
        };
        match json {
            Json::Object(entries) if !is_quantity(json) && field != "spacings" && field != "priors" => {
                entries.iter().for_each(|(key, value)| self.list(&within(key), key, value))
            }
            Json::List(items) if items.iter().any(|item| matches!(item, Json::Object(_)) && !is_quantity(item)) => {
                for (index, item) in items.iter().enumerate().take(MOST_ITEMS) {
                    self.rows.push([within(&(index + 1).to_string()), self.describe("", item)]);
                }
                self.rows.extend(
                    (items.len() > MOST_ITEMS)
                        .then(|| [within("…"), format!("{} more, in the request", items.len() - MOST_ITEMS)]),
                );
            }
            _ => self.rows.push([path.into(), self.describe(field, json)]),
        }
    }

    fn describe(&self, field: &str, json: &Json) -> String {
        let unit = match json.get("unit") {
            Some(Json::Text(unit)) => unit,
            _ if self.knows_units => default_unit(field),
            _ => "",
        };
        let described = match json {
            Json::Null => return "null".into(),
            Json::Bool(value) => return value.to_string(),
            Json::Text(text) => return shortened(text, 2000),
            Json::Whole(value) => value.to_string(),
            Json::LargeWhole(value) => value.to_string(),
            Json::Number(value) => format!("{value:?}").trim_end_matches(".0").into(),
            Json::List(items) => {
                let shown: Vec<String> = items.iter().take(MOST_ITEMS).map(|item| self.describe("", item)).collect();
                format!(
                    "[{}{}]",
                    shown.join(", "),
                    if items.len() > MOST_ITEMS { format!(", … {} in all", items.len()) } else { String::new() }
                )
            }
            Json::Object(entries) => {
                let part = |(key, value): &(std::borrow::Cow<str>, Json)| match (&**key, value) {
                    ("unit", _) => None,
                    ("distribution" | "value" | "name", _) => Some(self.describe("", value)),
                    // A prior's names are those of coefficients, not of the quantities.
                    (_, _) if field == "priors" => Some(format!("{key} ({})", self.describe("", value))),
                    (_, Json::Object(_)) => Some(format!("{key} ({})", self.describe(key, value))),
                    _ => Some(format!("{key} {}", self.describe(key, value))),
                };
                entries.iter().take(MOST_ITEMS).filter_map(part).collect::<Vec<_>>().join(", ")
            }
        };
        format!("{described} {unit}").trim_end().to_owned()
    }
}
