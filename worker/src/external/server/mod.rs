//! Solvers that stay up. Each thread starts the program once, and hands it one solve at a time as a
//! line of JSON. A server that breaks the protocol is killed, and the thread's next solve starts another.

mod connection;
mod cpu;
mod inventory;
mod request;

use std::collections::HashMap;
use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use connection::{Break, Connection, Wait};
use request::Request;
use serde_json::Value;
use tourlab_heuristics::Call;
use tourlab_problem::{Digest, Length, Node};

use super::digest::CommandDigest;
use super::group::{describe_hang, with_last_words};
use super::{Identity, hang_limit};

/// The version of the protocol, which a server's first line must name.
const PROTOCOL: u64 = 1;

/// A server may take at least this long to start, as large libraries load slowly from a shared disk.
const START_TIME: Duration = Duration::from_secs(30);

/// A request is sent in pieces of about this size.
const PIECE_BYTES: usize = 256 << 10;

/// How much of the end of a server's own error is kept.
const ERROR_BYTES: usize = 3000;

/// The servers of one command that are not solving, by their threads.
#[derive(Debug, Default)]
pub struct Servers(Mutex<HashMap<ThreadId, Server>>);

#[derive(Debug)]
struct Server {
    connection: Connection,
    identity: Identity,
    takes_binary: bool,
    /// The id of the last request.
    requests: u64,
    /// Its CPU time when the last solve ended.
    cpu_before: Duration,
}

/// A solution as a solve returns it, or what the server said in its place.
type Reply = Result<Vec<Node>, String>;

impl Servers {
    fn idle(&self) -> MutexGuard<'_, HashMap<ThreadId, Server>> {
        self.0.lock().expect("nothing panics while it holds the map")
    }

    /// That of this thread's server.
    pub fn identity(&self) -> Option<Identity> {
        Some(self.idle().get(&thread::current().id())?.identity.clone())
    }

    pub fn stop(&self) {
        let connections = self.idle().drain().map(|(_, server)| server.connection).collect();
        Connection::close_all(connections);
    }

    /// An error is the end of a sentence about the solver.
    pub fn solve(
        &self,
        words: &[String],
        digest: &CommandDigest,
        call: &Call,
    ) -> Result<(Vec<Node>, Duration), String> {
        let request = Request::new(call.problem)?;
        let idle = self.idle().remove(&thread::current().id());
        let ready = idle.and_then(|mut server| server.connection.begin_solve().then_some(server));
        let Some(mut server) =
            ready.map_or_else(|| Server::start(words, digest, call), |server| Ok(Some(server)))?
        else {
            return Ok((request.fallback(), Duration::ZERO));
        };
        let mut best = None;
        let why = match server.solve(&request, call, &mut best) {
            Ok(reply) => {
                let cpu = server.take_cpu_time();
                self.idle().insert(thread::current().id(), server);
                return reply.map(|answer| (answer, cpu));
            }
            Err(Break::Cancelled) => {
                let answer = best.map_or_else(|| request.fallback(), |(answer, _)| answer);
                return Ok((answer, server.take_cpu_time()));
            }
            Err(Break::TimedOut) => describe_hang(hang_limit(call)),
            Err(Break::Fault(why)) => why,
        };
        Err(with_last_words(why, &server.connection.kill()))
    }
}

impl Drop for Servers {
    fn drop(&mut self) {
        self.stop();
    }
}

impl Server {
    /// Starts the program and reads its first line. Gives `None` if the solve is cancelled first.
    fn start(
        words: &[String],
        digest: &CommandDigest,
        call: &Call,
    ) -> Result<Option<Self>, String> {
        let before = digest.snapshot();
        let mut connection = Connection::start(words)?;
        let time = hang_limit(call).max(START_TIME);
        let greeting =
            connection.receive(Wait { until: Instant::now() + time, cancel: call.cancel });
        let expected = format!("a server begins with the line {{\"protocol\": {PROTOCOL}}}");
        let why =
            match greeting.as_deref().map(|line| (line, serde_json::from_slice::<Value>(line))) {
                Ok((_, Ok(greeting))) if greeting["protocol"] == PROTOCOL => {
                    let version = match &greeting["version"] {
                        Value::Null => String::new(),
                        Value::String(text) => text.clone(),
                        other => other.to_string(),
                    };
                    let command = digest.after_run(before);
                    let digest = Digest::of(&[&command.0, version.as_bytes()].concat());
                    return Ok(Some(Self {
                        cpu_before: connection.cpu.read(),
                        connection,
                        identity: Identity { digest, version },
                        takes_binary: greeting["binary"] == true,
                        requests: 0,
                    }));
                }
                Ok((line, _)) => format!("printed {}, but {expected}", quoted(line)),
                Err(Break::Cancelled) => return Ok(None),
                Err(Break::TimedOut) => {
                    format!("said nothing for {} s, but {expected}", time.as_secs())
                }
                Err(Break::Fault(why)) => format!("{why} as it started"),
            };
        Err(with_last_words(why, &connection.kill()))
    }

