//! The panel file's `[connector]` and `[backlight.connector]`: which pin has which use.

use super::plugs::{PLUGS, PinsByKey, Plug};
use super::reader::{Section, parse_toml};
use super::{BacklightKind, Panel};
use crate::signal::{Pair, Signal};
use anyhow::{Result, ensure};
use std::ops::RangeInclusive;

const PINS: RangeInclusive<u32> = 1..=200;

/// The keys of one kind of connector, beside `part`, `supply`, `ground` and `open`.
struct Keys {
    /// Whether each pair is a key, which takes two pins.
    has_pairs: bool,
    /// A key that takes one pin, and the jig's signal for it.
    singles: &'static [(&'static str, Signal)],
    others: &'static [&'static str],
}

const VIDEO: Keys = Keys {
    has_pairs: true,
    singles: &[
        ("sellvds", Signal::Sellvds),
        ("edid_scl", Signal::EdidScl),
        ("edid_sda", Signal::EdidSda),
    ],
    others: &["pinout", "edid_supply"],
};

const BACKLIGHT: Keys = Keys {
    has_pairs: false,
    singles: &[
        ("err", Signal::InverterErr),
        ("blon", Signal::Blon),
        ("dimming", Signal::Dimming),
    ],
    others: &["shared"],
};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Connector {
    pub part: Option<String>,
    /// The common pin-out that the pins come from.
    pub plug: Option<&'static Plug>,
    pub signals: Vec<(Signal, u32)>,
    pub supply: Vec<u32>,
    /// Powers the EDID memory alone.
    pub edid_supply: Vec<u32>,
    pub ground: Vec<u32>,
    /// Pins that must stay unwired.
    pub open: Vec<u32>,
    /// Whether the backlight's pins are in the video plug. None where nothing shows which it is.
    pub shared: Option<bool>,
}

impl Connector {
    pub fn pin(&self, signal: Signal) -> Option<u32> {
        let mut signals = self.signals.iter();
        signals.find_map(|(name, pin)| (*name == signal).then_some(*pin))
    }

    /// Every pin that is listed, with its use.
    pub fn uses(&self) -> impl Iterator<Item = (String, u32)> {
        let lists = [
            ("supply", &self.supply),
            ("edid_supply", &self.edid_supply),
            ("ground", &self.ground),
            ("open", &self.open),
        ];
        let listed = lists.into_iter();
        let listed =
            listed.flat_map(|(key, pins)| pins.iter().map(move |pin| (key.to_owned(), *pin)));
        let signals = self
            .signals
            .iter()
            .map(|(name, pin)| (name.to_string(), *pin));
        signals.chain(listed)
    }

    /// A pin, and its use here, that keeps this and `other` from being one plug.
    pub fn clash(&self, other: &Self) -> Option<(String, u32)> {
        self.uses().find(|(ours, pin)| {
            let may_repeat = matches!(ours.as_str(), "ground" | "open");
            let mut theirs = other.uses().filter(|(_, other)| other == pin);
            theirs.any(|(theirs, _)| !may_repeat || theirs != *ours)
        })
    }
}

impl Plug {
    pub(super) fn has_led_pins(&self) -> bool {
        !self.backlight.is_empty()
    }

    /// The video pins, for a panel with this many links.
    pub fn connector(&'static self, links: u32) -> Connector {
        let video = self.connectors(links).ok().and_then(|[video, _]| video);
        video.expect("a plug has video pins")
    }

    fn connectors(&'static self, links: u32) -> Result<[Option<Connector>; 2]> {
        let text = format!("connector.pinout = '{}'", self.name);
        let document = parse_toml(&text)?;
        let root = Section::root(&text, document.as_table(), &[]);
        read(&root, &root.section("backlight", &[])?, links)
    }
}

impl Panel {
    /// Whether the backlight's pins are in the video plug.
    pub(crate) fn has_shared_plug(&self) -> bool {
        let light = self.backlight.connector.as_ref();
        light.is_some_and(|light| light.shared == Some(true))
    }

    /// The panel with a common pin-out. What the gateware does stays as the file has it.
    pub(crate) fn with_plug(mut self, plug: &'static Plug) -> Result<Self> {
        let [video, backlight] = plug.connectors(self.links)?;
        let name = &self.name;
        ensure!(
            self.connector.is_none() && (backlight.is_none() || self.backlight.connector.is_none()),
            "the panel file already gives {name}'s pins; leave out --plug"
        );
        if backlight.is_some() {
            ensure!(
                matches!(
                    self.backlight.kind,
                    BacklightKind::Led | BacklightKind::Unknown
                ),
                "{} is for an LED backlight, which {name} does not have; choose another --plug",
                plug.name
            );
            self.backlight.kind = BacklightKind::Led;
            self.backlight.connector = backlight;
        }
        self.connector = video;
        Ok(self)
    }
}

