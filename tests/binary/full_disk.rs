//! The built program on a small disk that really fills up.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::json;

use crate::faults::{end_fuel, start_fuel};
use crate::program::{Program, Workplace};

/// A disk in memory, which lasts as long as the process that has mounted it.
struct SmallDisk {
    holder: Program,
    folder: PathBuf,
}

impl SmallDisk {
    fn mount(place: &Workplace) -> Option<Self> {
        let can_mount = Command::new("unshare")
            .args(["-rm", "mount", "-t", "tmpfs", "disk"])
            .arg(place.path(""))
            .output();
        if !can_mount.is_ok_and(|output| output.status.success()) {
            // This is written past the test harness, which hides the output of a test that passes.
            std::io::Write::write_all(
                &mut std::io::stderr(),
                b"skipped: this system lets no test mount a small disk\n",
            )
            .unwrap();
            return None;
        }
        let mut shell = Command::new("unshare");
        shell.args(["-rm", "sh", "-c", "mkdir disk && mount -t tmpfs -o size=40m disk disk && echo '{\"mounted\":true}' && exec cat"]);
        let mut holder = Program::of(place.spawn_command(shell));
        holder.expect(json!({"mounted": true}));
        Some(Self {
            folder: place.path("disk"),
            holder,
        })
    }

    fn path(&self, name: &str) -> PathBuf {
        Path::new(&format!(
            "/proc/{}/root{}",
            self.holder.id(),
            self.folder.display()
        ))
        .join(name)
    }

    fn fill(&self, name: &str) {
        assert!(std::fs::write(self.path(name), vec![1; 48 << 20]).is_err());
    }

    /// The program has to run where the disk is mounted.
    fn headless(&self, place: &Workplace) -> std::process::Child {
        let mut command = Command::new("nsenter");
        command.args([
            "--preserve-credentials",
            "-U",
            "-m",
            "-w",
            "-t",
            &self.holder.id().to_string(),
            env!("CARGO_BIN_EXE_forecourt"),
        ]);
        command.args("headless --site site.json --data disk/data".split(' '));
        place.spawn_command(command)
    }
}

#[test]
fn on_a_full_disk_the_station_starts_stops_pumps_and_stores_the_open_sale() {
    let (place, mut pumps) = Workplace::with_pump();
    let Some(disk) = SmallDisk::mount(&place) else {
        return;
    };
    let mut console = Program::of(disk.headless(&place));
    start_fuel(&mut console, &mut pumps, 1, "900");
    console.end();
    disk.fill("filler");

    let mut console = Program::of(disk.headless(&place));
    console.expect(json!({"event": "alert", "code": "disk_full"}));
    console.tell(json!({"cmd": "stop", "point": 1}));
    let volume = end_fuel(&mut pumps, 1);
    console.expect(json!({"event": "sale", "sale": {"id": 1, "volume": volume}}));
    console.expect(json!({"event": "state", "state": "idle"}));
    console.send(json!({"id": 1, "cmd": "authorize", "point": 1}));
    console.expect(json!({"id": 1, "code": "disk_full"}));
    console.end();

    std::fs::remove_file(disk.path("data/reserve")).unwrap();
    disk.fill("more");
    let error =
        String::from_utf8(disk.headless(&place).wait_with_output().unwrap().stderr).unwrap();
    assert!(
        error.contains("is full. The data is unharmed") && !error.contains("damaged"),
        "{error}"
    );
    std::fs::remove_file(disk.path("filler")).unwrap();
    start_fuel(&mut Program::of(disk.headless(&place)), &mut pumps, 1, "1");
}
