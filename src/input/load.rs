//! Reads a job's input into a sink, on all threads.
//!
//! It works in waves. The threads each take chunks, parse them, and look their names up in the
//! table, which nobody changes meanwhile. Then one thread adds the new names and the edges, in
//! file order. Most names are not new, so little is left for that thread.

use std::sync::Mutex;

use anyhow::{Result, anyhow};
use rayon::prelude::*;

use super::Reading;
use super::bad::Skipped;
use super::batch::Batch;
use super::chunks::{Chunk, Chunks, LONGEST_PIECE};
use super::form::{Form, Shape, in_file};
use super::source::{self, Source};
use crate::graph::names::UNKNOWN;
use crate::graph::{Edges, Node, Sink};
use crate::stream::{Put, Task};

const CHUNKS_A_THREAD: usize = 8;
const SMALLEST_SHARED_CHUNK: usize = 16 << 10;

/// Feeds the sink, and calls `flush` to empty it whenever it is full. True if it never was, so
/// that the sink holds all of this task's input.
pub fn load<S: Sink>(
    reading: &Reading,
    task: &mut Task,
    sink: &mut S,
    mut flush: impl FnMut(&mut S, &mut Task) -> Result<()>,
) -> Result<bool> {
    let mut is_whole = true;
    let mut make_room = |sink: &mut S, task: &mut Task| {
        if sink.bytes() <= task.budget {
            return Ok(());
        }
        is_whole = false;
        flush(sink, task)
    };
    let mut wave = Wave::new(task.budget);
    let mut skipped = Skipped::default();
    for input in source::inputs(reading, task)? {
        let Source { form, mut chunks, mut place, mut meter } = Source::open(&input, task)?;
        for name in declared_nodes(&form) {
            sink.names_mut().add(&name);
            make_room(sink, task)?;
        }
        let mut entries = 0;
        loop {
            let bytes = wave.parse(&mut chunks, &form, &input.reading, sink);
            for worker in &mut wave.workers {
                let Some((_, outcome)) = worker.filled.take() else { break };
                outcome.map_err(|error| place.error(1, format!("{error:#}")))?;
                skipped.take(&mut worker.batch.bad, &place, task)?;
                place.lines_read += worker.batch.lines - u64::from(worker.chunk.is_cut);
                entries += worker.batch.entries;
                worker.hand_over(sink, reading.options.undirected);
            }
            if bytes == 0 {
                break;
            }
            meter.advance(bytes);
            make_room(sink, task)?;
        }
        form.check_entries(entries).map_err(|error| in_file(&place.file, &error))?;
    }
    skipped.report(task)?;
    Ok(is_whole)
}

fn declared_nodes(form: &Form) -> impl Iterator<Item = Vec<u8>> {
    let (numbered, labels) = match &form.shape {
        Shape::Declared(declared) => (declared.nodes, &[][..]),
        Shape::Matrix(matrix) => (0, &matrix.labels[..]),
        _ => (0, &[][..]),
    };
    (1..=numbered).map(|number| number.to_bytes()).chain(labels.iter().cloned())
}

struct Wave {
    workers: Vec<Worker>,
    chunk_size: usize,
}

/// The text that the threads of a wave take turns to read.
struct Turns<'a> {
    chunks: &'a mut Chunks,
    taken: usize,
    bytes: usize,
    has_failed: bool,
}

impl Wave {
    /// A byte of text may take some twenty in a block, and a block may only overflow a little.
    fn new(budget: usize) -> Self {
        let threads = rayon::current_num_threads();
        let size = (budget / 64).max(128);
        let workers = (size / SMALLEST_SHARED_CHUNK)
            .clamp(1, if threads > 1 { threads * CHUNKS_A_THREAD } else { 1 });
        Self {
            workers: (0..workers).map(|_| Worker::default()).collect(),
            chunk_size: (size / workers).min(LONGEST_PIECE / 2),
        }
    }

    /// Leaves the workers that got a chunk first, in file order. Returns the bytes read.
    fn parse(
        &mut self,
        chunks: &mut Chunks,
        form: &Form,
        reading: &Reading,
        sink: &impl Sink,
    ) -> usize {
        let count = if matches!(form.shape, Shape::Matrix(_)) { 1 } else { self.workers.len() };
        let turns = Mutex::new(Turns { chunks, taken: 0, bytes: 0, has_failed: false });
        self.workers[..count].par_iter_mut().with_max_len(1).for_each(|worker| {
            worker.filled = match turns.lock() {
                Ok(turns) if turns.has_failed || turns.bytes >= count * self.chunk_size => None,
                Ok(mut turns) => turns.take(&mut worker.chunk, self.chunk_size),
                Err(_) => Some((usize::MAX - 1, Err(anyhow!("another thread failed")))),
            };
            if let Some((_, Ok(()))) = worker.filled {
                worker.parse(form, reading, sink);
            }
        });
        self.workers
            .sort_by_key(|worker| worker.filled.as_ref().map_or(usize::MAX, |(turn, _)| *turn));
        turns.into_inner().map_or(0, |turns| turns.bytes)
    }
}

impl Turns<'_> {
    fn take(&mut self, chunk: &mut Chunk, size: usize) -> Option<(usize, Result<()>)> {
        let outcome = match self.chunks.fill(chunk, size) {
            Ok(0) => return None,
            outcome => outcome.map(|bytes| self.bytes += bytes),
        };
        self.has_failed = outcome.is_err();
        self.taken += 1;
        Some((self.taken, outcome))
    }
}

#[derive(Default)]
struct Worker {
    chunk: Chunk,
    /// The chunk's turn in the wave, and whether it could be read.
    filled: Option<(usize, Result<()>)>,
    batch: Batch,
    ends: Vec<Node>,
    /// The edges that a sifting sink may want.
    wanted: Vec<u32>,
}

impl Worker {
    fn parse<S: Sink>(&mut self, form: &Form, reading: &Reading, sink: &S) {
        self.batch.clear();
        form.parse(self.chunk.text(), reading, &mut self.batch);
        sink.names().find_all(&self.batch.ends, &mut self.ends);
        if S::SIFTS {
            self.sift(sink, reading.options.undirected);
        }
    }

    /// Asks first and collects afterwards, so that no store waits for a cache miss.
    fn sift(&mut self, sink: &impl Sink, undirected: bool) {
        let weights = &self.batch.weights;
        let is_wanted = |(at, &[source, target]): (usize, &[Node; 2])| {
            let weight = weights.get(at).copied().unwrap_or(1.0);
            let is_new = source.max(target) == UNKNOWN;
            u32::from(
                is_new
                    | sink.wants([source, target], weight)
                    | (undirected && sink.wants([target, source], weight)),
            )
        };
        self.wanted.clear();
        self.wanted.extend(self.ends.as_chunks().0.iter().enumerate().map(is_wanted));
        let mut count = 0;
        for at in 0..self.wanted.len() {
            let is_wanted = self.wanted[at];
            self.wanted[count] = at as u32;
            count += is_wanted as usize;
        }
        self.wanted.truncate(count);
    }

    fn hand_over<S: Sink>(&mut self, sink: &mut S, undirected: bool) {
        sink.names_mut().add_unknown(&self.batch.ends, &mut self.ends);
        sink.names_mut().add_all(&self.batch.nodes, &mut Vec::new());
        let (ends, weights) = (self.ends.as_chunks().0, &self.batch.weights);
        if !S::SIFTS && !undirected {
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
        if undirected {
            edges.mirror();
        }
        sink.add(&edges.ends, &edges.weights);
    }
}
