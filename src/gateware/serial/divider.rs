use crate::gateware::settled::wakes_on;
use lvds_jig_bsp::primitives::{Edge, EdgeRegister};
use lvds_jig_bsp::timing::CrossingWindows;
use rust_hdl::prelude::*;

/// What the schedule below gives the paths between the serial and link clocks.
pub const CROSSING_WINDOWS: CrossingWindows = CrossingWindows {
    link_to_serial_cycles: 5.0,
    serial_to_link_cycles: 1.0,
    serial_to_link_hold_cycles: 2.0,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Strobes {
    /// High at the link edge that ends the longer period.
    pub long_period: Bit,
    pub load_rising: Bit,
    /// Half a cycle after `load_rising`: the design's only path with half a cycle.
    pub load_falling: Bit,
}

/// Divides the serial clock by 3.5, and times the hand-over of words between the two clocks.
///
/// ```text
/// serial cycle      0 1 2 3 4 5 6
/// link_level        1 1 0 0 1 1 0   link clock periods of 4 and 3 cycles
/// long_period       0 0 1 1 1 1 0   steady around both link edges
/// load_rising       0 0 1 0 0 0 0   two more registers follow; shifters load at the start of 5
/// ```
/// Two words are ready at the link edge of cycle 0. Every output is decoded from one counter
/// whose eighth state leads back in, so no start-up or glitch can leave them out of step.
///
/// Clock: serial. Latency: none to speak of. Powers up in cycle 0 with its outputs low.
#[derive(LogicBlock)]
pub struct Divider {
    pub clock: Signal<In, Clock>,
    pub link_level: Signal<Out, Bit>,
    pub strobes: Signal<Out, Strobes>,
    cycle: EdgeRegister<Bits<3>>,
    level: EdgeRegister<Bit>,
    phase: EdgeRegister<Bit>,
    early: EdgeRegister<Bit>,
    load: EdgeRegister<Bit>,
    load_late: EdgeRegister<Bit>,
}

wakes_on!(Divider: both edges of clock);

impl Default for Divider {
    fn default() -> Self {
        let (load, load_late) = EdgeRegister::half_cycle_pair();
        Self {
            clock: Signal::default(),
            link_level: Signal::default(),
            strobes: Signal::default(),
            cycle: EdgeRegister::new(Edge::Rising),
            level: EdgeRegister::new(Edge::Rising),
            phase: EdgeRegister::new(Edge::Rising),
            early: EdgeRegister::new(Edge::Rising),
            load,
            load_late,
        }
    }
}

impl Logic for Divider {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, cycle, level, phase, early, load, load_late);
        self.level.d.next = false;
        self.phase.d.next = false;
        self.early.d.next = false;
        // Spelled out, because an adder would take the slow carry chain.
        match self.cycle.q.val().index() {
            0 => {
                self.cycle.d.next = 1.into();
                self.level.d.next = true;
                self.early.d.next = true;
            }
            1 => {
                self.cycle.d.next = 2.into();
                self.phase.d.next = true;
            }
            2 => {
                self.cycle.d.next = 3.into();
                self.phase.d.next = true;
            }
            3 => {
                self.cycle.d.next = 4.into();
                self.level.d.next = true;
                self.phase.d.next = true;
            }
            4 => {
                self.cycle.d.next = 5.into();
                self.level.d.next = true;
                self.phase.d.next = true;
            }
            5 => self.cycle.d.next = 6.into(),
            6 => {
                self.cycle.d.next = 0.into();
                self.level.d.next = true;
            }
            // Unlike 6, or `level` is a counter bit's inverse and yosys chains their LUTs.
            _ => self.cycle.d.next = 0.into(),
        }
        self.load.d.next = self.early.q.val();
        self.load_late.d.next = self.load.q.val();

        self.link_level.next = self.level.q.val();
        self.strobes.next.long_period = self.phase.q.val();
        self.strobes.next.load_rising = self.load.q.val();
        self.strobes.next.load_falling = self.load_late.q.val();
    }
}

#[cfg(test)]
impl Divider {
    /// Puts every register in the state that `state`'s low eight bits give, as a glitch could.
    pub fn upset(&mut self, state: u64) {
        self.cycle.q.next = bits(state & 7);
        let flags = [
            &mut self.level,
            &mut self.phase,
            &mut self.early,
            &mut self.load,
            &mut self.load_late,
        ];
        for (index, flag) in flags.into_iter().enumerate() {
            flag.q.next = state >> (3 + index) & 1 == 1;
        }
        simulate(self, 10);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lvds_jig_sim::Clocked;

    #[test]
    fn falls_into_the_documented_schedule_from_every_state() {
        for state in 0..256 {
            let mut divider = Clocked::new(Divider::default(), |b| &mut b.clock);
            divider.upset(state);
            divider.run(3);
            divider.run_until(7, |b| b.cycle.q.val() == 6);
            let outputs = divider.trace(14, |b| {
                [
                    b.link_level.val(),
                    b.strobes.val().long_period,
                    b.strobes.val().load_rising,
                ]
                .map(u8::from)
            });
            let row = |index: usize| {
                outputs
                    .iter()
                    .map(|o| o[index].to_string())
                    .collect::<String>()
            };
            assert_eq!(
                [0, 1, 2].map(row),
                ["1100110", "0011110", "0010000"].map(|r| r.repeat(2))
            );
        }
    }
}
