use super::*;
use crate::panel::{Figure, Mapping};

pub const FIGURES: &str = "clock-frequency = <65000000>;
hactive = <1024>; vactive = <768>;
hfront-porch = <24>; hsync-len = <136>; hback-porch = <160>;
vfront-porch = <3>; vsync-len = <6>; vback-porch = <29>;
hsync-active = <0>; vsync-active = <1>;";

pub fn panel_node() -> String {
    format!(
        "lcd: panel {{ compatible = \"acme,xga-1\", \"panel-lvds\"; data-mapping = \"jeida-24\";\n\
         panel-timing {{ {FIGURES} }}; }};\n"
    )
}

/// An i.MX bridge with a 65 MHz and a 54 MHz timing.
pub fn bridge() -> String {
    format!(
        "#include \"soc.dtsi\"\n&ldb {{ #address-cells = <1>;\n lvds-channel@0 {{\n\
         fsl,data-mapping = \"spwg\"; fsl,data-width = <24>;\n\
         display-timings {{ native-mode = <&slow>;\n\
         timing0 {{ {FIGURES} }};\n slow: timing1 {{ {} }}; }}; }}; }};",
        edited(FIGURES, "65000000", "54000000")
    )
}

fn with(from: &str, to: &str) -> String {
    edited(&panel_node(), from, to)
}

#[test]
fn a_panel_node_gives_its_figures() {
    let panel = panel(panel_node());
    assert_eq!((panel.name(), panel.mapping), ("xga-1", Mapping::Jeida24));
    assert_eq!(typical(&panel), [65.0, 1344.0, 806.0]);
    assert_eq!(pulses(&panel), [(24, 136, false), (3, 6, true)]);
    assert!(assumes(&panel, "links = 1") && !assumes(&panel, "mapping ="));
    assert_eq!(super::panel(FIGURES).timing, panel.timing);
}

#[test]
fn spelling_changes_nothing() {
    let node = panel_node();
    let wrong = with("<1024>", "<640>");
    for form in [
        format!("/dts-v1/;\n/include/ \"a.dtsi\"\n/ {{ url = \"a://b/*{{;\"; {node} }};"),
        with("<1024>", "<0x400>"),
        with("<1024>", "< 02000 >"),
        with("<1024>", "<((1 << 9) + 8 * 65 - 16 / 2)>"),
        with("<1024>", "/* <1>; } \" */ <1024 // >;\n>"),
        with("jeida-24", " JEIDA-24 "),
        with("\", \"panel-lvds", "\\0panel-lvds"),
        with(
            "hactive = <1024>; vactive = <768>;",
            "vactive=<768>;hactive=<1024>;",
        ),
        format!(
            "#define W (2 * H)\n#define H 512U\n#define X \\\n {{\n{}",
            with("1024", "W")
        ),
        format!("#if 0\n{wrong}#else\n{node}#endif"),
        format!("#ifndef GUARD\n#define GUARD\n{node}#endif"),
        format!("/ {{ {wrong} }}; &lcd {{ panel-timing {{ hactive = <1024>; }}; }};"),
        format!("/ {{ {wrong} }}; &{{/panel/panel-timing}} {{ hactive = <1024>; }};"),
        format!("/ {{ {wrong} }}; /delete-node/ &lcd; / {{ {node} }};"),
        with("hactive", "interlaced; hactive")
            + "&lcd { panel-timing { /delete-property/ interlaced; }; };",
        format!("```dts\n{node}}};\n```"),
    ] {
        assert_eq!(panel(&form), panel(&node), "{form}");
    }
    // 0x08416200, as dtc prints it.
    assert_eq!(
        typical(&panel(with("<65000000>", "\"\\bAb\"")))[0],
        138.502656
    );
}

#[test]
fn triplets_become_ranges_rounded_inwards() {
    let text = with("<65000000>", "<120000000 140000000 150000000>");
    let text = edited(&text, "<1024>", "<1920>");
    let text = edited(&text, "<24>", "<11 24 51>");
    let text = edited(&text, "<29>", "<9>, <29>, <9000>");
    let timing = panel(text).timing;
    let range = |min, typ, max| Figure { min, typ, max };
    assert_eq!(timing.link_clock_mhz, range(60.0, 70.0, 75.0));
    assert_eq!(timing.line_total_clocks, range(1114.0, 1120.0, 1133.0));
    assert_eq!(timing.frame_total_lines, range(786.0, 806.0, 8191.0));
    let no_least_blank = edited(&with("<3>", "<0 3 3>"), "<6>", "<0 6 6>");
    let no_least_blank = panel(edited(&no_least_blank, "<29>", "<0 29 29>"));
    assert_eq!(no_least_blank.timing.frame_total_lines.min, 769.0);
}

