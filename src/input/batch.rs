//! Reads on all threads, one batch of chunks at a time.
//!
//! Any thread may parse a chunk, and look up its names while the dictionary is not changing. One
//! thread then hands the batch's new names and edges to the sink, in file order. Meanwhile the
//! others parse the next batch, and delay its look-ups until that thread is done.

use std::slice::IterMut;
use std::sync::{Mutex, OnceLock};

use anyhow::{Error, Result};
use rayon::prelude::*;

use super::Reading;
use super::bad::{Place, Remarks};
use super::dialect::{Dialect, Shape};
use super::files::chunks::{Chunk, Chunks, LONGEST_PIECE};
use super::formats::packed;
use super::formats::parquet::{Columns, Numbers};
use super::formats::stops::Stops;
use super::parsed::Parsed;
use super::tally::Tally;
use crate::graph::coded::{Coded, Missed};
use crate::graph::pattern::Pattern;
use crate::graph::{Edges, Keys, Node, Sink};

const CHUNKS_A_THREAD: usize = 8;
/// Batches are long because threads sleep between them, and a busy host is slow to wake them.
const CHUNKS_A_BATCH: usize = 64;
const SMALLEST_SHARED_CHUNK: usize = 16 << 10;

/// The threads that parse. Each reuses its own buffers, so that they stay in its core's cache.
pub struct Workers {
    scratches: Vec<Scratch>,
    batch_size: usize,
    /// In which to code long ids.
    pub pattern: Option<Pattern>,
}

#[derive(Default)]
struct Scratch {
    chunk: Chunk,
    stops: Stops,
    /// These are lent to a piece that can be looked up at once.
    keys: Keys,
    coded: Coded,
}

impl Workers {
    /// A batch is a small share of the budget, because one byte of input may take about thirty
    /// bytes in the batches and the sink, and the sink may exceed the budget only a little.
    pub fn new(budget: usize) -> Self {
        let scratches = (0..rayon::current_num_threads()).map(|_| Scratch::default()).collect();
        Self { scratches, batch_size: (budget / 64).max(128), pattern: None }
    }

    /// Gives the batch a piece for each chunk that it may have. Returns how many, and their size.
    fn cut(&self, batch: &mut Batch, shape: &Shape) -> (usize, usize) {
        let threads = self.scratches.len();
        let most = if threads > 1 { CHUNKS_A_BATCH.max(threads * CHUNKS_A_THREAD) } else { 1 };
        let count = match shape {
            // A row's position names its node, so the rows must be read in order.
            Shape::Matrix(_) | Shape::Metis(_) => 1,
            // Lists hold twice as many edges per byte, and one long list makes a chunk full size.
            Shape::Keyed(_) => self.batch_size / 2 / LONGEST_PIECE,
            _ => self.batch_size / SMALLEST_SHARED_CHUNK,
        };
        let count = count.clamp(1, most);
        let size = (self.batch_size / count).min(LONGEST_PIECE / 2);
        // The first batches are short, since most of their names are new.
        let count = (2 * batch.pieces.len() + threads).min(count);
        batch.pieces.resize_with(count, Piece::default);
        (count, size)
    }

    /// Fills an empty batch, and looks up names once the sink is `ready`. Returns the bytes read.
    pub fn parse(
        &mut self,
        batch: &mut Batch,
        chunks: &mut Chunks,
        (dialect, reading): (&Dialect, &Reading),
        ready: &OnceLock<&impl Sink>,
    ) -> usize {
        let (count, size) = self.cut(batch, &dialect.shape);
        let most_bytes = count * size;
        let turns = Mutex::new(Turns { chunks, pieces: batch.pieces.iter_mut(), bytes: 0 });
        let take = |chunk: &mut Chunk| {
            let piece =
                turns.lock().ok().filter(|turns| turns.bytes < most_bytes)?.take(chunk, size);
            Some((piece?, None))
        };
        self.fill(count, &take, (dialect, reading), ready);
        turns.into_inner().map_or(0, |turns| turns.bytes)
    }

    /// Like [`Self::parse`], for rows that need no parser. It counts the bytes of a usual line for each.
    pub fn take_numbers(
        &mut self,
        batch: &mut Batch,
        numbers: &mut Numbers,
        (dialect, reading): (&Dialect, &Reading),
        ready: &OnceLock<&impl Sink>,
    ) -> usize {
        const LINE: usize = 16;
        let (count, size) = self.cut(batch, &dialect.shape);
        LINE * numbers.next(count, size / LINE, |slices| {
            let turns = Mutex::new(batch.pieces.iter_mut().zip(slices));
            let take = |_: &mut Chunk| {
                let (piece, columns) = turns.lock().ok()?.next()?;
                (piece.state, piece.is_cut) = (State::Parsed, false);
                Some((piece, Some(columns)))
            };
            self.fill(slices.len(), &take, (dialect, reading), ready);
        })
    }