    /// Its CPU time since the last call. The clock of a running process lags by a few milliseconds,
    /// so each solve begins at the reading where the last one ended, and no time is lost.
    fn take_cpu_time(&mut self) -> Duration {
        let now = self.connection.cpu.read();
        now.saturating_sub(std::mem::replace(&mut self.cpu_before, now))
    }

    /// Leaves the best solution that the server reported in `best`.
    fn solve(
        &mut self,
        request: &Request,
        call: &Call,
        best: &mut Option<(Vec<Node>, Length)>,
    ) -> Result<Reply, Break> {
        self.requests += 1;
        self.send(request, call)?;
        let wait = wait_for(call);
        loop {
            let line = self.connection.receive(wait)?;
            let message: Value = serde_json::from_slice(&line).unwrap_or_default();
            let checked = |solution, verb| {
                request.answer(solution).map_err(|why| Break::Fault(format!("{verb} {why}")))
            };
            let key = |name| message.get(name).filter(|_| message["id"] == self.requests);
            if let Some(solution) = key("best") {
                let (answer, length) = checked(solution, "reported")?;
                if best.as_ref().is_none_or(|&(_, shortest)| length < shortest) {
                    call.report(length, self.connection.cpu.read().saturating_sub(self.cpu_before));
                    *best = Some((answer, length));
                }
                continue;
            }
            let reply = match (key("solution"), key("error").and_then(Value::as_str)) {
                (_, Some(error)) => {
                    let start = error.ceil_char_boundary(error.len().saturating_sub(ERROR_BYTES));
                    Err(format!("failed: {}", error[start..].trim()))
                }
                (Some(solution), None) => Ok(checked(solution, "gave")?.0),
                (None, None) => return Err(stray(&line)),
            };
            return match self.connection.unread() {
                [] => Ok(reply),
                more => Err(stray(more)),
            };
        }
    }

    fn send(&mut self, request: &Request, call: &Call) -> Result<(), Break> {
        let id = self.requests;
        let binary = self.takes_binary;
        let mut pieces =
            Pieces { server: self, call, unsent: Vec::new(), has_sent: false, fault: None };
        let _ = request.write(id, call, binary, &mut pieces);
        let Pieces { unsent, has_sent, fault, .. } = pieces;
        fault.map_or(Ok(()), Err)?;
        // Taking in a large matrix is no part of the solve, which cannot begin before its last byte.
        if has_sent {
            self.take_cpu_time();
        }
        self.connection.send(&unsent, wait_for(call))
    }
}

fn wait_for<'a>(call: &Call<'a>) -> Wait<'a> {
    Wait { until: Instant::now() + hang_limit(call), cancel: call.cancel }
}

fn quoted(line: &[u8]) -> String {
    format!("`{:.200}`", String::from_utf8_lossy(line).trim_end())
}

fn stray(line: &[u8]) -> Break {
    Break::Fault(format!(
        "printed the stray line {}, which is no `best`, `solution` or `error` with this solve's `id`",
        quoted(line)
    ))
}

/// Sends a request as it is written, apart from its last piece.
struct Pieces<'a> {
    server: &'a mut Server,
    call: &'a Call<'a>,
    unsent: Vec<u8>,
    has_sent: bool,
    fault: Option<Break>,
}

impl Write for Pieces<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.unsent.len() >= PIECE_BYTES && !bytes.is_empty() {
            if let Err(fault) = self.server.connection.send(&self.unsent, wait_for(self.call)) {
                self.fault = Some(fault);
                return Err(io::ErrorKind::BrokenPipe.into());
            }
            self.unsent.clear();
            self.has_sent = true;
        }
        self.unsent.extend(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
