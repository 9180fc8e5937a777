use super::*;
use crate::jig_tests::mini::Mini;
use crate::{Mode, Panel, Timing};

fn named(name: &str) -> anyhow::Result<PatternId> {
    name.parse()
}

#[test]
fn released_patterns_keep_their_numbers() {
    let released = "bars black white red green blue cyan magenta yellow solid grey-ramp \
            red-ramp green-ramp blue-ramp v-stripes h-stripes checker grid crosstalk uniformity \
            flip moving-bar lane-0 lane-1 lane-2 lane-3 coords grey-steps window tile lane-4";
    for (name, number) in released.split(' ').zip(0..) {
        assert_eq!(named(name).unwrap().number(), number);
    }
    assert_eq!(PatternId::standard().count(), 27);
    assert!(PATTERNS.len() <= 32);
    assert!(
        named("bras")
            .unwrap_err()
            .to_string()
            .contains("did you mean `bars`")
    );
}

#[test]
fn the_gallery_is_current() {
    let docs = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("docs");
    let page = std::fs::read_to_string(docs.join("reference/patterns.md")).unwrap();
    let panel = Panel::load(docs.join("gallery/panel.toml")).unwrap();
    let mode = Mode::solve(&panel, Timing::Rated, None).unwrap();
    for pattern in PatternId::all_for(mode.mapping) {
        let Pattern { name, reveals, .. } = *pattern;
        let stale = format!("{name}: run docs/gallery/make.sh");
        let png = std::fs::read(docs.join(format!("gallery/{name}.png"))).expect(&stale);
        let mut reader = png::Decoder::new(std::io::Cursor::new(png))
            .read_info()
            .unwrap();
        let mut shown = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut shown).unwrap();
        let rendered = (0..panel.width * panel.height).flat_map(|at| {
            Scene::at_start(pattern).pixel(mode.canvas(), 2, at % panel.width, at / panel.width)
        });
        assert!(
            rendered.eq(shown.into_iter().map(u16::from)) && page.contains(reveals),
            "{stale}"
        );
    }
}

#[test]
fn landmarks_are_where_the_descriptions_put_them() {
    let mode = Mode::solve(&Panel::load("G260J1-L05").unwrap(), Timing::Rated, None).unwrap();
    let at = |name, frame, x, y| {
        let [red, green, blue] =
            Scene::at_start(named(name).unwrap()).pixel(mode.canvas(), frame, x, y);
        u32::from_be_bytes([0, red as u8, green as u8, blue as u8])
    };
    let bars = [
        0xffffff, 0xffff00, 0x00ffff, 0x00ff00, 0xff00ff, 0xff0000, 0x0000ff, 0,
    ];
    assert_eq!(
        [0, 240, 480, 959, 960, 1200, 1679, 1680].map(|x| at("bars", 0, x, 5)),
        bars
    );
    assert_eq!(
        [119, 120, 1919].map(|x| at("grey-steps", 0, x, 0)),
        [0, 0x111111, 0xffffff]
    );
    assert_eq!(
        [479, 480, 1439, 1440].map(|x| at("window", 0, x, 300)),
        [0x808080, 0, 0, 0x808080]
    );
    assert_eq!(at("coords", 0, 300, 1000), 0x2c_e8_58);
    assert_eq!(
        [0, 960, 1919].map(|x| at("red-ramp", 0, x, 0)),
        [0, 0x800000, 0xff0000]
    );
    assert_eq!(
        [(1919, 7), (7, 1199), (1918, 7)].map(|(x, y)| at("grid", 0, x, y) & 1),
        [1, 1, 0]
    );
    assert_eq!(
        [479, 480].map(|x| at("crosstalk", 0, x, 600)),
        [0x808080, 0xffffff]
    );
    assert_eq!(
        [192, 500].map(|x| at("uniformity", 0, x, 1080)),
        [0xffffff, 0x808080]
    );
    assert_eq!(
        [15, 16, 32].map(|frame| at("flip", frame, 0, 0)),
        [0x202020, 0xe0e0e0, 0x202020]
    );
    assert_eq!(
        [1, 2, 122].map(|frame| at("moving-bar", frame, 32, 0) & 1),
        [0, 1, 1]
    );
    assert_eq!(
        [(0, 0), (1, 0), (1, 600)].map(|(x, y)| at("lane-3", 0, x, y)),
        [0xc0c0c0, 0, 0xc0c0c0]
    );
}

#[test]
fn ten_bits_reach_every_level() {
    let mode = Mini {
        width: 1024,
        line_total: 1100,
        mapping: "jeida-30",
        ..Mini::SINGLE
    }
    .mode();
    let at = |name, x, y| Scene::at_start(named(name).unwrap()).pixel(mode.canvas(), 0, x, y);
    assert!((0..1024).all(|x| at("green-ramp", x, 0) == [0, x as u16, 0]));
    assert_eq!([at("white", 0, 0), at("lane-4", 0, 0)], [[1023; 3], [3; 3]]);
    assert_eq!(
        at("coords", 300, 1001),
        [0x2c * 4 + 1, 0xe9 * 4 + 3, 0x58 * 4 + 1]
    );
}

#[test]
fn the_cursor_differs_by_half_the_range_from_any_background() {
    let mode = Mode::solve(&Panel::load("V260B1-L07").unwrap(), Timing::Rated, None).unwrap();
    for level in 0..=255 {
        let scene = Scene {
            colour: [level; 3],
            cursor: Some([5, 7]),
            ..Scene::at_start(named("solid").unwrap())
        };
        let apart = [(5, 0), (0, 7), (6, 8)]
            .map(|(x, y)| scene.pixel(mode.canvas(), 0, x, y)[0].abs_diff(level.into()));
        assert!(apart[0] >= 128 && apart[1] >= 128 && apart[2] == 0);
    }
}
