//! One panel's records as a page to print: HTML that needs no script and no other file.

use super::record::{Measurement, Record, Verdict, rounded};
use super::store;
use anyhow::{Result, ensure};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use std::path::Path;

const STYLE: &str = include_str!("report.css");
/// maud leaves `meta` unclosed, and the page is to be well-formed XML too.
const META: &str = "<meta charset=\"utf-8\"/>\
    <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>";
/// The longer side of a map, in the drawing's units.
const MAP_SIZE: f64 = 640.0;
/// Room for the axes' figures, and for a mark on the very edge.
const MAP_MARGIN: f64 = 36.0;

/// The page for every record of that serial number in the file.
pub fn of_serial(path: &Path, serial: &str, warn: impl FnMut(String)) -> Result<String> {
    let mut sections = Vec::new();
    store::read(path, warn, |record| {
        if record.serial == serial {
            sections.push(section(&record));
        }
    })?;
    ensure!(
        !sections.is_empty(),
        "{} has no record of {serial:?}; `lvds-jig inspect --list` shows its serial numbers",
        path.display()
    );
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head { (PreEscaped(META)) title { "Panel " (serial) } style { (PreEscaped(STYLE)) } }
            body {
                h1 { "Panel " (serial) }
                @for section in sections.iter().rev() { (section) }
            }
        }
    };
    let is_unprintable = |c: char| crate::text::is_unprintable(c) && !c.is_ascii_whitespace();
    Ok(page.into_string().replace(is_unprintable, "\u{fffd}") + "\n")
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

fn section(record: &Record) -> Markup {
    let (jig, result) = (&record.jig, record.result.name());
    let megahertz = format!("{:.2}", jig.link_clock_hz as f64 / 1e6);
    html! {
        section {
            h2 { (record.test_name()) " " span class=(result) { (result) } }
            @if jig.is_virtual { p.notice { "The jig was virtual: no real panel was tested." } }
            @if let Some(stopped) = &record.stopped {
                p.notice { "It ended early: " (stopped.detail) "." }
            }
            dl {
                dt { "Panel" } dd { (jig.panel) ", " (jig.width) " × " (jig.height) }
                dt { "Operator" } dd { (record.operator.as_deref().unwrap_or_default()) }
                dt { "Started" } dd { (record.started_utc) }
                dt { "Ended" } dd { (record.ended_utc) }
                dt { "Driven at" } dd {
                    (megahertz) " MHz, " (jig.mapping) @if jig.swap { ", links swapped" }
                    ", brightness " (jig.brightness_percent) " %"
                }
                dt { "Jig" } dd { (jig.board) ", lvds-jig " (record.tool_version) }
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
    html! {
        svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="Defect map" viewBox=(view) {
            rect width=(tenths(width)) height=(tenths(height)) {}
            path.grid d=(quarters.concat()) {}
            text x="-18" y="-18" { "0" }
            text x=(tenths(width)) y="-18" { (columns - 1) }
            text x="-20" y=(tenths(height)) { (rows - 1) }
            @for (defect, number) in record.defects.iter().zip(1_usize..) {
                @let [x, y] = [defect.x, defect.y].map(|pixel| (f64::from(pixel) + 0.5) * scale);
                g.defect {
                    @if defect.kind == "row" { path d=(across(y)) {} }
                    @if defect.kind == "column" { path d=(down(x)) {} }
                    circle cx=(tenths(x)) cy=(tenths(y)) r="10" {}
                    text x=(tenths(x)) y=(tenths(y)) { (number) }
                }
            }
        }
    }
}
