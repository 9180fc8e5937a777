//! One routed design for every panel: `build`'s cache, and its patching.

use crate::build::report;
use crate::recording::Recording;
use crate::support::{Folder, expect, succeed};
use fastrand::Rng;
use std::fs;
use std::process::{Command, Stdio};

const CHIP_DATABASE: &str = "/usr/share/fpga-icestorm/chipdb/chipdb-8k.txt";

/// A folder with a cache of its own, and stand-ins that replay one real run of the tools.
struct Replay(Folder);

impl Replay {
    fn new() -> Self {
        let replay = Self(Folder::with_file("bin/.keep", ""));
        replay.install("yosys", "cp \"$recorded/jig.json\" .");
        replay.install("icepack", "cp \"$recorded/jig.bin\" .");
        replay.install_nextpnr("");
        replay
    }

    fn install(&self, tool: &str, lines: &str) {
        let recorded = Recording::get().kept.display();
        let script = format!(
            "PATH=/usr/bin:/bin recorded='{recorded}'\necho {tool} $1 >> \"$HOME/calls\"\n\
             [ $1 = -V ] && exec echo 9.9\n{lines}"
        );
        self.0.write_script(&format!("bin/{tool}"), &script);
    }

    /// `choice` is shell text that may set `mhz`, the serial clock's limit, from `seed`.
    fn install_nextpnr(&self, choice: &str) {
        let (report, serial_mhz) = Recording::get().report_template();
        self.0.write("template", report);
        let lines = format!(
            "for seed; do :; done; mhz={serial_mhz}; {choice}\n\
             cp \"$recorded/jig.asc\" \"$recorded/jig.sdf\" .\n\
             sed s/LIMIT/$mhz/ \"$HOME/template\" > report.json"
        );
        self.install("nextpnr-ice40", &lines);
    }

    fn command(&self, options: &str) -> Command {
        let mut command = self.0.without_tools(&format!("build {options}"));
        command.env("LVDS_JIG_CACHE", self.0.path().join("cache"));
        command
    }

    /// How it was routed, and with which seed.
    #[track_caller]
    fn build(&self, options: &str) -> String {
        self.0.write("calls", "");
        succeed(&mut self.command(&format!("--out out {options}")));
        let report = report(&self.0);
        format!("{} {}", report["routed"].as_str().unwrap(), report["seed"])
    }

    fn placements(&self) -> usize {
        self.0.read("calls").matches("nextpnr-ice40 --hx8k").count()
    }

    fn entries(&self) -> Vec<std::path::PathBuf> {
        let files = fs::read_dir(self.0.path().join("cache")).unwrap();
        files.map(|file| file.unwrap().path()).collect()
    }
}

fn names(folder: &Folder, inside: &str) -> Vec<std::ffi::OsString> {
    let files = fs::read_dir(folder.path().join(inside)).unwrap();
    let mut names: Vec<_> = files.map(|file| file.unwrap().file_name()).collect();
    names.sort();
    names
}

#[test]
#[ignore = "needs yosys, nextpnr and IceStorm"]
fn a_cached_build_and_a_fresh_one_give_the_same_bytes_and_files_in_any_folder() {
    let (fresh, folder) = (&Recording::get().folder, Folder::new());
    // Another panel fills the cache, unless another test has.
    folder.stdout("build --panel V260B1-L07 --out first");
    let awkward = "a b; $(c) 'd' é";
    succeed(folder.command("build --out").arg(awkward));
    assert_eq!(names(fresh, "out"), names(&folder, awkward));
    fs::rename(folder.path().join(awkward), folder.path().join("out")).unwrap();
    for name in ["out/jig.bin", "out/jig.v", "out/jig.pcf"] {
        assert!(fresh.bytes(name) == folder.bytes(name), "{name}");
    }
    assert!(folder.read("out/nextpnr.log").contains("Max frequency"));
    let mut expected = report(fresh);
    assert_eq!(expected["routed"], "fresh");
    expected["routed"] = "cached".into();
    assert_eq!(report(&folder), expected);
}

#[test]
#[ignore = "needs yosys, nextpnr and IceStorm"]
fn only_the_pins_the_gateware_the_seed_and_the_tools_choose_between_entries() {
    let replay = Replay::new();
    assert_eq!(replay.build("--no-cache"), "fresh 1");
    assert!(!replay.0.has("cache"));
    assert_eq!(replay.build(""), "fresh 1");
    for options in [
        "--panel V260B3-P06 --mapping jeida-24 --pattern grid --auto-start",
        "--timing max --seed 1",
    ] {
        assert_eq!(replay.build(options), "cached 1");
        assert_eq!(replay.0.read("calls"), "", "a tool ran");
    }
    assert_eq!(replay.build("--no-cache"), "fresh 1");
    assert_eq!(replay.build("--seed 7"), "fresh 7");
    let pins = replay.0.read("out/jig.pcf");
    replay.0.write("same.pcf", pins.to_uppercase());
    assert_eq!(replay.build("--pins same.pcf"), "cached 1");
    replay
        .0
        .write("moved.pcf", pins.replace("blon C5", "blon B14"));
    assert_eq!(replay.build("--pins moved.pcf"), "fresh 1");
    // The same pins, and other gateware.
    let ten_bits = crate::support::SMALL_PANEL.replace("vesa-24", "vesa-30");
    replay.0.write("ten.toml", ten_bits);
    assert_eq!(replay.build("--panel ten.toml"), "fresh 1");
    for tool in ["yosys", "nextpnr-ice40", "icepack"] {
        let path = format!("bin/{tool}");
        replay
            .0
            .write_script(&path, &(replay.0.read(&path) + "\n# upgraded"));
        assert_eq!(replay.build(""), "fresh 1", "{tool}");
    }
}

