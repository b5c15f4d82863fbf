//! All that a job asks of its input: the user's options, parsed, and the job's own wishes.

use encoding_rs::Encoding;

use super::options::{Format, ReadOptions};
use super::values::condition::Condition;
use super::values::split::Separator;
use crate::base::{Error, ErrorKind};
use crate::graph::{Wants, Weights};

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

#[derive(Clone)]
pub struct Reading {
    pub layout: Layout,
    pub weights: Weights,
    /// The weights are read only for `--min-weight`.
    pub drops_weights: bool,
    /// A job sets this if it needs only sources (0) or only targets (1). Each edge then reads as a
    /// loop at that end, which halves the names to look up.
    pub only_end: Option<usize>,
    pub wants: Wants,
    /// The job needs the cells of each row as well.
    pub carries_rows: bool,
    pub conditions: Vec<Condition>,
    /// The job reads keyed lists, or a table with `--columns`.
    pub is_for_lists: bool,
    pub options: ReadOptions,
    /// The format that the user gave, or that the job implies.
    pub format: Format,
    pub delimiter: Option<Separator>,
    pub columns: Option<Columns>,
    pub prefix: Option<[String; 2]>,
    pub encoding: Option<&'static Encoding>,
}

impl Reading {
    pub fn graph(options: ReadOptions, wants: Wants) -> Result<Self, Error> {
        Self::new(options, wants)?.checked()
    }

    /// Purchases read as edges from user to product, weighted by price.
    pub fn purchases(options: ReadOptions, year: Option<i64>) -> Result<Self, Error> {
        let reading =
            Self::new(options, Wants { weights: Weights::Required, ..Wants::UNDIRECTED })?;
        Self { layout: Layout::Purchases { year }, format: Format::Edges, ..reading }.checked()
    }

    /// Keyed lists read as edges from key to item.
    pub fn lists(options: ReadOptions) -> Result<Self, Error> {
        let format = if options.columns.is_some() { Format::Auto } else { Format::Adjacency };
        Self { format, is_for_lists: true, ..Self::new(options, Wants::UNDIRECTED)? }.checked()
    }

    pub fn text(options: ReadOptions, layout: Layout) -> Result<Self, Error> {
        Ok(Self { layout, ..Self::lists(options)? })
    }

    pub fn reads_text(&self) -> bool {
        matches!(self.layout, Layout::Lines | Layout::Words)
    }

    fn new(options: ReadOptions, wants: Wants) -> Result<Self, Error> {
        Ok(Self {
            layout: Layout::Graph,
            weights: match (wants.weights, options.min_weight) {
                (Weights::Ignored | Weights::NotNegative | Weights::Positive, Some(least))
                    if least >= wants.weights.least() =>
                {
                    Weights::Signed
                }
                (weights, _) => weights,
            },
            drops_weights: wants.weights == Weights::Ignored,
            only_end: None,
            wants,
            carries_rows: false,
            conditions: (options.r#where.iter())
                .map(|text| Condition::parse(text).map_err(|cause| fault("where", text, cause)))
                .collect::<Result<_, _>>()?,
            is_for_lists: false,
            format: options.format,
            delimiter: parsed("delimiter", &options.delimiter, parse_delimiter)?,
            columns: parsed("columns", &options.columns, parse_columns)?,
            prefix: parsed("prefix", &options.prefix, parse_prefixes)?,
            encoding: parsed("encoding", &options.encoding, parse_encoding)?,
            options,
        })
    }

    /// Checks the options for errors that do not depend on the files.
    fn checked(self) -> Result<Self, Error> {
        let (options, columns) = (&self.options, self.columns.as_ref().map(|columns| &columns.0));
        let (counts, expected) = match self.layout {
            Layout::Purchases { year: None } => (3..=4, "USER,PRODUCT,PRICE[,TIME]"),
            Layout::Purchases { .. } => (4..=4, "USER,PRODUCT,PRICE,TIME"),
            _ if self.is_for_lists => (2..=2, "KEY,ITEM"),
            _ if self.weights == Weights::Times => (3..=3, "SOURCE,TARGET,TIME"),
            _ if self.needs_weights() => (3..=3, "SOURCE,TARGET,WEIGHT"),
            _ => (2..=3, "SOURCE,TARGET[,WEIGHT]"),
        };
        let has_names =
            columns.is_some_and(|all| all.iter().any(|column| matches!(column, Column::Name(_))));
        let faults = [
            (
                options.min_weight.is_some_and(|least| !least.is_finite()),
                "`min_weight` must be a number",
            ),
            (
                options.min_weight.is_some() && self.weights == Weights::Times,
                "`min_weight` cannot be used with times; `where` can test any column",
            ),
            (options.keep_ends && options.r#where.is_empty(), "`keep_ends` needs `where`"),
            (options.header && options.no_header, "`header` cannot be used with `no_header`"),
            (
                options.decimal_comma && options.decimal_point,
                "`decimal_comma` cannot be used with `decimal_point`",
            ),
            (
                columns.is_some() && !matches!(self.format, Format::Auto | Format::Edges),
                "`columns` applies to edge lists only",
            ),
            (
                columns.is_some_and(|all| !counts.contains(&all.len())),
                &format!("`columns` takes {expected}"),
            ),
            (
                has_names && options.no_header,
                "`columns` cannot name columns of a file with `no_header`",
            ),
        ];
        faults
            .into_iter()
            .find(|(is_found, _)| *is_found)
            .map_or(Ok(self), |(_, fault)| Err(Error::parameter(fault)))
    }

    /// How a table of nodes is read beside this input.
    pub fn of_nodes(&self) -> Self {
        let (layout, weights) = (Layout::Nodes, Weights::Ignored);
        Self {
            layout,
            weights,
            carries_rows: false,
            conditions: Vec::new(),
            columns: None,
            ..self.clone()
        }
    }

    pub fn is_mirrored(&self) -> bool {
        self.options.undirected && self.wants.mirrors
    }

    pub fn is_weighted(&self) -> bool {
        self.weights != Weights::Ignored
    }

    pub fn needs_weights(&self) -> bool {
        matches!(self.weights, Weights::Required | Weights::Times)
            || self.options.min_weight.is_some()
    }

    /// Whether `--format edges` asks to read the files as they are, without sniffing's warnings.
    pub fn is_literal(&self) -> bool {
        self.format == Format::Edges && self.layout == Layout::Graph
    }

    /// Whether a job's messages should suggest `--prefix`.
    pub fn may_confuse_sides(&self) -> bool {
        self.prefix.is_none() && !self.wants.has_two_sides
    }

    /// Whether an id may differ from its text in the file.
    pub fn changes_ids(&self) -> bool {
        !self.options.null.is_empty() || self.options.numeric_ids || self.prefix.is_some()
    }
}

fn parsed<T>(
    name: &str,
    text: &Option<String>,
    parse: fn(&str) -> Result<T, String>,
) -> Result<Option<T>, Error> {
    text.as_deref().map(|text| parse(text).map_err(|cause| fault(name, text, cause))).transpose()
}

fn fault(name: &str, text: &str, cause: String) -> Error {
    Error::about(ErrorKind::Parameter, format!("`{name}`"), format!(" '{text}': {cause}"))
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
