use super::*;
use crate::import::edid::HEADER;
use crate::panel::Mapping;

const SEPARATE_SYNCS_HS_HIGH: u8 = 0x1a;

/// Each axis is its visible size, front porch, sync and back porch.
fn timing(clock_khz: i32, horizontal: [i32; 4], vertical: [i32; 4]) -> Vec<u8> {
    let sizes = |[active, front, sync, back]: [i32; 4]| {
        let blank = front + sync + back;
        [active, blank, (active >> 8) << 4 | blank >> 8]
    };
    let ([_, h_front, h_sync, _], [_, v_front, v_sync, _]) = (horizontal, vertical);
    let top_bits = (h_front >> 8) << 6 | (h_sync >> 8) << 4 | (v_front >> 4) << 2 | v_sync >> 4;
    let mut fields = vec![clock_khz / 10, (clock_khz / 10) >> 8];
    fields.extend(sizes(horizontal).into_iter().chain(sizes(vertical)));
    fields.extend([h_front, h_sync, v_front << 4 | v_sync & 15, top_bits]);
    fields.extend([0, 0, 0, 0, 0, SEPARATE_SYNCS_HS_HIGH.into()]);
    fields.into_iter().map(|field| field as u8).collect()
}

fn descriptor(tag: u8, contents: &[u8; 13]) -> Vec<u8> {
    [&[0, 0, 0, tag, 0], &contents[..]].concat()
}

fn patched(mut edid: Vec<u8>, patches: &[(usize, &[u8])]) -> Vec<u8> {
    for (at, bytes) in patches {
        edid[*at..at + bytes.len()].copy_from_slice(bytes);
    }
    edid[127] = edid[..127].iter().copied().fold(0, u8::wrapping_sub);
    edid
}

/// Revision 1.3, digital, from maker ABC.
fn edid(first_timing: &[u8]) -> Vec<u8> {
    let model = descriptor(0xfe, b"TP140-X1\n    ");
    let maker = descriptor(0xfe, b"Test Panels\n ");
    let id = [0x04, 0x43, 0x34, 0x12];
    let patches: [(usize, &[u8]); 6] = [
        (0, &HEADER),
        (8, &id),
        (18, &[1, 3, 0x80]),
        (54, first_timing),
        (90, &model),
        (108, &maker),
    ];
    patched(vec![0; 128], &patches)
}

pub fn laptop() -> Vec<u8> {
    edid(&timing(70_000, [1366, 40, 30, 64], [768, 2, 5, 15]))
}

fn full_hd() -> Vec<u8> {
    edid(&timing(140_000, [1920, 40, 30, 90], [1080, 2, 5, 23]))
}

/// Rows of 16 bytes, each through `row` with its offset.
fn dump(bytes: &[u8], row: impl Fn(usize, &[u8]) -> String) -> String {
    let rows = bytes.chunks(16).enumerate();
    rows.map(|(index, bytes)| row(16 * index, bytes) + "\n")
        .collect()
}

fn hex(bytes: &[u8], before: &str, after: &str) -> String {
    bytes
        .iter()
        .map(|b| format!("{before}{b:02x}{after}"))
        .collect()
}

fn words(bytes: &[u8], word: fn([u8; 2]) -> String) -> String {
    bytes.as_chunks().0.iter().copied().map(word).collect()
}

/// As hexdump and od print it: a `*` for rows that repeat the one above.
fn squeezed(dump: &str) -> String {
    let rows: Vec<&str> = dump.lines().collect();
    let runs = rows.chunk_by(|a, b| a[8..] == b[8..]);
    runs.map(|run| format!("{}\n{}", run[0], if run.len() > 1 { "*\n" } else { "" }))
        .collect()
}

fn xrandr_output(name: &str, edid: &[u8]) -> String {
    let rows = dump(edid, |_, row| format!("\t\t{}", hex(row, "", "")));
    format!("{name} connected (normal)\n\tSubpixel:   unknown\n\tEDID: \n{rows}\tBACKLIGHT: 15\n")
}

