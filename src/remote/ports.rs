//! Finding the board's serial port.

use crate::failure::Missing;
use anyhow::{Result, bail};
use lvds_jig_bsp::programmer::CABLE_REMEDY;
use serialport::{SerialPortInfo, SerialPortType};
use std::env;
use std::path::Path;

const USB_ID: (u16, u16) = (0x0403, 0x6010);
/// Interface 0 of the bridge programs the flash.
const UART_INTERFACE: u8 = 1;
/// Stands in for the system's list: `PATH` or `PATH=PRODUCT`, with commas between.
const LIST_VARIABLE: &str = "LVDS_JIG_PORTS";

/// The UART of a device with the board's USB id. Many other boards share that id.
#[derive(Clone, Debug, PartialEq)]
pub struct Port {
    pub path: String,
    pub product: Option<String>,
}

pub fn list() -> Vec<Port> {
    if let Some(listed) = env::var_os(LIST_VARIABLE) {
        let port = |entry: &str| {
            let (path, product) = entry.split_once('=').unzip();
            Port {
                path: path.unwrap_or(entry).into(),
                product: product.map(String::from),
            }
        };
        return listed
            .to_string_lossy()
            .split_terminator(',')
            .map(port)
            .collect();
    }
    // The serialport crate panics without sysfs, as in some containers.
    if cfg!(target_os = "linux") && !Path::new("/sys/class/tty").is_dir() {
        return Vec::new();
    }
    let ports = serialport::available_ports().unwrap_or_default();
    ports.into_iter().filter_map(board_uart).collect()
}

fn board_uart(port: SerialPortInfo) -> Option<Port> {
    let SerialPortType::UsbPort(usb) = port.port_type else {
        return None;
    };
    let is_uart = (usb.vid, usb.pid) == USB_ID && usb.interface == Some(UART_INTERFACE);
    // macOS lists each port twice, as /dev/cu.* and /dev/tty.*.
    (is_uart && !port.port_name.starts_with("/dev/tty.")).then(|| Port {
        path: port.port_name,
        // Windows gives the driver's name for the port, not the device's.
        product: usb.product.filter(|_| !cfg!(windows)),
    })
}

/// The one port that can be the jig's. It never guesses between two.
pub fn only(mut ports: Vec<Port>) -> Result<String> {
    let is_cu = |port: &Port| {
        port.product
            .as_ref()
            .is_some_and(|name| name.starts_with("Alchitry Cu"))
    };
    if ports.iter().any(is_cu) {
        ports.retain(is_cu);
    }
    let paths: Vec<&str> = ports.iter().map(|port| port.path.as_str()).collect();
    match paths[..] {
        [path] => Ok(path.to_owned()),
        [] => Err(Missing(format!(
            "no board is on any serial port (USB 0403:6010); {CABLE_REMEDY}. If it is plugged in, \
             plug it in again so that the serial driver takes it, or give --port"
        ))
        .into()),
        _ => bail!(
            "several boards are plugged in, on {}; choose one with --port",
            paths.join(" and ")
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serialport::UsbPortInfo;

    #[test]
    fn takes_the_second_interface_of_the_cu_among_other_devices() {
        let usb = |name: &str, pid, interface, product: &str| SerialPortInfo {
            port_name: name.into(),
            port_type: SerialPortType::UsbPort(UsbPortInfo {
                vid: 0x0403,
                pid,
                serial_number: None,
                manufacturer: None,
                product: Some(product.into()),
                interface: Some(interface),
            }),
        };
        let all = [
            usb("other-id", 0x6011, 1, "Alchitry Cu"),
            usb("programming", 0x6010, 0, "Alchitry Cu"),
            usb("uart", 0x6010, 1, "Alchitry Cu"),
            usb("probe", 0x6010, 1, "Dual RS232-HS"),
        ];
        let ports: Vec<Port> = all.into_iter().filter_map(board_uart).collect();
        assert_eq!(ports.len(), 2);
        assert_eq!(only(ports).unwrap(), "uart");
    }
}
