//! One timing of one panel in a tree: where it is, what it is called, and how it ranks.

use super::Syntax;
use super::dialects::WAITS;
use super::figures::Figures;
use super::link::PanelFacts;
use super::tree::{NodeId, Tree};
use super::vocabulary::{self, Claim, Fact};
use crate::import::description::{Description, Entry, MOST_ENTRIES, Rank, Video, Waits};
use crate::import::one_line;
use crate::panel::catalogue::{self, BuiltIn};
use anyhow::Result;

/// How a panel's struct points to its timings, and how a driver's table points to that struct.
const POINTERS_TO_TIMING: &str = "timings modes timing mode";
const POINTER_TO_PANEL: &str = "data";

pub struct Candidate<'a> {
    tree: &'a Tree<'a>,
    pub node: NodeId,
    pub panel: NodeId,
    /// The display-timings node around it.
    list: Option<NodeId>,
    /// None for a panel that has only its `compatible`.
    figures: Option<Figures<'a>>,
    /// Whether it is the one that `native-mode` points to, or without that its list's first.
    is_native: bool,
}

pub fn all<'a>(tree: &'a Tree<'a>) -> Vec<Candidate<'a>> {
    let nodes = || (0..tree.nodes.len()).filter(|id| tree.nodes[*id].may_hold_panel());
    let timings = nodes().filter_map(|id| Some((id, Figures::of(tree, id)?)));
    let timings = timings.filter(|(id, _)| !tree.is_deleted(*id));
    let (partial, timings): (Vec<_>, Vec<_>) =
        (timings.take(2 * MOST_ENTRIES)).partition(|(_, figures)| figures.is_partial());
    let (mut candidates, partial) = (with_panels(tree, &timings), with_panels(tree, &partial));
    if tree.source.syntax == Syntax::DeviceTree {
        // Even a partial timing shows that the driver's is not the one in use.
        let described = candidates.iter().chain(&partial);
        let described = Vec::from_iter(described.map(|candidate| candidate.panel));
        let bare = nodes().map(|id| Candidate::new(tree, id, id));
        let known = bare.filter(|candidate| {
            candidate.built_in().is_some()
                && !described.contains(&candidate.panel)
                && !tree.is_deleted(candidate.panel)
        });
        candidates.extend(known.take(MOST_ENTRIES + 1));
    }
    if candidates.is_empty() {
        // For the sake of their errors.
        return partial;
    }
    candidates
}

fn with_panels<'a>(tree: &'a Tree<'a>, timings: &[(NodeId, Figures<'a>)]) -> Vec<Candidate<'a>> {
    let parent = |id: NodeId| tree.nodes[id].parent.unwrap_or(id);
    let candidates = timings.iter().flat_map(|&(node, figures)| {
        let list = Some(parent(node)).filter(|id| {
            tree.nodes[*id].is_named("display-timings")
                || tree.property(*id, "native-mode").is_some()
        });
        // Where `native-mode` points outside the list, all are equal and the user picks.
        let native = list.and_then(|list| {
            let mut listed = timings
                .iter()
                .map(|(id, _)| *id)
                .filter(|id| parent(*id) == list);
            match tree.property(list, "native-mode") {
                Some(pointer) => tree
                    .target(pointer)
                    .filter(|id| listed.any(|other| other == *id)),
                None => listed.next(),
            }
        });
        let users = [node, parent(node)].map(|id| tree.pointing_to(id, POINTERS_TO_TIMING));
        let mut panels = Vec::from_iter(users.into_iter().flatten().take(MOST_ENTRIES + 1));
        // A diff's context can show the start of a neighbour that shares the timing.
        if panels.iter().any(|id| tree.nodes[*id].is_whole) {
            panels.retain(|id| tree.nodes[*id].is_whole);
        }
        if panels.is_empty() {
            // Some vendors put the figures in the panel's own node.
            let is_panel = tree.any_of(node, "compatible data-mapping lcd_x").is_some();
            panels.push(if is_panel {
                node
            } else {
                parent(list.unwrap_or(node))
            });
        }
        panels.into_iter().map(move |panel| Candidate {
            list,
            figures: Some(figures),
            is_native: native.is_none_or(|id| id == node),
            ..Candidate::new(tree, node, panel)
        })
    });
    candidates.take(MOST_ENTRIES + 1).collect()
}

impl<'a> Candidate<'a> {
    fn new(tree: &'a Tree<'a>, node: NodeId, panel: NodeId) -> Self {
        Self {
            tree,
            node,
            panel,
            list: None,
            figures: None,
            is_native: true,
        }
    }

    fn strings(&self, id: NodeId, names: &str) -> Vec<String> {
        let property = self.tree.any_of(id, names);
        // A name is not worth a refusal.
        property.and_then(|p| p.strings().ok()).unwrap_or_default()
    }

    fn compatible(&self) -> Vec<String> {
        let owners = self.tree.lineage(self.panel).take(2);
        let table_rows = owners.flat_map(|id| self.tree.pointing_to(id, POINTER_TO_PANEL).take(4));
        let nodes = [self.panel].into_iter().chain(table_rows);
        nodes
            .flat_map(|id| self.strings(id, "compatible"))
            .collect()
    }

