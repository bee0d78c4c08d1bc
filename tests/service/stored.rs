//! What each release stored must open whole in this one. The dumps are never edited or regenerated.

use serde_json::{Value, json};

use crate::support::{Database, Server, on_each_database};

on_each_database!(every_releases_dump_opens_whole);

/// Whether `now` has everything that `then` had. It may have more.
fn keeps(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => {
            then.iter().all(|(field, then)| now.get(field).is_some_and(|now| keeps(now, then)))
        }
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && now.iter().zip(then).all(|(now, then)| keeps(now, then))
        }
        _ => now == then,
    }
}

fn every_releases_dump_opens_whole(like: &Database) {
    let releases: Vec<_> = std::fs::read_dir("tests/stored")
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_dir())
        .collect();
    assert!(!releases.is_empty());
    for (index, release) in releases.iter().enumerate() {
        let fresh = (index > 0).then(|| like.another());
        let (database, backend) =
            (fresh.as_ref().unwrap_or(like), if like.is_sqlite() { "sqlite" } else { "postgres" });
        let read = |extension: &str| std::fs::read_to_string(release.join(backend).with_extension(extension)).unwrap();
        database.execute(&read("sql"));
        let then: Value = serde_json::from_str(&read("json")).unwrap();
        let mut server = Server::start(database, &["--workers", "0"]);
        assert_eq!(server.get("/v1/jobs").status, 401);
        server.key = then["key"].as_str().map(String::from);

        let list = server.get("/v1/jobs").expect(200);
        assert!(keeps(&list, &then["list"]) && keeps(&server.get("/v1/register").json, &then["register"]));
        for job in list["jobs"].as_array().unwrap() {
            let path = format!("/v1/jobs/{}", job["id"].as_str().unwrap());
            let full = server.get(&path).expect(200);
            if job["status"] == "succeeded" {
                assert!(full["input"].is_object() && full["result"]["warnings"].is_array());
                assert_eq!(full["result"].get("summary").unwrap_or(&json!(null)), &job["summary"]);
                let report = server.get(&format!("{path}/report"));
                assert!(report.status == 200 && report.text.contains("<figure>"), "the report of {path}");
            }
            full["files"].as_array().unwrap().iter().for_each(|name| {
                assert_eq!(server.get(&format!("{path}/files/{}", name.as_str().unwrap())).status, 200)
            });
        }
        // The job that the release left queued, with its uploaded table, still runs.
        let queued = list["jobs"].as_array().unwrap().iter().find(|job| job["status"] == "queued").unwrap();
        let _worker = Server::worker(database, &[]);
        server.succeeded(&format!("/v1/jobs/{}", queued["id"].as_str().unwrap()));
    }
}
