//! The figures of each format that is not a device tree's.

use super::*;
use crate::panel::{Figure, Mapping, Wait, catalogue};
use strum::VariantArray;

const XGA: [f64; 3] = [65.0, 1344.0, 806.0];

pub const DRIVER: &str = "\
static const struct drm_display_mode acme_x_mode = {
\t.clock = 65 * 1000, /* kHz, as in { 1, 2 } */
\t.hdisplay = 1024,
\t.hsync_start = 1024 + 24,
\t.hsync_end = 1024 + 24 + 136,
\t.htotal = 1024 + 24 + 136 + 160,
\t.vdisplay = 768,
\t.vsync_start = 768 + 3,
\t.vsync_end = 768 + 3 + 6,
\t.vtotal = 806,
\t.flags = DRM_MODE_FLAG_NHSYNC |
\t\t DRM_MODE_FLAG_PVSYNC
};

static const struct panel_desc acme_x = {
\t.modes = &acme_x_mode,
\t.bpc = 6,
\t.size = { .width = 246, .height = 185, },
\t.delay = {
\t\t.prepare = 40,
\t\t.enable = 200,
\t\t.unprepare = 1500,
\t},
\t.bus_format = MEDIA_BUS_FMT_RGB666_1X7X3_SPWG,
\t.connector_type = DRM_MODE_CONNECTOR_LVDS,
};
";

/// One timing in every dialect. All have 24, 136 and 160 pixels, and 3, 6 and 29 lines.
pub const SPELLINGS: [&str; 14] = [
    DRIVER,
    "struct videomode v = { .pixelclock = 65000000UL, .hactive = 1024, .hfront_porch = 24,
     .hsync_len = { 136, 136, 136, }, .hback_porch = { 200, 160, 170 }, .vactive = 768,
     .vfront_porch = 3, .vsync_len = 6, .vback_porch = 29, .flags = DISPLAY_FLAGS_VSYNC_HIGH };",
    "#define W 1024\nstatic struct fb_videomode modes[] = { { .xres = W, .yres = 768,
     .pixclock = KHZ2PICOS(65000), .left_margin = 160, .right_margin = 24, .upper_margin = 29,
     .lower_margin = 3, .hsync_len = 136, .vsync_len = 6,
     .sync = FB_SYNC_EXT | FB_SYNC_VERT_HIGH_ACT, .vmode = FB_VMODE_NONINTERLACED }, };",
    "{ \"XGA\", 60, 1024, 768, 15384 + 1, 160, 24, 29, 3, 136, 6, 2, FB_VMODE_NONINTERLACED, 0 },",
    "mode \"XGA\"\n geometry 1024 768 1024 1536 16\n timings 15385 160 24 29 3 136 6\n vsync high\nendmode",
    "$ fbset -fb /dev/fb0 -g 1024 768 1024 768 32 -t 15385 160 24 29 3 136 6 -vsync high",
    "CONFIG_VIDEO_LCD_MODE=\"x:1024,y:768,depth:24,pclk_khz:65000,le:160,ri:24,up:29,lo:3,hs:136,vs:6,sync:2,vmode:0\"",
    "setenv bootargs video=ctfb:x:1024,y:768,pclk:15385,le:160,ri:24,up:29,lo:3,hs:136,sync:2,vs:6 quiet",
    "# if this /* fails\ndtoverlay=vc4-kms-dpi-generic,hactive=800,hfp=24\n[all]\n\
     dtparam=hactive=1024,hsync=136,hbp=160,hsync-invert\n#dtparam=hbp=1\n\
     dtparam=vactive=768,vfp=3,vsync=6,vbp=29\ndtparam=clock-frequency=65000000\ndtoverlay=other",
    "dpi_group=2\ndpi_timings=1024 0 24 136 160 768 0 3 6 29 0 0 0 60 0 65000000 1",
    "[lcd0_para]\nlcd_x = 1024\nlcd_y = 768\nlcd_dclk_freq = 65 ; MHz\nlcd_ht = 1344\nlcd_hbp = 296\n\
     lcd_hv_hspw = 136\nlcd_vt = 1612\nlcd_vbp = 35\nlcd_hv_vspw = 6\nlcd_bl_en = port:PH07<1><0><default><1>\n\
     [lcd1_para]\nlcd_used = 0\nlcd_x = 0\nlcd_y = 0\nlcd_ht = 0",
    "lcd_x=1024\nlcd_y=768\nlcd_dclk_freq=65\nlcd_ht=1344\nlcd_hbp=296\nlcd_hspw=136\nlcd_vt=806\nlcd_vbp=35\nlcd_vspw=6",
    "&lcd0 { lcd_x = <1024>; lcd_y = <768>; lcd_dclk_freq = <65>; lcd_ht = <1344>; lcd_hbp = <296>;
     lcd_hspw = <136>; lcd_vt = <0x326>; lcd_vbp = <35>; lcd_vspw = <6>; lcd_lvds_if = <0>; };",
    "void fill(panel *info)\n{\n\tinfo->lcd_x = 1024; info->lcd_y = 768; info->lcd_dclk_freq = 65;
     info->lcd_ht = 1344; info->lcd_hbp = 296; info->lcd_hv_hspw = 136; info->lcd_vt = 806 * 2;
     info->lcd_vbp = 35; info->lcd_hv_vspw = 6;\n}",
];

