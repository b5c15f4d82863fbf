//! Hadoop's `.snappy` and `.lz4` files, written by hand from the two formats' rules.

/// A text of under 15 bytes may be stored as it is, behind its length.
fn piece(codec: &str, text: &str) -> Vec<u8> {
    let length = text.len() as u8;
    assert!(length < 15);
    let head = if codec == "lz4" { vec![length << 4] } else { vec![length, (length - 1) << 2] };
    sized(head.len() + text.len(), &[&head, text.as_bytes()].concat())
}

fn sized(size: usize, bytes: &[u8]) -> Vec<u8> {
    [&(size as u32).to_be_bytes(), bytes].concat()
}

/// One block, with a piece for each text.
pub fn block(codec: &str, texts: &[&str]) -> Vec<u8> {
    let pieces: Vec<u8> = texts.iter().flat_map(|text| piece(codec, text)).collect();
    sized(texts.concat().len(), &pieces)
}
