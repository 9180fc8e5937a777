//! Which nodes have a say about a panel, and what follows from all that they say.

use super::tree::{NodeId, ROOT, Tree};
use super::vocabulary::{self, Claim, EVEN_FIRST, Fact, Family};
use crate::import::description::{Colour, Description};
use crate::import::one_line;
use crate::panel::Mapping;
use anyhow::Result;
use std::cell::OnceCell;
use std::mem::discriminant;

const MOST_PORTS: usize = 4;
/// Real panels are tied to about twenty.
const MOST_TIED_NODES: usize = 200;
const MOST_LISTED: usize = 8;
/// Properties by which a controller points to its panel, or to the panel's timing.
const POINTERS_TO_PANEL: &str =
    "client-endpoint panel fsl,panel rockchip,panel display display-timings";

/// A tree, and what each of its nodes says.
pub struct TreeFacts<'a> {
    pub tree: &'a Tree<'a>,
    claims: Vec<OnceCell<Vec<Claim<'a>>>>,
}

/// All that is said about one panel, what counts most first.
pub struct PanelFacts<'a> {
    claims: Vec<Claim<'a>>,
    /// How many of those come from nodes that are tied to the panel. The rest only fill gaps.
    tied_claims: usize,
}

impl<'a> TreeFacts<'a> {
    pub fn new(tree: &'a Tree<'a>) -> Self {
        let claims = vec![OnceCell::new(); tree.nodes.len()];
        Self { tree, claims }
    }

    fn claims_of(&self, id: NodeId) -> &[Claim<'a>] {
        self.claims[id].get_or_init(|| vocabulary::of_node(self.tree, id))
    }

    /// A node's ports, and their endpoints.
    fn ports(&self, id: NodeId) -> Vec<NodeId> {
        let below = |parents: &[NodeId]| -> Vec<NodeId> {
            let ports = parents.iter().flat_map(|id| &self.tree.nodes[*id].ports);
            let ports = ports.copied().take(MOST_PORTS);
            ports.filter(|id| !self.tree.is_deleted(*id)).collect()
        };
        // At most ports/port@0/endpoint.
        let levels = std::iter::successors(Some(below(&[id])), |level| Some(below(level)));
        levels.take(3).flatten().collect()
    }

    /// The timing, its panel, the nodes around those and whatever drives it, nearest first.
    pub fn tied_to(&self, timing: NodeId, panel: NodeId) -> Vec<NodeId> {
        let tree = self.tree;
        let mut own = Vec::from_iter(tree.lineage(timing).take(2).chain([panel]));
        own.extend(self.ports(panel));
        let remotes = own.iter().flat_map(|id| {
            let pointer = tree.property(*id, "client-endpoint");
            let pointing_here = tree.pointing_to(*id, POINTERS_TO_PANEL).take(MOST_PORTS);
            pointer
                .and_then(|pointer| tree.target(pointer))
                .into_iter()
                .chain(pointing_here)
        });
        let around = [panel]
            .into_iter()
            .chain(remotes)
            .flat_map(|id| tree.lineage(id));
        let mut nodes = Vec::new();
        for id in own.iter().copied().chain(around).take(MOST_TIED_NODES) {
            if !nodes.contains(&id) {
                nodes.push(id);
            }
        }
        nodes
    }

