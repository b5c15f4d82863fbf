//! The options that describe input files.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use encoding_rs::Encoding;

use super::values::split::Separator;

const HEADING: &str = "Input options";

#[derive(Args, Clone, Default)]
pub struct TextOptions {
    /// Code page of a legacy file, such as windows-1252. UTF-8, and UTF-16 with a mark, need none
    #[arg(long, value_name = "NAME", value_parser = parse_encoding, help_heading = HEADING)]
    pub encoding: Option<&'static Encoding>,
    /// Treat a warning about the input as an error
    #[arg(long, help_heading = HEADING)]
    pub strict: bool,
}

#[derive(Args, Clone, Default)]
pub struct ListOptions {
    /// What separates the fields: characters such as '|', '::' or '\001', 'tab', or 'space' for runs of blanks [default: detected]
    #[arg(long, value_name = "C", value_parser = parse_delimiter, help_heading = HEADING)]
    pub delimiter: Option<Separator>,
    /// The first row names the columns [default: detected]
    #[arg(long, conflicts_with = "no_header", help_heading = HEADING)]
    pub header: bool,
    /// The first row is data
    #[arg(long, help_heading = HEADING)]
    pub no_header: bool,
    /// The columns to read, in the job's order, by number from 1 or by name
    #[arg(long, value_name = "A,B,..", value_parser = parse_columns, help_heading = HEADING)]
    pub columns: Option<Columns>,
    /// '#' and '%' are ordinary characters
    #[arg(long, help_heading = HEADING)]
    pub no_comments: bool,
    /// '"' is an ordinary character
    #[arg(long, help_heading = HEADING)]
    pub no_quotes: bool,
    /// A row with this for an end is no edge, but its other end is a node; may be repeated
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, help_heading = HEADING)]
    pub null: Vec<String>,
    /// Ids are whole numbers, however they are spelt, so that 12.0 and 012 are 12
    #[arg(long, help_heading = HEADING)]
    pub numeric_ids: bool,
    /// Put A before each source and B before each target, to tell two kinds of id apart
    #[arg(long, value_name = "A,B", allow_hyphen_values = true, value_parser = parse_prefixes, help_heading = HEADING)]
    pub prefix: Option<[String; 2]>,
    #[command(flatten)]
    pub text: TextOptions,
}

#[derive(Args, Clone, Default)]
pub struct TableOptions {
    #[command(flatten)]
    pub list: ListOptions,
    /// Numbers are written like 1.234,5 [default: a comma is decimal in files with semicolons]
    #[arg(long, help_heading = HEADING)]
    pub decimal_comma: bool,
    /// Numbers are written like 1,234.5, even in a file with semicolons
    #[arg(long, conflicts_with = "decimal_comma", help_heading = HEADING)]
    pub decimal_point: bool,
}

#[derive(Args, Clone, Default)]
pub struct GraphOptions {
    /// Add the reverse of each edge
    #[arg(long, help_heading = HEADING)]
    pub undirected: bool,
    /// Drop each line with a lighter weight; its ends are still nodes
    #[arg(long, value_name = "X", allow_negative_numbers = true, value_parser = parse_weight, help_heading = HEADING)]
    pub min_weight: Option<f64>,
    /// More nodes, one id a line, so that those without edges take part
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    pub nodes: Option<PathBuf>,
    /// The kind of file; 'auto' knows edge lists, JSON Lines, Parquet, Matrix Market and DIMACS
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
    Metis,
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
    /// Like `NotNegative`, but a weight may be negative.
    Signed,
    Required,
    /// For `inspect`, which shows the weights if they are usable but does not require them.
    Shown,
}

/// All that a job asks of its input.
#[derive(Clone)]
pub struct Reading {
    pub layout: Layout,
    pub weights: Weights,
    /// The weights are read only for `--min-weight`.
    pub drops_weights: bool,
    /// A job sets this if it needs only sources (0) or only targets (1). Each edge then reads as a
    /// loop at that end, which halves the names to look up.
    pub only_end: Option<usize>,
    /// The job's result would differ if each edge ran both ways.
    pub counts_direction: bool,
    /// The user has asked for weights, though the job could do without.
    pub expects_weights: bool,
    /// The job reads keyed lists, or a table with `--columns`.
    pub is_for_lists: bool,
    pub options: GraphOptions,
}

