//! Pin-outs that many panels share, for a panel file to name. Only the user may choose one.

/// Keys of a connector's table in the panel file, with their pins.
pub(super) type PinsByKey = &'static [(&'static str, &'static [u32])];

/// A common pin-out. A pin that it does not list stays open.
#[derive(Debug, PartialEq)]
pub(crate) struct Plug {
    /// As `pinout` and `--plug` take it.
    pub name: &'static str,
    pub title: &'static str,
    pub pin_count: u32,
    /// How a panel with this plug has been seen to differ.
    pub caution: &'static str,
    pub(super) video: PinsByKey,
    /// Grounds between the even link's pairs. A single-link panel may use them for something else.
    pub(super) even_link_ground: &'static [u32],
    /// Empty where the backlight has a plug of its own.
    pub(super) backlight: PinsByKey,
}

/// The controller's end of a stock monitor cable, on which two makers of controller boards agree.
pub(crate) const HEADER_2X15: Plug = Plug {
    name: "header-2x15",
    title: "2x15 header, 2.0 mm, at the controller's end of a stock cable",
    pin_count: 30,
    caution: "Some controller boards and their cables differ, and the cable's far end must be \
              made for this very panel. Turned round, the header puts the supply on signal pins, \
              so key it.",
    video: &[
        ("supply", &[1, 2, 3]),
        ("ground", &[4, 5, 6, 13, 14]),
        ("odd_lane0", &[7, 8]),
        ("odd_lane1", &[9, 10]),
        ("odd_lane2", &[11, 12]),
        ("odd_clock", &[15, 16]),
        ("odd_lane3", &[17, 18]),
        ("even_lane0", &[19, 20]),
        ("even_lane1", &[21, 22]),
        ("even_lane2", &[23, 24]),
        ("even_clock", &[27, 28]),
        ("even_lane3", &[29, 30]),
    ],
    even_link_ground: &[25, 26],
    backlight: &[],
};

/// To pin 19 from HannStar's HSD100IFW1 data sheet, and beyond it from a repair shop's table.
const LAPTOP_30: Plug = Plug {
    name: "laptop-30",
    title: "30-pin laptop plug",
    pin_count: 30,
    caution: "Pins 20 to 30 vary: the HannStar HSD100IFW1 takes its LED supply on pins 24 to 26. \
              Monitor and TV panels have 30-pin plugs with other pin-outs, and so do eDP panels.",
    video: &[
        ("supply", &[2, 3]),
        ("ground", &[1, 10, 13, 16, 19]),
        ("edid_supply", &[4]),
        ("edid_scl", &[6]),
        ("edid_sda", &[7]),
        ("odd_lane0", &[8, 9]),
        ("odd_lane1", &[11, 12]),
        ("odd_lane2", &[14, 15]),
        ("odd_clock", &[17, 18]),
        ("even_lane0", &[20, 21]),
        ("even_lane1", &[23, 24]),
        ("even_lane2", &[26, 27]),
        ("even_clock", &[29, 30]),
    ],
    even_link_ground: &[22, 25, 28],
    backlight: &[],
};

/// From the data sheets of LG's LP101WH1 and AUO's B116XW03, which both have one link.
const LAPTOP_40_LED: Plug = Plug {
    name: "laptop-40-led",
    title: "40-pin laptop plug, for video and LED backlight",
    pin_count: 40,
    caution: "Pins 38 to 40 carry the LED supply (6.5 to 21 V on the LG LP101WH1), which destroys \
              a logic pin, so never plug it in askew or with power on. Pins 1, 5, 19, 34 and 37 \
              vary between makers, and so does the dimming frequency (900 to 1100 Hz on the AUO \
              B116XW03): set `pwm_hz` under [backlight]. eDP panels have 40-pin plugs too.",
    video: &[
        ("supply", &[2, 3]),
        ("ground", &[10, 13, 16, 19]),
        ("edid_supply", &[4]),
        ("edid_scl", &[6]),
        ("edid_sda", &[7]),
        ("odd_lane0", &[8, 9]),
        ("odd_lane1", &[11, 12]),
        ("odd_lane2", &[14, 15]),
        ("odd_clock", &[17, 18]),
    ],
    even_link_ground: &[],
    backlight: &[
        ("ground", &[31, 32, 33]),
        ("dimming", &[35]),
        ("blon", &[36]),
        ("supply", &[38, 39, 40]),
    ],
};

pub(crate) const PLUGS: [&Plug; 3] = [&HEADER_2X15, &LAPTOP_30, &LAPTOP_40_LED];
