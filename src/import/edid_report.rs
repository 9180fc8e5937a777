//! The report that edid-decode prints, for when it was copied without its hex dump.

use super::description::{Axis, Entry, INTERLACED, MOST_ENTRIES, Video};
use super::edid::{self, Edid};
use super::{modeline, one_line};
use crate::panel::Figure;
use anyhow::{Context, Result, ensure};

const UNREADABLE: &str = "this edid-decode timing is incomplete or altered; import the whole \
    output with its hex dump, or the EDID itself";

/// Empty where the text is no such report.
pub fn entries(text: &str) -> Vec<Entry> {
    let lines = text.lines().map(str::trim).zip(1..);
    let lines: Vec<(&str, usize)> = lines.filter(|(line, _)| !line.is_empty()).collect();
    let mut starts: Vec<usize> = (1..lines.len())
        .filter(|index| lines[*index].0.starts_with("Block 0, Base EDID"))
        .filter(|index| {
            let next = lines.get(index + 1);
            next.is_some_and(|(line, _)| line.starts_with("EDID Structure Version & Revision: 1"))
        })
        .take(MOST_ENTRIES + 1)
        .collect();
    starts.insert(0, 0);
    starts.push(lines.len());
    let reports = starts.windows(2).map(|ends| &lines[ends[0]..ends[1]]);
    reports.flat_map(report).collect()
}

fn report(lines: &[(&str, usize)]) -> Vec<Entry> {
    let mut edid = Edid::default();
    let (mut maker, mut product_code) = (None, None);
    let mut past_base_block = false;
    for (index, (line, number)) in lines.iter().enumerate() {
        let (key, value) = line.split_once(':').unwrap_or((line, ""));
        let key = one_line(key).to_ascii_lowercase();
        edid.external |= key.contains("cta-861 extension");
        if past_base_block || edid.timings.len() > MOST_ENTRIES {
            continue;
        }
        let value = value.trim();
        let text = || one_line(value.trim_matches('\''));
        let words = || value.split_whitespace();
        match key.as_str() {
            "manufacturer" => {
                maker = words().next().map(one_line);
                product_code = words()
                    .nth(2)
                    .and_then(|hex| u16::from_str_radix(hex, 16).ok());
            }
            "model" => product_code = value.parse().ok(),
            "bits per primary color channel" => edid.bits_per_colour = value.parse().ok(),
            "6 bits per primary color channel" => edid.bits_per_colour = Some(6),
            "8 bits per primary color channel" => edid.bits_per_colour = Some(8),
            "displayport interface" => edid.display_port = true,
            "analog display" | "dvi interface" | "hdmi-a interface" | "hdmi-b interface" => {
                edid.external = true;
            }
            "display range limits" => edid.has_range_limits = true,
            "established timings i & ii" => edid.has_established_timings = value != "none",
            "lvds channels" => edid.spwg_links = value.parse().ok().filter(|n| matches!(n, 1 | 2)),
            "display product name" | "monitor name" => edid.product_name = Some(text()),
            "alphanumeric data string" | "ascii string" | "spwg manufacturer p/n" => {
                edid.texts.push(text());
            }
            "checksum" if maker.is_some() && value.contains("should be") => {
                return edid::unusable(edid::bad_checksum());
            }
            "checksum" => past_base_block = maker.is_some(),
            _ if key == "detailed mode" || key.split(' ').next() == Some("dtd") => {
                let rows = lines[index + 1..].iter().take(3).map(|(row, _)| *row);
                let video = timing(value, &Vec::from_iter(rows));
                edid.timings
                    .push(video.with_context(|| format!("line {number}")));
            }
            _ => {}
        }
    }
    edid.id = match maker.zip(product_code) {
        Some((maker, code)) => format!("{maker} {code:04X}"),
        None if edid.timings.is_empty() => return Vec::new(),
        None => "an unnamed panel".to_owned(),
    };
    edid.into_entries()
}

fn timing(heading: &str, rows: &[&str]) -> Result<Video> {
    let words: Vec<&str> = heading.split_whitespace().collect();
    let size = words.first().context(UNREADABLE)?;
    let flags = rows.get(2).unwrap_or(&"");
    ensure!(
        !size.ends_with('i') && !flags.contains("interlaced"),
        INTERLACED
    );
    let clock = words.windows(2).find(|pair| {
        let unit = pair[1].trim_end_matches(',');
        unit.eq_ignore_ascii_case("MHz")
    });
    let pixel_clock_hz = modeline::clock_hz(clock.context(UNREADABLE)?[0])?;
    let axis = |row: usize, letter: char| match size.split_once(['x', 'X']) {
        Some(active) => axis_from_porches([active.0, active.1][row], rows.get(row)?, letter),
        // Old releases print a modeline's figures.
        None => {
            let edges = rows.get(row)?.split_whitespace().take(4);
            let edges: Vec<u32> = edges.map_while(|word| word.parse().ok()).collect();
            Axis::from_edges(edges.try_into().ok()?, modeline::polarity(flags, letter))
        }
    };
    Ok(Video {
        pixel_clock_hz,
        horizontal: axis(0, 'h').context(UNREADABLE)?,
        vertical: axis(1, 'v').context(UNREADABLE)?,
    })
}

/// From a row such as `Hfront 48 Hsync 32 Hback 80 Hpol N`.
fn axis_from_porches(active: &str, row: &str, letter: char) -> Option<Axis> {
    let field = |name: &str| {
        let name = format!("{letter}{name}");
        let words = row.split_whitespace();
        words
            .skip_while(|word| !word.eq_ignore_ascii_case(&name))
            .nth(1)
    };
    let count = |name| field(name)?.parse::<u32>().ok();
    let (active, front_porch, sync) = (active.parse().ok()?, count("front")?, count("sync")?);
    let back_porch: i32 = field("back")?.parse().ok()?;
    let border = count("border").unwrap_or(0);
    let parts = [active, front_porch, sync, border, border].map(f64::from);
    Some(Axis {
        active,
        front_porch,
        sync,
        total: Figure::lone(parts.iter().sum::<f64>() + f64::from(back_porch)),
        sync_active_high: field("pol").map(|level| level.eq_ignore_ascii_case("P")),
    })
}
