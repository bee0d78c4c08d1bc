//! The table of stress measurements, gathered by site.

use indexmap::IndexMap;
use nalgebra::Vector3;

use crate::input::table::{Blanks, Layout, Table, TableSource};
use crate::input::{Check, Code, Dimension, ErrorCode, Field, Measure, Pointer, name_key, significant};
use crate::models::stress_regression::Row;
use crate::probability::summary::percentiles;

const MOST_ROWS: usize = 100_000;
const MOST_SITES: usize = 2000;
pub const DEPTH: Measure = Measure::of(Dimension::Metres).from(0.0).to(20_000.0);
const PRESSURE: Measure = Measure::of(Dimension::Stress).from(-1000.0).to(1000.0).usually(0.0, 200.0);

pub const COLUMNS: [Field; 4] = [
    Field::text("site", "Site").or_headed(&["field"]).also(&[
        "site name",
        "field name",
        "well",
        "well name",
        "wellbore",
        "well id",
    ]),
    Field::number("depth_below_seabed", "Depth below the seabed", DEPTH.usually(10.0, 10_000.0))
        .or_headed(&["depth_below_seafloor"])
        .also(&["depth below mudline", "depth BML", "depth BSF", "TVDBML", "TVDBSF", "mbsf", "depth", "TVD", "TVDSS"])
        .required(),
    Field::number("stress", "Stress less the water column", PRESSURE)
        .also(&["Shmin", "min horizontal stress", "XLOT", "FIT", "LOP", "LOT", "leak-off pressure", "leak-off"])
        .leak_off()
        .required(),
    Field::number("overpressure", "Pore pressure above hydrostatic", PRESSURE).also(&["excess pore pressure"]),
];

pub struct Measurements {
    pub table: Table,
    pub rows: Vec<Row>,
    /// Each named site by its key, with its name as first written.
    pub sites: IndexMap<String, String>,
}

/// `predicts_all` says that the request names the one site of a table with no site names.
pub fn read(source: &TableSource, predicts_all: bool, at: &Pointer, check: &mut Check) -> Option<Measurements> {
    let mut table = source.read(&Layout { blanks: Blanks::LeftOut, ..Layout::of(&COLUMNS, MOST_ROWS) }, at, check)?;
    if table.is_matched_loosely("site") && gather(&table, at, &mut check.trial()).is_none() {
        table.leave_out_column("site", format_args!("it names more than {MOST_SITES} sites"), check);
    }
    if table.is_matched_loosely("site") && predicts_all {
        table.leave_out_column(
            "site",
            "`predict` asks for \"all\", which is the one site of a table with no site names",
            check,
        );
    }
    let blank: Vec<usize> = (0..table.rows()).filter(|&row| table.number("overpressure", row).is_none()).collect();
    if matches!(source, TableSource::File(_)) && table.has("overpressure") && !blank.is_empty() {
        check.warn(
            Code::SuspectValue,
            format_args!("{}: overpressure is blank in {}, and is taken as 0.", table.name(), table.listed(&blank)),
        );
    }
    warn_of_datums(&table, check);
    if let Some(why) = implausible(&table).or_else(|| implausible_rows(&table)) {
        check.warn(Code::SuspectUnit, format_args!("{}: {why}.", table.name()));
    }
    let (rows, sites) = gather(&table, at, check)?;
    Some(Measurements { table, rows, sites })
}

/// Drillers' headers name total pressures, and depths from the rig or the sea's surface.
fn warn_of_datums(table: &Table, check: &mut Check) {
    let says = |field: &str, words: &[&str]| table.header(field).is_some_and(|header| header.says(words));
    let depth = "depth_below_seabed";
    let is_from_seabed =
        says(depth, &["seabed", "seafloor", "mudline", "bml", "bsf", "bsb", "mbsf", "tvdbml", "tvdbsf"]);
    let is_from_above =
        says(depth, &["tvd", "tvdss", "ss", "subsea", "msl", "md", "rkb"]) || table.is_matched_loosely(depth);
    let doubted = [
        ("stress", says("stress", &["lop", "lot", "xlot", "fit", "elot", "leak", "leakoff"])),
        (depth, is_from_above && !is_from_seabed),
    ];
    let titles: Vec<String> =
        doubted.iter().filter(|(_, holds)| *holds).map(|(field, _)| format!("{:?}", table.title(field))).collect();
    if !titles.is_empty() {
        let meaning = "Here stress is less the water column, and depth is from the seabed. A leak-off pressure as reported \
                       includes the water column, and TVD is from the rig or the sea's surface; if so, convert them";
        check.warn(Code::SuspectUnit, format_args!("{}: check {}. {meaning}.", table.name(), titles.join(" and ")));
    }
}

