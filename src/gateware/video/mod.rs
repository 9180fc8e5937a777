//! The link clock's blocks: from counters to 7-bit words.

mod axis_mask;
mod depth;
mod mapper;
mod painter;
mod palette;
mod pattern;
mod ramp;
mod recipe;
mod source;
mod splitter;
mod tiler;
mod timing;
mod word_maker;

pub use axis_mask::edge_figures;
pub use mapper::BitMapper;
pub use source::{LEAST_FRAME_BLANK_CLOCKS, VideoSource};
pub use splitter::Splitter;
pub use timing::TimingGenerator;
