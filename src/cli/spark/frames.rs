//! The columns of a table that Spark reads, and of one that it gives back.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::json;

use crate::base::error::usage;
use crate::cli::call::Call;
use crate::cli::convert;
use crate::input::{Split, in_file, needed_columns};
use crate::output::finished::Heading;
use crate::output::parquet;
use crate::output::typed::Typed;
use crate::table::{Form, Kind, Schema};

/// As JSON, the places of the columns that the job needs of the split's table, and of those among
/// them that hold ids. A job that reads lines of text needs `null`.
pub fn columns(call: &Call, split: &str, sample: &Path) -> Result<String> {
    let split: Split = serde_json::from_str(split)?;
    if call.reading.reads_text() {
        return Ok(json!({ "needed": null, "ids": [] }).to_string());
    }
    let reading = split.reading(&call.reading);
    let [needed, ids] = needed_columns(File::open(sample)?, &split.file, &reading)
        .map_err(|error| in_file(&split.file, &error))?;
    Ok(json!({ "needed": needed, "ids": ids }).to_string())
}

/// As JSON, what a reader must know of the result before it has seen a row.
pub fn result_form(call: &Call) -> String {
    let schema = call.job.schema();
    let has = |test: fn(&Schema) -> bool| schema.as_ref().is_some_and(test);
    json!({
        "is_table": has(|_| true),
        "has_header": has(|schema| schema.has_header),
        "has_ids": has(|schema| schema.form != Form::Measures),
        "has_times": has(|schema| schema.columns.iter().any(|column| column.kind == Kind::Time)),
    })
    .to_string()
}

/// Prints the finished rows on standard input as Parquet. The types do not depend on the cells of
/// a table's own rows, since each task sees only some.
pub fn print_typed(call: &Call) -> Result<()> {
    let schema = call.job.schema().context(usage("this result is no table"))?;
    let mut rows = io::stdin().lock();
    let heading = Heading::of(&schema, &mut rows)?;
    let columns = heading.columns.len();
    let mut table = Typed::new(heading, columns, convert::copy_of(&mut rows)?)?;
    let mut out = BufWriter::new(io::stdout());
    parquet::write(&mut table, call.budget(), &mut out)?;
    Ok(out.flush()?)
}
