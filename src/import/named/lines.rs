//! Scans settings that go by lines: FEX, config.txt, fbset and U-Boot's configuration.

use super::dialects::LISTS;
use super::tree::Statement;

pub fn statements(text: &str) -> Vec<Statement<'_>> {
    let mut statements = Vec::new();
    // Where a section is open, whether it is an overlay's.
    let mut section: Option<bool> = None;
    for (whole_line, line) in text.lines().zip(1..) {
        let code = whole_line.trim();
        let code = code.strip_prefix("#define").unwrap_or(code);
        let code = code.split(['#', ';']).next().unwrap_or_default().trim();
        let (name, value) = name_and_value(code);
        let is = |keyword: &str| name.eq_ignore_ascii_case(keyword);
        let in_overlay = section == Some(true);
        let mut start_section = |name, is_overlay| {
            statements.extend(section.replace(is_overlay).map(|_| Statement::Close));
            statements.push(Statement::open(name, line));
        };
        if let Some(heading) = code
            .strip_prefix('[')
            .and_then(|code| code.strip_suffix(']'))
        {
            // In config.txt a heading is a condition, and the overlay's parameters go on below it.
            if !in_overlay {
                start_section(heading.trim(), false);
            }
        } else if is("mode") && value.starts_with('"') {
            start_section("", false);
            statements.push(Statement::set("name", value, line));
        } else if is("dtoverlay") {
            let (overlay, parameters) = value.split_once([',', ':']).unwrap_or((value, ""));
            start_section(overlay, true);
            statements.extend(overlay_parameters(parameters, line));
        } else if is("dtparam") {
            statements.extend(overlay_parameters(value, line));
        } else if let Some(settings) = video_mode(code, line) {
            statements.push(Statement::open("", line));
            statements.extend(settings.chain([Statement::Close]));
        } else if let Some((_, options)) = code.split_once("fbset ") {
            let options = options
                .split(" -")
                .map(|option| name_and_value(option.trim_matches(['-', ' '])));
            statements.extend(options.flat_map(|(name, value)| setting(name, value, line)));
        } else if !value.is_empty() || code.starts_with("CONFIG_") {
            statements.extend(setting(name, value, line));
        }
    }
    statements.extend(section.map(|_| Statement::Close));
    statements
}

/// From `name = value` or `name value`.
fn name_and_value(code: &str) -> (&str, &str) {
    let (name, value) = code.split_once(['=', ' ', '\t']).unwrap_or((code, ""));
    (name, value.trim_start_matches(['=', ' ', '\t']))
}

/// One setting, or each of a list whose figures go by position.
fn setting<'a>(name: &'a str, value: &'a str, line: usize) -> Vec<Statement<'a>> {
    let is_named = |names: &str| {
        names
            .split(' ')
            .any(|known| known.eq_ignore_ascii_case(name))
    };
    match LISTS.iter().find(|(names, _)| is_named(names)) {
        Some((_, fields)) => (fields.split(' ').zip(value.split_whitespace()))
            .map(|(name, value)| Statement::set(name, value, line))
            .collect(),
        None => vec![Statement::set(name, value, line)],
    }
}

/// A comma before a digit stays in its value, to be refused as a decimal comma.
fn between_commas(list: &str) -> impl Iterator<Item = &str> {
    let is_separator = |at: &usize| !list[at + 1..].starts_with(|c: char| c.is_ascii_digit());
    let ends = list
        .match_indices(',')
        .map(|(at, _)| at)
        .filter(is_separator);
    ends.chain([list.len()]).scan(0, |start, end| {
        Some(list[std::mem::replace(start, end + 1)..end].trim())
    })
}

/// A later parameter replaces an earlier one.
fn overlay_parameters(list: &str, line: usize) -> impl Iterator<Item = Statement<'_>> {
    let parameters = between_commas(list).map(name_and_value);
    parameters
        .flat_map(move |(name, value)| [Statement::Unset(name), Statement::set(name, value, line)])
}

/// U-Boot's `x:1024,y:768,...`, wherever in the line it stands.
fn video_mode(code: &str, line: usize) -> Option<impl Iterator<Item = Statement<'_>>> {
    let pairs = between_commas(code).flat_map(|piece| piece.split(['"', '\'', '“', '”', ' ']));
    let pairs = pairs.filter_map(|pair| {
        let (before, value) = pair.rsplit_once(':')?;
        Some((before.rsplit([':', '=']).next()?, value))
    });
    let pairs = Vec::from_iter(pairs);
    let has = |wanted: &str| {
        pairs
            .iter()
            .any(|(name, _)| name.eq_ignore_ascii_case(wanted))
    };
    (has("x") && has("y")).then(|| {
        pairs
            .into_iter()
            .map(move |(name, value)| Statement::set(name, value, line))
    })
}