pub fn text_forms(edid: &[u8]) -> Vec<String> {
    // The worst that a text column can hold: hex, and a comment mark.
    let text = "ab.12 /*..cd..ef";
    let little = |pair| format!(" {:04x}", u16::from_le_bytes(pair));
    let octal = |pair| format!(" {:06o}", u16::from_le_bytes(pair));
    let big = |pair| format!(" {:04X}", u16::from_be_bytes(pair));
    let plain = dump(edid, |_, row| hex(row, "", " "));
    let c_rows = dump(edid, |at, row| {
        format!("{} /* at {at} */", hex(row, "0x", ", "))
    });
    vec![
        format!("edid-decode (hex):\n\n{plain}\n----------------\n\nBlock 0, Base EDID:\n"),
        hex(edid, "", ""),
        dump(edid, |at, row| {
            format!("{:04x}: {}", at + 0x1f0, hex(row, "", " "))
        }),
        hex(edid, "", "\n"),
        hex(edid, "\\x", ""),
        hex(edid, "\u{1b}[1;32m", "\u{1b}[0m "),
        dump(edid, |at, row| {
            format!("{at:08x}:{}  {text}", words(row, big))
        }),
        dump(edid, |at, row| {
            format!("{at:02x}: {}   {text}", hex(row, "", " "))
        }),
        squeezed(&dump(edid, |at, row| {
            format!("{at:08x}  {} |{text}|", hex(row, "", " "))
        })),
        squeezed(&dump(edid, |at, row| {
            format!("{at:07x}{}", words(row, little))
        })),
        squeezed(&dump(edid, |at, row| {
            format!("{at:07o}{}", words(row, octal))
        })),
        dump(edid, |at, row| {
            format!("[ 9.{at:03}] (II) intel(0): \t{}", hex(row, "", ""))
        }),
        format!("/* A\n   panel */\nconst uint8_t edid[128] = {{ {c_rows} }};"),
        format!(
            "\"EDID\"=hex:{}",
            dump(edid, |_, row| hex(row, "", ",") + "\\")
        ),
        xrandr_output("LVDS-1", edid),
    ]
}

pub const REPORT: &str = "\
Block 0, Base EDID:
  EDID Structure Version & Revision: 1.3
    Manufacturer: ABC
    Model: 4660
    DTD 1:  1366x768    59.071730 Hz 683:384   46.667 kHz     70.000000 MHz (0 mm x 0 mm)
                 Hfront   40 Hsync  30 Hback   64 Hpol P
                 Vfront    2 Vsync   5 Vback   15 Vpol N
    Alphanumeric Data String: 'TP140-X1'
Checksum: 0x12
";

#[test]
fn a_laptop_panel_imports_with_its_guesses() {
    let panel = panel(laptop());
    assert_eq!(
        (panel.name(), panel.width, panel.height),
        ("TP140-X1", 1366, 768)
    );
    assert_eq!((panel.links, panel.mapping), (1, Mapping::Jeida18));
    assert_eq!(typical(&panel), [70.0, 1500.0, 790.0]);
    assert_eq!(pulses(&panel), [(40, 30, true), (2, 5, false)]);
    assert!(assumes(&panel, "links = 1") && assumes(&panel, "no bit depth"));
    assert_eq!(
        (panel.supply.volts, panel.connector, panel.mappings),
        (None, None, None)
    );
}

#[test]
fn the_top_bits_of_every_field_count() {
    let panel = panel(edid(&timing(
        99_990,
        [1024, 260, 520, 300],
        [768, 17, 35, 250],
    )));
    assert_eq!(typical(&panel), [99.99, 2104.0, 1070.0]);
    assert_eq!(pulses(&panel), [(260, 520, true), (17, 35, false)]);
    assert_eq!(panel.links, 1, "a fast clock does not make two links");
}

#[test]
fn links_come_from_spwg_before_the_width() {
    let with_last = |edid, tag, end: &[u8]| {
        panel(patched(
            edid,
            &[(108, &descriptor(tag, &[0; 13])), (121, end)],
        ))
    };
    let narrow = with_last(laptop(), 0xfe, b"\x02\x01\n  ");
    assert_eq!((narrow.links, typical(&narrow)), (2, [35.0, 750.0, 790.0]));
    assert!(!assumes(&narrow, "links ="));
    assert_eq!(with_last(full_hd(), 0xfe, b"\x01\x00\n  ").links, 1);
    let vendors = with_last(laptop(), 0x00, b"\x02\x01\n  ");
    assert!(vendors.links == 1 && assumes(&vendors, "links = 1"));
    for (width, links) in [(1398, 1), (1400, 2)] {
        let input = edid(&timing(88_000, [width, 40, 30, 90], [900, 2, 5, 9]));
        assert_eq!(panel(input).links, links);
    }
}

#[test]
fn odd_porches_keep_the_totals() {
    let negative = panel(edid(&timing(69_000, [1366, 50, 30, -10], [768, 2, 5, 15])));
    assert_eq!(
        (typical(&negative)[1], pulses(&negative)[0]),
        (1436.0, (50, 20, true))
    );
    assert!(assumes(&negative, "back porch is negative (-10)"));
    let zero = panel(edid(&timing(69_000, [1366, 50, 31, 0], [768, 0, 5, 15])));
    assert_eq!(pulses(&zero), [(50, 31, true), (0, 5, false)]);
    assert!(!assumes(&zero, "negative") && !assumes(&zero, "rounded"));
    let odd = panel(edid(&timing(107_000, [1600, 60, 40, 251], [900, 3, 3, 6])));
    assert_eq!(typical(&odd), [53.5, 976.0, 912.0]);
    assert!(assumes(&odd, "odd line total of 1951"));
}

