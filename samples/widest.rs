//! A vertex program of one's own: the most that one path can carry from a source to each node.

use std::process::ExitCode;

use mrgraph::program::{self, Context, Needs, Next, Program, Row, Schedule, Superstep};
use mrgraph::program::{Vertex, VertexJob};
use mrgraph::{Column, Error};

mrgraph::parameters! {
    struct Widest {
        /// Where the paths start.
        source: String => "ID",
    }
}

impl Program for Widest {
    /// The width of the widest path so far, which is the weight of its lightest edge.
    type State = f64;
    /// A width on offer. The default, 0, is no message.
    type Message = f64;
    type Totals = ();
    type Global = ();

    const SCHEDULE: Schedule<Self> = Schedule::frontier();

    fn needs(&self) -> Needs {
        Needs::new().heaviest_weights()
    }

    fn init(&self, vertex: Vertex) -> f64 {
        if vertex.name() == self.source { f64::INFINITY } else { 0.0 }
    }

    fn compute(&self, context: &mut Context<Self>, width: &mut f64, offer: f64) -> f64 {
        let is_news = context.superstep() == 0 || offer > *width;
        *width = width.max(offer);
        if is_news { *width } else { 0.0 }
    }

    fn along(width: f64, weight: f64) -> f64 {
        width.min(weight)
    }

    fn combine(a: f64, b: f64) -> f64 {
        a.max(b)
    }

    fn add_up((): (), (): ()) {}

    fn advance(&self, (): &mut (), done: &mut Superstep<()>) -> Result<Next, Error> {
        Ok(if done.is_active { Next::Continue } else { Next::Halt })
    }
}

impl VertexJob for Widest {
    fn columns(&self) -> Vec<Column> {
        vec![Column::real("width").ranking()]
    }

    fn answer(&self, (): &(), width: &f64, row: &mut Row) -> Result<(), Error> {
        row.real(*width);
        Ok(())
    }

    fn named_nodes(&self) -> Vec<(&'static str, &str)> {
        vec![("source", &self.source)]
    }
}

fn main() -> ExitCode {
    program::command::<Widest>("widest", "Find how much the widest path to each node can carry")
}
