//! Takes off what a terminal, a mail program or `diff` has wrapped around a text. Every line keeps
//! its number.

/// Stands where a diff leaves lines out. Whatever was open before it has ended.
pub const GAP: char = '\u{c}';

const FILE_HEADINGS: [&str; 6] = ["diff -", "index ", "Index: ", "--- ", "+++ ", "====="];
const COMMIT_HEADINGS: [&str; 3] = ["Subject: ", "commit ", "Signed-off-by: "];

pub fn unwrapped(text: &str) -> String {
    let text = without_colour_codes(text);
    let lines = Vec::from_iter(text.lines().map(without_quoting));
    match marker_column(&lines) {
        Some(column) => new_side(&lines, column),
        None => lines.join("\n"),
    }
}

/// xxd, grep and git colour their output, and a terminal's log keeps the codes.
fn without_colour_codes(text: &str) -> String {
    let mut pieces = text.split("\u{1b}[");
    let first = pieces.next();
    let after_codes = pieces.map(|piece| {
        let end = piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
        end.strip_prefix(['m', 'K']).unwrap_or(piece)
    });
    first.into_iter().chain(after_codes).collect()
}

/// A reply's `> ` marks. The `>;` that ends a list of cells is none.
fn without_quoting(mut line: &str) -> &str {
    while let Some(rest) = line.strip_prefix('>') {
        if rest.trim_start().starts_with([';', ',']) {
            break;
        }
        line = rest.strip_prefix(' ').unwrap_or(rest);
    }
    line
}

/// Where the `+` and `-` stand, if this is a diff. Forums indent diffs, and drop their headings.
fn marker_column(lines: &[&str]) -> Option<usize> {
    let is_changed_setting = |line: &str| {
        let lower = line.to_ascii_lowercase();
        let is_setting = lower.contains(['=', ';', '{'])
            || lower.contains("modeline")
            || lower.contains("timings");
        // A list's bullet has one space after it.
        let is_removal = line.starts_with("-\t") || line.starts_with("-   ");
        is_setting && (line.starts_with('+') || is_removal)
    };
    let column_of = |is_mark: &dyn Fn(&str) -> bool| {
        let line = lines.iter().find(|line| is_mark(line.trim_ascii_start()))?;
        Some(line.len() - line.trim_ascii_start().len())
    };
    column_of(&|line| line.starts_with("@@ ")).or_else(|| column_of(&is_changed_setting))
}

/// The text as it is after the change.
fn new_side(lines: &[&str], column: usize) -> String {
    let starts_with_any = |line: &str, starts: &[&str]| starts.iter().any(|s| line.starts_with(s));
    let unindented = lines.iter().map(|line| {
        let indent = line.len() - line.trim_ascii_start().len();
        &line[indent.min(column)..]
    });
    // A commit's message quotes old figures as readily as new ones.
    let message_lines =
        (unindented.clone().position(|line| line.starts_with("@@ "))).filter(|end| {
            unindented
                .clone()
                .take(*end)
                .any(|line| starts_with_any(line, &COMMIT_HEADINGS))
        });
    let mut text = String::new();
    for (index, line) in unindented.enumerate() {
        if let Some(heading) = line.strip_prefix("@@") {
            text.push(GAP);
            // After the line numbers comes the line that opened the node or struct.
            let opening = heading.split_once("@@").map(|(_, opening)| opening);
            text.extend(opening.filter(|opening| opening.trim_end().ends_with('{')));
        } else if index >= message_lines.unwrap_or(0)
            && !line.starts_with(['-', '\\'])
            && !starts_with_any(line, &FILE_HEADINGS)
        {
            text.push_str(line.strip_prefix(['+', ' ']).unwrap_or(line));
        }
        text.push('\n');
    }
    text.push(GAP);
    text
}
