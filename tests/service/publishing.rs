//! What counts in the register: drafts, publishing, stale rows, retirement and bands.

use reqwest::Method;
use reqwest::blocking::multipart::{Form, Part};
use serde_json::{Value, json};

use crate::support::{
    Database, Reply, Server, each, encoded, endless, eventually, failing, on_each_database, path_of, quick,
};

on_each_database!(
    a_draft_counts_only_once_it_is_published,
    a_row_shows_that_a_newer_job_has_not_succeeded,
    a_retired_reference_comes_back_only_with_a_later_job,
    each_project_has_its_own_bands_and_a_change_shows_in_the_sync,
    a_row_from_an_older_engine_is_marked,
    a_rerun_is_a_new_draft_of_the_same_request_and_files,
);

/// What changed after this row last did.
fn changes_after(server: &Server, row: &Value) -> Value {
    let next =
        row["updated_at"].as_str().unwrap().parse::<jiff::Timestamp>().unwrap() + std::time::Duration::from_micros(1);
    server.get(&format!("/v1/register?updated_since={next}")).expect(200)
}

fn publish(server: &Server, job: &Value) -> Reply {
    server.send(Method::POST, &format!("{}/publish", path_of(job)))
}

fn a_draft_counts_only_once_it_is_published(database: &Database) {
    let mut server = Server::start(database, &[]);
    database.spoil_doomed_jobs();
    let key = database.keys(&["create", "--name", "geomechanics"]);
    let key_id = key.split('_').nth(1).unwrap().to_owned();
    server.key = Some(key);
    let draft = server.run(&quick(3.0, json!({"reference": "R", "draft": true})));
    assert_eq!((&draft["submitted_by"], &draft["key_id"]), (&json!("geomechanics"), &json!(key_id)));
    assert!(server.rows().is_empty());
    let later = server.run(&quick(2.0, json!({"reference": "R"})));
    server.run(&quick(1.0, json!({"reference": "R", "draft": true})));
    assert_eq!(server.rows()[0]["job_id"], later["id"]);

    assert_eq!(publish(&server, &draft).expect(200)["draft"], false);
    let row = &server.rows()[0];
    assert_eq!((&row["job_id"], &row["change"]["previous_job_id"]), (&draft["id"], &later["id"]));
    assert_eq!(
        (&row["submitted_by"], &server.get(&path_of(&draft)).json["draft"]),
        (&json!("geomechanics"), &json!(false))
    );
    publish(&server, &draft).expect(200);
    assert_eq!(&server.rows()[0], row);
    let last = server.run(&quick(2.0, json!({"reference": "R"})));
    assert_eq!(server.rows()[0]["job_id"], last["id"]);

    publish(&server, &server.run(&quick(2.0, json!({})))).assert_code(409, "job_has_no_reference");
    publish(&server, &server.ended(&server.submit(&failing(json!({"reference": "R"})))))
        .assert_code(409, "job_not_succeeded");
}

fn a_row_shows_that_a_newer_job_has_not_succeeded(database: &Database) {
    let mut row = Server::start(database, &[]).run(&quick(2.0, json!({"reference": "R"})));
    let server = Server::start(database, &["--workers", "0"]);
    database.spoil_doomed_jobs();
    row = server.rows().into_iter().find(|own| own["job_id"] == row["id"] && own["newer_job"].is_null()).unwrap();
    let mut sync_shows = |path: &str, status: Option<&str>| {
        row = changes_after(&server, &row)["rows"][0].clone();
        assert_eq!(
            row["newer_job"],
            json!(status.map(|status| json!({"id": path.rsplit('/').next(), "status": status})))
        );
        assert_eq!(row["reference"], "R");
    };
    let mut long = endless();
    long["reference"] = "R".into();
    let path = server.submit(&long);
    sync_shows(&path, Some("queued"));
    let _worker = Server::worker(database, &["--retention-days", "0.000003"]);
    server.running(&path, 1);
    sync_shows(&path, Some("running"));
    server.send(Method::POST, &format!("{path}/cancel"));
    sync_shows(&path, None);

    let failed = server.submit(&failing(json!({"reference": "R"})));
    server.ended(&failed);
    // Retention takes the draft, and so has passed over the failed job that ended before it.
    let draft = server.submit(&failing(json!({"reference": "R", "draft": true})));
    eventually("the purge", || (server.get(&draft).status == 404).then_some(()));
    sync_shows(&failed, Some("failed"));
    server.send(Method::DELETE, &failed).expect(204);
    sync_shows(&failed, None);
}

fn a_retired_reference_comes_back_only_with_a_later_job(database: &Database) {
    const REFERENCE: &str = "Nord/Sør 7%/断层 retire";
    let server = Server::start(database, &[]);
    let submit = || server.run(&quick(2.0, json!({"reference": REFERENCE})));
    let retire =
        |path: &str, body: Value| server.send_json(Method::POST, &format!("/v1/register/{path}/retire"), &body);
    let [first, second] = [(); 2].map(|()| submit());
    let (row, path) = (server.rows().remove(0), encoded(REFERENCE));
    assert_eq!(retire(&path, json!({})).expect(422)["errors"][0]["pointer"], "/reason");
    retire(&path, json!({"reason": " "})).expect(422);
    retire("other", json!({"reason": "none"})).assert_code(404, "reference_not_found");
    retire("%00", json!({"reason": "none"})).assert_code(404, "reference_not_found");

    let retirement = retire(&path, json!({"reason": "Plugged."})).expect(200);
    assert_eq!(retire(&path.replace("%2F", "/"), json!({"reason": "Again."})).expect(200), retirement);
    assert_eq!(each(&changes_after(&server, &row)["removed"], "reference"), json!([REFERENCE]));
    assert_eq!(server.get(&format!("/v1/register/{path}/history")).json["retirement"]["reason"], "Plugged.");
    server.send(Method::DELETE, &path_of(&second)).expect(204);
    assert!(server.rows().is_empty());
    let third = submit();
    assert_eq!(server.rows()[0]["job_id"], third["id"]);
    server.send(Method::DELETE, &path_of(&third)).expect(204);
    assert!(server.rows().is_empty());
    publish(&server, &first).expect(200);
    assert_eq!(server.rows()[0]["job_id"], first["id"]);
}

