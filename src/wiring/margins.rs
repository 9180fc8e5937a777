//! What every timing budget is made of.

use super::Remarks;
use crate::panel::Panel;
use crate::text::table;
use serde::Serialize;

const USUAL_SETUP_AND_HOLD_PS: f64 = 600.0;

/// How long each bit must be steady before and after the panel samples it.
#[derive(Clone, Copy)]
pub struct PanelNeed {
    pub setup_ps: f64,
    pub hold_ps: f64,
}

impl PanelNeed {
    pub fn new(panel: &Panel, remarks: &mut Remarks) -> Self {
        let input = &panel.input;
        if input.setup_ps.is_none() || input.hold_ps.is_none() {
            remarks.assume(format!(
                "a set-up or hold time that the panel file lacks is {USUAL_SETUP_AND_HOLD_PS} ps"
            ));
        }
        remarks.assume("the panel samples in the middle of the mean bit");
        Self {
            setup_ps: input.setup_ps.unwrap_or(USUAL_SETUP_AND_HOLD_PS),
            hold_ps: input.hold_ps.unwrap_or(USUAL_SETUP_AND_HOLD_PS),
        }
    }
}

/// The time on each side of a sampling point, and what is taken from it.
#[derive(Serialize)]
pub struct Ledger {
    items: Vec<Item>,
    pub setup_margin_ps: f64,
    pub hold_margin_ps: f64,
}

/// What is taken away is negative.
#[derive(Serialize)]
struct Item {
    name: &'static str,
    setup_ps: f64,
    hold_ps: f64,
}

impl Ledger {
    pub fn starting(name: &'static str, each_side_ps: f64) -> Self {
        let mut ledger = Self {
            items: Vec::new(),
            setup_margin_ps: 0.0,
            hold_margin_ps: 0.0,
        };
        ledger.take_from_both(name, -each_side_ps);
        ledger
    }

    pub fn take(&mut self, name: &'static str, setup_ps: f64, hold_ps: f64) {
        self.setup_margin_ps -= setup_ps;
        self.hold_margin_ps -= hold_ps;
        self.items.push(Item {
            name,
            setup_ps: -setup_ps,
            hold_ps: -hold_ps,
        });
    }

    pub fn take_from_both(&mut self, name: &'static str, ps: f64) {
        self.take(name, ps, ps);
    }

    pub fn margin_ps(&self) -> f64 {
        self.setup_margin_ps.min(self.hold_margin_ps)
    }

    pub fn table(&self, title: &str) -> String {
        let row = |name: &str, setup_ps: f64, hold_ps: f64| {
            let cell = |ps| format!("{ps:+6.0}");
            [name.to_owned(), cell(setup_ps), cell(hold_ps)]
        };
        let mut rows = vec![[title, "Set-up", "  Hold"].map(String::from)];
        let items = self.items.iter();
        rows.extend(items.map(|item| row(item.name, item.setup_ps, item.hold_ps)));
        rows.push(row("Margin", self.setup_margin_ps, self.hold_margin_ps));
        table(&rows)
    }
}
