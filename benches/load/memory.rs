//! The peak of memory under slow readers and large uploads.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use crate::service::Service;

const READERS: usize = 200;
const UPLOADS: usize = 30;
const BODY_LIMIT: usize = 32 << 20;

/// A job of nearly `size` bytes of numbers, which is about the most that the parser ever holds.
fn numbers(size: usize) -> String {
    let values: Vec<String> =
        (0..(size - 1000) / 36).map(|n| format!("{:.6}", 1.0 + (n * 7919 % 100_000) as f64 / 1e5)).collect();
    let variable = format!(r#"{{"distribution": "empirical", "values": [{}]}}"#, values.join(","));
    format!(
        r#"{{"kind": "custom", "input": {{"variables": {{"a": {variable}, "b": {variable}, "c": {variable}, "d": {variable}}},
             "limit_states": {{"g": "a + b + c + d - 5"}}, "analysis": {{"methods": ["monte_carlo"], "samples": 1000}}}}}}"#
    )
}

/// The status line's code. It reads no further.
fn status(stream: &mut TcpStream) -> String {
    let mut line = [0; 12];
    stream.read_exact(&mut line).map_or("closed".into(), |()| String::from_utf8_lossy(&line[9..]).into_owned())
}

fn count(statuses: &[String], wanted: &str) -> usize {
    statuses.iter().filter(|status| *status == wanted).count()
}

/// Linux alone says what a process's peak was.
pub fn measure(service: &Service, small_job: &str) {
    let path_of = |answer: String| format!("/v1/jobs/{}", answer.split('"').nth(3).unwrap());
    let [large, small] =
        [&numbers(20_000_000), small_job].map(|job| path_of(service.connect().call("POST /v1/jobs", 60, job)));
    let send = |head: String, body: &str| {
        let mut stream = TcpStream::connect(&service.address).unwrap();
        _ = stream.write_all(head.as_bytes()).and_then(|()| stream.write_all(body.as_bytes()));
        stream
    };
    let mut readers: Vec<TcpStream> =
        (0..READERS).map(|_| send(format!("GET {large} HTTP/1.1\r\nhost: localhost\r\n\r\n"), "")).collect();
    let read: Vec<String> = readers.iter_mut().map(status).collect();
    let (body, mut polls) = (numbers(BODY_LIMIT), Vec::new());
    let uploaded = std::thread::scope(|scope| {
        // Each tries again until it is accepted, as a client would.
        let upload = || {
            let head = format!("POST /v1/jobs HTTP/1.1\r\nhost: localhost\r\ncontent-length: {}\r\n\r\n", body.len());
            std::iter::repeat_with(|| status(&mut send(head.clone(), &body)))
                .take(40)
                .position(|status| status == "202")
        };
        let (uploads, mut connection) = ([(); UPLOADS].map(|()| scope.spawn(upload)), service.connect());
        while !uploads.iter().all(|upload| upload.is_finished()) {
            polls.push(connection.latency(&format!("GET {small}"), 0, "", 1)[0]);
            std::thread::sleep(Duration::from_millis(50));
        }
        uploads.map(|upload| upload.join().unwrap())
    });
    service.await_empty_queue();
    let process = std::fs::read_to_string(format!("/proc/{}/status", service.process.id())).unwrap();
    let peak: usize = process.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap().parse().unwrap();
    polls.sort_by(f64::total_cmp);
    println!("{} of {READERS} slow readers of a 20 MB job were being served", count(&read, "200"));
    let (accepted, refusals) = (uploaded.iter().flatten().count(), uploaded.iter().flatten().sum::<usize>());
    println!("{accepted} of {UPLOADS} uploads of 32 MiB were accepted and run, after {refusals} refusals in all");
    println!(
        "{} status polls meanwhile: median {:.1} ms, slowest {:.0} ms",
        polls.len(),
        polls[polls.len() / 2],
        polls[polls.len() - 1]
    );
    println!("peak memory: {} MiB", peak / 1024);
}
