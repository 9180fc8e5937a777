//! An empty folder to run the program in.

use serde_json::Value;
use std::fs;
use std::path::Path;
use std::process::{Command, Output};
use tempfile::TempDir;

/// A small dual-link panel with a quick power sequence, for tests that are not about size.
pub const SMALL_PANEL: &str = r#"
format = 1
name = "Small"
width = 320
height = 40
links = 2
mapping = "vesa-24"
[timing]
link_clock_mhz = 70
line_total_clocks = 181
frame_total_lines = 43
[power]
supply_to_video_ms = 0.1
video_to_backlight_ms = 0.2
backlight_to_video_off_ms = 0.15
video_to_supply_off_ms = 0.1
off_ms = 0.5
[backlight]
pwm_hz = 20000
"#;

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn inside(parent: &Path) -> Self {
        Self(TempDir::new_in(parent).unwrap())
    }

    pub fn with_file(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write(name, contents);
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn write_with_20_ms_off(&self, name: &str, built_in: &str) {
        let panel = self.stdout(&format!("panels show {built_in}"));
        assert!(panel.contains("\noff_ms = 1000"));
        self.write(name, panel.replace("\noff_ms = 1000", "\noff_ms = 20"));
    }

    pub fn write_script(&self, name: &str, lines: &str) {
        self.write("script", format!("#!/bin/sh\n{lines}"));
        // By another process: a file that this one has open for writing may fail to run.
        let mut copy = Command::new("install");
        succeed(copy.args(["script", name]).current_dir(self.path()));
    }

    /// Empty for a file that is not there.
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap_or_default()
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path().join(name)).unwrap()
    }

    pub fn has(&self, name: &str) -> bool {
        self.path().join(name).exists()
    }

    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lvds-jig"));
        command.args(words.split_whitespace()).current_dir(&self.0);
        // One cache for every test, so that each design is routed once, and never the user's own.
        let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache");
        command.env("LVDS_JIG_CACHE", cache);
        command
    }

    /// With no way to a real port, and no tool but those in the folder's own `bin`.
    pub fn without_tools(&self, words: &str) -> Command {
        let mut command = self.command(words);
        command
            .env_clear()
            .env("PATH", self.path().join("bin"))
            .env("HOME", self.path())
            .env("LVDS_JIG_PORTS", "");
        command
    }

    pub fn run(&self, words: &str) -> Output {
        self.command(words).output().unwrap()
    }

    #[track_caller]
    pub fn stdout(&self, words: &str) -> String {
        succeed(&mut self.command(words))
    }

    pub fn json(&self, words: &str) -> Value {
        serde_json::from_str(&self.stdout(words)).unwrap()
    }

    /// The built-in panels whose supply and pin-out are known.
    pub fn data_sheet_panels(&self) -> Vec<String> {
        let list = self.json("panels --json Chi Mei");
        let panels = list.as_array().unwrap().iter();
        let names = Vec::from_iter(panels.map(|panel| panel["name"].as_str().unwrap().to_owned()));
        assert!(names.len() >= 5);
        names
    }

    /// A PNG's size, and the bytes of its samples.
    pub fn picture(&self, name: &str) -> ((u32, u32), Vec<u8>) {
        let bytes = std::io::Cursor::new(self.bytes(name));
        let mut reader = png::Decoder::new(bytes).read_info().unwrap();
        let mut samples = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut samples).unwrap();
        (reader.info().size(), samples)
    }

    /// Checks a picture against the definition of `coords`, with none of the program's code.
    #[track_caller]
    pub fn assert_coords(&self, name: &str, size: (u32, u32)) {
        let (found_size, pixels) = self.picture(name);
        assert_eq!(found_size, size);
        for (pixel, index) in pixels.chunks(3).zip(0..) {
            let (x, y) = (index % size.0, index / size.0);
            assert_eq!(pixel, [x, y, (x / 8) ^ (y / 8)].map(|level| level as u8));
        }
    }
}

/// The command's stdout.
#[track_caller]
pub fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let [stdout, stderr] =
        [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
    assert!(output.status.success(), "{command:?}: {stdout}{stderr}");
    stdout.into_owned()
}

/// Checks the exit code, and that stdout or stderr has the text.
#[track_caller]
pub fn expect(output: Output, code: i32, text: &str) {
    let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(code), "{said}");
    assert!(said.contains(text), "no {text:?} in: {said}");
}
