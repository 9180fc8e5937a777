//! The direct output as text.

use super::budget::Budget;
use super::network::Network;
use super::{Direct, RULES};
use crate::text::table;
use crate::wiring::Wiring;
use crate::wiring::margins::Ledger;
use crate::wiring::report::{self, heading, list, paragraph, titled_list};
use crate::wiring::values::{RESISTOR_TOLERANCE, resistance};
use crate::wiring::wire::Circuit;

pub fn blocks(direct: &Direct, wiring: &Wiring) -> Vec<String> {
    let wires = report::wire_table(wiring.harness.wires.iter(), false);
    [
        vec![heading("Harness"), wires],
        report::other_pins_and_rules(wiring, &RULES),
        network(&direct.network, wiring.harness.count(Circuit::Network)),
        report::parts(wiring),
        timing(&direct.timing),
    ]
    .concat()
}

fn network(network: &Network, legs: usize) -> Vec<String> {
    let resistors = network.resistors;
    let row = |count: usize, ohms, place: &str| {
        [format!("{count} x"), resistance(ohms), place.to_owned()]
    };
    vec![
        heading(&format!(
            "Network: {} pairs, {} % resistors",
            legs / 2,
            RESISTOR_TOLERANCE * 100.0
        )),
        table(&[
            row(legs, resistors.series_ohms, "in series with each leg"),
            row(
                legs / 2,
                resistors.across_ohms,
                "across each pair, on the panel's side",
            ),
            row(
                legs,
                resistors.to_ground_ohms,
                "from each leg to ground, on the panel's side",
            ),
        ]),
        table(&network_rows(network)),
        list("", &network.compromises),
    ]
}

pub fn network_rows(network: &Network) -> [[String; 5]; 5] {
    let Network {
        nominal,
        worst_case,
        limits,
        aims,
        ..
    } = network;
    let whole = |figure: f64| format!("{figure:.0}");
    [
        ["", "Aim", "Nominal", "Worst case", "Limits"].map(String::from),
        [
            "Swing, mV".into(),
            whole(aims.differential_mv),
            whole(nominal.differential_mv),
            worst_case.differential_mv.to_string(),
            limits.differential_mv.to_string(),
        ],
        [
            "Common mode, mV".into(),
            whole(aims.common_mode_mv),
            whole(nominal.common_mode_mv),
            worst_case.common_mode_mv.to_string(),
            (limits.common_mode_mv).map_or("none given".into(), |span| span.to_string()),
        ],
        [
            "Pin current, mA".into(),
            String::new(),
            format!("{:.2}", nominal.pin_ma),
            format!("{:.2}", worst_case.pin_ma),
            format!("at most {}", limits.pin_ma),
        ],
        [
            "Source, ohm".into(),
            whole(aims.source_ohms),
            whole(network.source_ohms),
            String::new(),
            String::new(),
        ],
    ]
}

fn timing(budget: &Budget) -> Vec<String> {
    let mut ledger = Ledger::starting("Half a bit", budget.bit_ps / 2.0);
    ledger.take("The panel's need", budget.setup_ps, budget.hold_ps);
    ledger.take_from_both("PLL duty cycle", budget.duty_ps);
    ledger.take_from_both("PLL period jitter", budget.jitter_ps);
    ledger.take_from_both("PLL phase jitter", budget.phase_jitter_ps);
    ledger.take_from_both("Skew between pins", budget.skew_ps);
    ledger.take_from_both("Edges", budget.edge_ps);
    vec![
        heading(&format!("Timing budget: a bit of {:.0} ps", budget.bit_ps)),
        ledger.table("ps"),
        paragraph(&budget.verdict),
        titled_list("What to try", &budget.things_to_try),
        titled_list("No data sheet bounds these", &budget.unbounded),
    ]
}
