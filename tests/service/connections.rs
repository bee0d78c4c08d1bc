//! The limits on connections, and the finer points of HTTP.

use std::io::{ErrorKind, Read, Write};
use std::net::TcpStream;
use std::thread::sleep;
use std::time::Duration;

use reqwest::Method;
use serde_json::json;

use crate::memory::padded;
use crate::support::{Database, Reply, Server, example, quick};

const PROBE: &str = "GET /healthz HTTP/1.1\r\nhost: localhost\r\n\r\n";

fn is_answered(stream: &mut TcpStream) -> bool {
    let mut answer = [0; 4096];
    stream.read(&mut answer).is_ok_and(|length| answer[..length].starts_with(b"HTTP/1.1 200"))
}

/// Reads to the end, which must come before the socket's own timeout does.
fn rest(mut stream: TcpStream) -> Vec<u8> {
    let mut bytes = Vec::new();
    let ended = stream.read_to_end(&mut bytes);
    assert!(ended.is_ok() || ended.is_err_and(|error| error.kind() == ErrorKind::ConnectionReset));
    bytes
}

#[test]
fn slow_headers_are_cut_off_while_a_resting_connection_and_a_slow_body_are_not() {
    let database = Database::sqlite();
    let server = Server::start(&database, &["--header-timeout", "0.5", "--idle-timeout", "1000"]);
    let body = quick(2.0, json!({})).to_string();
    let mut uploading = server.connect(&format!(
        "POST /v1/jobs HTTP/1.1\r\nhost: localhost\r\nprefer: wait=60\r\ncontent-length: {}\r\n\r\n",
        body.len()
    ));
    let mut resting = server.connect(PROBE);
    assert!(is_answered(&mut resting));
    assert!(rest(server.connect("GET /healthz HTTP/1.1\r\nho")).is_empty());
    sleep(Duration::from_millis(300));
    uploading.write_all(body.as_bytes()).unwrap();
    resting.write_all(PROBE.as_bytes()).unwrap();
    assert!(is_answered(&mut uploading) && is_answered(&mut resting));
    resting.write_all(b"GET /hea").unwrap();
    rest(resting);
}

#[test]
fn a_connection_that_rests_or_reads_nothing_is_closed_and_frees_its_place() {
    const SIZE: usize = 20_000_000;
    let database = Database::sqlite();
    let path =
        Reply::of(Server::start(&database, &["--workers", "0"]).post().body(padded(SIZE))).headers["location"].clone();
    let server = Server::start(&database, &["--workers", "0", "--idle-timeout", "0.5", "--max-connections", "1"]);
    let stalled = server.connect(&format!("GET {} HTTP/1.1\r\nhost: localhost\r\n\r\n", path.to_str().unwrap()));
    // The only place is free once the first has been given up on, and so before that one has had all of its answer.
    let mut next = server.connect(PROBE);
    assert!(is_answered(&mut next));
    assert!(rest(stalled).len() < SIZE);
    rest(next);
}

#[test]
fn by_default_a_connection_rests_for_longer_than_a_load_balancer_keeps_it() {
    let help =
        String::from_utf8(Database::sqlite().command().args(["serve", "--help"]).output().unwrap().stdout).unwrap();
    let default = help.split_once("--idle-timeout").unwrap().1.split_once("[default: ").unwrap().1.split(']').next();
    assert!(default.unwrap().parse::<f64>().unwrap() > 60.0);
}

#[test]
fn an_unknown_query_parameter_is_refused_where_ignoring_it_could_do_harm() {
    let database = Database::sqlite();
    let (server, request) = (Server::start(&database, &[]), quick(2.0, json!({})));
    let post = |query: &str| Reply::of(server.request(Method::POST, &format!("/v1/jobs?{query}")).json(&request));
    for name in ["dry_run", "seed", "reference", "input", "kind"] {
        post(&format!("trace=1&{name}=1")).assert_problem(400, name);
    }
    let accepted = post("trace=1&%0D%0Aø=2");
    assert_eq!(
        (accepted.status, accepted.headers["georisk-ignored-parameters"].to_str().unwrap()),
        (202, "trace, %0D%0A%C3%B8")
    );
    let path = accepted.headers["location"].to_str().unwrap();
    server.succeeded(path);
    server.send(Method::DELETE, &format!("{path}?dry_run=true")).assert_code(400, "unknown_parameter");
    server.send(Method::POST, &format!("{path}/cancel?force")).assert_code(400, "unknown_parameter");
    for lenient in [path, &format!("{path}/report"), "/readyz"] {
        let reply = server.get(&format!("{lenient}?_=1"));
        assert_eq!((reply.status, reply.headers["georisk-ignored-parameters"].to_str().unwrap()), (200, "_"));
    }
    assert_eq!(server.get("/v1/jobs").json["jobs"].as_array().unwrap().len(), 1);
}

#[test]
fn an_encoded_file_name_is_read() {
    let database = Database::sqlite();
    let (server, mut request) = (Server::start(&database, &["--workers", "0"]), example("screening-from-file"));
    request["input"]["faults"]["file"] = "blåbær 1.csv".into();
    let table = std::fs::read_to_string("examples/made-up-faults.csv").unwrap();
    for names in [
        "filename*=UTF-8''bl%C3%A5b%C3%A6r%201.csv",
        "filename=\"a; filename*=b\"; FILENAME*=\"iso-8859-1'no'bl%E5b%E6r%201.csv\"",
        "filename*=utf-8''%FF; filename=\"blåbær 1.csv\"",
    ] {
        let body = format!(
            "--b\r\ncontent-disposition: form-data; name=request\r\n\r\n{request}\r\n\
             --b\r\ncontent-disposition: form-data; name=files; {names}\r\n\r\n{table}\r\n--b--\r\n"
        );
        let job =
            Reply::of(server.post().header("content-type", "multipart/form-data; boundary=b").body(body)).expect(202);
        assert_eq!(job["files"], json!(["blåbær 1.csv"]));
    }
}

#[test]
fn accept_is_weighed_and_every_metric_has_its_help() {
    let database = Database::sqlite();
    let server = Server::start(&database, &[]);
    server.run(&quick(2.0, json!({})));
    for (accept, wanted) in
        [("text/csv;q=0.1, application/json", "application/json"), ("application/json;q=0.1, text/csv", "text/csv")]
    {
        let reply = Reply::of(server.request(Method::GET, "/v1/register").header("accept", accept));
        assert!(reply.headers["content-type"].to_str().unwrap().starts_with(wanted), "{accept}");
    }
    let metrics = server.get("/metrics").text;
    let names: Vec<&str> = metrics.lines().filter_map(|line| line.strip_prefix("# TYPE ")?.split(' ').next()).collect();
    assert!(names.len() >= 7 && names.iter().all(|name| metrics.contains(&format!("# HELP {name} "))), "{metrics}");
}
