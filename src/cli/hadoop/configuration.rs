//! Settings for a job, as the files that `-conf` takes.

use itertools::Itertools;

use crate::cli::cluster::client::literally;
use crate::cli::cluster::listing::Listed;

/// A configuration file that makes the files a job's input. A command line could not hold so many.
pub fn as_configuration<'a>(files: impl IntoIterator<Item = &'a Listed>) -> String {
    let mut paths = files
        .into_iter()
        .map(|file| literally(&file.path).replace('\\', r"\\").replace(',', r"\,"));
    let paths = paths.join(",");
    if paths.is_empty() { as_xml([]) } else { as_xml(input_settings(paths)) }
}

pub fn input_settings(paths: String) -> [(String, String); 2] {
    [
        ("mapreduce.input.fileinputformat.inputdir".into(), paths),
        // Cut at line feeds alone, a file reaches its mapper as it is stored.
        ("textinputformat.record.delimiter".into(), "\n".into()),
    ]
}

pub fn as_xml(settings: impl IntoIterator<Item = (String, String)>) -> String {
    let mut settings = settings.into_iter().map(|(name, value)| {
        let value = value.replace('&', "&amp;").replace('<', "&lt;").replace('\n', "&#10;");
        format!("<property><name>{name}</name><value>{value}</value></property>")
    });
    format!("<configuration>{}</configuration>\n", settings.join(""))
}
