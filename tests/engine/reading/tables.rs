use proptest::prelude::*;

use super::*;

#[track_caller]
fn screen(table: &str) -> Found {
    run_with(&screening(), &one_file("t", table))
}

fn stress_tests(header: &str, row: impl Fn(f64) -> String) -> String {
    let rows = (0..8).map(|i| format!("A,{}\n", row(800.0 + 200.0 * f64::from(i))));
    format!("{header}\n{}", rows.collect::<String>())
}

#[track_caller]
fn fit(table: &str, columns: Value) -> Found {
    run_with(&job("stress_profile", json!({"measurements": {"file": "t", "columns": columns}})), &one_file("t", table))
}

#[test]
fn other_names_and_bare_units_are_read_without_a_warning() {
    let wanted = critical_pressure(125.0, 70.0, 2.0, 0.5);
    for table in [
        "Name,Strike,Dip angle,dP,mu,Notes\nF,125,70,2,0.5,2D seismic only",
        "Name,Strike azimuth,DIP_deg,ΔP (bar),µ\nF,125,70,20,0.5",
        "Name,Dip azimuth,Dip,Pressure increase kPa,Friction coeff\nF,215,70,2000,0.5",
        "Name,Strike,Dip,dP_barg,mu\nF,S55E,70 SW,20,0.5",
        "Name;Strike;Dip;DipDir;dP;mu\n;deg;deg;;bar;\nF;305;70;SW;20;0,5",
    ] {
        let found = screen(table);
        found.has_fault(0, wanted).doubts_nothing().within("/faults/0/strike", 125.0, 1e-9);
    }
    let found = screen("Notes,Dip angle,Name,Strike,dP_barg\nx,70,F,125,20");
    let columns = json!([
        {"header": "Dip angle", "field": "dip", "unit": "deg"}, {"header": "Name", "field": "name", "unit": null},
        {"header": "Strike", "field": "strike", "unit": "deg"}, {"header": "dP_barg", "field": "pressure_change", "unit": "bar"},
    ]);
    let table = json!({"pointer": "/input/faults", "file": "t", "sheet": null, "rows": 1, "columns": columns, "ignored": ["Notes"]});
    assert_eq!(found.value("/inputs/tables"), &json!([table]));
}

#[test]
fn a_column_matched_by_another_name_is_left_out_rather_than_refused() {
    let wanted = critical_pressure(125.0, 70.0, 3.0, 0.6);
    for (header, cell) in [
        ("dP", "high"),
        ("mu", "-0.2"),
        ("Sv", "6500"),
        ("Pp", "1.03"),
        ("dP (m)", "2"),
        ("dP_kgf", "2"),
        ("DipDir", "170"),
        ("TVD", "12000"),
        ("Ko std", "0.1"),
        ("Sv'", "25"),
        ("dP (10^5 Pa)", "30"),
        ("dP_bar_yr", "3"),
        ("dP %", "3"),
        ("TVD (ft BML)", "6000"),
        ("Quadrant", "NE"),
        ("Throw", "35"),
    ] {
        let found = screen(&format!("Strike,Dip,{header}\n125,70,{cell}"));
        found.has_fault(0, wanted).says("ignored_input", &[header]);
        assert_eq!(found.value("/inputs/tables/0/ignored"), &json!([header]));
    }
    screen("Strike,Dip,friction_coefficient,mu\n125,70,0.6,0.4").has_fault(0, wanted).says("ignored_input", &["mu"]);
    let bad = one_file("t", "Strike,Dip,Dip direction\n125,70,170");
    assert_refused_with(&screening(), &bad, "/input/faults", "different planes");
    assert_refused_with(
        &screening(),
        &one_file("t", "Strike,Dip angle\n125,95"),
        "/input/faults",
        "\"Dip angle\" is not used",
    );
}

