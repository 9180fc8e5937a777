//! Pin files, as nextpnr reads them: which FPGA ball carries each signal.

use anyhow::{Context, Result, bail};

#[derive(Clone, Debug, PartialEq)]
pub struct Assignment {
    pub signal: String,
    pub ball: String,
    pub pull_up: bool,
    pub line: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Pinout {
    pub assignments: Vec<Assignment>,
}

impl Pinout {
    pub fn parse(pcf: &str) -> Result<Self> {
        let mut assignments = Vec::new();
        for (text, line) in pcf.lines().zip(1..) {
            let parsed = Assignment::parse(text, line).with_context(|| format!("line {line}"))?;
            assignments.extend(parsed);
        }
        Ok(Self { assignments })
    }

    pub fn signals(&self) -> impl Iterator<Item = &str> {
        self.assignments
            .iter()
            .map(|assignment| assignment.signal.as_str())
    }

    pub fn ball(&self, signal: impl ToString) -> Option<&str> {
        let signal = signal.to_string();
        let found = self
            .assignments
            .iter()
            .find(|assignment| assignment.signal == signal);
        found.map(|assignment| assignment.ball.as_str())
    }
}

impl Assignment {
    fn parse(text: &str, line: usize) -> Result<Option<Self>> {
        let code = text
            .split('#')
            .next()
            .unwrap_or_default()
            .to_ascii_lowercase();
        let mut words = code.split_whitespace();
        match words.next() {
            // The clocks follow from the panel, so the build writes its own.
            None | Some("set_frequency") => return Ok(None),
            Some("set_io") => {}
            Some(other) => bail!("unknown command {other:?}; write `set_io SIGNAL BALL`"),
        }
        let mut pull_up = false;
        let mut names = Vec::new();
        while let Some(word) = words.next() {
            match word {
                "-nowarn" | "--warn-no-port" => {}
                "-pullup" => match words.next() {
                    Some("yes" | "1") => pull_up = true,
                    Some("no" | "0") => pull_up = false,
                    _ => bail!("`-pullup` takes `yes` or `no`"),
                },
                _ if word.starts_with('-') => bail!("unknown option {word:?}; remove it"),
                _ => names.push(word),
            }
        }
        let [signal, ball] = names[..] else {
            bail!("expected one signal and one ball, as in `set_io blon C5`");
        };
        Ok(Some(Self {
            signal: signal.to_owned(),
            ball: ball.to_ascii_uppercase(),
            pull_up,
            line,
        }))
    }
}
