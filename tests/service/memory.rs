//! Large bodies, in and out, keep within one budget.

use std::io::Read;
use std::net::TcpStream;

use reqwest::Method;
use serde_json::json;

use crate::support::{Database, Reply, Server, eventually, quick};

/// A request of `size` bytes, nearly all of them inside its `input`.
pub fn padded(size: usize) -> String {
    let request = quick(2.0, json!({})).to_string();
    request.replace(r#""input":{"#, &format!(r#""input":{{{}"#, " ".repeat(size - request.len())))
}

fn submit_padded(server: &Server, size: usize) -> String {
    Reply::of(server.post().body(padded(size))).headers["location"].to_str().unwrap().to_owned()
}

fn start_reading(server: &Server, path: &str) -> TcpStream {
    server.connect(&format!("GET {path} HTTP/1.1\r\nhost: localhost\r\n\r\n"))
}

/// It reads no further.
fn status(reader: &mut TcpStream) -> String {
    let mut line = [0; 12];
    reader.read_exact(&mut line).unwrap();
    String::from_utf8_lossy(&line[9..]).into_owned()
}

#[test]
#[cfg(target_os = "linux")]
fn slow_readers_and_large_uploads_stay_under_500_mib_and_polls_are_answered() {
    let database = Database::sqlite();
    let server = Server::start(&database, &[]);
    let peak_mebibytes = || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", server.process_id())).unwrap();
        status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap().parse::<u64>().unwrap() / 1024
    };
    let (large, small) = (submit_padded(&server, 20_000_000), server.submit(&quick(2.0, json!({}))));
    server.succeeded(&large);
    let mut readers = Vec::new();
    for _ in 0..20 {
        let mut more = [(); 10].map(|()| start_reading(&server, &large));
        assert!(more.iter_mut().all(|reader| status(reader) == "200") && peak_mebibytes() < 500);
        readers.extend(more);
    }
    let body = axum::body::Bytes::from(padded(32 << 20));
    let statuses = std::thread::scope(|scope| {
        // The service may close the connection on a body that it has refused.
        let upload = || server.post().body(body.clone()).send().map_or(429, |response| response.status().as_u16());
        let uploads = [(); 30].map(|()| scope.spawn(upload));
        eventually("the uploads to end", || {
            server.get(&small).expect(200);
            uploads.iter().all(|upload| upload.is_finished()).then_some(())
        });
        uploads.map(|upload| upload.join().unwrap())
    });
    assert!(statuses.contains(&202) && statuses.iter().all(|status| [202, 429].contains(status)), "{statuses:?}");
    server.run(&quick(2.0, json!({})));
    assert!(peak_mebibytes() < 500, "{} MiB", peak_mebibytes());
}

#[test]
fn readers_of_different_jobs_fill_the_budget_and_give_it_back() {
    let database = Database::sqlite();
    let server = Server::start(&database, &["--workers", "0"]);
    let paths = [(); 5].map(|()| server.submit(&quick(2.0, json!({}))));
    database.execute("UPDATE job_requests SET request = printf('{\"input\": [%*s]}', 30000000, '')");
    let mut readers: Vec<TcpStream> = paths[..4].iter().map(|path| start_reading(&server, path)).collect();
    assert!(readers.iter_mut().all(|reader| status(reader) == "200"));
    server.get(&paths[4]).assert_code(429, "memory_full");
    server.get(&server.submit(&quick(2.0, json!({})))).expect(200);
    readers.pop();
    assert_eq!(server.send(Method::HEAD, &paths[4]).status, 200);
}
