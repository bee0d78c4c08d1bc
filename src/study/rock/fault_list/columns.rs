//! The columns that a table of faults may have.

use std::sync::LazyLock;

use crate::input::table::Layout;
use crate::input::{Dimension, Field, Measure};
use crate::study::rock::catalogue::{self, Entry};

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

fn variables() -> impl Iterator<Item = &'static Entry> {
    catalogue::SHARED.iter().chain(catalogue::FAULT)
}

/// The name and the label of each variable's spread.
static SPREADS: LazyLock<Vec<[String; 2]>> = LazyLock::new(|| {
    let names =
        |Entry { field, .. }: &Entry| [format!("{}_std", field.name), format!("Standard deviation: {}", field.label)];
    variables().map(names).collect()
});

/// Each variable's standard deviation, such as `strike_std`.
pub fn spreads() -> impl Iterator<Item = Field<'static>> {
    variables().zip(&*SPREADS).map(|(Entry { field, .. }, [name, label])| Field {
        spread_of: Some(field),
        ..Field::number(name, label, Measure::of(field.dimension()).from(0.0))
    })
}

pub fn layout() -> Layout<'static> {
    static FIELDS: LazyLock<Vec<Field>> = LazyLock::new(|| {
        DESCRIPTIVE.into_iter().chain(variables().map(|entry| entry.field)).chain(spreads()).collect()
    });
    Layout { headerless: &FSP_LEGACY, telling: &["dip", "strike", "dip_direction"], ..Layout::of(&FIELDS, MOST_FAULTS) }
}
