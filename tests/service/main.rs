//! The binary, tested from outside: real processes, real sockets and real databases.

mod access;
mod browser;
mod command_line;
mod connections;
mod durability;
mod failover;
mod integration_guide;
mod jobs;
mod limits;
mod memory;
mod postgres_setup;
mod proxy;
mod register;
mod reports;
mod settings;
mod sqlite_file;
mod stored;
mod support;
mod webhooks;
