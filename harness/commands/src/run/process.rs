//! A worker as the harness sees it: started, watched for time and memory, and explained if it dies.

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read, Seek};
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use cachewalk_engines::options::format_bytes;
use cachewalk_engines::workload::Output;
use cachewalk_machine::{oom_kills, rss_bytes_of};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::failures::{Failure, Reply};
use super::{answer, protocol};
use crate::results::Status;
use crate::signals;

/// How often a waiting harness looks at its worker. A look takes some tens of microseconds.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// What a worker may use.
#[derive(Clone, Copy)]
pub struct Limits {
    /// For each reply.
    pub time: Duration,
    /// Resident bytes.
    pub memory: Option<u64>,
}

impl Limits {
    /// Fails if this much memory is too much.
    pub fn check_memory(&self, resident: Option<u64>) -> Reply<()> {
        let Some((held, limit)) = resident.zip(self.memory).filter(|(held, limit)| held > limit)
        else {
            return Ok(());
        };
        let (held, limit) = (held.div_ceil(1 << 20), format_bytes(limit));
        Err(Failure::new(Status::OutOfMemory, format!("held {held}MiB, over the limit of {limit}")))
    }
}

/// A running worker. Dropping it kills the worker.
pub struct Process {
    connection: BufReader<Connection>,
    /// What the worker printed.
    log: File,
    oom_kills_at_start: Option<u64>,
}

/// The socket, whose reads give up when the worker passes a limit or the run must stop.
struct Connection {
    socket: UnixStream,
    child: Child,
    limits: Limits,
    waited: Duration,
    stopped_for: Option<Failure>,
}

/// This executable, even if a rebuild has replaced its file since the run began.
pub fn own_executable() -> PathBuf {
    let by_process = || format!("/proc/{}/exe", std::process::id()).into();
    std::env::current_exe().ok().filter(|path| path.exists()).unwrap_or_else(by_process)
}

impl Process {
    /// Starts `command`, which names the executable but not yet the `worker` command.
    pub fn start(mut command: Command, limits: Limits) -> Reply<Self> {
        let log = tempfile::tempfile().map_err(Failure::of_temporary_folder)?;
        signals::die_with_parent(&mut command);
        signals::ignore_ctrl_c(&mut command);
        let mut spawn = || {
            let (socket, theirs) = UnixStream::pair()?;
            socket.set_read_timeout(Some(POLL_INTERVAL))?;
            command.arg("worker").stdin(OwnedFd::from(theirs));
            let child = command.stdout(log.try_clone()?).stderr(log.try_clone()?).spawn()?;
            io::Result::Ok((socket, child))
        };
        let unable = |cause| Failure::of_environment(format!("cannot start a worker: {cause}"));
        let (socket, child) = spawn().map_err(unable)?;
        let connection =
            Connection { socket, child, limits, waited: Duration::ZERO, stopped_for: None };
        Ok(Self { connection: BufReader::new(connection), log, oom_kills_at_start: oom_kills() })
    }

    /// Sends a message and waits for the first reply.
    pub fn ask<T: DeserializeOwned>(
        &mut self,
        message: &impl Serialize,
        limits: Limits,
    ) -> Reply<T> {
        let sent = protocol::send(&mut self.connection.get_mut().socket, message);
        sent.map_err(|cause| self.cause_of_end(cause))?;
        self.reply(limits)
    }

    pub fn reply<T: DeserializeOwned>(&mut self, limits: Limits) -> Reply<T> {
        (self.connection.get_mut().limits, self.connection.get_mut().waited) =
            (limits, Duration::ZERO);
        protocol::receive(&mut self.connection).map_err(|cause| self.cause_of_end(cause))?
    }

    /// The answer that the last reply announced.
    pub fn output(&mut self) -> Reply<Output> {
        answer::read(&mut self.connection).map_err(|cause| self.cause_of_end(cause))
    }

    pub fn id(&self) -> u32 {
        self.connection.get_ref().child.id()
    }

