use super::console;
use crate::mode::{Mode, Timing};
use crate::output::Output;
use crate::panel::Mapping;
use crate::panel::catalogue::{self, BuiltIn};
use crate::text::table;
use anyhow::Result;
use serde::Serialize;
use strum::IntoEnumIterator;

/// Search the built-in panels, or print one as a panel file
#[derive(clap::Args)]
#[command(
    args_conflicts_with_subcommands = true,
    after_help = "\
Example:
  lvds-jig panels innolux 1280x800
  lvds-jig panels show V260B1-L07 > my-panel.toml"
)]
pub struct Args {
    #[command(subcommand)]
    action: Option<Action>,
    /// Part of a model, maker or `compatible`, or a size such as 1280x800 or 10.1; all must match
    words: Vec<String>,
    /// Print a JSON list
    #[arg(long)]
    json: bool,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Print a built-in panel as a panel file, to start your own from
    #[command(after_help = "Example:\n  lvds-jig panels show V260B1-L07")]
    Show {
        /// The panel's name or `compatible`, in any letter case
        name: String,
    },
}

/// What `panels --json` prints for each. Scripts rely on these keys.
#[derive(Serialize)]
struct Listing<'a> {
    name: &'a str,
    maker: Option<&'a str>,
    compatible: &'a [String],
    diagonal_inches: Option<f64>,
    width: u32,
    height: u32,
    links: u32,
    links_assumed: bool,
    mapping: Mapping,
    supply_volts: Option<f64>,
    from_data_sheet: bool,
    /// Those that have a mode for it.
    outputs: Vec<Output>,
    /// Of those, the ones with no mode inside the iCE40's pin rating.
    outputs_above_rating: Vec<Output>,
}

pub fn run(args: Args) -> Result<()> {
    if let Some(Action::Show { name }) = args.action {
        return console::result(catalogue::text_of(&name)?.trim_end());
    }
    let words = args.words.join(" ");
    let found = catalogue::search(&words);
    let listings = Vec::from_iter(found.iter().map(Listing::new));
    if listings.is_empty() {
        console::progress(format_args!(
            "No built-in panel matches {words:?}. {}`lvds-jig import` makes a panel file for any \
             other.",
            catalogue::did_you_mean(&words)
        ));
    }
    if args.json {
        return console::json(&listings);
    }
    if listings.is_empty() {
        return Ok(());
    }
    let heading = [
        "Panel", "Pixels", "Links", "Mapping", "Supply", "Inches", "Source", "Outputs", "Maker",
    ];
    let mut rows = vec![heading.map(String::from)];
    rows.extend(listings.iter().map(Listing::row));
    console::result(table(&rows))?;
    if listings.iter().any(|listing| listing.links_assumed) {
        console::progress("? The link count is assumed from the width.");
    }
    if listings
        .iter()
        .any(|listing| !listing.outputs_above_rating.is_empty())
    {
        console::progress("* Only above the iCE40's pin rating.");
    }
    Ok(())
}

impl<'a> Listing<'a> {
    fn new(built_in: &'a BuiltIn) -> Self {
        let panel = &built_in.panel;
        let solve = |output| Mode::solve_for(output, panel, Timing::Rated, None, None).ok();
        let modes = Vec::from_iter(Output::iter().filter_map(solve));
        let above_rating = modes.iter().filter(|mode| !mode.within_fpga_rating());
        Self {
            name: &panel.name,
            maker: panel.maker.as_deref(),
            compatible: &panel.compatible,
            diagonal_inches: panel.diagonal_inches,
            width: panel.width,
            height: panel.height,
            links: panel.links,
            links_assumed: built_in.links_assumed,
            mapping: panel.mapping,
            supply_volts: panel.supply.volts.map(|volts| volts.typ),
            from_data_sheet: built_in.from_data_sheet,
            outputs: modes.iter().map(|mode| mode.output).collect(),
            outputs_above_rating: above_rating.map(|mode| mode.output).collect(),
        }
    }

    fn row(&self) -> [String; 9] {
        let outputs = self.outputs.iter().map(|name| {
            let above_rating = self.outputs_above_rating.contains(name);
            format!("{name}{}", if above_rating { "*" } else { "" })
        });
        let source = if self.from_data_sheet {
            "data sheet"
        } else {
            "Linux"
        };
        [
            self.name.to_owned(),
            format!("{}x{}", self.width, self.height),
            format!(
                "{}{}",
                self.links,
                if self.links_assumed { "?" } else { "" }
            ),
            self.mapping.to_string(),
            (self.supply_volts).map_or("unknown".into(), |volts| format!("{volts} V")),
            (self.diagonal_inches).map_or(String::new(), |inches| format!("{inches:.1}")),
            source.to_owned(),
            Vec::from_iter(outputs).join(", "),
            self.maker.unwrap_or_default().to_owned(),
        ]
    }
}
