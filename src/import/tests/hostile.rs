//! Whatever comes in, the result is a valid panel file or a refusal.

use super::*;
use crate::text;
use fastrand::Rng;

const PIECES: [&str; 22] = [
    "{",
    "}",
    ";",
    "<",
    ">",
    "(",
    "\"",
    "\\",
    "/*",
    "*",
    "\n",
    " ",
    "#",
    "&",
    "-",
    "0",
    "é",
    "\0",
    "4095",
    "4294967295",
    "99999999999999999999",
    "\n#if A\n",
];

fn mutate(bytes: &mut Vec<u8>, rng: &mut Rng) {
    let at = rng.usize(..bytes.len());
    let span = at..bytes.len().min(at + rng.usize(1..12));
    let replacement = match rng.u8(..4) {
        0 => return bytes[at] = rng.u8(..),
        1 => Vec::new(),
        2 => bytes[span.clone()].repeat(2),
        _ => rng.choice(PIECES).unwrap().into(),
    };
    bytes.splice(span, replacement);
}

/// Whether it imports. If so, the saved file must read back as the same panel.
fn imports(input: &[u8], rng: &mut Rng) -> bool {
    let choices = Choices {
        links: rng.choice([None, Some(1), Some(2)]).flatten(),
        ..Choices::default()
    };
    let Ok(imported) = import(input, &choices) else {
        return false;
    };
    let saved = Panel::parse(&text::decode(imported.file_text.as_bytes())).unwrap();
    assert_eq!(saved, imported.panel);
    if let Some(syncs) = saved.syncs {
        let pulse_end =
            saved.active_clocks() + syncs.horizontal.front_porch + syncs.horizontal.length;
        assert!(f64::from(pulse_end) <= saved.timing.line_total_clocks.typ);
    }
    true
}

#[test]
fn mutated_text_never_panics() {
    let mut rng = Rng::with_seed(1);
    let others = [
        edid::REPORT.to_owned(),
        modeline::XGA.to_owned(),
        device_tree::panel_node(),
        device_tree::bridge(),
    ];
    let dumps = edid::text_forms(&edid::laptop());
    let mut imported = 0;
    for (samples, rounds) in [(&others[..], 3000), (&dumps[..], 300)] {
        for sample in samples.iter().cycle().take(samples.len() * rounds) {
            let mut bytes = sample.clone().into_bytes();
            (0..rng.usize(1..4)).for_each(|_| mutate(&mut bytes, &mut rng));
            imported += usize::from(imports(&bytes, &mut rng));
        }
    }
    assert!(imported > 1000, "only {imported} got past the readers");
}

#[test]
fn any_edid_with_a_good_checksum_never_panics() {
    let mut rng = Rng::with_seed(2);
    let mut imported = 0;
    for _ in 0..3000 {
        let mut bytes = edid::laptop();
        for _ in 0..rng.usize(1..40) {
            bytes[rng.usize(8..127)] = rng.u8(..);
        }
        bytes[127] = bytes[..127].iter().copied().fold(0, u8::wrapping_sub);
        imported += usize::from(imports(&bytes, &mut rng));
    }
    assert!(imported > 1000, "only {imported} got past the reader");
}

#[test]
fn absurd_input_is_refused() {
    let node = device_tree::panel_node();
    assert_refused(
        "a {".repeat(100_000) + &node,
        "line 1: the nodes are nested too deeply",
    );
    let nested = |depth| "a {".repeat(depth) + &node + &"};".repeat(depth);
    assert_eq!(panel(nested(62)).width, 1024);
    assert_refused(nested(63), "nested too deeply");
    for depth in [300, 100_000] {
        assert_refused(
            edited(&node, "1024", &"(".repeat(depth)),
            "nested too deeply",
        );
    }
    let recursive = format!("#define W (W + W)\n{}", edited(&node, "1024", "W"));
    assert_refused(recursive, "nested too deeply");
    assert_refused(modeline::XGA.repeat(501), "over 500 timings");
    assert_refused("", "empty");
    assert_refused("Dear Sir,", "the format is unknown");
    assert_refused(
        imported(node, &Choices::default()).file_text,
        "panel file already",
    );
}
