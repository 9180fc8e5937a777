use super::console;
use super::port::PortOptions;
use crate::panel::Mapping;
use crate::patterns::{self, Colour};
use crate::remote::protocol::{PowerState, Request, Status};
use crate::remote::{Remote, check_fault};
use crate::text::table;
use anyhow::{Context, Result};
use clap::{Subcommand, ValueEnum};

/// Control a running jig over USB, with no rebuild
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lvds-jig ctl power on\n  lvds-jig ctl pattern grey-ramp")]
pub struct Args {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    port: PortOptions,
}

#[derive(Subcommand)]
enum Action {
    /// Show what the jig was built for, and what it is doing
    #[command(after_help = "Example:\n  lvds-jig ctl status --json")]
    Status {
        /// Print one JSON object
        #[arg(long)]
        json: bool,
    },
    /// Power the panel up or down, and wait for the sequence to end
    #[command(after_help = "Example:\n  lvds-jig ctl power on")]
    Power {
        /// Where the sequence should end
        #[arg(ignore_case = true)]
        state: Switch,
    },
    /// Show a test pattern
    #[command(after_help = "Example:\n  lvds-jig ctl pattern checker")]
    Pattern {
        /// `lvds-jig patterns` lists them
        #[arg(value_name = "NAME", value_parser = patterns::named)]
        pattern: u8,
    },
    /// Fill the panel with one colour: the `solid` pattern
    #[command(visible_alias = "color")]
    #[command(
        after_help = "Example:\n  lvds-jig ctl colour ff8000\n  lvds-jig ctl colour 255 128 0"
    )]
    Colour {
        /// Six hex digits, or red, green and blue from 0 to 255
        #[arg(required = true, num_args = 1..=3, allow_negative_numbers = true)]
        colour: Vec<String>,
    },
    /// Set the backlight's duty cycle
    #[command(after_help = "Example:\n  lvds-jig ctl brightness 60")]
    Brightness {
        /// From the panel's least, which `ctl status` shows, to 100
        #[arg(value_parser = percent, allow_negative_numbers = true)]
        percent: u8,
    },
    /// Change the colour mapping, and SELLVDS with it
    #[command(after_help = "Example:\n  lvds-jig ctl mapping jeida")]
    Mapping {
        /// `jeida` is jeida-18 on a jig built for that, and otherwise jeida-24
        #[arg(ignore_case = true)]
        mapping: MappingChoice,
    },
    /// Exchange the odd and even links
    #[command(after_help = "Example:\n  lvds-jig ctl swap on")]
    Swap {
        /// `on` sends the first pixel on the even link
        #[arg(ignore_case = true)]
        state: Switch,
    },
    /// Show two greys in turn: the `flip` pattern
    #[command(after_help = "Example:\n  lvds-jig ctl flip 0 255")]
    Flip {
        /// The first grey, from 0 to 255
        #[arg(allow_negative_numbers = true)]
        a: u8,
        /// The second grey, from 0 to 255
        #[arg(allow_negative_numbers = true)]
        b: u8,
    },
    /// Clear a latched fault; the panel stays off
    #[command(after_help = "Example:\n  lvds-jig ctl clear")]
    Clear,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Switch {
    On,
    Off,
}

#[derive(Clone, Copy, ValueEnum)]
enum MappingChoice {
    Vesa,
    Jeida,
    #[value(name = "vesa-24")]
    Vesa24,
    #[value(name = "jeida-24")]
    Jeida24,
    #[value(name = "jeida-18")]
    Jeida18,
}

pub fn run(args: Args) -> Result<()> {
    console::result(carry_out(&args)?)
}

