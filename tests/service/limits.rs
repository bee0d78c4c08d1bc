use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Database, Reply, Server, eventually, example, on_each_database, quick, sampled};

on_each_database!(a_full_queue_refuses_only_new_jobs);

#[test]
fn bad_bodies_get_a_problem_and_the_server_lives_on() {
    let database = Database::sqlite();
    let server = Server::start(&database, &["--max-body-bytes", "100000"]);
    let send = |body: Vec<u8>| Reply::of(server.post().body(body));
    send(Vec::new()).assert_problem(400, "empty");
    send(b"{\"kind\": \"fault\",\n oops".into()).assert_problem(400, "line 2");
    send(vec![b'['; 50_000]).assert_problem(400, "nested");
    send(b"[1, 2]".into()).assert_problem(422, "must be an object");
    send(b"{\"seed\": 1e999}".into()).assert_problem(400, "out of range");
    send(vec![b' '; 5_000_000]).assert_problem(413, "100000 bytes");
    Reply::of(server.post().body(reqwest::blocking::Body::new(std::io::Read::take(std::io::repeat(b' '), 200_000))))
        .assert_problem(413, "100000 bytes");
    Reply::of(server.post().header("content-type", "multipart/form-data; boundary=b").body("--b\r\ncut"))
        .assert_problem(400, "multipart");
    server.get("/v1/nothing").assert_problem(404, "no such route");
    server.get("/v1/jobs/%00").assert_problem(404, "no job");
    server.get("/v1/jobs/%ff").assert_problem(400, "UTF-8");
    let wrong_method = server.send(Method::PUT, "/v1/jobs");
    wrong_method.assert_problem(405, "method");
    assert!(wrong_method.headers["allow"].to_str().unwrap().contains("POST"));

    let mut padded = quick(2.0, json!({})).to_string().into_bytes();
    padded.resize(100_000, b' ');
    send(padded.clone()).expect(202);
    send([padded, b" ".into()].concat()).assert_problem(413, "100000 bytes");
}

#[test]
fn each_configured_limit_holds_exactly() {
    let database = Database::sqlite();
    let server = Server::start(
        &database,
        &["--workers", "0", "--max-rows", "3", "--max-scenarios", "2", "--max-samples", "1000", "--max-work", "1e9"],
    );
    let rows = |count: usize| {
        let mut request = example("stress-profile");
        request["input"]["measurements"].as_array_mut().unwrap().truncate(count);
        request
    };
    let scenarios = |count: usize| {
        let mut request = quick(2.0, json!({}));
        request["input"]["scenarios"] =
            (0..count).map(|index| json!({"name": index.to_string(), "weight": 1.0 / count as f64})).collect();
        request
    };
    let precise = |cov: f64| {
        let mut request = quick(2.0, json!({}));
        request["input"]["analysis"] = json!({"target_cov": cov});
        request
    };
    let cases: [(Value, Value, &str); 4] = [
        (rows(3), rows(4), "/input/measurements may have at most 3"),
        (scenarios(2), scenarios(3), "/input/scenarios may have at most 2"),
        (sampled(1000, json!({})), sampled(1001, json!({})), "/input/analysis/samples must be from 1 to 1000"),
        (precise(0.01), precise(1e-4), "the limit is 1.0e9"),
    ];
    for (within, beyond, cause) in cases {
        server.submit(&within);
        Reply::of(server.post().json(&beyond)).assert_problem(422, cause);
    }
}

#[test]
fn waiting_connections_are_limited() {
    let database = Database::sqlite();
    let server = Server::start(&database, &["--workers", "0", "--max-waiting", "1"]);
    let waiting_post = |seconds: u32| {
        Reply::of(server.post().header("prefer", format!("wait={seconds}")).json(&quick(2.0, json!({}))))
    };
    std::thread::scope(|scope| {
        let first = scope.spawn(|| waiting_post(120));
        let id =
            eventually("the first job", || server.get("/v1/jobs").json["jobs"][0]["id"].as_str().map(String::from));
        waiting_post(1).assert_problem(429, "waiting");
        assert_eq!(server.get("/v1/jobs").json["jobs"].as_array().unwrap().len(), 1);
        server.send(Method::POST, &format!("/v1/jobs/{id}/cancel")).expect(200);
        assert_eq!(first.join().unwrap().expect(200)["status"], "cancelled");
    });
}

fn a_full_queue_refuses_only_new_jobs(database: &Database) {
    let [ours, theirs] = ["a", "b"].map(|project| database.keys(&["create", "--project", project]));
    let server = Server::start(database, &["--workers", "0", "--max-queued", "2"]);
    let send = |key: &str, name: &str| {
        Reply::of(server.post().bearer_auth(key).header("idempotency-key", name).json(&quick(2.0, json!({}))))
    };
    let first = send(&ours, "1").expect(202);
    send(&ours, "2").expect(202);
    send(&ours, "3").assert_problem(429, "queued");
    assert_eq!(send(&ours, "1").expect(202)["id"], first["id"]);
    send(&theirs, "3").expect(202);
}
