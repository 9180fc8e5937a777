//! X11 modelines: from cvt or gtf, xorg.conf, Xorg's log or an `xrandr --newmode` command.

use super::description::{Axis, Description, Entry, INTERLACED, MOST_ENTRIES, Rank, Video};
use super::one_line;
use crate::panel::Figure;
use anyhow::{Context, Result, ensure};

const EXAMPLE: &str = "Modeline \"1024x768\" 65.0 1024 1048 1184 1344 768 771 777 806";
const QUOTES: [char; 7] = ['"', '\'', '“', '”', '„', '‘', '’'];

/// Empty where the text has no modeline.
pub fn entries(text: &str) -> Vec<Entry> {
    let modelines = text.lines().zip(1..).filter_map(|(line, number)| {
        let (name, figures) = name_and_figures(line)?;
        let video = video(figures).with_context(|| format!("line {number}"));
        Some(entry(name, "an X11 modeline", video))
    });
    modelines.take(MOST_ENTRIES + 1).collect()
}

pub fn entry(name: Option<&str>, origin: &str, video: Result<Video>) -> Entry {
    let given = name.map(one_line).filter(|name| !name.is_empty());
    let description = video.map(|video| Description::new(given.clone(), origin.to_owned(), video));
    let name = description
        .as_ref()
        .ok()
        .map(|it| it.name.clone())
        .or(given);
    Entry {
        names: vec![name.unwrap_or_else(|| "modeline".to_owned())],
        rank: Rank::Native,
        description,
    }
}

fn starts_with_digit(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit())
}

fn is_figure(word: &str) -> bool {
    starts_with_digit(word)
        && word
            .bytes()
            .all(|b| b.is_ascii_digit() || b".,".contains(&b))
}

fn name_and_figures(line: &str) -> Option<(Option<&str>, &str)> {
    if line.trim_start().starts_with('#') {
        return None;
    }
    let lower = line.to_ascii_lowercase();
    let after_keyword = ["modeline", "--newmode"].into_iter().find_map(|keyword| {
        let rest = &line[lower.find(keyword)? + keyword.len()..];
        rest.starts_with(|c: char| c.is_whitespace() || QUOTES.contains(&c))
            .then_some(rest)
    });
    let rest = after_keyword.unwrap_or(line).trim();
    let (name, figures) = if let Some(quoted) = rest.strip_prefix(QUOTES) {
        let closing = if rest.starts_with('"') {
            &QUOTES[..1]
        } else {
            &QUOTES[..]
        };
        let (name, after) = quoted.split_once(closing)?;
        // Xorg's log puts the frame rate straight after the name: "1024x768"x60.0
        let rate = after
            .strip_prefix('x')
            .and_then(|r| r.split_once(char::is_whitespace));
        (Some(name), rate.map_or(after, |(_, figures)| figures))
    } else {
        match rest.split_once(char::is_whitespace)? {
            (first, _) if is_figure(first) => (None, rest),
            (name, figures) => (Some(name), figures),
        }
    };
    let figures = figures.split('#').next()?;
    let mut words = figures.split_whitespace();
    let is_modeline = match after_keyword {
        // Prose uses the word too, as in "a modeline for this panel".
        Some(_) => rest.starts_with(QUOTES) || words.next().is_some_and(starts_with_digit),
        None => words.take(10).take_while(|word| is_figure(word)).count() == 9,
    };
    is_modeline.then_some((name, figures))
}

fn video(figures: &str) -> Result<Video> {
    let words: Vec<&str> = figures.split_whitespace().take(10).collect();
    let count = words.iter().take_while(|w| starts_with_digit(w)).count();
    ensure!(
        count == 9,
        "a modeline has a clock and eight figures, and this one has {}; write it as {EXAMPLE}",
        if count > 9 { "more" } else { "fewer" }
    );
    check_flags(figures)?;
    let axis = |words: &[&str], letter| -> Result<Axis> {
        let mut edges = [0; 4];
        for (edge, word) in edges.iter_mut().zip(words) {
            *edge = word.parse().ok().with_context(|| {
                format!(
                    "{:?} is no whole number; write digits alone",
                    one_line(word)
                )
            })?;
        }
        Axis::from_edges(edges, polarity(figures, letter)).with_context(|| {
            format!(
                "the figures {} must rise: visible, sync start, sync end, total; they are \
                 positions and not porch widths, as in {EXAMPLE}",
                one_line(&words.join(" "))
            )
        })
    };
    Ok(Video {
        pixel_clock_hz: clock_hz(words[0])?,
        horizontal: axis(&words[1..5], 'h')?,
        vertical: axis(&words[5..9], 'v')?,
    })
}

pub fn clock_hz(mhz: &str) -> Result<Figure> {
    let shown = one_line(mhz);
    ensure!(
        !mhz.contains(','),
        "the clock {shown:?} has a comma; write a decimal point in place of a decimal comma"
    );
    let mhz = mhz.parse::<f64>().ok();
    let mhz = mhz.filter(|mhz| (1.0..=5000.0).contains(mhz));
    let mhz =
        mhz.with_context(|| format!("{shown:?} is no clock; write it in MHz, as in 74.25"))?;
    Ok(Figure::lone((mhz * 1e6).round()))
}

fn has_flag(flags: &str, flag: &str) -> bool {
    let mut words = flags.split_whitespace();
    // Web pages and word processors turn a hyphen into a dash.
    words.any(|word| word.replace(['–', '−'], "-").eq_ignore_ascii_case(flag))
}

pub fn check_flags(flags: &str) -> Result<()> {
    ensure!(
        !has_flag(flags, "interlace") && !has_flag(flags, "interlaced"),
        INTERLACED
    );
    ensure!(
        !has_flag(flags, "doublescan"),
        "the mode is doublescan, so it is not the panel's own; use the panel's native mode"
    );
    Ok(())
}

/// Whether the flags make that sync active high. `letter` is `h` or `v`.
pub fn polarity(flags: &str, letter: char) -> Option<bool> {
    let signs = [('+', true), ('-', false)];
    let given = |(sign, _): &(char, bool)| has_flag(flags, &format!("{sign}{letter}sync"));
    signs.into_iter().find(given).map(|(_, high)| high)
}