#[test]
fn the_native_mode_is_taken_or_else_the_first() {
    let clock = |text: &str| typical(&panel(text))[0];
    assert_eq!(clock(&bridge()), 54.0);
    assert_eq!(
        clock(&edited(&bridge(), "native-mode = <&slow>;", "")),
        65.0
    );
    let decompiled = edited(&bridge(), "slow: timing1 {", "timing1 { phandle = <0x2a>;");
    assert_eq!(clock(&edited(&decompiled, "&slow", "0x2a")), 54.0);
    assert_refused(decompiled, "--pick");
    assert_eq!(typical(&picked(bridge(), "timing0"))[0], 65.0);
}

#[test]
fn fsl_properties_give_the_mapping() {
    let with = |order, bits| edited(&edited(&bridge(), "spwg", order), "width = <24>", bits);
    assert_eq!(panel(with("spwg", "width = <24>")).mapping, Mapping::Vesa24);
    assert_eq!(
        panel(with("jeida", "width = <24>")).mapping,
        Mapping::Jeida24
    );
    assert_eq!(
        panel(with("spwg", "width = <18>")).mapping,
        Mapping::Jeida18
    );
    assert_eq!(panel(with("spwg", "width = <30>")).mapping, Mapping::Vesa30);
    assert!(assumes(&panel(with("jeida", "other")), "not the depth"));
    assert_refused(with("spwg", "width = <36>"), "fsl,data-width = <36>");
}

#[test]
fn two_links_are_marked_at_the_panel_or_its_source() {
    let ports = "ports { port@0 { dual-lvds-odd-pixels; }; port@1 { dual-lvds-even-pixels; }; };";
    let own = with("panel-timing", &format!("{ports} panel-timing"));
    let client = with(
        "panel-timing",
        "port { endpoint { client-endpoint = <&out>; }; }; panel-timing",
    ) + "ldb { fsl,dual-channel; lvds-channel@0 { port@4 { out: endpoint { }; }; }; };";
    for form in [
        &own,
        &client,
        &edited(&bridge(), "&ldb {", "&ldb { split-mode;"),
    ] {
        let panel = panel(form);
        assert_eq!((panel.links, typical(&panel)[1]), (2, 672.0), "{form}");
        assert!(!assumes(&panel, "links =") && !assumes(&panel, "second port"));
    }
    assert!(assumes(&panel(edited(&own, "odd", "even")), "second port"));
    assert_eq!(panel(edited(&client, "<&out>", "<&elsewhere>")).links, 1);
}

#[test]
fn several_panels_are_the_users_choice() {
    let second = edited(&with("xga-1", "svga-2"), "<1024>", "<800>");
    let second = edited(&second, "lcd: panel {", "rear: panel2 {");
    let two = panel_node() + &second;
    assert_refused(&two, "2  panel2 (svga-2): 800x768");
    for name in ["2", "rear", "panel2", "svga-2", "acme,svga-2"] {
        assert_eq!(picked(&two, name).width, 800);
    }
    assert_refused(panel_node() + &with("<1024>", "<800>"), "--pick");
}

#[test]
fn doubts_about_the_input_are_listed() {
    assert!(assumes(
        &panel(with("hactive", "de-active = <0>; hactive")),
        "DE is active high"
    ));
    assert!(assumes(&panel(with("panel-lvds", "panel-dpi")), "says DPI"));
}

#[test]
fn each_mistake_is_named_with_its_line() {
    for (from, to, cause) in [
        (
            "hsync-len = <136>;",
            "",
            "line 2: this timing has no `hsync-len`",
        ),
        (
            "<24>",
            "<24 30>",
            "line 4: `hfront-porch` must be one number or three",
        ),
        ("<24>", "<24 20 30>", "out of order"),
        ("<24>", "<(-24)>", "negative"),
        ("<24>", "<(1 / 0)>", "divides by zero"),
        (
            "<24>",
            "<PORCH>",
            "\"PORCH\" is neither a number nor a macro",
        ),
        ("<24>", "\"240\"", "angle brackets"),
        ("<24>;", "<24>", "line 4: this property does not end"),
        (
            "<24>;",
            "<24>;\n#ifdef A\nhfront-porch = <2>;\n#endif\n",
            "another value on line 4",
        ),
        ("<65000000>", "<65,5>", "decimal comma"),
        ("<65000000>", "<65000>", "write it in Hz"),
        ("<1>", "<2>", "`vsync-active` is no level"),
        ("hactive", "interlaced; hactive", "interlaced"),
        (
            "hactive",
            "doubleclk; hactive",
            "`doubleclk` is not for LVDS",
        ),
        ("hactive", "/* hactive", "line 3: this comment never ends"),
        ("jeida-24\"", "jeida-24", "line 1: this string never ends"),
        ("jeida-24", "vesa-36", "give that with --mapping"),
        (
            "data-mapping",
            "data-mirror; data-mapping",
            "reverses each lane",
        ),
    ] {
        assert_refused(with(from, to), cause);
    }
    assert_refused(
        "/ { panel { compatible = \"acme,xga-1\"; }; };",
        "panel-simple.c",
    );
    assert_refused("&i2c1 { reg = <1>; };", "no panel-timing node");
    assert_refused([0xd0, 0x0d, 0xfe, 0xed, 0, 0], "dtc -I dtb");
}
