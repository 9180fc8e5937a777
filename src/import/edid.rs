//! The base block of an EDID.

use super::description::{Axis, Colour, Description, Entry, INTERLACED, MOST_ENTRIES, Rank, Video};
use super::one_line;
use crate::panel::{Figure, Mapping};
use anyhow::{Error, Result, anyhow, ensure};

pub const HEADER: [u8; 8] = [0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0];
pub const BLOCK_BYTES: usize = 128;

/// As in Linux.
pub const LEAST_SOUND_HEADER_BYTES: usize = 6;

const VERSION_AT: usize = 18;
const ESTABLISHED_TIMINGS: std::ops::Range<usize> = 35..38;
const DESCRIPTORS_AT: usize = 54;
const DESCRIPTOR_BYTES: usize = 18;
const EXTENSION_COUNT_AT: usize = 126;
const TAG_PRODUCT_NAME: u8 = 0xfc;
const TAG_RANGE_LIMITS: u8 = 0xfd;
const TAG_TEXT: u8 = 0xfe;
const TAG_CTA_EXTENSION: u8 = 0x02;

/// What matters here of an EDID, from its bytes or from edid-decode's report.
#[derive(Default)]
pub struct Edid {
    /// The maker's three letters and the product code.
    pub id: String,
    pub product_name: Option<String>,
    pub texts: Vec<String>,
    pub bits_per_colour: Option<u32>,
    pub spwg_links: Option<u32>,
    pub display_port: bool,
    /// It has an input or an extension that only monitors and TVs had in the days of LVDS.
    pub external: bool,
    /// A bare panel has one mode. With both of these, there is a scaler before it.
    pub has_range_limits: bool,
    pub has_established_timings: bool,
    pub repaired_header: bool,
    pub damaged_extension: bool,
    /// The preferred one first.
    pub timings: Vec<Result<Video>>,
}

/// For each EDID in the bytes: `cat /sys/class/drm/*/edid` joins those of all outputs.
pub fn entries(bytes: &[u8]) -> Vec<Entry> {
    let tails = (0..bytes.len()).map(|at| &bytes[at..]);
    let edids = tails.filter(|tail| starts_at(tail));
    edids
        .flat_map(|edid| parse(edid).map_or_else(unusable, Edid::into_entries))
        .take(MOST_ENTRIES + 1)
        .collect()
}

pub fn sound_header_bytes(bytes: &[u8]) -> usize {
    bytes
        .iter()
        .zip(HEADER)
        .filter(|(byte, right)| **byte == *right)
        .count()
}

/// Whether the bytes start with a header: a sound one, or one that the checksum shows how to mend.
pub fn starts_at(bytes: &[u8]) -> bool {
    match sound_header_bytes(bytes) {
        sound if sound == HEADER.len() => true,
        LEAST_SOUND_HEADER_BYTES.. => bytes
            .get(..BLOCK_BYTES)
            .is_some_and(|base| base[VERSION_AT] == 1 && base_sums_to_zero(base)),
        _ => false,
    }
}

pub fn unusable(error: Error) -> Vec<Entry> {
    vec![Entry {
        names: vec!["EDID".to_owned()],
        rank: Rank::Native,
        description: Err(error),
    }]
}

pub fn bad_checksum() -> Error {
    anyhow!(
        "the EDID's base block has a bad checksum, so any figure in it may be wrong; read it \
         from the panel again, and copy the dump whole"
    )
}

fn sums_to_zero(block: &[u8]) -> bool {
    block.iter().copied().fold(0, u8::wrapping_add) == 0
}

/// With the header as it should be.
fn base_sums_to_zero(base: &[u8]) -> bool {
    sums_to_zero(&[&HEADER, &base[HEADER.len()..]].concat())
}

