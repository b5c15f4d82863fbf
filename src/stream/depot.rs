//! Keeps bulky payloads out of the shuffle, where all tasks share a disk.
//!
//! A task leaves such a payload in a file, and its record carries only a *ticket*. So `sort` has
//! little to do, and a step that passes a record on never touches its payload. Each kind of record has
//! files of its own, since the records of one kind are used up together.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result, ensure};
use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use crate::base::number::Padded;
use crate::base::{Put, scratch, workers};

/// A ticket starts with this byte, which no id has.
const MARK: u8 = 0x1c;

/// No payload comes near this, so a ticket that says more is damaged.
const LONGEST: u64 = 16 << 20;

const RACKS: usize = 3;
const MOST_OPEN_FILES: usize = 8;

pub const DAMAGED: &str = "the record is damaged";

/// Where a payload is, and its checksum.
pub struct Ticket<'a> {
    start: u64,
    pub length: u64,
    checksum: u64,
    file: &'a [u8],
}

impl<'a> Ticket<'a> {
    pub fn parse(text: &'a [u8]) -> Option<Self> {
        let (numbers, file) = text.strip_prefix(&[MARK])?.split_at_checked(3 * Padded::WIDTH)?;
        let number = |place: usize| Padded::parse(&numbers[place * Padded::WIDTH..]);
        let ticket = Self { start: number(0)?, length: number(1)?, checksum: number(2)?, file };
        (ticket.length <= LONGEST && !file.contains(&b'/')).then_some(ticket)
    }
}

/// The start comes first, so that `sort` leaves a file's payloads in the order of writing.
impl Put for Ticket<'_> {
    fn put(&self, to: &mut Vec<u8>) {
        to.push(MARK);
        [self.start, self.length, self.checksum].iter().for_each(|&part| Padded(part).put(to));
        to.extend_from_slice(self.file);
    }
}

struct Shelf {
    file: File,
    name: Vec<u8>,
    /// It counts the `unwritten` bytes too.
    length: u64,
    unwritten: Vec<u8>,
}

impl Shelf {
    /// Linux caches a file in larger pages, which is quicker, if writes end at multiples of this.
    const ALIGNMENT: u64 = 128 << 10;

    /// Writes all but the last `kept` bytes.
    fn write(&mut self, kept: usize) -> Result<()> {
        let count = self.unwritten.len().saturating_sub(kept);
        self.file.write_all(&self.unwritten[..count]).with_context(scratch::failed)?;
        self.unwritten.drain(..count);
        Ok(())
    }
}

pub struct Depot {
    folder: PathBuf,
    /// A thread takes the first rack that is free, so it seldom waits for another's write.
    racks: [Mutex<HashMap<&'static str, Shelf>>; RACKS],
    /// The files that were read last, by name.
    open_files: Mutex<HashMap<Vec<u8>, Arc<File>>>,
}

impl Depot {
    /// A shorter payload costs less in its record than in a file.
    pub const SHORTEST: usize = 512;

    /// The folder is made when the first payload arrives.
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, racks: Default::default(), open_files: Mutex::default() }
    }

    /// Returns the text of the payload's ticket, which is good after the next [`Self::flush`].
    pub fn store(&self, kind: &'static str, payload: &[u8]) -> Result<Vec<u8>> {
        let (length, checksum) = (payload.len() as u64, xxh3_64(payload));
        let free = self.racks.iter().find_map(|rack| rack.try_lock().ok());
        let any = || workers::lock(&self.racks[checksum as usize % RACKS]);
        let mut shelves = free.map_or_else(any, Ok)?;
        let shelf = shelves.remove(kind).map_or_else(|| self.new_shelf(kind), Ok)?;
        let shelf = shelves.entry(kind).or_insert(shelf);
        shelf.unwritten.extend_from_slice(payload);
        shelf.length += length;
        shelf.write((shelf.length % Shelf::ALIGNMENT) as usize)?;
        Ok(Ticket { start: shelf.length - length, length, checksum, file: &shelf.name }.to_bytes())
    }

    pub fn flush(&self) -> Result<()> {
        self.racks.iter().try_for_each(|rack| {
            workers::lock(rack)?.values_mut().try_for_each(|shelf| shelf.write(0))
        })
    }

    /// The name is random, since the tasks of a killed run may still be writing here.
    fn new_shelf(&self, kind: &str) -> Result<Shelf> {
        let create = || -> std::io::Result<(File, PathBuf)> {
            fs::create_dir_all(&self.folder)?;
            Ok(tempfile::Builder::new().prefix(kind).tempfile_in(&self.folder)?.keep()?)
        };
        let (file, path) = create().with_context(scratch::failed)?;
        let name = path.file_name().unwrap_or_default().as_bytes().into();
        Ok(Shelf { file, name, length: 0, unwritten: Vec::new() })
    }

    /// Replaces the bytes with the ticket's payload.
    pub fn fetch(&self, ticket: &Ticket, payload: &mut Vec<u8>) -> Result<()> {
        let path = || self.folder.join(OsStr::from_bytes(ticket.file));
        let unreadable = || format!("cannot read {}", path().display());
        let known = workers::lock(&self.open_files)?.get(ticket.file).cloned();
        let file = match known {
            Some(file) => file,
            None => self.keep_open(ticket.file, File::open(path()).with_context(unreadable)?)?,
        };
        payload.resize(ticket.length as usize, 0);
        file.read_exact_at(payload, ticket.start).with_context(unreadable)?;
        ensure!(xxh3_64(payload) == ticket.checksum, DAMAGED);
        Ok(())
    }

    fn keep_open(&self, name: &[u8], file: File) -> Result<Arc<File>> {
        let mut files = workers::lock(&self.open_files)?;
        if files.len() >= MOST_OPEN_FILES {
            files.clear();
        }
        Ok(files.entry(name.into()).or_insert(file.into()).clone())
    }

    /// Fails unless the payload of every ticket in a step's output is as it was written.
    pub fn check(&self, output: &Path) -> Result<()> {
        let mut payload = Vec::new();
        each_ticket(output, |ticket| self.fetch(&ticket, &mut payload))
    }
}

