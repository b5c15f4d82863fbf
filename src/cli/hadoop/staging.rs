//! Readies a job's input for Hadoop.
//!
//! A path that exists on this machine is converted to plain text, for the driver to upload. Any
//! other is Hadoop's, and is read in place if it can be. The staging folder gets:
//!
//! - `input/`, the converted copies;
//! - `files.xml`, which names the files that stay in place;
//! - the files of the job that checks compressed input;
//! - `forms`, the dialects of the files that may be split;
//! - `listing`, which stands for the input in a fingerprint.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use itertools::Itertools;
use xxhash_rust::xxh3::Xxh3;

use super::{check, configuration, splits, survey};
use crate::cli::call::Call;
use crate::cli::cluster::client::Client;
use crate::cli::cluster::listing::{self, Listed};
use crate::cli::cluster::start;
use crate::input::dialect::Sniffed;
use crate::input::files::listing::list_as;
use crate::input::open::Opened;
use crate::input::{FolderColumns, Reading, Remarks, Stored, Weighing, in_file};
use crate::stream::{exit, relay};

/// A smallest split of this size keeps every file whole.
const UNSPLIT: u64 = 1 << 60;

#[derive(Args)]
pub struct Request {
    #[arg(long)]
    folder: PathBuf,
    #[arg(long)]
    hadoop: OsString,
    /// A word of the command that starts Streaming
    #[arg(long)]
    streaming: Vec<OsString>,
}

struct Staging<'a> {
    folder: &'a Path,
    client: Client,
    budget: usize,
    remarks: Remarks,
    weighing: Weighing,
    /// Whether the listing is needed.
    identifies: bool,
    listing: String,
    sniffed: Vec<Sniffed>,
    smallest_split: u64,
    bytes: u64,
}

/// Returns the smallest split that the files and the user allow, and about how many bytes of text
/// there are.
pub fn stage(job: &[OsString], request: Request) -> Result<[u64; 2]> {
    let call = Call::parse(job)?;
    let (reading, folder) = (call.reading.clone(), &*request.folder);
    let client = Client { command: vec![request.hadoop], settings: call.run.settings.clone() };
    let resources = call.resources();
    call.inputs.say_if_waiting();
    let mut staging = Staging {
        folder,
        budget: call.budget(),
        remarks: Remarks::new(&reading.options, &resources),
        weighing: Weighing::default(),
        identifies: call.run.work_dir.is_some(),
        listing: String::new(),
        sniffed: Vec::new(),
        smallest_split: splits::smallest_split_of_the_user(&client),
        bytes: 0,
        client,
    };
    fs::create_dir_all(folder.join("input"))?;
    // Hadoop skips a file with a hidden name, and drops the byte-order mark that overrules --encoding.
    let must_copy = |file: &Listed| {
        file.is_hidden() || reading.encoding.is_some() || !FolderColumns::of(&file.path).is_ascii()
    };
    let (copied, others): (Vec<_>, Vec<_>) =
        staging.take(call.inputs.or_stdin(), &reading)?.into_iter().partition(must_copy);
    let files = staging.sniffed.len() + copied.len() + others.len();
    let looked_at = if files > 1 && Weighing::compares(&reading) {
        others.iter().collect()
    } else {
        splits::worth_a_look(&staging.client, &others)?
    };
    let findings = survey::run(
        (&staging.client, &request.streaming),
        &looked_at,
        job,
        &folder.join("survey"),
    )?;
    if findings.is_empty()
        && looked_at.iter().any(|file| !start::is_compressed(&file.path))
        && !call.task.quiet
    {
        exit::say(
            "warning: Hadoop's local job runner could not read the start of the input, so no file will be split",
        );
    }
    for finding in findings.iter().sorted_by_key(|finding| &finding.path) {
        if let Some(dialect) = &finding.dialect {
            staging.weighing.check(&finding.path, dialect, &reading)?;
        }
    }
    let choice = splits::choose(others, findings);
    staging.fetch(&copied, &reading)?;
    staging.fetch(&choice.copied, &reading)?;
    let nodes = reading.of_nodes();
    let listed_nodes = staging.take(reading.options.nodes.as_slice(), &nodes)?;
    staging.fetch(&listed_nodes, &nodes)?;
    // Without a file there would be no mapper, and so no answer.
    if staging.sniffed.is_empty() && choice.in_place.is_empty() {
        staging.copy(Stored::stream(io::empty()), "no file".to_owned(), &reading)?;
    }

    relay::distinct_notices(choice.remarks.iter().flat_map(|remarks| remarks.lines()))
        .for_each(exit::say);
    staging.sniffed.extend(choice.split);
    fs::write(folder.join("forms"), postcard::to_stdvec(&staging.sniffed)?)?;
    fs::write(folder.join("files.xml"), configuration::as_configuration(&choice.in_place))?;
    check::prepare(&choice.in_place, folder)?;
    fs::write(folder.join("listing"), staging.listing)?;
    let as_text = |file: &Listed| start::size_as_text(&file.path, file.size);
    let bytes = staging.bytes + choice.in_place.iter().map(as_text).sum::<u64>();
    Ok([staging.smallest_split.max(choice.smallest_split), bytes])
}

