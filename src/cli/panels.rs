use super::console;
use crate::panel::{self, Panel};
use crate::text::table;
use anyhow::Result;

/// List the built-in panels, or print one as a panel file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lvds-jig panels show V260B1-L07 > my-panel.toml")]
pub struct Args {
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Print a built-in panel as a panel file, to start your own from
    #[command(after_help = "Example:\n  lvds-jig panels show V260B1-L07")]
    Show {
        /// The panel's name, in any letter case
        name: String,
    },
}

pub fn run(args: Args) -> Result<()> {
    if let Some(Action::Show { name }) = args.action {
        return console::result(panel::built_in_text(&name)?.trim_end());
    }
    let mut rows = vec![["Panel", "Pixels", "Links", "Mapping", "Supply"].map(String::from)];
    for (_, text) in panel::BUILT_IN {
        let panel = Panel::parse(text)?;
        rows.push([
            panel.name.clone(),
            format!("{}x{}", panel.width, panel.height),
            panel.links.to_string(),
            panel.mapping.to_string(),
            panel
                .supply
                .volts
                .map_or("unknown".into(), |volts| format!("{} V", volts.typ)),
        ]);
    }
    console::result(table(&rows))
}