    pub fn about(&self, tied: &[NodeId], panel: NodeId) -> PanelFacts<'a> {
        let mut claims = Vec::from_iter(tied.iter().flat_map(|id| self.claims_of(*id)).cloned());
        for id in self.ports(panel) {
            let even = self.tree.property(id, "dual-lvds-even-pixels");
            let first_is_even = even.filter(|_| self.tree.nodes[id].is_named("port@0"));
            claims.extend(first_is_even.map(|property| Claim::at(property, EVEN_FIRST)));
            // The far end may be in a file that is not here, and then its label is all there is.
            if let Some(pointer) = self.tree.property(id, "client-endpoint") {
                let bus = vocabulary::bus_in(&one_line(pointer.value));
                claims.extend(bus.map(|bus| Claim::at(pointer, bus)));
            }
        }
        PanelFacts {
            tied_claims: claims.len(),
            claims,
        }
    }

    /// What enabled nodes that are tied to no panel say of an LVDS link. Overlays and snippets
    /// leave the tie to a file that is not here. With each, whether its node has ports of its own.
    pub fn loose_ends(&self, is_tied: &[bool]) -> Vec<(Claim<'a>, bool)> {
        let tree = self.tree;
        let mut loose = Vec::new();
        for id in (0..tree.nodes.len()).filter(|id| !is_tied[*id]) {
            let concerns_link = |claim: &&Claim| match claim.fact {
                Fact::Unread => claim.by.to_ascii_lowercase().contains("lvds"),
                fact => fact.is_of_link(),
            };
            let mut own = self.claims_of(id).iter().filter(concerns_link).peekable();
            if own.peek().is_none() || tree.is_deleted(id) {
                continue;
            }
            let around = tree.lineage(id).flat_map(|id| self.claims_of(id));
            let named_bus = around
                .clone()
                .map(|claim| claim.fact)
                .find(|fact| matches!(fact, Fact::Lvds | Fact::OtherBus(_)));
            let is_disabled = around.into_iter().any(|claim| claim.fact == Fact::Disabled);
            if is_disabled || matches!(named_bus, Some(Fact::OtherBus(_))) {
                continue;
            }
            let mut channels = tree.nodes[id].children.iter().chain([&id]);
            let has_ports = channels.any(|id| self.has_ports(*id));
            loose.extend(own.map(|claim| (claim.clone(), has_ports)));
            if loose.len() > MOST_LISTED {
                break;
            }
        }
        loose
    }

    pub fn has_ports(&self, id: NodeId) -> bool {
        id != ROOT && !self.tree.nodes[id].ports.is_empty()
    }
}

impl<'a> PanelFacts<'a> {
    /// For a built-in panel. A board may override its driver, but it is an LVDS panel whatever
    /// drives it.
    pub fn add_driver(&mut self, facts: &[Fact]) {
        let claim = |fact: &Fact| Claim::by("Linux's driver", *fact);
        self.claims.insert(0, claim(&Fact::Lvds));
        self.claims.extend(facts.iter().map(claim));
        self.tied_claims = self.claims.len();
    }

    /// For facts that count only where nothing before has said otherwise.
    pub fn add(&mut self, claims: impl IntoIterator<Item = Claim<'a>>) {
        self.claims.extend(claims);
    }

    fn first<T>(&self, read: impl Fn(Fact) -> Option<T>) -> Option<(T, &Claim<'a>)> {
        let mut all = self.claims.iter();
        all.find_map(|claim| Some((read(claim.fact)?, claim)))
    }

