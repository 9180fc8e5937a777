//! The page's list of records, its reports, and a record that could not be saved.

use super::{serve, verdict};
use serde_json::{Value, json};
use std::fs;

const FILE: &str = "inspections.jsonl";
const EXAMPLE: &str = include_str!("../../fixtures/inspections-format-1-defects.jsonl");

/// A record by Zoë.
fn line(serial: &str, result: &str, year: u32) -> String {
    let mut record: Value = serde_json::from_str(EXAMPLE).unwrap();
    record["serial"] = serial.into();
    record["result"] = result.into();
    record["started_utc"] = format!("{year}-01-01T00:00:00Z").into();
    format!("{record}\n")
}

#[track_caller]
fn assert_in_order(text: &str, first: &str, second: &str) {
    assert!(text.find(first).unwrap() < text.find(second).unwrap());
}

#[test]
fn newest_goes_by_the_start_even_in_joined_files() {
    let (desk, server) = serve("");
    let joined = line("S1", "fail", 2020) + &line("S1", "pass", 2019).repeat(201);
    desk.folder.write(FILE, joined);
    assert_eq!(server.get("records").json()["rows"][0]["result"], "fail");
    assert_in_order(&server.get("report?S1").text(), "2020-01", "2019-01");
}

#[test]
fn a_search_passes_over_accents_and_keeps_an_exact_match() {
    let (desk, server) = serve("");
    let others = line("S10", "pass", 2020).repeat(201) + &line("Søren-É", "pass", 2020);
    desk.folder.write(FILE, line("S1", "fail", 2019) + &others);
    let found = |text: &str| server.get(&format!("records?{text}")).json();
    assert_eq!(found("s1")["rows"][0]["serial"], "S1");
    for (text, count) in [("zoe", 203), ("ZOE%CC%88", 203), ("soren-e", 1), ("zoa", 0)] {
        assert_eq!(found(text)["count"], count, "{text}");
    }
}

#[test]
fn the_csv_of_no_records_is_its_heading() {
    let csv = serve("").1.get("records.csv").text();
    assert!(
        csv.starts_with("\u{feff}serial,") && csv.lines().count() == 1,
        "{csv}"
    );
}

#[test]
fn a_report_names_the_damaged_lines_that_may_be_its_panels() {
    let (desk, server) = serve("");
    let (own, other) = (line("S1", "fail", 2020), line("S2", "fail", 2020));
    let (own_half, other_half) = (&own[..60], &other[..60]);
    for (damage, is_named) in [
        (own_half, true),
        (&own[..22], true),
        (&other[60..], true),
        (&format!("{other_half}{own}"), true),
        (other_half, false),
    ] {
        desk.folder.write(FILE, line("S1", "pass", 2019) + damage);
        let report = server.get("report?S1").text();
        assert_eq!(report.contains("Look at line 2"), is_named, "{damage}");
    }
    assert!(server.get("report?S2").text().contains("may be missing"));
}

#[test]
fn marks_on_one_pixel_lie_side_by_side_on_the_map() {
    let (desk, server) = serve("");
    let mut record: Value = serde_json::from_str(EXAMPLE).unwrap();
    record["defects"] = vec![record["defects"][0].clone(); 8].into();
    desk.folder.write(FILE, record.to_string());
    let page = server.get("report?SN-0042").text();
    let page = roxmltree::Document::parse(page.strip_prefix("<!DOCTYPE html>").unwrap()).unwrap();
    let circles = page.descendants().filter(|n| n.has_tag_name("circle"));
    let marks = Vec::from_iter(circles.map(|circle| {
        ["cx", "cy", "r"].map(|name| circle.attribute(name).unwrap().parse::<f64>().unwrap())
    }));
    assert_eq!(marks.len(), 8);
    for (index, [x, y, radius]) in marks.iter().enumerate() {
        let is_clear = |other: &[f64; 3]| (other[0] - x).hypot(other[1] - y) >= 2.0 * radius;
        assert!(marks[..index].iter().all(is_clear), "{marks:?}");
    }
}

#[test]
fn a_record_that_was_not_saved_is_never_hidden_by_an_older_one_and_can_be_saved_again() {
    let (desk, server) = serve("");
    server.begin();
    let file = desk.folder.path().join(FILE);
    fs::remove_file(&file).unwrap();
    fs::create_dir(&file).unwrap();
    server.act(verdict(0, false));
    server.act(verdict(1, true));
    assert!(server.get("report?S1").text().contains("is not saved"));
    let again = json!({"do": "save-again", "inspection": 1});
    server.refuses(again.clone(), 409, "still does not take");
    server.act(json!({"do": "dismiss", "inspection": 1}));

    fs::remove_dir(&file).unwrap();
    desk.folder.write(FILE, line("S1", "pass", 2019));
    assert_in_order(&server.get("report?S1").text(), "is not saved", "2019-01");
    assert_eq!(server.get("records").json()["rows"][0]["result"], "fail");
    let downloaded = server.get("unsaved.jsonl?1").json();
    assert_eq!(server.act(again.clone())["unsaved"], "");
    server.refuses(again, 409, "not waiting");
    assert_eq!(desk.last_record(), downloaded);
    assert_eq!(desk.records().lines().count(), 2);
    assert!(server.stop("INT").status.success());
}
