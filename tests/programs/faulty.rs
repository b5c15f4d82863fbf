//! A vertex program that goes wrong in the way that it is told to. Otherwise it labels each node
//! with the first id among itself and its neighbours.

use std::process::ExitCode;

use mrgraph::program::{
    self, Context, Id, Needs, Next, Program, Row, Schedule, Superstep, Vertex, VertexJob,
};
use mrgraph::{Column, Error};

mrgraph::parameters! {
    struct Faulty {
        /// One of init, compute, advance, answer and type.
        fault: String,
        /// Has the name of an option for Spark.
        conf: Option<f64> => "X",
    }
}

impl Program for Faulty {
    type State = Id;
    type Message = Option<Id>;
    type Totals = ();
    type Global = ();

    const SCHEDULE: Schedule<Self> = Schedule::dense();

    fn needs(&self) -> Needs {
        Needs::new().undirected().id_order()
    }

    fn init(&self, vertex: Vertex) -> Id {
        assert!(self.fault != "init" || vertex.name() != "c", "a fault in init");
        vertex.id
    }

    fn compute(
        &self,
        context: &mut Context<Self>,
        first: &mut Id,
        offer: Option<Id>,
    ) -> Option<Id> {
        assert!(self.fault != "compute" || context.superstep() == 0, "a fault in compute");
        *first = offer.unwrap_or(*first).min(*first);
        Some(context.id())
    }

    fn combine(a: Option<Id>, b: Option<Id>) -> Option<Id> {
        a.into_iter().chain(b).min()
    }

    fn add_up((): (), (): ()) {}

    fn advance(&self, (): &mut (), done: &mut Superstep<()>) -> Result<Next, Error> {
        if self.fault == "advance" {
            return Err(Error::input("a fault in advance"));
        }
        Ok(if done.number == 0 { Next::Continue } else { Next::Halt })
    }
}

impl VertexJob for Faulty {
    fn columns(&self) -> Vec<Column> {
        vec![Column::id("first")]
    }

    fn answer(&self, (): &(), first: &Id, row: &mut Row) -> Result<(), Error> {
        assert!(self.fault != "answer", "a fault in answer");
        if self.fault == "type" {
            row.count(*first)
        } else {
            row.label(*first)
        }
        Ok(())
    }
}

fn main() -> ExitCode {
    program::command::<Faulty>("faulty", "Label each node with its first neighbour")
}
