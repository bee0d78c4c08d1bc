//! Accepts connections. `axum::serve` has no limit on their number, nor on how long a client may dawdle over its headers.

use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::net::TcpListener;
use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;

/// Also closes connections that sit idle this long.
const HEADER_PATIENCE: Duration = Duration::from_secs(30);
/// A connection is asked to close at this age, so that a client which stops reading cannot keep it.
const LIFETIME: Duration = Duration::from_secs(900);
const MOST_CONNECTIONS: u32 = 8192;

/// Serves until `stop`, then lets requests in flight finish.
pub async fn serve(listener: TcpListener, router: Router, stop: CancellationToken) {
    let slots = Arc::new(Semaphore::new(MOST_CONNECTIONS as usize));
    while let Some((Ok(slot), accepted)) =
        stop.run_until_cancelled(async { (slots.clone().acquire_owned().await, listener.accept().await) }).await
    {
        let Ok((stream, _)) = accepted.inspect_err(|error| tracing::warn!(%error, "cannot accept a connection")) else {
            tokio::time::sleep(Duration::from_millis(200)).await;
            continue;
        };
        _ = stream.set_nodelay(true);
        let (service, stop) = (TowerToHyperService::new(router.clone()), stop.clone());
        tokio::spawn(async move {
            let mut builder = http1::Builder::new();
            builder.timer(TokioTimer::new()).header_read_timeout(HEADER_PATIENCE).max_buf_size(128 << 10);
            let mut connection = pin!(builder.serve_connection(TokioIo::new(stream), service));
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
    _ = tokio::time::timeout(Duration::from_secs(5), slots.acquire_many(MOST_CONNECTIONS)).await;
}
