//! An entry lands on the panel and the pattern that it was made for, or nowhere.

use super::{Server, serve, verdict};
use crate::http::wait_until;
use crate::stand_in_jig::{OFF, ON};
use serde_json::{Value, json};
use std::thread;

fn entry(step: usize, with: Value) -> Value {
    json!({"do": "inspect", "step": step, "with": with})
}

fn answer_all(server: &Server, review_s: u16) {
    server.act(json!({"do": "begin", "serial": "S1", "patterns": ["red"], "review_s": review_s}));
    server.act(verdict(0, true));
}

#[test]
fn a_verdict_for_the_last_panel_does_not_land_on_the_next() {
    let (_desk, server) = serve("");
    server.begin();
    let mut late = verdict(0, true);
    late["inspection"] = server.state()["inspection_number"].take();
    server.act(json!({"do": "power-off"}));
    server.begin();
    server.refuses(late, 409, "moved on");
}

#[test]
fn the_same_mark_twice_counts_once() {
    let (_desk, server) = serve("");
    server.begin();
    let mark = |step, kind, note| {
        entry(
            step,
            json!({"defect": {"kind": kind, "at": [3, 4], "note": note}}),
        )
    };
    server.act(mark(0, "dust", "hair"));
    server.refuses(mark(0, "dust", ""), 409, "marked already");
    server.act(mark(0, "row", ""));
    server.act(verdict(0, true));
    server.act(mark(1, "dust", ""));
}

#[test]
fn a_stall_shows_at_the_first_missed_reply_and_takes_no_verdict() {
    let (desk, server) = serve("--timeout-ms 1000");
    server.begin();
    let requests = {
        let mut jig = desk.jig.state();
        jig.is_silent = true;
        jig.requests
    };
    thread::scope(|scope| {
        let early = scope.spawn(|| server.post(&[], &verdict(0, true).to_string()));
        wait_until("a second try", || desk.jig.state().requests > requests + 1);
        assert_eq!(server.state()["is_stalled"], true);
        server.refuses(verdict(0, true), 409, "missed a reply");
        desk.jig.state().is_silent = false;
        assert_eq!(early.join().unwrap().status, 409);
    });
    wait_until("its return", || server.state()["is_stalled"] == false);
    assert_eq!(server.state()["inspection"]["checks"], json!([]));
    server.act(verdict(0, true));
}

#[test]
fn the_last_verdict_can_be_taken_back_until_the_review_ends() {
    let (desk, server) = serve("");
    answer_all(&server, 3600);
    assert_eq!(desk.records(), "");
    assert_eq!(desk.jig.state().power, ON);
    server.act(entry(1, json!("withdraw-verdict")));
    server.refuses(entry(0, json!("finish")), 409, "not every pattern");
    server.act(verdict(0, false));
    server.act(entry(1, json!("finish")));
    assert_eq!(desk.last_record()["result"], "fail");
    assert_eq!(desk.jig.state().power, OFF);

    answer_all(&server, 3600);
    let state = server.act(json!({"do": "power-off"}));
    assert_eq!(state["outcome"]["result"], "pass");

    answer_all(&server, 1);
    wait_until("its own end", || {
        server.state()["outcome"]["result"] == "pass"
    });
    assert_eq!(desk.jig.state().power, OFF);
    assert_eq!(desk.records().lines().count(), 3);
}
