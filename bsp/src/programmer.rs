//! Writing the board's flash with openFPGALoader or iceprog, and judging what they say.

use crate::Failure::{Failed, Missing};
use crate::System;
use crate::board::Board;
use crate::tool::Tool;
use crate::toolchain::release_of;
use anyhow::{Result, ensure};
use std::ffi::OsString;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

const PERMISSIONS_REMEDY: &str = System::THIS.permissions_remedy();
pub const CABLE_REMEDY: &str = "plug it in, with a USB cable that carries data";

/// In lower case. Neither programmer prints any of them in a good run.
const FAILURE_WORDS: [&str; 6] = [
    "fail",
    "error",
    "timeout",
    "flash overflow",
    "found difference",
    "abort",
];

/// Where a device is on USB, until it is next plugged in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UsbAddress {
    pub bus: u8,
    pub device: u8,
}

/// A device with the board's USB id. Of one that may not be opened, nothing is known.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct UsbDevice {
    pub address: Option<UsbAddress>,
    pub serial_number: Option<String>,
    pub product: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub enum Kind {
    OpenFpgaLoader,
    Iceprog,
}

impl Kind {
    pub fn tool(self) -> Tool {
        match self {
            Self::OpenFpgaLoader => Tool::new("openFPGALoader", "OPENFPGALOADER", "openfpgaloader"),
            Self::Iceprog => Tool::new("iceprog", "ICEPROG", "fpga-icestorm"),
        }
    }

    /// The programmer asked for, or else openFPGALoader unless only iceprog is there and will do.
    pub fn choose(asked: Option<Self>, board: &Board) -> Result<Self> {
        ensure!(
            asked != Some(Self::Iceprog) || board.takes_iceprog,
            "iceprog cannot unlock the flash of the {}; use --programmer openfpgaloader",
            board.title
        );
        if let Some(kind) = asked {
            return Ok(kind);
        }
        let falls_back = Self::OpenFpgaLoader.tool().find()?.is_none()
            && board.takes_iceprog
            && Self::Iceprog.tool().find()?.is_some();
        Ok(if falls_back {
            Self::Iceprog
        } else {
            Self::OpenFpgaLoader
        })
    }

    /// Without an address, the programmer takes the first device with the board's USB id.
    pub fn arguments(self, bitstream: &Path, address: Option<UsbAddress>) -> Result<Vec<OsString>> {
        // No zeros in front of a number: openFPGALoader 0.10.0 would read it as octal.
        let flags = match (self, address) {
            (Self::OpenFpgaLoader, None) => "-b ice40_generic --verify".to_owned(),
            (Self::OpenFpgaLoader, Some(UsbAddress { bus, device })) => {
                format!("-b ice40_generic --verify --busdev-num {bus}:{device}")
            }
            // Without this it would fall back to an FT232H, which is some other board.
            (Self::Iceprog, None) => "-d i:0x0403:0x6010".to_owned(),
            (Self::Iceprog, Some(UsbAddress { bus, device })) => format!("-d d:{bus}/{device}"),
        };
        // Absolute, so that no file's name is read as an option.
        let file = std::path::absolute(bitstream)?.into_os_string();
        Ok(flags.split(' ').map(OsString::from).chain([file]).collect())
    }

    fn has_verified(self, said: &str) -> bool {
        match self {
            Self::OpenFpgaLoader => said.split_once("Verifying write").is_some_and(|(_, rest)| {
                // The wait for CDONE ends with the same word.
                let mut reading = rest.lines().take_while(|line| !line.contains("CDONE"));
                reading.any(|line| line.trim() == "Done")
            }),
            Self::Iceprog => said.contains("VERIFY OK"),
        }
    }
}

pub struct Programmer {
    kind: Kind,
    path: PathBuf,
}

impl Programmer {
    pub fn find(kind: Kind) -> Result<Self> {
        let path = kind.tool().require()?;
        Ok(Self { kind, path })
    }

