//! Runs other programs, and times the `credit` binary as its users run it.

use std::path::PathBuf;
use std::process::{Command, Output, Stdio};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::Outcome;
use crate::workspace::root;

/// What a command prints, if it succeeds.
pub fn output(command: &mut Command) -> Outcome<String> {
    command.stderr(Stdio::inherit());
    let output = command.output().map_err(|error| format!("cannot run {command:?}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{command:?} failed").into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

pub struct Credit {
    binary: OnceLock<PathBuf>,
    /// Where its inputs and outputs go.
    folder: PathBuf,
}

pub struct Run {
    pub seconds: f64,
    /// Its peak resident memory, where the system says.
    pub megabytes: Option<f64>,
}

fn peak_megabytes(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    let kilobytes: f64 = peak.split_whitespace().next()?.parse().ok()?;
    Some(kilobytes / 1024.0)
}

/// Makes the ordinary release build, and returns its binary.
fn build() -> Outcome<PathBuf> {
    let arguments = "build --release --package credit-cli --message-format json-render-diagnostics";
    let messages = output(Command::new(env!("CARGO")).args(arguments.split(' ')).current_dir(root()))?;
    let mut messages = messages.lines().flat_map(serde_json::from_str::<serde_json::Value>);
    let built = messages.find_map(|message| message["executable"].as_str().map(PathBuf::from));
    Ok(built.ok_or("cargo built no binary")?)
}

impl Credit {
    pub fn new(binary: Option<PathBuf>) -> Outcome<Self> {
        let binary = binary.map(std::path::absolute).transpose()?;
        let folder = root().join("target/bench");
        std::fs::create_dir_all(&folder)?;
        Ok(Self { binary: binary.map(OnceLock::from).unwrap_or_default(), folder })
    }

    /// The binary is built when it is first needed.
    pub fn command(&self) -> Outcome<Command> {
        let binary = self.binary.get().cloned().map_or_else(build, Ok)?;
        let mut command = Command::new(self.binary.get_or_init(|| binary));
        command.current_dir(&self.folder);
        Ok(command)
    }

    pub fn write(&self, name: &str, text: &str) -> Outcome<()> {
        Ok(credit_io::files::write(&self.folder.join(name), text)?)
    }

    pub fn read(&self, name: &str) -> Outcome<String> {
        Ok(std::fs::read_to_string(self.folder.join(name))?)
    }

    /// One whole run. `arguments` are split at spaces.
    pub fn run(&self, arguments: &str, threads: usize) -> Outcome<Run> {
        let mut command = self.command()?;
        command.args(arguments.split(' ')).env("RAYON_NUM_THREADS", threads.to_string());
        command.stdout(Stdio::null()).stderr(Stdio::piped());
        let (start, ended) = (Instant::now(), AtomicBool::new(false));
        let child = command.spawn()?;
        let process = child.id();
        let watch = || {
            let mut peak = None;
            while !ended.load(Ordering::Relaxed) {
                let pause = start.elapsed() / 50;
                std::thread::sleep(pause.clamp(Duration::from_micros(500), Duration::from_millis(20)));
                peak = peak_megabytes(process).or(peak);
            }
            peak
        };
        std::thread::scope(|scope| {
            let (watcher, output) = (scope.spawn(watch), child.wait_with_output());
            let seconds = start.elapsed().as_secs_f64();
            ended.store(true, Ordering::Relaxed);
            let Output { status, stderr, .. } = output?;
            if !status.success() {
                return Err(format!("credit {arguments}: {}", String::from_utf8_lossy(&stderr)).into());
            }
            Ok(Run { seconds, megabytes: watcher.join().ok().flatten() })
        })
    }

    /// The middle one of `count` runs, which can stand beside a single longer run.
    pub fn median(&self, arguments: &str, threads: usize, count: usize) -> Outcome<Run> {
        let mut runs = (0..count).map(|_| self.run(arguments, threads)).collect::<Outcome<Vec<Run>>>()?;
        runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        Ok(runs.swap_remove(count / 2))
    }
}
