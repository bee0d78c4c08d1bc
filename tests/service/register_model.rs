//! Random work on the register, beside a client that syncs. The seeds are fixed, and a failure names its own.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Database, Server, encoded, failing, on_each_database, quick};

on_each_database!(a_syncing_clients_copy_ends_equal_to_the_register);

const WRITERS: u64 = 3;
const ROUNDS: u64 = 4;
const STEPS: usize = 25;

/// A client as docs/integration.md describes it.
struct Syncer {
    filter: &'static str,
    since: String,
    copy: BTreeMap<String, Value>,
}

impl Syncer {
    fn new(filter: &'static str) -> Self {
        Self { filter, since: "2000-01-01".into(), copy: BTreeMap::new() }
    }

    fn sync(&mut self, server: &Server) {
        let mut next = Some(format!("/v1/register?limit=3&updated_since={}{}", self.since, self.filter));
        while let Some(path) = next {
            let page = server.get(&path);
            for (list, is_removed) in [("rows", false), ("removed", true)] {
                for row in page.json[list].as_array().unwrap() {
                    let reference = row["reference"].as_str().unwrap().to_owned();
                    self.since = self.since.clone().max(row["updated_at"].as_str().unwrap().into());
                    _ = if is_removed {
                        self.copy.remove(&reference)
                    } else {
                        self.copy.insert(reference, row.clone())
                    };
                }
            }
            next = page.headers.get("link").map(|link| link.to_str().unwrap().split(['<', '>']).nth(1).unwrap().into());
        }
    }
}

/// What the rules say of one reference, kept apart from how the service does it.
#[derive(Default)]
struct Model {
    /// The jobs that count, in the order of their submission or publishing, and whether each succeeds.
    counted: Vec<(String, bool)>,
    /// Every job that is stored, and whether it succeeds.
    jobs: Vec<(String, bool)>,
}

impl Model {
    /// The row's job, and the newer one that failed.
    fn row(&self) -> Option<(&str, Option<&str>)> {
        let place = self.counted.iter().rposition(|(_, succeeds)| *succeeds)?;
        Some((&self.counted[place].0, self.counted[place + 1..].last().map(|(id, _)| id.as_str())))
    }
}

/// One random act on a reference. Where others act on it too, `is_shared`, the model is not checked and refusals may come.
fn act(server: &Server, random: &mut Xoshiro256PlusPlus, reference: &str, model: &mut Model, is_shared: bool) {
    let chosen = (!model.jobs.is_empty()).then(|| model.jobs[random.random_range(0..model.jobs.len())].clone());
    let settle = |model: &Model| model.jobs.iter().for_each(|(id, _)| _ = server.ended(&format!("/v1/jobs/{id}")));
    match (random.random_range(0..10), chosen) {
        (0 | 1, Some((id, true))) => {
            settle(model);
            server.send(Method::POST, &format!("/v1/jobs/{id}/publish")).expect(200);
            model.counted.retain(|(own, _)| *own != id);
            model.counted.push((id, true));
        }
        (2 | 3, Some((id, _))) => {
            server.ended(&format!("/v1/jobs/{id}"));
            server.send(Method::DELETE, &format!("/v1/jobs/{id}")).expect(204);
            [&mut model.counted, &mut model.jobs].into_iter().for_each(|jobs| jobs.retain(|(own, _)| *own != id));
        }
        (4, _) => {
            settle(model);
            let path = format!("/v1/register/{}/retire", encoded(reference));
            let status = server.send_json(Method::POST, &path, &json!({"reason": "at random"})).status;
            assert!(status == 200 || status == 404 && (is_shared || model.row().is_none()));
            if model.row().is_some() {
                model.counted.clear();
            }
        }
        (5, _) => {
            let least = 10f64.powi(-random.random_range(4..9));
            let bands = json!({"bands": {"per_case": [least, 1e1 * least, 1e2 * least, 1e3 * least]}, "consequence_bands": [least, 1, 2, 1e7 * least + 3.0]});
            server.send_json(Method::PUT, "/v1/project", &bands).expect(200);
        }
        _ => {
            let (draft, succeeds) = (random.random_bool(0.3), random.random_bool(0.8));
            let extra =
                json!({"reference": reference, "draft": draft, "target": {"beta": 3}, "consequence": {"cost": 50}});
            let path =
                server.submit(&if succeeds { quick(random.random_range(1.0..5.0), extra) } else { failing(extra) });
            let job = (path.rsplit('/').next().unwrap().to_owned(), succeeds);
            model.counted.extend((!draft).then(|| job.clone()));
            model.jobs.push(job);
        }
    }
}

