use std::collections::HashMap;

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Database, Reply, Server, example, on_each_database, quick};

on_each_database!(
    a_row_follows_its_references_latest_job,
    rows_filter_and_keep_their_bases_apart,
    a_client_that_syncs_misses_nothing
);

fn a_row_follows_its_references_latest_job(database: &Database) {
    let server = Server::start(database, &[]);
    let extra = json!({"reference": "R", "target": {"beta": 2.5}, "consequence": {"cost": 1e6, "currency": "EUR"}});
    let [first, second] =
        [3.0, 2.0].map(|beta| server.run(&quick(beta, extra.clone()))["id"].as_str().unwrap().to_owned());
    let row = server.get("/v1/register").json["rows"][0].clone();
    assert_eq!(
        (&row["job_id"], &row["likelihood_band"], &row["meets_target"], &row["performance"]),
        (&json!(second), &json!(5), &json!(false), &json!("poor"))
    );
    // Φ(−2)/Φ(−3), and a million times Φ(−2).
    assert!(
        (row["change"]["ratio"].as_f64().unwrap() - 16.8532).abs() < 1e-3
            && (row["expected_loss"].as_f64().unwrap() - 22_750.13).abs() < 0.01
    );
    assert_eq!(server.get(row["report"].as_str().unwrap()).status, 200);

    let changes =
        || server.get(&format!("/v1/register?updated_since={}", row["updated_at"].as_str().unwrap())).expect(200);
    server.send(Method::DELETE, &format!("/v1/jobs/{second}")).expect(204);
    assert_eq!((&changes()["rows"][0]["job_id"], &changes()["rows"][0]["change"]), (&json!(first), &Value::Null));
    server.send(Method::DELETE, &format!("/v1/jobs/{first}")).expect(204);
    assert_eq!((&changes()["rows"], &changes()["removed"][0]["reference"]), (&json!([]), &json!("R")));
    assert_eq!(server.get("/v1/register").json, json!({"rows": [], "removed": [], "next_cursor": null}));
}

fn rows_filter_and_keep_their_bases_apart(database: &Database) {
    let server = Server::start(database, &["--bands-per-year", "0.1,0.2,0.3,0.4"]);
    server.run(&quick(3.0, json!({"reference": "case", "labels": {"site": "a"}, "target": {"pf": 1e-6}})));
    server.run(&quick(3.0, json!({"reference": "RR-2001"})));
    server.run(&example("trunkline-geohazards"));
    let rows =
        |query: &str| server.get(&format!("/v1/register?{query}")).expect(200)["rows"].as_array().unwrap().clone();
    for (query, wanted) in [
        ("basis=per_year", "RR-2001"),
        ("kind=custom", "case"),
        ("label=site=a", "case"),
        ("meets_target=true", "RR-2001"),
        ("reference=case", "case"),
    ] {
        assert_eq!(rows(query).iter().map(|row| &row["reference"]).collect::<Vec<_>>(), [wanted], "{query}");
    }
    let left = server.get("/v1/register?basis=per_case&updated_since=2000-01-01").expect(200);
    assert_eq!((&left["rows"][0]["reference"], &left["removed"][0]["reference"]), (&json!("case"), &json!("RR-2001")));
    let all = rows("");
    assert_eq!((&all[0]["likelihood_band"], &all[1]["likelihood_band"]), (&json!(4), &json!(1)));
    assert!(all[1]["change"]["previous_job_id"].is_string() && all[1]["change"]["ratio"].is_null());
    server.get("/v1/register?updated_since=yesterday").assert_problem(400, "RFC 3339");
}

fn a_client_that_syncs_misses_nothing(database: &Database) {
    let servers = [(); 2].map(|()| Server::start(database, &[]));
    let (mut copy, mut since) = (HashMap::new(), "2000-01-01".to_owned());
    let mut sync = || {
        let mut next = Some(format!("/v1/register?limit=3&updated_since={since}"));
        while let Some(path) = next {
            let page = servers[0].get(&path);
            for row in page.json["rows"].as_array().unwrap() {
                since = row["updated_at"].as_str().unwrap().into();
                copy.insert(row["reference"].clone(), row["job_id"].clone());
            }
            next = page.headers.get("link").map(|link| link.to_str().unwrap().split(['<', '>']).nth(1).unwrap().into());
        }
    };
    let latest: HashMap<Value, Value> = std::thread::scope(|scope| {
        let write = |writer: usize| {
            let jobs = (0..30)
                .map(|n| servers[writer % 2].run(&quick(2.0, json!({"reference": format!("{writer}-{}", n % 20)}))));
            jobs.map(|job| (job["reference"].clone(), job["id"].clone())).collect::<Vec<_>>()
        };
        let writers: Vec<_> = (0..6).map(|writer| scope.spawn(move || write(writer))).collect();
        while !writers.iter().all(|writer| writer.is_finished()) {
            sync();
        }
        writers.into_iter().flat_map(|writer| writer.join().unwrap()).collect()
    });
    sync();
    assert_eq!(copy, latest);
}

#[test]
fn the_csv_is_whole_and_holds_no_formula() {
    let database = Database::sqlite();
    let server = Server::start(&database, &[]);
    for text in ["=1+1", "+SUM(A1)", "-2", "@x", " =1", "a;=1", "Ø, \"quoted\""] {
        let mut request = quick(
            -1.0,
            json!({"reference": text, "name": text, "labels": {"@k": text}, "consequence": {"cost": 1, "currency": text}}),
        );
        request["input"]["limit_states"]["g"] = json!({"runs": [{text: -1, "y": -1}, {text: 0, "y": 0}, {text: 1, "y": 1}], "response": "y", "fails_below": 0});
        request["input"]["variables"] = json!({text: request["input"]["variables"]["x"]});
        server.run(&request);
    }
    // More rows than one page of the stream holds.
    database.execute(
        "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2500)
         INSERT INTO register (project, reference, job, updated_at) SELECT 'default', 'copy ' || i, 1, i FROM n",
    );
    let reply = Reply::of(server.request(Method::GET, "/v1/register").header("accept", "text/csv"));
    assert!(reply.text.starts_with("\u{feff}reference,name,") && reply.text.ends_with("\r\n"));
    let rows: Vec<csv::StringRecord> =
        csv::Reader::from_reader(reply.text.as_bytes()).records().map(Result::unwrap).collect();
    assert_eq!(
        (rows.len(), &rows[2506][0], &rows[2500][0], &rows[2500][15]),
        (2507, "Ø, \"quoted\"", "'=1+1", "'=1+1 100.0%")
    );
    // β is a negative number, and stays one.
    assert!((rows[0][7].parse::<f64>().unwrap() + 1.0).abs() < 1e-9);
    let texts = rows.iter().flatten().filter(|cell| cell.parse::<f64>().is_err()).flat_map(|cell| cell.split(';'));
    assert!(texts.map(str::trim_start).all(|text| !text.starts_with(['=', '+', '-', '@'])));
}
