//! What an input says of the link, wherever it says it.

use super::device_tree::FIGURES;
use super::*;
use crate::panel::Mapping::{self, *};

fn node(settings: &str) -> String {
    format!("glass: panel {{ {settings} panel-timing {{ {FIGURES} }}; }};\n")
}

#[test]
fn every_way_to_state_a_mapping_is_read() {
    let stated: [(&str, Mapping); 24] = [
        ("data-mapping = \"vesa-30\";", Vesa30),
        ("data-mapping = \"jeida-30\";", Jeida30),
        ("bus-format = <0x1010>;", Jeida18),
        ("bus-format = <4113>;", Vesa24),
        ("bus-format = <0x1012>;", Jeida24),
        ("bus-format = <0x1026>;", Vesa30),
        ("bus-format = <0x1027>;", Jeida30),
        ("bus-format = <MEDIA_BUS_FMT_RGB888_1X7X4_SPWG>;", Vesa24),
        ("bus-format = <MEDIA_BUS_FMT_RGB666_1X7X3_JEIDA>;", Jeida18),
        (
            "\n#define F MEDIA_BUS_FMT_RGB101010_1X7X5_JEIDA\nbus-format = <F>;",
            Jeida30,
        ),
        ("ti,lvds-bpp = <24>; ti,lvds-format = <1>;", Jeida24),
        ("ti,lvds-bpp = <24>; ti,lvds-format = <2>;", Vesa24),
        ("ti,lvds-bpp = <18>; ti,lvds-format = <2>;", Jeida18),
        ("ti,lvds-format = \"jeida-24\";", Jeida24),
        (
            "rockchip,data-mapping = \"vesa\"; rockchip,data-width = <24>;",
            Vesa24,
        ),
        (
            "rockchip,data-mapping = \"vesa\"; rockchip,data-width = <18>;",
            Jeida18,
        ),
        (
            "lvds-format = <LVDS_8BIT_1>; out-face = <OUT_P888>;",
            Vesa24,
        ),
        ("lvds-format = <1>; out-face = <0>;", Jeida24),
        ("lvds-format = <1>; out-face = <0x21>;", Jeida18),
        ("lvds-format = <LVDS_6BIT>;", Jeida18),
        (
            "lvds-format = <LVDS_10BIT_2>; out-face = <OUT_P101010>;",
            Jeida30,
        ),
        (
            "lcd_lvds_mode = <1>; lcd_lvds_colordepth = <0>; lcd_frm = <1>;",
            Jeida24,
        ),
        ("lcd_lvds_mode = <0>; lcd_lvds_colordepth = <1>;", Jeida18),
        (
            "lcd_lvds_mode = <0>; lcd_lvds_bitwidth = <0>; lcd_lvds_io_cross = <0>;",
            Vesa24,
        ),
    ];
    for (settings, mapping) in stated {
        let panel = panel(node(settings));
        assert_eq!(panel.mapping, mapping, "{settings}");
        assert_eq!(
            panel.source.assumed.len(),
            3,
            "only links, sync and power: {settings}"
        );
    }
}

#[test]
fn every_way_to_state_a_link_count_is_read() {
    for (settings, links) in [
        ("ti,lvds-channels = <1>;", 1),
        ("ti,lvds-channels = <2>;", 2),
        ("rockchip,output = \"lvds\";", 1),
        ("rockchip,output = \"duallvds\";", 2),
        ("screen-type = <SCREEN_DUAL_LVDS>;", 2),
        ("screen-type = <2>;", 1),
        ("dual-channel;", 2),
        ("lcd_lvds_if = <1>;", 2),
    ] {
        let driver = format!(
            "&out {{ {settings} port {{ a: endpoint {{ client-endpoint = <&b>; }}; }}; }};"
        );
        let overlay = format!(
            "/ {{ fragment@1 {{ target = <0xffffffff>; __overlay__ {{ {settings} }}; }}; }};"
        );
        for text in [
            node(settings),
            format!("bridge {{ {settings} {} }};", node("")),
            node("port { b: endpoint { }; };") + &driver,
            node("")
                + &node("")
                    .replace("glass", "rear")
                    .replace("1024", "800")
                    .replace("panel {", "off { status = \"disabled\";")
                + &overlay,
            node("port { endpoint { client-endpoint = <&far>; }; };")
                + &format!("&ldb {{ {settings} }};"),
        ] {
            let panel = panel(&text);
            assert_eq!(
                (panel.links, assumes(&panel, "links =")),
                (links, false),
                "{text}"
            );
        }
    }
}

#[test]
fn anothers_setting_is_not_taken() {
    for other in [
        "&ldb { status = \"disabled\"; fsl,dual-channel; };",
        "&edp0 { dual-channel; };",
    ] {
        assert_eq!(panel(node("") + other).links, 1);
    }
    let two = node("") + &edited(&node(""), "1024", "800") + "&ldb { fsl,dual-channel; };";
    let first = picked(two, "1");
    assert!(first.links == 1 && assumes(&first, "`fsl,dual-channel` on line 11"));
}

