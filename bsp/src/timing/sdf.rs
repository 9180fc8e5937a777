//! The delays that nextpnr's report leaves out, from its SDF file.

use anyhow::{Context, Result};

const CLOCK_TO_OUTPUT: &str = "(IOPATH CLK O ";

/// The most of a line's last figure, which reads min:typ:max in picoseconds.
fn delay_ps(line: &str) -> Option<f64> {
    line.trim_end()
        .trim_end_matches(')')
        .rsplit(':')
        .next()?
        .parse()
        .ok()
}

/// One search of the whole text, which is megabytes long and read on every warm build.
fn lines_with<'a>(sdf: &'a str, text: &'a str) -> impl Iterator<Item = &'a str> {
    sdf.match_indices(text).filter_map(|(at, _)| {
        let start = sdf[..at].rfind('\n').map_or(0, |end| end + 1);
        sdf[start..].lines().next()
    })
}

/// How much later than its serial edge a link edge reaches a register: through the divider's
/// flip-flop, the route to the global buffer, the buffer, and the global net.
pub fn link_insertion_ns(sdf: &str) -> Result<f64> {
    const INPUT: &str = "link_clock_buffer/USER_SIGNAL_TO_GLOBAL_BUFFER ";
    let line_with = |text| lines_with(sdf, text).next();
    let to_buffer = line_with(INPUT).context("its delays have no link clock buffer")?;
    let steps = [
        line_with(CLOCK_TO_OUTPUT),
        Some(to_buffer),
        line_with("(IOPATH USER_SIGNAL_TO_GLOBAL_BUFFER "),
        line_with("link_clock_buffer/GLOBAL_BUFFER_OUTPUT "),
    ];
    let total_ps: Option<f64> = steps.into_iter().map(|line| delay_ps(line?)).sum();
    Ok(total_ps.context("its delays for the link clock are incomplete")? / 1e3)
}

/// The serializer's one path from a rising edge to a falling one, into the register `load_late`.
/// The report has it only when it is the slowest at a duty of 50 %.
pub fn half_cycle_ns(sdf: &str) -> Option<f64> {
    const END: &str = "load_late.";
    let is_end = |pin: &str| pin.contains(END);
    let (route, end) = lines_with(sdf, END).find_map(|line| {
        let [kind, from, to] = line.split_whitespace().take(3).collect::<Vec<_>>()[..] else {
            return None;
        };
        let is_data = from.ends_with("/O") && !is_end(from) && is_end(to);
        (kind == "(INTERCONNECT" && is_data).then_some((line, to))
    })?;
    let (cell, input) = end.rsplit_once('/')?;
    let (_, checks) = sdf.split_once(&format!("(INSTANCE {cell})"))?;
    let (_, check) = checks.split_once(&format!("(SETUPHOLD (posedge {input})"))?;
    // The edge, then the set-up time, then the hold time.
    let setup = check.split(") (").nth(1)?;
    let launch = lines_with(sdf, CLOCK_TO_OUTPUT).next()?;
    Some((delay_ps(launch)? + delay_ps(route)? + delay_ps(setup)?) / 1e3)
}
