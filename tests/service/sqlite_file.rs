//! The SQLite file: its backups, its privacy, and a disk that fills.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use reqwest::Method;
use reqwest::blocking::multipart::{Form, Part};
use serde_json::{Value, json};

use crate::support::{Database, Reply, Server, eventually, quick};

fn upload(server: &Server, content: String) -> Reply {
    let form = Form::new().text("request", quick(2.0, json!({})).to_string());
    Reply::of(server.post().multipart(form.part("files", Part::text(content).file_name("notes.txt"))))
}

fn mode(path: &Path) -> u32 {
    path.metadata().unwrap().permissions().mode() & 0o777
}

#[test]
fn a_backup_taken_while_jobs_arrive_is_whole() {
    let database = Database::sqlite();
    let (server, is_done) = (Server::start(&database, &[]), AtomicBool::new(false));
    let backup = || database.command().args(["backup", "copy.db"]).output().unwrap();
    let before = server.run(&quick(2.0, json!({"reference": "R"})));
    let output = std::thread::scope(|scope| {
        scope.spawn(|| {
            while !is_done.load(SeqCst) {
                upload(&server, "x".repeat(100_000)).expect(202);
            }
        });
        eventually("a load", || server.get("/v1/jobs").json["jobs"].get(20).cloned());
        let output = backup();
        is_done.store(true, SeqCst);
        output
    });
    assert!(output.status.success(), "{output:?}");
    assert!(String::from_utf8_lossy(&backup().stderr).contains("exists"));

    let file = database.folder().join("copy.db");
    assert_eq!(mode(&file), 0o600);
    let copy = Database::at(format!("sqlite://{}", file.display()));
    let restored = Server::start(&copy, &["--lease", "1"]);
    let jobs = restored.get("/v1/jobs?limit=1000").expect(200)["jobs"].as_array().unwrap().clone();
    assert!(jobs.len() > 20);
    assert_eq!(restored.get("/v1/register").json["rows"][0]["job_id"], before["id"]);
    for job in &jobs[..jobs.len() - 1] {
        let file = restored.get(&format!("/v1/jobs/{}/files/notes.txt", job["id"].as_str().unwrap()));
        assert_eq!(file.text.len(), 100_000);
    }
}

#[test]
fn a_backup_makes_no_database_where_there_is_none() {
    let database = Database::sqlite();
    let output = database.command().args(["backup", "copy.db"]).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("there is no database"), "{output:?}");
    assert_eq!(std::fs::read_dir(database.folder()).unwrap().count(), 0);
}

#[test]
fn a_deleted_job_leaves_no_trace_and_the_file_is_private() {
    const SECRET: &str = "confidential-well-data ";
    let database = Database::sqlite();
    let files = ["jobs.db", "jobs.db-wal", "jobs.db-shm"].map(|name| database.folder().join(name));
    database.keys(&["list"]);
    assert_eq!(mode(&files[0]), 0o600);
    // As the first release left it.
    std::fs::set_permissions(&files[0], PermissionsExt::from_mode(0o644)).unwrap();
    let server = Server::start(&database, &[]);
    let is_on_disk =
        || files.iter().any(|file| String::from_utf8_lossy(&std::fs::read(file).unwrap()).contains(SECRET));
    for repeats in [1, 20_000] {
        let path = upload(&server, SECRET.repeat(repeats)).headers["location"].to_str().unwrap().to_owned();
        server.succeeded(&path);
        assert!(is_on_disk());
        server.send(Method::DELETE, &path).expect(204);
        eventually("the upload to be overwritten", || (!is_on_disk()).then_some(()));
    }
    assert_eq!(files.each_ref().map(|file| mode(file)), [0o600; 3]);
}

/// A limit on the size of files stands for the disk, since mounting a small one needs root.
#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_refuses_jobs_loses_none_and_heals() {
    use rustix::process::{Pid, Resource, Rlimit, prlimit};
    let database = Database::sqlite();
    let mut command = std::process::Command::new("sh");
    command.args(["-c", "trap '' XFSZ; exec \"$0\" serve --listen 127.0.0.1:0"]).arg(database.command().get_program());
    let server = Server::spawn(&database, command.env("DATABASE_URL", &database.url)).ready();
    let set_room = |current| {
        prlimit(Pid::from_raw(server.process_id() as i32), Resource::Fsize, Rlimit { current, maximum: None }).unwrap()
    };
    set_room(Some(2_000_000));
    let replies = std::iter::repeat_with(|| upload(&server, "x".repeat(50_000))).take(200);
    let accepted: Vec<Value> = replies.take_while(|reply| reply.status == 202).map(|reply| reply.json).collect();
    assert!((1..200).contains(&accepted.len()));
    upload(&server, "x".repeat(2_000_000)).assert_problem(503, "full");
    eventually("readiness to end", || (server.get("/readyz").status == 503).then_some(()));
    assert_eq!(server.get("/v1/jobs?limit=1000").expect(200)["jobs"].as_array().unwrap().len(), accepted.len());

    set_room(None);
    server.await_ready();
    for job in accepted {
        assert_eq!(server.succeeded(&format!("/v1/jobs/{}", job["id"].as_str().unwrap()))["attempts"], 1);
    }
}