#[test]
#[ignore = "needs yosys, nextpnr and IceStorm"]
fn damage_a_failed_tool_and_an_unwritable_cache_only_cost_time() {
    let replay = Replay::new();
    replay.install(
        "icepack",
        "[ -e \"$HOME/mended\" ] && cp \"$recorded/jig.bin\" . || echo >jig.bin",
    );
    expect(
        replay.command("").output().unwrap(),
        1,
        "not an iCE40 bitstream",
    );
    replay.0.write("mended", "");
    assert_eq!(replay.build(""), "fresh 1");
    for entry in replay.entries() {
        let bytes = fs::read(&entry).unwrap();
        fs::write(entry, &bytes[..bytes.len() / 2]).unwrap();
    }
    assert_eq!(
        [replay.build(""), replay.build("")],
        ["fresh 1", "cached 1"]
    );

    fs::remove_dir_all(replay.0.path().join("cache")).unwrap();
    replay.0.write("cache", "a file of the user's");
    let output = replay.command("--out out").output().unwrap();
    expect(output, 0, "set LVDS_JIG_CACHE");
    assert_eq!(replay.0.read("cache"), "a file of the user's");
    assert!(replay.0.bytes("out/jig.bin") == Recording::get().folder.bytes("out/jig.bin"));
}

#[test]
#[ignore = "needs yosys, nextpnr and IceStorm"]
fn builds_at_once_route_once_and_leave_whole_folders() {
    let replay = Replay::new();
    replay.install_nextpnr("sleep 1");
    let builds = ["a", "a --pattern grid", "a --auto-start", "b"].map(|options| {
        let mut command = replay.command(&format!("--out {options}"));
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        command.spawn().unwrap()
    });
    for build in builds {
        expect(build.wait_with_output().unwrap(), 0, "Timing is met");
    }
    assert_eq!(replay.placements(), 1);
    assert!(replay.0.bytes("b/jig.bin") == Recording::get().folder.bytes("out/jig.bin"));
    let is_current = |options: &&str| {
        let mut flash = replay
            .0
            .without_tools(&format!("flash --dry-run --out a {options}"));
        succeed(&mut flash).contains("as it is")
    };
    let options = ["", "--pattern grid", "--auto-start"];
    assert_eq!(options.into_iter().filter(is_current).count(), 1);
}

#[test]
#[ignore = "needs yosys, nextpnr and IceStorm"]
fn a_seed_that_the_router_never_finishes_is_passed_over_and_remembered() {
    let replay = Replay::new();
    let row = "Info:     641000 |   634101       6610 | 1000     0 |      4439|  0.42  452.18|";
    replay.install_nextpnr(&format!(
        "while [ $seed = 1 ]; do echo '{row}'; sleep 0.01; done"
    ));
    assert_eq!(
        (replay.build(""), replay.placements()),
        ("fresh 2".into(), 2)
    );
    assert_eq!(
        (replay.build(""), replay.placements()),
        ("cached 2".into(), 0)
    );
    let alone = replay.command("--out out --timing max --seed 1").output();
    expect(
        alone.unwrap(),
        1,
        "cannot route the design; try another --seed",
    );
}

#[test]
#[ignore = "needs yosys, nextpnr and IceStorm"]
fn pins_that_miss_the_top_speed_are_closed_at_the_panels() {
    let replay = Replay::new();
    // The default mode needs 250 MHz, and the top speed is 275.
    replay.install_nextpnr("[ $seed = 3 ] || mhz=260");
    assert_eq!(replay.build(""), "fresh 3");
    assert_eq!(report(&replay.0)["top_speed_met"], true);

    replay.install_nextpnr("mhz=260; [ $seed = 1 ] && mhz=240");
    assert_eq!(
        (replay.build(""), replay.placements()),
        ("fresh 2".into(), 3)
    );
    assert_eq!(report(&replay.0)["top_speed_met"], false);
    assert_eq!(replay.build("--timing min"), "cached 1");
    let too_fast = replay.command("--out out --timing max --seed 2").output();
    expect(too_fast.unwrap(), 1, "reaches 260.0 MHz of 275.0");
    assert!(!replay.0.has("out/jig.bin"));

    // Only constraints at the panel's own speed give a placement that serves it.
    let with_own_pll = Recording::get().netlist_with_pll([0, 9, 2, 5]);
    replay.0.write("own.json", with_own_pll);
    let lines =
        "cp \"$recorded/jig.json\" .; grep -q 'Panel G260' jig.v && cp ~/own.json jig.json; :";
    replay.install("yosys", lines);
    replay.install_nextpnr("mhz=240; grep -q ' 250.000' jig.pcf && mhz=255");
    assert_eq!(
        (replay.build("--seed 4"), replay.placements()),
        ("fresh 4".into(), 2)
    );
    assert_eq!(report(&replay.0)["fmax_mhz"]["serial"], 255.0);
    assert_eq!(replay.build("--seed 4"), "cached 4");
}

