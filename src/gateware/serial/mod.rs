//! The serial clock's blocks: from 7-bit words to the pins.

mod divider;
mod link_lanes;
mod serializer;
mod shifter;
mod stage;

pub use divider::CROSSING_WINDOWS;
pub use serializer::Serializer;
pub use stage::SerialStage;
