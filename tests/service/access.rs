use reqwest::Method;
use serde_json::json;

use crate::support::{Database, Reply, Server, on_each_database, quick};

on_each_database!(keys_close_the_service_for_good, projects_see_only_their_own);

fn keys_close_the_service_for_good(database: &Database) {
    let mut server = Server::start(database, &["--log-format", "json"]);
    let before = server.submit(&quick(2.0, json!({})));
    let [writer, reader] =
        [&["create"][..], &["create", "--read-only", "--name", "auditor"]].map(|arguments| database.keys(arguments));
    server.get(&before).assert_problem(401, "send an API key");
    Reply::of(server.post().body(vec![b' '; 20_000_000])).assert_problem(401, "send an API key");
    server.get("/readyz").expect(200);

    server.key = Some(reader.clone());
    server.succeeded(&before);
    Reply::of(server.post().json(&quick(2.0, json!({})))).assert_problem(403, "read-only");
    server.send(Method::DELETE, &before).assert_problem(403, "read-only");
    server.key = Some(writer.clone());
    server.run(&quick(2.0, json!({})));

    let listing = database.keys(&["list"]);
    assert!(listing.contains("auditor"));
    listing.lines().skip(1).for_each(|line| _ = database.keys(&["revoke", line.split(' ').next().unwrap()]));
    server.get(&before).assert_problem(401, "revoked");
    Server::start(database, &[]).get(&before).assert_problem(401, "send an API key");

    assert!(server.log().lines().all(|line| serde_json::from_str::<serde_json::Value>(line).is_ok()));
    // The folder holds the logs, and with SQLite the database too.
    let files = std::fs::read_dir(database.folder())
        .unwrap()
        .map(|file| String::from_utf8_lossy(&std::fs::read(file.unwrap().path()).unwrap()).into_owned());
    assert!(files.chain([listing]).all(|text| !text.contains(&writer[30..]) && !text.contains(&reader[30..])));
}

fn projects_see_only_their_own(database: &Database) {
    let [ours, theirs] = ["a", "b"].map(|project| database.keys(&["create", "--project", project]));
    let mut server = Server::start(database, &[]);
    let submit = |server: &Server| {
        let form = reqwest::blocking::multipart::Form::new()
            .text("request", quick(2.0, json!({"reference": "R", "labels": {"a": "b"}})).to_string())
            .text("note", "text");
        Reply::of(server.post().header("idempotency-key", "k").header("prefer", "wait=120").multipart(form)).expect(200)
            ["id"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    server.key = Some(ours);
    let id = submit(&server);
    server.get(&format!("/v1/jobs/{id}/files/note")).expect(200);

    server.key = Some(theirs);
    for (method, rest) in [
        (Method::GET, ""),
        (Method::GET, "/report"),
        (Method::GET, "/files/note"),
        (Method::POST, "/cancel"),
        (Method::DELETE, ""),
    ] {
        server.send(method, &format!("/v1/jobs/{id}{rest}")).assert_problem(404, "this project has no");
    }
    assert!(
        ["/v1/jobs", "/v1/jobs?label=a=b", "/v1/register", "/v1/register?format=csv"]
            .iter()
            .all(|path| !server.get(path).text.contains(&id))
    );
    assert_ne!(submit(&server), id);
    assert_eq!(server.get("/v1/register").json["rows"][0]["change"], json!(null));
}

#[test]
fn with_no_keys_only_this_machine_is_answered() {
    let database = Database::sqlite();
    // It refuses before it binds, so nothing ever listens there.
    let mut refused = Server::launch(&database, &["serve", "--listen", "0.0.0.0:0"], &[]);
    assert!(!refused.exit_status().success() && refused.log().contains("--allow-open"));

    let (server, open) = (Server::start(&database, &[]), Server::start(&database, &["--allow-open"]));
    let with = |server: &Server, name: &str, value: &str| {
        Reply::of(server.request(Method::GET, "/v1/jobs").header(name, value))
    };
    with(&server, "origin", &server.url).expect(200);
    with(&server, "host", "localhost:8080").expect(200);
    with(&server, "host", "localhost.example").assert_problem(403, "Host");
    with(&open, "host", "georisk.example").expect(200);
    for origin in ["https://other.example", "http://127.0.0.1:1", "null"] {
        [&server, &open].into_iter().for_each(|server| with(server, "origin", origin).assert_problem(403, "Origin"));
    }
}
