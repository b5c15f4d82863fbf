//! The product from outside, without Java.

mod budgets;
mod checkpoints;
mod codecs;
mod conditions;
mod csv_results;
mod declared;
mod disk;
mod docs;
mod documents;
mod exports;
mod failures;
mod folder_columns;
mod folders;
mod foreign;
mod forms;
mod golden;
mod hadoop_logs;
mod headers;
mod imports;
mod inspect;
mod json_lines;
mod library;
mod louvain;
mod mangled;
#[cfg(target_os = "linux")]
mod memory_limit;
mod node_tables;
mod own_programs;
mod parquet;
mod prepared;
mod properties;
mod remedies;
mod scale;
mod shapes;
mod simulator;
mod sorts;
mod step_lines;
mod steps;
#[path = "../support/mod.rs"]
mod support;
mod tables;
mod times;
mod usage;
mod walks;
mod warnings;
mod work_dir;
