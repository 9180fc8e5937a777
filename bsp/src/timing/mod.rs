//! The timing verdict on a routed design: each clock, and the paths between clocks.
//!
//! nextpnr measures the paths between clocks but never fails them, so they are judged here.

mod sdf;

use crate::{
    Hertz,
    ice40::{OSCILLATOR, PLL_DUTY_ERROR},
};
use anyhow::{Context, Result, bail, ensure};
use sdf::{half_cycle_ns, link_insertion_ns};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The serial clock's limit if the PLL's duty cycle is the worst that Lattice allows. nextpnr takes
/// it to be 50 %.
pub const WORST_DUTY: &str = "serial_worst_duty";

/// The time that a design gives its paths between the serial and link clocks, in serial cycles.
#[derive(Clone, Copy, Debug)]
pub struct CrossingWindows {
    /// From the register that makes a link edge, to the serial edge that takes that edge's data.
    pub link_to_serial_cycles: f64,
    /// From a serial edge that changes a signal, to the link edge that takes it.
    pub serial_to_link_cycles: f64,
    /// How long such a signal then stays.
    pub serial_to_link_hold_cycles: f64,
}

/// What a design asks of its three clocks.
#[derive(Clone, Copy, Debug)]
pub struct Clocks {
    pub serial: Hertz,
    pub shortest_link_period_cycles: f64,
    /// `None` where the serial clock only makes the link clock, so that no path joins the two.
    pub windows: Option<CrossingWindows>,
}

