//! The binary, tested from outside: real processes, real sockets and real databases.

mod access;
mod browser;
mod command_line;
mod durability;
mod integration_guide;
mod jobs;
mod limits;
mod register;
mod reports;
mod stored;
mod support;
mod webhooks;
