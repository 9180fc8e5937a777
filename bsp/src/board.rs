//! A board revision, read from the `#:` lines of its pin file.

use crate::pins::{Assignment, Pinout};
use anyhow::{Context, Result, bail};
use std::collections::BTreeMap;
use std::fmt::Write;

#[derive(Clone, Debug, Default)]
pub struct Board {
    /// As `--board` takes it.
    pub name: String,
    pub title: String,
    /// The product string of its USB bridge.
    pub usb_product: String,
    /// Whether iceprog can write its flash.
    pub takes_iceprog: bool,
    /// The default pin-out.
    pub pinout: Pinout,
    /// Connector pins, such as `A4`.
    pub ground_pins: Vec<String>,
    pub supply_3v3_pins: Vec<String>,
    /// Connector pins that carry the board's supply input, which would destroy an FPGA pin.
    pub raw_supply_pins: Vec<String>,
    /// Their voltage or range, such as `5 to 12`.
    pub raw_supply_volts: String,
    connector_pin_by_ball: BTreeMap<String, String>,
    /// Where another source puts a ball.
    rival_pin_by_ball: BTreeMap<String, String>,
}

impl Board {
    pub fn parse(name: &str, pcf: &str) -> Result<Self> {
        let mut board = Self {
            name: name.to_owned(),
            pinout: Pinout::parse(pcf)?,
            ..Self::default()
        };
        for line in pcf.lines().filter_map(|line| line.strip_prefix("#: ")) {
            match line.trim_end().split_once(' ') {
                Some(("title", title)) => board.title = title.to_owned(),
                Some(("usb-product", product)) => board.usb_product = product.to_owned(),
                Some(("iceprog", answer)) => board.takes_iceprog = answer == "yes",
                Some(("ground", pins)) => board.ground_pins.extend(words(pins)),
                Some(("3v3", pins)) => board.supply_3v3_pins.extend(words(pins)),
                Some(("raw", pins)) => board.raw_supply_pins.extend(words(pins)),
                Some(("raw-volts", volts)) => board.raw_supply_volts = volts.to_owned(),
                Some(("connector", pins)) => board.connector_pin_by_ball.extend(pin_by_ball(pins)?),
                Some(("disputed", pins)) => board.rival_pin_by_ball.extend(pin_by_ball(pins)?),
                _ => bail!("unknown board line `{line}`"),
            }
        }
        Ok(board)
    }

    /// The `set_io` lines for nextpnr.
    pub fn pcf(&self, pinout: &Pinout) -> String {
        let mut pcf = String::new();
        for Assignment {
            signal,
            ball,
            pull_up,
            ..
        } in &pinout.assignments
        {
            let option = if *pull_up { "-pullup yes " } else { "" };
            let _ = match self.connector_pin(ball) {
                Some(pin) => writeln!(pcf, "set_io {option}{signal} {ball} # connector {pin}"),
                None => writeln!(pcf, "set_io {option}{signal} {ball}"),
            };
        }
        pcf
    }

    /// The connector pin that an FPGA ball is brought out on.
    pub fn connector_pin(&self, ball: &str) -> Option<&str> {
        self.connector_pin_by_ball.get(ball).map(String::as_str)
    }

    /// The other connector pin that a ball may be on, where sources disagree.
    pub fn rival_connector_pin(&self, ball: &str) -> Option<&str> {
        self.rival_pin_by_ball.get(ball).map(String::as_str)
    }

    /// The FPGA ball behind a connector pin.
    pub fn ball(&self, connector_pin: &str) -> Option<&str> {
        let mut pins = self.connector_pin_by_ball.iter();
        pins.find(|(_, pin)| *pin == connector_pin)
            .map(|(ball, _)| ball.as_str())
    }
}

fn pin_by_ball(entries: &str) -> Result<Vec<(String, String)>> {
    let pair = |entry: &str| {
        let (pin, ball) = entry.split_once('=').context("expected PIN=BALL")?;
        Ok((ball.to_owned(), pin.to_owned()))
    };
    entries.split_whitespace().map(pair).collect()
}

fn words(text: &str) -> impl Iterator<Item = String> {
    text.split_whitespace().map(String::from)
}
