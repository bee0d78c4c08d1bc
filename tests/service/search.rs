//! Finding jobs by text and by time.

use serde_json::{Value, json};

use crate::support::{Database, Server, each, encoded, on_each_database, quick};

on_each_database!(text_is_found_in_any_script_and_case, times_filter_exactly_even_out_of_order);

/// One page at a time.
fn seeds(server: &Server, filters: &str) -> Value {
    let (mut jobs, mut cursor) = (Vec::new(), Some(String::new()));
    while let Some(from) = cursor {
        let page = server.get(&format!("/v1/jobs?limit=2&{filters}{from}")).expect(200);
        jobs.extend(page["jobs"].as_array().unwrap().iter().cloned());
        cursor = page["next_cursor"].as_str().map(|cursor| format!("&cursor={cursor}"));
    }
    each(&jobs.into(), "seed")
}

fn text_is_found_in_any_script_and_case(database: &Database) {
    let mut server = Server::start(database, &["--workers", "0"]);
    server.key = Some(database.keys(&["create", "--project", "other"]));
    server.submit(&quick(2.0, json!({"name": "Øygarden"})));
    server.key = Some(database.keys(&["create"]));
    for (seed, (name, reference)) in
        [("ØYGARDEN fault", "RR-1"), ("Straße 100%", "øy_2"), ("ΟΔΟΣ 断层", "RR-3"), ("a!b\\c", "RR-1")]
            .iter()
            .enumerate()
    {
        server.submit(&quick(
            2.0,
            json!({"seed": seed, "name": name, "reference": reference, "labels": {"odd": (seed % 2).to_string()}}),
        ));
    }
    for (text, others, wanted) in [
        ("Øy", "", json!([1, 0])),
        ("rr-", "", json!([3, 2, 0])),
        ("rr-", "&label=odd=0", json!([2, 0])),
        ("FAULT", "&reference=RR-1&status=queued", json!([0])),
        ("strasse", "", json!([1])),
        ("οδος", "", json!([2])),
        ("断", "", json!([2])),
        ("%", "", json!([1])),
        ("_", "", json!([1])),
        ("!b\\", "", json!([3])),
        ("faultrr", "", json!([])),
        ("custom", "", json!([])),
    ] {
        assert_eq!(seeds(&server, &format!("q={}{others}", encoded(text))), wanted, "{text}");
    }
}

fn times_filter_exactly_even_out_of_order(database: &Database) {
    let server = Server::start(database, &["--workers", "0"]);
    (1..=6).for_each(|seed| _ = server.submit(&quick(2.0, json!({"seed": seed}))));
    // On the days 1, 2, 3, 4, 2 and 6 after 1 January 1970: the clock was set back for the fifth.
    database.execute("UPDATE jobs SET created_at = 86400000000 * CASE WHEN seq = 5 THEN 2 ELSE seq END");
    for (filters, wanted) in [
        ("created_after=1970-01-03", json!([6, 4, 3])),
        ("created_before=1970-01-04", json!([5, 2, 1])),
        ("created_after=1970-01-02T01:00:00%2B01:00&created_before=1970-01-05&kind=custom", json!([5, 3, 2])),
        ("created_after=2000-01-01", json!([])),
        ("created_before=1970-01-01", json!([])),
    ] {
        assert_eq!(seeds(&server, filters), wanted, "{filters}");
    }
    server.get("/v1/jobs?created_after=yesterday").assert_code(400, "invalid_parameter");
}
