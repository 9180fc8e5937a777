//! The jig's state as a table for people.

use crate::protocol::{Power, Status, output_name, pattern_name};
use crate::text::{counted, table};
use strum::{Display, EnumIter};

#[derive(Clone, Copy, PartialEq, Display, EnumIter)]
#[strum(serialize_all = "lowercase")]
pub enum Row {
    Panel,
    Board,
    Output,
    Mode,
    Power,
    Lock,
    Fault,
    Supply,
    Frames,
    Pattern,
    Colour,
    Flip,
    Brightness,
    Mapping,
    Swap,
    Window,
    Cursor,
    Tile,
}

pub fn text(rows: impl IntoIterator<Item = Row>, status: &Status) -> String {
    let cells = |row: Row| Some([row.to_string(), value(row, status)?]);
    table(&Vec::from_iter(rows.into_iter().filter_map(cells)))
}

/// `None` for what a jig of protocol version 1 lacks.
fn value(row: Row, status: &Status) -> Option<String> {
    let built = &status.built_for;
    let spaced = |levels: &[u8]| Vec::from_iter(levels.iter().map(u8::to_string)).join(" ");
    let hex = |[red, green, blue]: [u8; 3]| format!("{red:02x}{green:02x}{blue:02x}");
    Some(match row {
        Row::Panel => {
            let (width, height) = (built.width, built.height);
            let links = counted(built.links.into(), "link");
            format!(
                "{}: {width}x{height}, {links}, {}",
                built.panel, built.mapping
            )
        }
        Row::Board => built.board.clone(),
        Row::Output => output_name(built.output),
        Row::Mode => format!(
            "{:.3} MHz, {} clocks a line, {} lines a frame, {:.2} Hz",
            f64::from(built.link_clock_hz) / 1e6,
            built.line_total_clocks,
            built.frame_total_lines,
            built.refresh_hz()
        ),
        Row::Power if status.power == Power::Off && status.power_requested => {
            "off, waiting to go up".into()
        }
        Row::Power => status.power.to_string(),
        Row::Lock => if status.locked { "yes" } else { "no" }.into(),
        Row::Fault if !status.fault => "none".into(),
        Row::Fault => {
            let faults = [
                status.clock_fault.then_some("clock"),
                status.inverter_fault.then_some("inverter"),
                status.supply_fault.then_some("supply"),
                status.table_fault.then_some("table"),
            ];
            Vec::from_iter(faults.into_iter().flatten()).join(" and ")
        }
        Row::Supply => match status.supply.zip(built.supply) {
            Some((sensed, wanted)) if sensed == wanted => format!("{sensed}, the panel's band"),
            Some((sensed, wanted)) => format!("WRONG: {sensed}; the panel takes {wanted}"),
            None => "not guarded".into(),
        },
        Row::Frames => status.frames.to_string(),
        Row::Pattern => pattern_name(status.pattern),
        Row::Colour => spaced(&status.colour),
        Row::Flip => spaced(&status.flip),
        Row::Brightness => {
            let (percent, least) = (status.brightness_percent, built.least_duty_percent);
            format!("{percent} % (least {least} %)")
        }
        Row::Mapping => status.mapping.to_string(),
        Row::Swap => if status.swap { "on" } else { "off" }.into(),
        Row::Window => {
            let at = status.window?;
            let (ink, paper) = (hex(at.ink), hex(at.paper));
            format!(
                "{}x{} at {}, {}; {ink} on {paper}",
                at.width, at.height, at.x, at.y
            )
        }
        Row::Cursor if status.protocol == 1 => return None,
        Row::Cursor => status
            .cursor
            .map_or("off".into(), |[x, y]| format!("{x}, {y}")),
        Row::Tile => status
            .tile_size
            .map(|[width, height]| format!("{width}x{height}"))?,
    })
}
