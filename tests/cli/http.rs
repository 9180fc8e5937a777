//! Just enough of an HTTP client, for servers that the tests themselves start on loopback.

use serde_json::Value;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::thread;
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(120);

pub struct Reply {
    pub status: u16,
    /// In lower case.
    pub head: String,
    pub body: Vec<u8>,
}

impl Reply {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap()
    }
}

/// `line` is the method and the path. A header in `headers` replaces the usual one of its name, and
/// an empty one removes it.
pub fn request(port: u16, line: &str, headers: &[(&str, &str)], body: &str) -> Reply {
    let (host, length) = (format!("127.0.0.1:{port}"), body.len().to_string());
    let usual = [
        ("Host", host.as_str()),
        ("Content-Type", "application/json"),
        ("Content-Length", &length),
    ];
    let kept = usual
        .iter()
        .filter(|(name, _)| headers.iter().all(|(other, _)| other != name));
    let lines: String = kept
        .chain(headers)
        .filter(|(_, value)| !value.is_empty())
        .map(|(name, value)| format!("{name}: {value}\r\n"))
        .collect();
    let mut stream = TcpStream::connect((Ipv4Addr::LOCALHOST, port)).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    let message = format!("{line} HTTP/1.1\r\n{lines}\r\n{body}");
    stream.write_all(message.as_bytes()).unwrap();

    let mut stream = BufReader::new(stream);
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") {
        assert_ne!(stream.read_line(&mut head).unwrap(), 0, "{line}: {head}");
    }
    let head = head.to_lowercase();
    let length = head.lines().find_map(|l| l.strip_prefix("content-length:"));
    let mut body = vec![0; length.map_or(0, |length| length.trim().parse().unwrap())];
    stream.read_exact(&mut body).unwrap();
    let status = head[9..12].parse().unwrap();
    Reply { status, head, body }
}

#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < PATIENCE, "still waiting for {what}");
        thread::sleep(Duration::from_millis(40));
    }
}
