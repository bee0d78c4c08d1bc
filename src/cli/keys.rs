//! `georisk keys`.

use anyhow::ensure;
use clap::{Args, Subcommand};

use super::options::{DatabaseOptions, one_line};
use super::print;
use crate::jobs::store::keys::Access;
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
        /// It can also change the project's bands
        #[arg(long, conflicts_with = "read_only")]
        admin: bool,
    },
    /// List the keys, without their secrets
    List,
    /// Revoke a key, at once and for good
    Revoke {
        /// As `keys list` shows it
        id: String,
    },
}

pub async fn manage(KeyOptions { action, database }: KeyOptions) -> anyhow::Result<()> {
    let store = database.open().await?;
    match action {
        Action::Create { project, name, read_only, admin } => {
            let access = match (read_only, admin) {
                (true, _) => Access::ReadOnly,
                (_, true) => Access::Admin,
                _ => Access::ReadWrite,
            };
            let (id, key) = store.create_key(&project, name.as_deref().unwrap_or_default(), access).await?;
            eprintln!("Key {id} of project {project:?}. It is not stored and cannot be shown again:");
            print(&format!("{key}\n"))?;
        }
        Action::List => {
            let mut table =
                format!("{:<14}{:<12}{:<12}{:<12}{:<20} NAME\n", "ID", "ACCESS", "CREATED", "REVOKED", "PROJECT");
            for key in store.keys().await? {
                let (access, day) = (key.access().name(), |time: i64| timestamp(time)[..10].to_owned());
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
