//! What only PostgreSQL needs: its URL, TLS, connections, schema and notifications.

mod address;
mod connector;
pub mod notifications;
mod pool;
pub mod schema;
mod tls_relay;

pub use connector::{Connector, STATEMENT_PATIENCE, within};
pub use pool::{Loan, Pool};

pub fn is_url(url: &str) -> bool {
    url.starts_with("postgres://") || url.starts_with("postgresql://")
}
