//! The names that people and programs give to columns.

use crate::input::values::split::Field;

/// The usual names of each column, best first, as [`simplified`] leaves them.
pub const EDGE_NAMES: [&[&str]; 3] = [
    &[":start_id", "source", "src", "from", "origin", "node1", "id1", "vertex1", "user1"],
    &[
        ":end_id",
        "target",
        "dst",
        "to",
        "dest",
        "destination",
        "tgt",
        "node2",
        "id2",
        "vertex2",
        "user2",
    ],
    &["weight", "weights", "edgeweight", "wt", "w", "cost", "distance", "dist", "length", "value"],
];
pub const PURCHASE_NAMES: [&[&str]; 4] = [
    &["user", "customer", "buyer", "client"],
    &["product", "item", "sku", "article"],
    &["price", "unitprice", "amount", "cost"],
    &["date", "datetime", "timestamp", "time", "purchasedate", "purchasetime", "orderdate", "ts"],
];
/// One of these is taken for the weights if no column has a usual name.
const AMOUNT_NAMES: [&str; 3] = ["score", "count", "amount"];
/// The headers of mrgraph's own results as CSV. Those that open with two columns of ids are edges.
const RESULTS_WITH_EDGES: [&str; 4] =
    ["node,label", "a,b,list", "a,c,go-betweens", "user,suggestion,count,go-betweens"];
const RESULTS_WITH_LISTS: [&str; 3] = ["node,list", "actor,list", "user,list"];
const KEY_NAMES: [&str; 10] =
    ["key", "node", "id", "user", "name", "student", "movie", "film", "title", "person"];
const ITEM_NAMES: [&str; 10] = [
    "items",
    "list",
    "neighbors",
    "neighbours",
    "friends",
    "targets",
    "course",
    "courses",
    "actor",
    "actors",
];

/// Graph databases write a column's type after its name, as in `dist:int`.
pub fn without_type(name: &[u8]) -> &[u8] {
    const TYPES: [&str; 12] = [
        "int", "integer", "long", "short", "byte", "float", "double", "string", "char", "boolean",
        "date", "id",
    ];
    let is_type = |at: &usize| {
        *at > 0 && TYPES.iter().any(|kind| name[at + 1..].eq_ignore_ascii_case(kind.as_bytes()))
    };
    &name[..memchr::memrchr(b':', name).filter(is_type).unwrap_or(name.len())]
}

/// Lowers the case, and drops punctuation, a unit in brackets, and an ending like "node id".
pub fn simplified(name: &[u8]) -> String {
    let name = without_type(name).split(|byte| b"([".contains(byte)).next().unwrap_or_default();
    let mut name = String::from_utf8_lossy(name).to_lowercase();
    // Neo4j's imports declare the ends, as in `person:START_ID`.
    if let Some(role) = [":start_id", ":end_id"].into_iter().find(|role| name.ends_with(role)) {
        return role.to_owned();
    }
    name.retain(char::is_alphanumeric);
    for ending in ["id", "name", "node", "vertex"] {
        if let Some(stem) = name.strip_suffix(ending).filter(|stem| !stem.is_empty()) {
            name.truncate(stem.len());
        }
    }
    name
}

pub fn is_numbered(name: &str) -> bool {
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    stem != name && ["node", "id", "vertex", "user"].contains(&stem)
}

pub fn is_weight_name(name: &[u8]) -> bool {
    EDGE_NAMES[2][..3].contains(&simplified(name).as_str())
}

pub fn is_time_name(name: &[u8]) -> bool {
    let name = simplified(name);
    PURCHASE_NAMES[3].iter().chain(&["t", "day", "when", "step"]).any(|usual| *usual == name)
}

/// How good a name for the weights this is, if it is one. The best is 0.
pub fn weight_rank(name: &[u8]) -> Option<usize> {
    let name = simplified(name);
    EDGE_NAMES[2].iter().chain(&AMOUNT_NAMES).position(|usual| *usual == name)
}

/// The kind of node that a column of Neo4j's imports holds, as in `:START_ID(User)`.
pub fn id_space(name: &[u8]) -> Option<&str> {
    let (role, space) = str::from_utf8(name).ok()?.split_once('(')?;
    space.strip_suffix(')').filter(|_| simplified(role.as_bytes()).starts_with(':'))
}

/// The values with which a column of this name says that an edge runs both ways.
pub fn undirected_values(name: &[u8]) -> &'static [&'static str] {
    match simplified(name).trim_start_matches("is") {
        "type" | "edgetype" | "direction" => &["undirected", "bidirectional", "both"],
        "undirected" | "bidirectional" => &["1", "true", "yes"],
        "directed" => &["0", "false", "no"],
        _ => &[],
    }
}

fn is_one_of(headers: &[&str], names: &[Field]) -> bool {
    headers
        .iter()
        .any(|header| header.split(',').map(str::as_bytes).eq(names.iter().map(|name| &*name.text)))
}

pub fn is_result_with_edges(names: &[Field]) -> bool {
    is_one_of(&RESULTS_WITH_EDGES, names)
}

pub fn is_result_with_lists(names: &[Field]) -> bool {
    is_one_of(&RESULTS_WITH_LISTS, names)
}

/// The column of a node table that is named as the one with the ids.
pub fn id_column(names: &[Field]) -> Option<usize> {
    let lower = |name: &Field| String::from_utf8_lossy(&name.text).to_lowercase();
    let is_declared =
        |name: &Field| lower(name).split('(').next().is_some_and(|name| name.ends_with(":id"));
    names.iter().position(is_declared).or_else(|| {
        ["id", "node", "node_id", "nodes", "~id"].iter().find_map(|usual| {
            names
                .iter()
                .position(|name| without_type(&name.text).eq_ignore_ascii_case(usual.as_bytes()))
        })
    })
}

/// Whether a table's first column could have this name, such as `unique_id`, `userId` or `code`.
pub fn is_key_name(name: &[u8]) -> bool {
    let name =
        String::from_utf8_lossy(name).replace("Id", " id").replace("ID", " id").to_lowercase();
    let last = name.rsplit([' ', '_', '-', '.']).next().unwrap_or_default();
    KEY_NAMES
        .iter()
        .chain(&["", "code", "label", "vertex", "url", "address", "account"])
        .any(|usual| *usual == last)
}

pub fn are_list_names(key: &[u8], item: &[u8]) -> bool {
    let (key, item) = (simplified(key), simplified(item));
    let (key, item) = (key.as_str(), item.strip_suffix('1').unwrap_or(&item));
    (KEY_NAMES.contains(&key) && (ITEM_NAMES.contains(&item) || item == "cast"))
        || (EDGE_NAMES[0].contains(&key)
            && (EDGE_NAMES[1].contains(&item) || ITEM_NAMES.contains(&item)))
}