#[test]
fn bit_depth_counts_from_revision_four() {
    let with = |revision, input| panel(patched(laptop(), &[(19, &[revision, input])]));
    assert!(!assumes(&with(4, 0x90), "mapping ="));
    assert_eq!(with(4, 0x90).mapping, Mapping::Jeida18);
    assert_eq!(with(4, 0xa0).mapping, Mapping::Vesa24);
    assert!(assumes(&with(4, 0xa0), "8 bits a colour"));
    assert_eq!(with(4, 0xb0).mapping, Mapping::Vesa30);
    assert!(assumes(&with(3, 0xa5), "no bit depth"));
}

#[test]
fn a_monitor_gets_a_monitors_guesses() {
    let sxga = edid(&timing(108_000, [1280, 48, 112, 248], [1024, 1, 3, 38]));
    let limits = descriptor(0xfd, b"\x37\x4b\x1e\x50\x0e\0\n      ");
    let scaler = patched(sxga.clone(), &[(35, &[0x21, 0x08]), (72, &limits)]);
    for (name, input) in [
        ("VGA", patched(sxga.clone(), &[(20, &[0x0e])])),
        ("HDMI, 6 bits", patched(sxga.clone(), &[(19, &[4, 0x92])])),
        ("DisplayPort", patched(scaler.clone(), &[(19, &[4, 0xa5])])),
        ("DVI, which revision 3 cannot name", scaler),
    ] {
        let panel = panel(input);
        assert_eq!((panel.links, panel.mapping), (2, Mapping::Vesa24), "{name}");
        assert!(
            assumes(&panel, "monitor's") && !assumes(&panel, "laptop"),
            "{name}"
        );
    }
    assert!(assumes(
        &panel(patched(sxga.clone(), &[(35, &[0x21])])),
        "laptop"
    ));
    assert_refused(
        patched(sxga, &[(19, &[4, 0xa5]), (72, &limits)]),
        "DisplayPort",
    );
    let scaler = "Established Timings I & II:\nDisplay Range Limits:\nChecksum";
    assert_eq!(
        panel(edited(REPORT, "Checksum", scaler)).mapping,
        Mapping::Vesa24
    );
}

#[test]
fn a_header_is_repaired_where_the_checksum_proves_it() {
    let damaged = |places: &[usize]| {
        let mut bytes = laptop();
        places.iter().for_each(|at| bytes[*at] ^= 0x5a);
        bytes
    };
    for places in [&[0][..], &[3], &[7], &[0, 1], &[2, 7]] {
        let forms = text_forms(&damaged(places))
            .into_iter()
            .map(String::into_bytes);
        for form in forms.chain([damaged(places)]) {
            let repaired = panel(&form);
            assert_eq!(repaired.timing, panel(laptop()).timing);
            assert!(assumes(&repaired, "header was damaged"), "{places:?}");
        }
    }
    assert_refused(damaged(&[0, 1, 2]), "no EDID header");
    assert_refused(damaged(&[1, 60]), "no EDID header");
    assert_refused(&text_forms(&damaged(&[1, 60]))[1], "no EDID header");
}

#[test]
fn only_the_base_block_gives_figures() {
    let twice = imported(laptop().repeat(2), &Choices::default());
    assert_eq!((twice.panel, twice.alternatives), (panel(laptop()), None));
    let announces_one = patched(laptop(), &[(126, &[1])]);
    assert_eq!(panel(&announces_one), panel(laptop()));
    let damaged = panel([announces_one, vec![2; 127], vec![9]].concat());
    assert_eq!(typical(&damaged), [70.0, 1500.0, 790.0]);
    assert!(assumes(&damaged, "bad checksum") && assumes(&damaged, "monitor"));
}

#[test]
fn each_refusal_names_its_cause() {
    assert_refused(patched(laptop(), &[(71, &[0x98])]), "interlaced");
    assert_refused(patched(laptop(), &[(19, &[4, 0x95])]), "DisplayPort");
    assert_refused(edid(&descriptor(0x10, &[0; 13])), "no detailed timing");
    assert_refused(
        [&laptop()[..127], &[laptop()[127] ^ 1]].concat(),
        "bad checksum",
    );
    assert_refused(&laptop()[..100], "cut short at 100");
    assert_refused(patched(laptop(), &[(1, &[0])]), "no EDID header");
    assert_refused([0xff; 256], "no EDID header");
    let typo = edited(&text_forms(&laptop())[0], "01 03 80", "01 O3 80");
    assert_refused(
        typo,
        "line 4: the EDID is cut short at 19 of 128 bytes, where \"O3\"",
    );
}