    /// Each device with the board's USB id. It needs no serial driver.
    ///
    /// `None` without openFPGALoader, or with one from before 0.10.0.
    pub fn scan_usb(&self) -> Option<Vec<UsbDevice>> {
        let scanner = Kind::OpenFpgaLoader.tool().find().ok()??;
        let (_, said) = run(&scanner, &["--scan-usb".into()], &|_| ()).ok()?;
        scanned_devices(&said)
    }

    /// Whether it would go to this address, and not to the first device that it finds.
    pub fn can_be_aimed_at(&self, address: UsbAddress, has_scanned: bool) -> bool {
        // openFPGALoader learnt to scan, and to take an address, in the same release. Until 1.0 it
        // took a zero in either number for no address, and since then a zero in both.
        match (self.kind, address.bus, address.device) {
            (Kind::Iceprog, ..) => true,
            _ if !has_scanned => false,
            (_, 0, 0) => false,
            (_, 0, _) | (_, _, 0) => release_of(&self.path, "-V") >= Some((1, 0)),
            _ => true,
        }
    }

    /// Succeeds only if the flash was read back and found right, and the FPGA then started.
    /// `is_plugged_in` says that the board is known to be there, which tells a missing board from
    /// one that may not be opened.
    pub fn write(
        &self,
        bitstream: &Path,
        address: Option<UsbAddress>,
        is_plugged_in: bool,
        progress: &dyn Fn(&str),
    ) -> Result<()> {
        let arguments = self.kind.arguments(bitstream, address)?;
        let (status, said) = run(&self.path, &arguments, progress)?;
        // A folder called "failed-panels" is no failure.
        let said = said.replace(&*std::path::absolute(bitstream)?.to_string_lossy(), "FILE");
        let name = self.kind.tool().name;
        if let Some(cause) = why_unreachable(&said, is_plugged_in) {
            return Err(Missing(format!("{name} {cause}")).into());
        }
        let is_failure = |line: &&str| {
            let line = line.to_lowercase();
            FAILURE_WORDS.iter().any(|word| line.contains(word))
        };
        let failures: Vec<&str> = said
            .lines()
            .filter(is_failure)
            .map(str::trim)
            .take(3)
            .collect();
        // openFPGALoader exits 0 after a failed erase, write or verify.
        let complaint = if !failures.is_empty() {
            format!("reports `{}`", failures.join("; "))
        } else if !status.success() {
            format!("failed ({status})")
        } else if !self.kind.has_verified(&said) {
            "did not verify the flash".to_owned()
        } else if ends_unconfigured(&said) {
            "verified the flash, but the FPGA did not start from it (`cdone: low`)".to_owned()
        } else {
            return Ok(());
        };
        let remedy = if said.contains("block protection is set") {
            "lift the protection with `openFPGALoader -b ice40_generic --unprotect-flash`, and flash again"
        } else if ends_unconfigured(&said) && failures.is_empty() {
            "check that the file is a whole bitstream for the iCE40HX8K, and flash again"
        } else {
            "flash again, on another USB cable or port if it fails twice"
        };
        Err(Failed(format!(
            "{name} {complaint}. The board may hold no working jig: keep the panel's supplies off, \
             and {remedy}"
        ))
        .into())
    }
}

/// Runs a program with both of its outputs in one stream, so that their order is kept.
fn run(
    program: &Path,
    arguments: &[OsString],
    progress: &dyn Fn(&str),
) -> Result<(ExitStatus, String)> {
    let (reader, writer) = io::pipe()?;
    let mut child = Command::new(program)
        .args(arguments)
        .stdin(Stdio::null())
        .stdout(writer.try_clone()?)
        .stderr(writer)
        .spawn()
        .map_err(|error| {
            Missing(format!(
                "cannot start {}: {error}; reinstall it",
                program.display()
            ))
        })?;
    let mut said = String::new();
    for line in BufReader::new(reader).split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&line);
        // A progress bar redraws itself after each carriage return.
        if let Some(shown) = line.rsplit('\r').find(|part| !part.trim().is_empty()) {
            progress(shown);
        }
        said += &line.replace('\r', "\n");
        said.push('\n');
    }
    Ok((child.wait()?, said))
}

