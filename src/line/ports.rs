//! The computer's serial ports, by names that outlast a restart where the system has such names.

use std::net::ToSocketAddrs;
use std::path::Path;

use serialport::{SerialPortInfo, SerialPortType};

use crate::domain::Port;

/// Linux names a USB adapter by its serial number, and also by the socket that it is in.
const BY_SERIAL_NUMBER: &str = "/dev/serial/by-id";
const BY_SOCKET: &str = "/dev/serial/by-path";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ListedPort {
    /// This name goes into the site file.
    pub name: String,
    /// The system's short name, which may change when adapters are plugged in another order.
    pub device: String,
    /// The adapter's maker and model, if the adapter reports them.
    pub description: Option<String>,
}

/// Adapters come before built-in ports, of which a computer may list many that it does not have.
pub fn list_ports() -> Vec<ListedPort> {
    // `serialport` panics where this folder is missing.
    if cfg!(target_os = "linux") && !Path::new("/sys/class/tty").is_dir() {
        return Vec::new();
    }
    let ports = serialport::available_ports().unwrap_or_default();
    let folders = [BY_SERIAL_NUMBER, BY_SOCKET].map(Path::new);
    let listed = |port: &SerialPortInfo| ListedPort {
        name: stable_name(port, &ports, folders),
        device: port.port_name.clone(),
        description: match port.port_type.clone() {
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
    let mut ports: Vec<_> = ports.iter().map(listed).collect();
    ports.sort_by_key(|port| {
        (
            port.description.is_none(),
            port.device.len(),
            port.device.clone(),
        )
    });
    ports
}

fn serial_number(port: &SerialPortInfo) -> Option<(u16, u16, &str)> {
    let SerialPortType::UsbPort(usb) = &port.port_type else {
        return None;
    };
    let number = usb.serial_number.as_deref()?.trim();
    // Whole batches of adapters are sold with a number such as 0001, so a second adapter with the
    // same number may be plugged in at any time.
    let is_placeholder = matches!(number.trim_start_matches('0'), "" | "1");
    (!is_placeholder).then_some((usb.vid, usb.pid, number))
}

/// Adapters with the same serial number share one name, which goes to the adapter that the system
/// has found last.
fn stable_name(port: &SerialPortInfo, all: &[SerialPortInfo], folders: [&Path; 2]) -> String {
    let [by_serial_number, by_socket] = folders;
    let number = serial_number(port);
    // The ports of one adapter share its number, and each still has a name of its own.
    let mut twins = all.iter().filter(|other| serial_number(other) == number);
    let is_unique =
        number.is_some() && twins.all(|twin| link_to(&twin.port_name, by_serial_number).is_some());
    link_to(&port.port_name, by_serial_number)
        .filter(|_| is_unique)
        .or_else(|| link_to(&port.port_name, by_socket))
        .unwrap_or_else(|| port.port_name.clone())
}

fn link_to(device: &str, folder: &Path) -> Option<String> {
    let links = folder.read_dir().into_iter().flatten().flatten();
    let names = links.filter_map(|link| link.path().into_os_string().into_string().ok());
    names.filter(|name| is_same_device(name, device)).min()
}

/// Returns the devices that a port's name stands for now. Two ports that share any of these devices
/// are one device. A network name is looked up, which can take seconds.
pub fn devices_behind(port: &Port) -> Vec<String> {
    match port {
        Port::Serial(name) => vec![real_name(name)],
        Port::Tcp(address) => {
            let addresses = address.to_socket_addrs().into_iter().flatten();
            addresses.map(|address| address.to_string()).collect()
        }
        Port::Simulator => Vec::new(),
    }
}

fn real_name(name: &str) -> String {
    match Path::new(name).canonicalize() {
        Ok(path) => path.display().to_string(),
        // Windows takes a COM port's name in either case, and with or without this prefix.
        Err(_) => name.trim_start_matches(r"\\.\").to_uppercase(),
    }
}

pub fn is_same_device(one: &str, other: &str) -> bool {
    real_name(one) == real_name(other)
}

#[cfg(test)]
#[cfg(unix)]
mod tests {
    use super::*;

    /// Each adapter has its serial number, and says whether it has got the name by that number.
    fn names_of(adapters: &[(Option<&str>, bool)]) -> Vec<String> {
        let root = tempfile::tempdir().unwrap();
        let path = |name: &str| root.path().join(name);
        let folders = ["by-id", "by-path"].map(path);
        folders
            .iter()
            .for_each(|folder| std::fs::create_dir(folder).unwrap());
        let plug_in = |(index, (number, has_name)): (usize, &(Option<&str>, bool))| {
            let device = path(&format!("ttyUSB{index}"));
            std::fs::write(&device, "").unwrap();
            for folder in folders.iter().skip(usize::from(!has_name)) {
                std::os::unix::fs::symlink(&device, folder.join(index.to_string())).unwrap();
            }
            SerialPortInfo {
                port_name: device.display().to_string(),
                port_type: SerialPortType::UsbPort(serialport::UsbPortInfo {
                    vid: 0x10C4,
                    pid: 0xEA60,
                    serial_number: number.map(String::from),
                    manufacturer: None,
                    product: None,
                }),
            }
        };
        let ports: Vec<_> = adapters.iter().enumerate().map(plug_in).collect();
        let name = |port| stable_name(port, &ports, folders.each_ref().map(|folder| &**folder));
        let prefix = path("").display().to_string();
        ports
            .iter()
            .map(|port| name(port).replace(&prefix, ""))
            .collect()
    }

    #[test]
    fn a_serial_number_names_a_port_only_if_it_is_present_and_unique() {
        assert_eq!(
            names_of(&[(Some("A50"), true), (Some("A51"), true)]),
            ["by-id/0", "by-id/1"]
        );
        assert_eq!(names_of(&[(None, true)]), ["by-path/0"]);
        assert_eq!(names_of(&[(Some("0001"), true)]), ["by-path/0"]);
        assert_eq!(
            names_of(&[(Some("A50"), false), (Some("A50"), true)]),
            ["by-path/0", "by-path/1"]
        );
    }

    #[test]
    fn the_ports_of_one_adapter_keep_their_names_by_its_serial_number() {
        assert_eq!(
            names_of(&[(Some("A50"), true), (Some("A50"), true)]),
            ["by-id/0", "by-id/1"]
        );
    }
}
