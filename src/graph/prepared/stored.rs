//! Reads the parts of a prepared graph, and only those that are asked for.
//!
//! Every number is checked as well as every block, since anyone can make a file with right checksums.

use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

use anyhow::Result;

use super::blocks::{BlockWriter, Blocks, Medium, Target};
use super::format::{Header, Section, WeightType};
use crate::base::scratch::pieces;
use crate::base::{Error, scope, workers};
use crate::graph::edge_file::CHUNK;
use crate::graph::lists::{DiskLists, ListFile};
use crate::graph::starts::Starts;
use crate::graph::{Csr, Edges, Lists, Names, Node, Side, View, Weights, id};

/// What tells one cached view from another: the view, whether edges are mirrored, are reversed
/// and have weights, and the least weight.
pub(super) type ViewKey = (View, [bool; 3], Option<f64>);

pub struct Prepared {
    file: Arc<Blocks>,
    names: OnceLock<Arc<Names>>,
    /// The views that were built, with the last one used at the end.
    pub(super) views: Mutex<Vec<(ViewKey, Arc<Lists>)>>,
    /// Whether later questions may want those views.
    pub(super) is_asked_again: bool,
}

impl Prepared {
    pub fn open(medium: Medium, name: String) -> Result<Self> {
        Ok(Self {
            file: Arc::new(Blocks::open(medium, name)?),
            names: OnceLock::new(),
            views: Mutex::default(),
            is_asked_again: false,
        })
    }

    pub fn for_many_questions(self) -> Self {
        Self { is_asked_again: true, ..self }
    }

    pub fn header(&self) -> &Header {
        &self.file.header
    }

    pub fn file_name(&self) -> &str {
        &self.file.name
    }

    pub fn nodes(&self) -> usize {
        self.header().nodes
    }

    /// How many edges there are, with repeats.
    pub fn lines(&self) -> usize {
        self.header().edges + self.header().repeats
    }

    pub fn has_weights(&self) -> bool {
        self.header().weights != WeightType::None
    }

    /// Whether a job that asks this of the weights gets the file's own.
    pub fn shows_weights(&self, weights: Weights) -> bool {
        self.has_weights() && (!self.header().has_dates || weights == Weights::Times)
    }

    /// Refuses the graph if the same question would have refused its original.
    pub fn check_weights(&self, weights: Weights, min_weight: Option<f64>) -> Result<(), Error> {
        let (header, needs_weights) =
            (self.header(), weights == Weights::Required || min_weight.is_some());
        let needs_numbers = min_weight.is_some()
            || !matches!(weights, Weights::Ignored | Weights::Shown | Weights::Times);
        let fault = if weights == Weights::Times && !self.has_weights() && self.lines() > 0 {
            "has no times; prepare it again with --times"
        } else if header.has_dates && needs_numbers {
            "has dates in place of weights; prepare it again without --times"
        } else if header.lost_weights && needs_numbers {
            "has no weights, since its original's could not be read; prepare it again with --columns"
        } else if needs_weights && !self.has_weights() && self.lines() > 0 {
            "has no weights, and this job needs them"
        } else if weights.least() >= 0.0
            && header.has_negative_weights
            && min_weight.is_none_or(|least| least < 0.0)
        {
            "has a weight that is negative"
        } else if weights == Weights::Positive
            && self.has_zero_weight(min_weight).map_err(Error::of)?
        {
            "has a weight that is not above zero"
        } else {
            return Ok(());
        };
        Err(Error::input(format!("{} {fault}", self.file_name())))
    }

    fn has_zero_weight(&self, min_weight: Option<f64>) -> Result<bool> {
        let mut has_zero = false;
        if min_weight.is_none_or(|least| least <= 0.0) {
            self.each_chunk(true, |edges| {
                has_zero |= edges.weights.contains(&0.0);
                Ok(())
            })?;
        }
        Ok(has_zero)
    }

    /// About how much memory the names take once they are read.
    pub fn name_bytes(&self) -> usize {
        Names::bytes_for(self.nodes(), self.header().name_bytes)
    }

    /// Checks the whole file, and gives its facts with their labels.
    pub fn describe(&self) -> Result<Vec<(&'static str, String)>> {
        let header = self.header();
        self.file.each_piece(0..header.body_bytes(), |_| Ok(()))?;
        Ok(vec![
            ("form", format!("a prepared graph, version {}", header.version())),
            ("size", format!("{} bytes, all checked", header.file_bytes())),
            ("nodes", header.nodes.to_string()),
            ("edges", format!("{}, and {} repeats", header.edges, header.repeats)),
            ("direction", if header.is_undirected { "undirected" } else { "directed" }.to_owned()),
            ("weights", if header.has_dates { "dates" } else { header.weights.name() }.to_owned()),
        ])
    }

    pub(super) fn copy_to(&self, is_undirected: bool, target: &mut dyn Target) -> Result<()> {
        let mut copy = BlockWriter::new(target)?;
        self.file.each_piece(0..self.header().body_bytes(), |bytes| copy.write(bytes))?;
        copy.finish(Header { is_undirected, ..*self.header() })
    }

