//! The panel file, format 1: its keys, their ranges and their defaults.

use super::reader::{Allowed, Section, parse_toml};
use super::*;
use std::ops::RangeInclusive;

const FORMAT: u32 = 1;
/// The gateware's counters are sized for these.
pub const MOST_PIXELS: u32 = 4096;
pub const MOST_TOTAL: u32 = 8191;
const PIXELS: RangeInclusive<u32> = 1..=MOST_PIXELS;
const DELAY_MS: RangeInclusive<f64> = 0.0..=16_000.0;

const LEVELS: [(&str, bool); 2] = [("high", true), ("low", false)];
const FAMILIES: [(&str, bool); 2] = [("vesa", true), ("jeida", false)];

const TOP_KEYS: &[&str] = &[
    "format",
    "name",
    "maker",
    "compatible",
    "diagonal_inches",
    "width",
    "height",
    "links",
    "mapping",
    "mappings",
    "sync",
    "source",
    "timing",
    "power",
    "supply",
    "input",
    "sellvds",
    "connector",
    "backlight",
    "optical",
];

const BACKLIGHT_KEYS: &[&str] = &[
    "kind",
    "supply_volts",
    "supply_amps",
    "inrush_amps",
    "rise_ms",
    "lamp_khz",
    "dimming",
    "pwm_hz",
    "polarity",
    "least_duty_percent",
    "start_duty_percent",
    "watch_err",
    "supply_to_pwm_ms",
    "pwm_to_blon_ms",
    "connector",
];

pub fn parse(text: &str) -> Result<Panel> {
    let document = parse_toml(text)?;
    let root = Section::root(text, document.as_table(), TOP_KEYS);
    // Before the keys, because a later format has keys that this release does not know.
    let format = root.whole("format", 0..=u32::MAX)?;
    if let Some(other) = format.filter(|format| *format != FORMAT) {
        let remedy = format!("this release reads format {FORMAT}, so update lvds-jig");
        return Err(root.error("format", format!("is {other}; {remedy}")));
    }
    root.allow_only(TOP_KEYS)?;
    root.require("format", "1", format)?;

    let name = root.require("name", "\"My panel\"", root.text("name")?)?;
    let width = root.require("width", "1920", root.whole("width", PIXELS)?)?;
    let height = root.require("height", "1200", root.whole("height", PIXELS)?)?;
    let links = root.require("links", "1", root.whole("links", 1..=2)?)?;
    if width % links != 0 {
        return Err(root.error("width", format!("is {width}; two links need an even width")));
    }
    let (mapping, mappings) = mappings(&root)?;
    let (timing, syncs) = timing(&root, width, height, links)?;
    let mut power = power(&root)?;
    let light = root.section("backlight", BACKLIGHT_KEYS)?;
    let [connector, light_connector] = connector::read(&root, &light, links)?;
    let plug = connector.as_ref().and_then(|connector| connector.plug);
    let has_led_plug = plug.is_some_and(Plug::has_led_pins);
    Ok(Panel {
        checksums: Default::default(),
        name,
        maker: root.text("maker")?,
        compatible: root.texts("compatible")?.unwrap_or_default(),
        diagonal_inches: most(&root, "diagonal_inches", 0.1..=200.0)?,
        width,
        height,
        links,
        mapping,
        mappings,
        timing,
        syncs,
        source: source(&root)?,
        supply: supply(&root)?,
        input: input(&root)?,
        sellvds: sellvds(&root)?,
        connector,
        backlight: backlight(&light, &mut power, light_connector, has_led_plug)?,
        power,
        optical: optical::read(&root)?,
    })
}

fn mappings(root: &Section) -> Result<(Mapping, Option<Vec<Mapping>>)> {
    let names = Vec::from_iter(
        Mapping::ALL
            .iter()
            .map(|mapping| (mapping.name(), *mapping)),
    );
    let mapping = root.require("mapping", "\"vesa-24\"", root.choice("mapping", &names)?)?;
    let mappings = root.choices("mappings", &names)?;
    if mappings.as_ref().is_some_and(|all| !all.contains(&mapping)) {
        return Err(root.error("mappings", format!("must include the `mapping`, {mapping}")));
    }
    Ok((mapping, mappings))
}

fn source(root: &Section) -> Result<Source> {
    let table = root.section("source", &["data_sheet", "version", "assumed"])?;
    Ok(Source {
        data_sheet: table.text("data_sheet")?,
        version: table.text("version")?,
        assumed: table.texts("assumed")?.unwrap_or_default(),
    })
}

