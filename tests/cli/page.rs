//! The bench page in Chromium.

use crate::bench::serve;
use crate::http::wait_until;
use crate::stand_in_jig::{OFF, ON};
use crate::webdriver::{BACKSPACE, Browser, DOWN, ENTER, ESCAPE, RIGHT};
use serde_json::{Value, json};

const MARKUP: &str = "<i>A&B</i> \"7\"?#%";

#[test]
#[ignore = "needs chromium and chromium-driver"]
fn a_whole_inspection_runs_from_the_keyboard() {
    let (desk, server) = serve("");
    let page = Browser::open(&server.address);
    page.see("#supply", "5 V");
    page.see("#picture-source", "Preview");
    page.press(&format!("i{MARKUP}{ENTER}"));
    page.see("#running-pattern", "bars");
    assert_eq!(desk.jig.state().power, ON);

    page.press(&format!("f{BACKSPACE}p"));
    page.see("#patterns [data-verdict=pass]", "bars");
    page.press("1");
    page.see("#toast", "crosshair on the defect first");
    page.press(&format!("{RIGHT}{RIGHT}{DOWN}"));
    wait_until("the crosshair", || {
        desk.jig.state().settings.cursor == [685, 385]
    });
    page.press(&format!("2un{MARKUP}{ESCAPE}1"));
    page.see("#defects", &format!("(685, 385) on black: {MARKUP}"));
    assert_eq!(page.value("$('main i')"), Value::Null);

    page.go_to(&server.address);
    page.see("#running-count", "2 of 27");
    page.press("f");
    page.see("#running-pattern", "white");
    assert_eq!(desk.jig.state().settings.cursor, [8191; 2]);
    page.press(&"p".repeat(25));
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
        let is_in_reach = "(({x, y, width}) => document.elementFromPoint(x + width - 5, y + 5))\
            ($('#power-off').getBoundingClientRect()) === $('#power-off')";
        assert_eq!(page.value(is_in_reach), true, "{width}");
        let fits = "document.documentElement.scrollWidth <= innerWidth";
        assert_eq!(page.value(fits), true, "{width}");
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