#[test]
fn a_setting_that_is_not_understood_is_named() {
    for (settings, name) in [
        ("acme,lvds-mode = <0>;", "`acme,lvds-mode` on line 1"),
        ("bus-format = <0x1099>;", "`bus-format`"),
        ("ti,lvds-channels = <4>;", "`ti,lvds-channels`"),
        ("lcd_lvds_io_cross = <1>;", "`lcd_lvds_io_cross`"),
        ("swap-rb = <1>;", "`swap-rb`"),
    ] {
        let panel = panel(node(settings));
        assert!(
            assumes(&panel, name) && !assumes(&panel, "does not say"),
            "{settings}"
        );
    }
    assert!(assumes(
        &panel(node("") + "&phy { lvds-swing = <3>; };"),
        "`lvds-swing`"
    ));
    let harmless = node("vddlvds-supply = <&v>; swap-rb = <0>;") + "aliases { lvds0 = &glass; };";
    assert_eq!(panel(harmless), panel(node("")));
    assert_refused(
        node("ti,lvds-bpp = <18>; ti,lvds-bpp = <24>;"),
        "another value",
    );
}

#[test]
fn the_nearer_of_two_settings_counts_and_the_other_is_named() {
    let text = format!(
        "ldb {{ fsl,data-width = <18>; {} }};",
        node("data-mapping = \"vesa-24\";")
    );
    let panel = panel(text);
    assert_eq!(panel.mapping, Vesa24);
    assert!(assumes(&panel, "although `fsl,data-width` differs"));
    assert!(assumes(
        &super::panel(node("rockchip,data-swap;")),
        "swaps the two links"
    ));
}

#[test]
fn a_panel_on_another_bus_gets_a_caution() {
    let within = |around: &str| format!("{around} {} }};", node(""));
    let wired = node("port { a: endpoint { client-endpoint = <&b>; }; };");
    let port = "port { dsi_out: b: endpoint { }; };";
    for (text, bus) in [
        (within("&mipi_dsi0 {"), "says DSI"),
        (within("&lcdif {"), "says DPI"),
        (
            within("disp0 { compatible = \"fsl,imx-parallel-display\";"),
            "says DPI",
        ),
        (format!("{wired} &ltdc {{ {port} }};"), "says DPI"),
        (edited(&wired, "&b", "&dsi1_out"), "says DSI"),
        (node("") + "&lcdif { display = <&glass>; };", "says DPI"),
        (
            format!(
                "/ {{ fragment@0 {{ target = <&dsi1>; {} }}; }};",
                within("__overlay__ {")
            ),
            "says DSI",
        ),
        (
            node("bus-format = <MEDIA_BUS_FMT_RGB888_1X24>;"),
            "says DPI",
        ),
        (node("dsi,lanes = <4>;"), "says DSI"),
        (
            edited(&sample("rockchip-old.dtsi"), "SCREEN_LVDS", "SCREEN_MIPI"),
            "says DSI",
        ),
        (
            edited(&sample("sunxi.fex"), "lcd_if = 3", "lcd_if = 0"),
            "says DPI",
        ),
        (
            edited(&sample("panel-simple.c"), "_LVDS", "_eDP"),
            "says eDP",
        ),
        (
            edited(&sample("uboot_defconfig"), "LVDS=y", "LVDS is not set"),
            "says DPI",
        ),
        (sample("pi-config.txt"), "says DPI"),
    ] {
        let panel = panel(&text);
        assert!(
            assumes(&panel, bus) && assumes(&panel, "mapping ="),
            "{text}"
        );
    }
    for text in [
        format!(
            "&dsi {{ {} }};",
            within("bridge { compatible = \"toshiba,tc358775\";")
        ),
        format!("{wired} bridge {{ compatible = \"ti,sn65dsi83\"; {port} }};"),
        format!("&lcdif {{ {} }};", node("compatible = \"panel-lvds\";")),
        format!("/ {{ compatible = \"acme,board-dsi\"; {} }};", node("")),
        sample("uboot_defconfig"),
    ] {
        assert!(!assumes(&panel(&text), "has an LVDS input"), "{text}");
    }
}

#[test]
fn equal_or_disabled_timings_need_no_pick() {
    let other = |settings| {
        edited(
            &edited(&node(settings), "glass: panel", "other"),
            "1024",
            "800",
        )
    };
    let twin = edited(&node(""), "glass: panel", "twin");
    assert_eq!(panel(node("") + &twin).name(), "glass");
    assert_eq!(picked(node("") + &twin, "twin").name(), "twin");
    assert_eq!(
        panel(modeline::XGA.to_owned() + &edited(modeline::XGA, "XGA", "B")).name(),
        "XGA"
    );
    for loser in [
        other("status = \"disabled\";"),
        format!("bus {{ status = \"disabled\"; {} }};", other("")),
        format!("&dsi {{ {} }};", other("")),
    ] {
        let text = loser + &node("");
        assert_eq!(
            (panel(&text).width, picked(&text, "1").width),
            (1024, 800),
            "{text}"
        );
    }
    let enabled_again = format!(
        "/ {{ {} }}; &glass {{ status = \"okay\"; }};",
        node("status = \"disabled\";")
    );
    assert_refused(enabled_again + &other(""), "--pick");
    assert_refused(
        node("") + &edited(&twin, "twin {", "twin { ti,lvds-bpp = <18>;"),
        "--pick",
    );
    assert!(assumes(
        &panel(other("status = \"disabled\";")),
        "marks them as disabled"
    ));
}
