//! `bench` as a server: its guards, and what it does to the jig.

mod entries;
mod records;

use crate::desk::{Desk, finish, signal};
use crate::http::{Reply, request, wait_until};
use crate::stand_in_jig::{OFF, ON, State};
use crate::support::{Folder, expect};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Cursor, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::process::{Child, Command, Output, Stdio};
use std::thread;

const POWER_ON: &str = r#"{"do":"power-on"}"#;

pub struct Server {
    child: Option<Child>,
    pub address: String,
    port: u16,
    token: String,
}

impl Server {
    pub fn start(mut command: Command) -> Self {
        let command = command.stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let Some(Ok(address)) = lines.next() else {
            panic!("{:?}", finish(child));
        };
        let rest = address.strip_prefix("http://127.0.0.1:").unwrap();
        let (port, token) = rest.trim_end_matches('/').split_once('/').unwrap();
        Self {
            child: Some(child),
            port: port.parse().unwrap(),
            token: token.into(),
            address,
        }
    }

    pub fn get(&self, path: &str) -> Reply {
        request(self.port, &format!("GET /{}/{path}", self.token), &[], "")
    }

    fn post(&self, headers: &[(&str, &str)], body: &str) -> Reply {
        let line = format!("POST /{}/act", self.token);
        request(self.port, &line, headers, body)
    }

    /// The state after it.
    #[track_caller]
    pub fn act(&self, action: Value) -> Value {
        let reply = self.post(&[], &action.to_string());
        assert_eq!(reply.status, 200, "{}", reply.text());
        reply.json()
    }

    #[track_caller]
    fn refuses(&self, action: Value, status: u16, reason: &str) {
        let reply = self.post(&[], &action.to_string());
        assert_eq!(reply.status, status, "{}", reply.text());
        assert!(reply.text().contains(reason), "{}", reply.text());
    }

    pub fn state(&self) -> Value {
        self.get("state").json()
    }

    pub fn begin(&self) {
        self.act(json!({"do": "begin", "serial": "S1", "patterns": ["black", "white"]}));
    }

