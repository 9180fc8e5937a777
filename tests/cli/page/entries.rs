//! Keys, taps and scans that must not become verdicts, and what must not be lost.

use super::pass;
use crate::bench::serve;
use crate::stand_in_jig::OFF;
use crate::webdriver::{BACKSPACE, Browser, ENTER, ESCAPE, RIGHT};
use serde_json::json;

#[test]
#[ignore = "needs chromium and chromium-driver"]
fn a_scan_is_a_serial_number_and_never_a_verdict() {
    let (desk, server) = serve("");
    let page = Browser::open(&server.address);
    page.see("#power-state", "Panel off");
    page.value("$('#mapping').focus()");
    page.scan("CMI-20417");
    page.see("#running-serial", "CMI-20417");
    for code in ["LP156WF6-SPK1", "PF1", "N156", "P"] {
        page.scan(code);
        page.see("#toast", &format!("“{code}”"));
    }
    assert_eq!(server.state()["inspection"]["checks"], json!([]));
    assert_eq!(desk.jig.state().settings.cursor, [8191; 2]);
}

#[test]
#[ignore = "needs chromium and chromium-driver"]
fn a_double_tap_counts_once_and_enter_repeats_no_button() {
    let (desk, server) = serve("");
    server.begin();
    let page = Browser::open(&server.address);
    page.see("#running-count", "1 of 2");
    page.double_click("#pass");
    page.see("#running-count", "2 of 2");
    assert_eq!(page.value("document.activeElement.id === 'pass'"), false);
    page.click("#toggle-crosshair");
    page.double_click("#kinds button");
    page.see("#defects", "bright-dot");
    page.click("#toggle-crosshair");
    page.until("$('#ring').hidden");
    page.click("#kinds button:last-child");
    page.press(&format!("{RIGHT}{ENTER}{ESCAPE}"));
    page.see("#outcome", "1 defect marked");
    assert_eq!(desk.last_record()["checks"].as_array().unwrap().len(), 1);
}

#[test]
#[ignore = "needs chromium and chromium-driver"]
fn presses_during_a_stall_pass_no_later_pattern_and_power_off_shows() {
    let (desk, server) = serve("--timeout-ms 3000");
    server.begin();
    let page = Browser::open(&server.address);
    page.see("#running-count", "1 of 2");
    desk.jig.state().is_silent = true;
    page.press("ppp");
    page.see("#power-state", "Jig not answering");
    desk.jig.state().is_silent = false;
    page.see("#power-state", "Panel on");
    page.see("#toast", "missed a reply");
    assert_eq!(server.state()["inspection"]["checks"], json!([]));

    desk.jig.state().is_silent = true;
    page.press(&ESCAPE.to_string().repeat(8));
    page.see("#alarm", "Power off is waiting");
    desk.jig.state().is_silent = false;
    page.see("#power-state", "Panel off");
    assert_eq!(desk.jig.state().power, OFF);
}

#[test]
#[ignore = "needs chromium and chromium-driver"]
fn a_note_outlasts_a_reload_and_back_but_not_its_panel() {
    let (desk, server) = serve("");
    let page = Browser::open(&server.address);
    let value = |id: &str| page.value(&format!("$('#{id}').value"));
    page.see("#power-state", "Panel off");
    page.click("#plan option:last-child");
    page.click("#operator");
    page.type_into("operator", "Zoë");
    page.click("#serial");
    page.type_into("serial", &format!("S1{ENTER}"));
    page.see("#running-count", "1 of 6");
    page.press(&format!("{RIGHT}cn"));
    page.type_into("note", &format!("streak{ENTER}"));
    page.go_to(&server.address);
    page.see("#running-count", "1 of 6");
    assert_eq!([value("note"), value("operator")], ["streak", "Zoë"]);
    page.press("c");
    page.see("#cursor-place", "x 684, y 384");

    page.press("f");
    page.see("#running-count", "2 of 6");
    page.press(&format!("{BACKSPACE}"));
    page.until("$('#note').value === 'streak'");
    page.press(&format!("{ESCAPE}"));
    page.see("#toast", "“streak”");
    page.see("#power-state", "Panel off");

    page.scan("S2");
    page.see("#running-serial", "S2");
    pass(&page, 1..=6);
    page.see("#review", "still on");
    page.press(&format!("{BACKSPACE}"));
    page.see("#running-pattern", "grey-ramp");
    page.press("f");
    page.see("#outcome", "Failed on grey-ramp");
    let record = desk.last_record();
    assert_eq!(
        [&record["checks"][0]["note"], &record["operator"]],
        ["", "Zoë"]
    );
}

#[test]
#[ignore = "needs chromium and chromium-driver"]
fn a_mapping_or_a_swap_left_from_earlier_shows_until_it_is_undone() {
    let (desk, server) = serve("");
    server.act(json!({"do": "set", "to": {"mapping": "jeida-24"}}));
    server.act(json!({"do": "set", "to": {"swap": true}}));
    server.begin();
    let page = Browser::open(&server.address);
    page.see(
        "#departure",
        "jeida-24, not the jig's own vesa-24, and the links are swapped",
    );
    page.click("#power-off");
    page.see("#restore", "Restore");
    page.click("#restore");
    page.until("$('#departure').hidden");
    let settings = desk.jig.state().settings;
    assert_eq!((settings.mapping, settings.swap), (0, false));
}
