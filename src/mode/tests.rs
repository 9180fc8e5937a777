use super::*;
use crate::panel::{DATA_SHEET_PANELS, Wait};

const TIMINGS: [Timing; 4] = [Timing::Rated, Timing::Typical, Timing::Min, Timing::Max];

fn solve(name: &str, timing: Timing, refresh_hz: Option<f64>) -> Result<Mode> {
    Mode::solve(&Panel::load(name)?, timing, refresh_hz)
}

fn panel(width: u32, height: u32, links: u32, timing: &str) -> Panel {
    let head = format!("width = {width}\nheight = {height}\nlinks = {links}");
    let text = format!("format = 1\nname = 'P'\nmapping = 'vesa-24'\n{head}\n[timing]\n{timing}");
    Panel::parse(&text).unwrap()
}

fn fixed(clock: &str, line: u32, frame: u32) -> String {
    format!("link_clock_mhz = {clock}\nline_total_clocks = {line}\nframe_total_lines = {frame}\n")
}

fn assert_legal(mode: &Mode) {
    let limits = &mode.panel.timing;
    mode.pll.check().unwrap();
    assert!(
        limits
            .link_clock_mhz
            .with_tolerance()
            .contains(mode.link_clock_hz() / 1e6)
    );
    assert!(
        limits
            .line_total_clocks
            .contains(mode.line_total_clocks.into())
    );
    assert!(
        limits
            .frame_total_lines
            .contains(mode.frame_total_lines.into())
    );
    let bands = limits.refresh_bands();
    assert!(bands.is_empty() || bands.iter().any(|band| band.contains(mode.refresh_hz())));
}

fn warns(mode: &Mode, text: &str) -> bool {
    mode.warnings.iter().any(|warning| warning.contains(text))
}

#[test]
fn the_chips_must_not_wake_before_the_supply_has_risen() {
    let mut panel = Panel::load("V260B3-P06").unwrap();
    for (output, wait_ms, warned) in [
        (Output::Direct, 15.0, false),
        (Output::Transmitter, 15.0, true),
        (Output::Transmitter, 20.0, false),
    ] {
        panel.power[Wait::SupplyToVideo].typ = wait_ms;
        let mode = Mode::solve_for(output, &panel, Timing::Rated, None, None).unwrap();
        assert_eq!(
            mode.warnings().concat().contains("shorter than the rise"),
            warned
        );
    }
}

#[test]
fn the_transmitter_gives_each_data_sheet_panel_its_typical_and_fastest_modes() {
    for name in [
        "G260J1-L05",
        "M220J1-L01",
        "V260H1-PE1",
        "V260B1-L07",
        "V260B3-P06",
    ] {
        let panel = Panel::load(name).unwrap();
        let [rated, typical, max] = [Timing::Rated, Timing::Typical, Timing::Max].map(|timing| {
            Mode::solve_for(Output::Transmitter, &panel, timing, None, None).unwrap()
        });
        let limits = &panel.timing;
        assert_eq!(rated.pll, typical.pll);
        assert_eq!(
            f64::from(rated.line_total_clocks),
            limits.line_total_clocks.typ
        );
        for (mode, mhz) in [
            (rated, limits.link_clock_mhz.typ),
            (max, limits.link_clock_mhz.max),
        ] {
            assert!(mode.within_fpga_rating(), "{name}");
            assert!(
                (mode.link_clock_hz() / 1e6 / mhz - 1.0).abs() < 0.01,
                "{name}"
            );
            assert_eq!(mode.pll.output().0, 2.0 * mode.link_clock_hz());
        }
    }
}

