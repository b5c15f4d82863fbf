//! `mrgraph._native`, on which the Python package stands. It is private to that package.

mod columns;
mod table;
mod work;

use std::ffi::OsString;
use std::path::PathBuf;

use arrow_array::RecordBatchReader;
use arrow_array::ffi_stream::RecordBatchStreamReader;
use arrow_schema::DataType;
use mrgraph::{Error, GraphBuilder, private};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use self::table::Table;
use self::work::Work;

type Options = Vec<(String, OsString)>;

#[pyclass(frozen, module = "mrgraph._native")]
struct Graph {
    graph: mrgraph::Graph,
    /// The type in which ids come back.
    ids: DataType,
}

impl Graph {
    /// Ids are integers if all of them are spelt as such.
    fn of(graph: mrgraph::Graph) -> Result<Self, Error> {
        let ids =
            if private::has_integer_ids(&graph)? { DataType::Int64 } else { DataType::LargeUtf8 };
        Ok(Self { graph, ids })
    }
}

#[pymethods]
impl Graph {
    #[staticmethod]
    fn read(py: Python, paths: Vec<PathBuf>, options: Options, work: &Work) -> PyResult<Self> {
        work.run(py, move |resources| Self::of(private::read(&paths, &options, resources)?))
    }

    /// `pick` is given the names of the columns, and returns the places of the ends and the weights.
    #[staticmethod]
    fn of_frame(
        stream: &Bound<PyCapsule>,
        pick: &Bound<PyAny>,
        has_times: bool,
        nodes: Vec<String>,
        work: &Work,
    ) -> PyResult<Self> {
        let pointer = stream.pointer_checked(Some(table::STREAM))?;
        // SAFETY: By Arrow's protocol, a capsule of this name holds a stream, which we may take.
        // The capsule is alive during the call, and is left with a stream that is marked released.
        let batches = unsafe { RecordBatchStreamReader::from_raw(pointer.as_ptr().cast()) };
        let batches = batches.map_err(table::failure)?;
        let schema = batches.schema();
        let names: Vec<_> = schema.fields().iter().map(|field| field.name()).collect();
        let (ends, weights): ([usize; 2], _) = pick.call1((names,))?.extract()?;
        let [source, target] = ends.map(|end| schema.field(end).data_type().clone());
        work.run(stream.py(), move |resources| {
            let graph =
                private::Frame { ends, weights, has_times }.read(batches, &nodes, resources)?;
            let fit =
                |ids: &DataType| columns::ids(nodes.iter().map(String::as_str), ids).is_some();
            match source {
                _ if !source.is_integer() || !target.is_integer() => {
                    Ok(Self { graph, ids: DataType::LargeUtf8 })
                }
                ids if ids == target && fit(&ids) => Ok(Self { graph, ids }),
                _ => Self::of(graph),
            }
        })
    }

    /// The nodes are the numbers below `nodes`.
    #[staticmethod]
    fn of_numbers(
        py: Python,
        nodes: u32,
        edges: Vec<(u32, u32, f64)>,
        work: &Work,
    ) -> PyResult<Self> {
        work.run(py, move |resources| {
            let mut builder = GraphBuilder::new(resources);
            (0..nodes).try_for_each(|node| builder.add_node(node))?;
            edges
                .into_iter()
                .try_for_each(|(a, b, weight)| builder.add_weighted_edge(a, b, weight))?;
            Ok(Self { graph: builder.finish()?, ids: DataType::Int64 })
        })
    }

    fn seen(&self, undirected: bool, reverse: bool, min_weight: Option<f64>) -> Self {
        let graph = if undirected { self.graph.undirected() } else { self.graph.clone() };
        let graph = if reverse { graph.reversed() } else { graph };
        Self {
            graph: min_weight.map_or(graph.clone(), |least| graph.min_weight(least)),
            ids: self.ids.clone(),
        }
    }

    fn ask(
        &self,
        py: Python,
        job: String,
        options: Options,
        top: Option<usize>,
        work: &Work,
    ) -> PyResult<Table> {
        let (graph, ids) = (self.graph.clone(), self.ids.clone());
        work.run(py, move |resources| {
            Table::of(&private::ask(&graph, (&job, &options), top, resources)?, &ids)
        })
    }

    fn save(&self, py: Python, path: PathBuf, work: &Work) -> PyResult<()> {
        let graph = self.graph.clone();
        work.run(py, move |resources| graph.save(path, resources))
    }

    fn size(&self) -> (u64, u64, bool) {
        (self.graph.node_count(), self.graph.edge_count(), self.graph.has_weights())
    }
}

#[pyfunction]
fn declarations() -> String {
    private::declarations()
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(declarations, module)?)?;
    module.add_class::<Graph>()?;
    module.add_class::<Table>()?;
    module.add_class::<Work>()
}