    /// Has up to `count` threads fill pieces for as long as they get any.
    fn fill(
        &mut self,
        count: usize,
        take: Take,
        (dialect, reading): (&Dialect, &Reading),
        ready: &OnceLock<&impl Sink>,
    ) {
        let undirected = reading.is_mirrored();
        self.scratches.par_iter_mut().take(count).with_max_len(1).for_each(|scratch| {
            let mut waiting = Vec::new();
            while let Some((piece, columns)) = take(&mut scratch.chunk) {
                let Scratch { chunk, stops, keys, coded } = scratch;
                let mut parse = |parsed: &mut Parsed| {
                    parsed.begin(reading);
                    parsed.coded.pattern = self.pattern;
                    match columns {
                        Some(columns) => packed::push_columns(columns, reading, parsed),
                        None => dialect.parse(chunk.text(), reading, stops, parsed),
                    }
                };
                let Some(&sink) = ready.get() else {
                    parse(&mut piece.parsed);
                    waiting.push(piece);
                    continue;
                };
                let mut swap = |parsed: &mut Parsed| {
                    std::mem::swap(keys, &mut parsed.ends);
                    std::mem::swap(coded, &mut parsed.coded);
                };
                swap(&mut piece.parsed);
                parse(&mut piece.parsed);
                piece.look_up(sink, undirected);
                swap(&mut piece.parsed);
                piece.parsed.ends.prefers_values = keys.prefers_values;
                waiting.drain(..).for_each(|piece| piece.look_up(sink, undirected));
            }
        });
    }
}

/// Gives the next piece to fill, with its columns of numbers or else with its text in the chunk.
type Take<'a, 'f> =
    &'f (dyn Fn(&mut Chunk) -> Option<(&'a mut Piece, Option<&'a Columns<'a>>)> + Sync);

/// The input that the threads take turns to read, and the pieces that are still to be filled.
struct Turns<'a> {
    chunks: &'a mut Chunks,
    pieces: IterMut<'a, Piece>,
    bytes: usize,
}

impl<'a> Turns<'a> {
    fn take(&mut self, chunk: &mut Chunk, size: usize) -> Option<&'a mut Piece> {
        let piece = self.pieces.next()?;
        match self.chunks.fill(chunk, size) {
            Ok(0) => {}
            Ok(bytes) => {
                self.bytes += bytes;
                (piece.state, piece.is_cut) = (State::Parsed, chunk.is_cut);
                return Some(piece);
            }
            Err(error) => piece.state = State::Unreadable(error),
        }
        self.pieces = IterMut::default();
        None
    }
}

pub struct Batch {
    /// The pieces are in file order.
    pieces: Vec<Piece>,
    undirected: bool,
    min_weight: Option<f64>,
    drops_weights: bool,
}

impl Batch {
    pub fn new(reading: &Reading) -> Self {
        let (undirected, min_weight) = (reading.is_mirrored(), reading.options.min_weight);
        Self { pieces: Vec::new(), undirected, min_weight, drops_weights: reading.drops_weights }
    }

    /// Refuses or skips bad records, gives the warnings, and advances `place`. Returns the number of entries.
    pub fn check(
        &mut self,
        place: &mut Place,
        remarks: &mut Remarks,
        tally: &mut Tally,
    ) -> Result<u64> {
        let mut entries = 0;
        for piece in &mut self.pieces {
            match &piece.state {
                State::Empty => break,
                State::Unreadable(error) => return Err(place.unreadable(error)),
                State::Parsed | State::LookedUp => {
                    remarks.take(&mut piece.parsed.bad, place)?;
                    remarks.warn(&mut piece.parsed.warnings, place)?;
                }
            }
            place.lines_read += piece.parsed.lines - u64::from(piece.is_cut);
            entries += piece.parsed.entries;
            tally.unmatched += piece.parsed.unmatched;
            tally.edges += piece.edges() as u64;
            if let Some(least) = self.min_weight {
                tally.dropped +=
                    piece.parsed.weights.iter().filter(|&&weight| weight < least).count() as u64;
            }
        }
        Ok(entries)
    }

    /// Does the look-ups that were delayed while the sink was changing.
    pub fn look_up(&mut self, sink: &impl Sink) {
        let late = self.pieces.iter_mut().filter(|piece| matches!(piece.state, State::Parsed));
        let late: Vec<_> = late.collect();
        late.into_par_iter().with_max_len(1).for_each(|piece| piece.look_up(sink, self.undirected));
    }

