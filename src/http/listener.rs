//! Accepts connections. `axum::serve` has no limit on their number, nor on how long a client may dawdle over its headers.

use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::net::TcpListener;
use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;

use super::socket::Socket;

/// A connection is asked to close at this age, so that a client which reads ever so slowly cannot keep it.
const LIFETIME: Duration = Duration::from_secs(900);

#[derive(Clone, Copy)]
pub struct ConnectionLimits {
    pub most: u32,
    pub headers: Duration,
    /// For a connection at rest, and for a client that takes none of its answer.
    pub idle: Duration,
}

impl ConnectionLimits {
    /// A load balancer usually keeps an idle connection for 60 s, and must be the one to close it.
    pub const DEFAULT: Self = Self { most: 8192, headers: Duration::from_secs(30), idle: Duration::from_secs(75) };
}

/// Serves until `stop`, then lets requests in flight finish.
pub async fn serve(listener: TcpListener, router: Router, limits: ConnectionLimits, stop: CancellationToken) {
    let slots = Arc::new(Semaphore::new(limits.most as usize));
    while let Some((Ok(slot), accepted)) =
        stop.run_until_cancelled(async { (slots.clone().acquire_owned().await, listener.accept().await) }).await
    {
        let Ok((stream, _)) = accepted.inspect_err(|error| tracing::warn!(%error, "cannot accept a connection")) else {
            tokio::time::sleep(Duration::from_millis(200)).await;
            continue;
        };
        _ = stream.set_nodelay(true);
        let is_handling = Arc::new(AtomicBool::new(false));
        let socket = Socket::new(stream, is_handling.clone(), limits.headers, limits.idle);
        let (routes, stop) = (TowerToHyperService::new(router.clone()), stop.clone());
        let service = service_fn(move |request| {
            is_handling.store(true, Relaxed);
            let (response, is_handling) = (routes.call(request), is_handling.clone());
            async move {
                let response = response.await;
                is_handling.store(false, Relaxed);
                response
            }
        });
        tokio::spawn(async move {
            let mut builder = http1::Builder::new();
            builder.timer(TokioTimer::new()).header_read_timeout(limits.idle).max_buf_size(128 << 10);
            let mut connection = pin!(builder.serve_connection(TokioIo::new(socket), service));
            if !matches!(
                stop.run_until_cancelled(tokio::time::timeout(LIFETIME, connection.as_mut())).await,
                Some(Ok(_))
            ) {
                connection.as_mut().graceful_shutdown();
                _ = tokio::time::timeout(LIFETIME, connection).await;
            }
            drop(slot);
        });
    }
    drop(listener);
    _ = tokio::time::timeout(Duration::from_secs(5), slots.acquire_many(limits.most)).await;
}
