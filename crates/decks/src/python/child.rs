//! Runs a deck in a Python process, under the readers in `scripts/`.

use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use super::PYTHON_READERS;
use crate::code::Code;
use crate::error::{Error, Result};
use crate::source::{MAX_DECK_BYTES, Source};

/// How a deck that is Python is run.
#[derive(Clone, Debug)]
pub struct Python {
    /// `None` for `$NCIKIT_PYTHON`, or else the `python3` or `python` on the `PATH`.
    pub interpreter: Option<OsString>,
    /// What the script finds in `sys.argv`, after its own name.
    pub arguments: Vec<String>,
    /// How long it may take to reach its first step.
    pub timeout: Duration,
}

impl Python {
    /// The snapshot of a script.
    pub(super) fn run(&self, script: &Source, code: Option<Code>) -> Result<String> {
        let fault = |message: String| Error::new(message).in_file(script.name());
        let advice = "set NCIKIT_PYTHON to the Python that runs this deck";
        let mut child = self
            .start()
            .map_err(|message| fault(message).with_help(advice))?;
        let mut fields = vec![script.name(), script.text(), code.map_or("", Code::name)];
        fields.extend(PYTHON_READERS.iter().flat_map(|&(name, text)| [name, text]));
        let (input, mut pipe) = (fields.join("\0"), child.stdin.take().expect("it is piped"));
        // A Python that fails to start stops reading, and says why on its standard error.
        thread::spawn(move || pipe.write_all(input.as_bytes()));
        let answer = drained(child.stdout.take().expect("it is piped"));
        let complaint = drained(child.stderr.take().expect("it is piped"));

        let answer = answer.recv_timeout(self.timeout);
        if let Ok(answer) = &answer
            && answer.starts_with("@code")
        {
            let _ = (child.kill(), child.wait());
            return Ok(answer.clone());
        }
        let complaint = complaint.recv_timeout(Duration::from_secs(1));
        let _ = child.kill();
        let status = child
            .wait()
            .map_or_else(|e| e.to_string(), |s| s.to_string());
        let complaint = complaint.unwrap_or_default();
        Err(match (answer, complaint.lines().last()) {
            (Err(_), _) => fault(format!(
                "the script has not reached its first step after {} s, and was stopped",
                self.timeout.as_secs_f64()
            ))
            .with_help("allow it more with --python-timeout SECONDS"),
            (_, Some(line)) => fault(format!("Python did not run: {line}")).with_help(advice),
            _ => fault(format!("Python ended before the first step ({status})")),
        })
    }

    fn start(&self) -> std::result::Result<Child, String> {
        let named = std::env::var_os("NCIKIT_PYTHON").filter(|name| !name.is_empty());
        let names = match self.interpreter.clone().or(named) {
            Some(name) => vec![name],
            None => vec!["python3".into(), "python".into()],
        };
        let spawn = |name: &OsString| {
            Command::new(name)
                .args(["-B", "-c", include_str!("scripts/boot.py")])
                .args(&self.arguments)
                // A plot that the script shows must not wait for a click.
                .env("MPLBACKEND", "Agg")
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .stderr(Stdio::piped())
                .spawn()
        };
        let mut started = spawn(&names[0]);
        if let (Err(cause), Some(next)) = (&started, names.get(1))
            && cause.kind() == io::ErrorKind::NotFound
        {
            started = spawn(next);
        }
        started.map_err(|cause| format!("cannot start {}: {cause}", names[0].display()))
    }
}

/// What a pipe holds, once it has closed.
fn drained(pipe: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut bytes = Vec::new();
        let _ = pipe.take(MAX_DECK_BYTES as u64 + 1).read_to_end(&mut bytes);
        let text = String::from_utf8_lossy(&bytes);
        // A site's own start-up files may print before the script's output is turned off.
        let start = text.find("@code = ").unwrap_or(0);
        sender.send(text[start..].to_owned())
    });
    receiver
}
