//! Delivers webhooks, signed to Standard Webhooks, to the hosts that the operator allows.

mod allow_list;
mod courier;
mod retry;
mod secret;

pub use allow_list::{AllowedHost, is_allowed};
pub use courier::Courier;
pub use secret::new_secret;