/// The video connector and the backlight's, from the file's top and its `[backlight]`.
pub(super) fn read(
    root: &Section,
    backlight: &Section,
    links: u32,
) -> Result<[Option<Connector>; 2]> {
    let video_table = VIDEO.table(root)?;
    let backlight_table = BACKLIGHT.table(backlight)?;
    let plug = video_table.choice("pinout", &PLUGS.map(|plug| (plug.name, plug)))?;
    let (video_pins, backlight_pins) = plug.map_or((&[][..], &[][..]), |p| (p.video, p.backlight));
    let more_ground = plug.filter(|_| links == 2).map(|p| p.even_link_ground);
    let mut video = VIDEO.read(&video_table, video_pins, more_ground.unwrap_or_default())?;
    let mut light = BACKLIGHT.read(&backlight_table, backlight_pins, &[])?;
    if let Some(light) = &mut light {
        let by_plug = plug.is_some_and(Plug::has_led_pins);
        light.shared = is_shared(video.as_ref(), light, by_plug, &backlight_table)?;
    }
    if let (Some(plug), Some(video)) = (plug, &mut video) {
        let in_plug = light.iter().filter(|light| light.shared == Some(true));
        let uses = video.uses().chain(in_plug.flat_map(Connector::uses));
        let listed: Vec<u32> = uses.map(|(_, pin)| pin).collect();
        let rest = (1..=plug.pin_count).filter(|pin| !listed.contains(pin));
        video.open.extend(rest);
        video.plug = Some(plug);
        video.part.get_or_insert_with(|| plug.title.to_owned());
    }
    Ok([video, light])
}

/// Without `shared`, two tables are one plug if they name one part and no pin has two uses.
fn is_shared(
    video: Option<&Connector>,
    light: &Connector,
    by_plug: bool,
    table: &Section,
) -> Result<Option<bool>> {
    let stated = table.flag("shared")?;
    if by_plug && stated == Some(false) {
        let complaint = "is false, but the `pinout` has the backlight's pins; remove one of them";
        return Err(table.error("shared", complaint));
    }
    let stated = stated.or(by_plug.then_some(true));
    let Some(video) = video else {
        return match stated {
            Some(true) => Err(table.error("shared", "needs the video pins; add a [connector]")),
            _ => Ok(stated),
        };
    };
    match (stated, video.clash(light)) {
        (Some(true), Some((key, pin))) => {
            let complaint = format!(
                "puts the backlight in the video plug, where pin {pin} is also `{key}` of \
                 [connector]; a pin has one use"
            );
            Err(table.error("shared", complaint))
        }
        (None, Some(_)) => Ok(Some(false)),
        (None, None) => Ok((video.part.is_some() && video.part == light.part).then_some(true)),
        _ => Ok(stated),
    }
}

impl Keys {
    fn pairs(&self) -> impl Iterator<Item = Pair> {
        Pair::all().filter(|_| self.has_pairs)
    }

