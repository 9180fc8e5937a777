use super::*;
use crc::{CRC_16_IBM_3740, Crc};
use fastrand::Rng;
use std::fs;
use std::path::Path;
use std::process::Command;

fn all_tiles() -> impl Iterator<Item = RamTile> {
    let column = |x| (1..32).step_by(2).map(move |y| RamTile { x, y });
    column(8).chain(column(25))
}

fn random_words(rng: &mut Rng) -> RamWords {
    array::from_fn(|_| rng.u16(..))
}

/// A bitstream with every bit clear.
fn blank(row_bits: u16) -> Vec<u8> {
    let mut body = Vec::new();
    for (memory, row_bits, rows) in [(1, row_bits, 272u16), (3, 128, 256)] {
        for (command, value) in [(0x62, row_bits - 1), (0x72, rows), (0x82, 0)] {
            body.push(command);
            body.extend(value.to_be_bytes());
        }
        for bank in 0..4 {
            body.extend([0x11, bank, 0x01, memory]);
            body.resize(body.len() + usize::from(row_bits / 8 * rows) + 2, 0);
        }
    }
    body.push(0x22);
    let crc = Crc::<u16>::new(&CRC_16_IBM_3740).checksum(&body);
    let start = b"\xff\0\0\xff\x7e\xaa\x99\x7e\x01\x05";
    [start, &body[..], &crc.to_be_bytes(), b"\x01\x06\0"].concat()
}

fn refusal(bytes: &[u8]) -> String {
    Image::parse(bytes).err().unwrap().to_string()
}

#[test]
fn every_block_keeps_its_own_words_through_a_file() {
    let (mut image, mut rng) = (Image::parse(&blank(872)).unwrap(), Rng::with_seed(1));
    let contents: Vec<_> = all_tiles().map(|t| (t, random_words(&mut rng))).collect();
    for (tile, words) in &contents {
        image.set_ram(*tile, words).unwrap();
    }
    let image = Image::parse(&image.to_bytes()).unwrap();
    for (tile, words) in contents {
        assert_eq!(image.ram(tile).unwrap(), words, "{tile:?}");
    }
    for (x, y) in [(8, 2), (9, 1), (25, 33)] {
        assert!(image.ram(RamTile { x, y }).is_err());
    }
    assert_eq!(image.pll().unwrap_err().to_string(), "it has no PLL");
}

#[test]
fn each_kind_of_bad_file_is_named() {
    let good = blank(872);
    assert!(refusal(b"module jig;").contains("not an iCE40 bitstream"));
    assert!(refusal(&blank(336)).contains("not for the iCE40HX8K"));
    assert!(refusal(&good[..70_000]).contains("cut short"));
    assert!(refusal(b"\x7e\xaa\x99\x7e\x01\x06").contains("only part of the chip"));
    assert!(refusal(&[&good[..good.len() - 6], b"\x01\x06"].concat()).contains("no CRC"));
    let mut flipped = good;
    flipped[70_000] ^= 4;
    assert!(refusal(&flipped).contains("CRC is wrong"));
}

#[test]
fn any_change_to_a_command_is_refused_without_a_panic() {
    let (good, mut rng) = (blank(872), Rng::with_seed(2));
    let commands: Vec<usize> = (4..good.len()).filter(|at| good[*at] != 0).collect();
    for _ in 0..600 {
        let mut bytes = good.clone();
        bytes[commands[rng.usize(..commands.len())]] ^= rng.u8(1..);
        assert!(Image::parse(&bytes).is_err());
    }
}

fn run(folder: &Path, words: &str) {
    let mut words = words.split(' ');
    let mut command = Command::new(words.next().unwrap());
    let output = command.args(words).current_dir(folder).output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?}: {said}");
}

/// All 32 block RAMs and one PLL, through yosys, nextpnr and icepack.
fn built(pll_y: u8, pll: PllSettings, contents: &[(RamTile, RamWords)]) -> Vec<u8> {
    let mut verilog = format!(
        "module top(input reference, output clock);\n\
         (* BEL=\"X16/Y{pll_y}/pll_3\" *) SB_PLL40_CORE #(.FEEDBACK_PATH(\"SIMPLE\"), .DIVR({}), \
         .DIVF({}), .DIVQ({}), .FILTER_RANGE({})) pll (.REFERENCECLK(reference), \
         .PLLOUTCORE(clock), .RESETB(1'b1), .BYPASS(1'b0));\n",
        pll.divr, pll.divf, pll.divq, pll.filter_range
    );
    for (RamTile { x, y }, words) in contents {
        let init = |(index, sixteen): (usize, &[u16])| {
            let digits = sixteen.iter().rev().map(|word| format!("{word:04x}"));
            format!(".INIT_{index:X}(256'h{})", digits.collect::<String>())
        };
        let inits: Vec<String> = words.chunks(16).enumerate().map(init).collect();
        verilog += &format!(
            "(* keep, BEL=\"X{x}/Y{y}/ram\" *) SB_RAM40_4K #({}) ram_{x}_{y} ();\n",
            inits.join(", ")
        );
    }
    let folder = tempfile::tempdir().unwrap();
    let write = |name, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("top.v", &(verilog + "endmodule\n"));
    write("top.pcf", "set_io reference M1\nset_io clock L1\n");
    write(
        "top.ys",
        "read_verilog -lib -D ICE40_HX +/ice40/cells_sim.v; read_verilog top.v; \
         hierarchy -top top; blackbox =A:whitebox; write_json top.json",
    );
    for step in [
        "yosys -q top.ys",
        "nextpnr-ice40 --hx8k --package cb132 --json top.json --pcf top.pcf --asc top.asc",
        "icepack top.asc top.bin",
    ] {
        run(folder.path(), step);
    }
    fs::read(folder.path().join("top.bin")).unwrap()
}

#[test]
#[ignore = "needs yosys, nextpnr and IceStorm"]
fn a_patched_file_is_the_one_that_the_tools_build_from_the_same_values() {
    let mut rng = Rng::with_seed(3);
    // Across these, each of the 17 bits has a pattern of its own, with both values in it.
    let plls = [0x1_5555, 0x0_6666, 0x0_7878, 0x0_7f80, 0x1_8000].map(|bits: u32| PllSettings {
        divr: (bits & 15) as u8,
        divf: (bits >> 4 & 127) as u8,
        divq: (bits >> 11 & 7) as u8,
        filter_range: (bits >> 14) as u8,
    });
    for (pll_y, plls) in [(33, &plls[..]), (0, &plls[..2])] {
        let mut earlier: Option<Image> = None;
        for pll in plls {
            let contents: Vec<_> = all_tiles().map(|t| (t, random_words(&mut rng))).collect();
            let theirs = built(pll_y, *pll, &contents);
            let read = Image::parse(&theirs).unwrap();
            assert_eq!(read.pll().unwrap(), *pll);
            let mut patched = earlier.replace(read.clone()).unwrap_or(read.clone());
            patched.set_pll(*pll).unwrap();
            for (tile, words) in &contents {
                assert_eq!(read.ram(*tile).unwrap(), *words);
                patched.set_ram(*tile, words).unwrap();
            }
            assert!(patched.to_bytes() == theirs, "{pll:?}");
            assert!(patched.set_pll(PllSettings { divq: 8, ..*pll }).is_err());
        }
    }
}
