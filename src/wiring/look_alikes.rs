//! The panels and cables that one panel could be mistaken for.

use super::Remarks;
use super::values::pin_list;
use crate::panel::{Connector, DATA_SHEET_PANELS, HEADER_2X15, PLUGS, Panel};
use anyhow::Result;

/// A known pin-out.
struct Other {
    name: String,
    volts: Option<f64>,
    connector: Connector,
}

pub fn warn(panel: &Panel, remarks: &mut Remarks) -> Result<()> {
    // The header is a cable's near end, and fits no panel.
    let is_on_a_panel = |connector: &Connector| connector.plug != Some(&HEADER_2X15);
    let Some(ours) = panel.connector.as_ref().filter(|ours| is_on_a_panel(ours)) else {
        return Ok(());
    };
    let mut others = known()?;
    others.retain(|other| is_on_a_panel(&other.connector));
    others.retain(|other| ours.plug.is_none() || other.connector.plug != ours.plug);
    let is_twin = |other: &&Other| same_pinout(ours, &other.connector);
    let (twins, mut same_size): (Vec<_>, Vec<_>) = others.iter().partition(is_twin);
    for twin in twins {
        let volts = panel.supply.volts.map(|volts| volts.typ).zip(twin.volts);
        if let Some((ours, theirs)) = volts.filter(|(ours, theirs)| ours != theirs) {
            let name = &twin.name;
            let victim = if ours < theirs { "this panel" } else { name };
            remarks.warn(format!(
                "{name} has the same pin-out but takes {theirs} V, not {ours} V. {} V can \
                 destroy {victim}: read the label on the panel itself.",
                ours.max(theirs)
            ));
        }
    }
    same_size.retain(|other| highest_pin(&other.connector) == highest_pin(ours));
    if !same_size.is_empty() {
        remarks.warn(mix_up(ours, &same_size));
    }
    Ok(())
}

fn known() -> Result<Vec<Other>> {
    let mut known = Vec::new();
    for (_, text) in DATA_SHEET_PANELS {
        let panel = Panel::parse(text)?;
        known.extend(panel.connector.map(|connector| Other {
            name: panel.name,
            volts: panel.supply.volts.map(|volts| volts.typ),
            connector,
        }));
    }
    known.extend(PLUGS.map(|plug| Other {
        name: plug.name.to_owned(),
        volts: None,
        connector: plug.connector(2),
    }));
    Ok(known)
}

fn mix_up(ours: &Connector, others: &[&Other]) -> String {
    let names: Vec<&str> = others.iter().map(|other| &*other.name).collect();
    let supplies = others.iter().flat_map(|other| &other.connector.supply);
    let mut hit: Vec<u32> = supplies.copied().collect();
    hit.retain(|pin| !ours.supply.contains(pin));
    hit.sort_unstable();
    hit.dedup();
    let harm = match hit[..] {
        [] => String::new(),
        _ => format!(", and may put the supply on pins {}", pin_list(&hit)),
    };
    format!(
        "A harness or stock cable for {} also has {} pins, but another pin-out{harm}. Never swap \
         them.",
        names.join(" or "),
        highest_pin(ours)
    )
}

/// Whether one harness would serve both: no signal moves, and the supply lands on a supply pin.
fn same_pinout(a: &Connector, b: &Connector) -> bool {
    let covers = |a: &Connector, b: &Connector| b.signals.iter().all(|s| a.signals.contains(s));
    (covers(a, b) || covers(b, a)) && a.supply.iter().any(|pin| b.supply.contains(pin))
}

fn highest_pin(connector: &Connector) -> u32 {
    let listed = connector.uses().map(|(_, pin)| pin).max().unwrap_or(0);
    connector.plug.map_or(listed, |plug| plug.pin_count)
}
