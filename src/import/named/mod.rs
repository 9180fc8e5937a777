//! Formats that give a name and then a value: device trees, C structs and settings files.
//!
//! A scanner for each syntax (`braces`, `lines`) feeds one `tree` of nodes. From there on the
//! syntax hardly matters: `dialects` is the table of what the figures are called, and `vocabulary`
//! the table of what the other settings mean.

mod braces;
mod candidate;
mod dialects;
mod figures;
mod lines;
mod link;
mod preprocess;
mod tree;
mod value;
mod vocabulary;

use super::description::Entry;
use anyhow::Result;
use link::{PanelFacts, TreeFacts};
use tree::Tree;
use vocabulary::Fact;

/// In text without its spaces.
const DEVICE_TREE_SIGNS: [&str; 6] = [
    "=<",
    "/dts-v1/",
    "compatible=",
    "panel-timing{",
    "display-timings{",
    "\n&",
];
const C_SIGNS: [&str; 8] = ["\n.", "{.", ",.", "->", "struct", "{\"", "{\n\"", "{null,"];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Syntax {
    #[default]
    DeviceTree,
    C,
    /// One setting, or one list of them, a line.
    Lines,
}

impl Syntax {
    /// Those of which the text shows signs, the likelier first.
    pub fn likely_in(lower: &str) -> Vec<Self> {
        let code = lower.replace([' ', '\t'], "");
        let count = |signs: &[&str]| signs.iter().map(|sign| code.matches(sign).count()).sum();
        let is_setting = |line: &&str| {
            let (_, value) = line.split_once('=').unwrap_or_default();
            !value.is_empty()
                && !value.starts_with(['<', '{'])
                && !value.ends_with([';', ',', '/', '|'])
        };
        let has_code = code.contains(['{', '=']);
        let mut counts: [(usize, Self); 3] = [
            (count(&DEVICE_TREE_SIGNS), Self::DeviceTree),
            (if has_code { count(&C_SIGNS) } else { 0 }, Self::C),
            (code.lines().filter(is_setting).count(), Self::Lines),
        ];
        counts.sort_by_key(|(count, _)| std::cmp::Reverse(*count));
        let seen = counts.into_iter().filter(|(count, _)| *count > 0);
        seen.map(|(_, syntax)| syntax).collect()
    }
}

/// Empty where the text has no timing in this syntax.
pub fn entries(text: &str, syntax: Syntax) -> Result<Vec<Entry>> {
    let source = preprocess::preprocess(text, syntax)?;
    let statements = match syntax {
        Syntax::Lines => lines::statements(&source.code),
        Syntax::DeviceTree | Syntax::C => braces::statements(&source.code, syntax),
    };
    let tree = Tree::build(&source, statements)?;
    let tree_facts = TreeFacts::new(&tree);
    let candidates = candidate::all(&tree);

    let mut is_tied = vec![false; tree.nodes.len()];
    let mut panel_facts = Vec::new();
    for candidate in &candidates {
        let tied = tree_facts.tied_to(candidate.node, candidate.panel);
        tied.iter().for_each(|id| is_tied[*id] = true);
        panel_facts.push(tree_facts.about(&tied, candidate.panel));
    }
    // In C, what is not pointed to is the next panel's.
    let loose_ends = match syntax {
        Syntax::DeviceTree if !candidates.is_empty() => tree_facts.loose_ends(&is_tied),
        _ => Vec::new(),
    };
    let is_on_lvds =
        |facts: &PanelFacts| facts.disabled_by().is_none() && facts.other_bus().is_none();
    let both = candidates.iter().zip(&panel_facts);
    let mut lvds_panels =
        Vec::from_iter(both.filter_map(|(it, facts)| is_on_lvds(facts).then_some(it.panel)));
    lvds_panels.dedup();

    let mut entries = Vec::new();
    for (candidate, mut facts) in candidates.iter().zip(panel_facts) {
        if let Some(known) = candidate.known_to_linux() {
            facts.add_driver(&known);
        }
        let is_wired = tree_facts.has_ports(candidate.panel);
        for (mut claim, has_ports) in loose_ends.iter().cloned() {
            // Two ends that both show their ports, and are not joined, are not each other's.
            if lvds_panels != [candidate.panel] || (is_wired && has_ports) {
                claim.fact = Fact::Unread;
            }
            facts.add([claim]);
        }
        facts.add(candidate.defaults());
        entries.push(candidate.entry(&facts));
    }
    Ok(entries)
}
