//! One panel's records as a page to print: HTML that needs no script and no other file.

use super::record::{Measurement, Record, Verdict, rounded};
use super::store;
use crate::text::counted;
use anyhow::{Result, ensure};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use std::f64::consts::TAU;
use std::path::Path;

const STYLE: &str = include_str!("report.css");
/// maud leaves `meta` unclosed, and the page is to be well-formed XML too.
const META: &str = "<meta charset=\"utf-8\"/>\
    <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>";
/// The longer side of a map, in the drawing's units.
const MAP_SIZE: f64 = 640.0;
/// Room for the axes' figures, and for a mark on the very edge.
const MAP_MARGIN: f64 = 36.0;
const MARK_RADIUS: f64 = 10.0;
/// A mark moves at most this many of its widths to find room.
const MOST_MARK_RINGS: u32 = 5;
const MOST_NAMED_LINES: usize = 10;

/// The page for every record of that serial number in the file.
pub fn of_serial(path: &Path, serial: &str, warn: impl FnMut(String)) -> Result<String> {
    with_unsaved(path, serial, &[], warn)
}

/// With those records too that the file would not take, or an older one would pass for the latest.
pub fn with_unsaved(
    path: &Path,
    serial: &str,
    unsaved: &[&Record],
    warn: impl FnMut(String),
) -> Result<String> {
    let (mut sections, mut damaged_lines) = (Vec::new(), Vec::new());
    let take = |record: Record| {
        if record.serial == serial {
            sections.push((record.started(), section(&record, None)));
        }
    };
    let read = store::read_with_damage(path, warn, take, |number, line| {
        if !is_of_another_panel(line, serial) {
            damaged_lines.push(number);
        }
    });
    let unsaved = Vec::from_iter(unsaved.iter().filter(|record| record.serial == serial));
    let gap = match read {
        Ok(()) => damage_in_words(path, &damaged_lines),
        Err(error) if unsaved.is_empty() => return Err(error),
        Err(error) => Some(format!("Other records may be missing: {error:#}")),
    };
    for record in unsaved {
        let notice = format!("This record is not saved in {}.", path.display());
        sections.push((record.started(), section(record, Some(&notice))));
    }
    ensure!(
        !sections.is_empty(),
        "{} has no record of {serial:?}; `lvds-jig inspect --list` shows its serial numbers{}",
        path.display(),
        gap.map(|gap| format!(". {gap}")).unwrap_or_default()
    );
    // Of two that started together, the later line stays the newer.
    sections.sort_by_key(|(started, _)| *started);
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                (PreEscaped(META))
                title { "Panel " (serial) }
                style { (PreEscaped(STYLE)) (running_head(serial)) }
            }
            body {
                h1 { "Panel " (serial) }
                @if let Some(gap) = gap { p.notice { (gap) "." } }
                @for (_, section) in sections.iter().rev() { (section) }
            }
        }
    };
    let is_unprintable = |c: char| crate::text::is_unprintable(c) && !c.is_ascii_whitespace();
    Ok(page.into_string().replace(is_unprintable, "\u{fffd}") + "\n")
}

/// Whether each record that a damaged line holds a part of still shows some other serial number.
fn is_of_another_panel(line: &str, serial: &str) -> bool {
    let is_another = |rest: &str| {
        let mut texts = serde_json::Deserializer::from_str(rest).into_iter::<String>();
        let legible = texts.next().and_then(Result::ok);
        legible.is_some_and(|other| other != serial && !other.contains('\u{fffd}'))
    };
    let serials = Vec::from_iter(line.split("\"serial\":").skip(1));
    let records = line.matches("\"format\":").count().max(1);
    line.starts_with('{') && serials.len() >= records && serials.into_iter().all(is_another)
}

fn damage_in_words(path: &Path, lines: &[usize]) -> Option<String> {
    let named = Vec::from_iter(lines.iter().take(MOST_NAMED_LINES).map(usize::to_string));
    let more = if lines.len() > named.len() {
        " and more"
    } else {
        ""
    };
    (!lines.is_empty()).then(|| {
        format!(
            "A record of this panel may be missing: {} has {} that cannot be read, being damaged \
             or of a later release. Look at line {}{more}",
            path.display(),
            counted(lines.len(), "line"),
            named.join(", ")
        )
    })
}

