//! An empty folder and a stand-in jig, for the commands that talk to one.

use crate::stand_in_jig::{StandInJig, State};
use crate::support::{Folder, succeed};
use serde_json::Value;
use std::io::Write;
use std::process::{Child, Command, Output, Stdio};

pub struct Desk {
    pub folder: Folder,
    pub jig: StandInJig,
}

impl Desk {
    pub fn new() -> Self {
        Self::with(State::default())
    }

    pub fn with(state: State) -> Self {
        Self {
            folder: Folder::new(),
            jig: StandInJig::new(state),
        }
    }

    pub fn command(&self, words: &str) -> Command {
        let patience = if words.contains("--timeout-ms") {
            ""
        } else {
            "--timeout-ms 9000"
        };
        let mut command = self.folder.without_tools(&format!("{words} {patience}"));
        command
            .env("LVDS_JIG_PORTS", self.jig.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn start(&self, words: &str, answers: &[u8]) -> Child {
        let mut child = self.command(words).spawn().unwrap();
        // It may have refused its arguments and gone already.
        let _ = child.stdin.as_mut().unwrap().write_all(answers);
        child
    }

    pub fn run(&self, words: &str, answers: &[u8]) -> Output {
        self.start(words, answers).wait_with_output().unwrap()
    }

    pub fn records(&self) -> String {
        self.folder.read("inspections.jsonl")
    }

    pub fn last_record(&self) -> Value {
        serde_json::from_str(self.records().lines().last().unwrap()).unwrap()
    }
}

pub fn signal(child: &Child, name: &str) {
    let kill = format!("kill -{name} {}", child.id());
    succeed(Command::new("sh").args(["-c", &kill]));
}

/// Keeps its input open until it has gone, so that the end of input is not what stops it.
pub fn finish(mut child: Child) -> Output {
    let _input = child.stdin.take();
    child.wait_with_output().unwrap()
}
