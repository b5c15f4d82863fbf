//! The columns of a result, and what its rows stand for.

/// The type of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// The id of a node, or the name of a measure.
    Id,
    /// A whole number that is not negative.
    Count,
    /// A float. A distance is infinite where there is no path.
    Real,
    /// A list of ids.
    List,
    /// A number, or a date as seconds since 1970. It is infinite where nothing arrives.
    Time,
    /// A list of such times.
    Times,
}

/// A column's name and type.
#[derive(Clone, Debug)]
pub struct Column {
    pub(crate) name: &'static str,
    pub(crate) kind: Kind,
    /// The top rows are those with the highest sum of such columns.
    pub(crate) ranks: bool,
}

impl Column {
    pub(crate) const fn new(name: &'static str, kind: Kind) -> Self {
        Self { name, kind, ranks: false }
    }

    /// A column of ids.
    pub const fn id(name: &'static str) -> Self {
        Self::new(name, Kind::Id)
    }

    /// A column of whole numbers.
    pub const fn count(name: &'static str) -> Self {
        Self::new(name, Kind::Count)
    }

    /// A column of floats.
    pub const fn real(name: &'static str) -> Self {
        Self::new(name, Kind::Real)
    }

    pub(crate) const fn list(name: &'static str) -> Self {
        Self::new(name, Kind::List)
    }

    /// Makes this the column of numbers by which the top rows are picked.
    pub const fn ranking(self) -> Self {
        Self { ranks: true, ..self }
    }

    /// Its name, which is also that in a CSV header.
    pub fn name(&self) -> &str {
        self.name
    }

    /// Its type.
    pub fn kind(&self) -> Kind {
        self.kind
    }
}

/// What the rows stand for, where that changes how they are made or written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Plain,
    /// A node and its label, which is another node.
    Labels,
    /// A label and how many nodes have it, largest first.
    Sizes,
    /// A node, a value and the path to that node. `are_few` if only some nodes have a row.
    Paths {
        are_few: bool,
    },
    /// The text must read back as keyed lists, so a row's first id may need quotes.
    KeyedLists,
    /// The text must read back as edges, so both ids may need quotes. Unless `has_weights`, the
    /// weights are left out where the graph has none.
    Edges {
        has_weights: bool,
    },
    /// A row for each of some figures of the whole graph.
    Measures,
}

#[derive(Clone, Debug)]
pub struct Schema {
    pub columns: Vec<Column>,
    pub form: Form,
    /// The nodes of a label that has fewer get no row.
    pub min_size: u64,
    /// The rows are a table's own, and their first line names their columns in place of these.
    pub has_header: bool,
}

impl Schema {
    pub fn new(columns: impl IntoIterator<Item = Column>) -> Self {
        Self {
            columns: columns.into_iter().collect(),
            form: Form::Plain,
            min_size: 0,
            has_header: false,
        }
    }

    /// The column `node`, and then these.
    pub fn per_node(columns: impl IntoIterator<Item = Column>) -> Self {
        Self::new([Column::id("node")].into_iter().chain(columns))
    }

    pub fn labels(as_sizes: bool, min_size: Option<u64>) -> Self {
        let schema = match as_sizes {
            true => Self::new([Column::id("label"), Column::count("nodes").ranking()])
                .with_form(Form::Sizes),
            false => Self::per_node([Column::id("label")]).with_form(Form::Labels),
        };
        Self { min_size: min_size.unwrap_or(0), ..schema }
    }

    /// Whether the rows depend on how many nodes have each label.
    pub fn counts_labels(&self) -> bool {
        self.form == Form::Sizes || self.min_size > 1
    }

    /// The columns for a graph with weights, or without.
    pub fn fitted(mut self, is_weighted: bool) -> Self {
        if self.form == (Form::Edges { has_weights: false }) && !is_weighted {
            self.columns.truncate(2);
        }
        self
    }

    /// Whether ids outside lists are quoted where a reader would mistake them.
    pub fn quotes_ids(&self) -> bool {
        matches!(self.form, Form::KeyedLists | Form::Edges { .. })
    }

    pub fn measures() -> Self {
        Self::new([Column::id("measure"), Column::real("value")]).with_form(Form::Measures)
    }

    pub fn with_form(self, form: Form) -> Self {
        Self { form, ..self }
    }

    pub fn can_be_ranked(&self) -> bool {
        self.columns.iter().any(|column| column.ranks)
    }
}
