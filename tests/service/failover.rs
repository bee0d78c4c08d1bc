//! PostgreSQL falls silent, turns read-only or is replaced, and the service carries on with no restart.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Cluster, Database, Relay, Reply, Server, endless, eventually, quick, sampled};

/// As a careful client does it. Gives the job's path.
fn submit_until_acknowledged(server: &Server, key: usize, request: &Value) -> String {
    let reply = eventually("an acknowledgement", || {
        Some(Reply::of(server.post().header("idempotency-key", key).json(request))).filter(|reply| reply.status != 503)
    });
    format!("/v1/jobs/{}", reply.expect(202)["id"].as_str().unwrap())
}

#[test]
#[ignore = "not run: it needs PostgreSQL; see the README"]
fn silent_connections_are_replaced_the_listening_one_included() {
    let database = Database::postgres();
    let relay = Relay::to(database.port());
    let relayed = database.through(relay.port);
    let server = Server::start(&relayed, &["--database-connections", "3"]);
    let listeners = || {
        database.texts(
            "SELECT pid::text FROM pg_stat_activity
             WHERE datname = current_database() AND (query LIKE 'LISTEN%' OR query = 'SHOW transaction_read_only')",
        )
    };
    let before = eventually("a listener", || listeners().pop());
    scope(|scope| {
        // Callers keep every connection busy, so that silence meets them in the middle of statements.
        let clients = [(); 6].map(|()| scope.spawn(|| while server.get("/v1/jobs").status == 200 {}));
        server.run(&quick(2.0, json!({})));
        relay.fall_silent();
        server.get("/readyz").assert_problem(503, "database");
        clients.into_iter().for_each(|client| client.join().unwrap());
    });
    relay.point_at(database.port());
    server.succeeded(&submit_until_acknowledged(&server, 1, &quick(2.0, json!({}))));
    eventually("another listener", || listeners().into_iter().find(|listener| *listener != before));
}

#[test]
#[ignore = "not run: it needs PostgreSQL; see the README"]
fn a_demoted_server_is_not_ready_and_its_connections_are_dropped() {
    let cluster = Cluster::new().start("");
    let database = cluster.database();
    let server = Server::start(&database, &[]);
    server.run(&quick(2.0, json!({})));
    database.execute("ALTER SYSTEM SET default_transaction_read_only = on");
    database.execute("SELECT pg_reload_conf()");
    eventually("readiness to end", || (server.get("/readyz").status == 503).then_some(()));
    Reply::of(server.post().json(&quick(2.0, json!({})))).assert_problem(503, "database");
    // Only new connections can write after this, as when a name has moved to the new primary.
    database.execute("BEGIN READ WRITE; ALTER DATABASE postgres SET default_transaction_read_only = off; COMMIT");
    server.await_ready();
    server.run(&quick(2.0, json!({})));
}

#[test]
#[ignore = "not run: it needs PostgreSQL; see the README"]
fn a_worker_keeps_its_job_through_an_outage_longer_than_its_lease() {
    let database = Database::postgres();
    let relays = [(); 2].map(|()| Relay::to(database.port()));
    let [for_api, for_worker] = relays.each_ref().map(|relay| database.through(relay.port));
    let (api, worker) = (
        Server::start(&for_api, &["--lease", "4", "--workers", "0"]),
        Server::worker(&for_worker, &["--lease", "4", "--threads", "1"]),
    );
    let path = api.submit(&endless());
    api.running(&path, 1);
    relays.iter().for_each(Relay::fall_silent);
    sleep(Duration::from_secs(5));
    // The process that could take the job away has the database back first.
    relays[0].point_at(database.port());
    eventually("the database to be back", || api.log().contains("the database is back").then_some(()));
    relays[1].point_at(database.port());
    sleep(Duration::from_secs(5));
    let job = api.get(&path).expect(200);
    assert_eq!((&job["status"], &job["attempts"]), (&json!("running"), &json!(1)), "{}", worker.log());
}

