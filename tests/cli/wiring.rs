//! `lvds-jig wiring`, as a user runs it.

use crate::support::Folder;
use serde_json::{Value, json};
use std::fs;

const MINIMAL: &str = include_str!("../fixtures/panel-format-1-minimal.toml");

impl Folder {
    pub fn wiring(&self, args: &str) -> Value {
        self.json(&format!("wiring --json {args}"))
    }

    /// Every text of a drawing, which must be well-formed XML.
    fn drawn_texts(&self, folder: &str) -> Vec<String> {
        let svg = fs::read_to_string(self.path().join(folder).join("wiring.svg")).unwrap();
        let document = roxmltree::Document::parse(&svg).unwrap();
        let texts = document.descendants().filter(|n| n.has_tag_name("text"));
        texts.filter_map(|n| n.text().map(String::from)).collect()
    }
}

fn wire<'a>(wiring: &'a Value, signal: &str) -> &'a Value {
    let mut wires = wiring["wires"].as_array().unwrap().iter();
    let found = wires.find(|wire| wire["signal"] == signal);
    found.unwrap_or(&Value::Null)
}

#[test]
fn the_supply_comes_first_in_text_and_drawing() {
    let bench = Folder::with_file("minimal.toml", MINIMAL);
    for (panel, folder, volts) in [
        ("V260B1-L07", "out/V260B1-L07", "5 V"),
        ("V260B3-P06", "out/V260B3-P06", "12 V"),
        ("minimal.toml", "out/Example", "UNKNOWN"),
    ] {
        let headline = format!("PANEL SUPPLY: {volts}");
        let text = bench.stdout(&format!("wiring --panel {panel}"));
        assert_eq!(text.lines().next(), Some(headline.as_str()));
        assert_eq!(bench.drawn_texts(folder)[0], headline);
        assert!(text.contains("DOES NOT CLOSE"));
    }
}

#[test]
fn wires_join_the_boards_pins_to_the_data_sheets() {
    let bench = Folder::new();
    for (args, signal, board_pin, panel_pin) in [
        ("", "odd_lane0_n", "A5", json!(1)),
        ("", "even_clock_p", "A43", json!(21)),
        ("", "blon", "A28", Value::Null),
        ("--board cu-v2", "even_lane3_p", "A53", json!(23)),
        ("--panel V260H1-PE1", "sellvds", "A21", json!(45)),
        ("--panel V260B1-L07", "odd_clock_n", "A14", json!(14)),
    ] {
        let wiring = bench.wiring(args);
        assert_eq!(wire(&wiring, signal)["board_pin"], board_pin);
        assert_eq!(wire(&wiring, signal)["panel_pin"], panel_pin);
    }
    let single = bench.wiring("--panel V260B1-L07");
    assert!(wire(&single, "even_lane0_n").is_null());
    assert_eq!(wire(&single, "dimming")["inverter_pin"], 14);
    assert_eq!(single["inverter_connector"]["open_pins"], json!([13]));
    let supply_pins = &single["panel_connector"]["supply_pins"];
    assert_eq!(*supply_pins, json!([26, 27, 28, 29, 30]));
}

#[test]
fn text_and_drawing_show_every_wire_and_resistor_of_the_json() {
    let bench = Folder::new();
    for panel in bench.data_sheet_panels() {
        let args = format!("--panel {panel} --board cu-v2 --out o");
        let (wiring, text) = (bench.wiring(&args), bench.stdout(&format!("wiring {args}")));
        let drawn = bench.drawn_texts("o");
        for wire in wiring["wires"].as_array().unwrap() {
            let [signal, pin] = ["signal", "board_pin"].map(|key| wire[key].as_str().unwrap());
            let row = text.lines().find(|row| row.starts_with(signal)).unwrap();
            assert_eq!(row.split_whitespace().nth(1), Some(pin));
            let at = drawn.iter().position(|text| text == pin).unwrap();
            if wire["through"] == "network" {
                let panel_pin = wire["panel_pin"].to_string();
                assert!(row.ends_with(&format!("panel pin {panel_pin}")));
                assert_eq!(drawn[at + 1..at + 3], [signal, &panel_pin]);
            }
        }
        for key in ["series_ohms", "across_ohms", "to_ground_ohms"] {
            let ohms = &wiring["network"][key];
            assert!(text.contains(&format!("{ohms} ohm")));
            assert!(drawn.contains(&format!("{ohms} \u{3a9}")));
        }
    }
}

#[test]
fn the_transmitters_text_and_drawing_show_every_wire_of_the_json() {
    let bench = Folder::new();
    for panel in ["G260J1-L05", "V260B1-L07"] {
        let args = format!("--panel {panel} --output transmitter --out o");
        let (wiring, text) = (bench.wiring(&args), bench.stdout(&format!("wiring {args}")));
        assert_eq!(wiring["timing"]["closes"], true);
        let drawn = bench.drawn_texts("o");
        let wires = wiring["wires"].as_array().unwrap().iter();
        let at_chips = Vec::from_iter(wires.filter(|wire| wire["chips"].is_array()));
        assert!(at_chips.len() >= 39);
        for wire in at_chips {
            let word = |key: &str| wire[key].as_str().unwrap().to_owned();
            let row = text.lines().find(|row| row.starts_with(&word("signal")));
            let cells = Vec::from_iter(row.unwrap().split_whitespace());
            let pin = wire["chip_pin"].to_string();
            assert!(cells.windows(2).any(|cells| cells == ["pin", &pin]));
            let far_end = if wire["to"] == "chip" {
                assert_eq!(cells[1..3], [word("board_pin"), word("ball")]);
                format!("board {} (ball {})", cells[1], cells[2])
            } else {
                assert_eq!(cells[cells.len() - 1], wire["panel_pin"].to_string());
                format!("panel pin {}", wire["panel_pin"])
            };
            let label = [pin, word("chip_pin_name"), far_end];
            assert!(drawn.windows(3).any(|texts| texts == label), "{label:?}");
        }
    }
}

