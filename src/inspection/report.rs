//! One panel's records as a page to print: HTML that needs no script and no other file.

use super::record::{Defect, Measurement, Record, Verdict, rounded};
use super::store;
use anyhow::{Result, ensure};
use std::path::Path;

const STYLE: &str = include_str!("report.css");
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
    sections.reverse();
    let serial = escape(serial);
    Ok(format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"/>\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\
         <title>Panel {serial}</title><style>\n{STYLE}</style></head>\n\
         <body><h1>Panel {serial}</h1>\n{}</body></html>\n",
        sections.concat()
    ))
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace(|c: char| c.is_control() && !c.is_whitespace(), "\u{fffd}")
}

fn table<const COLUMNS: usize>(
    heads: [&str; COLUMNS],
    rows: impl Iterator<Item = [String; COLUMNS]>,
) -> String {
    let cell = |text: String| match text.as_str() {
        "fail" => "<td class=\"fail\">fail</td>".to_owned(),
        _ => format!("<td>{}</td>", escape(&text)),
    };
    let rows: String = rows
        .map(|row| format!("<tr>{}</tr>\n", row.map(cell).concat()))
        .collect();
    if rows.is_empty() {
        return rows;
    }
    let heads = heads.map(|head| format!("<th>{head}</th>")).concat();
    format!("<table><thead><tr>{heads}</tr></thead><tbody>\n{rows}</tbody></table>\n")
}

fn section(record: &Record) -> String {
    let (test, result) = (record.test_name(), record.result.name());
    let mut html = format!("<section><h2>{test} <span class=\"{result}\">{result}</span></h2>\n");
    if record.jig.is_virtual {
        html += "<p class=\"notice\">The jig was virtual: no real panel was tested.</p>\n";
    }
    if let Some(stopped) = &record.stopped {
        let detail = escape(&stopped.detail);
        html += &format!("<p class=\"notice\">It ended early: {detail}.</p>\n");
    }
    html += &facts(record);
    html += &match &record.measurement {
        Some(measurement) => measured(measurement),
        None => inspected(record),
    };
    html + "</section>\n"
}

fn facts(record: &Record) -> String {
    let jig = &record.jig;
    let swap = if jig.swap { ", links swapped" } else { "" };
    let (megahertz, brightness) = (jig.link_clock_hz as f64 / 1e6, jig.brightness_percent);
    let facts = [
        (
            "Panel",
            format!("{}, {} × {}", jig.panel, jig.width, jig.height),
        ),
        ("Operator", record.operator.clone().unwrap_or_default()),
        ("Started", record.started_utc.clone()),
        ("Ended", record.ended_utc.clone()),
        (
            "Driven at",
            format!(
                "{megahertz:.2} MHz, {}{swap}, brightness {brightness} %",
                jig.mapping
            ),
        ),
        (
            "Jig",
            format!("{}, lvds-jig {}", jig.board, record.tool_version),
        ),
    ];
    let fact = |(name, value): (_, String)| format!("<dt>{name}</dt><dd>{}</dd>", escape(&value));
    format!("<dl>{}</dl>\n", facts.map(fact).concat())
}

fn inspected(record: &Record) -> String {
    let defects = record.defects.iter().zip(1..).map(|(defect, number)| {
        [
            format!("{number}"),
            defect.kind.clone(),
            defect.x.to_string(),
            defect.y.to_string(),
            defect.pattern.clone(),
            defect.note.clone(),
        ]
    });
    let answers = record.checks.iter().map(|check| {
        let verdict = Verdict::of(check.passed).name();
        [check.pattern.clone(), verdict.into(), check.note.clone()]
    });
    let unanswered = record.planned.iter().skip(record.checks.len());
    let unanswered = unanswered.map(|name| [name.clone(), "no answer".into(), String::new()]);
    format!(
        "<h3>Defects marked: {}</h3>\n{}{}<h3>Patterns</h3>\n<div class=\"columns\">{}</div>\n",
        record.defects.len(),
        defect_map(record),
        table(["No.", "Kind", "x", "y", "Seen on", "Note"], defects),
        table(["Pattern", "Verdict", "Note"], answers.chain(unanswered))
    )
}

fn measured(measurement: &Measurement) -> String {
    let readings = measurement.readings.iter().map(|reading| {
        let place = reading.at.map(|[x, y]| format!("{x}, {y}"));
        let value = format!("{} {}", rounded(reading.value), reading.unit);
        [reading.name.clone(), place.unwrap_or_default(), value]
    });
    let remarks = measurement.warm_up().into_iter();
    let remarks = remarks.chain(measurement.remarks.iter().cloned());
    format!(
        "<h3>Figures</h3>\n{}{}<h3>Readings</h3>\n{}",
        table(
            ["Figure", "Measured", "Data sheet", "Verdict"],
            measurement.figures.iter().map(|figure| figure.cells())
        ),
        remarks
            .map(|remark| format!("<p>{}</p>\n", escape(&remark)))
            .collect::<String>(),
        table(["Reading", "Pixel", "Value"], readings)
    )
}

/// The panel seen from the front, with each defect's number at its place.
fn defect_map(record: &Record) -> String {
    let (columns, rows) = (record.jig.width.max(1), record.jig.height.max(1));
    let scale = MAP_SIZE / f64::from(columns.max(rows));
    let (width, height) = (f64::from(columns) * scale, f64::from(rows) * scale);
    let mark = |(defect, number): (&Defect, usize)| {
        let [x, y] = [defect.x, defect.y].map(|pixel| (f64::from(pixel) + 0.5) * scale);
        let line = match defect.kind.as_str() {
            "row" => format!("<path d=\"M0 {y:.1}H{width:.1}\"/>"),
            "column" => format!("<path d=\"M{x:.1} 0V{height:.1}\"/>"),
            _ => String::new(),
        };
        format!(
            "<g class=\"defect\">{line}<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"10\"/>\
             <text x=\"{x:.1}\" y=\"{y:.1}\">{number}</text></g>\n"
        )
    };
    let marks: String = record.defects.iter().zip(1..).map(mark).collect();
    let quarters = [0.25, 0.5, 0.75].map(|part| {
        let (x, y) = (width * part, height * part);
        format!("M{x:.1} 0V{height:.1}M0 {y:.1}H{width:.1}")
    });
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" aria-label=\"Defect map\" \
         viewBox=\"-{MAP_MARGIN} -{MAP_MARGIN} {:.0} {:.0}\">\
         <rect width=\"{width:.1}\" height=\"{height:.1}\"/><path class=\"grid\" d=\"{}\"/>\
         <text x=\"-18\" y=\"-18\">0</text><text x=\"{width:.1}\" y=\"-18\">{}</text>\
         <text x=\"-20\" y=\"{height:.1}\">{}</text>\n{marks}</svg>\n",
        width + 2.0 * MAP_MARGIN,
        height + 1.5 * MAP_MARGIN,
        quarters.concat(),
        columns - 1,
        rows - 1
    )
}
