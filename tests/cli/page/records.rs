//! The list of records, a printed report, and the banner of a record that was not saved.

use super::assert_power_off_in_reach;
use crate::bench::serve;
use crate::support::succeed;
use crate::webdriver::{Browser, ESCAPE};
use serde_json::json;
use std::fs;
use std::process::Command;

const FILE: &str = "inspections.jsonl";
const EXAMPLE: &str = include_str!("../../fixtures/inspections-format-1-defects.jsonl");

#[test]
#[ignore = "needs chromium and chromium-driver"]
fn the_list_follows_the_file_and_escape_only_clears_its_search() {
    let (desk, server) = serve("");
    server.begin();
    let page = Browser::open(&format!("{}#records", server.address));
    page.see("#records-rows", "Nothing here");
    desk.folder.write(FILE, EXAMPLE);
    page.see("#records-rows", "SN-0042");
    page.click("#search");
    page.type_into("search", "nobody");
    page.see("#records-rows", "Nothing here");
    page.press(&format!("{ESCAPE}"));
    page.see("#records-rows", "SN-0042");
    assert_eq!(server.state()["inspection"]["serial"], "S1");
}

#[test]
#[ignore = "needs chromium and chromium-driver"]
fn a_failed_save_leaves_power_off_in_reach_and_can_be_dismissed_and_retried() {
    let (desk, server) = serve("");
    server.act(json!({"do": "begin", "serial": "W".repeat(200)}));
    let file = desk.folder.path().join(FILE);
    fs::remove_file(&file).unwrap();
    fs::create_dir(&file).unwrap();
    server.act(json!({"do": "power-off"}));
    let page = Browser::open(&server.address);
    page.see("header", "was not saved");
    for (width, height) in [(400, 700), (768, 1024)] {
        page.resize(width, height);
        assert_power_off_in_reach(&page);
    }
    page.click("#unsaved .dismiss");
    page.until("$('#unsaved').hidden");
    page.see("#outcome-unsaved", "Not saved");

    fs::remove_dir(&file).unwrap();
    page.click("nav a[href='#records']");
    page.see("#records-rows", "Not saved");
    page.until("($('#records-rows .save-again').click(), true)");
    page.until("$('#records-rows .unsaved') === null");
    assert_eq!(desk.last_record()["result"], "incomplete");
}

#[test]
#[ignore = "needs chromium, chromium-driver and poppler-utils"]
fn every_printed_page_has_the_serial_number() {
    let (desk, server) = serve("");
    let mut record: serde_json::Value = serde_json::from_str(EXAMPLE).unwrap();
    record["serial"] = "A\"</style>1".into();
    record["defects"] = vec![record["defects"][0].clone(); 90].into();
    desk.folder.write(FILE, record.to_string());
    let page = Browser::open(&format!("{}report?A%22%3C%2Fstyle%3E1", server.address));
    let printed = page.devtools("Page.printToPDF", json!({}));
    desk.folder
        .write("printed", printed["data"].as_str().unwrap());
    let mut read = Command::new("sh");
    read.args(["-c", "base64 -d < printed | pdftotext - -"]);
    let text = succeed(read.current_dir(desk.folder.path()));
    let pages = Vec::from_iter(text.split_terminator('\u{c}'));
    assert!(pages.len() > 1);
    assert!(
        pages.iter().all(|page| page.contains("A\"</style>1")),
        "{text}"
    );
}