    pub fn resident_bytes(&self) -> Option<u64> {
        rss_bytes_of(self.id())
    }

    /// Lets the worker exit by itself, so that it removes its files and the simulator writes its
    /// counts. Returns what it printed.
    pub fn finish(mut self) -> String {
        let connection = self.connection.get_mut();
        (connection.limits.memory, connection.waited) = (None, Duration::ZERO);
        if connection.socket.shutdown(Shutdown::Write).is_ok()
            && io::copy(connection, &mut io::sink()).is_ok()
        {
            let _ = connection.child.wait();
        }
        self.printed()
    }

    fn printed(&mut self) -> String {
        let mut bytes = Vec::new();
        let _ = self.log.rewind().and_then(|()| self.log.read_to_end(&mut bytes));
        String::from_utf8_lossy(&bytes).into_owned()
    }

    /// Why the conversation ended.
    fn cause_of_end(&mut self, cause: io::Error) -> Failure {
        if let Some(stopped_for) = self.connection.get_mut().stopped_for.take() {
            // Printing a panic's backtrace can take more memory and time than the run did.
            let words = last_words(&self.printed());
            let has_panicked = words.contains("panicked at");
            return if has_panicked { Failure::new(Status::Crashed, words) } else { stopped_for };
        }
        let connection = self.connection.get_mut();
        let hung_up = [ErrorKind::UnexpectedEof, ErrorKind::BrokenPipe, ErrorKind::ConnectionReset];
        let exit = match hung_up.contains(&cause.kind()).then(|| connection.child.wait()) {
            Some(Ok(exit)) => exit,
            _ => return Failure::new(Status::Crashed, cause),
        };
        let words = last_words(&self.printed());
        if exit.signal() == Some(libc::SIGKILL) && oom_kills() > self.oom_kills_at_start {
            Failure::new(Status::OutOfMemory, "the kernel killed the worker for want of memory")
        } else if words.contains("memory allocation of") {
            Failure::new(Status::OutOfMemory, words)
        } else {
            let colon = if words.is_empty() { "" } else { ": " };
            Failure::new(Status::Crashed, format!("the worker ended with {exit}{colon}{words}"))
        }
    }
}

impl Connection {
    /// Counts a wait against the limit. One that ended in `silence` is a time to look at the rest.
    fn account(&mut self, waited: Duration, silence: bool) -> Reply<()> {
        // A far longer wait means that the run was suspended, which is no fault of the worker's.
        self.waited += waited.min(10 * POLL_INTERVAL);
        if self.waited > self.limits.time {
            let limit = humantime::format_duration(self.limits.time);
            return Err(Failure::new(Status::Timeout, format!("no answer within {limit}")));
        }
        signals::check()?;
        self.limits.check_memory(silence.then(|| rss_bytes_of(self.child.id())).flatten())
    }
}

impl Read for Connection {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let start = Instant::now();
            let read = self.socket.read(buffer);
            let kind = read.as_ref().err().map(io::Error::kind);
            let silence = matches!(kind, Some(ErrorKind::WouldBlock | ErrorKind::Interrupted));
            if let Err(stopped_for) = self.account(start.elapsed(), silence) {
                self.stopped_for = Some(stopped_for);
                return Err(ErrorKind::TimedOut.into());
            }
            if !silence {
                return read;
            }
        }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// The end of what a worker printed, on one line; from the panic on, if there was one.
fn last_words(printed: &str) -> String {
    const LINES: usize = 3;
    let said = |line: &&str| !line.is_empty() && !line.starts_with("note: run with");
    let lines: Vec<_> = printed.lines().map(str::trim).filter(said).collect();
    let fatal = lines
        .iter()
        .position(|line| line.contains("panicked at") || line.contains("memory allocation of"));
    let last = lines[fatal.unwrap_or(lines.len().saturating_sub(LINES))..].iter().take(LINES);
    let words: Vec<_> = last.take_while(|line| **line != "stack backtrace:").copied().collect();
    words.join(" ").chars().take(500).collect()
}
