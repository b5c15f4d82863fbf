//! The benchmark's driver for the `graph` crate: `graph-peer JOB INPUT OUTPUT [SOURCE DELTA]`.

use std::error::Error;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::sync::atomic::Ordering;

use graph::prelude::*;

type Outcome = Result<(), Box<dyn Error>>;

fn main() -> Outcome {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [job, input, output, source @ ..] = &arguments[..] else {
        return Err("usage: graph-peer JOB INPUT OUTPUT [SOURCE DELTA]".into());
    };
    let mut out = BufWriter::with_capacity(1 << 20, File::create(output)?);
    let layout = if job == "pagerank" || job == "triangles" {
        CsrLayout::Deduplicated
    } else {
        CsrLayout::Unsorted
    };
    let builder = GraphBuilder::new().csr_layout(layout);
    let mut float = ryu::Buffer::new();
    match job.as_str() {
        "pagerank" => {
            let graph: DirectedCsrGraph<u32> =
                builder.file_format(EdgeListInput::default()).path(input).build()?;
            let (ranks, ..) = page_rank(&graph, PageRankConfig::new(20, 0.0, 0.85));
            for (node, rank) in ranks.into_iter().enumerate() {
                write_row(&mut out, node, float.format(rank))?;
            }
        }
        "components" => {
            let graph: DirectedCsrGraph<u32> =
                builder.file_format(EdgeListInput::default()).path(input).build()?;
            for (node, label) in
                wcc_afforest(&graph, WccConfig::default()).to_vec().into_iter().enumerate()
            {
                write_row(&mut out, node, itoa::Buffer::new().format(label))?;
            }
        }
        "sssp" => {
            let graph: DirectedCsrGraph<u32, (), f32> =
                builder.file_format(EdgeListInput::default()).path(input).build()?;
            let [source, delta] = source else {
                return Err("sssp needs a source and a delta".into());
            };
            let distances =
                delta_stepping(&graph, DeltaSteppingConfig::new(source.parse()?, delta.parse()?));
            for (node, distance) in distances.iter().enumerate() {
                write_row(&mut out, node, float.format(distance.load(Ordering::Relaxed)))?;
            }
        }
        "triangles" => {
            let mut graph: UndirectedCsrGraph<u32> =
                builder.file_format(EdgeListInput::default()).path(input).build()?;
            relabel_graph(&mut graph);
            writeln!(out, "triangles\t{}", global_triangle_count(&graph))?;
        }
        _ => return Err("no such job".into()),
    }
    Ok(out.flush()?)
}

fn write_row(out: &mut impl Write, node: usize, value: &str) -> Outcome {
    for text in [itoa::Buffer::new().format(node), "\t", value, "\n"] {
        out.write_all(text.as_bytes())?;
    }
    Ok(())
}
