//! The header of a prepared graph, and the places of its sections. None of this may change within
//! a version.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

/// As in PNG, these bytes show whether the file was ever treated as text.
pub const MAGIC: [u8; 8] = *b"\x89MRG\r\n\x1a\n";
/// The latest version. A file has the first that can describe it, so that older programs open it.
const VERSION: u32 = 2;
pub const HEADER_BYTES: usize = 64;
/// Each block of the body has a checksum.
pub const BLOCK_BYTES: usize = 4096;

const UNDIRECTED: u16 = 1;
const NEGATIVE: u16 = 2;
const LOST_WEIGHTS: u16 = 4;
/// This is all that version 2 adds.
const DATES: u16 = 8;

/// How the weights are stored. Each type can hold all that an earlier one can, except that `F32`
/// lacks some of `U32`.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub enum WeightType {
    #[default]
    None,
    U8,
    U16,
    U32,
    F32,
    F64,
}

impl WeightType {
    pub const ALL: [Self; 6] = [Self::None, Self::U8, Self::U16, Self::U32, Self::F32, Self::F64];

    pub fn bytes(self) -> usize {
        [0, 1, 2, 4, 4, 8][self as usize]
    }

    pub fn holds(self, weight: f64) -> bool {
        match self {
            Self::None => false,
            Self::U8 => f64::from(weight as u8) == weight,
            Self::U16 => f64::from(weight as u16) == weight,
            Self::U32 => f64::from(weight as u32) == weight,
            Self::F32 => f64::from(weight as f32) == weight,
            Self::F64 => true,
        }
    }

    #[inline]
    pub fn put(self, weight: f64, to: &mut Vec<u8>) {
        match self {
            Self::None => {}
            Self::U8 => to.push(weight as u8),
            Self::U16 => to.extend((weight as u16).to_le_bytes()),
            Self::U32 => to.extend((weight as u32).to_le_bytes()),
            Self::F32 => to.extend((weight as f32).to_le_bytes()),
            Self::F64 => to.extend(weight.to_le_bytes()),
        }
    }

    /// Fills `weights` from their stored bytes.
    pub fn take(self, bytes: &[u8], weights: &mut [f64]) {
        fn widen<const N: usize>(
            bytes: &[u8],
            weights: &mut [f64],
            value: impl Fn([u8; N]) -> f64,
        ) {
            weights.iter_mut().zip(bytes.as_chunks().0).for_each(|(to, &from)| *to = value(from));
        }
        match self {
            Self::None => weights.fill(1.0),
            Self::U8 => widen(bytes, weights, |[byte]| byte.into()),
            Self::U16 => widen(bytes, weights, |bytes| u16::from_le_bytes(bytes).into()),
            Self::U32 => widen(bytes, weights, |bytes| u32::from_le_bytes(bytes).into()),
            Self::F32 => widen(bytes, weights, |bytes| f32::from_le_bytes(bytes).into()),
            Self::F64 => widen(bytes, weights, f64::from_le_bytes),
        }
    }

    pub fn name(self) -> &'static str {
        let whole = ["none", "8-bit whole numbers", "16-bit whole numbers", "32-bit whole numbers"];
        [&whole[..], &["32-bit floats", "64-bit floats"]].concat()[self as usize]
    }
}

#[derive(Clone, Copy, Default)]
pub struct Header {
    /// The user said that each edge runs both ways. The edges are still stored as they were given.
    pub is_undirected: bool,
    pub has_negative_weights: bool,
    /// The original had a column that may be weights, but could not be read as such.
    pub lost_weights: bool,
    /// The weights are the codes of dates.
    pub has_dates: bool,
    pub weights: WeightType,
    pub nodes: usize,
    /// The distinct pairs of a source and a target.
    pub edges: usize,
    /// The further lines for those pairs.
    pub repeats: usize,
    pub name_bytes: usize,
}

/// The parts of the body, in the order in which they follow each other.
#[derive(Clone, Copy)]
pub enum Section {
    NameStarts,
    Names,
    Targets,
    OutStarts,
    Weights,
    Repeats,
    RepeatWeights,
    Sources,
    InStarts,
}

impl Header {
    pub fn version(&self) -> u32 {
        1 + u32::from(self.has_dates)
    }

    fn lengths(&self) -> [usize; 9] {
        let Self { nodes, edges, repeats, name_bytes, .. } = *self;
        let (starts, weight) = (8 * (nodes + 1), self.weights.bytes());
        [
            starts,
            name_bytes,
            4 * edges,
            starts,
            weight * edges,
            8 * repeats,
            weight * repeats,
            4 * edges,
            starts,
        ]
    }

    /// The section's bytes, counted from the start of the body.
    pub fn place(&self, section: Section) -> Range<usize> {
        let lengths = self.lengths();
        let start = lengths[..section as usize].iter().sum();
        start..start + lengths[section as usize]
    }

    pub fn body_bytes(&self) -> usize {
        self.lengths().iter().sum()
    }

    pub fn file_bytes(&self) -> usize {
        HEADER_BYTES + self.body_bytes() + 8 * self.body_bytes().div_ceil(BLOCK_BYTES)
    }

    pub fn to_bytes(self) -> Vec<u8> {
        let flags = (UNDIRECTED * u16::from(self.is_undirected))
            | (NEGATIVE * u16::from(self.has_negative_weights))
            | (LOST_WEIGHTS * u16::from(self.lost_weights))
            | (DATES * u16::from(self.has_dates));
        let mut bytes = MAGIC.to_vec();
        bytes.extend(self.version().to_le_bytes());
        bytes.extend([flags, self.weights as u16].map(u16::to_le_bytes).as_flattened());
        for count in [self.nodes, self.edges, self.repeats, self.name_bytes, 0] {
            bytes.extend((count as u64).to_le_bytes());
        }
        bytes.extend(xxh3_64(&bytes).to_le_bytes());
        bytes
    }

    /// The error is the rest of a sentence about the file.
    pub fn parse(bytes: &[u8]) -> Result<Self, String> {
        if !bytes.starts_with(&MAGIC) {
            return Err("is not a prepared graph".to_owned());
        }
        let words: Vec<u64> =
            bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect();
        let [_, kinds, nodes, edges, repeats, name_bytes, _, checksum] = words[..] else {
            return Err("is cut short, within its header".to_owned());
        };
        let (version, flags, weights) =
            (kinds as u32, (kinds >> 32) as u16, (kinds >> 48) as usize);
        if version > VERSION {
            return Err(format!(
                "is a prepared graph of version {version}, and this mrgraph reads only up to version {VERSION}; take a later mrgraph, or prepare the graph again"
            ));
        }
        // The limits keep every sum of sizes within a number, and every node's number within 31 bits.
        let is_sound = checksum == xxh3_64(&bytes[..HEADER_BYTES - 8])
            && version == 1 + u32::from(flags & DATES != 0)
            && flags <= UNDIRECTED | NEGATIVE | LOST_WEIGHTS | DATES
            && nodes < 1 << 31
            && [edges, repeats, name_bytes].iter().all(|&count| count < usize::MAX as u64 >> 8);
        match WeightType::ALL.get(weights) {
            Some(&weights) if is_sound => Ok(Self {
                is_undirected: flags & UNDIRECTED != 0,
                has_negative_weights: flags & NEGATIVE != 0,
                lost_weights: flags & LOST_WEIGHTS != 0,
                has_dates: flags & DATES != 0,
                weights,
                nodes: nodes as usize,
                edges: edges as usize,
                repeats: repeats as usize,
                name_bytes: name_bytes as usize,
            }),
            _ => Err("is damaged, in its header".to_owned()),
        }
    }
}
