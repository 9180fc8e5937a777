use rust_hdl::prelude::*;
use serde::Serialize;
use strum::{Display, FromRepr};

/// The power sequence's states, each named for the step that began it. The order gives their
/// numbers, in the gateware and in a reply.
#[derive(Clone, Copy, Debug, PartialEq, LogicState, Display, FromRepr, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Power {
    #[strum(to_string = "off")]
    Off,
    #[strum(to_string = "going up (supply on)")]
    SupplyOn,
    #[strum(to_string = "going up (video on)")]
    VideoOn,
    #[strum(to_string = "going up (inverter on)")]
    InverterOn,
    #[strum(to_string = "going up (dimming on)")]
    PwmOn,
    #[strum(to_string = "on")]
    On,
    #[strum(to_string = "going down (BLON off)")]
    BlonOff,
    #[strum(to_string = "going down (dimming off)")]
    PwmOff,
    #[strum(to_string = "going down (inverter off)")]
    InverterOff,
    #[strum(to_string = "going down (video off)")]
    VideoOff,
    /// Between `SupplyOn` and `VideoOn`, while the last stage locks. Reported as `SupplyOn`.
    Locking,
}
