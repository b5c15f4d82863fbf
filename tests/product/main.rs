//! The product from outside, without Java.

mod docs;
mod doubts;
mod failures;
mod forms;
mod golden;
mod hadoop_logs;
mod mangled;
mod properties;
mod scale;
mod simulator;
#[path = "../support/mod.rs"]
mod support;
mod usage;
mod work_dir;