#[test]
fn the_adapters_drawing_shows_every_lead_of_the_json() {
    let bench = Folder::new();
    let wiring = bench.wiring("--board cu-v2 --output transmitter --out o");
    let drawn = bench.drawn_texts("o");
    let leads = wiring["adapter"]["cables"].as_array().unwrap().iter();
    let singles = Vec::from_iter(leads.filter(|lead| lead["pins"].get(1).is_none()));
    assert_eq!(singles.len(), 23);
    for lead in singles {
        let [signal, to] = ["signal", "to"].map(|key| lead[key].as_str().unwrap());
        let far_end = format!("{to} pin {}", lead["to_pins"][0]);
        let label = [&lead["pins"][0].to_string(), signal, &far_end];
        assert!(drawn.windows(3).any(|texts| texts == label), "{label:?}");
    }
}

#[test]
fn a_plug_gives_pins_to_a_panel_without_them_and_changes_no_gateware() {
    let bench = Folder::with_file("minimal.toml", MINIMAL);
    let wiring = bench.wiring("--panel minimal.toml --plug laptop-40-led");
    assert_eq!(wire(&wiring, "odd_clock_p")["panel_pin"], 18);
    assert_eq!(wire(&wiring, "blon")["panel_pin"], 36);
    assert!(wiring["supply"]["volts"].is_null());
    assert!(wiring["warnings"].to_string().contains("even_lane0_n"));
    // The bitstream for this file watches ERR, which the plug lacks.
    assert_eq!(wire(&wiring, "inverter_err")["to"], "ground");
}

#[test]
fn an_unknown_supply_or_pinout_is_never_guessed() {
    let bench = Folder::with_file("minimal.toml", MINIMAL);
    let wiring = bench.wiring("--panel minimal.toml");
    assert!(wiring["supply"]["volts"].is_null() && wiring["panel_connector"].is_null());
    assert!(wiring["parts"]["panel_switch"]["rated_volts"].is_null());
    assert!(!wiring["wires"].to_string().contains("panel_pin"));
    let stderr = bench.run("wiring --json --panel minimal.toml").stderr;
    assert!(String::from_utf8_lossy(&stderr).contains("pin-out is unknown"));
}

#[test]
fn a_users_text_stays_text_in_the_drawing() {
    let (name, part) = ("</text><b>&amp;", "<![CDATA[ \"x\"");
    let file = MINIMAL.replace("\"Example\"", &format!("\"{name}\\uffff\""));
    let bench = Folder::with_file("p.toml", format!("{file}\n[connector]\npart = '{part}'"));
    bench.stdout("wiring --panel p.toml --out o");
    let drawn = bench.drawn_texts("o");
    assert!(drawn.iter().any(|text| text.starts_with(name)));
    assert!(drawn.iter().any(|text| text == part));
}

#[test]
fn a_pin_file_moves_wires() {
    let pcf = include_str!("../../constraints/cu.pcf")
        .replace("set_io odd_lane4", "#")
        .replace("blon            C5", "blon M1")
        .replace("button_n        P8", "button_n L1");
    let wiring = Folder::with_file("my.pcf", &pcf).wiring("--pins my.pcf");
    assert_eq!(wire(&wiring, "blon")["board_pin"], "A2");
    assert_eq!(wire(&wiring, "button_n")["board_pin"], "A3");
}

#[test]
fn bad_input_exits_2_with_its_cause_and_draws_nothing() {
    let pcf = include_str!("../../constraints/cu.pcf");
    let too_high = format!("{MINIMAL}\n[input]\ncommon_mode_volts = {{ min = 2, max = 2.4 }}");
    for (args, file, expected) in [
        ("--panel f", too_high, "use an LVDS driver chip"),
        ("--pins f", pcf.replace(" C5 ", " Z9 "), "unknown ball"),
        ("--pins f", pcf.replace(" C5 ", " D5 "), "used twice"),
        ("--pins f", pcf.replace("set_io blon", "#"), "missing"),
        ("--plug laptop", String::new(), "laptop-30"),
        ("--plug laptop-30", String::new(), "leave out --plug"),
        (
            "--panel f --plug laptop-40-led",
            format!("{MINIMAL}\n[backlight]\nkind = 'lamps'"),
            "another --plug",
        ),
        (
            "--output transmitter --pins f",
            pcf.into(),
            "--output direct",
        ),
        ("--out f", String::new(), "choose another --out"),
    ] {
        let bench = Folder::with_file("f", &file);
        let output = bench.run(&format!("wiring {args}"));
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(2), "{stderr}");
        assert!(stderr.contains(expected), "{stderr}");
        assert!(output.stdout.is_empty() && !bench.path().join("out").exists());
    }
}

#[test]
fn the_manuals_drawing_is_the_commands() {
    let bench = Folder::new();
    bench.stdout("wiring --out o");
    assert!(
        fs::read_to_string(bench.path().join("o/wiring.svg")).unwrap()
            == include_str!("../../docs/images/wiring.svg"),
        "run `cargo run -- wiring --out docs/images`"
    );
}
