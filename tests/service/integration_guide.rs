//! Runs the commands of docs/integration.md as they stand.

use std::process::Command;

use crate::support::{Database, Server};
use crate::webhooks::{Receiver, SECRET};

#[test]
#[ignore = "not run: it needs bash, curl, jq and openssl"]
fn the_guides_commands_work() {
    let (database, receiver) = (Database::sqlite(), Receiver::answering(vec!["200 Fine".into(); 2]));
    let (key, server) =
        (database.keys(&["create", "--admin", "--name", "guide"]), Server::start(&database, &receiver.flags()));
    std::fs::create_dir(database.folder().join("examples")).unwrap();
    for file in std::fs::read_dir("examples").unwrap().map(|file| file.unwrap().path()) {
        std::fs::copy(&file, database.folder().join(&file)).unwrap();
    }
    let guide = std::fs::read_to_string("docs/integration.md").unwrap();
    let blocks: Vec<&str> = guide.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    let receiving = blocks.iter().position(|block| block.contains("WEBHOOK_SIGNATURE")).unwrap();
    let run = |blocks: &[&str], variables: &[(&str, &String)]| {
        let mut bash = Command::new("bash");
        bash.args(["-euo", "pipefail", "-c", &blocks.concat()])
            .current_dir(database.folder())
            .envs(variables.iter().copied());
        bash.env("GEORISK", &server.url)
            .env("KEY", &key)
            .env("HOOK", format!("http://{}/", receiver.address))
            .env("SECRET", SECRET)
            .env("no_proxy", "*");
        let output = bash.output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    };

    let printed = run(&blocks[..receiving], &[]);
    ["above_average", "/input/variables/dip/std", "F1"]
        .iter()
        .for_each(|part| assert!(printed.contains(part), "{printed} lacks {part}"));
    assert!(std::fs::read_to_string(database.folder().join("report.html")).unwrap().contains("Event tree"));

    let delivery = receiver.next();
    std::fs::write(database.folder().join("body.json"), &delivery.body).unwrap();
    let headers = [
        ("WEBHOOK_ID", "webhook-id"),
        ("WEBHOOK_TIMESTAMP", "webhook-timestamp"),
        ("WEBHOOK_SIGNATURE", "webhook-signature"),
    ];
    let printed = run(
        &[&blocks[..1], &blocks[receiving..]].concat(),
        &headers.map(|(variable, header)| (variable, &delivery.headers[header])),
    );
    [
        "genuine",
        "RR-1042",
        "RR-1044",
        "RR-1046",
        "/input/variables/dip/mean",
        "by guide",
        "delete RR-1042",
        "\"published\"",
        "guide reference.retired",
    ]
    .iter()
    .for_each(|part| assert!(printed.contains(part), "{printed} lacks {part}"));
    assert!(std::fs::read_to_string(database.folder().join("register.csv")).unwrap().contains("RR-1042"));
    for (file, start) in
        [("register.xlsx", "PK"), ("faults.csv", "\u{feff}name,rank,pf"), ("shared.html", "<!DOCTYPE html>")]
    {
        assert!(std::fs::read(database.folder().join(file)).unwrap().starts_with(start.as_bytes()), "{file}");
    }
    assert_eq!(receiver.next().body, delivery.body);
}