/// The rows that are out of proportion, where most are not. Shallow tests scatter widely, and are let be.
fn implausible_rows(table: &Table) -> Option<String> {
    const SHALLOW: f64 = 300.0;
    let (depths, stresses) = (table.numbers("depth_below_seabed"), table.numbers("stress"));
    let is_odd = |&row: &usize| {
        let (depth, stress) = (depths[row], 1e3 * stresses[row]);
        stress < 0.0 || stress > 36.0 * depth.max(SHALLOW) || (depth > SHALLOW && stress < 6.5 * depth)
    };
    let rows: Vec<usize> = (0..table.rows()).filter(is_odd).collect();
    (!rows.is_empty()).then(|| {
        format!(
            "in {}, stress over depth is outside about 7 to 35 kPa/m; check for depths in feet, or mud weights",
            table.listed(&rows)
        )
    })
}

/// Why the stresses are out of proportion to their depths, with their likely reading.
fn implausible(table: &Table) -> Option<String> {
    let pairs = table.numbers("depth_below_seabed").iter().zip(table.numbers("stress"));
    let mut tests: Vec<(f64, f64)> =
        pairs.map(|(&depth, &stress)| (depth, stress)).filter(|(depth, _)| *depth > 0.0).collect();
    tests.sort_by(|a, b| a.0.total_cmp(&b.0));
    let median = |tests: &[(f64, f64)], of: fn(f64, f64) -> f64| {
        percentiles(&mut tests.iter().map(|&(depth, stress)| of(depth, stress)).collect::<Vec<_>>(), [0.5])[0]
    };
    let (shallow, deep) = tests.split_at_checked(tests.len() / 2).filter(|(_, deep)| !deep.is_empty())?;
    let (stress, gradient) = (median(&tests, |_, stress| stress), median(&tests, |depth, stress| 1e3 * stress / depth));
    // A mud weight hardly rises with depth, where a stress rises in proportion.
    let rise = |of: fn(f64, f64) -> f64| median(deep, of) / median(shallow, of);
    let is_level = shallow.len() > 2
        && rise(|depth, _| depth) > 1.3
        && rise(|_, stress| stress).ln() < 0.35 * rise(|depth, _| depth).ln();
    let likely = match gradient {
        _ if is_level && (8.0..22.0).contains(&stress) => {
            "they hardly rise with depth, so they may be mud weights in ppg: multiply by 0.001175 and the depth in m"
        }
        6.5..=36.0 => return None,
        ..6.5 if (0.9..2.6).contains(&stress) => {
            "they may be mud weights in sg or g/cm3: multiply by 0.00981 and the depth in m"
        }
        2.0..6.5 => "the depths may be in feet (ft)",
        70.0..350.0 => "the stresses may be in bar",
        1000.0..5000.0 => "the stresses may be in psi",
        7000.0..35_000.0 => "the depths may be in km, or the stresses in kPa",
        _ => "check both units",
    };
    Some(format!(
        "the stresses are typically {} kPa/m of depth, where about 7 to 35 is usual; {likely}",
        significant(gradient, 3)
    ))
}

/// The rows, and each named site by its key. Rows with no site are numbered after those, one site each.
fn gather(table: &Table, at: &Pointer, check: &mut Check) -> Option<(Vec<Row>, IndexMap<String, String>)> {
    let has_names = (0..table.rows()).any(|row| table.text("site", row).is_some());
    let name = |row: usize| if has_names { table.text("site", row) } else { Some("all") };
    let mut sites = IndexMap::new();
    for (row, name) in (0..table.rows()).filter_map(|row| Some((row, name(row)?))) {
        table.check_name("site", row, check)?;
        sites.entry(name_key(name)).or_insert_with(|| name.to_owned());
    }
    check.require(
        sites.len() <= MOST_SITES,
        at,
        ErrorCode::TooMany,
        format_args!("may have at most {MOST_SITES} sites, but has {}", sites.len()),
    )?;
    let mut next_unnamed = sites.len()..;
    let row = |row: usize| {
        let site = name(row).and_then(|name| sites.get_index_of(&name_key(name))).or_else(|| next_unnamed.next())?;
        let predictors = Vector3::new(
            1.0,
            table.number("depth_below_seabed", row)?,
            table.number("overpressure", row).unwrap_or(0.0),
        );
        Some(Row { site, predictors, stress: table.number("stress", row)? })
    };
    let rows: Vec<Row> = (0..table.rows()).map(row).collect::<Option<_>>()?;
    match next_unnamed.start - sites.len() {
        _ if !has_names => check.warn(Code::WeakData, "No measurement names its site, so all are taken as one site, \"all\"."),
        0 => {}
        unnamed => check.warn(Code::WeakData, format_args!("{unnamed} of {} measurements name no site. Each counts as a site of its own, and so informs only the population.", rows.len())),
    }
    Some((rows, sites))
}