/// The serial number in the margin of each printed page. Escaped whole, it can end no string or element.
fn running_head(serial: &str) -> Markup {
    let escaped = String::from_iter(serial.chars().map(|c| format!("\\{:06x}", u32::from(c))));
    PreEscaped(format!(
        "@page {{ @top-left {{ content: \"Panel {escaped}\"; }} }}\n"
    ))
}

/// Nothing, if it has no rows.
fn table(heads: &[&str], rows: Markup) -> Markup {
    html! {
        @if !rows.0.is_empty() {
            table { thead { tr { @for head in heads { th { (head) } } } } tbody { (rows) } }
        }
    }
}

fn verdict_cell(text: &str, has_failed: bool) -> Markup {
    html! { td class=[has_failed.then_some("fail")] { (text) } }
}

fn section(record: &Record, notice: Option<&str>) -> Markup {
    let (jig, result) = (&record.jig, record.result.name());
    let megahertz = format!("{:.2}", jig.link_clock_hz as f64 / 1e6);
    html! {
        section {
            h2 { (record.test_name()) " " span class=(result) { (result) } }
            @if let Some(notice) = notice { p.notice { (notice) } }
            @if jig.is_virtual { p.notice { "The jig was virtual: no real panel was tested." } }
            @if let Some(stopped) = &record.stopped {
                p.notice { "It ended early: " (stopped.detail) "." }
            }
            @for caveat in record.caveats() { p { "Caveat: " (caveat) "." } }
            dl {
                dt { "Serial" } dd.wide { (record.serial) }
                dt { "Panel" } dd { (jig.panel) ", " (jig.width) " × " (jig.height) }
                dt { "Operator" } dd { (record.operator.as_deref().unwrap_or_default()) }
                dt { "Started" } dd { (record.started_utc) }
                dt { "Ended" } dd { (record.ended_utc) }
                dt { "Driven at" } dd {
                    (megahertz) " MHz, " (jig.mapping) @if jig.swap { ", links swapped" }
                    ", brightness " (jig.brightness_percent) " %"
                }
                dt { "Jig" } dd { (jig.board) @if let Some(output) = &jig.output { ", " (output) " output" } ", lvds-jig " (record.tool_version) }
            }
            (record.measurement.as_ref().map_or_else(|| inspected(record), measured))
        }
    }
}

fn inspected(record: &Record) -> Markup {
    let defects = html! {
        @for (defect, number) in record.defects.iter().zip(1_usize..) {
            tr {
                td { (number) } td { (defect.kind) } td { (defect.x) } td { (defect.y) }
                td { (defect.pattern) } td { (defect.note) }
            }
        }
    };
    let answers = html! {
        @for check in &record.checks {
            @let verdict = verdict_cell(Verdict::of(check.passed).name(), !check.passed);
            tr { td { (check.pattern) } (verdict) td { (check.note) } }
        }
        @for pattern in record.planned.iter().skip(record.checks.len()) {
            tr { td { (pattern) } td { "no answer" } td {} }
        }
    };
    html! {
        h3 { "Defects marked: " (record.defects.len()) }
        (defect_map(record))
        (table(&["No.", "Kind", "x", "y", "Seen on", "Note"], defects))
        h3 { "Patterns" }
        div.columns { (table(&["Pattern", "Verdict", "Note"], answers)) }
    }
}

