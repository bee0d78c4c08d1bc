use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::mpsc;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use hmac::{Hmac, KeyInit, Mac};
use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Database, Reply, Server, each, eventually, on_each_database, path_of, quick};

on_each_database!(
    a_webhook_is_signed_and_retried_across_a_restart,
    a_receiver_that_hangs_delays_no_other,
    tries_are_listed_and_a_webhook_can_be_sent_again,
    a_projects_secret_is_rotated_with_two_signatures
);

pub const SECRET: &str = "whsec_YSBzZWNyZXQgZm9yIHRlc3RzIGFuZCBub3RoaW5nIGVsc2U=";

/// A listener on loopback that gives these answers in turn.
pub struct Receiver {
    pub address: String,
    deliveries: mpsc::Receiver<Delivery>,
}

pub struct Delivery {
    pub headers: HashMap<String, String>,
    pub body: String,
}

impl Receiver {
    pub fn answering(answers: Vec<String>) -> Self {
        let (listener, (sender, deliveries)) = (TcpListener::bind("127.0.0.1:0").unwrap(), mpsc::channel());
        let address = listener.local_addr().unwrap().to_string();
        std::thread::spawn(move || {
            for (answer, stream) in answers.into_iter().zip(listener.incoming()) {
                let mut reader = BufReader::new(stream.unwrap());
                let lines = reader.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty());
                let headers: HashMap<String, String> = lines
                    .filter_map(|line| line.split_once(": ").map(|(name, value)| (name.into(), value.into())))
                    .collect();
                let mut body = String::new();
                reader.by_ref().take(headers["content-length"].parse().unwrap()).read_to_string(&mut body).unwrap();
                write!(reader.get_mut(), "HTTP/1.1 {answer}\r\nconnection: close\r\ncontent-length: 0\r\n\r\n")
                    .unwrap();
                _ = sender.send(Delivery { headers, body });
            }
        });
        Self { address, deliveries }
    }

    pub fn next(&self) -> Delivery {
        self.deliveries.recv_timeout(Duration::from_secs(120)).unwrap()
    }

    pub fn flags(&self) -> [&str; 4] {
        ["--webhook-hosts", &self.address, "--webhook-secret", SECRET]
    }

    fn job(&self) -> Value {
        quick(2.0, json!({"webhook": format!("http://{}/hook/token-in-path", self.address), "reference": "R"}))
    }
}

fn a_webhook_is_signed_and_retried_across_a_restart(database: &Database) {
    let receiver = Receiver::answering(vec!["500 Broken".into(), "204 Fine".into()]);
    let server = Server::start(database, &receiver.flags());
    let job = server.run(&receiver.job());
    let first = receiver.next();
    eventually("the failure's log", || server.log().contains("webhook retried").then_some(()));
    assert!(!server.log().contains("token-in-path"));
    drop(server);

    let server = Server::start(database, &receiver.flags());
    let Delivery { headers, body } = receiver.next();
    assert_eq!((&headers["webhook-id"], &body), (&first.headers["webhook-id"], &first.body));
    let mac = Hmac::<sha2::Sha256>::new_from_slice(b"a secret for tests and nothing else").unwrap();
    let signature = BASE64_STANDARD.decode(headers["webhook-signature"].strip_prefix("v1,").unwrap()).unwrap();
    mac.chain_update(format!("{}.{}.{body}", headers["webhook-id"], headers["webhook-timestamp"]))
        .verify_slice(&signature)
        .unwrap();
    let event: Value = serde_json::from_str(&body).unwrap();
    assert_eq!(
        (&event["type"], &event["data"]["id"], &event["data"]["summary"]),
        (&json!("job.succeeded"), &job["id"], &job["result"]["summary"])
    );
    eventually("an empty outbox", || server.get("/metrics").text.contains("georisk_webhooks_pending 0").then_some(()));
}

#[test]
fn only_listed_hosts_are_called_and_redirects_are_not_followed() {
    let database = Database::sqlite();
    let unlisted = Receiver::answering(vec!["200 Fine".into()]);
    let listed =
        Receiver::answering(vec![format!("307 Moved\r\nlocation: http://{}/", unlisted.address), "200 Fine".into()]);
    Reply::of(Server::start(&database, &[]).post().json(&listed.job())).assert_problem(422, "allow-list");
    // Accepted under one list, and due under another.
    Server::start(&database, &[&unlisted.flags()[..], &["--workers", "0"]].concat()).submit(&unlisted.job());

    let server = Server::start(&database, &listed.flags());
    Reply::of(server.post().json(&unlisted.job())).assert_problem(422, "allow-list");
    server.run(&listed.job());
    assert_eq!(listed.next().body, listed.next().body);
    eventually("the refusal's log", || server.log().contains("not on the allow-list").then_some(()));
    assert!(unlisted.deliveries.try_recv().is_err());
}

