//! The options that describe input files.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use encoding_rs::Encoding;

const HEADING: &str = "Input options";

#[derive(Args, Clone, Default)]
pub struct TextOptions {
    /// Code page of a legacy file, such as windows-1252. UTF-8, and UTF-16 with a mark, need none
    #[arg(long, value_name = "NAME", value_parser = parse_encoding, help_heading = HEADING)]
    pub encoding: Option<&'static Encoding>,
}

#[derive(Args, Clone, Default)]
pub struct ListOptions {
    /// What parts the fields: one character, 'tab', or 'space' for runs of blanks [default: detected]
    #[arg(long, value_name = "C", value_parser = parse_delimiter, help_heading = HEADING)]
    pub delimiter: Option<u8>,
    /// The first row names the columns [default: if its names are usual ones]
    #[arg(long, conflicts_with = "no_header", help_heading = HEADING)]
    pub header: bool,
    /// The first row is data
    #[arg(long, help_heading = HEADING)]
    pub no_header: bool,
    #[command(flatten)]
    pub text: TextOptions,
}

#[derive(Args, Clone, Default)]
pub struct TableOptions {
    #[command(flatten)]
    pub list: ListOptions,
    /// The columns to read, in the job's order, by number from 1 or by name
    #[arg(long, value_name = "A,B,..", value_parser = parse_columns, help_heading = HEADING)]
    pub columns: Option<Columns>,
    /// Numbers are written like 1.234,5 [default: a comma is decimal in files with semicolons]
    #[arg(long, help_heading = HEADING)]
    pub decimal_comma: bool,
    /// A number like 1.234 is less than 2, even in a file with semicolons
    #[arg(long, conflicts_with = "decimal_comma", help_heading = HEADING)]
    pub decimal_point: bool,
}

#[derive(Args, Clone, Default)]
pub struct GraphOptions {
    /// Add the reverse of each edge
    #[arg(long, help_heading = HEADING)]
    pub undirected: bool,
    /// More nodes, one id a line, so that those without edges take part
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    pub nodes: Option<PathBuf>,
    /// The kind of file; 'auto' knows edge lists, Matrix Market and DIMACS
    #[arg(long, value_enum, default_value_t, help_heading = HEADING)]
    pub format: Format,
    #[command(flatten)]
    pub table: TableOptions,
}

#[derive(ValueEnum, Clone, Copy, Default, PartialEq)]
pub enum Format {
    #[default]
    Auto,
    Edges,
    Adjacency,
    Matrix,
    Mtx,
    Dimacs,
}

#[derive(Clone)]
pub enum Column {
    Index(usize),
    Name(String),
}

#[derive(Clone)]
pub struct Columns(pub Vec<Column>);

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Graph,
    Purchases { year: Option<i64> },
    Nodes,
    Lines,
    Words,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Weights {
    Ignored,
    /// Every weight is 1 if the file has none.
    NotNegative,
    Required,
}

/// All that a job asks of its input.
#[derive(Clone)]
pub struct Reading {
    pub layout: Layout,
    pub weights: Weights,
    /// A job sets this if it needs only sources (0) or only targets (1). Each edge then reads as a
    /// loop at that end, which halves the names to look up.
    pub only_end: Option<usize>,
    pub options: GraphOptions,
}

impl Reading {
    pub fn is_weighted(&self) -> bool {
        self.weights != Weights::Ignored
    }

    pub fn list(&self) -> &ListOptions {
        &self.options.table.list
    }

    pub fn encoding(&self) -> Option<&'static Encoding> {
        self.list().text.encoding
    }

    /// Says what is wrong with the options, whatever the files hold.
    pub fn check(&self) -> Result<(), String> {
        let Some(Columns(columns)) = &self.options.table.columns else {
            return Ok(());
        };
        let (counts, expected) = match (self.layout, self.weights) {
            (Layout::Purchases { .. }, _) => (4..=4, "USER,PRODUCT,PRICE,TIME"),
            (_, Weights::Required) => (3..=3, "SOURCE,TARGET,WEIGHT"),
            _ => (2..=3, "SOURCE,TARGET[,WEIGHT]"),
        };
        if !matches!(self.options.format, Format::Auto | Format::Edges) {
            Err("--columns applies to edge lists only".to_owned())
        } else if !counts.contains(&columns.len()) {
            Err(format!("--columns takes {expected}"))
        } else if self.list().no_header
            && columns.iter().any(|column| matches!(column, Column::Name(_)))
        {
            Err("--columns cannot name columns of a file with --no-header".to_owned())
        } else {
            Ok(())
        }
    }
}

impl GraphOptions {
    pub fn reading(&self, weights: Weights) -> Reading {
        Reading { layout: Layout::Graph, weights, only_end: None, options: self.clone() }
    }

    /// Drops `--undirected`, which would only add work to a job that ignores direction itself.
    pub fn reading_as_given(&self) -> Reading {
        Self { undirected: false, ..self.clone() }.reading(Weights::Ignored)
    }
}

impl TableOptions {
    /// Purchases read as edges from user to product, weighted by price.
    pub fn purchases(&self, year: Option<i64>) -> Reading {
        let options =
            GraphOptions { table: self.clone(), format: Format::Edges, ..GraphOptions::default() };
        Reading { layout: Layout::Purchases { year }, ..options.reading(Weights::Required) }
    }
}

impl ListOptions {
    /// Keyed lists read as edges from key to item.
    pub fn reading(&self) -> Reading {
        let table = TableOptions { list: self.clone(), ..TableOptions::default() };
        GraphOptions { table, format: Format::Adjacency, ..GraphOptions::default() }
            .reading(Weights::Ignored)
    }
}

impl TextOptions {
    pub fn reading(&self, layout: Layout) -> Reading {
        Reading { layout, ..ListOptions { text: self.clone(), ..ListOptions::default() }.reading() }
    }
}

fn parse_encoding(name: &str) -> Result<&'static Encoding, String> {
    let name = name.to_ascii_lowercase();
    let label = match name.as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "cp874" => "windows-874",
        "latin-1" => "latin1",
        "macroman" | "mac-roman" => "macintosh",
        "utf-16-le" => "utf-16le",
        "utf-16-be" => "utf-16be",
        other => other,
    };
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        "not a known encoding; try a name such as windows-1252, gbk or shift_jis".to_owned()
    })
}

fn parse_delimiter(text: &str) -> Result<u8, String> {
    match text.as_bytes() {
        b"tab" | br"\t" | b"\t" => Ok(b'\t'),
        b"space" => Ok(b' '),
        b"comma" => Ok(b','),
        b"semicolon" => Ok(b';'),
        &[byte] if !matches!(byte, b'"' | b'\n' | b'\r') => Ok(byte),
        _ => Err("give one ASCII character other than a quote, or 'tab' or 'space'".to_owned()),
    }
}

fn parse_columns(text: &str) -> Result<Columns, String> {
    let column = |word: &str| match word.trim().parse::<usize>() {
        Ok(0) => Err("columns count from 1".to_owned()),
        Ok(number) => Ok(Column::Index(number - 1)),
        Err(_) if word.trim().is_empty() => Err("a column is empty".to_owned()),
        Err(_) => Ok(Column::Name(word.trim().to_owned())),
    };
    text.split(',').map(column).collect::<Result<_, _>>().map(Columns)
}