#[test]
#[ignore = "not run: it needs PostgreSQL; see the README"]
fn a_wait_outlasts_a_failure_of_the_database_and_a_stored_job_is_never_refused() {
    let database = Database::postgres();
    let server = Server::start(&database, &["--workers", "0"]);
    let earlier = server.submit(&quick(2.0, json!({})));
    scope(|scope| {
        let get = scope.spawn(|| Reply::of(server.request(Method::GET, &earlier).header("prefer", "wait=120")));
        let post = scope.spawn(|| Reply::of(server.post().header("prefer", "wait=3").json(&quick(2.0, json!({})))));
        eventually("the second job", || server.get("/v1/jobs").json["jobs"].get(1).cloned());
        database.execute("ALTER TABLE jobs RENAME TO away");
        let accepted = post.join().unwrap().expect(202);
        assert_eq!((&accepted["status"], &accepted["input"]), (&json!("queued"), &Value::Null));
        database.execute("ALTER TABLE away RENAME TO jobs");
        let _worker = Server::worker(&database, &[]);
        assert_eq!(get.join().unwrap().expect(200)["status"], "succeeded");
        server.succeeded(&format!("/v1/jobs/{}", accepted["id"].as_str().unwrap()));
    });
}

/// With `--nocapture` it prints how soon service resumed.
#[test]
#[ignore = "not run: it needs PostgreSQL; see the README"]
fn every_acknowledged_job_has_one_result_after_a_promotion() {
    const IN_FLIGHT: usize = 500;
    const JOBS: usize = IN_FLIGHT + 100;
    let primary = Cluster::new().start("");
    let standby = primary.standby().start("");
    primary.database().execute("ALTER SYSTEM SET synchronous_standby_names = '*'");
    primary.database().execute("SELECT pg_reload_conf()");
    eventually("a synchronous standby", || {
        (primary.database().texts("SELECT sync_state FROM pg_stat_replication") == ["sync"]).then_some(())
    });
    let relay = Relay::to(primary.port);
    let relayed = primary.database().through(relay.port);
    let servers = [(); 2].map(|()| Server::start(&relayed, &["--workers", "2", "--threads", "1"]));
    // They hold every worker until the queue is long.
    let holders = [(); 4].map(|()| servers[0].submit(&endless()));
    holders.iter().for_each(|path| _ = servers[0].running(path, 1));

    let next = AtomicUsize::new(0);
    let submit_up_to = |end: usize| -> Vec<String> {
        let client = || {
            let numbers = std::iter::from_fn(|| next.fetch_update(SeqCst, SeqCst, |n| (n < end).then_some(n + 1)).ok());
            let request = |n: usize| sampled(200_000, json!({"seed": n, "reference": format!("R{}", n % 7)}));
            numbers.map(|n| submit_until_acknowledged(&servers[n % 2], n, &request(n))).collect::<Vec<_>>()
        };
        scope(|scope| {
            [(); 8].map(|()| scope.spawn(client)).into_iter().flat_map(|client| client.join().unwrap()).collect()
        })
    };
    let mut paths = submit_up_to(IN_FLIGHT + 30);
    holders.iter().for_each(|path| _ = servers[0].send(Method::POST, &format!("{path}/cancel")).expect(200));
    scope(|scope| {
        let clients = scope.spawn(|| submit_up_to(JOBS));
        eventually("more submissions", || (next.load(SeqCst) > IN_FLIGHT + 40).then_some(()));
        relay.fall_silent();
        let failed = Instant::now();
        primary.run("pg_ctl --wait --pgdata data --mode immediate stop");
        standby.run("pg_ctl --wait --pgdata data promote");
        let in_flight = standby.database().texts("SELECT COUNT(*)::text FROM jobs WHERE finished_at IS NULL");
        relay.point_at(standby.port);
        paths.extend(clients.join().unwrap());
        servers.iter().for_each(Server::await_ready);
        println!("with {} jobs in flight, both processes served again after {:.1?}", in_flight[0], failed.elapsed());
    });

    paths.iter().for_each(|path| _ = servers[1].succeeded(path));
    let counts = standby.database().texts(
        "SELECT COUNT(*)::text FROM job_results UNION ALL SELECT COUNT(*)::text FROM jobs WHERE status <> 'cancelled'",
    );
    assert_eq!((paths.len(), counts), (JOBS, vec![JOBS.to_string(); 2]));
}