    pub fn disabled_by(&self) -> Option<&Claim<'a>> {
        self.claims
            .iter()
            .find(|claim| claim.fact == Fact::Disabled)
    }

    /// The bus and who names it, where the nearest word on that is not LVDS.
    pub fn other_bus(&self) -> Option<(&'static str, &Claim<'a>)> {
        let (bus, claim) = self.first(|fact| match fact {
            Fact::OtherBus(bus) => Some(Some(bus)),
            _ => (fact == Fact::Lvds || fact.is_of_link()).then_some(None),
        })?;
        Some((bus?, claim))
    }

    pub fn check(&self) -> Result<()> {
        for claim in &self.claims[..self.tied_claims] {
            match (claim.fact, claim.property) {
                (Fact::Refusal(cause), Some(property)) => return Err(property.error(cause)),
                (Fact::Unread, Some(property)) => _ = property.text()?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Fills in all but the figures.
    pub fn complete(&self, description: &mut Description) {
        let video = &mut description.video;
        for claim in &self.claims {
            match claim.fact {
                Fact::Links(links) => _ = description.links.get_or_insert(links),
                Fact::HsyncHigh(high) => _ = video.horizontal.sync_active_high.get_or_insert(high),
                Fact::VsyncHigh(high) => _ = video.vertical.sync_active_high.get_or_insert(high),
                _ => {}
            }
        }
        description.colour = self.colour();
        description.cautions = self.cautions();
        let unread = self
            .claims
            .iter()
            .filter(|claim| claim.fact == Fact::Unread);
        let unread = unread.take(MOST_LISTED).map(|claim| {
            let line = claim.property.map_or(0, |property| property.line);
            format!("{} on line {line}", claim.by)
        });
        description.unread = unread.collect();
    }

    fn colour(&self) -> Colour {
        let unknown = self.first(|fact| (fact == Fact::UnknownMapping).then_some(()));
        if let Some(property) = unknown.and_then(|(_, claim)| claim.property) {
            return Colour::Unsupported(one_line(&format!(
                "{} = {}",
                property.name, property.value
            )));
        }
        let order = self.first(|fact| {
            if let Fact::Order(family) = fact {
                Some(family)
            } else {
                None
            }
        });
        let bits = self.first(|fact| {
            if let Fact::Bits(bits) = fact {
                Some(bits)
            } else {
                None
            }
        });
        let depth = self.first(|fact| {
            if let Fact::Depth(bits) = fact {
                Some(bits)
            } else {
                None
            }
        });
        let width = bits.or(depth);
        let is_jeida = order.is_some_and(|(family, _)| family == Family::Jeida);
        let mapping = match (width.map(|(bits, _)| bits), is_jeida) {
            (Some(18), _) => Mapping::Jeida18,
            (Some(30), false) => Mapping::Vesa30,
            (Some(30), true) => Mapping::Jeida30,
            (_, false) => Mapping::Vesa24,
            (_, true) => Mapping::Jeida24,
        };
        let is_whole = bits.is_some_and(|(bits, _)| bits == 18 || order.is_some());
        let reason = match (order, width) {
            _ if is_whole && self.other_bus().is_none() => return Colour::Stated(mapping),
            (None, None) => return Colour::Unstated,
            (Some((_, claim)), None) => format!("{} gives the order, but not the depth", claim.by),
            (None, Some((bits @ 24.., claim))) => {
                format!(
                    "{} gives {bits} bits a pixel, but not their order",
                    claim.by
                )
            }
            (_, Some((bits, claim))) => {
                format!("{} gives {bits} bits a pixel", claim.by)
            }
        };
        Colour::Guessed { mapping, reason }
    }

    fn cautions(&self) -> Vec<String> {
        let mut cautions = Vec::new();
        if let Some((bus, claim)) = self.other_bus() {
            cautions.push(format!(
                "the panel has an LVDS input, although {} says {bus}. Check its data sheet before \
                 you connect it",
                claim.by
            ));
        }
        if let Some(claim) = self.disabled_by() {
            cautions.push(format!(
                "the figures are those of a real panel, although {} marks them as disabled. Check \
                 them against the data sheet",
                claim.by
            ));
        }
        let tied_claims = &self.claims[..self.tied_claims];
        let has_three_lanes = self.colour() == Colour::Stated(Mapping::Jeida18);
        for (index, claim) in tied_claims.iter().enumerate() {
            let is_same_kind =
                |other: &&Claim| discriminant(&other.fact) == discriminant(&claim.fact);
            let earlier = &tied_claims[..index];
            let is_news = || earlier.iter().all(|other| other.fact != claim.fact);
            match claim.fact {
                Fact::Doubt(before, after) if is_news() => {
                    cautions.push(format!("{before} {} {after}", claim.by));
                }
                Fact::Order(_) if has_three_lanes => {}
                fact if fact.is_of_link() && is_news() => {
                    cautions.extend(earlier.iter().find(is_same_kind).map(|winner| {
                        format!(
                            "{} is right about the link, although {} differs. Check the data sheet",
                            winner.by, claim.by
                        )
                    }));
                }
                _ => {}
            }
        }
        cautions
    }
}
