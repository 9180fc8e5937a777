//! An inspection as questions and answers, a line each.

use super::{Finished, Inspection, Operator, Stop};
use crate::client::Client;
use anyhow::{Result, bail, ensure};

const TEXT_COLUMNS: usize = 78;
const ANSWERS: &str = "p (pass) or f (fail), either with a note after it, or q (quit)";
const DEFECT: &str = "d KIND X Y, such as `d bright-dot 120 45`";

pub fn ask_serial(operator: &mut Operator) -> Result<String> {
    loop {
        let serial = operator.ask("Serial number:", || Ok(()))?;
        if !serial.is_empty() {
            return Ok(serial);
        }
        ensure!(
            operator.is_person,
            "the first line is empty; give the serial number there, or with --serial"
        );
    }
}

/// Wrapped and indented, to stand under a step's heading.
pub fn paragraph(text: &str) -> String {
    textwrap::indent(&textwrap::fill(text, TEXT_COLUMNS), "  ")
}

pub fn inspect(
    client: &mut Client,
    operator: &mut Operator,
    mut inspection: Inspection,
) -> Finished {
    let stopped_by = walk(client, operator, &mut inspection).err();
    // The panel goes down whether or not anybody can read this.
    let _ = operator.tell("\nPowering down");
    inspection.finish(client, stopped_by)
}

fn walk(client: &mut Client, operator: &mut Operator, inspection: &mut Inspection) -> Result<()> {
    operator.tell(&format!(
        "Powering up. Answer {ANSWERS}.\nBefore an answer, mark a defect with {DEFECT}."
    ))?;
    inspection.light(client, || operator.go_on())?;
    while let Some(pattern) = inspection.pattern() {
        inspection.show(client)?;
        let step = inspection.step();
        operator.tell(&format!(
            "\n[{}/{}] {}\n{}",
            step + 1,
            inspection.record().planned.len(),
            pattern.name,
            paragraph(pattern.reveals)
        ))?;
        while inspection.step() == step {
            let line = operator.ask("Pass or fail?", || inspection.show(client).map(drop))?;
            match obey(&line, inspection) {
                Ok(None) => {}
                Ok(Some(reply)) => operator.tell(&reply)?,
                Err(error) if operator.is_person && !error.is::<Stop>() => {
                    operator.tell(&format!("{error:#}"))?;
                }
                Err(error) => return Err(error),
            }
        }
    }
    Ok(())
}

/// Carries out one line, and gives what to say in reply.
fn obey(line: &str, inspection: &mut Inspection) -> Result<Option<String>> {
    let (word, rest) = first_word(line);
    match word.to_lowercase().as_str() {
        "p" | "pass" => inspection.answer(true, rest)?,
        "f" | "fail" => inspection.answer(false, rest)?,
        "q" | "quit" => bail!(Stop::Quit),
        "d" | "defect" => {
            let (kind, rest) = first_word(rest);
            let (x, rest) = first_word(rest);
            let (y, note) = first_word(rest);
            let (Ok(x), Ok(y)) = (x.parse(), y.parse()) else {
                bail!("the defect has no pixel address; give {DEFECT}");
            };
            let defect = inspection.mark(kind, [x, y], note)?;
            return Ok(Some(format!("Marked {} at ({x}, {y}).", defect.kind)));
        }
        _ => bail!("{word:?} is no answer; give {ANSWERS}"),
    }
    Ok(None)
}

fn first_word(text: &str) -> (&str, &str) {
    let ends_word = |c: char| c.is_whitespace() || ":,".contains(c);
    let text = text.trim_start();
    text.split_once(ends_word).unwrap_or((text, ""))
}
