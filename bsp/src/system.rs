//! What differs between operating systems, as values, so that Linux can test all of it.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum System {
    /// Also any other that is not named here.
    Linux,
    MacOs,
    Windows,
}

impl System {
    pub const THIS: Self = if cfg!(windows) {
        Self::Windows
    } else if cfg!(target_os = "macos") {
        Self::MacOs
    } else {
        Self::Linux
    };

    /// Ends the sentence "install it with".
    pub fn installer(self, debian_packages: &str) -> String {
        match self {
            Self::Linux => format!("`sudo apt install {debian_packages}`"),
            Self::MacOs => "Homebrew or YosysHQ's OSS CAD Suite".to_owned(),
            Self::Windows => "MSYS2 or YosysHQ's OSS CAD Suite".to_owned(),
        }
    }

    /// How a user gets access to the board's USB device and its serial port.
    pub const fn permissions_remedy(self) -> &'static str {
        match self {
            Self::Linux => {
                "install the udev rule with `lvds-jig flash --udev-rule | sudo tee \
                 /etc/udev/rules.d/60-lvds-jig.rules`, run `sudo udevadm control --reload`, and \
                 plug the board in again"
            }
            Self::MacOs => "check that your user may open it, and plug the board in again",
            Self::Windows => {
                "give the board's interface 0, and not interface 1, the WinUSB driver with Zadig, \
                 and plug the board in again"
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_linux_is_told_of_apt_and_udev() {
        for system in [System::Linux, System::MacOs, System::Windows] {
            let is_linux = system == System::Linux;
            assert_eq!(system.installer("yosys").contains("apt"), is_linux);
            assert_eq!(system.permissions_remedy().contains("udev"), is_linux);
        }
    }
}
