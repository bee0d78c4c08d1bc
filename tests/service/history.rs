//! Why a number moved: a reference's history, and the comparison of two jobs.

use reqwest::Method;
use reqwest::blocking::multipart::{Form, Part};
use serde_json::{Value, json};

use crate::support::{Database, Reply, Server, each, eventually, on_each_database, path_of, quick, sampled};

on_each_database!(history_names_what_changed_and_outlives_the_jobs, two_jobs_compare_by_input_and_by_noise);

fn history_names_what_changed_and_outlives_the_jobs(database: &Database) {
    let server = Server::start(database, &[]);
    let run = |beta: f64, draft: bool| server.run(&quick(beta, json!({"reference": "A/B", "draft": draft})));
    let [first, draft, _unpublished, second, third] =
        [(1.0, false), (4.0, true), (5.0, true), (2.0, false), (3.0, false)].map(|(beta, draft)| run(beta, draft));
    server.send(Method::POST, &format!("{}/publish", path_of(&draft))).expect(200);
    let history = |query: &str| server.get(&format!("/v1/register/A%2FB/history?{query}")).expect(200);
    let entries = &history("")["entries"];
    assert_eq!(each(entries, "job_id"), json!([draft["id"], third["id"], second["id"], first["id"]]));
    assert_eq!(
        entries[0]["input_changes"],
        json!([{"pointer": "/input/variables/x/mean", "before": 3.0, "after": 4.0}])
    );
    assert_eq!(each(entries, "input_change_count"), json!([1, 1, 1, null]));
    let page = history("limit=3");
    let rest = history(&format!("limit=3&cursor={}", page["next_cursor"].as_str().unwrap()));
    assert_eq!(
        (&page["entries"][2], &rest["entries"], &rest["next_cursor"]),
        (&entries[2], &json!([entries[3]]), &Value::Null)
    );

    server.send(Method::DELETE, &path_of(&draft)).expect(204);
    let _purging = Server::worker(database, &["--retention-days", "0.000001"]);
    eventually("the purge", || (server.get(&path_of(&first)).status == 404).then_some(()));
    let entries = &history("")["entries"];
    assert_eq!(each(entries, "cause"), json!(["restored", "published", "assessed", "assessed", "assessed"]));
    assert_eq!(each(entries, "job_exists"), json!([true, false, true, true, false]));
    assert_eq!(each(entries, "input_change_count"), json!([null, null, 1, null, null]));
    assert_eq!((&entries[4]["summary"], &entries[1]["summary"]), (&first["summary"], &draft["summary"]));
    server.get("/v1/register/A/history").assert_code(404, "reference_not_found");
}

fn two_jobs_compare_by_input_and_by_noise(database: &Database) {
    let server = Server::start(database, &[]);
    let compare =
        |a: &Value, b: &Value| server.get(&format!("{}/compare/{}", path_of(a), b["id"].as_str().unwrap())).expect(200);
    let [base, reseeded] =
        [1, 2].map(|seed| server.run(&sampled(200_000, json!({"seed": seed, "name": seed.to_string()}))));
    let found = compare(&base, &reseeded);
    assert_eq!(found["input_changes"], json!([{"pointer": "/seed", "before": 1, "after": 2}]));
    assert_eq!((&found["a"]["summary"], &found["b"]["summary"]), (&base["summary"], &reseeded["summary"]));
    assert_eq!(found["change"]["exceeds_noise"], false);
    let found = compare(&base, &server.run(&quick(2.0, json!({"seed": 1}))));
    assert_eq!(found["change"]["exceeds_noise"], true);
    // Φ(−2)/Φ(−3), to the 6% standard error of 270 failures, taken four times.
    assert!((found["change"]["ratio"].as_f64().unwrap() / 16.853 - 1.0).abs() < 0.25);

    let [a, b] = ["one", "two"].map(|content| {
        let form = Form::new().text("request", quick(2.0, json!({})).to_string());
        Reply::of(server.post().multipart(form.part("files", Part::text(content).file_name("a.csv")))).expect(202)
    });
    assert_eq!(each(&compare(&a, &b)["input_changes"], "pointer"), json!(["/files/a.csv"]));
    assert_eq!(compare(&a, &a)["input_change_count"], 0);
}
