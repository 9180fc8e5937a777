//! Debian's Chromium, worked through chromedriver as a person would: by keys and clicks.

use crate::http::{request, wait_until};
use serde_json::{Value, json};
use std::io::{self, BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::thread;
use tempfile::TempDir;

pub const ENTER: char = '\u{e007}';
pub const ESCAPE: char = '\u{e00c}';
pub const BACKSPACE: char = '\u{e003}';
pub const RIGHT: char = '\u{e014}';
pub const DOWN: char = '\u{e015}';

const PERSONS_GAP_MS: u32 = 100;
const FLAGS: &str = "--headless --no-sandbox --disable-gpu --disable-quic --no-first-run \
    --disable-background-networking --disable-component-update --disable-sync";

pub struct Browser {
    driver: Child,
    port: u16,
    session: String,
    profile: TempDir,
}

impl Browser {
    pub fn open(address: &str) -> Self {
        let mut driver = Command::new("chromedriver")
            .arg("--port=0")
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .expect("install chromium and chromium-driver");
        let mut said = BufReader::new(driver.stdout.take().unwrap());
        let port = (&mut said).lines().find_map(|line| {
            let line = line.unwrap();
            let (_, port) = line.split_once("successfully on port ")?;
            port.trim_end_matches('.').parse().ok()
        });
        thread::spawn(move || io::copy(&mut said, &mut io::sink()));
        let mut browser = Self {
            driver,
            port: port.unwrap(),
            session: "/session".into(),
            profile: TempDir::new().unwrap(),
        };
        let profile = format!("--user-data-dir={}", browser.profile.path().display());
        let flags: Vec<&str> = FLAGS.split(' ').chain([profile.as_str()]).collect();
        let wanted = json!({
            "goog:chromeOptions": { "args": flags },
            "goog:loggingPrefs": { "browser": "SEVERE" },
        });
        let made = browser.post("", json!({ "capabilities": { "alwaysMatch": wanted } }));
        browser.session = format!("/session/{}", made["sessionId"].as_str().unwrap());
        browser.resize(1366, 768);
        browser.go_to(address);
        browser
    }

    #[track_caller]
    fn post(&self, path: &str, body: Value) -> Value {
        let line = format!("POST {}{path}", self.session);
        let reply = request(self.port, &line, &[], &body.to_string());
        assert_eq!(reply.status, 200, "{path} {body}: {}", reply.text());
        reply.json()["value"].take()
    }

    pub fn go_to(&self, address: &str) {
        self.post("/url", json!({ "url": address }));
    }

    pub fn resize(&self, width: u32, height: u32) {
        let size =
            json!({ "width": width, "height": height, "deviceScaleFactor": 1, "mobile": false });
        self.devtools("Emulation.setDeviceMetricsOverride", size);
    }

    /// The value of an expression, in which `$` finds an element.
    #[track_caller]
    pub fn value(&self, expression: &str) -> Value {
        let script = format!("const $ = (s) => document.querySelector(s); return {expression};");
        self.post("/execute/sync", json!({ "script": script, "args": [] }))
    }

    #[track_caller]
    pub fn until(&self, expression: &str) {
        wait_until(expression, || self.value(expression) == true);
    }

    /// Waits until that element can be seen, and has the text.
    #[track_caller]
    pub fn see(&self, selector: &str, text: &str) {
        let (found, text) = (format!("$({})", json!(selector)), json!(text));
        self.until(&format!(
            "{found}?.checkVisibility() && {found}.textContent.includes({text})"
        ));
    }

    #[track_caller]
    pub fn click(&self, selector: &str) {
        let query = json!({ "using": "css selector", "value": selector });
        let found = self.post("/element", query);
        let id = found.as_object().unwrap().values().next().unwrap();
        let id = id.as_str().unwrap();
        self.post(&format!("/element/{id}/click"), json!({}));
    }

    /// Both clicks come from one mouse, so the browser counts the second as such.
    pub fn double_click(&self, selector: &str) {
        let middle = format!(
            "(({{x, y, width, height}}) => [x + width / 2, y + height / 2])($({}).getBoundingClientRect())",
            json!(selector)
        );
        let at = self.value(&middle);
        for count in [1, 2] {
            for way in ["mousePressed", "mouseReleased"] {
                let click = json!({ "type": way, "x": at[0], "y": at[1], "button": "left", "clickCount": count });
                self.devtools("Input.dispatchMouseEvent", click);
            }
        }
    }

    /// At a person's pace.
    pub fn press(&self, keys: &str) {
        self.strike(keys, PERSONS_GAP_MS);
    }

    /// Into the field with that id, once it has the focus.
    #[track_caller]
    pub fn type_into(&self, id: &str, text: &str) {
        self.until(&format!("document.activeElement.id === '{id}'"));
        self.strike(text, 0);
    }

    fn strike(&self, keys: &str, gap_ms: u32) {
        let stroke = |key| {
            let [down, up] = ["keyDown", "keyUp"].map(|way| json!({ "type": way, "value": key }));
            [down, up, json!({ "type": "pause", "duration": gap_ms })]
        };
        let strokes: Vec<Value> = keys.chars().flat_map(stroke).collect();
        let keyboard = json!({ "type": "key", "id": "keyboard", "actions": strokes });
        self.post("/actions", json!({ "actions": [keyboard] }));
    }

    /// As a barcode scanner. The events are made in the page, where a busy computer cannot part them.
    pub fn scan(&self, code: &str) {
        self.value(&format!(
            "[...{}].flatMap((key) => /[A-Z]/.test(key) ? ['Shift', key] : key).concat('Enter')\
             .map((key) => new KeyboardEvent('keydown', {{ key, bubbles: true, cancelable: true }}))\
             .forEach((event) => document.activeElement.dispatchEvent(event))",
            json!(code)
        ));
    }

    pub fn devtools(&self, command: &str, parameters: Value) -> Value {
        self.post(
            "/goog/cdp/execute",
            json!({ "cmd": command, "params": parameters }),
        )
    }

    /// Script errors, refused requests and breaches of the page's policy, since the last call.
    pub fn errors(&self) -> Value {
        self.post("/se/log", json!({ "type": "browser" }))
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // This closes Chromium too, which a kill would leave running.
        request(self.port, "GET /shutdown", &[], "");
        let _ = self.driver.wait();
    }
}
