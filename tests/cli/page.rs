//! The bench page in Chromium.

mod entries;
mod records;

use crate::bench::{Server, serve};
use crate::http::wait_until;
use crate::stand_in_jig::{OFF, ON};
use crate::support::{Folder, expect};
use crate::webdriver::{BACKSPACE, Browser, DOWN, ENTER, ESCAPE, RIGHT};
use serde_json::{Value, json};
use std::ops::RangeInclusive;

const MARKUP: &str = "<i>A&B</i> \"7\"?#%";

fn wait_for_pixel(page: &Browser, x: u32, y: u32, colour: &str) {
    page.until(&format!(
        "((pen) => (pen.drawImage($('#picture'), -{x}, -{y}), pen.getImageData(0, 0, 1, 1).data))\
         (new OffscreenCanvas(1, 1).getContext('2d')).join() === '{colour},255'"
    ));
}

/// Passes each of those patterns, counted from 1, as soon as it shows.
fn pass(page: &Browser, patterns: RangeInclusive<u32>) {
    for number in patterns {
        page.until(&format!(
            "$('#running-count').textContent.startsWith('{number} of')"
        ));
        page.press("p");
    }
}

#[track_caller]
fn assert_power_off_in_reach(page: &Browser) {
    let is_in_reach = "(({x, y, width}) => document.elementFromPoint(x + width - 5, y + 5))\
        ($('#power-off').getBoundingClientRect()) === $('#power-off')";
    assert_eq!(page.value(is_in_reach), true);
    let fits = "document.documentElement.scrollWidth <= innerWidth";
    assert_eq!(page.value(fits), true);
}

#[test]
#[ignore = "needs chromium and chromium-driver"]
fn a_whole_inspection_runs_from_the_keyboard() {
    let (desk, server) = serve("");
    let page = Browser::open(&server.address);
    page.see("#supply", "5 V");
    page.see("#picture-source", "Preview");
    page.press("i");
    page.type_into("serial", &format!("{MARKUP}{ENTER}"));
    page.see("#running-pattern", "bars");
    assert_eq!(desk.jig.state().power, ON);

    page.press("f");
    page.see("#running-count", "2 of 27");
    page.press(&format!("{BACKSPACE}"));
    pass(&page, 1..=1);
    page.see("#patterns [data-verdict=pass]", "bars");
    page.press("1");
    page.see("#toast", "crosshair on the defect first");
    page.press(&format!("{RIGHT}{RIGHT}{DOWN}"));
    wait_until("the crosshair", || {
        desk.jig.state().settings.cursor == [685, 385]
    });
    page.press("2");
    page.see("#defects", "dark-dot");
    page.press("u");
    page.until("$('#defects li') === null");
    page.press("n");
    page.type_into("note", &format!("{MARKUP}{ESCAPE}"));
    page.press("1");
    page.see("#defects", &format!("(685, 385) on black: {MARKUP}"));
    assert_eq!(page.value("$('main i')"), Value::Null);

    page.go_to(&server.address);
    page.see("#running-count", "2 of 27");
    page.press("f");
    page.see("#running-pattern", "white");
    assert_eq!(desk.jig.state().settings.cursor, [8191; 2]);
    pass(&page, 3..=27);
    page.see("#review", "still on");
    page.press(&format!("{ENTER}"));
    page.see("#outcome", "Failed on black. 1 defect marked.");
    assert_eq!(desk.jig.state().power, OFF);
    let record = desk.last_record();
    assert_eq!([&record["serial"], &record["result"]], [MARKUP, "fail"]);
    assert_eq!(record["checks"].as_array().unwrap().len(), 27);
    assert_eq!(
        record["defects"],
        json!([{"kind": "bright-dot", "x": 685, "y": 385, "pattern": "black", "note": MARKUP}])
    );

    page.click("nav a[href='#wiring']");
    page.until("$('#drawing').checkVisibility() && $('#drawing').naturalWidth > 0");
    page.click("nav a[href='#records']");
    page.see("#records-rows a", MARKUP);
    assert_eq!(page.errors(), json!([]));
    page.go_to(page.value("$('#records-rows a').href").as_str().unwrap());
    page.see("h1", MARKUP);
    page.see("svg .defect", "1");
}

#[test]
#[ignore = "needs chromium and chromium-driver"]
fn power_off_is_in_reach_at_every_width_and_a_loss_shows() {
    let (desk, server) = serve("--timeout-ms 400");
    let page = Browser::open(&server.address);
    for (width, height) in [(1366, 768), (1024, 768), (768, 1024), (400, 700)] {
        page.resize(width, height);
        page.click("#power-on");
        page.see("#power-state", "Panel on");
        page.value("scrollTo(0, 1e5)");
        assert_power_off_in_reach(&page);
        match width {
            1366 => page.press(&format!("i{ESCAPE}")),
            _ => page.click("#power-off"),
        }
        page.see("#power-state", "Panel off");
        assert_eq!(desk.jig.state().power, OFF);
    }
    desk.jig.state().has_inverter_fault = true;
    page.see("#alarm", "inverter");
    page.click("#clear-fault");
    page.until("$('#alarm').hidden");
    desk.jig.state().is_silent = true;
    page.see("#power-state", "Jig lost");
    page.see("#alarm", "MAY STILL BE ON");
    drop(server);
    page.see("#power-state", "Server lost");
}

#[test]
#[ignore = "needs chromium and chromium-driver"]
fn a_supply_that_the_jig_cannot_confirm_does_not_show_as_certain() {
    let (_desk, server) = serve("");
    let page = Browser::open(&server.address);
    for (certainty, words) in [("undefined", "5 V supply"), ("false", "unconfirmed: 5 V?")] {
        let source = format!(
            "{{ const read = Response.prototype.json; Response.prototype.json = async function () {{ \
             return {{ ...await read.call(this), is_supply_certain: {certainty} }}; }}; }}"
        );
        page.devtools(
            "Page.addScriptToEvaluateOnNewDocument",
            json!({ "source": source }),
        );
        page.go_to(&server.address);
        page.see("#supply", words);
    }
}

#[test]
#[ignore = "needs chromium, chromium-driver and verilator"]
fn the_demonstration_shows_what_the_virtual_panel_decodes() {
    let folder = Folder::new();
    let server = Server::start(folder.command("bench --virtual"));
    let page = Browser::open(&server.address);
    page.see("#picture-source", "Decoded");
    wait_for_pixel(&page, 30, 9, "255,255,0");
    page.click("#patterns [value=coords]");
    wait_for_pixel(&page, 50, 9, "50,9,7");

    page.click("#plan option:last-child");
    page.click("#serial");
    page.type_into("serial", &format!("V1{ENTER}"));
    page.see("#running-pattern", "black");
    page.press(&format!("{RIGHT}4"));
    wait_for_pixel(&page, 81, 9, "255,255,255");
    wait_for_pixel(&page, 80, 9, "0,0,0");
    page.see("#defects", "column");
    pass(&page, 1..=6);
    page.see("#outcome", "Pass");
    assert_eq!(page.errors(), json!([]));
    expect(server.stop("INT"), 0, "");
    let record: Value = serde_json::from_str(&folder.read("inspections.jsonl")).unwrap();
    assert_eq!(record["jig"]["virtual"], true);
    assert_eq!(record["defects"][0]["x"], 81);
}
