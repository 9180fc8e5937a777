//! Which device on USB is the board, from the serial ports and the programmer's own scan.

use crate::client::ports::{Port, is_cu};
use anyhow::{Context, Result, ensure};
use lvds_jig_bsp::programmer::{UsbAddress, UsbDevice};
use std::fs;

/// What is known of the board that will be flashed.
#[derive(Debug, Default, PartialEq)]
pub struct Attached {
    pub port: Option<String>,
    pub product: Option<String>,
    /// Where to aim the programmer. Without it, the board is the only device that it could take.
    pub address: Option<UsbAddress>,
    pub is_seen: bool,
}

impl Attached {
    /// It never guesses: the programmer must reach the very board whose panel is powered down.
    pub fn choose(
        ports: Vec<Port>,
        scanned: Vec<UsbDevice>,
        asked_port: Option<&str>,
        can_aim: impl Fn(UsbAddress) -> bool,
    ) -> Result<Self> {
        let count = ports.len().max(scanned.len());
        let several = |remedy: &str| {
            format!(
                "{count} devices with the board's USB id (0403:6010) are plugged in, and the \
                 programmer could write to the wrong one; {remedy}unplug all but the board to flash"
            )
        };
        let mut devices = pair_up(&ports, scanned);
        // A port whose device is unknown could be that of any device that seems to have none.
        let has_stray_port = devices
            .iter()
            .any(|(port, device)| port.is_some() && device.address.is_none());
        if let Some(asked) = asked_port.filter(|_| !ports.is_empty()) {
            let real = |path: &str| fs::canonicalize(path).unwrap_or_else(|_| path.into());
            devices.retain(|(port, _)| port.is_some_and(|port| real(port) == real(asked)));
            let paths: Vec<&str> = ports.iter().map(|port| port.path.as_str()).collect();
            ensure!(
                !devices.is_empty(),
                "the board that would be flashed is on {}, not {asked}; give that port, or leave \
                 --port out",
                paths.join(" or ")
            );
        } else if devices.iter().any(|(_, device)| is_cu(device)) {
            devices.retain(|(_, device)| is_cu(device));
        }
        ensure!(
            devices.len() <= 1,
            several("choose the board with --port, or ")
        );
        let (port, device) = devices.pop().unwrap_or_default();
        let address = device.address.filter(|address| can_aim(*address));
        if count > 1 {
            let is_tied = port.is_some() || !(has_stray_port || asked_port.is_some());
            address.filter(|_| is_tied).with_context(|| several(""))?;
        }
        Ok(Self {
            port: asked_port.or(port).map(String::from),
            product: device.product,
            address,
            is_seen: count > 0,
        })
    }
}

/// Each device, with its port if it has one.
fn pair_up(ports: &[Port], mut scanned: Vec<UsbDevice>) -> Vec<(Option<&str>, UsbDevice)> {
    let rows: Vec<Option<usize>> = ports
        .iter()
        .map(|port| row_of(&port.device, ports, &scanned))
        .collect();
    let mut devices = Vec::new();
    for (port, row) in ports.iter().zip(&rows) {
        let mut device = port.device.clone();
        if let Some(row) = *row {
            device.address = device.address.or(scanned[row].address);
            device.product = device.product.or(scanned[row].product.take());
        }
        devices.push((Some(port.path.as_str()), device));
    }
    let without_port = scanned.into_iter().enumerate();
    let without_port = without_port.filter(|(row, _)| !rows.contains(&Some(*row)));
    devices.extend(without_port.map(|(_, device)| (None, device)));
    devices
}