#[test]
fn a_column_that_replaces_more_than_its_own_fixed_value_is_named() {
    let table = "Strike,Dip,Porosity,Throw\n125,70,0.2,30";
    screen(table).says("ignored_input", &["Porosity", "cohesion"]);
    let ignoring = edited(&screening(), [("/input/faults/ignore", json!(["porosity", "Throw"]))]);
    run_with(&ignoring, &one_file("t", table)).has_fault(0, critical_pressure(125.0, 70.0, 3.0, 0.6)).doubts_nothing();
    let ignoring = edited(&screening(), [("/input/faults/ignore", json!(["SH"]))]);
    let found = run_with(&ignoring, &one_file("t", "Strike,Dip,SH,Sh\n125,70,50,31"));
    assert_eq!(found.value("/inputs/tables/0/ignored"), &json!(["SH"]));
    screen("Strike,Dip,Cohesion\n125,70,1\n125,70,").says("suspect_value", &["Cohesion", "default"]);
    screen("Strike,Dip,Friction angle\n125,70,30").says("ignored_input", &["Friction angle", "friction_coefficient"]);
    let uncertain = edited(&screening(), [("/input/variables/pore_pressure", normal(20.0, 1.0))]);
    run_with(&uncertain, &one_file("t", "Strike,Dip,Pp\n125,70,20")).says("ignored_input", &["Pp", "uncertainty"]);
}

#[test]
fn a_column_of_standard_deviations_is_each_rows_spread() {
    let found = screen("Strike,Dip,dP,dP std (bar)\n100,60,3,10\n100,60,3,7");
    let margin = critical_pressure(100.0, 60.0, 3.0, 0.6);
    found.doubts_nothing().near("/faults/0/pf", tail(margin), 0.04).near("/faults/1/pf", tail(margin / 0.7), 0.04);
}

#[test]
fn marks_for_no_value_are_blank() {
    let found = screen(
        "strike,dip,max_horizontal_azimuth,pressure_change,vertical_stress\n125,70,999,-999.25,0\n125,70,100,0,45",
    );
    found.has_fault(0, critical_pressure(125.0, 70.0, 3.0, 0.6)).has_fault(1, critical_pressure(125.0, 70.0, 0.0, 0.6));
    found.says("suspect_value", &["999", "row 2"]).says("suspect_value", &["vertical_stress"]);
    // With no shared strike to fall back on, the fault is left out, and the others keep their numbers.
    let found = screen("strike,dip\n999,70\n125,70");
    assert_eq!(found.says("suspect_value", &["not assessed"]).value("/faults/0/name"), "2");
    screen("strike,dip\n999,70").says("suspect_value", &["Do not rely"]);
}

#[test]
fn totals_and_notes_are_left_out_and_names_like_them_are_not() {
    for end in [
        "Average,112.5,65",
        "Total:,,130",
        "Average of all faults,0,60",
        "Mean dip,,65",
        ",112.5,65",
        "Min,100,60\nMax,125,70",
        "Source: a made-up survey",
    ] {
        let found = screen(&format!("Name,Strike,Dip\nA,100,60\nB,125,70\n{end}"));
        assert_eq!(found.says("ignored_input", &["left out row"]).value("/inputs/tables/0/rows"), 2, "{end}");
    }
    for table in [
        "Name,Strike,Dip\nA,100,60\nMax,125,70\nTotal Fault,90,50",
        "Quality,Strike,Dip\ngood,100,60\npoor,125,70\naverage,90,50",
    ] {
        assert_eq!(screen(table).doubts_nothing().value("/inputs/tables/0/rows"), 3);
    }
}

#[test]
fn stress_tests_are_read_in_their_units_or_doubted() {
    let clean = "site,depth_below_seabed,stress";
    let in_field_units =
        stress_tests("Well,Depth_ftSS,LOP_barg", |depth| format!("{},{}", -depth / 0.3048, 0.15 * depth));
    let found = fit(&in_field_units, json!({}));
    found.near("/measurements/1/depth_below_seabed", 1000.0, 1e-12).near("/measurements/1/stress", 15.0, 1e-12);
    found.says("suspect_unit", &["LOP_barg", "Depth_ftSS", "water column", "seabed"]);
    let mud_weights =
        |header: &str, weight: f64| stress_tests(header, |depth| format!("{depth},{}", weight + depth / 1e4));
    for header in ["FIT_ppg", "FIT (ppg)", "FIT_g_cm3"] {
        let table = mud_weights(&format!("site,depth_below_seabed,{header}"), 13.0);
        fit(&table, json!({"stress": header})).says("suspect_unit", &["mud weight", "multiply"]);
    }
    fit(&mud_weights(clean, 1.5), json!({})).says("suspect_unit", &["sg"]);
    fit(&mud_weights(clean, 13.0), json!({})).says("suspect_unit", &["ppg"]);
    fit(&stress_tests(clean, |depth| format!("{depth},{}", 0.15 * depth)), json!({})).says("suspect_unit", &["bar"]);
    let sound = |header: &str| stress_tests(header, |depth| format!("{depth},{}", 0.015 * depth));
    fit(&sound("site,depth_below_seabed,stress_kgf"), json!({"stress": 3})).says("suspect_unit", &["kgf"]);
    fit(&sound(clean), json!({})).doubts_nothing();
    fit(&(sound(clean) + "A,1500,1.45"), json!({})).says("suspect_unit", &["row 10"]);
    let all = job(
        "stress_profile",
        json!({"measurements": {"file": "t"}, "predict": [{"site": "all", "depth_below_seabed": 1000}]}),
    );
    run_with(&all, &one_file("t", sound("Well,depth_below_seabed,stress"))).says("ignored_input", &["Well"]);

    let found =
        fit(&format!("{}Å.,900,14\nA\u{30a} ,950,-999.25\nå,990,\nå,1000,15\n,1100,16\n", sound(clean)), json!({}));
    found.says("suspect_value", &["left out rows 11, 12"]).says("suspect_value", &["fill down"]);
    assert_eq!(found.value("/models/partial_pooling/sites/1/measurements"), 2);
}

