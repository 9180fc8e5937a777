//! Whatever comes in, the result is a valid panel file or a refusal.

use super::*;
use crate::text;
use fastrand::Rng;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

#[rustfmt::skip]
const PIECES: [&str; 48] = [
    "{", "}", ";", "<", ">", "(", ")", "[", "]", "\"", "\\", "/*", "*/", "*", "\n", " ", "#", "&", "-",
    "=", ",", ":", ".", "|", "0", "1", "é", "\0", "\u{c}", "4095", "4294967295", "99999999999999999999",
    "\n#if A\n", "\n#define A A", "\n+", "\n-", "\n> ", "\n@@ -1 +1 @@ a {\n", "\n[a]\n", "&{/", "/ {",
    "a: a { };", "&a {", "__overlay__ {", "target = <&a>;", "/delete-node/ &a;",
    "port { endpoint { client-endpoint = <&a>; }; };", "compatible = \"auo,g133han01\";",
];

fn seeds() -> Vec<Vec<u8>> {
    let mut texts = vec![
        edid::REPORT.to_owned(),
        modeline::XGA.to_owned(),
        device_tree::panel_node(),
        device_tree::bridge(),
        paste::as_diff(dialects::DRIVER),
    ];
    texts.extend(dialects::SPELLINGS.map(String::from));
    texts.extend(samples().into_iter().map(|(text, _)| text));
    texts.extend(edid::text_forms(&edid::laptop()));
    let seeds = texts.into_iter().map(String::into_bytes);
    seeds.chain([edid::laptop()]).collect()
}

fn mutate(bytes: &mut Vec<u8>, seeds: &[Vec<u8>], rng: &mut Rng) {
    let span_of = |bytes: &[u8], longest, rng: &mut Rng| {
        let at = rng.usize(..bytes.len().max(1));
        at..bytes.len().min(at + rng.usize(..longest))
    };
    let span = span_of(bytes, 12, rng);
    let replacement = match rng.u8(..100) {
        0..20 => vec![rng.u8(..)],
        20..35 => Vec::new(),
        35..45 => bytes[span.clone()].repeat(2),
        45..55 => rng.u32(..2000).to_string().into(),
        55..70 => {
            let other = rng.choice(seeds).unwrap();
            other[span_of(other, 300, rng)].to_vec()
        }
        70..99 => rng.choice(PIECES).unwrap().into(),
        // Long runs show work that grows faster than the input.
        _ => bytes[span_of(bytes, 40, rng)].repeat(rng.usize(..1000)),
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

/// With `FUZZ_SECONDS` set it goes on for that long, and prints the slowest input.
#[test]
fn mutated_input_never_panics() {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse().unwrap());
    let mut rng = Rng::with_seed(setting("FUZZ_SEED").unwrap_or(1));
    let end = Instant::now() + Duration::from_secs(setting("FUZZ_SECONDS").unwrap_or(0));
    let seeds = seeds();
    let (mut rounds, mut imported) = (0, 0);
    let mut slowest = (Duration::ZERO, Vec::new());
    while rounds < 10_000 || Instant::now() < end {
        let mut bytes = seeds[rounds % seeds.len()].clone();
        (0..rng.usize(1..5)).for_each(|_| mutate(&mut bytes, &seeds, &mut rng));
        let start = Instant::now();
        let outcome = catch_unwind(AssertUnwindSafe(|| imports(&bytes, &mut rng)));
        imported += usize::from(outcome.unwrap_or_else(|_| panic!("{}", bytes.escape_ascii())));
        slowest = slowest.max((start.elapsed(), bytes));
        rounds += 1;
    }
    let (time, input) = slowest;
    let start = input[..input.len().min(600)].escape_ascii();
    println!(
        "{rounds} inputs, {imported} imported. {time:?} for {} bytes: {start}",
        input.len()
    );
    assert!(
        imported > rounds / 10,
        "only {imported} got past the readers"
    );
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
