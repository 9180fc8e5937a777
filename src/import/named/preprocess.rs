//! Takes comments and C preprocessor lines out of source text, keeping its line numbers.

use super::Syntax;
use crate::import::paste::GAP;
use anyhow::{Context, Result};
use std::collections::{BTreeSet, HashMap};

#[derive(Default)]
pub struct Source {
    pub code: String,
    pub syntax: Syntax,
    pub is_diff: bool,
    /// None for a name with two different definitions.
    pub macros: HashMap<String, Option<String>>,
    /// Lines under an `#if` that depends on the build. Every such branch stays in the code.
    pub uncertain_lines: BTreeSet<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Branch {
    Taken,
    Uncertain,
    Skipped,
}

/// One open `#if`.
struct Condition {
    around: Branch,
    /// Where a following `#else` would stand.
    otherwise: Branch,
}

pub fn preprocess(text: &str, syntax: Syntax) -> Result<Source> {
    let mut source = Source {
        syntax,
        is_diff: text.ends_with(GAP),
        ..Source::default()
    };
    if syntax == Syntax::Lines {
        source.code = text.to_owned();
        return Ok(source);
    }
    let mut open: Vec<Condition> = Vec::new();
    let mut branch = Branch::Taken;
    let mut continued = false;
    for (line, number) in without_comments(text)?.lines().zip(1..) {
        if line.starts_with(GAP) {
            (open, branch, continued) = (Vec::new(), Branch::Taken, false);
        }
        let directive = directive(line).filter(|_| !continued);
        let is_code = !continued && directive.is_none();
        continued = !is_code && line.trim_end().ends_with('\\');
        match directive {
            Some((name @ ("if" | "ifdef" | "ifndef" | "elif" | "else"), argument)) => {
                if name.starts_with("if") {
                    open.push(Condition {
                        around: branch,
                        otherwise: branch,
                    });
                }
                if let Some(condition) = open.last_mut() {
                    branch = condition.enter(if name == "else" { "1" } else { argument });
                }
            }
            Some(("endif", _)) => branch = open.pop().map_or(branch, |closed| closed.around),
            Some(("define", definition)) if branch != Branch::Skipped => source.define(definition),
            _ if is_code && branch != Branch::Skipped => {
                source.code.push_str(line);
                if branch == Branch::Uncertain {
                    source.uncertain_lines.insert(number);
                }
            }
            _ => {}
        }
        source.code.push('\n');
    }
    Ok(source)
}

impl Condition {
    fn enter(&mut self, test: &str) -> Branch {
        let (this, next) = match test {
            "0" => (Branch::Skipped, Branch::Taken),
            "1" => (Branch::Taken, Branch::Skipped),
            _ => (Branch::Uncertain, Branch::Uncertain),
        };
        let entered = self.otherwise.max(this);
        self.otherwise = self.otherwise.max(next);
        entered
    }
}

impl Source {
    fn define(&mut self, definition: &str) {
        let Some((name, value)) = definition.split_once(char::is_whitespace) else {
            return;
        };
        let value = Some(value.trim().to_owned());
        let known = self.macros.entry(name.to_owned()).or_insert(value.clone());
        if *known != value {
            *known = None;
        }
    }
}

/// A line's directive and what follows it. `#address-cells` is none, and `# 1 "file"` is one.
fn directive(line: &str) -> Option<(&str, &str)> {
    let rest = line.trim_start().strip_prefix('#')?;
    let trimmed = rest.trim_start();
    let name_end = trimmed.find(|c: char| !c.is_ascii_alphabetic());
    let (name, argument) = trimmed.split_at(name_end.unwrap_or(trimmed.len()));
    let is_property = trimmed.len() == rest.len()
        && !name.is_empty()
        && argument.trim_start().starts_with(['-', ',', '_', '='])
        && argument.contains(['=', ';'])
        && name != "define";
    (!is_property).then_some((name, argument.trim()))
}

/// The length of the string that `text` starts with, quotes included. None if it never closes.
pub fn string_length(text: &str) -> Option<usize> {
    let mut bytes = text.bytes().enumerate().skip(1);
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'"' => return Some(at + 1),
            b'\n' => return None,
            b'\\' if bytes.next()?.1 == b'\n' => return None,
            _ => {}
        }
    }
    None
}

fn without_comments(text: &str) -> Result<String> {
    let mut code = String::new();
    let mut rest = text;
    while let Some(at) = rest.find(['"', '/']) {
        code.push_str(&rest[..at]);
        rest = &rest[at..];
        let line = || code.matches('\n').count() + 1;
        let rest_of_line = || rest.find('\n').unwrap_or(rest.len());
        let (length, is_comment) = if let Some(comment) = rest.strip_prefix("/*") {
            let mut pairs = comment.as_bytes().windows(2);
            let closed = pairs.position(|pair| pair == b"*/" || pair[1] == GAP as u8);
            let end = closed.with_context(|| {
                format!("line {}: this comment never ends; close it with */", line())
            })?;
            // A diff may leave a comment's end out.
            (
                end + if comment.as_bytes()[end + 1] == b'/' {
                    4
                } else {
                    3
                },
                true,
            )
        } else if rest.starts_with("//") {
            (rest_of_line(), true)
        } else if rest.starts_with('"') {
            (string_length(rest).unwrap_or_else(rest_of_line), false)
        } else {
            (1, false)
        };
        let (piece, after) = rest.split_at(length);
        if is_comment {
            code.push(' ');
            code.extend(piece.matches('\n'));
        } else {
            code.push_str(piece);
        }
        rest = after;
    }
    Ok(code + rest)
}
