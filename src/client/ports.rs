//! Finding the board's serial port.

use crate::failure::Missing;
use anyhow::{Result, bail};
use lvds_jig_bsp::programmer::{CABLE_REMEDY, UsbAddress, UsbDevice};
use serialport::{SerialPortInfo, SerialPortType};
use std::path::Path;
use std::{env, fs};

const USB_ID: (u16, u16) = (0x0403, 0x6010);
/// Interface 0 of the bridge programs the flash.
const UART_INTERFACE: u8 = 1;
/// Stands in for the system's list: `PATH[=PRODUCT][@BUS:DEVICE]`, with commas between.
const LIST_VARIABLE: &str = "LVDS_JIG_PORTS";
const LINUX_PORTS: &str = "/sys/class/tty";
/// The udev rule sets the same.
const LATENCY_MS: u8 = 1;

/// The UART of a device with the board's USB id. Many other boards share that id.
#[derive(Clone, Debug, PartialEq)]
pub struct Port {
    pub path: String,
    pub device: UsbDevice,
}

pub fn list() -> Vec<Port> {
    if let Some(listed) = env::var_os(LIST_VARIABLE) {
        let listed = listed.to_string_lossy();
        return listed.split_terminator(',').map(stand_in).collect();
    }
    // The serialport crate panics without sysfs, as in some containers.
    if cfg!(target_os = "linux") && !Path::new(LINUX_PORTS).is_dir() {
        return Vec::new();
    }
    let ports = serialport::available_ports().unwrap_or_default();
    let with_address = |mut port: Port| {
        port.device.address = linux_address(Path::new(LINUX_PORTS), &port.path);
        port
    };
    let uarts = ports.into_iter().filter_map(board_uart);
    uarts.map(with_address).collect()
}

fn stand_in(entry: &str) -> Port {
    let addressed = entry.rsplit_once('@').and_then(|(rest, address)| {
        let (bus, device) = address.split_once(':')?;
        let (bus, device) = (bus.parse().ok()?, device.parse().ok()?);
        Some((rest, UsbAddress { bus, device }))
    });
    let (rest, address) = addressed.unzip();
    let rest = rest.unwrap_or(entry);
    let (path, product) = rest.split_once('=').unzip();
    Port {
        path: path.unwrap_or(rest).into(),
        device: UsbDevice {
            address,
            serial_number: None,
            product: product.map(String::from),
        },
    }
}

fn board_uart(port: SerialPortInfo) -> Option<Port> {
    let SerialPortType::UsbPort(usb) = port.port_type else {
        return None;
    };
    // macOS lists each port twice, as /dev/cu.* and /dev/tty.*.
    if (usb.vid, usb.pid) != USB_ID || port.port_name.starts_with("/dev/tty.") {
        return None;
    }
    let (serial_number, product) = match usb.interface {
        // Windows gives the driver's name for the port, not the device's.
        Some(UART_INTERFACE) => (usb.serial_number, usb.product.filter(|_| !cfg!(windows))),
        Some(_) => return None,
        // FTDI's Windows driver names no interface. It puts the channel after the serial number.
        None => (Some(usb.serial_number?.strip_suffix('B')?.into()), None),
    };
    Some(Port {
        path: port.port_name,
        device: UsbDevice {
            address: None,
            serial_number,
            product,
        },
    })
}

/// Linux keeps a port's folder inside its USB device's, so the nearest address above it is its own.
fn linux_address(ports: &Path, port: &str) -> Option<UsbAddress> {
    let folder = fs::canonicalize(ports.join(Path::new(port).file_name()?)).ok()?;
    let owner = folder.ancestors().find(|at| at.join("devnum").exists())?;
    let number = |name| {
        fs::read_to_string(owner.join(name))
            .ok()?
            .trim()
            .parse()
            .ok()
    };
    Some(UsbAddress {
        bus: number("busnum")?,
        device: number("devnum")?,
    })
}

/// The bridge holds each short reply back for its latency timer, which starts at 16 ms. Only Linux
/// offers that, and by default only to root. Elsewhere the jig is just slower.
pub fn lower_latency(device: &Path) {
    if cfg!(target_os = "linux") {
        lower_linux_latency(Path::new(LINUX_PORTS), device);
    }
}

fn lower_linux_latency(ports: &Path, device: &Path) -> Option<()> {
    let timer = ports
        .join(device.strip_prefix("/dev").ok()?)
        .join("device/latency_timer");
    let present_ms: u8 = fs::read_to_string(&timer).ok()?.trim().parse().ok()?;
    if present_ms > LATENCY_MS {
        fs::write(timer, LATENCY_MS.to_string()).ok()?;
    }
    Some(())
}