#[test]
fn every_sample_gives_its_expected_figures() {
    assert_eq!(samples().len(), 16);
    for (text, row) in samples() {
        let panel = panel(text);
        let [clock, line, frame] = typical(&panel);
        let (width, height, links, mapping) =
            (panel.width, panel.height, panel.links, panel.mapping);
        let figures = format!("{width},{height},{links},{mapping},{clock},{line},{frame}");
        assert_eq!(figures, row[2..].join(","), "{}", row[0]);
    }
}

#[test]
fn one_timing_reads_alike_in_every_dialect() {
    for (index, text) in SPELLINGS.iter().enumerate() {
        let panel = panel(text);
        let [clock, line, frame] = typical(&panel);
        // A period in whole picoseconds is 2 kHz off.
        assert_eq!(
            [(clock * 100.0).round() / 100.0, line, frame],
            XGA,
            "{text}"
        );
        let has_polarity = index <= 8;
        assert_eq!(
            pulses(&panel),
            [(24, 136, false), (3, 6, has_polarity)],
            "{text}"
        );
        assert_eq!(assumes(&panel, "vsync_active"), !has_polarity, "{text}");
    }
}

#[test]
fn a_drivers_ranges_and_waits_carry_over() {
    let timing = panel(sample("panel-simple.c")).timing;
    let range = |min, typ, max| Figure { min, typ, max };
    assert_eq!(timing.link_clock_mhz, range(58.0, 63.0, 69.0));
    assert_eq!(timing.line_total_clocks, range(1240.0, 1300.0, 1370.0));
    let power = panel(DRIVER).power;
    let waits = [
        power[Wait::SupplyToVideo],
        power[Wait::VideoToBacklight],
        power[Wait::Off],
    ];
    assert_eq!(waits.map(|ms| ms.typ), [40.0, 500.0, 1500.0]);
    let rockchip = edited(
        &sample("rockchip.dts"),
        "compatible",
        "enable-delay-ms = <700>; compatible",
    );
    assert_eq!(panel(rockchip).power[Wait::VideoToBacklight].typ, 700.0);
}