fn a_receiver_that_hangs_delays_no_other(database: &Database) {
    // It never accepts, so calls to it hang until their timeout.
    let (hanging, sound) = (TcpListener::bind("127.0.0.1:0").unwrap(), Receiver::answering(vec!["200 Fine".into()]));
    let address = hanging.local_addr().unwrap();
    let hosts = format!("{address},{}", sound.address);
    let flags = ["--webhook-hosts", &hosts, "--webhook-secret", SECRET];
    let accepting = Server::start(database, &[&flags[..], &["--workers", "0"]].concat());
    (0..80).for_each(|n| _ = accepting.submit(&quick(2.0, json!({"webhook": format!("http://{address}/{n}")}))));
    let last = accepting.submit(&sound.job());
    drop(accepting);
    // With no allow-list, this process runs the jobs and sends nothing.
    Server::start(database, &[]).succeeded(&last);

    let server = Server::start(database, &flags);
    let delivery = sound.next();
    assert!(!server.log().contains("webhook retried"), "it waited for a call to the other to time out");
    assert!(delivery.headers["user-agent"].starts_with("georisk/"));
}

#[test]
fn gone_ends_the_tries_and_retry_after_puts_the_next_off() {
    let database = Database::sqlite();
    let receiver = Receiver::answering(vec!["410 Gone".into(), "429 Busy\r\nretry-after: 3".into(), "200 Fine".into()]);
    let server = Server::start(&database, &receiver.flags());
    server.run(&receiver.job());
    let gone = receiver.next();
    server.run(&receiver.job());
    let [first, second] = [(); 2].map(|()| receiver.next().headers);
    assert!(first["webhook-id"] == second["webhook-id"] && first["webhook-id"] != gone.headers["webhook-id"]);
    let [first, second] = [first, second].map(|headers| headers["webhook-timestamp"].parse::<i64>().unwrap());
    assert!(second - first >= 3);
    eventually("an empty outbox", || server.get("/metrics").text.contains("georisk_webhooks_pending 0").then_some(()));
}

fn tries_are_listed_and_a_webhook_can_be_sent_again(database: &Database) {
    let receiver = Receiver::answering(vec!["503 Private words".into(), "410 Gone".into(), "204 Fine".into()]);
    let mut server = Server::start(database, &receiver.flags());
    server.key = Some(database.keys(&["create", "--project", "north"]));
    let path = format!("{}/deliveries", path_of(&server.run(&receiver.job())));
    let log_of = |count: usize| {
        eventually("the tries", || {
            Some(server.get(&path).json).filter(|log| log["deliveries"].get(count - 1).is_some())
        })
    };
    let log = log_of(2);
    assert_eq!((each(&log["deliveries"], "status"), &log["next_attempt_at"]), (json!([410, 503]), &Value::Null));
    assert!(!log.to_string().contains("Private"));
    server.send(Method::POST, &path).expect(202);
    assert_eq!(each(&log_of(3)["deliveries"], "outcome"), json!(["delivered", "abandoned", "retried"]));
    let [first, _, again] = [(); 3].map(|()| receiver.next());
    assert_eq!((&first.body, &first.headers["webhook-id"]), (&again.body, &again.headers["webhook-id"]));
    assert_eq!(serde_json::from_str::<Value>(&first.body).unwrap()["project"], "north");

    let without = format!("{}/deliveries", path_of(&server.run(&quick(2.0, json!({})))));
    server.send(Method::POST, &without).assert_code(409, "job_has_no_webhook");
    let mut stricter = Server::start(database, &[]);
    stricter.key = server.key.clone();
    stricter.send(Method::POST, &path).assert_code(409, "host_not_allowed");
}

fn a_projects_secret_is_rotated_with_two_signatures(database: &Database) {
    let receiver = Receiver::answering(vec!["200 Fine".into(); 6]);
    let mut server = Server::start(database, &receiver.flags());
    let [north, south] = ["north", "south"].map(|project| database.keys(&["create", "--project", project]));
    let command = |arguments: &[&str]| {
        let output =
            database.command().arg("webhook-secret").args(arguments).args(["--project", "north"]).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap().trim().to_owned()
    };
    let mut assert_signed_by = |key: &str, secrets: &[&str]| {
        server.key = Some(key.into());
        server.run(&receiver.job());
        let Delivery { headers, body } = receiver.next();
        let signature = |secret: &&str| {
            let mac = Hmac::<sha2::Sha256>::new_from_slice(&BASE64_STANDARD.decode(&secret["whsec_".len()..]).unwrap())
                .unwrap();
            let signed = format!("{}.{}.{body}", headers["webhook-id"], headers["webhook-timestamp"]);
            format!("v1,{}", BASE64_STANDARD.encode(mac.chain_update(signed).finalize().into_bytes()))
        };
        assert_eq!(headers["webhook-signature"], secrets.iter().map(signature).collect::<Vec<_>>().join(" "));
        assert!(!server.get("/v1/audit").text.contains(&secrets[0][10..30]));
    };
    assert_signed_by(&north, &[SECRET]);
    let first = command(&["rotate"]);
    assert_signed_by(&north, &[&first, SECRET]);
    assert_signed_by(&south, &[SECRET]);
    let second = command(&["rotate"]);
    assert_signed_by(&north, &[&second, &first]);
    command(&["finish"]);
    assert_signed_by(&north, &[&second]);
    let third = command(&["rotate", "--overlap-hours", "0"]);
    assert_signed_by(&north, &[&third]);
}
