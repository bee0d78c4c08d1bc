//! The service behind a proxy.

use reqwest::Method;
use serde_json::json;

use crate::support::{Database, Reply, Server, quick};

const PUBLIC: &str = "https://tools.example/risk/georisk";

#[test]
fn links_start_with_the_public_url_whether_or_not_the_proxy_strips_its_path() {
    let database = Database::sqlite();
    let server = Server::start(&database, &["--public-url", &format!("{PUBLIC}/")]);
    for path in ["", "/risk/georisk"] {
        // The page's Origin is the public one, while the proxy has rewritten Host.
        let post = server.request(Method::POST, &format!("{path}/v1/jobs")).header("origin", "https://tools.example");
        let reply =
            Reply::of(post.header("prefer", "wait=120").json(&quick(2.0, json!({"reference": format!("R{path}")}))));
        assert_eq!(reply.headers["location"], format!("{PUBLIC}/v1/jobs/{}", reply.json["id"].as_str().unwrap()));
        let page = server.get(&format!("{path}/")).text;
        assert!(page.contains(r#"src="/risk/georisk/page/main.js""#) && !page.contains(r#"="/page"#), "{page}");
        assert_eq!(server.get(&format!("{path}/openapi.json")).json["servers"], json!([{"url": PUBLIC}]));
    }
    let page = server.get("/risk/georisk/v1/register?limit=1");
    assert!(page.headers["link"].to_str().unwrap().starts_with(&format!("<{PUBLIC}/v1/register?")));
    assert!(page.json["rows"][0]["report"].as_str().unwrap().starts_with(&format!("{PUBLIC}/v1/jobs/")));
    let mut answer = String::new();
    let mut docs = server.connect("GET /docs HTTP/1.1\r\nhost: localhost\r\nconnection: close\r\n\r\n");
    std::io::Read::read_to_string(&mut docs, &mut answer).unwrap();
    assert!(answer.contains(&format!("location: {PUBLIC}/docs/")), "{answer}");
    server.get("/risk/georisky/v1/jobs").assert_code(404, "route_not_found");
    Reply::of(server.request(Method::GET, "/v1/jobs").header("origin", "https://other.example"))
        .assert_code(403, "foreign_origin");
}

#[test]
fn a_forwarded_request_to_an_open_service_is_logged_once() {
    let database = Database::sqlite();
    let server = Server::start(&database, &[]);
    let warnings =
        || server.log().lines().filter(|line| line.contains("WARN") && line.contains("georisk keys create")).count();
    server.get("/v1/jobs").expect(200);
    assert_eq!(warnings(), 0);
    for header in ["x-forwarded-for", "forwarded"] {
        Reply::of(server.request(Method::GET, "/v1/jobs").header(header, "unknown")).expect(200);
    }
    assert_eq!(warnings(), 1);
}
