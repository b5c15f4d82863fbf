//! Finds files, unpacks and decodes them, and cuts their text into lines.

pub mod chunks;
pub mod decode;
pub mod folders;
pub mod hadoop_blocks;
pub mod head;
pub mod listing;
pub mod multiline;
pub mod unpack;
pub mod whole_file;
