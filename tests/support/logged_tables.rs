//! Tables whose log says which files count, laid out as their writers do.

const ROWS: &[u8] = b"a b\n";

pub const FILES: [(&str, &[u8]); 22] = [
    ("delta/_delta_log/00000000000000000000.json", b"{}\n"),
    ("delta/day=1/hour=1/part-0", ROWS),
    ("delta/day=1/hour=1/part-1", ROWS),
    ("delta/export/part-0", ROWS),
    ("lake/kind=calls/_delta_log/00000000000000000000.json", b"{}\n"),
    ("lake/kind=calls/part-0", ROWS),
    ("spread/_delta_log/00000000000000000000.json", b"{}\n"),
    ("spread/xY/part-0", ROWS),
    ("spread/Q7/part-1", ROWS),
    ("hudi/.hoodie/hoodie.properties", b"hoodie.table.name=t\n"),
    ("hudi/asia/.hoodie_partition_metadata", b"partitionDepth=1\n"),
    ("hudi/asia/part-0", ROWS),
    ("iceberg/metadata/00001-5c9e.metadata.json", b"{}\n"),
    ("iceberg/data/day=1/part-0", ROWS),
    ("iceberg/data/day=2/part-0", ROWS),
    ("hashed/metadata/v2.gz.metadata.json", b"{}\n"),
    ("hashed/data/0101/0110/1001/10110010/part-0", ROWS),
    ("stream/_spark_metadata/0", b"v1\n"),
    ("stream/part-0", ROWS),
    ("study/metadata/survey.metadata.json", b"{}\n"),
    ("study/data/part-0", ROWS),
    ("study/data/part-1", ROWS),
];

/// Each way to name a table, and the word that its refusal has.
pub const REFUSED: [(&str, &str); 15] = [
    ("delta", "Delta"),
    ("delta/day=1/hour=1", "Delta"),
    ("delta/day=*", "Delta"),
    ("delta/day=1/hour=1/part-*", "Delta"),
    ("lake", "Delta"),
    ("lake/kind=calls/*", "Delta"),
    ("spread/*/part-*", "Delta"),
    ("hudi", "Hudi"),
    ("hudi/asia", "Hudi"),
    ("iceberg", "Iceberg"),
    ("iceberg/data", "Iceberg"),
    ("iceberg/data/day=1/", "Iceberg"),
    ("iceberg/data/*/*", "Iceberg"),
    ("hashed/data/*/*/*/*", "Iceberg"),
    ("stream", "Spark stream"),
];

/// A lone file of a table, and folders that only lie near a log. Each holds the edge from a to b.
pub const READ: [&str; 3] = ["stream/part-0", "delta/export", "study/data"];