    /// Takes the room for codes from a batch that has been looked up, so that only one has any.
    pub fn take_room_of(&mut self, other: &mut Self) {
        for (own, other) in self.pieces.iter_mut().zip(&mut other.pieces) {
            std::mem::swap(&mut own.parsed.coded, &mut other.parsed.coded);
        }
    }

    /// Adds the names and edges to the sink, and leaves the batch empty.
    pub fn hand_over(&mut self, sink: &mut impl Sink) {
        for piece in &mut self.pieces {
            if let State::LookedUp = std::mem::take(&mut piece.state) {
                piece.hand_over(sink, self.undirected, self.min_weight, self.drops_weights);
            }
        }
    }
}

#[derive(Default)]
enum State {
    #[default]
    Empty,
    Unreadable(Error),
    Parsed,
    LookedUp,
}

/// One chunk's records, on their way from the parser to the sink.
#[derive(Default)]
struct Piece {
    state: State,
    is_cut: bool,
    parsed: Parsed,
    ends: Vec<Node>,
    missed: Missed,
    /// The indexes of the edges that the sink may want, if it keeps only some.
    wanted: Vec<u32>,
}

impl Piece {
    fn edges(&self) -> usize {
        let is_looked_up = matches!(self.state, State::LookedUp);
        if is_looked_up { self.ends.len() / 2 } else { self.parsed.edges() }
    }

    fn look_up<S: Sink>(&mut self, sink: &S, undirected: bool) {
        let Parsed { ends: others, coded, .. } = &mut self.parsed;
        coded.look_up((others, sink.names()), &mut self.ends, &mut self.missed);
        others.prefers_values = sink.names().prefers_values();
        match (S::SIFTS, undirected) {
            (false, _) => {}
            (true, false) => self.sift(sink, |ends, weight| sink.wants(ends, weight)),
            (true, true) => self.sift(sink, |[source, target], weight| {
                sink.wants([source, target], weight) | sink.wants([target, source], weight)
            }),
        }
        self.state = State::LookedUp;
    }

    /// Gathers a bit for each wanted edge. That takes no branch, so the cache misses overlap.
    #[inline(never)]
    fn sift(&mut self, sink: &impl Sink, wants: impl Fn([Node; 2], f64) -> bool) {
        const AT_ONCE: usize = 64;
        let (all, mut weights) =
            (self.ends.as_chunks::<2>().0, self.parsed.weights.chunks(AT_ONCE));
        self.wanted.clear();
        for (first, ends) in (0..).step_by(AT_ONCE).zip(all.chunks(AT_ONCE)) {
            let ahead = all.get(first + AT_ONCE / 2..).filter(|all| all.len() >= ends.len());
            let edges = ends.iter().zip(weights.next().unwrap_or(&[1.0; AT_ONCE]));
            let mut bits = 0_u64;
            for ((&ends, &weight), &later) in edges.zip(ahead.unwrap_or(ends)) {
                sink.prefetch(later);
                bits = 2 * bits + u64::from(wants(ends, weight));
            }
            bits = bits.reverse_bits() >> (AT_ONCE - ends.len());
            while bits != 0 {
                self.wanted.push(first as u32 + bits.trailing_zeros());
                bits &= bits - 1;
            }
        }
    }

    fn hand_over<S: Sink>(
        &mut self,
        sink: &mut S,
        undirected: bool,
        min_weight: Option<f64>,
        drops_weights: bool,
    ) {
        self.missed.add_to(sink.names_mut(), &mut self.ends);
        sink.names_mut().add_all(&self.parsed.nodes, &mut Vec::new());
        let (ends, weights) = (self.ends.as_chunks().0, &self.parsed.weights);
        let rows = self.parsed.rows.split_inclusive(|&byte| byte == b'\n').zip(ends).enumerate();
        for (at, (row, &ends)) in rows {
            if min_weight.is_none_or(|least| weights[at] >= least) {
                sink.carry(ends, &row[..row.len() - 1]);
            }
        }
        if !S::SIFTS && !undirected && min_weight.is_none() {
            return sink.add(ends, weights);
        }
        let mut edges = if S::SIFTS {
            let wanted = self.wanted.iter().map(|&at| at as usize);
            Edges {
                ends: wanted.clone().map(|at| ends[at]).collect(),
                weights: wanted.filter_map(|at| weights.get(at)).copied().collect(),
            }
        } else {
            Edges { ends: ends.to_vec(), weights: weights.clone() }
        };
        edges.select(min_weight, !drops_weights, undirected);
        sink.add(&edges.ends, &edges.weights);
    }
}
