//! Limits of the iCE40 HX, from Lattice's FPGA-DS-02029 3.6 and FPGA-TN-02052.

use crate::Hertz;
use crate::pll::PllSettings;
use std::ops::RangeInclusive;

/// The board's oscillator, which is the control clock and the PLL's reference.
pub const OSCILLATOR: Hertz = Hertz(rust_hdl_bsp_alchitry_cu::pins::CLOCK_SPEED_100MHZ as f64);

/// The fastest toggling that an output pin is rated for.
pub const PIN_RATING: Hertz = Hertz::from_mhz(250.0);

pub const PLL_OUTPUT: RangeInclusive<Hertz> = Hertz::from_mhz(16.0)..=Hertz::from_mhz(275.0);
pub(crate) const PLL_PHASE_DETECTOR: RangeInclusive<Hertz> =
    Hertz::from_mhz(10.0)..=Hertz::from_mhz(133.0);
pub(crate) const PLL_VCO: RangeInclusive<Hertz> = Hertz::from_mhz(533.0)..=Hertz::from_mhz(1066.0);

/// Logic cells in the HX8K.
pub const LOGIC_CELLS: u32 = 7680;

/// The top PLL's output enters the fabric through this ball's input path, and the board's
/// oscillator takes the same path of the bottom PLL. So with an input here, no PLL can be placed.
pub const PLL_BALL: &str = "A6";

/// The I/O bank of a ball of the CB132 package, 0 to 3.
pub fn io_bank(ball: &str) -> Option<usize> {
    const BANKS: [&str; 4] = [
        "A1 A2 A3 A4 A5 A6 A7 A10 A11 A12 C4 C5 C6 C7 C9 C10 C11 C12 D5 D6 D7 D9 D10 D11",
        "B14 C14 D12 D14 E11 E12 E14 F11 F12 F14 G11 G12 G14 H11 H12 J11 J12 K11 K12 K14 L12 L14 M12 N14 P14",
        "L4 L5 L6 L8 L9 M3 M4 M6 M7 M9 M11 P2 P3 P4 P5 P7 P8 P9 P10 P11 P12 P13",
        "B1 C1 C3 D1 D3 D4 E1 E4 F3 F4 G1 G3 G4 H1 H3 H4 J1 J3 K3 K4 L1 M1 N1 P1",
    ];
    let has_ball = |balls: &&str| balls.split(' ').any(|known| known == ball);
    BANKS.iter().position(has_ball)
}

/// Whether two balls of the CB132 package are the two pins of one I/O tile.
pub fn share_io_tile(one: &str, other: &str) -> bool {
    const TILES: &str = "A2-A3 A11-D11 B1-C1 C3-D3 C6-D6 D1-E1 D4-E4 E12-E14 F3-F4 G1-G3 G4-H4 \
        H1-H3 H12-J11 J1-J3 J12-K14 K3-K4 K11-K12 L1-M1 L4-P4 L6-M7 L9-P10 L12-N14 M11-P11 \
        M12-P14 N1-P1 P12-P13";
    let mut tiles = TILES.split(' ').filter_map(|tile| tile.split_once('-'));
    tiles.any(|tile| tile == (one, other) || tile == (other, one))
}

/// The supply of every I/O bank on the board, and so an output's high level.
pub const IO_VOLTS: f64 = 3.3;
/// Assumed.
pub const IO_SUPPLY_TOLERANCE: f64 = 0.05;

/// The most steady current that an output pin is rated for.
pub const OUTPUT_MOST_MA: f64 = 8.0;
/// Approximate.
pub const OUTPUT_OHMS: f64 = 20.0;
pub const PIN_CAPACITANCE_PF: f64 = 6.0;
/// The strongest pull-up. Every pin has one before and during configuration.
pub const PULL_UP_MOST_UA: f64 = 128.0;

/// How far the PLL's duty cycle may be from one half at the highest frequencies: 35 to 65 %.
pub const PLL_DUTY_ERROR: f64 = 0.15;
/// Between any two outputs of one bank.
pub const BANK_SKEW_PS: f64 = 290.0;
/// Between any two loads of one global clock.
pub const GLOBAL_CLOCK_SKEW_PS: f64 = 300.0;

/// How far the PLL's duty cycle may be from one half. Below 175 MHz, Lattice prints 40 to 50 %.
pub fn pll_duty_error(output: Hertz) -> f64 {
    if output < Hertz::from_mhz(175.0) {
        0.10
    } else {
        PLL_DUTY_ERROR
    }
}

/// The PLL's worst period jitter at an output frequency, peak to peak.
pub fn pll_period_jitter_ps(output: Hertz) -> f64 {
    by_output_range(output, 450.0, 0.05)
}

pub fn pll_cycle_to_cycle_jitter_ps(output: Hertz) -> f64 {
    by_output_range(output, 750.0, 0.10)
}

fn by_output_range(output: Hertz, slow_ps: f64, fast_periods: f64) -> f64 {
    if output > Hertz::from_mhz(100.0) {
        fast_periods * 1e12 / output.0
    } else {
        slow_ps
    }
}

/// How far the PLL's edges wander from their ideal times, peak to peak.
pub fn pll_phase_jitter_ps(pll: PllSettings) -> f64 {
    if pll.phase_detector() > Hertz::from_mhz(25.0) {
        0.05 * 1e12 / pll.output().0
    } else {
        275.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[ignore = "needs IceStorm's chip database"]
    fn banks_and_tiles_are_the_chip_databases() {
        let path = "/usr/share/fpga-icestorm/chipdb/chipdb-8k.txt";
        let database = std::fs::read_to_string(path).unwrap();
        let (_, pins) = database.split_once(".pins cb132\n").unwrap();
        let pins: Vec<&str> = pins.lines().take_while(|line| !line.is_empty()).collect();
        assert_eq!(pins.len(), 95);
        for line in &pins {
            let [ball, x, y, _] = line.split(' ').collect::<Vec<_>>()[..] else {
                panic!("{line}")
            };
            let edges = [y == "33", x == "33", y == "0", x == "0"];
            assert_eq!(io_bank(ball), edges.iter().position(|is_on| *is_on));
            for other in pins.iter().filter(|other| *other != line) {
                let other = Vec::from_iter(other.split(' '));
                assert_eq!(share_io_tile(ball, other[0]), other[1..3] == [x, y]);
            }
        }
    }
}