impl Reading {
    pub fn is_weighted(&self) -> bool {
        self.weights != Weights::Ignored
    }

    pub fn needs_weights(&self) -> bool {
        self.weights == Weights::Required || self.options.min_weight.is_some()
    }

    pub fn list(&self) -> &ListOptions {
        &self.options.table.list
    }

    pub fn encoding(&self) -> Option<&'static Encoding> {
        self.list().text.encoding
    }

    /// Whether `--format edges` asks to read the files as they are, without sniffing's warnings.
    pub fn is_literal(&self) -> bool {
        self.options.format == Format::Edges && self.layout == Layout::Graph
    }

    /// Whether an id may differ from its text in the file.
    pub fn changes_ids(&self) -> bool {
        let list = self.list();
        !list.null.is_empty() || list.numeric_ids || list.prefix.is_some()
    }

    /// Checks the options for errors that do not depend on the files.
    pub fn check(&self) -> Result<(), String> {
        let Some(Columns(columns)) = &self.list().columns else {
            return Ok(());
        };
        let (counts, expected) = match self.layout {
            Layout::Purchases { year: None } => (3..=4, "USER,PRODUCT,PRICE[,TIME]"),
            Layout::Purchases { .. } => (4..=4, "USER,PRODUCT,PRICE,TIME"),
            _ if self.is_for_lists => (2..=2, "KEY,ITEM"),
            _ if self.needs_weights() => (3..=3, "SOURCE,TARGET,WEIGHT"),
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
        Reading {
            layout: Layout::Graph,
            weights: match (weights, self.min_weight) {
                (Weights::Ignored, Some(_)) | (Weights::NotNegative, Some(0.0..)) => {
                    Weights::Signed
                }
                _ => weights,
            },
            drops_weights: weights == Weights::Ignored,
            only_end: None,
            counts_direction: true,
            expects_weights: false,
            is_for_lists: false,
            options: self.clone(),
        }
    }

    /// Drops `--undirected`, which would only add work to a job that ignores direction itself.
    pub fn reading_as_given(&self) -> Reading {
        let reading = Self { undirected: false, ..self.clone() }.reading(Weights::Ignored);
        Reading { counts_direction: false, ..reading }
    }
}

impl TableOptions {
    /// Purchases read as edges from user to product, weighted by price.
    pub fn purchases(&self, year: Option<i64>) -> Reading {
        let options =
            GraphOptions { table: self.clone(), format: Format::Edges, ..GraphOptions::default() };
        Reading {
            layout: Layout::Purchases { year },
            counts_direction: false,
            ..options.reading(Weights::Required)
        }
    }
}

impl ListOptions {
    /// Keyed lists read as edges from key to item.
    pub fn reading(&self) -> Reading {
        let table = TableOptions { list: self.clone(), ..TableOptions::default() };
        let format = if self.columns.is_some() { Format::Auto } else { Format::Adjacency };
        let reading = GraphOptions { table, format, ..GraphOptions::default() }.reading_as_given();
        Reading { is_for_lists: true, ..reading }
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

fn parse_delimiter(text: &str) -> Result<Separator, String> {
    let octal = text.strip_prefix('\\').filter(|digits| digits.len() == 3);
    let octal = octal.and_then(|digits| u8::from_str_radix(digits, 8).ok()).filter(u8::is_ascii);
    let bytes = match text.as_bytes() {
        _ if octal.is_some() => octal.as_slice(),
        b"tab" | br"\t" => b"\t",
        b"space" => b" ",
        b"comma" => b",",
        b"semicolon" => b";",
        bytes => bytes,
    };
    let separator =
        Separator::of(bytes).filter(|_| !bytes.iter().any(|byte| b"\"\n\r".contains(byte)));
    separator
        .ok_or_else(|| "give one to eight bytes other than a quote, or 'tab' or 'space'".to_owned())
}

fn parse_weight(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|weight: &f64| weight.is_finite())
        .ok_or_else(|| "give a number".to_owned())
}

fn parse_prefixes(text: &str) -> Result<[String; 2], String> {
    let prefixes = text.split(',').map(str::to_owned).collect::<Vec<_>>().try_into();
    prefixes.map_err(|_| "give two prefixes with a comma between, such as user,film".to_owned())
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
