//! The audit trail.

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Database, Reply, Server, each, endless, eventually, on_each_database, path_of, quick};

on_each_database!(the_trail_says_who_did_what_and_outlives_the_jobs, no_change_commits_without_its_entry);

fn the_trail_says_who_did_what_and_outlives_the_jobs(database: &Database) {
    let [key, spare] = ["lead", "spare"].map(|name| database.keys(&["create", "--admin", "--name", name]));
    database.keys(&["create", "--project", "other"]);
    let mut server = Server::start(database, &[]);
    server.key = Some(key.clone());
    let mut request = quick(2.345_678, json!({"reference": "R", "draft": true}));
    request["input"]["limit_states"]["g"] = "x + 0*987654321".into();
    let job = server.run(&request);
    let (path, long) = (path_of(&job), server.submit(&endless()));
    let link = server.send(Method::POST, &format!("{path}/share")).expect(201)["url"].as_str().unwrap().to_owned();
    // A repeat changes nothing, and leaves no entry.
    for _ in 0..2 {
        server.send(Method::POST, &format!("{long}/cancel")).expect(200);
        server.send(Method::POST, &format!("{path}/publish")).expect(200);
        server.send(Method::DELETE, &format!("{path}/share")).expect(204);
        server.send_json(Method::PUT, "/v1/project", &json!({"consequence_bands": [1, 2, 3, 4]})).expect(200);
        database.keys(&["revoke", spare.split('_').nth(1).unwrap()]);
    }
    server.send_json(Method::POST, "/v1/register/R/retire", &json!({"reason": "Sold."})).expect(200);
    server.send(Method::DELETE, &path).expect(204);

    let (mut entries, mut cursor) = (Vec::new(), Some(String::new()));
    while let Some(from) = cursor {
        let page = server.get(&format!("/v1/audit?limit=5{from}")).expect(200);
        entries.extend(page["entries"].as_array().unwrap().iter().cloned());
        cursor = page["next_cursor"].as_str().map(|cursor| format!("&cursor={cursor}"));
    }
    entries.reverse();
    let lines: Vec<String> = entries
        .iter()
        .map(|entry| format!("{} {}", entry["action"].as_str().unwrap(), entry["actor"].as_str().unwrap_or("-")))
        .collect();
    assert_eq!(
        lines.join(", "),
        "key.created -, key.created -, job.submitted lead, job.submitted lead, share.created lead, job.cancelled lead, \
         job.published lead, share.revoked lead, settings.changed lead, key.revoked -, reference.retired lead, job.deleted lead"
    );
    let documented = &server.get("/openapi.json").json["components"]["schemas"]["AuditAction"]["enum"];
    assert!(entries.iter().all(|entry| documented.as_array().unwrap().contains(&entry["action"])));
    let [old, new] = ["old", "new"].map(|side| &entries[8]["details"][side]["consequence_bands"]);
    assert_eq!((old, new), (&Value::Null, &json!([1.0, 2.0, 3.0, 4.0])));
    assert_eq!(
        (&entries[9]["details"]["key"]["name"], &entries[10]["details"]["reason"]),
        (&json!("spare"), &json!("Sold."))
    );
    let text = json!(entries).to_string();
    assert!(
        ["987654321", &key[30..], &spare[30..], &link[link.len() - 30..]].iter().all(|private| !text.contains(private))
    );
    let filtered = |query: &str| each(&server.get(&format!("/v1/audit?{query}")).expect(200)["entries"], "job_id");
    assert_eq!(filtered("reference=R&action=job.submitted"), json!([job["id"]]));
    assert_eq!(filtered(&format!("job_id={}", job["id"].as_str().unwrap())).as_array().unwrap().len(), 6);

    let _purging = Server::worker(database, &["--retention-days", "0.000001"]);
    eventually("retention's entry", || {
        (server.get("/v1/audit").json["entries"][0]["source"] == "retention").then_some(())
    });
    let _pruning = Server::worker(database, &["--audit-days", "0.000001"]);
    eventually("the pruning", || (server.get("/v1/audit").json["entries"] == json!([])).then_some(()));
}

fn no_change_commits_without_its_entry(database: &Database) {
    let server = Server::start(database, &[]);
    let [_, draft] =
        [false, true].map(|draft| path_of(&server.run(&quick(2.0, json!({"reference": "R", "draft": draft})))));
    let long = server.submit(&endless());
    let state = || {
        let jobs = server.get("/v1/jobs").expect(200)["jobs"].clone();
        json!([each(&jobs, "draft"), each(&jobs, "finished_at"), server.rows(), server.get("/v1/project").json])
    };
    let before = state();
    database.execute("ALTER TABLE audit RENAME TO away");
    for reply in [
        Reply::of(server.post().json(&quick(2.0, json!({})))),
        server.send(Method::POST, &format!("{long}/cancel")),
        server.send(Method::POST, &format!("{draft}/publish")),
        server.send(Method::POST, &format!("{draft}/share")),
        server.send(Method::DELETE, &draft),
        server.send_json(Method::POST, "/v1/register/R/retire", &json!({"reason": "Sold."})),
        server.send_json(Method::PUT, "/v1/project", &json!({"consequence_bands": [1, 2, 3, 4]})),
    ] {
        reply.expect(503);
    }
    assert!(!database.command().args(["keys", "create"]).output().unwrap().status.success());
    assert_eq!(state(), before);
}
