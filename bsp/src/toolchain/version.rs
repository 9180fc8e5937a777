//! What a tool says of its version, and whether the flow can use it.

use super::{NEXTPNR, YOSYS};
use crate::cache::{Cache, Files, Key};
use crate::tool::Tool;
use anyhow::ensure;
use std::path::Path;
use std::process::{Command, Stdio};

/// The first line that a program prints for `-V`.
pub fn line(program: &Path, cache: &Cache) -> String {
    let said = ask(program, "-V", cache).unwrap_or_default();
    said.lines().next().unwrap_or("unknown").trim().to_owned()
}

/// The release that a program names when given this option, if it does.
pub fn release_of(program: &Path, option: &str) -> Option<(u32, u32)> {
    ask(program, option, &Cache::none())?
        .lines()
        .find_map(release)
}

/// `None` also for a tool that does not say, which gets the chance to work.
pub fn why_too_old(tool: Tool, program: &Path, cache: &Cache) -> Option<String> {
    let (least, lack) = match tool.name {
        name if name == YOSYS.name => ((0, 10), "the opt_dff pass"),
        name if name == NEXTPNR.name => ((0, 1), "critical paths in its report"),
        _ => return None,
    };
    let line = line(program, cache);
    let is_too_old = match release(&line) {
        Some(release) => release < least,
        // A nextpnr that was built from git may name only its commit.
        None if line.contains("Place and Route") => {
            !ask(program, "--help", cache)?.contains("--report")
        }
        None => false,
    };
    is_too_old.then(|| {
        let (program, (major, minor)) = (program.display(), least);
        format!(
            "{program} is too old ({line}): the build needs {major}.{minor} or later, for {lack}"
        )
    })
}

fn ask(program: &Path, option: &str, cache: &Cache) -> Option<String> {
    let key = Key::new("version").with(option).with_program(program);
    let answer = cache.get_or_make(&key, &|_| (), || {
        let mut command = Command::new(program);
        let output = command.arg(option).stdin(Stdio::null()).output()?;
        // A failure may pass, as when a library is missing, so it is not remembered.
        ensure!(output.status.success());
        Ok(Files::default().with("said", [output.stdout, output.stderr].concat()))
    });
    Some(String::from_utf8_lossy(answer.ok()?.0.get("said").ok()?).into_owned())
}

/// The first two numbers with a dot between them.
pub fn release(line: &str) -> Option<(u32, u32)> {
    let mut words = line.split(|c: char| !c.is_ascii_digit() && c != '.');
    words.find_map(|word| {
        let mut numbers = word.split('.').map(str::parse);
        Some((numbers.next()?.ok()?, numbers.next()?.ok()?))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_release_in_each_form_of_version_line() {
        for (line, expected) in [
            (
                "Yosys 0.9+4081 (git sha1 862e84eb, gcc 9.3.0)",
                Some((0, 9)),
            ),
            ("Yosys 0.23 (git sha1 7ce5011c24b)", Some((0, 23))),
            ("nextpnr-ice40 -- (Version 0.4-1+b1)", Some((0, 4))),
            ("nextpnr-ice40 -- (Version nextpnr-0.11.1)", Some((0, 11))),
            (
                "nextpnr-ice40 -- (Version 0.0~git20210102.9b)",
                Some((0, 0)),
            ),
            ("\"nextpnr-ice40.exe\" -- (Version 40123456)", None),
        ] {
            assert_eq!(release(line), expected, "{line}");
        }
    }
}
