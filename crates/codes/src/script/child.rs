//! Runs a deck in a Python process, under the Python readers.

use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use ncikit_deck::{Code, Error, MAX_DECK_BYTES, Result, Source};

use super::PYTHON_READERS;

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
    pub fn run(&self, script: &Source, code: Option<&Code>) -> Result<String> {
        self.ask(script, code, "")
    }

    /// With a `request`, the script is not run, and the answer is that of `ncikit_rewrite.py`.
    pub(super) fn ask(
        &self,
        script: &Source,
        code: Option<&Code>,
        request: &str,
    ) -> Result<String> {
        let fault = |message: String| Error::new(message).in_file(script.name());
        let advice = "set NCIKIT_PYTHON to the Python that runs this deck";
        let mut child = self
            .start()
            .map_err(|message| fault(message).with_help(advice))?;
        let mut fields = vec![
            script.name(),
            script.text(),
            code.map_or("", |code| code.name),
            request,
        ];
        fields.extend(PYTHON_READERS.iter().flat_map(|&(name, text)| [name, text]));
        let (input, mut pipe) = (fields.join("\0"), child.stdin.take().expect("it is piped"));
        // The child ends itself when this pipe closes, as it does however we are killed.
        let _lifeline = thread::spawn(move || {
            // A Python that fails to start stops reading, and says why on its standard error.
            let _ = write!(pipe, "{}\n{input}", input.len());
            pipe
        });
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
            let mut command = Command::new(name);
            for variable in launchers_variables() {
                command.env_remove(variable);
            }
            command
                .args(["-B", "-c", include_str!("boot.py")])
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

/// What `mpirun` or `srun` has told this process. A script that starts MPI, as FBPIC and pywarpx do
/// when they are imported, would take itself for this rank, and wait for the others or abort them.
fn launchers_variables() -> Vec<OsString> {
    const PREFIXES: [&str; 4] = ["OMPI_", "PMI_", "PMIX_", "SLURM_STEP"];
    const SIGNS: [&str; 4] = [
        "OMPI_COMM_WORLD_RANK",
        "PMI_RANK",
        "PMIX_RANK",
        "SLURM_STEP_ID",
    ];
    let is_launched = SIGNS.iter().any(|name| std::env::var_os(name).is_some());
    let is_launchers = |name: &OsString| {
        let name = name.to_string_lossy();
        is_launched && PREFIXES.iter().any(|prefix| name.starts_with(prefix))
    };
    let names = std::env::vars_os().map(|(name, _)| name);
    names.filter(is_launchers).collect()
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
