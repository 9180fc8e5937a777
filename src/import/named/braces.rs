//! Scans device tree source and C. It never fails: a paste has prose in it, and lacks its ends.

use super::Syntax;
use super::dialects::FB_VIDEOMODE;
use super::preprocess::string_length;
use super::tree::Statement;
use crate::import::paste::GAP;

const GAP_BYTE: u8 = GAP as u8;
const NO_SEMICOLON: &str = "this property does not end; add the missing `;`";
const NO_COMMA: &str = "this field does not end; add the missing `,`";
const NO_QUOTE: &str = "this string never ends; close it with a plain \"";
/// An fb_videomode up to its `vsync_len`.
const LEAST_UNNAMED_FIELDS: usize = 11;

/// The text up to a `;`, `{` or `}`, or in C a `,`.
struct Piece<'a> {
    /// What stands before any `=`.
    head: &'a str,
    value: Option<&'a str>,
    /// None where it ends without one of those.
    end: Option<u8>,
    fault: Option<&'static str>,
    /// Its length, with its end.
    bytes: usize,
}

pub fn statements(code: &str, syntax: Syntax) -> Vec<Statement<'_>> {
    let mut statements = Vec::new();
    let (mut rest, mut first_line) = (code, 1);
    while !rest.is_empty() {
        let piece = next_piece(rest, syntax == Syntax::C);
        let line = first_line + piece.head.trim_end().matches('\n').count();
        first_line += rest[..piece.bytes].matches('\n').count();
        rest = &rest[piece.bytes..];

        let (labels, name) = match syntax {
            Syntax::C => c_label_and_name(piece.head),
            _ => labels_and_name(piece.head),
        };
        let value = piece.value.unwrap_or_default().trim();
        if piece.end == Some(b'{') {
            statements.push(Statement::Open { name, labels, line });
        } else if let Some(fields) = unnamed_fields(value) {
            statements.push(Statement::Open { name, labels, line });
            let named = FB_VIDEOMODE.split(' ').zip(fields);
            statements.extend(named.map(|(name, value)| Statement::set(name, value.trim(), line)));
            statements.push(Statement::Close);
        } else if piece.head.contains("/delete-node/") {
            statements.push(Statement::DeleteNode(name));
        } else if piece.head.contains("/delete-property/") {
            statements.push(Statement::Unset(name));
        } else if !name.is_empty() && (piece.value.is_some() || syntax == Syntax::DeviceTree) {
            let fault = piece.fault;
            statements.push(Statement::Set {
                name,
                value,
                line,
                fault,
            });
        }
        match piece.end {
            Some(b'}') => statements.push(Statement::Close),
            Some(GAP_BYTE) => statements.push(Statement::Gap { line: first_line }),
            _ => {}
        }
    }
    statements
}

fn next_piece(text: &str, is_c: bool) -> Piece<'_> {
    let bytes = text.as_bytes();
    // Where the head ends, and where the value starts.
    let mut split: Option<(usize, usize)> = None;
    let piece = |split: Option<(usize, usize)>, at: usize, end: Option<u8>, fault| Piece {
        head: &text[..split.map_or(at, |(head_end, _)| head_end)],
        value: split.map(|(_, start)| &text[start..at]),
        end,
        fault,
        bytes: at + usize::from(end.is_some()),
    };
    let (mut at, mut brackets, mut in_path) = (0, 0_usize, false);
    while let Some(&byte) = bytes.get(at) {
        match (byte, split) {
            (b'"', _) => match string_length(&text[at..]) {
                Some(length) => at += length - 1,
                None => {
                    at += text[at..].find('\n').unwrap_or(text.len() - at) - 1;
                    if split.is_some() {
                        return piece(split, at + 1, None, Some(NO_QUOTE));
                    }
                }
            },
            (b'(', _) => brackets += 1,
            (b')', _) => brackets = brackets.saturating_sub(1),
            (b'\n', None) => brackets = 0,
            (b'=', None) if brackets == 0 => split = Some((at, at + 1)),
            (b'{', _) if is_c => match plain_list_length(&text[at..]) {
                Some(length) => return piece(split.or(Some((at, at))), at + length, None, None),
                None => return piece(split, at, Some(byte), None),
            },
            (b'{', _) if text[..at].ends_with('&') => in_path = true,
            (b'}', _) if in_path => in_path = false,
            // The next property or node has begun, on this line or with this word.
            (b'=' | b'{', Some((_, start))) if brackets == 0 || byte == b'{' => {
                let value = text[start..at].trim_end();
                let next = value.rfind('\n').or(value.rfind([' ', '\t']));
                let fault = if is_c { NO_COMMA } else { NO_SEMICOLON };
                return piece(
                    split,
                    next.map_or(at, |next| start + next),
                    None,
                    Some(fault),
                );
            }
            (b',', _) if is_c && brackets == 0 => return piece(split, at, Some(byte), None),
            (b';' | b'{' | b'}' | GAP_BYTE, _) => return piece(split, at, Some(byte), None),
            _ => {}
        }
        at += 1;
    }
    piece(split, at, None, None)
}

/// For braces that hold only values, such as `{ 70, 90, 120 }`.
fn plain_list_length(text: &str) -> Option<usize> {
    let end = 1 + text[1..].find(['{', '}', '=', ';', GAP])?;
    text[end..].starts_with('}').then_some(end + 1)
}

/// The fields of an fb_videomode, which is told from other lists by the name that it starts with.
fn unnamed_fields(value: &str) -> Option<impl Iterator<Item = &str>> {
    let list = value.strip_prefix('{')?.strip_suffix('}')?.trim_start();
    let fields = list.split(',');
    let is_figure = |field: &str| field.trim_start().starts_with(|c: char| c.is_ascii_digit());
    let is_mode = (list.starts_with('"') || list.starts_with("NULL"))
        && fields.clone().skip(1).take(3).all(is_figure)
        && fields.clone().count() >= LEAST_UNNAMED_FIELDS;
    is_mode.then_some(fields)
}

/// The name is the last word, because macros and `/include/` end without a semicolon.
fn labels_and_name(head: &str) -> (Vec<&str>, &str) {
    let mut parts = head.rsplit(':');
    let last_word = |part| str::split_whitespace(part).next_back();
    let name = parts.next().and_then(last_word).unwrap_or_default();
    // Prose before a snippet ends in a colon too, but on a line of its own.
    let on_same_line = !head
        .rsplit(':')
        .next()
        .is_some_and(|end| end.trim_end().contains("\n\n"));
    (
        parts
            .filter_map(last_word)
            .filter(|_| on_same_line)
            .take(4)
            .collect(),
        name,
    )
}

/// A variable's name is its label too, and a field has none.
fn c_label_and_name(head: &str) -> (Vec<&str>, &str) {
    let mut head = head.trim_end();
    if let Some((array, _)) = head
        .strip_suffix(']')
        .and_then(|head| head.rsplit_once('['))
    {
        head = array.trim_end();
    }
    let head = head.strip_suffix(".typ").unwrap_or(head);
    let before = head.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
    let name = &head[before.len()..];
    let is_variable = !name.is_empty() && !before.ends_with(['.', '>']);
    (Vec::from_iter(is_variable.then_some(name)), name)
}