#[test]
fn a_profile_may_be_in_chainage_and_rise_above_the_sea() {
    let changes =
        [("/input/length", json!(4)), ("/input/bathymetry", json!({"file": "t"})), ("/input/spacings", json!([1000]))];
    let request =
        edited(&edited(&example("linepipe-sparing"), changes), [("/input/buckles/propagation_depth", json!(200))]);
    let arrested = |table: &str| run_with(&request, &one_file("t", table));
    // The seabed passes 200 m halfway between KP 2 and KP 3.
    arrested("Chainage (m),Elevation\n0+000,300\n2+000,0\n3+000,-400\n4+000,-400")
        .near("/arrested_length", 1500.0, 1e-6)
        .doubts_nothing();
    arrested("KP,Depth\n0,0\n1,-999\n2,0\n3,400\n4,-9999")
        .near("/arrested_length", 1500.0, 1e-6)
        .warns("suspect_value");
    arrested("KP,Depth\n0,-980\n2,-999\n4,-1020").near("/arrested_length", 4000.0, 1e-6).doubts_nothing();
}

#[test]
fn a_file_of_another_sort_gets_one_sentence() {
    for (content, sort) in [
        ("{\n\"type\": \"FeatureCollection\",\n\"dip\": 60\n}", "GeoJSON"),
        ("# a log\n~Version\nVERS. 2.0 :\n~A\n1 2\n", "LAS"),
        ("%PDF-1.7\n", "PDF"),
        ("<?xml version=\"1.0\"?>\n<kml></kml>", "KML"),
    ] {
        let errors = faults(&screening().to_string(), &one_file("t", content));
        assert!(errors.len() == 1 && errors[0].contains(sort) && errors[0].contains(".xlsx"), "{errors:?}");
    }
}

proptest! {
    #![proptest_config(seeded(150))]
    /// No extra column, however it is headed or filled, refuses a sound table or goes unmentioned.
    #[test]
    fn an_extra_column_is_used_or_listed(
        extras in proptest::sample::subsequence(
            vec!["Sv", "SHmax", "Shmin", "Pp", "mu", "dP", "TVDSS", "DipDir", "Vp", "Dip std", "Ko", "WD", "Biot alpha", "Throw"], 1..5),
        suffix in proptest::sample::select(vec!["", " (psi)", "_ft", " [sg]", "_xyz", " std"]),
        cells in proptest::collection::vec(proptest::sample::select(
            vec!["", "0", "-1", "0.5", "30", "215", "2000", "-999", "1e300", "SW", "x", "2+000", "\"1,5\""]), 8),
    ) {
        let headers: Vec<String> = extras.iter().map(|name| format!("{name}{suffix}")).collect();
        let rows = cells.chunks(4).map(|cells| format!("125,70,{}\n", cells[..extras.len()].join(",")));
        let request = edited(&screening(), [("/input/analysis", json!({"target_cov": 0.3}))]);
        let found = run_with(&request, &one_file("t", format!("Strike,Dip,{}\n{}", headers.join(","), rows.collect::<String>())));
        let table = found.value("/inputs/tables/0");
        let used = table["columns"].as_array().unwrap().iter().map(|column| &column["header"]);
        let named: Vec<&Value> = used.chain(table["ignored"].as_array().unwrap()).collect();
        prop_assert!(named.len() == headers.len() + 2 && headers.iter().all(|header| named.contains(&&json!(header))), "{}", table);
        prop_assert_eq!(&table["rows"], 2);
    }
}