    /// Where each of these nodes' items starts, and where the last one ends.
    fn starts(&self, section: Section, nodes: Range<usize>) -> Result<Vec<usize>> {
        let (header, mut starts) = (self.header(), vec![0_u64; nodes.len() + 1]);
        let at = header.place(section).start + 8 * nodes.start;
        self.file.read(at, bytemuck::cast_slice_mut(&mut starts))?;
        let starts: Vec<_> = starts.into_iter().map(|start| u64::from_le(start) as usize).collect();
        let end = if let Section::NameStarts = section { header.name_bytes } else { header.edges };
        let is_sound = starts.is_sorted()
            && starts[nodes.len()] <= end
            && (nodes.start > 0 || starts[0] == 0)
            && (nodes.end < header.nodes || starts[nodes.len()] == end);
        if is_sound { Ok(starts) } else { Err(self.file.damaged(at)) }
    }

    fn all_starts(&self, section: Section) -> Result<Starts> {
        let mut all = Starts::with_capacity(self.nodes() + 1);
        for nodes in pieces(0..self.nodes(), CHUNK) {
            // A piece's end is the next one's start.
            all.truncate(nodes.start);
            self.starts(section, nodes)?.into_iter().for_each(|start| all.push(start));
        }
        Ok(all)
    }

    /// The names of these nodes, numbered from 0.
    pub fn names_in(&self, nodes: Range<usize>) -> Result<Names> {
        const AT_ONCE: usize = 256;
        let (mut names, mut text) = (Names::default(), Vec::new());
        for piece in pieces(nodes, CHUNK) {
            scope::go_on()?;
            let starts = self.starts(Section::NameStarts, piece)?;
            // Names are usually short, but a whole piece of long ones would not fit a small budget.
            let at_once =
                if starts[starts.len() - 1] - starts[0] < 1 << 20 { CHUNK } else { AT_ONCE };
            for part in pieces(0..starts.len() - 1, at_once) {
                let starts = &starts[part.start..=part.end];
                let at = self.header().place(Section::Names).start + starts[0];
                if starts.windows(2).any(|name| !(1..=id::LONGEST).contains(&(name[1] - name[0]))) {
                    return Err(self.file.damaged(at));
                }
                text.resize(starts[part.len()] - starts[0], 0);
                self.file.read(at, &mut text)?;
                if text.iter().fold(false, |any, &byte| any | (byte < b' ')) {
                    return Err(self.file.damaged(at));
                }
                starts.windows(2).for_each(|name| {
                    _ = names.push_name(&text[name[0] - starts[0]..name[1] - starts[0]])
                });
            }
        }
        Ok(names)
    }

    /// All names. They are read once.
    pub fn names(&self) -> Result<Arc<Names>> {
        if let Some(names) = self.names.get() {
            return Ok(names.clone());
        }
        let names = Arc::new(self.names_in(0..self.nodes())?);
        Ok(self.names.get_or_init(|| names).clone())
    }

    pub fn name(&self, node: Node) -> Result<Vec<u8>> {
        match self.names.get() {
            Some(names) => Ok(names.name(node).to_vec()),
            None => Ok(self.names_in(node as usize..node as usize + 1)?.name(0).to_vec()),
        }
    }

    /// Nodes are numbered in id order, so their names are their own index.
    pub fn find(&self, wanted: &[u8]) -> Result<Option<Node>> {
        let mut range = 0..self.nodes() as Node;
        while !range.is_empty() {
            let middle = range.start.midpoint(range.end);
            match id::compare(&self.name(middle)?, wanted) {
                std::cmp::Ordering::Less => range.start = middle + 1,
                std::cmp::Ordering::Equal => return Ok(Some(middle)),
                std::cmp::Ordering::Greater => range.end = middle,
            }
        }
        Ok(None)
    }

    fn side(&self, side: Side, with_weights: bool) -> (Section, StoredLists) {
        let (starts, nodes) = match side {
            Side::In => (Section::InStarts, Section::Sources),
            _ => (Section::OutStarts, Section::Targets),
        };
        (
            starts,
            StoredLists {
                file: self.file.clone(),
                nodes,
                weights: with_weights.then_some(Section::Weights),
            },
        )
    }

    pub fn degrees(&self, side: Side) -> Result<Vec<u32>> {
        let starts = self.all_starts(self.side(side, false).0)?;
        Ok(starts.spans().map(|list| list.len() as u32).collect())
    }

    /// Replaces `list` with the node's targets or its sources, in id order.
    pub fn list(&self, side: Side, node: Node, list: &mut Vec<Node>) -> Result<()> {
        let (starts, lists) = self.side(side, false);
        let starts = self.starts(starts, node as usize..node as usize + 1)?;
        lists.read(starts[0]..starts[1], list, &mut Vec::new())
    }