#[test]
fn what_an_output_cannot_do_is_refused_with_a_remedy() {
    let refusal = |output, mhz: f64, mapping, power| {
        let text = format!(
            "format = 1\nname = 'P'\nwidth = 800\nheight = 480\nlinks = 1\nmapping = '{mapping}'\n\
             [timing]\nlink_clock_mhz = {mhz}\nline_total_clocks = 1000\nframe_total_lines = 500\n\
             [power]\n{power}"
        );
        let solved = Mode::solve_for(
            output,
            &Panel::parse(&text).unwrap(),
            Timing::Rated,
            None,
            None,
        );
        solved.and_then(Mode::for_core).unwrap_err().to_string()
    };
    let hasty = "supply_to_video_ms = { max = 8 }";
    for (output, mhz, mapping, power, expected) in [
        (
            Output::Transmitter,
            9.0,
            "vesa-24",
            "",
            "chips' slowest is 10",
        ),
        (
            Output::Transmitter,
            120.0,
            "vesa-24",
            "",
            "the transmitter output stops at 112.5",
        ),
        (
            Output::Direct,
            100.0,
            "vesa-24",
            "",
            "--output transmitter reaches that clock",
        ),
        (
            Output::Transmitter,
            30.0,
            "vesa-30",
            "",
            "use --output direct",
        ),
        (Output::Transmitter, 30.0, "vesa-24", hasty, "10 ms to lock"),
        (
            Output::Transmitter,
            30.0,
            "vesa-24",
            "",
            "core has only the direct output",
        ),
        (Output::Direct, 30.0, "jeida-30", "", "core has four"),
    ] {
        let error = refusal(output, mhz, mapping, power);
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn every_built_in_panel_has_all_four_modes() {
    for (name, _) in DATA_SHEET_PANELS {
        let [rated, typical, min, max] = TIMINGS.map(|timing| solve(name, timing, None).unwrap());
        [&rated, &typical, &min, &max]
            .into_iter()
            .for_each(assert_legal);
        let limits = &rated.panel.timing;
        assert!(
            rated.refresh_hz() >= 57.0 && rated.within_fpga_rating(),
            "{name}"
        );
        assert_eq!(rated.warnings, [""; 0]);
        assert_eq!(
            f64::from(typical.line_total_clocks),
            limits.line_total_clocks.typ
        );
        assert_eq!(
            f64::from(typical.frame_total_lines),
            limits.frame_total_lines.typ
        );
        assert!((typical.link_clock_hz() / 1e6 - limits.link_clock_mhz.typ).abs() < 0.4);
        assert!(min.link_clock_hz() / 1e6 < limits.link_clock_mhz.min + 0.3);
        assert_eq!(max.lane_mbps(), 550.0);
        assert!(warns(&max, "above the iCE40's pin rating"));
    }
}

#[test]
fn rated_shrinks_the_totals_to_keep_the_frame_rate() {
    let mode = solve("G260J1-L05", Timing::Rated, None).unwrap();
    assert_eq!(
        (
            mode.lane_mbps(),
            mode.line_total_clocks,
            mode.frame_total_lines
        ),
        (500.0, 1030, 1209)
    );
    let asked = solve("G260J1-L05", Timing::Rated, Some(60.0)).unwrap();
    assert!(asked.pll == mode.pll && warns(&asked, "--timing typical"));
    let above = solve("G260J1-L05", Timing::Typical, Some(60.0)).unwrap();
    assert!((above.refresh_hz() - 60.0).abs() < 0.2);
}

#[test]
fn rated_falls_back_to_the_slowest_mode() {
    let fast = panel(1920, 1200, 2, &fixed("{ min = 75, max = 80 }", 1075, 1215));
    let mode = Mode::solve(&fast, Timing::Rated, None).unwrap();
    assert!(mode.link_clock_hz() == 75e6 && warns(&mode, "no slower mode"));
}

#[test]
fn a_line_rate_near_the_lamps_warns() {
    assert!(warns(
        &solve("G260J1-L05", Timing::Rated, Some(45.0)).unwrap(),
        "beat"
    ));
    assert!(!warns(
        &solve("G260J1-L05", Timing::Rated, Some(52.0)).unwrap(),
        "beat"
    ));
}

#[test]
fn an_impossible_request_names_the_limit_and_a_way_out() {
    for (name, hz, expected) in [
        ("G260J1-L05", 120.0, "40 to 63 Hz would work"),
        ("V260B1-L07", 55.0, "57 to 63 or 47 to 53 Hz would work"),
        (
            "M220J1-L01",
            75.0,
            "PLL stops; the nearest that would work is --refresh 64.9",
        ),
        ("M220J1-L01", 20.0, "a slower link clock or larger totals"),
        ("M220J1-L01", f64::NAN, "is no frame rate"),
    ] {
        let error = solve(name, Timing::Rated, Some(hz))
            .unwrap_err()
            .to_string();
        assert!(error.contains(expected), "{error}");
    }
    let mode = solve("G260J1-L05", Timing::Rated, None).unwrap();
    assert!(
        mode.with_mapping(Mapping::Jeida24)
            .unwrap_err()
            .to_string()
            .contains("use vesa-24")
    );
}

#[test]
fn a_lone_clock_is_the_nearest_and_only_a_request_lowers_it() {
    let laptop = panel(1366, 768, 1, &fixed("69.3", 1432, 806));
    for timing in TIMINGS {
        let mode = Mode::solve(&laptop, timing, None).unwrap();
        assert!((mode.link_clock_hz() - 69.3e6).abs() < 0.1e6);
        assert_eq!(warns(&mode, "is no slower"), timing == Timing::Min);
    }
    let slower = Mode::solve(&laptop, Timing::Rated, Some(50.0)).unwrap();
    assert!((slower.refresh_hz() - 50.0).abs() < 0.2 && warns(&slower, "lowered"));
    assert!(Mode::solve(&laptop, Timing::Rated, Some(65.0)).is_err());
}

#[test]
fn a_lowered_clock_keeps_the_pin_rating_where_that_meets_the_request() {
    let fast = panel(1920, 1080, 2, &fixed("86.5", 1288, 1120));
    let at = |timing, hz| Mode::solve(&fast, timing, Some(hz)).unwrap();
    assert!(at(Timing::Rated, 50.0).within_fpga_rating());
    assert!(!at(Timing::Typical, 50.0).within_fpga_rating());
    assert!(warns(&at(Timing::Rated, 54.0), "--refresh 49 stays inside"));
}

#[test]
fn a_remedy_fits_the_request() {
    let slowest_at_60 = solve("G260J1-L05", Timing::Min, Some(60.0)).unwrap();
    assert!(warns(&slowest_at_60, "no slower mode at this frame rate"));
    let one_link = panel(1920, 1080, 1, &fixed("148.5", 2200, 1125));
    let error = Mode::solve(&one_link, Timing::Rated, None).unwrap_err();
    assert!(error.to_string().contains("set links = 2"), "{error}");
}

#[test]
fn a_panel_that_is_too_fast_is_told_a_refresh_that_fits() {
    let fast = panel(1600, 1200, 2, &fixed("81", 1080, 1250));
    let error = Mode::solve(&fast, Timing::Rated, None)
        .unwrap_err()
        .to_string();
    assert!(error.contains("--refresh 52 would fit"), "{error}");
    assert!(
        Mode::solve(&fast, Timing::Rated, Some(52.0))
            .unwrap()
            .within_fpga_rating()
    );
}

#[test]
fn figures_from_the_wrong_view_of_two_links_are_noticed() {
    let half_width = panel(960, 1200, 2, &fixed("70", 1040, 1235));
    assert!(warns(
        &Mode::solve(&half_width, Timing::Rated, None).unwrap(),
        "width per link"
    ));
    for line_total in [1040, 2080] {
        let whole_clock = panel(1920, 1200, 2, &fixed("154", line_total, 1235));
        let error = Mode::solve(&whole_clock, Timing::Rated, None)
            .unwrap_err()
            .to_string();
        assert!(error.contains("half of it: 77"), "{error}");
    }
}

#[test]
fn random_panels_get_a_legal_mode_whenever_one_exists() {
    let mut rng = fastrand::Rng::with_seed(3);
    let clocks = PllSettings::all();
    let mut solved = 0;
    for _ in 0..300 {
        let (clock, line, frame) = (rng.u32(20..85), rng.u32(1030..1400), rng.u32(770..900));
        let (clock_max, line_max, frame_max) = (
            clock + rng.u32(1..9),
            line + rng.u32(..9),
            frame + rng.u32(..9),
        );
        let least_hz = (f64::from(clock) * 1e6 / f64::from(line * frame)) + rng.f64() * 12.0 - 5.0;
        let limits = format!(
            "link_clock_mhz = {{ min = {clock}, max = {clock_max} }}\n\
             line_total_clocks = {{ min = {line}, max = {line_max} }}\n\
             frame_total_lines = {{ min = {frame}, max = {frame_max} }}\n\
             refresh_hz = {{ min = {least_hz}, max = {} }}",
            least_hz + 2.0
        );
        let panel = panel(1024, 768, 1, &limits);
        let is_legal = |mhz: &f64| {
            let mut totals =
                (line..=line_max).flat_map(|l| (frame..=frame_max).map(move |f| l * f));
            panel.timing.link_clock_mhz.contains(*mhz)
                && totals
                    .any(|total| panel.timing.refresh_hz[0].contains(mhz * 1e6 / f64::from(total)))
        };
        let legal: Vec<f64> = clocks
            .iter()
            .map(|pll| Output::Direct.link_clock(pll.output()).mhz())
            .filter(is_legal)
            .collect();
        let [rated, _, min, max] = TIMINGS.map(|timing| {
            Mode::solve(&panel, timing, None)
                .ok()
                .inspect(assert_legal)
                .map(|mode| mode.link_clock_hz() / 1e6)
        });
        assert_eq!(
            (min, max),
            (legal.first().copied(), legal.last().copied()),
            "{limits}"
        );
        assert_eq!(
            rated.map(|mhz| mhz < 71.43),
            min.map(|mhz| mhz < 71.43),
            "{limits}"
        );
        solved += usize::from(min.is_some());
    }
    assert!((100..300).contains(&solved), "{solved}");
}