fn timing(
    root: &Section,
    width: u32,
    height: u32,
    links: u32,
) -> Result<(TimingLimits, Option<Syncs>)> {
    let rates = [
        "link_clock_mhz",
        "line_total_clocks",
        "frame_total_lines",
        "refresh_hz",
    ];
    let table = root.section("timing", &[&rates[..], &HSYNC_KEYS, &VSYNC_KEYS].concat())?;
    if !table.is_present() {
        let keys = "link_clock_mhz, line_total_clocks and frame_total_lines";
        return Err(root.error(
            "timing",
            format!("is missing; add a [timing] table with {keys}"),
        ));
    }
    let required = |key, example, allowed| table.require(key, example, table.figure(key, allowed)?);
    let active = width / links;
    let line = Allowed::whole(active + 1..=MOST_TOTAL).because(&format!(
        "a line has {active} visible clocks on each link, and some blanking"
    ));
    let frame = Allowed::whole(height + 1..=MOST_TOTAL).because(&format!(
        "a frame has {height} visible lines, and some blanking"
    ));
    let clock = Allowed::from(1.0..=1000.0).because("it is in MHz");
    let limits = TimingLimits {
        link_clock_mhz: required("link_clock_mhz", "65.0", clock)?,
        line_total_clocks: required("line_total_clocks", "1344", line)?,
        frame_total_lines: required("frame_total_lines", "806", frame)?,
        refresh_hz: table.figures("refresh_hz", 0.01..=10_000_000.0)?,
    };

    let line_blank = limits.line_total_clocks.typ as u32 - active;
    let frame_blank = limits.frame_total_lines.typ as u32 - height;
    let syncs = Syncs {
        horizontal: sync_pulse(&table, HSYNC_KEYS, line_blank)?,
        vertical: sync_pulse(&table, VSYNC_KEYS, frame_blank)?,
    };
    let wanted = root.choice("sync", &[("de-only", false), ("de-hs-vs", true)])?;
    Ok((limits, (wanted == Some(true)).then_some(syncs)))
}

fn sync_pulse(table: &Section, [porch, length, level]: [&str; 3], blank: u32) -> Result<SyncPulse> {
    let typical = |key, allowed: Allowed| -> Result<Option<u32>> {
        Ok(table.figure(key, allowed)?.map(|figure| figure.typ as u32))
    };
    let quarter = blank / 4;
    Ok(SyncPulse {
        front_porch: typical(porch, Allowed::whole(0..=MOST_TOTAL))?.unwrap_or(quarter),
        length: typical(length, Allowed::whole(1..=MOST_TOTAL))?.unwrap_or(quarter.max(1)),
        active_high: table.choice(level, &LEVELS)?.unwrap_or(true),
    })
}

fn power(root: &Section) -> Result<PowerDelays> {
    let keys = Vec::from_iter(Wait::UNDER_POWER.iter().map(|wait| wait.key()));
    let table = root.section("power", &keys)?;
    let mut power = PowerDelays::default();
    for &wait in Wait::UNDER_POWER {
        read_wait(&table, wait, &mut power)?;
    }
    Ok(power)
}

fn read_wait(table: &Section, wait: Wait, power: &mut PowerDelays) -> Result<()> {
    let key = wait.key();
    let Some(mut ms) = table.figure(key, DELAY_MS)? else {
        return Ok(());
    };
    // A panel may stay off for as long as its user likes.
    if wait == Wait::Off || !table.gives(key, "max") {
        ms.max = f64::INFINITY;
    } else if !table.gives(key, "min") && !table.gives(key, "typ") {
        ms.min = 0.0;
        // These two are deadlines. The others protect by their length, so they stay long.
        if matches!(wait, Wait::SupplyToVideo | Wait::VideoToSupplyOff) {
            ms.typ = ms.max / 2.0;
        }
    }
    power.state(wait, ms);
    Ok(())
}

/// For a rating or a demand, of which only the worst case counts.
fn most(table: &Section, key: &str, range: RangeInclusive<f64>) -> Result<Option<f64>> {
    Ok(table.figure(key, range)?.map(|figure| figure.max))
}