impl Staging<'_> {
    /// Copies the files that are on this machine, and lists the others.
    fn take(&mut self, paths: &[PathBuf], reading: &Reading) -> Result<Vec<Listed>> {
        let (here, elsewhere) = listing::by_machine(paths);
        for input in list_as(&here, reading)? {
            self.copy(Stored::file(input.open()?)?, input.name(), reading)?;
        }
        let files = listing::list(&self.client, &elsewhere)?;
        if self.identifies {
            self.listing +=
                &listing::identify(&self.client, &files).context("cannot read the input")?;
        }
        Ok(files)
    }

    /// Copies files of the cluster through the client.
    fn fetch(&mut self, files: &[Listed], reading: &Reading) -> Result<()> {
        let fetched = self.folder.join("fetched");
        for batch in files.chunks(crate::cli::cluster::client::PATHS_AT_ONCE) {
            self.client
                .fetch(batch.iter().map(|file| &*file.path), &fetched)
                .context("cannot read the input")?;
            let size: u64 = batch.iter().map(|file| file.size).sum();
            ensure!(fs::metadata(&fetched)?.len() == size, "the input changed while it was read");
            let mut start = 0;
            for file in batch {
                let mut bytes = File::open(&fetched)?;
                bytes.seek(SeekFrom::Start(start))?;
                start += file.size;
                self.copy(Stored::stream(bytes.take(file.size)), file.path.clone(), reading)?;
            }
            fs::remove_file(&fetched)?;
        }
        Ok(())
    }

    fn copy(&mut self, file: Stored, name: String, reading: &Reading) -> Result<()> {
        let mut opened = Opened::new(file, &name, reading, self.budget)
            .map_err(|error| in_file(&name, &error))?;
        opened.remark(&name, &mut self.remarks)?;
        self.weighing.check(&name, &opened.dialect, reading)?;
        let path = format!("/mrgraph-input-{:06}", self.sniffed.len());
        self.write(&mut opened, &path[1..]).map_err(|error| in_file(&name, &error))?;
        let dialect = opened.dialect;
        let smallest = if dialect.can_be_split() { dialect.preamble.bytes as u64 } else { UNSPLIT };
        self.smallest_split = self.smallest_split.max(smallest);
        self.sniffed.push(Sniffed { path, name, dialect, is_in_place: false });
        Ok(())
    }

    /// The copy has a blank line for each of the preamble, so that its lines keep their numbers.
    fn write(&mut self, opened: &mut Opened, name: &str) -> Result<()> {
        let file = File::create(self.folder.join("input").join(name))?;
        let mut copy = Copy { file: BufWriter::new(file), hasher: Xxh3::new() };
        let preamble = &mut opened.dialect.preamble;
        preamble.bytes = preamble.lines as usize;
        self.bytes += io::copy(
            &mut io::repeat(b'\n').take(preamble.lines).chain(&mut opened.text),
            &mut copy,
        )?;
        copy.flush()?;
        copy.hasher.update(&postcard::to_stdvec(&opened.dialect)?);
        self.listing += &format!("{:032x}\n", copy.hasher.digest128());
        Ok(())
    }
}

struct Copy {
    file: BufWriter<File>,
    hasher: Xxh3,
}

impl Write for Copy {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes)?;
        self.hasher.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