    pub fn stop(mut self, name: &str) -> Output {
        let child = self.child.take().unwrap();
        signal(&child, name);
        finish(child)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Some(mut child) = self.child.take() {
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}

pub fn serve(options: &str) -> (Desk, Server) {
    let desk = Desk::new();
    let server = Server::start(desk.command(&format!("bench {options}")));
    (desk, server)
}

fn verdict(step: usize, passed: bool) -> Value {
    json!({"do": "inspect", "step": step, "with": {"verdict": {"passed": passed}}})
}

fn pixel(png: Vec<u8>, x: usize, y: usize) -> Vec<u8> {
    let mut reader = png::Decoder::new(Cursor::new(png)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let line = reader.next_frame(&mut pixels).unwrap().line_size;
    pixels[y * line + 3 * x..][..3].into()
}

#[test]
fn only_the_printed_address_can_power_the_panel() {
    let (desk, server) = serve("");
    let (port, token) = (server.port, &server.token);
    let earlier = serve("").1.token.clone();
    assert!(token.len() == 32 && *token != earlier);
    for path in [
        "",
        "act",
        "/act",
        &format!("{earlier}/act"),
        &format!("{}/act", &token[..31]),
    ] {
        let reply = request(port, &format!("POST /{path}"), &[], POWER_ON);
        assert_eq!(reply.status, 403, "{path}");
        assert!(!reply.text().contains(token));
    }
    assert_eq!(request(port, "GET /state", &[], "").status, 403);
    for (header, status) in [
        (("Host", &*format!("bench.invalid:{port}")), 403),
        (("Host", "127.0.0.1"), 403),
        (("Host", ""), 400),
        (("Origin", "http://bench.invalid"), 403),
        (("Origin", "http://127.0.0.1"), 403),
        (("Origin", "null"), 403),
        (("Content-Type", "text/plain"), 415),
    ] {
        assert_eq!(
            server.post(&[header], POWER_ON).status,
            status,
            "{header:?}"
        );
    }
    assert_eq!(server.get("act").status, 405);
    assert_eq!(server.get("../inspections.jsonl").status, 404);
    assert!(!desk.jig.state().wanted);

    let host = format!("localhost:{port}");
    let own = [("Host", &*host), ("Origin", &format!("http://{host}"))];
    assert_eq!(server.post(&own, POWER_ON).status, 200);
    assert_eq!(desk.jig.state().power, ON);
    assert!(server.get("").head.contains("frame-ancestors 'none'"));
}

#[cfg(target_os = "linux")]
#[test]
fn it_listens_on_loopback_alone_and_names_a_port_that_is_taken() {
    let (_desk, server) = serve("");
    let sockets = std::fs::read_to_string("/proc/net/tcp").unwrap();
    let listening = format!("0100007F:{:04X} 00000000:0000 0A", server.port);
    assert!(sockets.contains(&listening));
    let second = Desk::new().run(&format!("bench --http-port {}", server.port), b"");
    expect(second, 2, "choose another --http-port");
}

#[test]
fn a_body_over_the_stated_size_is_refused() {
    let (desk, server) = serve("");
    let padded = |length: usize| POWER_ON.to_owned() + &" ".repeat(length - POWER_ON.len());
    for length in [16 * 1024 + 1, 3_000_000] {
        assert_eq!(server.post(&[], &padded(length)).status, 413);
    }
    let promised = [("Content-Length", "900000000000")];
    assert_eq!(server.post(&promised, "").status, 413);
    let in_chunks = [("Content-Length", ""), ("Transfer-Encoding", "chunked")];
    let chunks = format!("8000\r\n{}\r\n0\r\n\r\n", padded(0x8000));
    assert_eq!(server.post(&in_chunks, &chunks).status, 413);
    assert_eq!(server.post(&in_chunks, "five\r\n").status, 400);
    assert_eq!(server.post(&[("Content-Length", "-1")], "").status, 400);
    let long = "x".repeat(40_000);
    assert_eq!(server.post(&[("Cookie", &long)], POWER_ON).status, 400);
    assert!(!desk.jig.state().wanted);
    assert_eq!(server.post(&[], &padded(16 * 1024)).status, 200);
    let chunks = "6\r\n{\"do\":\r\nc\r\n\"power-off\"}\r\n0\r\n\r\n";
    assert_eq!(server.post(&in_chunks, chunks).status, 200);
}

#[test]
fn idle_connections_do_not_stand_in_the_way_of_power_off() {
    let desk = Desk::with(State::lit());
    let mut command = Command::new("sh");
    let script = "ulimit -n 128 && exec \"$0\" bench --timeout-ms 9000 --port \"$1\"";
    command.args([
        "-c",
        script,
        env!("CARGO_BIN_EXE_lvds-jig"),
        &desk.jig.path(),
    ]);
    command.current_dir(desk.folder.path());
    let server = Server::start(command);
    let half_a_body = "POST / HTTP/1.1\r\nHost: x\r\nContent-Length: 9\r\n\r\n{";
    let starts = [
        "",
        "GET /",
        half_a_body,
        "GET / HTTP/1.1\r\nHost: x\r\n\r\n",
    ];
    let connect = |start: &str| {
        let mut stream = TcpStream::connect((Ipv4Addr::LOCALHOST, server.port)).unwrap();
        stream.write_all(start.as_bytes()).unwrap();
        stream
    };
    let _idle = Vec::from_iter(starts.into_iter().cycle().take(160).map(connect));
    server.act(json!({"do": "power-off"}));
    assert_eq!(desk.jig.state().power, OFF);
}

#[test]
fn settings_reach_the_jig_and_the_preview_and_bad_ones_do_not() {
    let (desk, server) = serve("");
    let set = |setting| json!({"do": "set", "to": setting});
    let window = |x: i32, width: i32| {
        let (ink, paper) = ([255, 0, 0], [0, 0, 9]);
        set(
            json!({"window": {"x": x, "y": 7, "width": width, "height": 2, "ink": ink, "paper": paper}}),
        )
    };
    let first_picture = server.state()["picture"].take();
    server.act(set(json!({"brightness": 35})));
    server.act(window(1360, 6));
    let settings = desk.jig.state().settings;
    assert_eq!(
        (settings.brightness, settings.window),
        (35, [1360, 7, 1366, 9])
    );
    assert_ne!(server.state()["picture"], first_picture);
    let picture = server.get("picture.png").body;
    assert_eq!(pixel(picture.clone(), 1360, 8), [255, 0, 0]);
    assert_eq!(pixel(picture, 1359, 8), [0, 0, 9]);

    server.refuses(window(1360, 7), 400, "does not fit");
    server.refuses(window(65535, 65535), 400, "does not fit");
    server.refuses(window(0, 0), 400, "empty");
    server.refuses(window(0, 99999), 400, "width cannot be 99999; give a whole");
    server.refuses(window(-1, 1), 400, "x cannot be -1; give a whole");
    server.refuses(
        json!({"do": "cursor", "at": [0, 768]}),
        400,
        "outside the panel",
    );
    server.refuses(set(json!({"pattern": "chequer"})), 400, "`checker`");
    server.refuses(set(json!({"mapping": "vesa-30"})), 400, "has no vesa-30");
    server.refuses(set(json!({"colour": [1, 2, 256]})), 400, "no action");
    server.refuses(json!({"do": "begin", "serial": " "}), 400, "serial number");
    assert_eq!(desk.jig.state().settings, settings);
}

#[test]
fn the_supply_and_the_drawing_are_the_panels_own_or_unknown() {
    for (panel, volts, status) in [
        ("V260B3-P06", json!(12.0), 200),
        ("Mine", json!(null), 404),
        // Built in, but of another size, so the jig was built from some other file.
        ("G260J1-L05", json!(null), 404),
    ] {
        let desk = Desk::with(State {
            panel: Some(panel),
            ..State::default()
        });
        let server = Server::start(desk.command("bench"));
        assert_eq!(server.get("facts").json()["supply_volts"], volts);
        let drawing = server.get("wiring.svg");
        assert_eq!(drawing.status, status);
        assert_eq!(drawing.text().contains("12 V"), status == 200);
    }
    let output = Desk::new().run("bench --panel V260B3-P06", b"");
    expect(output, 2, "built for V260B1-L07");
    let output = Folder::new().without_tools("bench").output().unwrap();
    expect(output, 3, "bench --virtual");
}

#[test]
fn a_virtual_jig_needs_no_tool_and_its_picture_is_decoded_from_its_pins() {
    let tiny = "format = 1\nname = 'Tiny'\nwidth = 16\nheight = 4\nlinks = 2\nmapping = 'vesa-24'\n\
        [timing]\nlink_clock_mhz = 70\nline_total_clocks = 20\nframe_total_lines = 8\n";
    let folder = Folder::with_file("tiny.toml", tiny);
    let server = Server::start(folder.without_tools("bench --virtual --panel tiny.toml"));
    let shows = |colour: [u8; 3]| pixel(server.get("picture.png").body, 2, 1) == colour;
    wait_until("the yellow bar", || shows([255, 255, 0]));
    // A preview would not change, but a panel that expects VESA sees other colours.
    server.act(json!({"do": "set", "to": {"colour": [3, 0, 0]}}));
    server.act(json!({"do": "set", "to": {"mapping": "jeida-24"}}));
    wait_until("the misread bits", || shows([0xc0, 0, 0]));
    expect(server.stop("INT"), 0, "");
}

#[test]
fn the_page_and_inspect_write_the_same_record() {
    let (desk, server) = serve("");
    server.begin();
    let defect = json!({"defect": {"kind": "dust", "at": [3, 4], "note": "hair"}});
    server.act(json!({"do": "inspect", "step": 0, "with": defect}));
    server.act(verdict(0, false));
    server.refuses(verdict(0, true), 409, "moved on");
    server.refuses(json!({"do": "set", "to": {"swap": true}}), 409, "under way");
    assert_eq!(server.act(verdict(1, true))["outcome"]["result"], "fail");
    assert_eq!(desk.jig.state().power, OFF);
    assert_eq!(server.get("records?s1").json()["count"], 1);
    assert_eq!(server.get("records?s2").json()["count"], 0);
    server.stop("TERM");

    let untimed = |mut record: Value| {
        record["started_utc"].take();
        record["ended_utc"].take();
        record
    };
    let from_page = untimed(desk.last_record());
    let answers = b"S1\nd dust 3 4 hair\nf\np\n";
    desk.run("inspect --patterns black,white", answers);
    assert_eq!(desk.records().lines().count(), 2);
    assert_eq!(untimed(desk.last_record()), from_page);
}

#[test]
fn closing_the_server_powers_down_and_keeps_the_answers() {
    for name in ["INT", "TERM", "HUP"] {
        let (desk, server) = serve("");
        server.begin();
        server.act(verdict(0, true));
        expect(server.stop(name), 0, "");
        assert_eq!(desk.jig.state().power, OFF);
        let record = desk.last_record();
        assert_eq!(record["stopped"]["cause"], "interrupted");
        assert_eq!(record["checks"][0]["passed"], true);
    }
    let (desk, server) = serve("");
    server.post(&[], POWER_ON);
    assert_eq!(desk.jig.state().power, ON);
    expect(server.stop("INT"), 0, "");
    assert_eq!(desk.jig.state().power, OFF);
}

#[test]
fn power_off_overtakes_a_power_up_that_hangs() {
    let (desk, server) = serve("--step-timeout-s 3600");
    desk.jig.state().is_stuck = true;
    thread::scope(|scope| {
        let waiting = scope.spawn(|| server.post(&[], POWER_ON));
        wait_until("the request", || desk.jig.state().wanted);
        assert_eq!(server.state()["activity"], "Powering up");
        server.act(json!({"do": "power-off"}));
        assert!(waiting.join().unwrap().text().contains("cancelled"));
    });
    assert!(!desk.jig.state().wanted);
}

#[test]
fn a_fault_ends_the_inspection_and_shows_in_words_until_it_is_cleared() {
    let (desk, server) = serve("");
    server.begin();
    desk.jig.state().has_inverter_fault = true;
    server.refuses(verdict(0, true), 409, "no inspection");
    assert_eq!(desk.last_record()["stopped"]["cause"], "fault");
    assert_eq!(desk.last_record()["checks"], json!([]));
    assert!(server.state()["fault"].to_string().contains("inverter"));
    assert!(server.act(json!({"do": "clear-fault"}))["fault"].is_null());
}

#[test]
fn a_lost_jig_shows_as_lost_and_is_powered_down_when_it_returns() {
    let (desk, server) = serve("--timeout-ms 200");
    server.begin();
    desk.jig.state().is_silent = true;
    wait_until("the loss", || server.state()["lost"].is_string());
    server.refuses(json!({"do": "power-off"}), 503, "MAY STILL BE ON");
    let record = desk.last_record();
    assert_eq!(record["stopped"]["cause"], "link-lost");
    assert_eq!(record["powered_off"], false);

    desk.jig.state().panel = Some("V260B3-P06");
    desk.jig.state().is_silent = false;
    wait_until("the other jig", || {
        server.state()["lost"].to_string().contains("another jig")
    });
    assert_eq!(desk.jig.state().power, ON);
    desk.jig.state().panel = None;
    wait_until("its return", || server.state()["lost"].is_null());
    assert_eq!(desk.jig.state().power, OFF);

    desk.jig.state().is_silent = true;
    expect(server.stop("INT"), 3, "MAY STILL BE ON");
}

#[cfg(target_os = "linux")]
#[test]
fn a_record_that_cannot_be_saved_is_shown_and_printed() {
    let (_desk, server) = serve("--record /dev/full");
    server.begin();
    let state = server.act(json!({"do": "power-off"}));
    let line = r#"{"format":1,"serial":"S1","result":"incomplete""#;
    assert!(state["unsaved"].as_str().unwrap().contains(line));
    expect(server.stop("INT"), 2, line);
}
