//! The protocol between coordinator, workers and clients, and how they find and trust each other.

mod access;
mod backoff;
mod client;
mod convert;
mod credentials;
mod status;

pub use access::{Access, Token};
pub use backoff::Backoff;
pub use client::{Client, ConnectError, Locator, describe, is_transient};
pub use credentials::Credentials;

/// The messages and services of package `tourlab.v1`.
#[expect(clippy::large_enum_variant, reason = "boxing a header would change the released API")]
pub mod v1 {
    tonic::include_proto!("tourlab.v1");
}

/// The text of the .proto, from which clients in other languages are made.
pub const DEFINITION: &str = include_str!("../tourlab/v1/tourlab.proto");

/// Raised whenever a worker of the former version would misread a task, or ignore an order.
pub const PROTOCOL: u32 = 4;

/// The largest message in either direction, in bytes.
pub const MESSAGE_LIMIT: usize = 64 << 20;

/// Streams of bytes are cut into pieces of this size, far below the message limit.
pub const CHUNK: usize = 1 << 20;

/// The HTTP/2 flow-control window: the most bytes in flight on one connection. Pings and heartbeats
/// queue behind them, which takes 4 s at 0.5 Mbit/s. It allows 5 MB/s over a round trip of 50 ms.
pub const WINDOW: u32 = 256 << 10;

/// The former name of [`is_transient`].
#[deprecated = "renamed to `is_transient`"]
pub fn is_passing(status: &tonic::Status) -> bool {
    is_transient(status)
}

/// 64 bits from the operating system, for ids and jitter. Never for a solve.
pub fn random() -> u64 {
    getrandom::u64().expect("the operating system has a random source")
}
