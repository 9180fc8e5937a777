//! `panels`, `plan` and `verilog`, and what every command has in common.

use crate::support::{Folder, SMALL_PANEL, expect, succeed};
use std::io;

#[test]
fn with_no_command_and_no_tool_it_emits_verilog_and_touches_nothing_else() {
    let folder = Folder::with_file("out/G260J1-L05/notes.txt", "mine");
    succeed(&mut folder.without_tools(""));
    assert!(folder.read("out/G260J1-L05/jig.v").contains("module jig("));
    let pcf = folder.read("out/G260J1-L05/jig.pcf");
    assert_eq!(pcf.matches("set_frequency").count(), 3);
    assert_eq!(folder.read("out/G260J1-L05/notes.txt"), "mine");
}

#[test]
fn a_shown_panel_is_a_file_that_gives_the_same_jig() {
    let folder = Folder::new();
    for name in folder.data_sheet_panels() {
        let shown = folder.stdout(&format!("panels show {}", name.to_lowercase()));
        folder.write("mine.toml", shown);
        folder.stdout("verilog --panel mine.toml --out mine");
        folder.stdout(&format!("verilog --panel {name}"));
        assert!(folder.bytes("mine/jig.v") == folder.bytes(&format!("out/{name}/jig.v")));
    }
}

#[test]
fn plan_keeps_its_json_keys_and_its_warnings_off_stdout() {
    let folder = Folder::new();
    let mode = folder.json("plan --json --timing max");
    let keys = "panel width height links mapping output link_clock_hz line_total_clocks frame_total_lines \
        refresh_hz line_rate_hz lane_mbps serial_clock_hz pll within_fpga_rating warnings assumed";
    for key in keys.split(' ') {
        assert!(!mode[key].is_null(), "{key}");
    }
    assert_eq!(mode["lane_mbps"], 550.0);
    assert_eq!(mode["within_fpga_rating"], false);
    let stderr = String::from_utf8(folder.run("plan --timing max").stderr).unwrap();
    assert!(stderr.contains(mode["warnings"][0].as_str().unwrap()));
}

#[test]
fn bad_input_exits_2_with_a_remedy_and_writes_nothing() {
    let folder = Folder::with_file("bad.toml", SMALL_PANEL.replace("links = 2", "links = 3"));
    for (options, remedy) in [
        ("--panel G260J1-L5", "Did you mean G260J1-L05"),
        ("--panel bad.toml", "line 6"),
        ("--panel missing.toml", "missing.toml"),
        ("--refresh 120", "63"),
        ("--refresh NaN", "refresh"),
        ("--refresh 59,94", "decimal point"),
        ("--mapping jeida-24", "use vesa-24"),
        ("--pattern gird", "`grid`"),
        ("--board cu2", "cu-v2"),
    ] {
        for command in ["verilog", "build", "sim", "verify", "flash"] {
            let output = folder
                .without_tools(&format!("{command} {options}"))
                .output();
            expect(output.unwrap(), 2, remedy);
        }
    }
    assert!(!folder.has("out"));
}

#[test]
fn a_panels_name_stays_text_in_paths_and_in_verilog() {
    let name = r#""../x */ `y\nmodule z;""#;
    let folder = Folder::with_file(
        "p.toml",
        SMALL_PANEL.replace("\"Small\"", &name.replace("\\n", " ")),
    );
    for command in ["verilog", "core"] {
        let written = folder.stdout(&format!("{command} --panel p.toml"));
        let path = written.lines().next().unwrap();
        assert_eq!(std::path::Path::new(path).iter().count(), 3, "{path}");
        let verilog = folder.read(path);
        let line = verilog.lines().find(|line| line.contains("module z"));
        assert!(line.unwrap().starts_with("// Panel"));
    }
    folder.write("p.toml", SMALL_PANEL.replace("\"Small\"", name));
    expect(folder.run("verilog --panel p.toml"), 2, "name");
}

/// The words that lead to each command, found through the help.
fn commands(folder: &Folder, above: &str) -> Vec<String> {
    let help = folder.stdout(&format!("{above} --help"));
    let rows = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = rows
        .take_while(|line| !line.is_empty())
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name));
    let below = names.flat_map(|name| commands(folder, &format!("{above} {name}")));
    below.chain([above.to_owned()]).collect()
}

#[test]
fn each_commands_help_has_an_example_and_no_colour_in_a_pipe() {
    let folder = Folder::new();
    let commands = commands(&folder, "");
    assert!(commands.len() > 20);
    for words in commands {
        let help = succeed(&mut folder.without_tools(&format!("{words} --help")));
        let (_, examples) = help.split_once("\nExample").expect(&words);
        assert!(examples.contains(&format!("lvds-jig{words}")), "{words}");
        assert!(!help.contains('\x1b'));
    }
    assert!(
        folder
            .stdout("--version")
            .contains(env!("CARGO_PKG_VERSION"))
    );
    assert!(folder.stdout("completions bash").contains("--auto-start"));
}

#[test]
fn closed_pipes_change_no_exit_code() {
    let folder = Folder::new();
    for (words, code) in [
        ("panels", 0),
        ("plan --timing max", 0),
        ("wiring", 0),
        ("completions zsh", 0),
        ("--help", 0),
        ("plan --panel none", 2),
    ] {
        let (_, closed) = io::pipe().unwrap();
        let mut command = folder.command(words);
        command.stdout(closed.try_clone().unwrap()).stderr(closed);
        assert_eq!(command.status().unwrap().code(), Some(code), "{words}");
    }
}