fn measured(measurement: &Measurement) -> Markup {
    let figures = html! {
        @for figure in &measurement.figures {
            @let [name, value, sheet, verdict] = figure.cells();
            @let verdict = verdict_cell(&verdict, figure.passed == Some(false));
            tr { td { (name) } td { (value) } td { (sheet) } (verdict) }
        }
    };
    let readings = html! {
        @for reading in &measurement.readings {
            tr {
                td { (reading.name) }
                td { @if let Some([x, y]) = reading.at { (x) ", " (y) } }
                td { (rounded(reading.value).to_string()) " " (reading.unit) }
            }
        }
    };
    html! {
        h3 { "Figures" }
        (table(&["Figure", "Measured", "Data sheet", "Verdict"], figures))
        @for remark in measurement.warm_up().iter().chain(&measurement.remarks) { p { (remark) } }
        h3 { "Readings" }
        (table(&["Reading", "Pixel", "Value"], readings))
    }
}

/// The panel seen from the front, with each defect's number at its place.
fn defect_map(record: &Record) -> Markup {
    let (columns, rows) = (record.jig.width.max(1), record.jig.height.max(1));
    let scale = MAP_SIZE / f64::from(columns.max(rows));
    let (width, height) = (f64::from(columns) * scale, f64::from(rows) * scale);
    let tenths = |length: f64| format!("{length:.1}");
    let across = |y: f64| format!("M0 {y:.1}H{width:.1}");
    let down = |x: f64| format!("M{x:.1} 0V{height:.1}");
    let quarters = [0.25, 0.5, 0.75].map(|part| down(width * part) + &across(height * part));
    let (view_width, view_height) = (width + 2.0 * MAP_MARGIN, height + 1.5 * MAP_MARGIN);
    let view = format!("-{MAP_MARGIN} -{MAP_MARGIN} {view_width:.0} {view_height:.0}");
    let centre = |pixel: u32| (f64::from(pixel) + 0.5) * scale;
    let pixels = Vec::from_iter(record.defects.iter().map(|d| [centre(d.x), centre(d.y)]));
    let marks = spread(&pixels, [width, height]);
    html! {
        svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="Defect map" viewBox=(view) {
            rect width=(tenths(width)) height=(tenths(height)) {}
            path.grid d=(quarters.concat()) {}
            text x="-18" y="-18" { "0" }
            text x=(tenths(width)) y="-18" { (columns - 1) }
            text x="-20" y=(tenths(height)) { (rows - 1) }
            // Every line first, so that none crosses out a number.
            @for ((defect, &[x, y]), &mark) in record.defects.iter().zip(&pixels).zip(&marks) {
                @if defect.kind == "row" { path.line d=(across(y)) {} }
                @if defect.kind == "column" { path.line d=(down(x)) {} }
                @if mark != [x, y] {
                    path.line d=(format!("M{x:.1} {y:.1}L{:.1} {:.1}", mark[0], mark[1])) {}
                }
            }
            @for (&[x, y], number) in marks.iter().zip(1_usize..) {
                g.defect {
                    circle cx=(tenths(x)) cy=(tenths(y)) r=(MARK_RADIUS) {}
                    text x=(tenths(x)) y=(tenths(y)) { (number) }
                }
            }
        }
    }
}

/// Where each mark is drawn: at its own place, or else at the nearest one that hides no other mark.
fn spread(places: &[[f64; 2]], [width, height]: [f64; 2]) -> Vec<[f64; 2]> {
    let mut taken: Vec<[f64; 2]> = Vec::new();
    let find_room = |&[x, y]: &[f64; 2]| {
        let ring = |ring: u32| {
            let (radius, count) = (2.6 * MARK_RADIUS * f64::from(ring), (6 * ring).max(1));
            let angles = (0..count).map(move |at| TAU * f64::from(at) / f64::from(count));
            angles.map(move |angle| [x + radius * angle.cos(), y + radius * angle.sin()])
        };
        let is_free = |&[x, y]: &[f64; 2]| {
            let is_clear =
                |other: &[f64; 2]| (other[0] - x).hypot(other[1] - y) > 2.0 * MARK_RADIUS;
            (0.0..=width).contains(&x) && (0.0..=height).contains(&y) && taken.iter().all(is_clear)
        };
        let free = (0..=MOST_MARK_RINGS).flat_map(ring).find(is_free);
        taken.extend(free);
        free.unwrap_or([x, y])
    };
    places.iter().map(find_room).collect()
}