fn random_panel(rng: &mut Rng) -> String {
    let (links, height) = (rng.u32(1..=2), rng.u32(16..1300));
    let clocks = rng.u32(64..1400);
    let mut wait = |least: u32, most: u32| f64::from(rng.u32(least * 10..most * 10)) / 10.0;
    let power = format!(
        "supply_to_video_ms = {}\nvideo_to_backlight_ms = {}\nbacklight_to_video_off_ms = {}\n\
         video_to_supply_off_ms = {}\noff_ms = {}",
        wait(11, 45),
        wait(1, 3000),
        wait(1, 900),
        wait(1, 45),
        wait(1, 9000)
    );
    format!(
        "format = 1\nname = \"Seeded {}\"\nwidth = {}\nheight = {height}\nlinks = {links}\n\
         mapping = \"{}\"\n[timing]\nlink_clock_mhz = {}\nline_total_clocks = {}\n\
         frame_total_lines = {}\n[power]\n{power}\n",
        rng.u32(..),
        clocks * links,
        ["vesa-24", "jeida-24", "jeida-18"][rng.usize(..3)],
        f64::from(rng.u32(1000..7800)) / 100.0,
        clocks + rng.u32(40..400),
        height + rng.u32(4..90),
    )
}

/// nextpnr's layout, with the table and the PLL of `verilog` put where IceStorm's database says.
fn layout_for(verilog: &str, layout: &str, database: &str) -> String {
    let between = |text: &'_ str, start: &str, end: &str| {
        let (_, rest) = text.split_once(start).expect(start);
        rest.split_once(end).unwrap().0.to_owned()
    };
    let mut lines: Vec<String> = layout.lines().map(String::from).collect();
    let after = |title: String| layout.lines().position(|line| line == title).unwrap() + 1;
    let table = verilog
        .lines()
        .find(|line| line.contains("/ram\" *)"))
        .unwrap();
    let (x, y) = (between(table, "X", "/"), between(table, "Y", "/"));
    let first_row = after(format!(".ram_data {x} {y}"));
    for row in 0..16 {
        lines[first_row + row] = between(table, &format!(".INIT_{row:X}(256'h"), ")");
    }
    for place in between(database, ".extra_cell 16 33 PLL\n", "\n\n").lines() {
        let words: Vec<&str> = place.split(' ').collect();
        let Some((field @ ("DIVR" | "DIVF" | "DIVQ" | "FILTER_RANGE"), bit)) =
            words[0].rsplit_once('_')
        else {
            continue;
        };
        let value = between(&between(verilog, &format!(".{field}("), "\n"), "'d", ")");
        let level = value.parse::<u8>().unwrap() >> bit.parse::<u8>().unwrap() & 1;
        let position = between(database, &format!("\nPLL.{} B", words[3]), "]");
        let (row, column) = position.split_once('[').unwrap();
        let (row, column): (usize, usize) = (row.parse().unwrap(), column.parse().unwrap());
        let tile = after(format!(".io_tile {} {}", words[1], words[2]));
        lines[tile + row].replace_range(column..=column, &level.to_string());
    }
    lines.join("\n") + "\n"
}

#[test]
#[ignore = "needs yosys, nextpnr and IceStorm"]
fn each_seeded_panels_bitstream_is_what_icepack_makes_of_its_own_verilogs_values() {
    let (replay, mut rng) = (Replay::new(), Rng::with_seed(11));
    let layout = fs::read_to_string(Recording::get().kept.join("jig.asc")).unwrap();
    // The rest of it is 40 MB of wires.
    let database = fs::read_to_string(CHIP_DATABASE).unwrap();
    let (database, _) = database.split_once("\n.net ").unwrap();
    let mut plls = std::collections::BTreeSet::new();
    for _ in 0..30 {
        let panel = random_panel(&mut rng);
        replay.0.write("p.toml", &panel);
        let start = ["", "--auto-start", "--pattern coords"][rng.usize(..3)];
        replay.build(&format!("--panel p.toml {start}"));
        plls.insert(report(&replay.0)["mode"]["pll"].to_string());
        let verilog = replay.0.read("out/jig.v");
        replay
            .0
            .write("theirs.asc", layout_for(&verilog, &layout, database));
        let mut icepack = Command::new("icepack");
        succeed(
            icepack
                .args(["theirs.asc", "theirs.bin"])
                .current_dir(replay.0.path()),
        );
        let is_same = replay.0.bytes("out/jig.bin") == replay.0.bytes("theirs.bin");
        assert!(is_same, "{panel}");
    }
    assert!(plls.len() > 20, "{plls:?}");
}
