//! A result, which Python gets through Arrow's C stream or as plain lists.

use std::ffi::CStr;

use arrow_array::cast::AsArray;
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::types::{Float64Type, TimestampMicrosecondType};
use arrow_array::{Array, RecordBatch, RecordBatchIterator, downcast_integer_array};
use arrow_schema::{ArrowError, DataType};
use mrgraph::Error;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyList};

use crate::columns;

pub const STREAM: &CStr = c"arrow_array_stream";

pub fn failure(error: ArrowError) -> PyErr {
    PyValueError::new_err(error.to_string())
}

#[pyclass(frozen, module = "mrgraph._native")]
pub struct Table {
    batch: RecordBatch,
    #[pyo3(get)]
    figures: Vec<(String, f64)>,
}

impl Table {
    pub fn of(table: &mrgraph::Table, ids: &DataType) -> Result<Self, Error> {
        let columns = table
            .columns()
            .iter()
            .map(|column| Some((column.name(), columns::array(table, column, ids)?, true)));
        let batch =
            columns.collect::<Option<Vec<_>>>().map(RecordBatch::try_from_iter_with_nullable);
        let batch = batch
            .and_then(Result::ok)
            .ok_or_else(|| Error::input("the result has no form in Arrow"))?;
        Ok(Self {
            batch,
            figures: table.figures().map(|(name, value)| (name.to_owned(), value)).collect(),
        })
    }
}

#[pymethods]
impl Table {
    fn __len__(&self) -> usize {
        self.batch.num_rows()
    }

    fn names(&self) -> Vec<&String> {
        self.batch.schema_ref().fields().iter().map(|field| field.name()).collect()
    }

    /// The first values of a column.
    fn values<'py>(
        &self,
        py: Python<'py>,
        column: usize,
        most: usize,
    ) -> PyResult<Bound<'py, PyList>> {
        listed(py, &self.batch.column(column).slice(0, most.min(self.batch.num_rows())))
    }

    fn stream<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let batches = RecordBatchIterator::new([Ok(self.batch.clone())], self.batch.schema());
        PyCapsule::new_with_value(py, FFI_ArrowArrayStream::new(Box::new(batches)), STREAM)
    }
}

fn listed<'py>(py: Python<'py>, array: &dyn Array) -> PyResult<Bound<'py, PyList>> {
    downcast_integer_array!(
        array => PyList::new(py, array.values().iter()),
        DataType::Float64 => PyList::new(py, array.as_primitive::<Float64Type>().values().iter()),
        DataType::LargeUtf8 => PyList::new(py, array.as_string::<i64>()),
        DataType::LargeList(_) => {
            let lists = array.as_list::<i64>().iter().flatten().map(|list| listed(py, &list));
            PyList::new(py, lists.collect::<PyResult<Vec<_>>>()?)
        }
        _ => {
            let datetime = py.import("datetime")?;
            let (start, span) = (datetime.call_method1("datetime", (1970, 1, 1))?, datetime.getattr("timedelta")?);
            let date = |microseconds| start.add(span.call1((0, 0, microseconds))?);
            let dates = array.as_primitive::<TimestampMicrosecondType>().iter().map(|time| time.map(date).transpose());
            PyList::new(py, dates.collect::<PyResult<Vec<_>>>()?)
        }
    )
}