fn parse(bytes: &[u8]) -> Result<Edid> {
    ensure!(
        bytes.len() >= BLOCK_BYTES,
        "the EDID is cut short at {} of {BLOCK_BYTES} bytes; read it from the panel again",
        bytes.len()
    );
    let (base, rest) = bytes.split_at(BLOCK_BYTES);
    ensure!(base_sums_to_zero(base), bad_checksum());
    let (revision, video_input) = (base[19], base[20]);
    let digital = video_input & 0x80 != 0;
    // Before revision 4 these bits are reserved, and real panels set them all the same.
    let (depth_code, interface) = if digital && revision >= 4 {
        (u32::from(video_input >> 4 & 7), video_input & 0xf)
    } else {
        (0, 0)
    };
    let extensions = rest
        .chunks_exact(BLOCK_BYTES)
        .take(base[EXTENSION_COUNT_AT].into());
    let has_cta_block = extensions
        .clone()
        .any(|block| block[0] == TAG_CTA_EXTENSION);
    let (descriptors, _) = base[DESCRIPTORS_AT..].as_chunks::<DESCRIPTOR_BYTES>();
    let mut edid = Edid {
        id: id(base),
        bits_per_colour: (1..=6).contains(&depth_code).then_some(4 + 2 * depth_code),
        spwg_links: spwg_links(&descriptors[3]),
        display_port: interface == 5,
        external: !digital || (1..=3).contains(&interface) || has_cta_block,
        has_established_timings: base[ESTABLISHED_TIMINGS] != [0; 3],
        repaired_header: !base.starts_with(&HEADER),
        damaged_extension: !extensions.into_iter().all(sums_to_zero),
        ..Edid::default()
    };
    let spwg = edid.spwg_links.is_some();
    for (slot, descriptor) in descriptors.iter().enumerate() {
        match tag(descriptor) {
            // SPWG keeps a revision number where the second timing's flags would be.
            None if spwg && slot == 1 => edid.timings.push(timing(descriptor, descriptors[0][17])),
            None => edid.timings.push(timing(descriptor, descriptor[17])),
            Some(TAG_RANGE_LIMITS) => edid.has_range_limits = true,
            Some(TAG_PRODUCT_NAME) => edid.product_name = Some(text(&descriptor[5..])),
            // The computer maker's part number comes first, and then the panel maker's.
            Some(TAG_TEXT) if spwg && slot == 2 => edid.texts.push(text(&descriptor[11..])),
            Some(TAG_TEXT) if !(spwg && slot == 3) => edid.texts.push(text(&descriptor[5..])),
            Some(_) => {}
        }
    }
    Ok(edid)
}

/// None for a timing, which starts with its clock.
fn tag(descriptor: &[u8; DESCRIPTOR_BYTES]) -> Option<u8> {
    (descriptor[..2] == [0, 0]).then_some(descriptor[3])
}

fn id(base: &[u8]) -> String {
    let packed = u16::from_be_bytes([base[8], base[9]]);
    let letter = |shift: u16| char::from(b'@' + (packed >> shift & 0x1f) as u8);
    let maker = String::from_iter([10, 5, 0].map(letter));
    format!("{maker} {:04X}", u16::from_le_bytes([base[10], base[11]]))
}

fn text(field: &[u8]) -> String {
    let printable = field.iter().take_while(|byte| (b' '..=b'~').contains(byte));
    one_line(&String::from_iter(printable.map(|byte| char::from(*byte))))
}

/// SPWG's last descriptor ends in the link count and a self-test flag. A vendor's descriptor can
/// look just like it, but its bytes mean what the vendor likes.
fn spwg_links(descriptor: &[u8; DESCRIPTOR_BYTES]) -> Option<u32> {
    let [.., links @ 1..=2, 0..=1, _, _, _] = *descriptor else {
        return None;
    };
    (tag(descriptor)? == TAG_TEXT).then_some(links.into())
}

fn timing(descriptor: &[u8; DESCRIPTOR_BYTES], flags: u8) -> Result<Video> {
    ensure!(flags & 0x80 == 0, INTERLACED);
    let byte = descriptor.map(u32::from);
    let axis = |at: usize, front_porch, sync, sync_active_high| {
        let active = byte[at] | (byte[at + 2] >> 4) << 8;
        let blank = byte[at + 1] | (byte[at + 2] & 0xf) << 8;
        Axis {
            active,
            front_porch,
            sync,
            total: Figure::lone((active + blank).into()),
            sync_active_high,
        }
    };
    let top_bits = |shift: u32| byte[11] >> shift & 3;
    let digital_sync = flags & 0x10 != 0;
    let separate_syncs = digital_sync && flags & 0x08 != 0;
    Ok(Video {
        pixel_clock_hz: Figure::lone(f64::from(byte[0] | byte[1] << 8) * 10_000.0),
        horizontal: axis(
            2,
            byte[8] | top_bits(6) << 8,
            byte[9] | top_bits(4) << 8,
            digital_sync.then_some(flags & 0x02 != 0),
        ),
        vertical: axis(
            5,
            byte[10] >> 4 | top_bits(2) << 4,
            byte[10] & 0xf | top_bits(0) << 4,
            separate_syncs.then_some(flags & 0x04 != 0),
        ),
    })
}

