//! The options that describe input files.

use std::path::PathBuf;

parameters! {
    /// How to read files. Most need no option, since their form is detected.
    ///
    /// Each setter is the command's option of the same name, which `docs/input.md` explains.
    pub struct ReadOptions {
        /// Add the reverse of each edge.
        pub(crate) undirected: bool,
        /// Follow each edge backwards.
        pub(crate) reverse: bool,
        /// Read only the rows that meet this, such as 'amount>=100', 'type=wire|ach' or 'url^=https:'; may be repeated.
        pub(crate) r#where: Vec<String> => "CONDITION",
        /// The ends of a row that fails `where` are still nodes.
        pub(crate) keep_ends: bool,
        /// The third column is a time, as a number or a date.
        pub(crate) times: bool,
        /// Drop each line with a lighter weight; its ends are still nodes.
        pub(crate) min_weight: Option<f64> => "X",
        /// More nodes, one id a line, so that those without edges take part.
        pub(crate) nodes: Option<PathBuf> => "FILE",
        /// The kind of file.
        pub(crate) format: Format => "FORMAT",
        /// What separates the fields: characters such as '|', '::' or '\001', 'tab', or 'space' for runs of blanks [default: detected].
        pub(crate) delimiter: Option<String> => "C",
        /// The first row names the columns [default: detected].
        pub(crate) header: bool,
        /// The first row is data.
        pub(crate) no_header: bool,
        /// The columns to read, in the job's order, by number from 1 or by name.
        pub(crate) columns: Option<String> => "A,B,..",
        /// '#' and '%' are ordinary characters.
        pub(crate) no_comments: bool,
        /// '"' is an ordinary character.
        pub(crate) no_quotes: bool,
        /// A row with this for an end is no edge, but its other end is a node; may be repeated.
        pub(crate) null: Vec<String> => "TEXT",
        /// Ids are whole numbers, however they are spelt, so that 12.0 and 012 are 12.
        pub(crate) numeric_ids: bool,
        /// Put A before each source and B before each target, to tell two kinds of id apart.
        pub(crate) prefix: Option<String> => "A,B",
        /// Numbers are written like 1.234,5 [default: a comma is decimal in files with semicolons].
        pub(crate) decimal_comma: bool,
        /// Numbers are written like 1,234.5, even in a file with semicolons.
        pub(crate) decimal_point: bool,
        /// Code page of a legacy file, such as windows-1252. UTF-8, and UTF-16 with a mark, need none.
        pub(crate) encoding: Option<String> => "NAME",
        /// Treat a warning about the input as an error.
        pub(crate) strict: bool,
        /// Count and skip bad records instead of failing on the first.
        pub(crate) skip_bad: bool,
    }
}

choices! {
    /// A kind of graph file.
    pub enum Format {
        /// Edge lists, JSON Lines, Parquet, Arrow, GraphML, GEXF, GML, Pajek, Matrix Market, DIMACS and prepared graphs.
        Auto = "auto",
        /// An edge list, whatever the file looks like.
        Edges = "edges",
        /// A key and its items on each line.
        Adjacency = "adjacency",
        /// A square table.
        Matrix = "matrix",
        /// Matrix Market.
        Mtx = "mtx",
        /// DIMACS.
        Dimacs = "dimacs",
        /// METIS.
        Metis = "metis",
    }
}

/// What a job reads, which decides the options that it takes. Each takes all that a later one does.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum InputKind {
    /// A graph that is to serve any job.
    Preparing,
    Graph,
    Table,
    Lists,
    Text,
}

impl InputKind {
    pub fn takes(self, option: &str) -> bool {
        self <= match option {
            "times" => Self::Preparing,
            "undirected" | "reverse" | "keep_ends" | "min_weight" | "nodes" | "format" => {
                Self::Graph
            }
            "decimal_comma" | "decimal_point" => Self::Table,
            "encoding" | "strict" | "skip_bad" => Self::Text,
            _ => Self::Lists,
        }
    }
}

impl ReadOptions {
    /// The first option that is set and describes the text of a file.
    pub(crate) fn about_text(&self) -> Option<&'static str> {
        let options = [
            ("format", self.format != Format::Auto),
            ("delimiter", self.delimiter.is_some()),
            ("header", self.header),
            ("no_header", self.no_header),
            ("columns", self.columns.is_some()),
            ("where", !self.r#where.is_empty()),
            ("no_comments", self.no_comments),
            ("no_quotes", self.no_quotes),
            ("null", !self.null.is_empty()),
            ("numeric_ids", self.numeric_ids),
            ("prefix", self.prefix.is_some()),
            ("decimal_comma", self.decimal_comma),
            ("decimal_point", self.decimal_point),
            ("encoding", self.encoding.is_some()),
        ];
        options.into_iter().find_map(|(name, is_set)| is_set.then_some(name))
    }
}