/// Only Linux gives a port's address. Elsewhere a name will do that no other device can have.
fn row_of(owner: &UsbDevice, ports: &[Port], scanned: &[UsbDevice]) -> Option<usize> {
    if (ports.len(), scanned.len()) == (1, 1) {
        return Some(0);
    }
    if owner.address.is_some() {
        return scanned.iter().position(|row| row.address == owner.address);
    }
    if scanned.iter().any(|row| row.address.is_none()) {
        return None;
    }
    let names: [fn(&UsbDevice) -> &Option<String>; 2] = [|d| &d.serial_number, |d| &d.product];
    names.into_iter().find_map(|name| {
        let shares = |other: &UsbDevice| name(owner).is_some() && name(other) == name(owner);
        let is_unique = ports.iter().filter(|port| shares(&port.device)).count() == 1
            && scanned.iter().filter(|row| shares(row)).count() == 1;
        scanned.iter().position(shares).filter(|_| is_unique)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `DEVICE/SERIAL/PRODUCT`, with any part empty. `Cu` stands for the board's product string.
    fn device(text: &str) -> UsbDevice {
        let text = text.replace("Cu", "Alchitry Cu");
        let part = |index| text.split('/').nth(index).filter(|part| !part.is_empty());
        UsbDevice {
            address: part(0).map(|device| UsbAddress {
                bus: 1,
                device: device.parse().unwrap(),
            }),
            serial_number: part(1).map(String::from),
            product: part(2).map(String::from),
        }
    }

    /// The ports are `a`, `b` and so on. Gives the chosen port and device number, or the refusal.
    fn choose(ports: &str, scanned: &str, asked: Option<&str>) -> String {
        let port = |(text, name): (&str, char)| Port {
            path: name.into(),
            device: device(text),
        };
        let ports = ports.split_whitespace().zip('a'..).map(port).collect();
        let scanned = scanned.split_whitespace().map(device).collect();
        match Attached::choose(ports, scanned, asked, |_| true) {
            Ok(Attached { port, address, .. }) => {
                let address = address.map_or("any".into(), |at| at.device.to_string());
                format!("{} at {address}", port.as_deref().unwrap_or("no port"))
            }
            Err(error) => error.to_string(),
        }
    }

    #[test]
    fn the_board_is_found_among_other_devices_wherever_something_tells_which() {
        for (ports, scanned, asked, expected) in [
            ("", "", None, "no port at any"),
            ("//", "", None, "a at any"),
            ("//", "//", None, "a at any"),
            ("//", "4//Cu", None, "a at 4"),
            ("4//Probe 5//Cu", "", None, "b at 5"),
            ("4//Probe 5//Cu", "// //", None, "b at 5"),
            ("4//Cu 5//Cu", "5//Cu 4//Cu", Some("b"), "b at 5"),
            ("/X/ /Y/", "4/Y/Cu 5/X/Probe", None, "b at 4"),
            ("//Cu", "4//Probe 5//Cu", None, "a at 5"),
            ("4//Probe", "4//Probe 5//Cu", None, "no port at 5"),
        ] {
            assert_eq!(
                choose(ports, scanned, asked),
                expected,
                "{ports}; {scanned}"
            );
        }
    }

    #[test]
    fn it_refuses_whenever_the_port_and_the_programmer_could_reach_two_devices() {
        for (ports, scanned, asked, expected) in [
            ("4//Cu 5//Cu", "", None, "choose the board with --port"),
            ("4//Cu", "4//Cu 5//Cu", None, "choose the board with --port"),
            ("4//Cu 5//Cu", "", Some("c"), "is on a or b, not c"),
            ("// //", "", Some("a"), "wrong one; unplug"),
            ("/X/ /X/", "4/X/Cu 5/X/Cu", Some("a"), "wrong one; unplug"),
            ("//Cu", "// 5//Cu", Some("a"), "wrong one; unplug"),
            ("//", "4//Probe 5//Cu", None, "wrong one; unplug"),
            ("", "4//Probe 5//Cu", Some("a"), "wrong one; unplug"),
        ] {
            let refusal = choose(ports, scanned, asked);
            assert!(refusal.contains(expected), "{ports}; {scanned}: {refusal}");
        }
    }
}
