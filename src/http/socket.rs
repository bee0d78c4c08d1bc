//! A client's socket, with the deadlines that hyper lacks.
//!
//! hyper has one limit for a connection's rest and the next request's headers together, and none for writing.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Sleep, sleep};

pub struct Socket {
    stream: TcpStream,
    /// Set from when a request's headers have arrived until its answer is made.
    is_handling: Arc<AtomicBool>,
    headers: Deadline,
    writing: Deadline,
}

struct Deadline {
    length: Duration,
    timer: Option<Pin<Box<Sleep>>>,
}

impl Deadline {
    fn start(&mut self) {
        self.timer.get_or_insert_with(|| Box::pin(sleep(self.length)));
    }

    /// Pending until it has been started and has passed.
    fn poll_passed<T>(&mut self, context: &mut Context) -> Poll<io::Result<T>> {
        let Some(timer) = &mut self.timer else { return Poll::Pending };
        ready!(timer.as_mut().poll(context));
        Poll::Ready(Err(io::ErrorKind::TimedOut.into()))
    }
}

impl Socket {
    /// `headers` runs from a request's first byte, and `writing` for as long as the client takes nothing.
    pub fn new(stream: TcpStream, is_handling: Arc<AtomicBool>, headers: Duration, writing: Duration) -> Self {
        let [headers, writing] = [headers, writing].map(|length| Deadline { length, timer: None });
        Self { stream, is_handling, headers, writing }
    }

    fn after_write(&mut self, context: &mut Context, written: Poll<io::Result<usize>>) -> Poll<io::Result<usize>> {
        self.headers.timer = None;
        if written.is_ready() {
            self.writing.timer = None;
            return written;
        }
        self.writing.start();
        self.writing.poll_passed(context)
    }
}

impl AsyncRead for Socket {
    fn poll_read(mut self: Pin<&mut Self>, context: &mut Context, buffer: &mut ReadBuf) -> Poll<io::Result<()>> {
        let read = Pin::new(&mut self.stream).poll_read(context, buffer);
        if self.is_handling.load(Relaxed) {
            self.headers.timer = None;
        } else if read.is_ready() {
            self.headers.start();
        }
        if read.is_ready() { read } else { self.headers.poll_passed(context) }
    }
}

impl AsyncWrite for Socket {
    fn poll_write(mut self: Pin<&mut Self>, context: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        let written = Pin::new(&mut self.stream).poll_write(context, bytes);
        self.after_write(context, written)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        parts: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        let written = Pin::new(&mut self.stream).poll_write_vectored(context, parts);
        self.after_write(context, written)
    }

    /// Otherwise hyper would copy each body into a buffer of its own.
    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