impl Edid {
    pub fn into_entries(self) -> Vec<Entry> {
        let (name, colour, cautions) = (self.name(), self.colour(), self.cautions());
        let entry = |native, description| Entry {
            names: vec![name.clone()],
            rank: Rank::native_if(native),
            description,
        };
        if let Some(error) = self.refusal() {
            return vec![entry(true, Err(error))];
        }
        let describe = |video| Description {
            links: self.spwg_links,
            colour: colour.clone(),
            cautions: cautions.clone(),
            ..Description::new(
                Some(name.clone()),
                format!("the EDID of {}", self.id),
                video,
            )
        };
        let timings = self.timings.into_iter().enumerate();
        timings
            .map(|(index, video)| entry(index == 0, video.map(describe)))
            .collect()
    }

    fn has_scaler(&self) -> bool {
        self.has_range_limits && self.has_established_timings
    }

    fn is_monitor(&self) -> bool {
        self.external || self.has_scaler()
    }

    fn refusal(&self) -> Option<Error> {
        let no_timing = "the EDID has no detailed timing in its base block";
        let display_port = "the panel's input is DisplayPort (eDP), not LVDS; do not connect it to \
            the jig, and test it from a DisplayPort source";
        match (
            self.timings.is_empty(),
            self.display_port && !self.has_scaler(),
        ) {
            (true, true) => Some(anyhow!("{no_timing}, and {display_port}")),
            (false, true) => Some(anyhow!(display_port)),
            (true, false) => Some(anyhow!(
                "{no_timing}; import a modeline, or write a panel file from the data sheet"
            )),
            (false, false) => None,
        }
    }

    /// Laptop panels have no name field, but a model number among their free texts.
    fn name(&self) -> String {
        let is_model = |text: &&String| text.len() >= 5 && text.contains(char::is_numeric);
        let model = self.texts.iter().filter(is_model).max_by_key(|t| t.len());
        let product_name = self.product_name.as_ref().filter(|name| !name.is_empty());
        product_name.or(model).unwrap_or(&self.id).clone()
    }

    fn colour(&self) -> Colour {
        let order_unknown =
            |bits| format!("the EDID gives {bits} bits a colour, but not their order");
        let (mapping, reason) = match self.bits_per_colour {
            Some(bits @ 10..) => (Mapping::Vesa30, order_unknown(bits)),
            Some(bits @ 7..) => (Mapping::Vesa24, order_unknown(bits)),
            _ if self.is_monitor() => (
                Mapping::Vesa24,
                "the EDID is a monitor's or TV's, and most of their panels take 8 bits a colour"
                    .to_owned(),
            ),
            Some(_) => return Colour::Stated(Mapping::Jeida18),
            None => (
                Mapping::Jeida18,
                "the EDID gives no bit depth, and most laptop panels have 6 bits a colour"
                    .to_owned(),
            ),
        };
        Colour::Guessed { mapping, reason }
    }

    fn cautions(&self) -> Vec<String> {
        let external = "the panel inside takes this timing, although the EDID is that of a \
            monitor's or TV's input. Check it against the data sheet of the model on the panel's \
            own label";
        let extension = "the base block is sound, although an extension block has a bad \
            checksum. No figure comes from there; read the EDID again to check";
        let header = "the EDID is sound, although its header was damaged: the checksum holds once \
            that is repaired. Check the cable, and read the EDID again";
        [
            (self.is_monitor(), external),
            (self.repaired_header, header),
            (self.damaged_extension, extension),
        ]
        .into_iter()
        .filter(|(applies, _)| *applies)
        .map(|(_, caution)| caution.to_owned())
        .collect()
    }
}