fn each_project_has_its_own_bands_and_a_change_shows_in_the_sync(database: &Database) {
    let [admin, writer, other] =
        [&["--admin"][..], &[], &["--project", "other"]].map(|flags| database.keys(&[&["create"], flags].concat()));
    let mut server = Server::start(database, &[]);
    // Φ(−3) is 1.35e-3.
    let mut first_rows = [other.clone(), writer].map(|key| {
        server.key = Some(key);
        server.run(&quick(3.0, json!({"reference": "R", "consequence": {"cost": 1e6, "currency": "EUR"}})));
        server.rows().remove(0)
    });
    let bands = |row: &Value| json!([row["likelihood_band"], row["consequence_band"]]);
    assert_eq!(bands(&first_rows[1]), json!([4, null]));
    let mut own = json!({"bands": {"per_case": [1e-3, 1e-2, 0.1, 0.5]}, "consequence_bands": [1e5, 1e6, 1e7, 1e8]});
    server.send_json(Method::PUT, "/v1/project", &own).assert_code(403, "admin_key_needed");
    server.key = Some(admin.clone());
    let refused = server.send_json(
        Method::PUT,
        "/v1/project",
        &json!({"bands": {"per_year": [1, 2, 3, 4]}, "consequence_bands": [1]}),
    );
    assert_eq!(each(&refused.expect(422)["errors"], "pointer"), json!(["/bands/per_year", "/consequence_bands"]));
    server.send_json(Method::PUT, "/v1/project", &json!({"band": {}})).assert_problem(422, "\"bands\"");
    server.send(Method::PUT, "/v1/project").assert_code(400, "malformed_json");
    for (currency, wanted) in [("NOK", json!([2, null])), ("EUR", json!([2, 3]))] {
        own["consequence_currency"] = currency.into();
        assert_eq!(server.send_json(Method::PUT, "/v1/project", &own).expect(200), server.get("/v1/project").json);
        first_rows[1] = changes_after(&server, &first_rows[1])["rows"][0].clone();
        assert_eq!(bands(&first_rows[1]), wanted);
    }

    // The flag changes the other project's rows, for every process, and not those of the one with its own bands.
    let _restarted = Server::start(database, &["--bands-per-case", "0.1,0.2,0.3,0.4"]);
    assert_eq!(changes_after(&server, &first_rows[1])["rows"], json!([]));
    server.key = Some(other);
    assert_eq!(bands(&changes_after(&server, &first_rows[0])["rows"][0]), json!([1, null]));
    let entry = &server.get("/v1/audit").json["entries"][0];
    assert_eq!((&entry["source"], &entry["details"]["new"]["bands"]["per_case"][0]), (&json!("operator"), &json!(0.1)));
}

fn a_row_from_an_older_engine_is_marked(database: &Database) {
    let server = Server::start(database, &[]);
    server.run(&quick(2.0, json!({"reference": "R"})));
    let row = server.rows().remove(0);
    assert_eq!(row["older_engine"], false);
    database
        .execute("UPDATE jobs SET engine_version = '0.0.10'; UPDATE service_defaults SET engine_version = '0.0.10'");
    assert_eq!(changes_after(&Server::start(database, &[]), &row)["rows"][0]["older_engine"], true);
}

fn a_rerun_is_a_new_draft_of_the_same_request_and_files(database: &Database) {
    let server = Server::start(database, &[]);
    let mut request = quick(2.0, json!({"reference": "R", "seed": 7}));
    request["input"]["limit_states"]["g"] = json!({"runs": {"file": "runs.csv"}, "response": "y", "fails_below": 0});
    let table = "x,y\n-1,-1\n0,0\n1,1\n2,2\n";
    let form = Form::new().text("request", request.to_string()).part("files", Part::text(table).file_name("runs.csv"));
    let first = Reply::of(server.post().header("prefer", "wait=120").multipart(form)).expect(200);
    let path = format!("{}/rerun", path_of(&first));
    let rerun = || {
        Reply::of(server.request(Method::POST, &path).header("prefer", "wait=120").header("idempotency-key", "k"))
            .expect(200)
    };
    let again = rerun();
    assert!(again["id"] != first["id"] && again["draft"] == true && rerun()["id"] == again["id"]);
    assert!(
        first["result"].is_object()
            && ["input", "result", "files", "seed", "reference"].iter().all(|field| again[field] == first[field])
    );
    assert_eq!(server.rows()[0]["job_id"], first["id"]);
    server.send_json(Method::POST, &path, &json!({"seed": 8})).assert_problem(422, "seed");
    server.send(Method::DELETE, &path_of(&first)).expect(204);
    assert_eq!(server.get(&format!("{}/files/runs.csv", path_of(&again))).text, table);
}
