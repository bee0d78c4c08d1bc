//! Bathymetry as surveyors export it.

use crate::input::table::{Layout, TableSource};
use crate::input::{Check, Code, Dimension, ErrorCode, Field, Measure, Notation, Pointer, significant};

pub const COLUMNS: [Field; 2] = [
    Field::number("kp", "Kilometre point", Measure::of(Dimension::Kilometres).written_as(Notation::Chainage))
        .or_headed(&["chainage", "distance"])
        .also(&["kilometre point", "kilometer point", "kilometre post", "route distance"])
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

/// KP in rising order with positive depths, covering the route if its `length` is known.
pub fn read(source: &TableSource, length: Option<f64>, at: &Pointer, check: &mut Check) -> Option<Vec<[f64; 2]>> {
    let table = source.read(
        &Layout { fields: &COLUMNS, headerless: &["kp", "water_depth"], most_rows: usize::MAX },
        at,
        check,
    )?;
    let (kps, depths) = (table.numbers("kp"), table.numbers("water_depth"));
    let [above, below] = [1.0, -1.0].map(|sign| depths.iter().position(|depth| depth * sign > 0.0));
    if let Some((above, below)) = above.zip(below) {
        let cause = format!(
            "the depths have mixed signs: this one differs from {}. Give all as positive or all as negative, with 0 on land",
            table.place(above.min(below))
        );
        return table.refuse(above.max(below), "water_depth", ErrorCode::InconsistentTable, cause, check);
    }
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
    let mut profile: Vec<[f64; 2]> = kps.iter().zip(depths).map(|(&kp, depth)| [kp, depth.abs()]).collect();
    if direction < 0.0 {
        profile.reverse();
    }
    let (first, last, length) = (profile[0][0], profile[profile.len() - 1][0], length?);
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