pub fn is_cu(device: &UsbDevice) -> bool {
    let product = device.product.as_deref();
    product.is_some_and(|name| name.starts_with("Alchitry Cu"))
}

/// The one port that can be the jig's. It never guesses between two.
pub fn only(mut ports: Vec<Port>) -> Result<String> {
    if ports.iter().any(|port| is_cu(&port.device)) {
        ports.retain(|port| is_cu(&port.device));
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

    /// Each row is a port's name, product id, interface, serial number and product.
    fn uarts(rows: &[(&str, u16, Option<u8>, &str, &str)]) -> Vec<Port> {
        let listed = rows.iter().map(|&(name, pid, interface, serial, product)| {
            let usb = UsbPortInfo {
                vid: 0x0403,
                pid,
                serial_number: Some(serial.into()),
                manufacturer: None,
                product: Some(product.into()),
                interface,
            };
            SerialPortInfo {
                port_name: name.into(),
                port_type: SerialPortType::UsbPort(usb),
            }
        });
        listed.filter_map(board_uart).collect()
    }

    #[test]
    fn takes_the_second_interface_of_the_cu_among_other_devices() {
        let ports = uarts(&[
            ("other-id", 0x6011, Some(1), "FT1", "Alchitry Cu"),
            ("programming", 0x6010, Some(0), "FT2B", "Alchitry Cu"),
            ("/dev/cu.uart", 0x6010, Some(1), "FT2B", "Alchitry Cu"),
            ("/dev/tty.uart", 0x6010, Some(1), "FT2B", "Alchitry Cu"),
            ("probe", 0x6010, Some(1), "FT3", "Dual RS232-HS"),
        ]);
        assert_eq!(ports.len(), 2);
        assert_eq!(only(ports).unwrap(), "/dev/cu.uart");
    }

    #[test]
    fn takes_channel_b_from_ftdis_windows_driver() {
        let ports = uarts(&[
            ("COM3", 0x6010, None, "FT4ZS6BA", "USB Serial Port (COM3)"),
            ("COM4", 0x6010, None, "FT4ZS6BB", "USB Serial Port (COM4)"),
            ("COM5", 0x6011, None, "FT99B", "USB Serial Port (COM5)"),
        ]);
        let device = UsbDevice {
            serial_number: Some("FT4ZS6B".into()),
            ..UsbDevice::default()
        };
        let path = "COM4".into();
        assert_eq!(ports, [Port { path, device }]);
    }

    #[test]
    fn the_latency_timer_is_lowered_where_there_is_one() {
        let root = tempfile::tempdir().unwrap();
        let timer = |port: &str| root.path().join(port).join("device/latency_timer");
        for (port, before, after) in [
            ("ttyUSB1", Some("16\n"), Some("1")),
            ("ttyUSB2", Some("0\n"), Some("0\n")),
            ("ttyUSB3", Some("odd"), Some("odd")),
            ("ttyACM0", None, None),
        ] {
            fs::create_dir_all(timer(port).parent().unwrap()).unwrap();
            if let Some(before) = before {
                fs::write(timer(port), before).unwrap();
            }
            lower_linux_latency(root.path(), &Path::new("/dev").join(port));
            assert_eq!(fs::read_to_string(timer(port)).ok().as_deref(), after);
        }
    }

    #[test]
    fn the_udev_rule_sets_the_same_latency_for_the_board_alone() {
        let mut rules = include_str!("../../udev/60-lvds-jig.rules").lines();
        let setting = format!("ATTR{{latency_timer}}=\"{LATENCY_MS}\"");
        let rule = rules.find(|rule| rule.ends_with(&setting)).unwrap();
        assert!(rule.contains(&format!("ATTRS{{idProduct}}==\"{:04x}\"", USB_ID.1)));
    }

    #[test]
    #[cfg(unix)]
    fn a_ports_address_is_its_devices_and_not_the_hubs() {
        let root = tempfile::tempdir().unwrap();
        let (hub, device) = (root.path().join("usb3"), root.path().join("usb3/3-2"));
        let port = device.join("3-2:1.1/ttyUSB1/tty/ttyUSB1");
        fs::create_dir_all(&port).unwrap();
        for (folder, number) in [(hub, "1\n"), (device, "18\n")] {
            fs::write(folder.join("busnum"), "3\n").unwrap();
            fs::write(folder.join("devnum"), number).unwrap();
        }
        std::os::unix::fs::symlink(port, root.path().join("ttyUSB1")).unwrap();
        let address = |port| linux_address(root.path(), port);
        let expected = UsbAddress { bus: 3, device: 18 };
        assert_eq!(address("/dev/ttyUSB1"), Some(expected));
        assert_eq!(address("/dev/ttyUSB2"), None);
    }
}