/// Gives the text to print, which comes from the jig's reply and never from the request.
pub fn carry_out(args: &Args) -> Result<String> {
    let ask = |request| args.port.open()?.ask(request);
    let set_and_show = |request, pattern| -> Result<Status> {
        let mut remote = args.port.open()?;
        remote.ask(request)?;
        remote.ask(Request::Pattern(patterns::named(pattern)?))
    };
    let (status, label) = match &args.action {
        Action::Status { json } => {
            let status = ask(Request::Status)?;
            if let Err(fault) = check_fault(&status) {
                console::warning(fault);
            }
            return Ok(if *json {
                serde_json::to_string_pretty(&status)?
            } else {
                table(&rows(&status))
            });
        }
        Action::Power { state: Switch::On } => (args.port.open()?.power_on(|| Ok(()))?, "power"),
        Action::Power { state: Switch::Off } => (args.port.open()?.power_off()?, "power"),
        Action::Pattern { pattern } => (ask(Request::Pattern(*pattern))?, "pattern"),
        Action::Colour { colour: words } => (
            set_and_show(Request::Colour(colour(words)?), "solid")?,
            "colour",
        ),
        Action::Brightness { percent } => {
            (ask(Request::BrightnessPercent(*percent))?, "brightness")
        }
        Action::Mapping { mapping } => (set_mapping(&mut args.port.open()?, *mapping)?, "mapping"),
        Action::Swap { state } => (ask(Request::Swap(*state == Switch::On))?, "swap"),
        Action::Flip { a, b } => (set_and_show(Request::Flip([*a, *b]), "flip")?, "flip"),
        Action::Clear => {
            let status = ask(Request::ClearFault)?;
            check_fault(&status).context("the fault came straight back")?;
            (status, "fault")
        }
    };
    if status.power == PowerState::Off && !status.power_requested && label != "power" {
        console::progress("The panel is off; `lvds-jig ctl power on` lights it.");
    }
    if label == "swap" && status.swap && status.built_for.links == 1 {
        console::warning("this jig drives one link, and swap is meant for two");
    }
    let changed = rows(&status).into_iter().filter(|[name, _]| name == label);
    Ok(table(&changed.collect::<Vec<_>>()))
}

fn set_mapping(remote: &mut Remote, choice: MappingChoice) -> Result<Status> {
    let mapping = match choice {
        MappingChoice::Vesa | MappingChoice::Vesa24 => Mapping::Vesa24,
        MappingChoice::Jeida24 => Mapping::Jeida24,
        MappingChoice::Jeida18 => Mapping::Jeida18,
        MappingChoice::Jeida => match remote.ask(Request::Status)?.built_for.mapping.parse()? {
            Mapping::Jeida18 => Mapping::Jeida18,
            _ => Mapping::Jeida24,
        },
    };
    remote.ask(Request::Mapping(mapping))
}

fn percent(text: &str) -> Result<u8> {
    let number = text.trim_end_matches('%').parse().ok();
    number
        .filter(|percent| *percent <= 100)
        .context("give a whole number from the panel's least duty to 100")
}

fn colour(words: &[String]) -> Result<Colour> {
    let text = words.join(" ");
    let hex = text.trim_start_matches('#').trim_start_matches("0x");
    if hex.len() == 6 && hex.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        let [_, red, green, blue] = u32::from_str_radix(hex, 16)?.to_be_bytes();
        return Ok([red, green, blue]);
    }
    let parts = text.split([',', ' ']).filter(|part| !part.is_empty());
    let levels: Option<Vec<u8>> = parts.map(|part| part.parse().ok()).collect();
    levels.and_then(|levels| levels.try_into().ok()).with_context(|| {
        format!("{text:?} is not a colour; give six hex digits such as ff8000, or three numbers from 0 to 255")
    })
}

fn rows(status: &Status) -> Vec<[String; 2]> {
    let built = &status.built_for;
    let (width, height, links) = (built.width, built.height, built.links);
    let ([red, green, blue], [from, to]) = (status.colour, status.flip);
    let mode = format!(
        "{:.3} MHz, {} clocks a line, {} lines a frame, {:.2} Hz",
        f64::from(built.link_clock_hz) / 1e6,
        built.line_total_clocks,
        built.frame_total_lines,
        built.refresh_hz()
    );
    let power = match status.power {
        PowerState::Off if status.power_requested => "off, waiting to go up".to_owned(),
        state => state.to_string(),
    };
    let fault = match (status.clock_fault, status.inverter_fault) {
        (false, false) => "none",
        (true, false) => "clock",
        (false, true) => "inverter",
        (true, true) => "clock and inverter",
    };
    let (brightness, least) = (status.brightness_percent, built.least_duty_percent);
    [
        (
            "panel",
            format!(
                "{}: {width}x{height}, {links} link(s), {}",
                built.panel, built.mapping
            ),
        ),
        ("board", built.board.clone()),
        ("mode", mode),
        ("power", power),
        ("lock", if status.locked { "yes" } else { "no" }.into()),
        ("fault", fault.into()),
        ("frames", status.frames.to_string()),
        ("pattern", status.pattern.clone()),
        ("colour", format!("{red} {green} {blue}")),
        ("flip", format!("{from} {to}")),
        ("brightness", format!("{brightness} % (least {least} %)")),
        ("mapping", status.mapping.into()),
        ("swap", if status.swap { "on" } else { "off" }.into()),
    ]
    .map(|(label, value)| [label.to_owned(), value])
    .into()
}
