//! Starting the service, and talking HTTP to it byte by byte, with none of the program's own code.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::program::{GIVE_UP_AFTER, Program, Workplace};

/// The service is killed when this is dropped.
pub struct Service {
    pub url: String,
    _program: Program,
}

impl Workplace {
    pub fn serve(&self, flags: &str) -> Service {
        let mut program = self.start(
            format!("serve --site site.json --data data --listen 127.0.0.1:0 {flags}").trim(),
        );
        let url = program.expect(json!({"listening": "…://127.0.0.1:"}))["listening"]
            .as_str()
            .unwrap()
            .into();
        Service {
            url,
            _program: program,
        }
    }

    pub fn token(&self, name: &str, role: &str) -> String {
        self.output_of(&format!("token add {name} --role {role} --data data"), b"")
            .trim()
            .into()
    }

    /// Makes a site with one Tokheim pump, and plays the pump.
    pub fn with_pump() -> (Self, Program) {
        let place = Self::new();
        place.write_site(&[("tokheim", "./a")]);
        let mut pumps = place.pumps();
        pumps.expect(json!({"loop": "L1"}));
        (place, pumps)
    }
}

#[track_caller]
pub fn eventually<T>(mut look: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + GIVE_UP_AFTER;
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(Instant::now() < deadline, "it never came");
        std::thread::sleep(Duration::from_millis(50));
    }
}

impl Service {
    pub fn connect(&self) -> TcpStream {
        let stream = TcpStream::connect(self.url.trim_start_matches("http://")).unwrap();
        stream.set_read_timeout(Some(GIVE_UP_AFTER)).unwrap();
        stream
    }

    /// HTTP/1.0 has no chunks, and ends each answer by closing the connection.
    fn open(&self, route: &str, token: &str, headers: &str, body: &str) -> TcpStream {
        let mut stream = self.connect();
        let request = format!(
            "{route} HTTP/1.0\r\nAuthorization: Bearer {token}\r\nContent-Length: {}\r\n{headers}\r\n{body}",
            body.len()
        );
        stream.write_all(request.as_bytes()).unwrap();
        stream
    }

    pub fn request(&self, route: &str, token: &str, headers: &str, body: &str) -> (u16, Value) {
        let mut answer = String::new();
        // A server that refuses a large body resets the connection after its answer.
        let _ = self
            .open(route, token, headers, body)
            .read_to_string(&mut answer);
        let (head, body) = answer.split_once("\r\n\r\n").unwrap();
        assert!(!head.to_lowercase().contains("access-control"), "{head}");
        (
            head.split(' ').nth(1).unwrap().parse().unwrap(),
            body.parse().unwrap(),
        )
    }

    pub fn get(&self, path: &str, token: &str) -> Value {
        let (status, body) = self.request(&format!("GET {path}"), token, "", "");
        assert_eq!(status, 200, "{body}");
        body
    }

    /// Gives the status, and the code of a refusal. An empty key counts as none.
    pub fn command(&self, token: &str, key: &str, command: Value) -> String {
        let (status, body) = self.request(
            "POST /v1/commands",
            token,
            &format!("Idempotency-Key: {key}\r\n"),
            &command.to_string(),
        );
        format!("{status} {}", body["code"].as_str().unwrap_or("ok"))
    }

    pub fn wait_for_state(&self, token: &str, state: &str) {
        eventually(|| (self.get("/v1/state", token)["points"][0]["state"] == state).then_some(()));
    }

    /// Gives each event with its id.
    pub fn events(&self, token: &str, last: &str) -> impl Iterator<Item = (String, Value)> + use<> {
        let stream = self.open(
            "GET /v1/events",
            token,
            &format!("Last-Event-ID: {last}\r\n"),
            "",
        );
        let deadline = Instant::now() + GIVE_UP_AFTER;
        let mut lines = BufReader::new(stream).lines().map_while(Result::ok);
        assert!(lines.next().unwrap().ends_with("200 OK"));
        let mut id = String::new();
        lines.filter_map(move |line| {
            assert!(Instant::now() < deadline, "the event never came");
            id = line.strip_prefix("id: ").unwrap_or(&id).into();
            Some((id.clone(), line.strip_prefix("data: ")?.parse().unwrap()))
        })
    }
}
