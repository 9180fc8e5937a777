//! Figures that look as if they were given for the whole panel, where they should be per link.

use crate::panel::Panel;

/// A clock that makes about twice a usual frame rate on two links was probably not halved.
pub fn whole_panel_clock(panel: &Panel) -> Option<String> {
    let limits = &panel.timing;
    let clock_mhz = limits.link_clock_mhz.typ;
    let made_hz = clock_mhz * 1e6 / (limits.line_total_clocks.typ * limits.frame_total_lines.typ);
    let usual_hz = if limits.refresh_hz.is_empty() {
        60.0
    } else {
        limits.typical_refresh_hz()
    };
    let doubled = (1.8..=2.2).contains(&(made_hz / usual_hz));
    let too_fast = clock_mhz > 100.0 && line_total_is_doubled(panel);
    (panel.links == 2 && (doubled || too_fast)).then(|| {
        format!(
            "link_clock_mhz = {clock_mhz} looks like the whole panel's pixel clock; timing is per \
             link, so two links each take half of it: {}",
            clock_mhz / 2.0
        )
    })
}

fn line_total_is_doubled(panel: &Panel) -> bool {
    panel.links == 2 && panel.timing.line_total_clocks.min > f64::from(panel.width)
}

/// Each link carries half a line, so a total above the whole width has one figure from each view.
pub fn width_per_link(panel: &Panel) -> Option<String> {
    (line_total_is_doubled(panel) && panel.width <= panel.height).then(|| {
        format!(
            "width = {} looks like a width per link; `width` counts the whole panel's pixels: {}",
            panel.width,
            panel.width * 2
        )
    })
}

pub fn whole_panel_line_total(panel: &Panel) -> Option<String> {
    (line_total_is_doubled(panel) && panel.width > panel.height).then(|| {
        format!(
            "over half of each line is blanking; either line_total_clocks counts the whole \
             panel's pixels and should be halved, or width = {} is per link and should be doubled",
            panel.width
        )
    })
}
