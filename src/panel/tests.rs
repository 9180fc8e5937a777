use super::*;

const MINIMAL: &str = include_str!("../../tests/fixtures/panel-format-1-minimal.toml");
const EVERY_KEY: &str = include_str!("../../tests/fixtures/panel-format-1-every-key.toml");

#[test]
fn data_sheet_panels_are_complete_and_use_each_connector_pin() {
    assert!(DATA_SHEET_PANELS.len() >= 5);
    for (name, _) in DATA_SHEET_PANELS {
        let panel = Panel::load(name.to_lowercase()).unwrap();
        assert_eq!(panel.name, *name);
        assert!(
            panel.source.data_sheet.is_some() && panel.source.version.is_some(),
            "{name}"
        );
        assert!(
            panel.supply.volts.is_some() && panel.mappings.is_some(),
            "{name}"
        );
        let lvds = panel.connector.as_ref().unwrap();
        assert_eq!(
            lvds.signals.len(),
            10 * panel.links as usize + usize::from(panel.sellvds.is_some())
        );
        for connector in [Some(lvds), panel.backlight.connector.as_ref()]
            .into_iter()
            .flatten()
        {
            let mut pins: Vec<u32> = connector.signals.iter().map(|(_, pin)| *pin).collect();
            pins.extend(
                [&connector.supply, &connector.ground, &connector.open]
                    .into_iter()
                    .flatten(),
            );
            pins.sort();
            assert!(
                pins.iter().copied().eq(1..=pins.len() as u32),
                "{name}: {pins:?}"
            );
        }
    }
}

#[test]
fn a_wait_shorter_than_its_supplys_rise_is_named() {
    let hasty = |tables: &str| {
        let panel = Panel::parse(&format!("{MINIMAL}\n{tables}")).unwrap();
        Vec::from_iter(panel.hasty_waits(Default::default())).join("\n")
    };
    assert_eq!(hasty(""), "");
    assert_eq!(hasty("[power]\nsupply_to_video_ms = 10"), "");
    assert_eq!(
        hasty("[power]\nsupply_to_video_ms = 2\n[supply]\nrise_ms = 1"),
        ""
    );
    assert!(hasty("[power]\nsupply_to_video_ms = 0").contains("can take 10 ms"));
    assert!(hasty("[supply]\nrise_ms = { min = 1, max = 30 }").contains("supply_to_video_ms = 25"));
    assert!(hasty("[backlight]\nrise_ms = 40").contains("supply_to_pwm_ms = 10"));
}

#[test]
fn the_look_alike_panels_keep_their_different_supplies() {
    let volts = |name| Panel::load(name).unwrap().supply.volts.unwrap().typ;
    assert_eq!((volts("V260B1-L07"), volts("V260B3-P06")), (5.0, 12.0));
}

#[test]
fn format_1_minimal_gets_safe_defaults() {
    let panel = Panel::parse(MINIMAL).unwrap();
    assert_eq!(
        (panel.width, panel.height, panel.links, panel.syncs),
        (1920, 1200, 2, None)
    );
    assert_eq!(panel.timing.frame_total_lines, Figure::lone(1235.0));
    assert_eq!(panel.power[Wait::Off].min, 1000.0);
    assert_eq!(panel.power[Wait::VideoToBacklight].min, 500.0);
    assert_eq!((panel.supply.volts, panel.connector), (None, None));
}

#[test]
fn format_1_reads_every_key() {
    let whole = Panel::parse(EVERY_KEY).unwrap();
    let pulse = SyncPulse {
        front_porch: 24,
        length: 136,
        active_high: false,
    };
    assert_eq!(whole.syncs.unwrap().horizontal, pulse);
    assert_eq!(whole.timing.typical_refresh_hz(), 60.0);
    assert_eq!(
        whole.supply.rise_ms,
        Some(Figure {
            min: 0.5,
            typ: 5.25,
            max: 10.0
        })
    );
    assert_eq!(
        whole.backlight.connector.as_ref().unwrap().signals[0],
        (crate::signal::Signal::InverterErr, 5)
    );
    for line in EVERY_KEY.lines().filter(|line| line.contains(" = ")) {
        let without = Panel::parse(&EVERY_KEY.replacen(&format!("\n{line}\n"), "\n", 1));
        assert!(
            without.ok().is_none_or(|panel| panel != whole),
            "`{line}` is not read"
        );
    }
}