/// Every name that the nets of the two derived clocks go by.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ClockNets {
    pub serial: Vec<String>,
    pub link: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Crossing {
    pub path: String,
    pub delay_ns: f64,
    pub allowed_ns: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct Analysis {
    pub logic_cells: u32,
    /// By clock: `serial`, `link` and `control`. With a serializer, also
    /// [`WORST_DUTY`].
    pub fmax_mhz: BTreeMap<String, f64>,
    pub required_mhz: BTreeMap<String, f64>,
    pub crossings: Vec<Crossing>,
}

#[derive(Deserialize)]
struct Report {
    fmax: BTreeMap<String, Fmax>,
    utilization: BTreeMap<String, Use>,
    critical_paths: Vec<Path>,
}

#[derive(Deserialize)]
struct Fmax {
    achieved: f64,
}

#[derive(Deserialize)]
struct Use {
    used: u32,
}

#[derive(Deserialize)]
struct Path {
    from: String,
    to: String,
    path: Vec<Segment>,
}

#[derive(Deserialize)]
struct Segment {
    #[serde(rename = "type")]
    kind: String,
    delay: f64,
}

impl Clocks {
    /// The link clock's logic must meet its shorter period.
    fn link(&self) -> Hertz {
        Hertz(self.serial.0 / self.shortest_link_period_cycles)
    }

    /// The constraints for nextpnr, given the nets of the two derived clocks.
    pub fn to_pcf(&self, serial_net: &str, link_net: &str) -> String {
        let clocks = [
            ("clock_100mhz", OSCILLATOR),
            (serial_net, self.serial),
            (link_net, self.link()),
        ];
        clocks
            .map(|(net, hz)| format!("set_frequency {net} {:.3}\n", hz.mhz()))
            .concat()
    }

    /// Reads nextpnr's JSON report and its SDF delays.
    pub(crate) fn analyse(&self, nets: &ClockNets, report: &str, sdf: &str) -> Result<Analysis> {
        let report: Report = serde_json::from_str(report)?;
        let mut fmax_mhz = BTreeMap::new();
        for (net, fmax) in &report.fmax {
            let slowest = fmax_mhz
                .entry(nets.domain(net).to_owned())
                .or_insert(f64::MAX);
            *slowest = round(fmax.achieved).min(*slowest);
        }
        let required = [
            ("serial", self.serial),
            ("link", self.link()),
            ("control", OSCILLATOR),
        ];
        for (domain, _) in required {
            ensure!(
                fmax_mhz.contains_key(domain),
                "it has no figure for the {domain} clock"
            );
        }
        if self.windows.is_some() {
            let longest_ns = half_cycle_ns(sdf).context("its delays have no half-cycle path")?;
            let mhz = (0.5 - PLL_DUTY_ERROR) * 1e3 / longest_ns;
            fmax_mhz.insert(WORST_DUTY.to_owned(), round(mhz).min(fmax_mhz["serial"]));
        }
        Ok(Analysis {
            logic_cells: report
                .utilization
                .get("ICESTORM_LC")
                .context("it has no cell count")?
                .used,
            fmax_mhz,
            required_mhz: required
                .map(|(domain, hz)| (domain.to_owned(), round(hz.mhz())))
                .into(),
            crossings: self.crossings(nets, &report.critical_paths, link_insertion_ns(sdf)?)?,
        })
    }

    fn crossings(
        &self,
        nets: &ClockNets,
        paths: &[Path],
        insertion_ns: f64,
    ) -> Result<Vec<Crossing>> {
        let mut longest_ns = BTreeMap::new();
        for path in paths {
            let ends = nets.clock_of(&path.from).zip(nets.clock_of(&path.to));
            if let Some(ends) = ends.filter(|(from, to)| from != to) {
                let longest = longest_ns.entry(ends).or_insert(0.0_f64);
                *longest = longest.max(path.delay_ns());
            }
        }
        for (from, to) in [("link", "serial"), ("serial", "link")] {
            match (self.windows, longest_ns.contains_key(&(from, to))) {
                (Some(_), false) => bail!("it has no path from {from} to {to}"),
                (None, true) => bail!("it has a path from {from} to {to}, which has no window"),
                _ => {}
            }
        }
        let cycle_ns = self.serial.period_ns();
        let crossing = |path: String, delay_ns, allowed_ns| Crossing {
            path,
            delay_ns: round(delay_ns),
            allowed_ns: round(allowed_ns),
        };
        let insertion = self.windows.map(|windows| {
            let hold_ns = windows.serial_to_link_hold_cycles * cycle_ns;
            crossing("link clock insertion".into(), insertion_ns, hold_ns)
        });
        let paths = longest_ns.into_iter().map(|((from, to), delay_ns)| {
            let allowed_ns = match (from, to, self.windows) {
                ("link", "serial", Some(windows)) => {
                    windows.link_to_serial_cycles * cycle_ns - insertion_ns
                }
                ("serial", "link", Some(windows)) => {
                    windows.serial_to_link_cycles * cycle_ns + insertion_ns
                }
                // Unrelated clocks. Their handshakes and Gray codes count on under a cycle of skew.
                _ => OSCILLATOR.period_ns(),
            };
            crossing(format!("{from} to {to}"), delay_ns, allowed_ns)
        });
        Ok(insertion.into_iter().chain(paths).collect())
    }
}

impl Path {
    fn delay_ns(&self) -> f64 {
        let data = self
            .path
            .iter()
            .filter(|step| !["clk-skew", "clk-to-clk"].contains(&&*step.kind));
        data.map(|step| step.delay).sum()
    }
}

impl ClockNets {
    /// A clock's event reads "posedge NET", and a pin's "<async>".
    fn clock_of(&self, event: &str) -> Option<&'static str> {
        event.split_once(' ').map(|(_, net)| self.domain(net))
    }

    /// Any clock that the transmitter does not make is held to the oscillator's frequency.
    fn domain(&self, net: &str) -> &'static str {
        let is = |names: &[String]| names.iter().any(|name| name == net);
        if is(&self.serial) {
            "serial"
        } else if is(&self.link) {
            "link"
        } else {
            "control"
        }
    }
}

impl Analysis {
    /// The limit at the PLL's worst duty cycle, if the serial clock is above it.
    pub fn exceeded_worst_duty_mhz(&self) -> Option<f64> {
        let limit_mhz = self.fmax_mhz.get(WORST_DUTY).copied();
        limit_mhz.filter(|limit_mhz| *limit_mhz < self.required_mhz["serial"])
    }

    /// One line for each requirement that is not met.
    pub fn misses(&self) -> Vec<String> {
        let slow = self
            .required_mhz
            .iter()
            .filter(|(clock, mhz)| self.fmax_mhz[*clock] < **mhz);
        let slow = slow.map(|(clock, mhz)| {
            format!(
                "the {clock} clock reaches {:.1} MHz of {mhz:.1}",
                self.fmax_mhz[clock]
            )
        });
        let late = self
            .crossings
            .iter()
            .filter(|path| path.delay_ns > path.allowed_ns);
        let late = late.map(
            |Crossing {
                 path,
                 delay_ns,
                 allowed_ns,
             }| { format!("{path} takes {delay_ns:.2} ns of {allowed_ns:.2}") },
        );
        slow.chain(late).collect()
    }
}

