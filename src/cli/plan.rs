use super::console;
use super::options::{BoardOptions, ModeOptions};
use crate::mode::Mode;
use crate::panel::{Backlight, Figure, Wait};
use crate::text::table;
use anyhow::Result;
use lvds_jig_bsp::ice40;
use strum::VariantArray;

/// Show the mode that would be driven, each figure beside the data sheet's limits
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lvds-jig plan --panel V260H1-PE1 --refresh 50")]
pub struct Args {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    mode: ModeOptions,
    #[command(flatten)]
    board: BoardOptions,
}

pub fn run(args: Args) -> Result<()> {
    let mode = args.mode.for_jig(&args.board.board)?;
    args.board.pinout(&mode)?;
    if args.json {
        return console::json(&mode.summary());
    }
    let panel = &mode.panel;
    let links = if panel.links == 2 {
        "two links"
    } else {
        "one link"
    };
    let sync = if panel.syncs.is_some() {
        "DE, HS and VS"
    } else {
        "DE only"
    };
    let (name, width, height, mapping) = (&panel.name, panel.width, panel.height, mode.mapping);
    console::result(format_args!(
        "{name}: {width}x{height}, {links}, {mapping}, {sync}, {} output",
        mode.output
    ))?;
    if let Some(data_sheet) = &panel.source.data_sheet {
        let version = panel
            .source
            .version
            .as_ref()
            .map(|version| format!(", version {version}"));
        console::result(format_args!(
            "From {data_sheet}{}",
            version.unwrap_or_default()
        ))?;
    }
    console::result(format_args!("\n{}", table(&rows(&mode))))?;
    if !panel.source.assumed.is_empty() {
        console::result(format_args!(
            "\nAssumed:\n  {}",
            panel.source.assumed.join("\n  ")
        ))?;
    }
    Ok(())
}

fn rows(mode: &Mode) -> Vec<[String; 3]> {
    let (limits, power, pll) = (&mode.panel.timing, &mode.panel.power, mode.pll);
    let delay = |&wait: &Wait| {
        let ms = power.driven(wait);
        let limit = if ms.max.is_infinite() {
            format!("at least {}", ms.min)
        } else {
            ms.to_string()
        };
        (wait.title(), format!("{} ms", ms.typ), limit)
    };
    let rates: Vec<String> = limits.refresh_hz.iter().map(range).collect();
    let lamps = mode
        .panel
        .backlight
        .lamp_khz
        .map(|khz| format!("away from the lamps' {khz}"));
    let rows = [
        ("", "Driven".to_owned(), "Limits".to_owned()),
        (
            "Link clock",
            format!("{:.3} MHz", mode.link_clock_hz() / 1e6),
            range(&limits.link_clock_mhz),
        ),
        (
            "Line total",
            format!("{} clocks", mode.line_total_clocks),
            range(&limits.line_total_clocks),
        ),
        (
            "Frame total",
            format!("{} lines", mode.frame_total_lines),
            range(&limits.frame_total_lines),
        ),
        (
            "Frame rate",
            format!("{:.2} Hz", mode.refresh_hz()),
            rates.join("; "),
        ),
        (
            "Line rate",
            format!("{:.2} kHz", mode.line_rate_hz() / 1e3),
            lamps.unwrap_or_default(),
        ),
        (
            "Lane rate",
            format!("{:.1} Mb/s", mode.lane_mbps()),
            match mode.output.figures().has_chips {
                false => format!(
                    "the iCE40's pins are rated for {}",
                    ice40::PIN_RATING.mhz() * 2.0
                ),
                true => "sent by the transmitter chips".to_owned(),
            },
        ),
        (
            "PLL",
            pll.output().to_string(),
            format!(
                "DIVR {}, DIVF {}, DIVQ {}, filter {}",
                pll.divr, pll.divf, pll.divq, pll.filter_range
            ),
        ),
    ];
    rows.into_iter()
        .chain(Wait::VARIANTS.iter().map(delay))
        .chain(dimming_rows(&mode.panel.backlight))
        .map(|(name, driven, limit)| [name.to_owned(), driven, limit])
        .collect()
}

fn dimming_rows(backlight: &Backlight) -> [(&'static str, String, String); 2] {
    let frequency = if backlight.analog_dimming {
        "Backlight PWM, filtered"
    } else {
        "Backlight PWM"
    };
    let level = if backlight.pwm_active_high {
        "high"
    } else {
        "low"
    };
    let driven_hz = (backlight.driven_pwm_hz() * 10.0).round() / 10.0;
    // One figure alone may well be the default, which says nothing of this backlight.
    let limits = if backlight.pwm_hz.is_lone() {
        format!("{}; check the backlight's range", backlight.pwm_hz)
    } else {
        range(&backlight.pwm_hz)
    };
    [
        (frequency, format!("{driven_hz} Hz"), limits),
        (
            "Backlight polarity",
            format!("active {level}"),
            String::new(),
        ),
    ]
}

fn range(figure: &Figure) -> String {
    if figure.is_lone() {
        figure.to_string()
    } else {
        format!("{figure}, typical {}", figure.typ)
    }
}
