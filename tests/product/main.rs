//! The product from outside, without Java.

mod budgets;
mod checkpoints;
mod disk;
mod docs;
mod failures;
mod forms;
mod golden;
mod hadoop_logs;
mod imports;
mod mangled;
#[cfg(target_os = "linux")]
mod memory_limit;
mod properties;
mod scale;
mod simulator;
mod steps;
#[path = "../support/mod.rs"]
mod support;
mod usage;
mod warnings;
mod work_dir;
