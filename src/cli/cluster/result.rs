//! Prints a result that comes from the cluster on standard input, one part after another.

use std::io::{self, BufRead, Read};

use anyhow::{Result, ensure};
use clap::Args;

use crate::steps::parts::Order;
use crate::stream::Output;

#[derive(Args)]
pub struct Request {
    /// The size of all parts together
    #[arg(long)]
    bytes: u64,
    /// How many lines of messages come before the first part's rows
    #[arg(long)]
    notes: u64,
    /// Hold the parts in memory, and merge them
    #[arg(long)]
    merge: Option<Order>,
}

const SHORT: &str = "the result did not arrive whole";

/// The rows. A result that is merged is checked before any of it is handed on.
pub fn rows(request: &Request, write: impl FnOnce(&mut dyn BufRead) -> Result<()>) -> Result<()> {
    let mut parts = io::stdin().lock().take(request.bytes);
    for _ in 0..request.notes {
        parts.skip_until(b'\n')?;
    }
    let Some(order) = request.merge else {
        ensure!(parts.limit() == 0 || !parts.fill_buf()?.is_empty(), SHORT);
        write(&mut parts)?;
        return is_whole(parts);
    };
    let mut text = Vec::with_capacity(parts.limit() as usize);
    parts.read_to_end(&mut text)?;
    is_whole(parts)?;
    let (reader, writer) = io::pipe()?;
    std::thread::scope(|scope| {
        // It fails only if `write` has stopped reading, which has an error of its own.
        scope.spawn(move || {
            let mut out = Output::new(writer);
            order.merge(&text, &mut out).and_then(|()| out.flush())
        });
        write(&mut io::BufReader::new(reader))
    })
}

fn is_whole(parts: io::Take<impl BufRead>) -> Result<()> {
    ensure!(parts.limit() == 0 && parts.into_inner().fill_buf()?.is_empty(), SHORT);
    Ok(())
}
