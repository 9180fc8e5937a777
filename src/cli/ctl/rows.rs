//! The jig's state as a table for people.

use crate::protocol::{Power, Status, output_name, pattern_name};
use crate::text::counted;

pub fn rows(status: &Status) -> Vec<[String; 2]> {
    let built = &status.built_for;
    let (width, height, links) = (built.width, built.height, built.links);
    let ([red, green, blue], [from, to]) = (status.colour, status.flip);
    let mode = format!(
        "{:.3} MHz, {} clocks a line, {} lines a frame, {:.2} Hz",
        f64::from(built.link_clock_hz) / 1e6,
        built.line_total_clocks,
        built.frame_total_lines,
        built.refresh_hz()
    );
    let power = match status.power {
        Power::Off if status.power_requested => "off, waiting to go up".to_owned(),
        state => state.to_string(),
    };
    let faults = [
        ("clock", status.clock_fault),
        ("inverter", status.inverter_fault),
        ("supply", status.supply_fault),
        ("table", status.table_fault),
    ];
    let faults: Vec<&str> = faults
        .into_iter()
        .filter_map(|(name, latched)| latched.then_some(name))
        .collect();
    let fault = if faults.is_empty() {
        "none".to_owned()
    } else {
        faults.join(" and ")
    };
    let supply = match status.supply.zip(built.supply) {
        Some((sensed, wanted)) if sensed == wanted => format!("{sensed}, the panel's band"),
        Some((sensed, wanted)) => format!("WRONG: {sensed}; the panel takes {wanted}"),
        None => "not guarded".to_owned(),
    };
    let (brightness, least) = (status.brightness_percent, built.least_duty_percent);
    [
        (
            "panel",
            format!(
                "{}: {width}x{height}, {}, {}",
                built.panel,
                counted(links.into(), "link"),
                built.mapping
            ),
        ),
        ("board", built.board.clone()),
        ("output", output_name(built.output)),
        ("mode", mode),
        ("power", power),
        ("lock", if status.locked { "yes" } else { "no" }.into()),
        ("fault", fault),
        ("supply", supply),
        ("frames", status.frames.to_string()),
        ("pattern", pattern_name(status.pattern)),
        ("colour", format!("{red} {green} {blue}")),
        ("flip", format!("{from} {to}")),
        ("brightness", format!("{brightness} % (least {least} %)")),
        ("mapping", status.mapping.to_string()),
        ("swap", if status.swap { "on" } else { "off" }.into()),
    ]
    .into_iter()
    .chain(drawing(status).into_iter().flatten())
    .map(|(label, value)| [label.to_owned(), value])
    .collect()
}

fn drawing(status: &Status) -> Option<[(&'static str, String); 3]> {
    let (window, [tile_width, tile_height]) = status.window.zip(status.tile_size)?;
    let hex = |[red, green, blue]: [u8; 3]| format!("{red:02x}{green:02x}{blue:02x}");
    let (ink, paper) = (hex(window.ink), hex(window.paper));
    Some([
        (
            "window",
            format!(
                "{}x{} at {}, {}; {ink} on {paper}",
                window.width, window.height, window.x, window.y
            ),
        ),
        (
            "cursor",
            status
                .cursor
                .map_or("off".into(), |[x, y]| format!("{x}, {y}")),
        ),
        ("tile", format!("{tile_width}x{tile_height}")),
    ])
}
