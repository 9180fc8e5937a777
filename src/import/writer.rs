//! Prints a draft as a panel file, with each guess above its key.

use super::draft::Draft;
use crate::panel::{Figure, HSYNC_KEYS, SyncPulse, VSYNC_KEYS};
use std::fmt::Display;

const COMMENT_COLUMNS: usize = 100;

pub fn panel_file(draft: &Draft) -> String {
    let mut file = File {
        draft,
        lines: Vec::new(),
    };
    file.comment(&format!(
        "Imported from {}: {}. Each guess is marked \"Assumed\". Once you have checked one, \
         remove it from the list in [source].",
        draft.origin, draft.video
    ));
    file.key("format", 1);
    file.key("name", quoted(&draft.name));
    file.key("width", draft.video.horizontal.active);
    file.key("height", draft.video.vertical.active);
    file.key("links", draft.links);
    // No `mappings`: an input names at most the one in use, and the panel may take others.
    file.key("mapping", quoted(draft.mapping.name()));
    let sync = draft.syncs.map_or("de-only", |_| "de-hs-vs");
    file.key("sync", quoted(sync));

    file.line("\n[timing] # per link");
    file.key("link_clock_mhz", figure(draft.link_clock_mhz));
    file.key("line_total_clocks", figure(draft.line_total_clocks));
    file.key("frame_total_lines", figure(draft.frame_total_lines));
    if let Some(syncs) = draft.syncs {
        file.pulse(HSYNC_KEYS, syncs.horizontal);
        file.pulse(VSYNC_KEYS, syncs.vertical);
    }

    file.line("\n[source]");
    file.key("data_sheet", quoted(&draft.origin));
    file.line("assumed = [");
    for guess in &draft.guesses.0 {
        file.line(format!("    {},", quoted(&guess.text)));
    }
    file.line("]\n");

    file.guesses_about("power");
    file.line(if draft.waits.is_some() {
        "[power]"
    } else {
        "# [power]"
    });
    for (key, ms) in draft.waits.iter().flat_map(|waits| waits.0) {
        file.key(key, ms);
    }
    file.line("");
    file.comment(
        "The supply voltage and the pin-out are unknown, and a wrong one can destroy the panel. \
         Take both from its data sheet; `lvds-jig panels show NAME` prints examples.",
    );
    file.line("# [supply]\n# [connector]");
    file.lines.join("\n")
}

struct File<'a> {
    draft: &'a Draft,
    lines: Vec<String>,
}

impl File<'_> {
    fn line(&mut self, text: impl Into<String>) {
        self.lines.push(text.into());
    }

    fn comment(&mut self, text: &str) {
        let mut line = "#".to_owned();
        for word in text.split_whitespace() {
            if line.len() + 1 + word.len() > COMMENT_COLUMNS {
                self.line(std::mem::replace(&mut line, "#".to_owned()));
            }
            line.extend([" ", word]);
        }
        self.line(line);
    }

    fn guesses_about(&mut self, key: &str) {
        for guess in self.draft.guesses.0.iter().filter(|guess| guess.key == key) {
            self.comment(&format!("Assumed: {}.", guess.text));
        }
    }

    fn key(&mut self, key: &str, value: impl Display) {
        self.guesses_about(key);
        self.line(format!("{key} = {value}"));
    }

    fn pulse(&mut self, [porch, length, level]: [&str; 3], pulse: SyncPulse) {
        self.key(porch, pulse.front_porch);
        self.key(length, pulse.length);
        self.key(
            level,
            quoted(if pulse.active_high { "high" } else { "low" }),
        );
    }
}

/// For text without control characters, as `one_line` makes it.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

fn figure(figure: Figure) -> String {
    let Figure { min, typ, max } = figure;
    if figure.is_lone() {
        typ.to_string()
    } else {
        format!("{{ min = {min}, typ = {typ}, max = {max} }}")
    }
}
