//! A Parquet file's rows as text. If the budget allows, several row groups are decoded at once.

use std::io::{self, BufRead, Cursor, Read};
use std::iter;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread;

use anyhow::Result;

use super::group::{Group, Groups, PIECE, Projection};

/// How far a thread may decode ahead of the reader, in bytes of text.
const MOST_AHEAD: usize = 64 << 20;
/// More threads would only wait for the reader.
const MOST_THREADS: usize = 8;
/// A thread may hold a batch of the longest rows several times, which is a fraction of this.
const BUDGET_A_THREAD: usize = 64 << 20;

type Piece = Result<Vec<u8>>;
type Pieces = Box<dyn Iterator<Item = Piece> + Send>;

pub struct Text {
    pieces: Pieces,
    piece: Cursor<Vec<u8>>,
}

impl Text {
    /// It takes no group until it is first read.
    pub fn new(groups: Groups, projection: Arc<Projection>) -> Self {
        let most = (projection.budget / BUDGET_A_THREAD).min(MOST_THREADS);
        let threads = rayon::current_num_threads().min(most);
        let start = move || -> Pieces {
            if projection.is_tight() || threads <= 1 || groups.is_empty() {
                return Box::new(
                    groups.flat_map(move |group| Group::pieces(group, projection.clone())),
                );
            }
            match decode_ahead(groups, &projection, threads) {
                Ok(pieces) => Box::new(pieces),
                Err(error) => Box::new(iter::once(Err(error.into()))),
            }
        };
        Self { pieces: Box::new(iter::once_with(start).flatten()), piece: Cursor::default() }
    }
}

impl Read for Text {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if self.piece.fill_buf()?.is_empty() {
            let next = self.pieces.next().unwrap_or(Ok(Vec::new()));
            self.piece = Cursor::new(next.map_err(|error| io::Error::other(format!("{error:#}")))?);
        }
        self.piece.read(into)
    }
}

/// The groups that are still to be taken, and a queue with the pieces of each one that was.
type Turns = Mutex<(Groups, SyncSender<Receiver<Piece>>)>;

/// The threads are not those of the pool, which wait for the input's lock while it is read. They
/// end with the file, or once the pieces are dropped.
fn decode_ahead(
    groups: Groups,
    projection: &Arc<Projection>,
    threads: usize,
) -> io::Result<impl Iterator<Item = Piece> + use<>> {
    let (queue, in_order) = sync_channel(threads);
    let (turns, share) = (Arc::new(Mutex::new((groups, queue))), projection.budget / 32 / threads);
    let mut decoders = Vec::new();
    for _ in 0..threads {
        let (turns, projection) = (turns.clone(), projection.clone());
        let work = move || while decode_next(&turns, &projection, share).is_some() {};
        decoders.push(thread::Builder::new().spawn(work)?);
    }
    // A thread that panicked has left rows out, so the text must not seem to end well.
    let ending = iter::from_fn(move || decoders.pop()).filter_map(|decoder| decoder.join().err());
    Ok(in_order.into_iter().flatten().chain(ending.map(|panic| std::panic::resume_unwind(panic))))
}

/// Returns `None` if there was no group, or its pieces are no longer wanted.
fn decode_next(turns: &Turns, projection: &Arc<Projection>, share: usize) -> Option<()> {
    let mut turns = turns.lock().ok()?;
    let group = turns.0.next()?;
    let (sender, receiver) = sync_channel(share.min(MOST_AHEAD) / PIECE);
    turns.1.send(receiver).ok()?;
    // A group that needs more than its share keeps the others from starting.
    let is_large = group.as_ref().is_ok_and(|group| group.bytes(&projection.leaves) > 8 * share);
    let _turns = is_large.then_some(turns);
    Group::pieces(group, projection.clone()).try_for_each(|piece| match piece {
        // The queue counts pieces, so one of long rows must take several places.
        Ok(text) if text.len() > 2 * PIECE => {
            text.chunks(PIECE).try_for_each(|part| sender.send(Ok(part.to_vec())).ok())
        }
        piece => sender.send(piece).ok(),
    })
}
