//! Bathymetry as surveyors export it.

use crate::input::table::{Blanks, Layout, Table, TableSource};
use crate::input::{Check, Code, Dimension, ErrorCode, Field, Measure, Notation, Pointer, significant};

pub const COLUMNS: [Field; 2] = [
    Field::number("kp", "Kilometre point", Measure::of(Dimension::Kilometres).written_as(Notation::Chainage))
        .or_headed(&["chainage", "distance"])
        .also(&["kilometre point", "kilometer point", "kilometre post", "route distance", "station"])
        .required(),
    Field::number(
        "water_depth",
        "Water depth",
        Measure::of(Dimension::Metres).from(-12_000.0).to(12_000.0).usually(0.0, 6000.0),
    )
    .or_headed(&["depth", "elevation"])
    .also(&["WD", "seabed depth", "seafloor depth", "seabed elevation", "seabed level", "bathymetry", "elev", "z"])
    .required(),
];
/// A profile may stop this short of either end, in km, as rounding leaves it.
const END_TOLERANCE: f64 = 1e-3;

/// Positive depths, from depths of either sign or from elevations, which are 0 on land.
fn depths(table: &Table, check: &mut Check) -> Option<Vec<f64>> {
    let given = table.numbers("water_depth");
    let is_elevation = table.header("water_depth").is_some_and(|header| {
        header.says(&["elevation", "elev", "level", "height", "altitude"]) && !header.says(&["depth", "below"])
    });
    match [1.0, -1.0].map(|sign| given.iter().position(|depth| depth * sign > 0.0)) {
        [_, Some(_)] if is_elevation => return Some(given.iter().map(|elevation| (-elevation).max(0.0)).collect()),
        [Some(above), Some(below)] => {
            let cause = format!(
                "the depths have mixed signs: this one differs from {}. Give all as positive or all as negative, or head heights \"Elevation\"",
                table.place(above.min(below))
            );
            return table.refuse(above.max(below), "water_depth", ErrorCode::InconsistentTable, cause, check);
        }
        [Some(_), None] if is_elevation => {
            let message = "no elevation is below the sea, so they are taken as depths. If they are heights, the route is all on land";
            check.warn(Code::SuspectValue, format_args!("{}: {message}.", table.name()));
        }
        _ => {}
    }
    Some(given.iter().map(|depth| depth.abs()).collect())
}

/// KP in rising order with positive depths, covering the route if its `length` is known.
pub fn read(source: &TableSource, length: Option<f64>, at: &Pointer, check: &mut Check) -> Option<Vec<[f64; 2]>> {
    let layout =
        Layout { headerless: &["kp", "water_depth"], blanks: Blanks::LeftOut, ..Layout::of(&COLUMNS, usize::MAX) };
    let table = source.read(&layout, at, check)?;
    let (kps, depths) = (table.numbers("kp"), depths(&table, check)?);
    let direction = (kps[kps.len() - 1] - kps[0]).signum();
    if let Some(row) = (1..kps.len()).find(|&row| (kps[row] - kps[row - 1]) * direction < 0.0) {
        return table.refuse(
            row,
            "kp",
            ErrorCode::InconsistentTable,
            format_args!("KP must keep rising or keep falling, but turns from {} to {}", kps[row - 1], kps[row]),
            check,
        );
    }
    let mut profile: Vec<[f64; 2]> = kps.iter().zip(depths).map(|(&kp, depth)| [kp, depth]).collect();
    if direction < 0.0 {
        profile.reverse();
    }
    // Where the soundings at an end were left out as blank, the nearest one holds out to that end.
    let ([first, last], length) = (table.span("kp")?, length?);
    let (start, end) = (profile[0], profile[profile.len() - 1]);
    profile.splice(0..0, (first < start[0]).then_some([first, start[1]]));
    profile.extend((last > end[0]).then_some([last, end[1]]));
    let [from, to, wanted] = [first, last, length].map(|kp| significant(kp, 7));
    let tolerance = END_TOLERANCE.min(0.1 * length);
    check.require(
        first <= tolerance && last >= length - tolerance,
        at,
        ErrorCode::InconsistentTable,
        format_args!("covers KP {from} to {to} km, but the route runs from KP 0 to {wanted} km"),
    )?;
    check.require(
        last < 500.0 * length,
        at,
        ErrorCode::WrongUnit,
        format_args!("runs to KP {to} km on a route of {wanted} km; if KP is in metres, head its column \"kp (m)\""),
    )?;
    if last > 1.5 * length {
        check.warn(Code::SuspectUnit, format_args!("{at} runs to KP {to} km, and only the first {wanted} km are used"));
    }
    Some(profile)
}
