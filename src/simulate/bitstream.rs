//! `verify`: the bitstream itself, decompiled.

use super::waits::{TableWait, short_for_hardware, table_waits};
use super::{Compiler, Script, Session, Then, remove_frame};
use crate::build::design::Design;
use crate::failure::{Failed, is_failed};
use crate::gateware::table::{TABLE_TILE, Table};
use crate::user::User;
use crate::{files, text};
use anyhow::{Context, Result, anyhow, ensure};
use lvds_jig_bsp::cache::Cache;
use lvds_jig_bsp::image::Image;
use lvds_jig_bsp::toolchain::Decompiler;
use std::path::{Path, PathBuf};

pub struct BitstreamRun {
    pub path: PathBuf,
    /// With the real waits, and on through the faults.
    pub is_full: bool,
    pub then: Then,
}

impl BitstreamRun {
    pub fn run(&self, design: Design, folder: &Path, user: &dyn User) -> Result<()> {
        let advice = "Do not flash it. If it was built with other options (--panel, --board, \
            --output, --timing, --mapping, --pattern, --auto-start), give those to `verify` too.";
        self.verify(design, folder, user)
            .map_err(|error| match is_failed(&error) {
                true => Failed(format!("{error:#}\n{advice}")).into(),
                false => error,
            })
    }

    fn verify(&self, mut design: Design, folder: &Path, user: &dyn User) -> Result<()> {
        let (path, progress) = (&self.path, |text: &str| user.progress(text));
        ensure!(
            path.exists(),
            "there is no bitstream at {}; run `lvds-jig build` with the same options, or give \
         --bitstream",
            path.display()
        );
        let bitstream = text::read_file_bytes(path)?;
        files::create_folder(folder)?;
        remove_frame(folder)?;
        let decompiler = Decompiler::find()?;
        let compiler = Compiler::find(Cache::of_user(), folder, &progress)?;
        let cannot_verify = || format!("cannot verify {}", path.display());
        let mut image = Image::parse(&bitstream)
            .map_err(|why| {
                anyhow!("it is damaged, or no bitstream for this FPGA; build it again ({why})")
            })
            .with_context(cannot_verify)?;
        let pll = image.pll().and_then(|pll| pll.check().map(|()| pll));
        let serial_clock = pll.map_err(|why| Failed(why.to_string()))?.output();

        let table = Table::from_words(image.ram(TABLE_TILE)?);
        for warning in table
            .iter()
            .flat_map(|table| short_for_hardware(table.waits(), &design))
        {
            user.warning(&warning);
        }
        let shortened = match table.clone().filter(|_| !self.is_full) {
            Some(table) => shorten_waits(table, &mut image, &mut design, user)?,
            None => false,
        };
        let engine = compiler
            .bitstream(&decompiler, &image, &design)
            .with_context(cannot_verify)?;
        let waits = if shortened { "short" } else { "the real" };
        progress(&format!(
            "Running it with {waits} power waits; its PLL bits make {serial_clock}"
        ));
        let script = Script {
            idle_pll: true,
            is_other_design: table.is_none(),
            then: self.then,
            // With short waits the whole sequence costs next to nothing.
            whole_sequence: self.is_full || shortened,
            faults: self.is_full,
            frame: 0,
        };
        let mut session = Session::new(engine, &design, script, Some(user));
        session.run(serial_clock)?;
        let note = if self.is_full {
            None
        } else if shortened {
            Some(
                "The waits above were read from the bitstream's table, and not simulated. The run below \
             had the long ones, and their limits, shortened to 0.1 ms. --full keeps them, and every bit.",
            )
        } else {
            Some("The run stops before the backlight. --full goes on through it and the shutdown.")
        };
        session.conclude(note, folder, user)
    }
}

/// If the panel has long waits: checks the table's against them, and then cuts both. Says whether
/// it did.
fn shorten_waits(
    table: Table,
    image: &mut Image,
    design: &mut Design,
    user: &dyn User,
) -> Result<bool> {
    let waits = table_waits(table.waits(), design)?;
    if !super::shorten_waits(design) {
        return Ok(false);
    }
    let allowed = |wait: &TableWait| {
        let (least, most) = wait.allowed_ms.clone().into_inner();
        format!("{least} to {} ms", (most * 1e3).round() / 1e3)
    };
    let mut rows = vec![["Wait", "In the table", "Allowed", ""].map(String::from)];
    rows.extend(waits.iter().map(|wait| {
        let verdict = if wait.is_right() { "ok" } else { "FAILED" };
        [
            wait.name.into(),
            format!("{:.3} ms", wait.ms),
            allowed(wait),
            verdict.into(),
        ]
    }));
    user.result(&format!("{}\n", text::table(&rows)))?;
    if let Some(wait) = waits.iter().find(|wait| !wait.is_right()) {
        let (name, ms, allowed) = (wait.name, wait.ms, allowed(wait));
        return Err(Failed(format!(
            "its table has a wrong wait: {name} is {ms:.3} ms; allowed: {allowed}"
        ))
        .into());
    }
    image.set_ram(
        TABLE_TILE,
        table.with_waits(design.table()?.waits()).words(),
    )?;
    Ok(true)
}