fn supply(root: &Section) -> Result<Supply> {
    let keys = [
        "volts",
        "absolute_max_volts",
        "current_amps",
        "inrush_amps",
        "rise_ms",
    ];
    let table = root.section("supply", &keys)?;
    let volts = table.figure("volts", 1.0..=30.0)?;
    let least_rating = volts.map_or(1.0, |volts| volts.max);
    Ok(Supply {
        volts,
        absolute_max_volts: most(&table, "absolute_max_volts", least_rating..=60.0)?,
        current_amps: most(&table, "current_amps", 0.001..=20.0)?,
        inrush_amps: most(&table, "inrush_amps", 0.001..=50.0)?,
        rise_ms: table.figure("rise_ms", 0.0..=1000.0)?,
    })
}

fn input(root: &Section) -> Result<InputLevels> {
    let keys = [
        "differential_mv",
        "common_mode_volts",
        "setup_ps",
        "hold_ps",
        "jitter_ps",
    ];
    let table = root.section("input", &keys)?;
    Ok(InputLevels {
        differential_mv: table.figure("differential_mv", 10.0..=1200.0)?,
        common_mode_volts: table.figure("common_mode_volts", 0.0..=3.0)?,
        setup_ps: most(&table, "setup_ps", 0.0..=10_000.0)?,
        hold_ps: most(&table, "hold_ps", 0.0..=10_000.0)?,
        jitter_ps: most(&table, "jitter_ps", 0.0..=10_000.0)?,
    })
}

fn sellvds(root: &Section) -> Result<Option<Sellvds>> {
    let table = root.section("sellvds", &["high", "open"])?;
    if !table.is_present() {
        return Ok(None);
    }
    Ok(Some(Sellvds {
        high_is_vesa: table.require("high", "\"vesa\"", table.choice("high", &FAMILIES)?)?,
        open_is_vesa: table.choice("open", &FAMILIES)?,
    }))
}

fn backlight(
    table: &Section,
    power: &mut PowerDelays,
    connector: Option<Connector>,
    has_led_plug: bool,
) -> Result<Backlight> {
    let kinds = [
        ("inverter", BacklightKind::Inverter),
        ("led", BacklightKind::Led),
        ("lamps", BacklightKind::Lamps),
        ("none", BacklightKind::None),
    ];
    let kind = match (table.choice("kind", &kinds)?, has_led_plug) {
        (None, false) => BacklightKind::Unknown,
        (Some(kind), false) => kind,
        (None | Some(BacklightKind::Led), true) => BacklightKind::Led,
        (Some(_), true) => {
            let complaint = "must be \"led\", because the `pinout` has an LED backlight's pins";
            return Err(table.error("kind", complaint));
        }
    };
    let analog_dimming =
        table.choice("dimming", &[("pwm", false), ("analog", true)])? == Some(true);
    let default_pwm_hz = Figure::lone(if analog_dimming { 100_000.0 } else { 200.0 });
    let least_duty = table.whole("least_duty_percent", 0..=100)?.unwrap_or(20);
    let start_duty = table.whole("start_duty_percent", least_duty..=100)?;
    let may_have_err = matches!(kind, BacklightKind::Inverter | BacklightKind::Unknown);
    let backlight = Backlight {
        kind,
        supply_volts: table
            .figure("supply_volts", 1.0..=60.0)?
            .map(|volts| volts.typ),
        supply_amps: most(table, "supply_amps", 0.001..=20.0)?,
        inrush_amps: most(table, "inrush_amps", 0.001..=50.0)?,
        rise_ms: table.figure("rise_ms", 0.0..=1000.0)?,
        lamp_khz: table.figure("lamp_khz", 10.0..=500.0)?,
        analog_dimming,
        pwm_hz: table
            .figure("pwm_hz", 20.0..=1_000_000.0)?
            .unwrap_or(default_pwm_hz),
        pwm_active_high: table.choice("polarity", &LEVELS)?.unwrap_or(true),
        least_duty_percent: least_duty as u8,
        start_duty_percent: start_duty.unwrap_or(least_duty.max(80)) as u8,
        watch_err: table.flag("watch_err")?.unwrap_or(may_have_err),
        connector,
    };
    // 10 ms at the default, and in proportion for a file with a quicker sequence.
    let default_ms = Figure::at_least(power[Wait::VideoToBacklight].typ / 50.0);
    for wait in [Wait::SupplyToPwm, Wait::PwmToBlon] {
        power[wait] = default_ms;
        read_wait(table, wait, power)?;
    }
    Ok(backlight)
}
