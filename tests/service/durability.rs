//! Nothing that was acknowledged is lost, whatever happens to the processes.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use georisk::{Assessment, Control, Files};
use serde_json::{Value, json};

use crate::support::{Database, Reply, Server, client, endless, eventually, on_each_database, pg_ctl, quick, sampled};

on_each_database!(
    processes_can_start_and_migrate_at_once,
    a_job_that_kills_its_workers_ends_as_failed,
    sigterm_hands_back_a_long_job
);

const JOBS: usize = 500;
const SHORT_LEASE: [&str; 4] = ["--lease", "1", "--max-attempts", "50"];

fn processes_can_start_and_migrate_at_once(database: &Database) {
    let servers =
        [(); 4].map(|()| Server::launch(database, &["serve", "--listen", "127.0.0.1:0"], &[])).map(Server::ready);
    servers[3].succeeded(&servers[0].submit(&quick(2.0, json!({}))));
}

fn a_job_that_kills_its_workers_ends_as_failed(database: &Database) {
    let flags = ["--lease", "1", "--max-attempts", "3"];
    let server = Server::start(database, &[&flags[..], &["--workers", "0"]].concat());
    let [killer, bystander] = [(); 2].map(|()| server.submit(&endless()));
    for attempt in 1..=3 {
        eventually("both to be queued", || {
            [&killer, &bystander].iter().all(|path| server.get(path).json["status"] == "queued").then_some(())
        });
        let _killed_on_drop = Server::worker(database, &flags);
        server.running(&killer, attempt);
        if attempt < 3 {
            server.running(&bystander, attempt);
        }
    }
    let job = server.ended(&killer);
    assert_eq!(
        (&job["status"], &job["error"]["code"], &job["attempts"]),
        (&json!("failed"), &json!("worker_lost"), &json!(3))
    );
    // After two losses the suspects run apart, so the third is not held against both.
    let spared = server.get(&bystander).json;
    assert_eq!((&spared["status"], &spared["attempts"]), (&json!("queued"), &json!(2)));
}

fn sigterm_hands_back_a_long_job(database: &Database) {
    let mut server = Server::start(database, &["--shutdown-grace", "0.2", "--lease", "1000"]);
    let path = server.submit(&endless());
    server.running(&path, 1);
    server.signal("TERM");
    assert!(server.exit_status().success());
    assert_eq!(Server::start(database, &["--workers", "0"]).get(&path).json["status"], "queued");
}

#[test]
fn sigterm_lets_a_short_job_finish() {
    let database = Database::sqlite();
    let mut server = Server::start(&database, &["--shutdown-grace", "100"]);
    let path = server.submit(&sampled(2_000_000_000, json!({})));
    eventually("the job to start", || (server.get(&path).json["attempts"] == 1).then_some(()));
    server.signal("TERM");
    assert!(server.exit_status().success());
    assert_eq!(Server::start(&database, &["--workers", "0"]).get(&path).json["status"], "succeeded");
}

fn request(number: usize) -> Value {
    sampled(3_000_000, json!({"seed": number, "reference": format!("R{}", number % 7)}))
}

/// Submits every job as a careful client would, while `disturb` acts after each fifty. Then checks every result.
fn storm(mut api: Server, mut disturb: impl FnMut(usize, &mut Server)) {
    let (url, acknowledged, allowed) = (Mutex::new(api.url.clone()), AtomicUsize::new(0), AtomicUsize::new(100));
    let ids: Vec<Value> = std::thread::scope(|scope| {
        let submitter = scope.spawn(|| {
            let client = client();
            let submit = |number: usize| {
                eventually("its turn", || (number < allowed.load(SeqCst)).then_some(()));
                let job = eventually("an acknowledgement", || {
                    let post = client
                        .post(format!("{}/v1/jobs", url.lock().unwrap()))
                        .header("idempotency-key", number)
                        .json(&request(number));
                    Some(Reply::try_of(post).ok().filter(|reply| reply.status != 503)?.expect(202))
                });
                acknowledged.fetch_add(1, SeqCst);
                job["id"].clone()
            };
            (0..JOBS).map(submit).collect()
        });
        for round in 1..JOBS / 50 {
            eventually("submissions", || (acknowledged.load(SeqCst) >= 50 * round - 25).then_some(()));
            disturb(round, &mut api);
            *url.lock().unwrap() = api.url.clone();
            allowed.fetch_add(50, SeqCst);
        }
        submitter.join().unwrap()
    });

    let mut retried = 0;
    for (number, id) in ids.iter().enumerate() {
        let job = api.succeeded(&format!("/v1/jobs/{}", id.as_str().unwrap()));
        let undisturbed = Assessment::from_json(request(number).to_string(), &Files::default())
            .unwrap()
            .run(&Control::default())
            .unwrap();
        assert_eq!(job["result"], serde_json::from_str::<Value>(undisturbed.json()).unwrap());
        retried += usize::from(job["attempts"] != 1);
    }
    assert!(retried > 0, "no job was ever interrupted, so nothing was tested");
    assert_eq!(api.get("/v1/jobs?limit=1000").json["jobs"].as_array().unwrap().len(), JOBS);
    let register = api.get("/v1/register").json;
    assert!(register["rows"].as_array().unwrap().iter().all(|row| ids[JOBS - 7..].contains(&row["job_id"])));
}

#[test]
fn no_job_is_lost_when_the_one_process_is_killed() {
    let database = Database::sqlite();
    storm(Server::start(&database, &SHORT_LEASE), |_, server| {
        server.signal("KILL");
        *server = Server::start(&database, &SHORT_LEASE);
    });
}

#[test]
#[ignore = "not run: it needs PostgreSQL; see the README"]
fn no_job_is_lost_when_processes_are_killed_or_paused_and_postgres_restarts() {
    let database = Database::postgres_alone();
    let start_api = || Server::start(&database, &[&SHORT_LEASE[..], &["--workers", "0"]].concat());
    let mut workers = [(); 2].map(|()| Server::worker(&database, &SHORT_LEASE));
    storm(start_api(), |round, api| match round {
        1 | 5 | 8 => workers[round % 2] = Server::worker(&database, &SHORT_LEASE),
        2 | 6 => {
            workers[0].signal("STOP");
            std::thread::sleep(Duration::from_millis(2500));
            workers[0].signal("CONT");
        }
        3 | 7 => {
            api.signal("KILL");
            *api = start_api();
        }
        _ => {
            pg_ctl(&["stop", "--mode", "immediate"]);
            api.get("/readyz").assert_problem(503, "database");
            api.get("/healthz").expect(200);
            pg_ctl(&["start"]);
            eventually("recovery", || (api.get("/readyz").status == 200).then_some(()));
        }
    });
}

#[test]
#[ignore = "not run: it needs PostgreSQL; see the README"]
fn postgres_is_reached_over_tls() {
    let mut database = Database::postgres();
    let plain = database.url.clone();
    database.url = format!("{plain}?sslmode=require&sslpassword=made-up-secret");
    let server = Server::start(&database, &[]);
    server.run(&quick(2.0, json!({})));
    assert!(!server.log().contains("made-up-secret"));
    // The cluster's certificate is signed by no one.
    database.url = format!("{plain}?sslmode=verify-full");
    let mut refused = Server::launch(&database, &["worker"], &[]);
    assert!(!refused.exit_status().success() && refused.log().contains("certificate"), "{}", refused.log());
}
