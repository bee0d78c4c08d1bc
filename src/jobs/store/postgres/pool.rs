//! A pool in which every wait has a deadline.
//!
//! sqlx's own pings each connection that comes back, with none, so connections that fall silent fill it for good.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use sqlx::{Connection, PgConnection};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, timeout};

use super::connector::{self, Connector, STATEMENT_PATIENCE, within};
use crate::jobs::store::error::StoreError;

/// How long a caller waits for its turn before it is told that the database is away.
const TURN_PATIENCE: Duration = Duration::from_secs(3);
/// Only a connection that has rested may have missed a restart of the server.
const PING_AFTER: Duration = Duration::from_millis(200);
const PING_PATIENCE: Duration = Duration::from_secs(1);
/// A caller who gives up after this long has probably met silence, and not merely lost interest.
const SILENCE: Duration = Duration::from_millis(900);
/// Connections are renewed, so that they follow a name that has moved.
const LIFETIME: Duration = Duration::from_secs(1800);

pub struct Pool {
    pub connector: Connector,
    turns: Arc<Semaphore>,
    idle: Mutex<Vec<Pooled>>,
}

struct Pooled {
    connection: PgConnection,
    opened: Instant,
    last_used: Instant,
}

/// A connection on loan. It goes back only if its last statement was answered, and without error.
pub struct Loan {
    pool: Arc<Pool>,
    /// None only while it is dropped.
    lent: Option<(Pooled, OwnedSemaphorePermit)>,
    unanswered_since: Option<Instant>,
    in_transaction: bool,
}

impl Pool {
    pub fn new(connector: Connector, connections: u32) -> Arc<Self> {
        Arc::new(Self { connector, turns: Arc::new(Semaphore::new(connections as usize)), idle: Mutex::default() })
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Pooled>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take_idle(&self) -> Option<Pooled> {
        let mut idle = self.idle();
        idle.retain(|pooled| pooled.opened.elapsed() < LIFETIME);
        idle.pop()
    }

    pub async fn acquire(self: &Arc<Self>) -> Result<Loan, StoreError> {
        loop {
            let turn = timeout(TURN_PATIENCE, self.turns.clone().acquire_owned()).await;
            let turn = turn.map_err(|_| StoreError::Timeout)?.map_err(|_| sqlx::Error::PoolClosed)?;
            let pooled = match self.take_idle() {
                Some(pooled) => pooled,
                None => {
                    let connection = self.connector.connect().await?;
                    Pooled { connection, opened: Instant::now(), last_used: Instant::now() }
                }
            };
            let has_rested = pooled.last_used.elapsed() > PING_AFTER;
            let mut loan =
                Loan { pool: self.clone(), lent: Some((pooled, turn)), unanswered_since: None, in_transaction: false };
            if !has_rested {
                return Ok(loan);
            }
            let answer = within(PING_PATIENCE, loan.ask().ping()).await;
            if loan.settle(answer).is_ok() {
                return Ok(loan);
            }
        }
    }

    pub fn is_closed(&self) -> bool {
        self.turns.is_closed()
    }

    pub async fn close(&self) {
        self.turns.close();
        let idle = std::mem::take(&mut *self.idle());
        for pooled in idle {
            connector::close(pooled.connection).await;
        }
    }
}

impl Loan {
    /// The connection, for one statement whose outcome must go to `settle`.
    pub fn ask(&mut self) -> &mut PgConnection {
        self.unanswered_since = Some(Instant::now());
        &mut self.lent.as_mut().expect("only dropping takes it").0.connection
    }

    /// What broke one connection, be it silence, a restart or a demotion, has probably broken the idle ones too.
    pub fn settle<T>(&mut self, outcome: Result<T, StoreError>) -> Result<T, StoreError> {
        match outcome {
            Ok(_) => self.unanswered_since = None,
            Err(_) => self.pool.idle().clear(),
        }
        outcome
    }

    async fn run(&mut self, sql: &'static str, patience: Duration) -> Result<(), StoreError> {
        let outcome = within(patience, sqlx::raw_sql(sql).execute(self.ask())).await;
        self.settle(outcome).map(drop)
    }

    /// `sql` is some form of BEGIN.
    pub async fn begin(mut self, sql: &'static str) -> Result<Self, StoreError> {
        self.in_transaction = true;
        self.run(sql, STATEMENT_PATIENCE).await.map(|()| self)
    }

    pub async fn commit(mut self, patience: Duration) -> Result<(), StoreError> {
        if std::mem::take(&mut self.in_transaction) { self.run("COMMIT", patience).await } else { Ok(()) }
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        let Some((mut pooled, turn)) = self.lent.take() else { return };
        match self.unanswered_since {
            Some(asked) if asked.elapsed() > SILENCE => self.pool.idle().clear(),
            Some(_) => {}
            None if self.in_transaction => {
                let mut loan = Self {
                    pool: self.pool.clone(),
                    lent: Some((pooled, turn)),
                    unanswered_since: None,
                    in_transaction: false,
                };
                // Until the rollback is answered, the connection must not go back.
                loan.ask();
                tokio::spawn(async move { loan.run("ROLLBACK", STATEMENT_PATIENCE).await });
            }
            None => {
                // Otherwise each connection would keep room for the largest document that it has carried.
                pooled.connection.shrink_buffers();
                pooled.last_used = Instant::now();
                self.pool.idle().push(pooled);
            }
        }
    }
}