fn why_unreachable(said: &str, is_plugged_in: bool) -> Option<String> {
    // iceprog says the same whatever the cause.
    if said.contains("Can't find iCE FTDI USB device") {
        return Some(if is_plugged_in {
            format!(
                "may not open the board; close other programs that use it, or {PERMISSIONS_REMEDY}"
            )
        } else {
            format!("finds no board; {CABLE_REMEDY}. If it is plugged in, {PERMISSIONS_REMEDY}")
        });
    }
    // openFPGALoader passes on libftdi's code.
    let (_, rest) = said.split_once("unable to open ftdi device: ")?;
    let answer = rest.lines().next().unwrap_or_default();
    Some(match answer.split(' ').next() {
        Some("-3") => format!("finds no board; {CABLE_REMEDY}"),
        Some("-4") => format!("has no permission to open the board; {PERMISSIONS_REMEDY}"),
        _ => format!(
            "cannot claim the board: {answer}; close other programs that use it, and plug it in again"
        ),
    })
}

/// iceprog prints CDONE before, during and after a write, and exits 0 whatever it was.
fn ends_unconfigured(said: &str) -> bool {
    let last = said.rsplit_once("cdone: ");
    last.is_some_and(|(_, level)| level.starts_with("low"))
}

fn scanned_devices(said: &str) -> Option<Vec<UsbDevice>> {
    let header = said.lines().find(|line| line.starts_with("Bus"))?;
    let device = |line: &str| {
        // A device that may not be opened gets an error in place of its row.
        let mut numbers = line.split_whitespace().map(str::parse);
        let (bus, device) = (numbers.next()?.ok()?, numbers.next()?.ok()?);
        // In 0.10.0 a long manufacturer pushes the columns along, so take a Cu by its name.
        let product_column = line.rfind("Alchitry Cu").or(header.find("product"))?;
        let (before, product) = line.split_at_checked(product_column).unwrap_or((line, ""));
        let known = |text: &str| (!["", "none"].contains(&text)).then(|| text.to_owned());
        Some(UsbDevice {
            address: Some(UsbAddress { bus, device }),
            serial_number: before.split_whitespace().last().and_then(known),
            product: known(product.trim()),
        })
    };
    let rows = said.lines().filter(|line| line.contains("0x0403:0x6010"));
    Some(rows.map(|line| device(line).unwrap_or_default()).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scan_gives_one_entry_for_each_device_with_the_boards_id() {
        let said = "\
Bus device vid:pid       probe_type manufacturer serial   product
001 004    0x0403:0x6010 FTDI2232   Alchitry     FT1      Alchitry Cu V2
001 005    0x0403:0x6001 ft232RL    FTDI         A1       FT232R USB UART
001 006    0x0403:0x6010 FTDI2232   Some Maker   none     Dual RS232-HS
001 018    0x0403:0x6010 FTDI2232   none         none     none
Error: can't open device with vid:vid = 0x0403:0x6010. Error code -3 Access denied (insufficient permissions)
";
        let named = |device, serial_number: Option<&str>, product: Option<&str>| UsbDevice {
            address: Some(UsbAddress { bus: 1, device }),
            serial_number: serial_number.map(String::from),
            product: product.map(String::from),
        };
        assert_eq!(
            scanned_devices(said).unwrap(),
            [
                named(4, Some("FT1"), Some("Alchitry Cu V2")),
                named(6, None, Some("Dual RS232-HS")),
                named(18, None, None),
                UsbDevice::default()
            ]
        );
        assert_eq!(scanned_devices("Error parsing options"), None);
    }
}