fn a_syncing_clients_copy_ends_equal_to_the_register(database: &Database) {
    let mut servers = [(); 2].map(|()| Server::start(database, &[]));
    database.spoil_doomed_jobs();
    let mut clients = ["", "&meets_target=true"].map(Syncer::new);
    // Each writer has two references of its own, whose rows its model foretells, and all share the third.
    let mut models: Vec<[(String, Model); 3]> = (0..WRITERS)
        .map(|writer| {
            [format!("{writer}/a b"), format!("断层 {writer}"), "shared".into()]
                .map(|reference| (reference, Model::default()))
        })
        .collect();
    for round in 0..ROUNDS {
        let is_done = AtomicBool::new(false);
        std::thread::scope(|scope| {
            let (servers, is_done, clients) = (&servers, &is_done, &mut clients);
            scope.spawn(move || {
                while !is_done.load(SeqCst) {
                    clients.iter_mut().for_each(|client| client.sync(&servers[0]));
                }
            });
            let writers: Vec<_> = (0..)
                .zip(&mut models)
                .map(|(writer, models)| {
                    scope.spawn(move || {
                        let mut random = Xoshiro256PlusPlus::seed_from_u64(round * WRITERS + writer);
                        for _ in 0..STEPS {
                            let (server, which) = (&servers[random.random_range(0..2)], random.random_range(0..3));
                            let (reference, model) = &mut models[which];
                            act(server, &mut random, reference, model, which == 2);
                        }
                        models
                            .iter()
                            .flat_map(|(_, model)| &model.jobs)
                            .for_each(|(id, _)| _ = servers[0].ended(&format!("/v1/jobs/{id}")));
                    })
                })
                .collect();
            let outcomes: Vec<_> = writers.into_iter().map(|writer| writer.join()).collect();
            is_done.store(true, SeqCst);
            assert!(outcomes.iter().all(Result::is_ok), "in round {round}");
        });
        if round == 1 {
            servers[0].send_json(Method::PUT, "/v1/project", &json!({})).expect(200);
            clients.iter_mut().for_each(|client| client.sync(&servers[0]));
            servers[1] = Server::start(database, &["--bands-per-case", "0.6,0.7,0.8,0.9"]);
        }

        for client in &mut clients {
            client.sync(&servers[0]);
            let rows = servers[1].get(&format!("/v1/register?limit=1000{}", client.filter)).expect(200)["rows"].clone();
            let register =
                rows.as_array().unwrap().iter().map(|row| (row["reference"].as_str().unwrap().to_owned(), row.clone()));
            assert_eq!(client.copy, register.collect(), "in round {round}");
        }
        for (reference, model) in models.iter().flat_map(|models| &models[..2]) {
            let row = clients[0]
                .copy
                .get(reference)
                .map(|row| (row["job_id"].as_str().unwrap(), row["newer_job"]["id"].as_str()));
            assert_eq!(row, model.row(), "{reference} in round {round}");
        }
    }
    let trail = servers[0].get("/v1/audit?limit=1000").text;
    assert!(
        ["job.published", "job.deleted", "reference.retired", "settings.changed"]
            .iter()
            .all(|action| trail.contains(action))
    );
}