#[test]
fn letter_case_and_stray_spaces_change_nothing() {
    let untidy = MINIMAL
        .replace("\"vesa-24\"", "\" VESA-24 \"")
        .replace("de-only", "DE-Only");
    assert_eq!(
        Panel::parse(&untidy).unwrap(),
        Panel::parse(MINIMAL).unwrap()
    );
}

#[test]
fn a_fault_names_its_key_line_and_remedy() {
    let deep = format!("links = {}", "[".repeat(100_000));
    for (from, to, expected) in [
        (
            "links = 2",
            "links = 3",
            "line 5: `links` is 3; it must be a whole number from 1 to 2",
        ),
        (
            "width =",
            "widht =",
            "line 3: `widht` is an unknown key; did you mean `width`?",
        ),
        (
            "width = 1920",
            "width = 1921",
            "two links need an even width",
        ),
        (
            "frame_total_lines",
            "sync = 'de-only'\nframe_total_lines",
            "`sync` belongs at the top",
        ),
        ("name = ", "name = '' # ", "`name` is empty"),
        ("width = 1920", "width = 1.920", "must be a whole number"),
        (
            "height = 1200",
            "",
            "`height` is missing; add `height = 1200`",
        ),
        (
            "min = 1030",
            "min = 900",
            "line 11: `timing.line_total_clocks.min` is 900; it must be a whole number from 961",
        ),
        (
            "min = 50.0",
            "min = 80.0",
            "line 10: `timing.link_clock_mhz` has min 80",
        ),
        ("typ = 77.0", "typ = nan", "is NaN"),
        ("typ = 77.0", "typ = 77,5", "line 10: a number has a comma"),
        ("typ = 77.0", "typ = \"77,5\"", "decimal comma"),
        ("typ = 77.0", "tpy = 77.0", "did you mean `typ`"),
        ("vesa-24", "vesa24", "did you mean `vesa-24`"),
        ("format = 1", "format = 2\nnew = 1", "update lvds-jig"),
        ("Example", "a\\nb", "one line of text"),
        ("\"Example\"", "“Example”", "typographic quotes"),
        ("links = 2", &deep, "nested too deeply"),
        (
            "63 }]",
            "63 }]\n[connector]\nsupply = [1]\nground = [1]",
            "has pin 1, and so has `supply`",
        ),
    ] {
        let error = Panel::parse(&MINIMAL.replace(from, to))
            .unwrap_err()
            .to_string();
        assert!(error.contains(expected), "{expected}: {error}");
    }
}

#[test]
fn an_unknown_name_suggests_near_ones() {
    let error = Panel::load("g260j1").unwrap_err().to_string();
    assert!(error.contains("Did you mean G260J1-L05"), "{error}");
}

#[test]
fn mutated_files_are_refused_with_a_line_or_stay_sound() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..4000 {
        let mut bytes = EVERY_KEY.as_bytes().to_vec();
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(..bytes.len());
            match rng.u8(..3) {
                0 => bytes[at] = rng.u8(..),
                1 => bytes.insert(at, *rng.choice(b"0123456789-.,e[{\"\n").unwrap()),
                _ => drop(bytes.remove(at)),
            }
        }
        match Panel::parse(&text::decode(&bytes)) {
            Ok(panel) => {
                assert!(panel.timing.line_total_clocks.min > f64::from(panel.active_clocks()))
            }
            Err(error) => assert!(error.to_string().starts_with("line "), "{error}"),
        }
    }
}

#[test]
fn a_backslash_from_a_legacy_code_page_is_explained() {
    // One character in Shift JIS, whose second byte is a backslash in ASCII.
    let file = text::decode(b"format = 1\nname = \"\x95\x5c 1\"\n");
    let error = Panel::parse(&file).unwrap_err().to_string();
    assert!(
        error.starts_with("line 2") && error.contains("UTF-8"),
        "{error}"
    );
}