    fn table<'a>(&self, parent: &Section<'a>) -> Result<Section<'a>> {
        let pairs = Vec::from_iter(self.pairs().map(|pair| pair.to_string()));
        let mut keys = vec!["part", "supply", "ground", "open"];
        keys.extend(pairs.iter().map(String::as_str));
        keys.extend(self.others);
        keys.extend(self.singles.iter().map(|(key, _)| key));
        parent.section("connector", &keys)
    }

    /// A key that the table lacks takes its pins from `plug`.
    fn read(
        &self,
        table: &Section,
        plug: PinsByKey,
        more_ground: &[u32],
    ) -> Result<Option<Connector>> {
        if !table.is_present() && plug.is_empty() {
            return Ok(None);
        }
        let of_plug = |key: &str| {
            let pins = plug.iter().filter(|(name, _)| *name == key);
            let more = more_ground.iter().filter(|_| key == "ground");
            let pins = pins.flat_map(|(_, pins)| *pins).chain(more);
            pins.copied().collect()
        };
        let mut taken: Vec<(u32, String)> = Vec::new();
        let mut pins = |key: &str| -> Result<Vec<u32>> {
            let pins = table.wholes(key, PINS)?.unwrap_or_else(|| of_plug(key));
            for pin in &pins {
                if let Some((_, owner)) = taken.iter().find(|(other, _)| other == pin) {
                    let complaint =
                        format!("has pin {pin}, and so has `{owner}`; a pin has one use");
                    return Err(table.error(key, complaint));
                }
                taken.push((*pin, key.to_owned()));
            }
            Ok(pins)
        };
        let mut signals = Vec::new();
        for pair in self.pairs() {
            let key = pair.to_string();
            match pins(&key)?[..] {
                [] => {}
                [n, p] => signals.extend(pair.legs().into_iter().zip([n, p])),
                _ => return Err(table.error(&key, "must be two pins, negative leg first: [5, 6]")),
            }
        }
        for (key, signal) in self.singles {
            match pins(key)?[..] {
                [] => {}
                [pin] => signals.push((*signal, pin)),
                _ => return Err(table.error(key, "must be one pin")),
            }
        }
        Ok(Some(Connector {
            part: table.text("part")?,
            plug: None,
            signals,
            supply: pins("supply")?,
            edid_supply: pins("edid_supply")?,
            ground: pins("ground")?,
            open: pins("open")?,
            shared: None,
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MINIMAL: &str = include_str!("../../tests/fixtures/panel-format-1-minimal.toml");
    const ONE_PLUG: &str = include_str!("../../tests/fixtures/one-plug-led.toml");

    fn with(tables: &str) -> Result<Panel> {
        Panel::parse(&format!("{MINIMAL}\n{tables}"))
    }

    fn shared(text: &str) -> Option<bool> {
        let backlight = Panel::parse(text).unwrap().backlight;
        backlight.connector.unwrap().shared
    }

    #[test]
    fn a_plug_gives_each_of_its_pins_one_use() {
        for (plug, links) in PLUGS.into_iter().flat_map(|plug| [(plug, 1), (plug, 2)]) {
            let connectors = plug.connectors(links).unwrap();
            let uses = connectors.iter().flatten().flat_map(Connector::uses);
            let mut pins: Vec<u32> = uses.map(|(_, pin)| pin).collect();
            pins.sort_unstable();
            assert_eq!(pins, Vec::from_iter(1..=plug.pin_count), "{}", plug.name);
        }
    }

    #[test]
    fn a_single_link_laptop_panels_led_supply_is_not_grounded() {
        assert!(PLUGS[1].connector(2).ground.contains(&25));
        assert!(PLUGS[1].connector(1).open.contains(&25));
    }

    #[test]
    fn the_files_own_keys_replace_the_plugs() {
        let tables = "[connector]\npinout = 'Laptop-40-LED'\nsellvds = 5\nsupply = [1, 2]";
        let panel = with(tables).unwrap();
        let video = panel.connector.unwrap();
        assert_eq!(
            (video.pin(Signal::Sellvds), video.pin(Signal::EdidSda)),
            (Some(5), Some(7))
        );
        assert_eq!((video.supply, video.open[0]), (vec![1, 2], 3));
        assert_eq!(panel.backlight.kind, BacklightKind::Led);
        assert_eq!(
            panel.backlight.connector.unwrap().pin(Signal::Blon),
            Some(36)
        );
    }

    #[test]
    fn one_plug_is_recognised_only_on_evidence() {
        assert_eq!(shared(ONE_PLUG), Some(true));
        let renamed = ONE_PLUG.replacen("One 40-pin plug", "Another", 1);
        assert_eq!(shared(&renamed), None);
        assert_eq!(shared(&format!("{renamed}shared = true")), Some(true));
        assert_eq!(shared(&format!("{ONE_PLUG}shared = false")), Some(false));
        assert_eq!(shared(&ONE_PLUG.replace("[38, ", "[2, ")), Some(false));
        assert_eq!(shared(&ONE_PLUG.replace("[31, ", "[10, ")), Some(true));
    }

    #[test]
    fn contradictions_are_refused_by_name() {
        let led = "connector.pinout = 'laptop-40-led'\n";
        for (keys, expected) in [
            ("connector.pinout = 'laptop30'".to_owned(), "`laptop-30`"),
            (format!("{led}connector.sellvds = 8"), "`odd_lane0`"),
            (format!("{led}backlight.connector.blon = 8"), "pin 8 is"),
            (format!("{led}backlight.connector.shared = false"), "false"),
            (format!("{led}backlight.kind = 'lamps'"), "LED backlight"),
            ("backlight.connector.shared = true".into(), "add a [conn"),
        ] {
            let error = Panel::parse(&format!("{keys}\n{MINIMAL}")).unwrap_err();
            assert!(error.to_string().contains(expected), "{keys}: {error}");
        }
    }
}
