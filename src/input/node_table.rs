//! Reads a table of nodes by itself, for the options that name one.

use std::path::Path;

use anyhow::Result;

use super::Reading;
use super::bad::Remarks;
use super::files::chunks::{Chunk, LONGEST_PIECE};
use super::files::listing::list_as;
use super::parsed::Parsed;
use super::source::{Inputs, Opening, Source};
use crate::base::Resources;

/// Visits each id with the other cells of its row, which have tabs between. Returns the names of
/// those other columns, each of which is empty if the table has no header. The reading must be one
/// of nodes, and carry rows if those columns are wanted.
pub fn each_node(
    path: &Path,
    reading: &Reading,
    resources: &Resources,
    mut visit: impl FnMut(&[u8], &[u8]) -> Result<()>,
) -> Result<Vec<String>> {
    let mut remarks = Remarks::new(&reading.options, resources);
    let (mut chunk, mut parsed, mut names) = (Chunk::default(), Parsed::default(), None);
    for input in list_as(&[path.to_owned()], reading)? {
        let Opening::Text(source) =
            Source::open(&input, &Inputs::default(), &mut remarks, resources)?
        else {
            continue;
        };
        let Source { dialect, mut chunks, mut place, .. } = *source;
        let own = dialect.carried_names();
        while chunks
            .fill(&mut chunk, LONGEST_PIECE / 4)
            .map_err(|error| place.unreadable(&error))?
            > 0
        {
            let is_alike = *names.get_or_insert_with(|| own.clone()) == own;
            anyhow::ensure!(
                is_alike,
                "{}: its columns are not those of the files before it",
                place.file
            );
            parsed.begin(reading);
            dialect.parse(chunk.text(), reading, &mut Default::default(), &mut parsed);
            remarks.take(&mut parsed.bad, &place)?;
            place.lines_read += parsed.lines;
            let mut rows = parsed.rows.split(|&byte| byte == b'\n');
            parsed.nodes.try_each_name(|id| visit(id, rows.next().unwrap_or_default()))?;
        }
    }
    remarks.report();
    Ok(names.unwrap_or_default())
}
