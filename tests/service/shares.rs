//! Letting others in: share links, and pages of other origins.

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Database, Reply, Server, client, endless, eventually, on_each_database, path_of, quick};

on_each_database!(a_link_opens_its_one_report_until_it_ends);

fn a_link_opens_its_one_report_until_it_ends(database: &Database) {
    let mut server = Server::start(database, &[]);
    let [path, other] = ["shared", "private"].map(|name| path_of(&server.run(&quick(2.0, json!({"name": name})))));
    let share =
        |server: &Server, path: &str, body: Value| server.send_json(Method::POST, &format!("{path}/share"), &body);
    let open = |link: &Value| Reply::of(client().get(link["url"].as_str().unwrap()));
    let made_while_open = share(&server, &path, json!({})).expect(201);
    assert_eq!(open(&made_while_open).status, 200);
    let [first_key, second_key] = [(); 2].map(|()| database.keys(&["create"]));
    open(&made_while_open).assert_code(404, "link_not_found");

    server.key = Some(first_key.clone());
    let link = server.send(Method::POST, &format!("{path}/share")).expect(201);
    let report = open(&link);
    assert_eq!(report.text, server.get(&format!("{path}/report")).text);
    assert_eq!([&report.headers["referrer-policy"], &report.headers["cache-control"]], ["no-referrer", "no-store"]);
    let lifetime =
        link["expires_at"].as_str().unwrap().parse::<jiff::Timestamp>().unwrap().duration_since(jiff::Timestamp::now());
    assert_eq!(lifetime.as_hours(), 7 * 24 - 1);
    for days in [json!(90.001), json!(0), json!("7")] {
        assert_eq!(share(&server, &path, json!({"days": days})).expect(422)["errors"][0]["pointer"], "/days");
    }
    share(&server, &server.submit(&endless()), json!({})).assert_code(409, "job_not_succeeded");

    let url = link["url"].as_str().unwrap();
    let token = url.rsplit('/').next().unwrap();
    assert!(token.len() >= 32);
    assert_eq!(Reply::of(client().get(format!("{}{path}/report", server.url)).bearer_auth(token)).status, 401);
    for wrong in [format!("{url}0"), format!("{url}/files/a"), format!("{url}{other}/report")] {
        assert_eq!(Reply::of(client().get(wrong)).status, 404);
    }

    let brief = share(&server, &path, json!({"days": 2.0 / 86_400.0})).expect(201);
    assert_eq!(open(&brief).status, 200);
    eventually("the link to expire", || (open(&brief).status == 404).then_some(()));
    assert_eq!(open(&link).status, 200);
    server.key = Some(second_key);
    let [of_second_key, of_other_job] =
        [&path, &other].map(|path| share(&server, path, json!({"days": 90})).expect(201));
    database.keys(&["revoke", first_key.split('_').nth(1).unwrap()]);
    assert_eq!([&link, &of_second_key].map(|link| open(link).status), [404, 200]);
    server.send(Method::DELETE, &format!("{path}/share")).expect(204);
    assert_eq!([&of_second_key, &of_other_job].map(|link| open(link).status), [404, 200]);

    // The folder holds the log, and with SQLite the database too.
    let kept = of_other_job["url"].as_str().unwrap().rsplit('/').next().unwrap();
    for file in std::fs::read_dir(database.folder()).unwrap() {
        let content = String::from_utf8_lossy(&std::fs::read(file.unwrap().path()).unwrap()).into_owned();
        assert!(!content.contains(token) && !content.contains(kept));
    }
    server.send(Method::DELETE, &other).expect(204);
    assert_eq!(open(&of_other_job).status, 404);
}

#[test]
fn only_listed_origins_may_call_from_a_page() {
    const LISTED: &str = "https://risk.example";
    let database = Database::sqlite();
    let (closed, open) = (
        Server::start(&database, &[]),
        Server::start(&database, &["--cors-origin", "https://a.example,https://RISK.example:443/"]),
    );
    let from = |server: &Server, method: Method, origin: &str| {
        Reply::of(
            server.request(method, "/v1/jobs").header("origin", origin).header("access-control-request-method", "POST"),
        )
    };
    let preflight = from(&open, Method::OPTIONS, LISTED);
    assert!(preflight.status == 200 && preflight.headers["access-control-allow-origin"] == LISTED);
    assert!(
        ["authorization", "idempotency-key", "prefer"]
            .iter()
            .all(|name| preflight.headers["access-control-allow-headers"].to_str().unwrap().contains(name))
    );
    let listed = from(&open, Method::GET, LISTED);
    assert!(
        listed.status == 200 && listed.headers["access-control-expose-headers"].to_str().unwrap().contains("location")
    );
    for (server, origin) in [(&closed, LISTED), (&open, "https://risk.example.other.example")] {
        from(server, Method::GET, origin).assert_code(403, "foreign_origin");
        assert!(!from(server, Method::OPTIONS, origin).headers.contains_key("access-control-allow-origin"));
    }
    // A page must be able to read why it was refused.
    database.keys(&["create"]);
    let refused = from(&open, Method::GET, LISTED);
    assert!(refused.status == 401 && refused.headers["access-control-allow-origin"] == LISTED);
    Server::with_variables(&database, &[("GEORISK_CORS_ORIGIN", "*")]).assert_refuses_to_start("GEORISK_CORS_ORIGIN");
}
