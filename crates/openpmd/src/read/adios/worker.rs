//! The process in which ADIOS2's library runs. It is a fork, since a program that uses ncikit as a
//! library has no command to start.
#![expect(unsafe_code, reason = "std has no fork")]

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::panic::{AssertUnwindSafe, catch_unwind};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::library::Library;
use super::{Reply, Request};
use crate::read::node::Result;

/// In seconds, the processor time for one request: a start, and more for each MB of the file's metadata
/// and each million values. The library loops for ever on some truncated files.
const PATIENCE: [u64; 3] = [3, 10, 1];
/// In seconds, the further time that it may wait for the disk.
const LONGEST_WAIT: u64 = 600;

/// It starts at the first request, and again after any fault.
#[derive(Default)]
pub(super) struct Worker(RefCell<Option<Process>>);

struct Process {
    id: libc::pid_t,
    socket: UnixStream,
    /// What it prints. The library gives its reasons nowhere else.
    log: File,
}

impl Worker {
    pub fn ask(&self, request: &Request) -> Result<Reply> {
        let started = self.0.take().map_or_else(Process::start, Ok);
        let mut process = started.map_err(|cause| format!("no process can be started: {cause}"))?;
        let socket = &mut process.socket;
        match send(socket, request).and_then(|()| receive::<Result<Reply>>(socket)) {
            Ok(Ok(reply)) => {
                self.0.replace(Some(process));
                Ok(reply)
            }
            Ok(Err(reason)) => Err(reason + &process.last_words()),
            Err(_) => Err("ADIOS2 crashed or hung on it, so it may be truncated or damaged".into()),
        }
    }
}

impl Process {
    fn start() -> io::Result<Self> {
        let ((socket, theirs), log) = (UnixStream::pair()?, tempfile::tempfile()?);
        let names = Library::names();
        // SAFETY: the child takes no lock of Rust's that another thread may hold: it neither prints
        // nor reads the environment. The C library makes its allocator and loader usable after a fork.
        match unsafe { libc::fork() } {
            -1 => Err(io::Error::last_os_error()),
            0 => {
                drop(socket);
                let no_core = libc::rlimit {
                    rlim_cur: 0,
                    rlim_max: 0,
                };
                // SAFETY: these change only the child's own descriptors and limits.
                unsafe {
                    libc::dup2(log.as_raw_fd(), libc::STDOUT_FILENO);
                    libc::dup2(log.as_raw_fd(), libc::STDERR_FILENO);
                    libc::setrlimit(libc::RLIMIT_CORE, &no_core);
                }
                let _ = catch_unwind(AssertUnwindSafe(|| serve(theirs, &names)));
                // SAFETY: the child must not return into the parent's code, nor run its destructors.
                unsafe { libc::_exit(0) }
            }
            id => Ok(Self { id, socket, log }),
        }
    }

    /// The end of the library's last complaint, in brackets.
    fn last_words(&mut self) -> String {
        let mut bytes = Vec::new();
        let _ = (self.log.rewind(), self.log.read_to_end(&mut bytes));
        let text = String::from_utf8_lossy(&bytes);
        let line = text.lines().rfind(|line| line.contains("> : "));
        let words = line.and_then(|line| line.rsplit("> : ").next()?.split('\u{1b}').next());
        words.map_or(String::new(), |words| format!(" ({})", words.trim()))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // SAFETY: the id is that of our own child, which has not been waited for.
        unsafe {
            libc::kill(self.id, libc::SIGKILL);
            libc::waitpid(self.id, std::ptr::null_mut(), 0);
        }
    }
}

/// Until the socket closes, as it does however the parent ends.
fn serve(mut socket: UnixStream, names: &[std::ffi::OsString]) -> io::Result<()> {
    let mut library = Library::load(names);
    loop {
        let request = receive(&mut socket)?;
        end_after(patience(&request));
        let library = library.as_mut().map_err(|reason| reason.clone());
        let reply = library.and_then(|library| match request {
            Request::Load => Ok(Reply::Loaded),
            Request::Outline(part) => library.outline(&part).map(Reply::Outline),
            Request::Block(part, name, start, count) => library
                .block(&part, &name, &start, &count)
                .map(Reply::Block),
        });
        end_after(0);
        send(&mut socket, &reply)?;
    }
}

fn patience(request: &Request) -> u64 {
    let (part, values) = match request {
        Request::Load => return PATIENCE[0],
        Request::Outline(part) => (part, 0),
        Request::Block(part, _, _, count) => (part, count.iter().product()),
    };
    // A BP3 file holds its own metadata.
    let metadata = part
        .file
        .join("md.0")
        .metadata()
        .or_else(|_| part.file.metadata());
    let bytes = metadata.map_or(0, |metadata| metadata.len());
    PATIENCE[0] + (PATIENCE[1] * bytes + PATIENCE[2] * values) / 1_000_000
}

/// Has the system end this process after so many seconds of work, or never for 0.
fn end_after(seconds: u64) {
    let waiting = if seconds == 0 {
        0
    } else {
        seconds + LONGEST_WAIT
    };
    for (timer, signal, seconds) in [
        (libc::ITIMER_PROF, libc::SIGPROF, seconds),
        (libc::ITIMER_REAL, libc::SIGALRM, waiting),
    ] {
        let [it_interval, it_value] = [0, seconds].map(|seconds| libc::timeval {
            tv_sec: seconds as _,
            tv_usec: 0,
        });
        let once = libc::itimerval {
            it_interval,
            it_value,
        };
        // SAFETY: these change only the worker's own timers and signals.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::setitimer(timer, &once, std::ptr::null_mut());
        }
    }
}

fn send(socket: &mut UnixStream, message: &impl Serialize) -> io::Result<()> {
    let bytes = postcard::to_extend(message, Vec::new()).map_err(invalid)?;
    socket.write_all(&(bytes.len() as u64).to_le_bytes())?;
    socket.write_all(&bytes)
}

fn receive<T: DeserializeOwned>(socket: &mut UnixStream) -> io::Result<T> {
    let (mut length, mut bytes) = ([0; 8], Vec::new());
    socket.read_exact(&mut length)?;
    socket
        .take(u64::from_le_bytes(length))
        .read_to_end(&mut bytes)?;
    postcard::from_bytes(&bytes).map_err(invalid)
}

fn invalid(cause: postcard::Error) -> io::Error {
    io::Error::other(cause.to_string())
}