#[test]
fn every_dump_style_gives_the_same_panel() {
    let unnamed = patched(laptop(), &[(72, &[0; 54])]);
    assert_eq!(panel(&unnamed).name(), "ABC 1234");
    assert!(
        text_forms(&unnamed)
            .iter()
            .any(|form| form.contains("\n*\n"))
    );
    for edid in [laptop(), unnamed, laptop().repeat(2)] {
        for form in text_forms(&edid) {
            assert_eq!(panel(&form), panel(&edid), "{form}");
        }
    }
}

#[test]
fn a_report_without_its_dump_gives_the_same_panel() {
    assert_eq!(panel(REPORT), panel(laptop()));
    let old = "header: 00 ff ff ff ff ff ff 00\nserial number: 04 43\n\
        Manufacturer: ABC Model 1234 Serial Number 0\nDetailed mode: Clock 70.000 MHz, 0 mm x 0 mm\n\
        1366 1406 1436 1500 hborder 0\n768 770 775 790 vborder 0\n+hsync -vsync\n\
        ASCII string: TP140-X1\n";
    assert_eq!(panel(old), panel(laptop()));
    let with = |line: &str| edited(REPORT, "Checksum", &format!("{line}\nChecksum"));
    assert_eq!(panel(with("LVDS Channels: 2")).links, 2);
    assert_eq!(
        typical(&panel(edited(REPORT, "Hback   64", "Hback -4")))[1],
        1432.0
    );
    assert_refused(with("DisplayPort interface"), "DisplayPort");
    assert_refused(edited(REPORT, "x768 ", "x768i"), "interlaced");
    assert_refused(
        edited(REPORT, "0x12", "0x12 (should be 0x11)"),
        "bad checksum",
    );
    assert_refused(
        edited(REPORT, "Vfront", ""),
        "line 5: this edid-decode timing",
    );
    let another = edited(REPORT, "70.000000", "72.000000");
    assert_refused(REPORT.to_owned() + &another, "--pick");
}

#[test]
fn the_first_timing_is_taken_and_the_others_are_offered() {
    let slower = timing(50_000, [1366, 40, 30, 64], [768, 2, 5, 15]);
    let input = patched(laptop(), &[(72, &slower)]);
    let first = imported(&input, &Choices::default());
    assert_eq!(typical(&first.panel)[0], 70.0);
    assert!(
        first
            .alternatives
            .unwrap()
            .contains("2  TP140-X1: 1366x768 at 42.19 Hz")
    );
    assert_eq!(typical(&picked(&input, "2"))[0], 50.0);
    let joined = [laptop(), full_hd()].concat();
    assert_refused(&joined, "--pick");
    for (both, second) in text_forms(&joined).iter().zip(text_forms(&full_hd())) {
        assert_eq!(picked(both, "2"), panel(&second), "{both}");
    }
    for (first, second) in text_forms(&laptop()).iter().zip(text_forms(&full_hd())) {
        assert_eq!(
            picked(format!("{first}\n{second}"), "2").width,
            1920,
            "{first}"
        );
    }
}

#[test]
fn xrandr_gives_the_lvds_output_or_asks() {
    let hdmi = xrandr_output("HDMI-1", &full_hd()) + "VGA-1 disconnected (normal)\n";
    let both = hdmi.clone() + &xrandr_output("LVDS-1", &laptop());
    assert_eq!(panel(&both), panel(laptop()));
    assert!(assumes(&picked(&both, "hdmi-1"), "lists it on HDMI-1"));
    assert_refused(edited(&both, "LVDS-1", "DVI-1"), "2  DVI-1: 1366x768");

    let without_edid = hdmi
        + "LVDS1 connected\n  640x480 (0x4a) 25.175MHz -HSync -VSync *current\n\
        h: width 640 start 656 end 752 total 800 skew 0\nv: height 480 start 490 end 492 total 525\n\
        1366x768 (0x48) 70.000MHz +HSync -VSync +preferred\n\
        h: width 1366 start 1406 end 1436 total 1500 skew 0\n\
        v: height 768 start 770 end 775 total 790 clock 59.07Hz\n";
    assert_eq!(panel(&without_edid).timing, panel(laptop()).timing);
    assert_eq!(pulses(&panel(without_edid)), pulses(&panel(laptop())));
    assert_refused(
        "LVDS1 connected\n   1366x768  60.00*+\n",
        "xrandr --verbose",
    );
}
