//! Chooses one of the timings in an input.

use super::description::{Description, Entry, MOST_ENTRIES};
use super::one_line;
use anyhow::{Result, bail, ensure};

/// The chosen entry, and a list of all where it was chosen for the user.
pub fn one(entries: Vec<Entry>, wanted: Option<&str>) -> Result<(Description, Option<String>)> {
    ensure!(
        entries.len() <= MOST_ENTRIES,
        "there are over {MOST_ENTRIES} timings; cut the input down to the panel you want"
    );
    let mut entries = without_repeats(entries);
    let list = list(&entries);
    let matching = match wanted {
        Some(wanted) => matching(&entries, wanted.trim()),
        None => (0..entries.len()).collect(),
    };
    let best_rank = matching.iter().map(|index| entries[*index].rank).max();
    let mut best = matching;
    best.retain(|index| Some(entries[*index].rank) == best_rank);
    let is_like = |first: usize, other: &usize| match (
        &entries[first].description,
        &entries[*other].description,
    ) {
        (Ok(first), Ok(other)) => first.has_figures_of(other),
        _ => false,
    };
    let index = match best[..] {
        [index, ref others @ ..] if others.iter().all(|other| is_like(index, other)) => index,
        [] => bail!(
            "--pick {:?} matches nothing; give a number or a name from this list:{list}",
            one_line(wanted.unwrap_or_default())
        ),
        _ => bail!("there are several panels or timings; choose one with --pick NUMBER:{list}"),
    };
    let others = (entries.len() > 1 && wanted.is_none()).then_some(list);
    match (entries.swap_remove(index).description, others) {
        (Err(error), Some(list)) => bail!("{error:#}. --pick NUMBER takes another timing:{list}"),
        (description, others) => {
            let number = index + 1;
            let note = |list| format!("took timing {number}; --pick NUMBER takes another:{list}");
            Ok((description?, others.map(note)))
        }
    }
}

/// Logs repeat themselves, and laptop panels often list one timing twice.
fn without_repeats(entries: Vec<Entry>) -> Vec<Entry> {
    let mut kept: Vec<Entry> = Vec::new();
    for entry in entries {
        let same = |other: &&mut Entry| match (&other.description, &entry.description) {
            (Ok(theirs), Ok(ours)) => theirs == ours,
            (Err(theirs), Err(ours)) => {
                other.names == entry.names && theirs.to_string() == ours.to_string()
            }
            _ => false,
        };
        match kept.iter_mut().find(same) {
            Some(first) => {
                first.rank = first.rank.max(entry.rank);
                first.names.extend(entry.names);
            }
            None => kept.push(entry),
        }
    }
    kept
}

fn matching(entries: &[Entry], wanted: &str) -> Vec<usize> {
    let indices = 0..entries.len();
    if let Some(index) = indices
        .clone()
        .find(|index| wanted.parse() == Ok(index + 1))
    {
        return vec![index];
    }
    let is_wanted = |name: &String| name.eq_ignore_ascii_case(wanted);
    indices
        .filter(|index| entries[*index].names.iter().any(is_wanted))
        .collect()
}

fn list(entries: &[Entry]) -> String {
    let row = |(entry, number): (&Entry, usize)| {
        let name = entry.names.first().map_or("", String::as_str);
        match &entry.description {
            Ok(description) => format!("\n  {number}  {name}: {}", description.video),
            Err(error) => {
                let message = format!("{error:#}");
                let cause = message.split(';').next().unwrap_or_default();
                format!("\n  {number}  {name}: unusable, {cause}")
            }
        }
    };
    entries.iter().zip(1..).map(row).collect()
}
