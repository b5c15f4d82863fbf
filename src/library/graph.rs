//! A graph as a value.

use std::fmt;
use std::fs::File;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result};

use crate::algorithms::ask::{self, Lens};
use crate::base::new_file::NewFile;
use crate::base::observer::Topic;
use crate::base::{Error, Resources, scratch};
use crate::graph::prepared::{self, Facts, Medium, Prepared};
use crate::graph::store::Store;
use crate::graph::{EdgeList, Weights};
use crate::input::{self, ReadOptions};
use crate::table::collected::{Table, Tables};
use crate::table::{Report, Results, Schema};

/// A question about a graph: any struct in [`algorithms`](crate::algorithms), or a
/// [`VertexJob`](crate::program::VertexJob) of your own.
pub trait Algorithm: crate::algorithms::Algorithm {}
impl<A: crate::algorithms::Algorithm> Algorithm for A {}

/// A graph that never changes. It keeps what its input said, with repeated edges and weights.
///
/// Clones are cheap and share the graph, and any number of threads may ask it questions. The lists
/// that one question builds are kept for the next, while the memory budget allows.
#[derive(Clone)]
pub struct Graph {
    pub(super) prepared: Arc<Prepared>,
    lens: Lens,
}

impl Graph {
    /// Reads files and folders, in any form that the command takes.
    pub fn read(
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        options: &ReadOptions,
        resources: &Resources,
    ) -> Result<Self, Error> {
        let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().to_owned()).collect();
        if paths.is_empty() {
            return Err(Error::parameter("there is no file to read"));
        }
        resources.run(|| {
            let (edges, facts) = input::prepare::read(&paths, options, resources)?;
            Self::of(edges, facts, resources)
        })
    }

    pub(super) fn of(edges: EdgeList, facts: Facts, resources: &Resources) -> Result<Self> {
        // The prepared bytes stay beside the lists that are built from them, so they must be few.
        let is_small =
            matches!(&edges.edges, Store::Memory(held) if held.len() < resources.budget / 128);
        let medium = if is_small {
            let mut bytes = Cursor::new(Vec::new());
            prepared::write(edges, facts, resources.budget, &mut bytes)?;
            Medium::Memory(bytes.into_inner())
        } else {
            let mut file = scratch::file()?;
            prepared::write(edges, facts, resources.budget, &mut file)
                .with_context(scratch::failed)?;
            Medium::File(file)
        };
        Prepared::open(medium, "the graph".to_owned()).map(Self::around)
    }

    fn around(prepared: Prepared) -> Self {
        let lens = Lens { is_undirected: prepared.header().is_undirected, ..Lens::default() };
        Self { prepared: Arc::new(prepared.for_many_questions()), lens }
    }

    /// Opens a prepared graph. This reads only its header, and each question reads what it needs.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        let file = File::open(path).with_context(|| format!("cannot open {name}"));
        file.and_then(|file| Prepared::open(Medium::File(file), name))
            .map(Self::around)
            .map_err(Error::of)
    }

    /// Writes the graph as `mrgraph prepare` does. The file appears only when it is whole.
    pub fn save(&self, path: impl AsRef<Path>, resources: &Resources) -> Result<(), Error> {
        let path = path.as_ref();
        resources.run(|| {
            let mut new = NewFile::create(path)?;
            let Lens { is_undirected, is_reversed, min_weight } = self.lens;
            self.prepared.save(
                is_undirected,
                is_reversed,
                min_weight,
                resources.budget,
                &mut new.file,
            )?;
            new.finish()
        })
    }

    /// The same graph, with each edge running both ways.
    pub fn undirected(&self) -> Self {
        Self { lens: Lens { is_undirected: true, ..self.lens }, ..self.clone() }
    }

    /// The same graph, with each edge running the other way.
    pub fn reversed(&self) -> Self {
        Self { lens: Lens { is_reversed: !self.lens.is_reversed, ..self.lens }, ..self.clone() }
    }

    /// The same nodes, without the edges that weigh less than this.
    pub fn min_weight(&self, least: f64) -> Self {
        let min_weight = Some(self.lens.min_weight.map_or(least, |earlier| earlier.max(least)));
        Self { lens: Lens { min_weight, ..self.lens }, ..self.clone() }
    }

    /// How many nodes there are.
    pub fn node_count(&self) -> u64 {
        self.prepared.nodes() as u64
    }

    /// How many edges were read, with repeats, and before [`Self::min_weight`] dropped any.
    pub fn edge_count(&self) -> u64 {
        self.prepared.lines() as u64
    }

    /// Whether the edges were given weights.
    pub fn has_weights(&self) -> bool {
        self.prepared.has_weights()
    }

    /// Answers a question. The whole result is held in memory, beside the budget.
    pub fn run(&self, algorithm: &impl Algorithm, resources: &Resources) -> Result<Table, Error> {
        self.collect(algorithm, None, resources)
    }

    /// Like [`Self::run`], but gives only the `count` highest nodes, highest first.
    pub fn top(
        &self,
        count: usize,
        algorithm: &impl Algorithm,
        resources: &Resources,
    ) -> Result<Table, Error> {
        self.collect(algorithm, Some(count), resources)
    }

    /// Like [`Self::run`], for a result that may not fit in memory. `take` gets the rows in order,
    /// in tables of bounded size. The table that is returned has the figures, and no rows.
    pub fn run_in_batches(
        &self,
        algorithm: &impl Algorithm,
        resources: &Resources,
        mut take: impl FnMut(Table) -> Result<(), Error> + Send,
    ) -> Result<Table, Error> {
        let mut table = Table::empty(&self.schema(algorithm), &Arc::default());
        table.report = self.ask(algorithm, None, resources, &mut |batch| Ok(take(batch)?))?;
        Ok(table)
    }

    fn schema(&self, algorithm: &impl Algorithm) -> Schema {
        algorithm
            .schema(self.lens.is_undirected)
            .fitted(self.prepared.shows_weights(Weights::Shown))
    }

    pub(super) fn collect(
        &self,
        algorithm: &impl Algorithm,
        top: Option<usize>,
        resources: &Resources,
    ) -> Result<Table, Error> {
        let mut table = Table::empty(&self.schema(algorithm), &Arc::default());
        let report = self.ask(algorithm, top, resources, &mut |batch| {
            table.append(batch);
            Ok(())
        })?;
        table.report = report;
        Ok(table)
    }

    fn ask(
        &self,
        algorithm: &impl Algorithm,
        top: Option<usize>,
        resources: &Resources,
        take: &mut (dyn FnMut(Table) -> Result<()> + Send),
    ) -> Result<Report, Error> {
        ask::check(algorithm, top)?;
        if self.lens.min_weight.is_some_and(f64::is_nan) {
            return Err(Error::parameter("`min_weight` must be a number"));
        }
        resources.run(|| {
            let subject = self.lens.subject(algorithm, &self.prepared, resources, false)?;
            if algorithm.wants().expects_weights && !self.has_weights() {
                resources.tell(
                    Topic::Algorithm,
                    "warning: there are no weights, so each is 1; drop `weighted`".to_owned(),
                );
            }
            let schema = &self.schema(algorithm);
            let sink = Tables { schema, take: Mutex::new(take) };
            let mut results = Results::new(schema, top, &sink, resources.budget);
            ask::solve(algorithm, subject, resources, &mut results)?;
            algorithm
                .note(&results.report)
                .into_iter()
                .for_each(|note| resources.tell(Topic::Algorithm, note));
            Ok(results.report)
        })
    }
}

impl fmt::Debug for Graph {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut graph = formatter.debug_struct("Graph");
        graph
            .field("nodes", &self.node_count())
            .field("edges", &self.edge_count())
            .finish_non_exhaustive()
    }
}
