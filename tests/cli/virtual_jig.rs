//! `virtual`, as its clients see it.

use crate::support::{Folder, SMALL_PANEL, expect, succeed};
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

/// Only for a test that has gone wrong.
const GIVE_UP: Duration = Duration::from_secs(300);

struct Virtual {
    folder: Folder,
    process: Child,
    port: String,
}

impl Virtual {
    fn start(folder: Folder, mut command: Command) -> Self {
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(process.stdout.take().unwrap()).lines();
        let port = lines.next().unwrap().unwrap();
        Self {
            folder,
            process,
            port,
        }
    }

    fn client(&self, words: &str) -> String {
        let words = format!("{words} --port {} --timeout-ms 60000", self.port);
        succeed(&mut self.folder.without_tools(&words))
    }

    fn status(&self) -> serde_json::Value {
        serde_json::from_str(&self.client("ctl status --json")).unwrap()
    }

    /// Waits until every pixel of frame.png is as `expected` gives it for a column and a row.
    #[track_caller]
    fn comes_to_show(&self, expected: impl Fn(u32, u32) -> [u32; 3]) {
        eventually(|| {
            self.folder.has("frame.png") && {
                let ((width, _), pixels) = self.folder.picture("frame.png");
                let mut places = (0..).map(|index| (index % width, index / width));
                pixels.chunks(3).all(|pixel| {
                    let (x, y) = places.next().unwrap();
                    pixel == expected(x, y).map(|level| level as u8)
                })
            }
        });
    }

    fn ends_cleanly_on(mut self, signal: &str) {
        let pid = self.process.id();
        succeed(Command::new("sh").args(["-c", &format!("kill -{signal} {pid}")]));
        assert!(self.process.wait().unwrap().success());
    }
}

impl Drop for Virtual {
    fn drop(&mut self) {
        let _ = self.process.kill();
    }
}

#[track_caller]
fn eventually(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < GIVE_UP);
        thread::sleep(Duration::from_millis(50));
    }
}

fn coords(x: u32, y: u32) -> [u32; 3] {
    [x, y, (x / 8) ^ (y / 8)]
}

#[test]
fn with_only_rust_it_serves_ctl_shows_the_pins_picture_rests_and_ends_on_a_signal() {
    let tiny = SMALL_PANEL.replace("= 320", "= 32").replace("181", "24");
    let folder = Folder::with_file("p.toml", tiny.replace("0.5", "1000"));
    let command = folder.without_tools("virtual --panel p.toml --pattern coords --out .");
    let jig = Virtual::start(folder, command);
    assert_eq!(jig.status()["built_for"]["board"], "virtual");
    jig.client("ctl power on");
    jig.comes_to_show(coords);
    // No software rendering knows of this fault, so the picture is the pins'.
    jig.client("ctl swap on");
    jig.comes_to_show(|x, y| coords(x ^ 1, y));

    let frames = || jig.status()["frames"].as_u64().unwrap();
    eventually(|| {
        let before = frames();
        thread::sleep(Duration::from_millis(500));
        frames() - before <= 2
    });
    jig.client("ctl power off");
    jig.comes_to_show(|_, _| [0; 3]);
    jig.ends_cleanly_on("TERM");
}

#[test]
#[ignore = "needs Verilator"]
fn identify_reads_the_edid_that_it_was_given() {
    let edid = include_str!("../fixtures/imports/monitor-edid.txt");
    let folder = Folder::with_file("edid.txt", edid);
    let command = folder.command("virtual --edid edid.txt --output transmitter");
    let jig = Virtual::start(folder, command);
    assert_eq!(jig.client("identify"), jig.folder.stdout("import edid.txt"));
}

#[test]
fn a_file_that_holds_no_edid_is_refused() {
    let folder = Folder::with_file("notes.txt", "a panel");
    expect(folder.run("virtual --edid notes.txt"), 2, "holds no EDID");
}

#[test]
#[ignore = "needs Verilator"]
fn with_verilator_the_panel_follows_sellvds_and_a_pattern_moves() {
    let panel = SMALL_PANEL.replace("= 40", "= 400").replace("43", "403");
    let folder = Folder::with_file("p.toml", panel + "[sellvds]\nhigh = 'vesa'");
    let command =
        folder.command("virtual --panel p.toml --output transmitter --auto-start --out .");
    let jig = Virtual::start(folder, command);
    jig.client("ctl pattern coords");
    jig.comes_to_show(coords);
    jig.client("ctl mapping jeida");
    jig.client("ctl colour 123456");
    jig.comes_to_show(|_, _| [0x12, 0x34, 0x56]);
    jig.client("ctl pattern moving-bar");
    let mut pictures = std::collections::BTreeSet::new();
    eventually(|| {
        pictures.insert(jig.folder.bytes("frame.png"));
        pictures.len() > 6
    });
    jig.ends_cleanly_on("INT");
}