fn round(value: f64) -> f64 {
    (value * 1e3).round() / 1e3
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    /// Serial cycles of 4 ns, and an insertion delay of 2 ns plus `route_ps`.
    fn analysis(
        serial_mhz: f64,
        route_ps: u32,
        [to_serial, to_link, to_control]: [f64; 3],
    ) -> Analysis {
        let path = |from, to, ns: f64| {
            let steps =
                json!([{"type": "clk-skew", "delay": 9.0}, {"type": "routing", "delay": ns}]);
            json!({"from": from, "to": to, "path": steps})
        };
        let report = json!({
            "fmax": {"s": {"achieved": serial_mhz}, "l": {"achieved": 84.0}, "osc": {"achieved": 101.0}},
            "utilization": {"ICESTORM_LC": {"used": 7}},
            "critical_paths": [
                path("posedge l", "posedge s", 1.0), path("posedge l", "negedge s", to_serial),
                path("posedge s", "posedge l", to_link), path("posedge l", "posedge osc", to_control),

                path("<async>", "posedge osc", 99.0),
            ],
        });
        let sdf = format!(
            "(INTERCONNECT ff/O a.link_clock_buffer/USER_SIGNAL_TO_GLOBAL_BUFFER (1:1:1) (1:1:{route_ps}))\n\
             (INTERCONNECT a.link_clock_buffer/GLOBAL_BUFFER_OUTPUT b/CLK (1:1:1) (1:1:500))\n\
             (INTERCONNECT a.load_late.lut/O a.load_late.lut/I1 (9:9:9) (9:9:9))\n\
             (INTERCONNECT a.load.flop/O a.load_late.lut/I3 (1:1:1) (1:1:561))\n\
             (INSTANCE a.load_late.lut)\n\
             (SETUPHOLD (posedge I1) (negedge CLK) (9:9:9) (0:0:0))\n\
             (SETUPHOLD (posedge I3) (negedge CLK) (1:1:335) (0:0:0))\n\
             (IOPATH CLK O (1:1:1) (1:1:700))\n\
             (IOPATH USER_SIGNAL_TO_GLOBAL_BUFFER GLOBAL_BUFFER_OUTPUT (1:1:1) (1:1:800))"
        );
        let windows = CrossingWindows {
            link_to_serial_cycles: 5.0,
            serial_to_link_cycles: 1.0,
            serial_to_link_hold_cycles: 2.0,
        };
        let nets = ClockNets {
            serial: vec!["s".into()],
            link: vec!["l".into()],
        };
        let clocks = Clocks {
            serial: Hertz::from_mhz(250.0),
            shortest_link_period_cycles: 3.0,
            windows: Some(windows),
        };
        clocks.analyse(&nets, &report.to_string(), &sdf).unwrap()
    }

    fn misses(serial_mhz: f64, route_ps: u32, crossings_ns: [f64; 3]) -> Vec<String> {
        analysis(serial_mhz, route_ps, crossings_ns).misses()
    }

    #[test]
    fn the_half_cycle_path_gets_35_percent_and_only_warns() {
        let analysis = analysis(313.3, 1000, [1.0; 3]);
        assert_eq!(analysis.exceeded_worst_duty_mhz(), Some(219.298));
        assert_eq!(analysis.misses(), [""; 0]);
    }

    #[test]
    fn each_requirement_is_met_at_its_limit_and_missed_beyond() {
        assert_eq!(misses(250.0, 1000, [17.0, 7.0, 10.0]), [""; 0]);
        assert_eq!(
            misses(249.9, 1000, [1.0; 3]),
            ["the serial clock reaches 249.9 MHz of 250.0"]
        );
        assert_eq!(
            misses(250.0, 1000, [17.1, 1.0, 1.0]),
            ["link to serial takes 17.10 ns of 17.00"]
        );
        assert_eq!(
            misses(250.0, 1000, [1.0, 7.1, 1.0]),
            ["serial to link takes 7.10 ns of 7.00"]
        );
        assert_eq!(
            misses(250.0, 1000, [1.0, 1.0, 10.1]),
            ["link to control takes 10.10 ns of 10.00"]
        );
        assert_eq!(
            misses(250.0, 6100, [1.0; 3]),
            ["link clock insertion takes 8.10 ns of 8.00"]
        );
    }
}
