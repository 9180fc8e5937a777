//! What the formats say beside their figures: the link, the polarities, and causes for doubt.

use super::tree::{NodeId, ROOT, Tree};
use super::value::{Property, number};
use crate::import::one_line;
use crate::panel::Mapping;
use Fact::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fact {
    Links(u32),
    Order(Family),
    /// Bits a pixel on the link.
    Bits(u32),
    /// Bits a pixel somewhere before the link, which only guides a guess.
    Depth(u32),
    Lvds,
    OtherBus(&'static str),
    HsyncHigh(bool),
    VsyncHigh(bool),
    Disabled,
    /// A caution: the words before the setting's name, and those after it.
    Doubt(&'static str, &'static str),
    /// Completes "`name` ...".
    Refusal(&'static str),
    UnknownMapping,
    /// It concerns the link, and no row explains it.
    Unread,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Vesa,
    Jeida,
}

/// A fact, and where it stands.
#[derive(Clone)]
pub struct Claim<'a> {
    pub fact: Fact,
    /// For messages, such as "`bus-format`".
    pub by: String,
    pub property: Option<&'a Property<'a>>,
}

pub const PARALLEL: &str = "DPI (parallel RGB)";
pub const EVEN_FIRST: Fact = Doubt(
    "the jig's odd link goes to the panel's second port, because",
    "gives its first port the even pixels. Check that the odd link reaches the port that takes a \
     line's first pixel",
);
const SWAPPED: Fact = Doubt(
    "the panel's first port takes a line's first pixel, although",
    "swaps the two links. Check the data sheet: the swap may only undo the board's wiring",
);
const VESA: Fact = Order(Family::Vesa);
const JEIDA: Fact = Order(Family::Jeida);
const DE_LOW: Fact = Doubt(
    "DE is active high, as the jig always sends it, although",
    "makes it active low. Check the data sheet: a board may invert DE on its way",
);
const INTERLACED: Fact = Refusal(
    "makes the timing interlaced, and LVDS panels are progressive; use the panel's native timing",
);
const DOUBLED: Fact = Refusal("is not for LVDS panels; use the panel's native timing");
const MIRRORED: Fact = Refusal(
    "reverses each lane's bits, which the jig cannot do; if a pin of the panel selects the usual \
     order, set it and remove this line",
);
const NO_LEVEL: Fact = Refusal("is no level; write <0> for low or <1> for high");
const MAPPING_NAMES: &str = "data-mapping fsl,data-mapping rockchip,data-mapping ti,lvds-format";
const WIDTH_NAMES: &str = "fsl,data-width rockchip,data-width ti,lvds-bpp";
const FORMAT_NAMES: &str = "bus-format bus_format";
const DEPTH_NAMES: &str = "pixfmt interface-pix-fmt interface_pix_fmt";

/// Names, values, and what they mean. Of two rows that match in one node, the upper counts.
///
/// A value is a number, `&` and a bit, a word or the end of a C constant, `on` for a flag that is
/// set, or `else` for whatever no row above has matched.
#[rustfmt::skip]
const ROWS: &[(&str, &str, &[Fact])] = &[
    // The bus. These come first, because a file for another bus has the LVDS settings too.
    ("connector_type", "lvds", &[Lvds]),
    ("connector_type", "dpi", &[OtherBus(PARALLEL)]),
    ("connector_type", "dsi", &[OtherBus("DSI")]),
    ("connector_type", "edp", &[OtherBus("eDP")]),
    ("lcd_if", "3", &[Lvds]),
    ("lcd_if", "0 1 2", &[OtherBus(PARALLEL)]),
    ("lcd_if", "4 6", &[OtherBus("DSI")]),
    ("lcd_if", "5", &[OtherBus("eDP")]),
    ("screen-type", "screen_lvds 2 screen_lvds_10bit 11", &[Links(1)]),
    ("screen-type", "screen_dual_lvds 3 screen_dual_lvds_10bit 12", &[Links(2)]),
    ("screen-type", "screen_rgb 1 screen_mcu 4", &[OtherBus(PARALLEL)]),
    ("screen-type", "screen_hdmi 6", &[OtherBus("HDMI")]),
    ("screen-type", "screen_mipi 7 screen_dual_mipi 8", &[OtherBus("DSI")]),
    ("screen-type", "screen_edp 9", &[OtherBus("eDP")]),
    ("rockchip,output", "lvds", &[Links(1)]),
    ("rockchip,output", "duallvds", &[Links(2)]),
    ("rockchip,output", "rgb", &[OtherBus(PARALLEL)]),
    ("dsi,lanes dsi,format dsi-lanes", "else", &[OtherBus("DSI")]),
    ("enable", "enable_lvds", &[Lvds]),
    ("enable", "enable_rgb", &[OtherBus(PARALLEL)]),
    ("enable", "enable_hdmi", &[OtherBus("HDMI")]),
    ("config_video_lcd_panel_lvds config_video_lcd_panel_hitachi_tx18d42vm", "on", &[Lvds]),
    ("config_video_lcd_panel_mipi_4_lane_513_mbps_via_ssd2828", "on", &[OtherBus("DSI")]),
    ("config_video_lcd_panel_edp_4_lane_1620m_via_anx9804", "on", &[OtherBus("eDP")]),

    // The link count. `split-mode` and `dual-mode` are NXP's; the second shows one picture twice.
    ("dual-lvds-odd-pixels dual-lvds-even-pixels fsl,dual-channel split-mode dual-channel \
      rockchip,dual-channel", "on", &[Links(2)]),
    ("dual-mode", "on", &[Links(1)]),
    ("ti,lvds-channels", "1", &[Links(1)]),
    ("ti,lvds-channels", "2", &[Links(2)]),
    ("lcd_lvds_ch lcd_lvds_if", "0", &[Links(1)]),
    ("lcd_lvds_ch lcd_lvds_if", "1", &[Links(2)]),
    ("rockchip,data-swap even_odd_swap", "on", &[SWAPPED]),

    // The mapping. Three lanes have one order, whichever name it is given.
    (MAPPING_NAMES, "jeida-18 vesa-18", &[Bits(18)]),
    (MAPPING_NAMES, "vesa-24", &[VESA, Bits(24)]),
    (MAPPING_NAMES, "jeida-24", &[JEIDA, Bits(24)]),
    (MAPPING_NAMES, "vesa-30", &[VESA, Bits(30)]),
    (MAPPING_NAMES, "jeida-30", &[JEIDA, Bits(30)]),
    (MAPPING_NAMES, "vesa spwg", &[VESA]),
    (MAPPING_NAMES, "jeida", &[JEIDA]),
    ("ti,lvds-format", "0 2", &[VESA]),
    ("ti,lvds-format", "1", &[JEIDA]),
    (MAPPING_NAMES, "else", &[UnknownMapping]),
    (FORMAT_NAMES, "rgb666_1x7x3_spwg 0x1010 rgb666_1x7x3_jeida", &[Bits(18)]),
    (FORMAT_NAMES, "rgb888_1x7x4_spwg 0x1011", &[VESA, Bits(24)]),
    (FORMAT_NAMES, "rgb888_1x7x4_jeida 0x1012", &[JEIDA, Bits(24)]),
    (FORMAT_NAMES, "rgb101010_1x7x5_spwg 0x1026", &[VESA, Bits(30)]),
    (FORMAT_NAMES, "rgb101010_1x7x5_jeida 0x1027", &[JEIDA, Bits(30)]),
    (FORMAT_NAMES, "rgb666_1x18 0x1009 rgb666_1x24_cpadhi 0x1015 bgr666_1x18 bgr666_1x24_cpadhi \
                    rgb565_1x16 0x1017", &[OtherBus(PARALLEL), Depth(18)]),
    (FORMAT_NAMES, "rgb888_1x24 0x100a bgr888_1x24 0x1013", &[OtherBus(PARALLEL), Depth(24)]),
    (WIDTH_NAMES, "18", &[Bits(18)]),
    (WIDTH_NAMES, "24", &[Bits(24)]),
    (WIDTH_NAMES, "30", &[Bits(30)]),
    (WIDTH_NAMES, "else", &[UnknownMapping]),
    ("enable", "enable_lvds_jeida", &[JEIDA]),
    ("enable", "else", &[]),
    ("lcd_lvds_mode", "0", &[VESA]),
    ("lcd_lvds_mode", "1", &[JEIDA]),
    ("lcd_lvds_bitwidth lcd_lvds_colordepth", "0", &[Bits(24)]),
    ("lcd_lvds_bitwidth lcd_lvds_colordepth", "1", &[Bits(18)]),
    // The first three lanes of LVDS_8BIT_2 serve a 6-bit panel too, so there `out-face` decides.
    ("lvds-format", "lvds_8bit_1 0", &[VESA, Bits(24)]),
    ("lvds-format", "lvds_8bit_2 1", &[JEIDA]),
    ("lvds-format", "lvds_8bit_3 2 lvds_6bit 3", &[Bits(18)]),
    ("lvds-format", "lvds_10bit_1 4", &[VESA, Bits(30)]),
    ("lvds-format", "lvds_10bit_2 5", &[JEIDA, Bits(30)]),
    ("out-face", "out_p666 1 out_d888_p666 0x21 out_p565 2 out_d888_p565 0x22", &[Bits(18)]),
    ("out-face", "out_p888 0", &[Bits(24)]),
    ("out-face", "out_p101010 15", &[Bits(30)]),
    (DEPTH_NAMES, "lvds666", &[Bits(18)]),
    (DEPTH_NAMES, "lvds888", &[Bits(24)]),
    (DEPTH_NAMES, "rgb666 bgr666 rgb565", &[Depth(18)]),
    (DEPTH_NAMES, "rgb24 bgr24", &[Depth(24)]),
    ("depth bus-width", "18", &[Depth(18)]),
    ("depth bus-width", "24", &[Depth(24)]),
    ("bpc", "6", &[Depth(18)]),
    ("bpc", "8", &[Depth(24)]),
    ("bpc", "10", &[Depth(30)]),
    ("lcd_frm", "1 2", &[Depth(18)]),
    ("rgb565 rgb666 rgb666-padhi bgr666 bgr666-padhi", "on", &[Depth(18)]),
    ("rgb888 bgr888", "on", &[Depth(24)]),
    ("data-mirror", "on", &[MIRRORED]),
    ("lcd_lvds_io_cross lcd_lvds_io_polarity swap-rb swap-rg swap-gb lcd_rb_swap lcd_swap", "0", &[]),
    ("lcd_lvds_io_cross lcd_lvds_io_polarity swap-rb swap-rg swap-gb lcd_rb_swap lcd_swap", "else", &[Unread]),

    // Polarities and the scan.
    ("hsync-active", "0", &[HsyncHigh(false)]),
    ("hsync-active", "1", &[HsyncHigh(true)]),
    ("vsync-active", "0", &[VsyncHigh(false)]),
    ("vsync-active", "1", &[VsyncHigh(true)]),
    ("hsync-active vsync-active", "else", &[NO_LEVEL]),
    ("flags", "nhsync hsync_low", &[HsyncHigh(false)]),
    ("flags", "phsync hsync_high", &[HsyncHigh(true)]),
    ("flags", "nvsync vsync_low", &[VsyncHigh(false)]),
    ("flags", "pvsync vsync_high", &[VsyncHigh(true)]),
    ("sync", "hor_high_act &1", &[HsyncHigh(true)]),
    ("sync", "vert_high_act &2", &[VsyncHigh(true)]),
    ("hsync", "high", &[HsyncHigh(true)]),
    ("vsync", "high", &[VsyncHigh(true)]),
    ("hsync-invert", "on", &[HsyncHigh(false)]),
    ("vsync-invert", "on", &[VsyncHigh(false)]),
    ("de-active", "0", &[DE_LOW]),
    ("de-invert", "on", &[DE_LOW]),
    ("flags bus_flags", "de_low", &[DE_LOW]),
    ("interlaced laced", "on", &[INTERLACED]),
    ("flags", "flag_interlace flags_interlaced", &[INTERLACED]),
    ("vmode", "vmode_interlaced &1", &[INTERLACED]),
    ("doublescan doubleclk double", "on", &[DOUBLED]),
    ("flags", "dblscan dblclk doublescan doubleclk", &[DOUBLED]),
    ("vmode", "vmode_double &2", &[DOUBLED]),

    ("status", "disabled disable fail", &[Disabled]),
    ("lcd_used", "0", &[Disabled]),
];

/// Words in the name, label or `compatible` of a panel or of what drives it. A number may follow.
#[rustfmt::skip]
const BUS_WORDS: &[(&str, Fact)] = &[
    ("lvds ldb oldi sn65dsi8 dsi8 tc358764 tc358765 tc358775 lt9211 thc63lvd thc63lvdm", Lvds),
    ("dsi mipi", OtherBus("DSI")),
    ("edp", OtherBus("eDP")),
    ("dpi parallel rgb lcdif elcdif lcdc tilcdc hlcdc ltdc clcd fimd dcu fb", OtherBus(PARALLEL)),
];

/// A setting with one of these in its name concerns the link.
const LINK_WORDS: &str = "lvds ldb jeida vesa spwg dual split mapping data-width data-swap";
const MOST_UNREAD: usize = 8;

impl Fact {
    pub fn is_of_link(self) -> bool {
        matches!(self, Links(_) | Order(_) | Bits(_) | UnknownMapping)
    }
}

impl<'a> Claim<'a> {
    pub fn by(by: impl Into<String>, fact: Fact) -> Self {
        Self {
            fact,
            by: by.into(),
            property: None,
        }
    }

    pub fn at(property: &'a Property<'a>, fact: Fact) -> Self {
        let claim = Self::by(format!("`{}`", one_line(property.name)), fact);
        Self {
            property: Some(property),
            ..claim
        }
    }
}

pub fn of_mapping(mapping: Mapping) -> [Fact; 2] {
    let order = if mapping.is_vesa() { VESA } else { JEIDA };
    [order, Bits(6 * mapping.data_lanes() as u32)]
}

/// Everything that one node says, what counts most first.
pub fn of_node<'a>(tree: &'a Tree<'a>, id: NodeId) -> Vec<Claim<'a>> {
    let mut claims = Vec::from_iter(bus_of_node(tree, id));
    let mut rows: Vec<(usize, &Property)> = Vec::new();
    let mut unread = Vec::new();
    for (name, property) in tree.nodes[id].properties() {
        let named =
            (0..ROWS.len()).filter(|row| ROWS[*row].0.split(' ').any(|known| known == name));
        let named = Vec::from_iter(named);
        let matching = matching_rows(&named, property);
        let mut facts = named.iter().flat_map(|row| ROWS[*row].2);
        let is_unknown = named.is_empty() && sounds_like_link(name, property);
        if is_unknown || (matching.is_empty() && facts.any(|fact| fact.is_of_link())) {
            unread.push(property);
        }
        rows.extend(matching.into_iter().map(|row| (row, property)));
    }
    rows.sort_by_key(|(row, property)| (*row, property.line, property.name));
    for (row, property) in rows {
        claims.extend(ROWS[row].2.iter().map(|fact| Claim::at(property, *fact)));
    }
    unread.sort_by_key(|property| (property.line, property.name));
    claims
        .extend((unread.into_iter().take(MOST_UNREAD)).map(|property| Claim::at(property, Unread)));
    claims
}

fn matching_rows(named: &[usize], property: &Property) -> Vec<usize> {
    let Some(words) = named.first().and_then(|_| property.words().ok()) else {
        return Vec::new();
    };
    let figure = property.number().ok().map(i64::from);
    let figure = figure.or_else(|| number(words.first().filter(|_| words.len() == 1)?));
    let has = |wanted: &str| {
        let mut starts = words.iter().filter_map(|word| word.strip_suffix(wanted));
        starts.any(|start| start.is_empty() || start.ends_with('_'))
    };
    let mut matching = Vec::new();
    for row in named {
        let is_match = |value: &str| match (value, number(value.trim_start_matches('&'))) {
            ("else", _) => matching.is_empty(),
            ("on", _) => {
                words.is_empty()
                    || figure == Some(1)
                    || ["y", "yes", "on", "true"].into_iter().any(has)
            }
            (_, Some(bit)) if value.starts_with('&') => figure.is_some_and(|bits| bits & bit != 0),
            (_, Some(wanted)) => figure == Some(wanted),
            (_, None) => has(value),
        };
        if ROWS[*row].1.split(' ').any(is_match) {
            matching.push(*row);
        }
    }
    matching
}

/// Supplies, pins and aliases have such names too, and point to other nodes.
fn sounds_like_link(name: &str, property: &Property) -> bool {
    LINK_WORDS.split(' ').any(|word| name.contains(word))
        && !property.value.contains(['&', '/'])
        && !["supply", "gpio", "gpios", "_power"]
            .iter()
            .any(|end| name.ends_with(end))
}

fn bus_of_node<'a>(tree: &'a Tree<'a>, id: NodeId) -> Option<Claim<'a>> {
    let node = &tree.nodes[id];
    // The root is named after the board, and an endpoint as often after its far end as its own.
    if id == ROOT || node.is_port() {
        return None;
    }
    let by_compatible = tree.property(id, "compatible").and_then(|property| {
        Some(Claim::at(
            property,
            bus_in(&property.strings().ok()?.join(" "))?,
        ))
    });
    by_compatible.or_else(|| {
        let name = one_line(node.name);
        let fact = bus_in(&format!(
            "{} {name}",
            one_line(node.label.unwrap_or_default())
        ))?;
        Some(Claim::by(format!("the name of `{name}`"), fact))
    })
}

pub fn bus_in(names: &str) -> Option<Fact> {
    let names = names.to_ascii_lowercase();
    let is_there = |wanted: &str| {
        let words = names.split(|c: char| !c.is_ascii_alphanumeric());
        let mut ends = words.filter_map(|word| word.strip_prefix(wanted));
        ends.any(|end| end.bytes().all(|byte| byte.is_ascii_digit()))
    };
    let mut rows = BUS_WORDS.iter();
    rows.find_map(|(words, fact)| words.split(' ').any(is_there).then_some(*fact))
}