/// Removes those of the files for which a step's output has no ticket.
pub fn sweep<'a>(files: impl Iterator<Item = &'a Path>, output: &Path) -> Result<()> {
    let named = |file: &'a Path| Some((file.file_name()?.to_owned(), file));
    let mut unused: HashMap<_, _> = files.filter_map(named).collect();
    each_ticket(output, |ticket| {
        unused.remove(OsStr::from_bytes(ticket.file));
        Ok(())
    })?;
    Ok(unused.into_values().filter(|file| file.exists()).try_for_each(fs::remove_file)?)
}

fn each_ticket(output: &Path, mut visit: impl FnMut(Ticket) -> Result<()>) -> Result<()> {
    let (mut text, mut line) = (BufReader::with_capacity(128 << 10, File::open(output)?), vec![]);
    while text.skip_until(MARK)? > 0 {
        line.splice(.., [MARK]);
        text.read_until(b'\n', &mut line)?;
        Ticket::parse(line.trim_ascii_end()).map_or(Ok(()), &mut visit)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn payloads_of_any_length_come_back_whenever_the_depot_was_flushed() {
        let (folder, random) = (tempfile::tempdir().unwrap(), &mut fastrand::Rng::with_seed(2));
        let (depot, mut stored) = (Depot::new(folder.path().into()), Vec::new());
        for length in [1 << 17, 600, 70_000, 70_000, 400_000, 1].repeat(4) {
            let payload: Vec<_> = (0..length).map(|_| random.u8(..)).collect();
            stored.push((depot.store("edges", &payload).unwrap(), payload));
            if random.u8(..5) == 0 {
                depot.flush().unwrap();
            }
        }
        depot.flush().unwrap();
        for (ticket, payload) in stored {
            let mut fetched = Vec::new();
            depot.fetch(&Ticket::parse(&ticket).unwrap(), &mut fetched).unwrap();
            assert!(fetched == payload);
        }
    }

    #[test]
    fn threads_store_and_fetch_at_once_in_more_files_than_stay_open() {
        let folder = tempfile::tempdir().unwrap();
        let (depot, kinds) = (Depot::new(folder.path().into()), ["a", "b", "c", "d", "e", "f"]);
        let work = |thread: u8| {
            let payload = |turn: usize| [turn as u8, thread].repeat(9000 + turn);
            let store = |turn: usize| depot.store(kinds[turn % 6], &payload(turn)).unwrap();
            let (tickets, mut fetched): (Vec<_>, _) = ((0..90).map(store).collect(), Vec::new());
            depot.flush().unwrap();
            for (turn, ticket) in tickets.iter().enumerate() {
                depot.fetch(&Ticket::parse(ticket).unwrap(), &mut fetched).unwrap();
                assert!(fetched == payload(turn));
            }
        };
        // With one rack taken for a while, there are at least two files of each kind.
        let taken = depot.racks[0].lock().unwrap();
        kinds.iter().for_each(|kind| _ = depot.store(kind, b"first").unwrap());
        drop(taken);
        std::thread::scope(|scope| (0..5).for_each(|thread| _ = scope.spawn(move || work(thread))));
        assert!(depot.open_files.lock().unwrap().len() <= MOST_OPEN_FILES);
    }

    #[test]
    fn a_file_stays_for_as_long_as_a_record_has_a_ticket_for_it() {
        let folder = tempfile::tempdir().unwrap();
        let (depot, output) = (Depot::new(folder.path().join("depot")), folder.path().join("step"));
        let stored = [("edges", "first"), ("states", "second"), ("edges", "third")];
        let tickets = stored.map(|(kind, payload)| depot.store(kind, payload.as_bytes()).unwrap());
        depot.flush().unwrap();
        let fetch = |ticket: &Vec<u8>| {
            let mut payload = Vec::new();
            let later_task = Depot::new(depot.folder.clone());
            let fetched = later_task.fetch(&Ticket::parse(ticket).unwrap(), &mut payload);
            fetched.map_or("gone".to_owned(), |()| String::from_utf8(payload).unwrap())
        };
        assert_eq!(tickets.each_ref().map(fetch), ["first", "second", "third"]);

        let files = fs::read_dir(&depot.folder).unwrap().map(|entry| entry.unwrap().path());
        let files: Vec<_> = files.collect();
        fs::write(&output, [b"a\tb\n0\tedges\t", &tickets[2][..], b"\nc\td\n"].concat()).unwrap();
        sweep(files.iter().map(PathBuf::as_path), &output).unwrap();
        assert_eq!(tickets.each_ref().map(fetch), ["first", "gone", "third"]);

        fs::write(&output, "a\tb\n").unwrap();
        sweep(files.iter().map(PathBuf::as_path), &output).unwrap();
        assert_eq!(tickets.each_ref().map(fetch), ["gone"; 3]);
    }
}