    fn built_in(&self) -> Option<&'static BuiltIn> {
        let names = self.strings(self.panel, "compatible");
        names
            .iter()
            .find_map(|name| catalogue::with_compatible(name))
    }

    /// What the driver knows of a panel whose `compatible` is a built-in one's.
    pub fn known_to_linux(&self) -> Option<Vec<Fact>> {
        let built_in = self.built_in()?;
        let (mapping, links) = (built_in.panel.mapping, built_in.panel.links);
        let mut facts = vocabulary::of_mapping(mapping).to_vec();
        if !built_in.links_assumed {
            facts.push(Fact::Links(links));
        }
        if let (Some(syncs), false) = (built_in.panel.syncs, built_in.sync_levels_assumed) {
            facts.push(Fact::HsyncHigh(syncs.horizontal.active_high));
            facts.push(Fact::VsyncHigh(syncs.vertical.active_high));
        }
        Some(facts)
    }

    pub fn defaults(&self) -> impl Iterator<Item = Claim<'a>> {
        let facts = self
            .figures
            .iter()
            .flat_map(|figures| figures.dialect.defaults);
        facts.map(|fact| Claim::by("the format's default", *fact))
    }

    /// The model where the input gives one, or else what it calls the node.
    fn name(&self) -> Option<String> {
        let tree = self.tree;
        let mut names = Vec::from_iter(self.built_in().map(|known| known.panel.name.clone()));
        for compatible in self.compatible() {
            names.extend(compatible.rsplit_once(',').map(|(_, model)| model.into()));
        }
        names.extend(self.strings(self.panel, "label lcd_model_name"));
        names.extend(self.strings(self.node, "name"));
        for node in tree.lineage(self.panel).map(|id| &tree.nodes[id]) {
            names.extend(node.label.map(one_line));
            // In the other syntaxes a node is a field or a section, whose name is always the same.
            if tree.source.syntax == Syntax::DeviceTree && node.name != "__overlay__" {
                names.push(one_line(node.name.trim_start_matches('&')));
            }
        }
        names.extend(tree.nodes[self.node].label.map(one_line));
        names.into_iter().find(|name| !name.is_empty())
    }

    fn path(&self, id: NodeId) -> String {
        let names = self
            .tree
            .lineage(id)
            .map(|id| one_line(self.tree.nodes[id].name));
        let mut names: Vec<String> = names.filter(|name| !name.is_empty()).take(4).collect();
        names.reverse();
        names.join("/")
    }

    pub fn entry(&self, facts: &PanelFacts) -> Entry {
        let is_disabled = facts.disabled_by().is_some();
        let rank = match (is_disabled, self.is_native) {
            (true, false) => Rank::DisabledAlternative,
            (true, true) => Rank::Disabled,
            (false, true) if facts.other_bus().is_some() => Rank::NativeOnOtherBus,
            (false, native) => Rank::native_if(native),
        };
        Entry {
            names: self.names_to_pick_by(is_disabled),
            rank,
            description: self.describe(facts),
        }
    }

    fn names_to_pick_by(&self, is_disabled: bool) -> Vec<String> {
        let is_one_of_many = self.list.is_some() || self.path(self.panel).is_empty();
        let path = self.path(if is_one_of_many {
            self.node
        } else {
            self.panel
        });
        let model = self.name().unwrap_or_default();
        let mut heading = match (path.is_empty(), path.contains(&model)) {
            (true, true) => format!("line {}", self.tree.nodes[self.node].line),
            (true, false) => model.clone(),
            (false, true) => path.clone(),
            (false, false) => format!("{path} ({model})"),
        };
        if is_disabled {
            heading.push_str(", disabled");
        }
        let mut names = vec![heading, path, model, self.path(self.panel)];
        names.extend(self.compatible());
        for node in [self.panel, self.node].map(|id| &self.tree.nodes[id]) {
            names.extend(node.label.into_iter().chain([node.name]).map(one_line));
        }
        names.retain(|name| !name.is_empty());
        names
    }

    fn describe(&self, facts: &PanelFacts) -> Result<Description> {
        facts.check()?;
        let built_in = self.built_in().map(|known| &known.panel);
        let (origin, video) = match (self.figures, built_in) {
            (Some(figures), _) => {
                let origin = format!("the {} {}", figures.dialect.kind, self.path(self.node));
                (origin.trim_end().to_owned(), figures.video()?)
            }
            (None, Some(panel)) => {
                let origin = format!("the built-in {}, from Linux's panel-simple.c", panel.name);
                (origin, Video::of(panel))
            }
            (None, None) => unreachable!("a candidate has figures or is built in"),
        };
        let mut description = Description::new(self.name(), origin, video);
        description.waits = self
            .waits()
            .or(built_in.map(|panel| Waits::of(&panel.power)));
        facts.complete(&mut description);
        Ok(description)
    }

    fn waits(&self) -> Option<Waits> {
        let group = self.tree.child(self.panel, "delay");
        let least_ms = WAITS.map(|names| {
            let mut nodes = group.into_iter().chain([self.panel]);
            nodes.find_map(|id| self.tree.any_of(id, names)?.number().ok())
        });
        least_ms
            .iter()
            .any(Option::is_some)
            .then(|| Waits::at_least(least_ms))
    }
}
