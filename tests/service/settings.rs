//! Every setting is understood or refused.

use std::process::Command;

use reqwest::Method;

use crate::support::{Database, Reply, Server};

#[test]
fn a_value_that_cannot_be_read_is_refused_by_name() {
    let database = Database::sqlite();
    for (name, value) in [
        ("GEORISK_ALLOW_OPEN", "disabled"),
        ("GEORISK_WORKERS", "four"),
        ("GEORISK_MAX_WORK", "NaN"),
        ("GEORISK_SIMD", "AVX-2"),
        ("GEORISK_PUBLIC_URL", "tools.example/georisk"),
        ("RUST_LOG", "georisk=loud"),
    ] {
        Server::with_variables(&database, &[(name, value)]).assert_refuses_to_start(name);
    }
}

#[test]
fn true_and_false_have_their_usual_spellings() {
    let database = Database::sqlite();
    for (value, status) in [("TRUE", 200), ("yes", 200), ("1", 200), ("Off", 403), ("0", 403), ("n", 403), ("", 403)] {
        let server = Server::with_variables(&database, &[("GEORISK_ALLOW_OPEN", value)]).ready();
        Reply::of(server.request(Method::GET, "/v1/jobs").header("host", "georisk.example")).expect(status);
    }
}

fn documented_variables(database: &Database) -> Vec<String> {
    let help = ["serve", "worker"].map(|command| database.command().args([command, "--help"]).output().unwrap().stdout);
    let help = String::from_utf8(help.concat()).unwrap();
    let names = help.split(|c: char| !c.is_ascii_uppercase() && c != '_').filter(|word| word.starts_with("GEORISK_"));
    let names: Vec<String> = names.map(String::from).chain(["GEORISK_SIMD".into()]).collect();
    assert!(names.len() > 20, "{help}");
    names
}

#[test]
fn empty_means_unset_and_an_unknown_name_is_only_logged() {
    let database = Database::sqlite();
    let names = documented_variables(&database);
    let mut variables: Vec<(&str, &str)> = names.iter().map(|name| (name.as_str(), "")).collect();
    variables.extend([("RUST_LOG", ""), ("GEORISK_WORKER", "not-for-the-log")]);
    let log = Server::with_variables(&database, &variables).ready().log();
    assert!(
        log.contains(r#""GEORISK_WORKER"; did you mean "GEORISK_WORKERS""#) && !log.contains("not-for-the-log"),
        "{log}"
    );
    assert!(log.contains("workers=4"), "{log}");
}

#[test]
#[ignore = "not run: it needs docker-compose"]
fn compose_accepts_its_file_and_passes_on_every_setting() {
    let names = documented_variables(&Database::sqlite());
    let mut compose = Command::new("docker-compose");
    compose.arg("config").env("POSTGRES_PASSWORD", "made-up").envs(names.iter().map(|name| (name, "passed-on")));
    let output = compose.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let resolved = String::from_utf8(output.stdout).unwrap();
    for name in names {
        assert!(resolved.matches(&format!("{name}: passed-on")).count() >= 2, "{name} does not reach both services");
    }
}
