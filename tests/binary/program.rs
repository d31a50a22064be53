//! Starting the program, and talking to it in lines.

use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

/// Far beyond any real wait: it ends a hung test, and measures nothing.
pub const GIVE_UP_AFTER: Duration = Duration::from_secs(90);

/// A folder that the program runs in, with a `site.json`.
pub struct Workplace(tempfile::TempDir);

impl Workplace {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// One loop for each protocol and port, with one point, numbered from 1.
    pub fn write_site(&self, loops: &[(&str, &str)]) {
        let config = |(number, (protocol, port)): (u8, &(&str, &str))| {
            let points = json!([{"number": number, "address": 3, "grades": [1, 2]}]);
            json!({"name": format!("L{number}"), "protocol": protocol, "port": port, "points": points})
        };
        self.write_loops((1..).zip(loops).map(config).collect());
    }

    pub fn write_loops(&self, loops: Vec<Value>) {
        let site = json!({
            "name": "Harbour Road",
            "currency": {"code": "EUR", "decimals": 2},
            "volume_unit": "litre",
            "time_zone": "Europe/Rome",
            "grades": [
                {"id": 1, "name": "Unleaded", "price": "1.459"},
                {"id": 2, "name": "Diesel", "price": "1.389"},
            ],
            "loops": loops,
        });
        std::fs::write(self.path("site.json"), site.to_string()).unwrap();
    }

    pub fn spawn(&self, arguments: &str) -> Child {
        let mut command = Command::new(env!("CARGO_BIN_EXE_forecourt"));
        command.args(arguments.split(' '));
        self.spawn_command(command)
    }

    pub fn spawn_command(&self, mut command: Command) -> Child {
        command
            .current_dir(self.0.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command.spawn().unwrap()
    }

    pub fn run(&self, arguments: &str, input: &[u8]) -> Output {
        let mut child = self.spawn(arguments);
        // A program that refuses to start closes its input unread.
        let _ = child.stdin.take().unwrap().write_all(input);
        child.wait_with_output().unwrap()
    }

    #[track_caller]
    pub fn output_of(&self, arguments: &str, input: &[u8]) -> String {
        let output = self.run(arguments, input);
        assert!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    pub fn error_of(&self, arguments: &str) -> String {
        let output = self.run(arguments, b"");
        assert_eq!(
            (output.status.code(), &output.stdout[..]),
            (Some(1), &b""[..])
        );
        String::from_utf8(output.stderr).unwrap()
    }

    pub fn start(&self, arguments: &str) -> Program {
        Program::of(self.spawn(arguments))
    }

    pub fn console(&self) -> Program {
        self.start("headless --site site.json --data data")
    }

    pub fn pumps(&self) -> Program {
        self.start("simulate --site site.json --no-customers --seed 1")
    }
}

/// Killed when dropped.
pub struct Program {
    child: Child,
    lines: Receiver<Value>,
    passed_over: Vec<Value>,
}

fn contains(line: &Value, pattern: &Value) -> bool {
    match (line, pattern) {
        (_, Value::Object(fields)) => fields
            .iter()
            .all(|(key, value)| contains(&line[key], value)),
        (Value::String(text), Value::String(part)) if part.starts_with('…') => {
            text.contains(part.trim_start_matches('…'))
        }
        _ => line == pattern,
    }
}

impl Program {
    pub fn of(mut child: Child) -> Self {
        let (sender, lines) = sync_channel(10_000);
        let output = BufReader::new(child.stdout.take().unwrap());
        let forward = move || {
            let mut lines = output.lines().map_while(Result::ok);
            lines.all(|line| sender.send(serde_json::from_str(&line).unwrap()).is_ok())
        };
        std::thread::Builder::new()
            .name("reader".into())
            .spawn(forward)
            .unwrap();
        Self {
            child,
            lines,
            passed_over: Vec::new(),
        }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Closes its input, and requires that it then ends well.
    pub fn end(mut self) {
        drop(self.child.stdin.take());
        assert!(self.child.wait().unwrap().success());
    }

    pub fn send(&mut self, line: impl std::fmt::Display) {
        writeln!(self.child.stdin.as_mut().unwrap(), "{line}").unwrap();
    }

    /// Sends a line and requires that it is accepted. Gives the reply.
    #[track_caller]
    pub fn tell(&mut self, line: impl std::fmt::Display) -> Value {
        self.send(line);
        let reply = self.next_where("a reply", |value| value["ok"].is_boolean());
        assert_eq!(reply["ok"], true, "{reply}");
        reply
    }

    /// All that have come and are unclaimed.
    pub fn take_lines(&mut self) -> Vec<Value> {
        self.passed_over
            .drain(..)
            .chain(self.lines.try_iter())
            .collect()
    }

    /// The first unclaimed line with these fields. A text that begins with … is a part.
    #[track_caller]
    pub fn expect(&mut self, pattern: Value) -> Value {
        self.next_where(&pattern.to_string(), |line| contains(line, &pattern))
    }

    #[track_caller]
    fn next_where(&mut self, what: &str, wanted: impl Fn(&Value) -> bool) -> Value {
        let deadline = Instant::now() + GIVE_UP_AFTER;
        loop {
            if let Some(position) = self.passed_over.iter().position(&wanted) {
                return self.passed_over.remove(position);
            }
            match self
                .lines
                .recv_timeout(deadline.saturating_duration_since(Instant::now()))
            {
                Ok(line) => self.passed_over.push(line),
                Err(_) => panic!("never came: {what}\ngot: {}", json!(self.passed_over)),
            }
        }
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
