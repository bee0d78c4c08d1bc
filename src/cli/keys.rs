//! `georisk keys`.

use anyhow::ensure;
use clap::{Args, Subcommand};

use super::options::DatabaseOptions;
use super::print;
use crate::jobs::{DEFAULT_PROJECT, timestamp};

#[derive(Args)]
#[command(mut_arg("database_url", |option| option.global(true)))]
pub struct KeyOptions {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    database: DatabaseOptions,
}

#[derive(Subcommand)]
enum Action {
    /// Make a key and print it, this once. From then on every request needs a key
    Create {
        /// The project whose jobs it sees; jobs made before the first key belong to "default"
        #[arg(long, default_value = DEFAULT_PROJECT, value_parser = one_line)]
        project: String,
        /// Who or what holds it
        #[arg(long, value_parser = one_line)]
        name: Option<String>,
        /// It can read, but not submit, cancel or delete
        #[arg(long)]
        read_only: bool,
    },
    /// List the keys, without their secrets
    List,
    /// Revoke a key, at once and for good
    Revoke {
        /// As `keys list` shows it
        id: String,
    },
}

fn one_line(text: &str) -> Result<String, &'static str> {
    let is_sound = (1..=100).contains(&text.chars().count()) && !text.contains(char::is_control);
    is_sound.then(|| text.to_owned()).ok_or("must be one line of 1 to 100 characters")
}

pub async fn manage(KeyOptions { action, database }: KeyOptions) -> anyhow::Result<()> {
    let store = database.open().await?;
    match action {
        Action::Create { project, name, read_only } => {
            let (id, key) = store.create_key(&project, name.as_deref().unwrap_or_default(), !read_only).await?;
            eprintln!("Key {id} of project {project:?}. It is not stored and cannot be shown again:");
            print(&format!("{key}\n"))?;
        }
        Action::List => {
            let mut table =
                format!("{:<14}{:<12}{:<12}{:<12}{:<20} NAME\n", "ID", "ACCESS", "CREATED", "REVOKED", "PROJECT");
            for key in store.keys().await? {
                let (access, day) = (if key.can_write() { "read-write" } else { "read-only" }, |time: i64| {
                    timestamp(time)[..10].to_owned()
                });
                let (created, revoked) = (day(key.created_at), key.revoked_at.map_or("-".into(), day));
                table +=
                    &format!("{:<14}{access:<12}{created:<12}{revoked:<12}{:<20} {}\n", key.id, key.project, key.name);
            }
            print(&table)?;
        }
        Action::Revoke { id } => {
            ensure!(store.revoke_key(&id).await?, "there is no key with that id; `georisk keys list` shows them");
            eprintln!("Key {id} is revoked.");
        }
    }
    store.close().await;
    Ok(())
}
