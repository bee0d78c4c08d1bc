//! The service under load, on SQLite or on the database in `DATABASE_URL`, which it fills and so must be a scratch one.
//!
//! `cargo bench --bench load`, or for PostgreSQL:
//! `.ci/with-postgres sh -c 'DATABASE_URL=$GEORISK_TEST_POSTGRES/postgres cargo bench --bench load'`

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use sqlx::{AssertSqlSafe, Connection as _, PgConnection, SqliteConnection};

const CLIENTS: usize = 32;
const WINDOW: Duration = Duration::from_secs(10);

struct Service {
    process: Child,
    address: String,
}

/// The client shares the service's cores, so it is as light as it can be.
struct Connection(BufReader<TcpStream>);

impl Service {
    fn start(database: &str, log: &std::fs::File) -> Self {
        let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string();
        let mut command = Command::new(env!("CARGO_BIN_EXE_georisk"));
        let process = command
            .args(["serve", "--listen", &address, "--database-url", database])
            .stderr(log.try_clone().unwrap())
            .spawn()
            .unwrap();
        let service = Self { process, address };
        let is_up = (0..200).any(|_| {
            TcpStream::connect(&service.address).inspect_err(|_| std::thread::sleep(Duration::from_millis(50))).is_ok()
        });
        assert!(is_up, "the service did not start");
        service
    }

    fn connect(&self) -> Connection {
        Connection(BufReader::new(TcpStream::connect(&self.address).unwrap()))
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

impl Connection {
    fn call(&mut self, line: &str, wait: u32, body: &str) -> String {
        let request = format!(
            "{line} HTTP/1.1\r\nhost: localhost\r\nprefer: wait={wait}\r\ncontent-length: {}\r\n\r\n{body}",
            body.len()
        );
        self.0.get_mut().write_all(request.as_bytes()).unwrap();
        let head: Vec<String> =
            self.0.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
        let (length, mut answer) = (
            head.iter().find_map(|line| line.strip_prefix("content-length: ")).unwrap().parse().unwrap(),
            String::new(),
        );
        self.0.by_ref().take(length).read_to_string(&mut answer).unwrap();
        assert!(head[0].starts_with("HTTP/1.1 20"), "{answer}");
        answer
    }

    /// The median and the 99th percentile, in ms.
    fn latency(&mut self, line: &str, wait: u32, body: &str, calls: usize) -> [f64; 2] {
        let time = |_| {
            std::thread::sleep(Duration::from_millis(2));
            let start = Instant::now();
            self.call(line, wait, body);
            start.elapsed()
        };
        let mut times: Vec<Duration> = (0..calls).map(time).collect();
        times.sort();
        [calls / 2, calls * 99 / 100].map(|rank| 1e3 * times[rank].as_secs_f64())
    }
}

/// The Vette fault with one kind of rock.
fn vette(analysis: Value) -> String {
    let example: Value = serde_json::from_str(include_str!("../examples/vette-fault.json")).unwrap();
    let mut variables = example["input"]["variables"].as_object().unwrap().clone();
    variables.extend(example["input"]["scenarios"][2]["variables"].as_object().unwrap().clone());
    json!({"kind": "fault", "input": {"variables": variables, "analysis": analysis}}).to_string()
}

fn jobs_a_second(service: &Service, request: &str) -> f64 {
    let start = Instant::now();
    let client = || {
        let mut connection = service.connect();
        let jobs = std::iter::repeat_with(|| connection.call("POST /v1/jobs", 60, request))
            .take_while(|_| start.elapsed() < WINDOW);
        jobs.inspect(|job| assert!(job.contains("\"status\":\"succeeded\""))).count()
    };
    let done: usize = std::thread::scope(|scope| {
        [(); CLIENTS].map(|()| scope.spawn(client)).into_iter().map(|client| client.join().unwrap()).sum()
    });
    done as f64 / WINDOW.as_secs_f64()
}

fn poll_while_computing(service: &Service) -> [f64; 2] {
    let (mut connection, long) = (service.connect(), vette(json!({"methods": ["monte_carlo"], "samples": 1e10})));
    let ids = [(); 4].map(|()| {
        serde_json::from_str::<Value>(&connection.call("POST /v1/jobs", 0, &long)).unwrap()["id"]
            .as_str()
            .unwrap()
            .to_owned()
    });
    let latency = connection.latency(&format!("GET /v1/jobs/{}", ids[0]), 0, "", 3000);
    ids.iter().for_each(|id| _ = connection.call(&format!("POST /v1/jobs/{id}/cancel"), 0, ""));
    latency
}

/// Adds copies of the first job's row until there are `total` jobs.
fn fill(database: &str, total: usize) {
    let sql = format!(
        "WITH RECURSIVE n(i) AS (SELECT COUNT(*) + 1 FROM jobs UNION ALL SELECT i + 1 FROM n WHERE i < {total})
         INSERT INTO jobs (id, project, kind, status, reference, priority, settings, request_hash, created_at, finished_at, engine_version, summary)
         SELECT 'copy ' || i, project, kind, status, 'R' || (i / 10), priority, settings, request_hash, created_at, finished_at, engine_version, summary
         FROM n, jobs WHERE seq = 1;
         INSERT INTO job_labels SELECT seq, project, 'batch=' || (seq / 500) FROM jobs WHERE true ON CONFLICT DO NOTHING;"
    );
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        if database.starts_with("sqlite") {
            sqlx::raw_sql(AssertSqlSafe(sql))
                .execute(&mut SqliteConnection::connect(database).await.unwrap())
                .await
                .unwrap();
        } else {
            // Autovacuum would have analysed a table that grew at a natural pace.
            sqlx::raw_sql(AssertSqlSafe(sql + "ANALYZE"))
                .execute(&mut PgConnection::connect(database).await.unwrap())
                .await
                .unwrap();
        }
    });
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let database = std::env::var("DATABASE_URL").unwrap_or(format!("sqlite://{}/load.db", folder.path().display()));
    let (log, form) = (std::fs::File::create(folder.path().join("log")).unwrap(), vette(json!({"methods": ["form"]})));
    let first = Service::start(&database, &log);
    first.connect().call("POST /v1/jobs", 60, &form);
    assert_eq!(
        first.connect().call("GET /v1/jobs", 0, "").matches("\"status\"").count(),
        1,
        "the database must be empty"
    );
    drop(first);
    for total in [10_000, 1_000_000] {
        fill(&database, total);
        let service = Service::start(&database, &log);
        println!("With {total} stored jobs:");
        for filter in ["", "&status=failed", "&kind=caprock", "&reference=R50", "&label=batch=3", "&cursor=5000"] {
            let [median, _] = service.connect().latency(&format!("GET /v1/jobs?limit=50{filter}"), 0, "", 200);
            println!("  list {filter:<16} {median:.2} ms");
        }
        println!(
            "  one job from submission to result, its claim included: {:.2} ms",
            service.connect().latency("POST /v1/jobs", 60, &form, 300)[0]
        );
        println!("  {CLIENTS} clients: {:.0} FORM jobs a second", jobs_a_second(&service, &form));
        let [median, p99] = poll_while_computing(&service);
        println!("  a status poll while all cores compute: median {median:.2} ms, p99 {p99:.2} ms");
    }
}
