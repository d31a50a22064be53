//! The computer's serial ports, by names that outlast a restart where the system has such.

use std::path::{Path, PathBuf};

use serialport::SerialPortType;

/// Linux names a USB adapter by its serial number, and also by the socket that it is in. Two
/// adapters with no serial number share the first name, and only one of them gets it.
const STABLE_NAME_FOLDERS: [&str; 2] = ["/dev/serial/by-id", "/dev/serial/by-path"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ListedPort {
    /// What goes into the site file.
    pub name: String,
    /// The system's short name, which may change when adapters are plugged in another order.
    pub device: String,
    /// Its maker and model, if it tells them.
    pub description: Option<String>,
}

/// Adapters come before built-in ports, of which a computer may list many that it does not have.
pub(crate) fn list_ports() -> Vec<ListedPort> {
    // `serialport` panics where this folder is missing.
    if cfg!(target_os = "linux") && !Path::new("/sys/class/tty").is_dir() {
        return Vec::new();
    }
    let links = links_in(&STABLE_NAME_FOLDERS.map(Path::new));
    let listed = |port: serialport::SerialPortInfo| ListedPort {
        name: stable_name(&port.port_name, &links),
        device: port.port_name,
        description: match port.port_type {
            SerialPortType::UsbPort(usb) => {
                let words: Vec<_> = [usb.manufacturer, usb.product]
                    .into_iter()
                    .flatten()
                    .collect();
                Some(if words.is_empty() {
                    "USB adapter".into()
                } else {
                    words.join(" ")
                })
            }
            _ => None,
        },
    };
    let mut ports: Vec<_> = serialport::available_ports()
        .unwrap_or_default()
        .into_iter()
        .map(listed)
        .collect();
    ports.sort_by_key(|it| (it.description.is_none(), it.device.len(), it.device.clone()));
    ports
}

fn links_in(folders: &[&Path]) -> Vec<PathBuf> {
    let entries = folders
        .iter()
        .flat_map(|it| it.read_dir())
        .flatten()
        .flatten();
    entries.map(|it| it.path()).collect()
}

fn stable_name(device: &str, links: &[PathBuf]) -> String {
    let mut names = links.iter().filter_map(|it| it.to_str());
    names
        .find(|it| is_same_device(it, device))
        .unwrap_or(device)
        .into()
}

pub(crate) fn is_same_device(one: &str, other: &str) -> bool {
    let real = |name: &str| Path::new(name).canonicalize().ok();
    one.eq_ignore_ascii_case(other) || real(one).is_some_and(|it| Some(it) == real(other))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_port_is_named_by_its_serial_number_or_else_by_its_socket() {
        let root = tempfile::tempdir().unwrap();
        let path = |name: &str| root.path().join(name).to_str().unwrap().to_owned();
        for name in ["by-id", "by-path", "ttyUSB0", "ttyUSB1", "ttyS0"] {
            std::fs::create_dir(path(name)).unwrap();
        }
        for (link, device) in [
            ("by-id/A50", "../ttyUSB0"),
            ("by-path/1", "../ttyUSB0"),
            ("by-path/2", "../ttyUSB1"),
        ] {
            std::os::unix::fs::symlink(device, path(link)).unwrap();
        }
        let links = links_in(&[path("by-id").as_ref(), path("by-path").as_ref()]);
        let names = ["ttyUSB0", "ttyUSB1", "ttyS0"].map(|it| stable_name(&path(it), &links));
        assert_eq!(names, ["by-id/A50", "by-path/2", "ttyS0"].map(path));
    }
}