#[test]
fn each_panel_of_a_driver_has_its_own_mapping_and_names() {
    let driver = format!(
        "{DRIVER}static const struct panel_desc acme_y = {{ .modes = &acme_x_mode,
         .bus_format = MEDIA_BUS_FMT_RGB888_1X7X4_JEIDA }};
         static void copy(struct m *to) {{ to->hdisplay = m->w; to->htotal = m->x; to->clock = 1; }}
         static const struct of_device_id ids[] = {{ {{ .compatible = \"acme,y-2\", .data = &acme_y, }}, {{ }} }};"
    );
    assert_refused(
        &driver,
        "1  acme_x: 1024x768 at 60.00 Hz\n  2  acme_y (y-2): 1024x768",
    );
    assert_eq!(picked(&driver, "acme_x").mapping, Mapping::Jeida18);
    let second = picked(&driver, "acme,y-2");
    assert_eq!((second.name(), second.mapping), ("y-2", Mapping::Jeida24));
}

#[test]
fn allwinners_later_chips_count_whole_lines() {
    let strip = edited(SPELLINGS[12], "<768>", "<400>");
    assert_eq!(typical(&panel(&strip))[2], 806.0);
    assert_eq!(
        typical(&panel(edited(&strip, "lcd_lvds_if", "lcd_lvds_ch")))[2],
        403.0
    );
    let no_pulse = edited(SPELLINGS[11], "lcd_hspw=136\n", "");
    assert_eq!(pulses(&panel(no_pulse))[0], (24, 1, false));
}

#[test]
fn a_compatible_alone_gives_each_built_in_panel() {
    for known in catalogue::all().map(|built_in| built_in.panel) {
        for compatible in &known.compatible {
            let found = panel(format!(
                "panel {{ compatible = \"acme,board\", \"{compatible}\"; }};"
            ));
            let figures = |it: &Panel| {
                let link = (it.name.clone(), it.width, it.height, it.links, it.mapping);
                let waits = Vec::from_iter(Wait::VARIANTS.iter().map(|wait| it.power[*wait]));
                (link, it.timing.clone(), it.syncs, waits, it.supply)
            };
            assert_eq!(figures(&found), figures(&known));
            assert_eq!(assumes(&found, "links ="), assumes(&known, "links ="));
        }
    }
}

#[test]
fn a_board_may_override_a_built_in_panel() {
    let node = |more: &str| {
        panel(format!(
            "panel {{ compatible = \"auo,g133han01\"; {more} }};"
        ))
    };
    let remapped = node("data-mapping = \"vesa-24\";");
    assert_eq!(remapped.mapping, Mapping::Vesa24);
    assert!(assumes(&remapped, "although Linux's driver differs"));
    let retimed = node(&format!("panel-timing {{ {} }};", device_tree::FIGURES));
    assert_eq!(
        (retimed.width, retimed.links, retimed.mapping),
        (1024, 2, Mapping::Jeida24)
    );
}

#[test]
fn each_mistake_is_named_with_its_line() {
    for (name, from, to, cause) in [
        (
            "sunxi.fex",
            "= 120",
            "= 120,5",
            "line 6: `lcd_dclk_freq` is 120,5: write a whole number",
        ),
        ("sunxi.fex", "= 120", "= 120000", "write it in MHz"),
        (
            "sunxi.fex",
            "lcd_ht",
            ";lcd_ht",
            "line 1: this timing has no `lcd_ht`",
        ),
        (
            "sunxi.fex",
            "lcd_y",
            "lcd_x = 1\nlcd_y",
            "has another value on line 4",
        ),
        (
            "pi-config.txt",
            "=49000000",
            "=49,5",
            "line 2: `clock-frequency` is 49,5",
        ),
        ("pi-config.txt", ",vbp=18", "", "has no `vbp`"),
        ("fbset.txt", "20000", "0", "line 4: `pixclock` is 0"),
        ("fbset.txt", " 26 4", " 26", "has no `vsync_len`"),
        ("fbset.txt", "endmode", "laced true", "interlaced"),
        ("fbset.txt", "endmode", "double true", "not for LVDS"),
        ("uboot_defconfig", "vmode:0", "vmode:1", "interlaced"),
        ("uboot-videomode.c", "50000", "20000000", "picoseconds"),
        (
            "uboot-videomode.c",
            "800,",
            "800",
            "line 5: this field does not end",
        ),
        (
            "uboot-videomode.c",
            "800",
            "WIDTH",
            "\"WIDTH\" is neither a number nor a macro",
        ),
        ("panel-simple.c", "63000000", "63.5e6", "as a whole number"),
    ] {
        assert_refused(edited(&sample(name), from, to), cause);
    }
    assert_refused(edited(DRIVER, "NHSYNC", "INTERLACE"), "interlaced");
    assert_refused(
        edited(DRIVER, "768 + 3,", "3,"),
        "line 8: `vsync_start` is out of order",
    );
    assert_refused(
        DRIVER.split_once("};").unwrap().1,
        "copy the display_timing",
    );
    let in_khz = edited(&sample("uboot-videomode.c"), "50000", "200000");
    assert!(assumes(&panel(in_khz), "Check its unit"));
}