    /// Every node's distinct targets or sources. Only targets have weights, which are the lightest.
    /// With `room`, the lists stay in the file.
    pub(super) fn lists(
        &self,
        side: Side,
        with_weights: bool,
        room: Option<usize>,
    ) -> Result<Lists> {
        const EDGES_A_TURN: usize = 1 << 19;
        let are_small = with_weights && room.is_none() && self.header().weights == WeightType::U8;
        let with_weights = with_weights && !are_small;
        let (starts, lists) = self.side(side, with_weights);
        let starts = self.all_starts(starts)?;
        if let Some(room) = room {
            return Ok(Lists::Disk(DiskLists::within(Box::new(lists), starts, room)));
        }
        let edges = self.header().edges;
        let (mut targets, mut weights) =
            (vec![0; edges], vec![0.0; if with_weights { edges } else { 0 }]);
        let mut small_weights = vec![0; if are_small { edges } else { 0 }];
        let mut weight_turns = weights.chunks_mut(EDGES_A_TURN);
        let mut small_turns = small_weights.chunks_mut(EDGES_A_TURN);
        let turns = targets.chunks_mut(EDGES_A_TURN).map(|targets| {
            (
                targets,
                weight_turns.next().unwrap_or_default(),
                small_turns.next().unwrap_or_default(),
            )
        });
        workers::each(turns.enumerate(), |(turn, (targets, weights, small_weights))| {
            let first = turn * EDGES_A_TURN;
            lists.fill(first, targets, weights)?;
            self.file.read(self.header().place(Section::Weights).start + first, small_weights)
        })?;
        Ok(Lists::Memory(Csr::of(&starts, targets, weights, small_weights)))
    }

    /// Visits every edge, in chunks of bounded size, and in the order of their sources except that
    /// the repeats come last. A graph without weights gives each edge the weight 1.
    pub fn each_chunk(
        &self,
        with_weights: bool,
        mut visit: impl FnMut(&mut Edges) -> Result<()>,
    ) -> Result<()> {
        let (starts, mut lists) = self.side(Side::Out, with_weights);
        let (mut edges, mut targets) = (Edges::default(), Vec::new());
        for sources in pieces(0..self.nodes(), CHUNK) {
            let (starts, mut source) = (self.starts(starts, sources.clone())?, 0);
            for span in
                pieces(starts[0]..starts[sources.len()], CHUNK).filter(|span| !span.is_empty())
            {
                scope::go_on()?;
                lists.read(span.clone(), &mut targets, &mut edges.weights)?;
                edges.ends.clear();
                while edges.len() < span.len() {
                    let end = starts[source + 1].min(span.end) - span.start;
                    let own = targets[edges.len()..end].iter();
                    edges
                        .ends
                        .extend(own.map(|&target| [(sources.start + source) as Node, target]));
                    source += usize::from(starts[source + 1] <= span.end);
                }
                visit(&mut edges)?;
            }
        }
        lists.nodes = Section::Repeats;
        for span in pieces(0..self.header().repeats, CHUNK).filter(|span| !span.is_empty()) {
            edges.ends.resize(span.len(), [0; 2]);
            lists.fill(2 * span.start, edges.ends.as_flattened_mut(), &mut [])?;
            edges.weights.resize(if with_weights { span.len() } else { 0 }, 0.0);
            lists.fill_weights(Section::RepeatWeights, span.start, &mut edges.weights)?;
            visit(&mut edges)?;
        }
        Ok(())
    }
}

/// A section of node numbers, and perhaps that of their weights.
struct StoredLists {
    file: Arc<Blocks>,
    nodes: Section,
    weights: Option<Section>,
}

impl StoredLists {
    fn fill(&self, first: usize, nodes: &mut [Node], weights: &mut [f64]) -> Result<()> {
        let header = &self.file.header;
        let at = header.place(self.nodes).start + 4 * first;
        self.file.read(at, bytemuck::cast_slice_mut(nodes))?;
        nodes.iter_mut().for_each(|node| *node = Node::from_le(*node));
        let count = header.nodes as Node;
        if nodes.iter().fold(false, |any, &node| any | (node >= count)) {
            return Err(self.file.damaged(at));
        }
        self.weights.map_or(Ok(()), |section| self.fill_weights(section, first, weights))
    }

    fn fill_weights(&self, section: Section, first: usize, weights: &mut [f64]) -> Result<()> {
        let header = &self.file.header;
        let (kind, least) =
            (header.weights, if header.has_negative_weights { f64::MIN } else { 0.0 });
        let (at, mut bytes) = (
            header.place(section).start + kind.bytes() * first,
            vec![0; kind.bytes() * weights.len()],
        );
        self.file.read(at, &mut bytes)?;
        kind.take(&bytes, weights);
        let is_sound = kind <= WeightType::U32
            || weights.iter().all(|weight| (least..=f64::MAX).contains(weight));
        if is_sound { Ok(()) } else { Err(self.file.damaged(at)) }
    }
}

impl ListFile for StoredLists {
    fn read(
        &self,
        span: Range<usize>,
        targets: &mut Vec<Node>,
        weights: &mut Vec<f64>,
    ) -> Result<()> {
        targets.resize(span.len(), 0);
        weights.resize(if self.weights.is_some() { span.len() } else { 0 }, 0.0);
        self.fill(span.start, targets, weights)
    }
}
