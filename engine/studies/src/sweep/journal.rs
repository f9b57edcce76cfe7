//! Finished cases on disk, each under a key made from all its inputs.
//!
//! A line holds a checksum, the key and the outcome as JSON. Every process writes a file of its own, one whole line at
//! a time, so shards need no lock, and a kill can spoil only a last line, which its checksum gives away.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::Error;
use crate::error::at;
use crate::runner::Figures;

/// A case's results, or why it has none.
pub(crate) type Outcome = Result<Figures, String>;

/// Where a line is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    /// Past the earlier files, this process's own.
    file: usize,
    offset: u64,
}

pub(super) struct Journal {
    folder: PathBuf,
    earlier: Vec<PathBuf>,
    /// The lines of the earlier files, sorted by key.
    index: Vec<(u64, Place)>,
    /// Made when the first case finishes.
    own: Mutex<Option<(File, PathBuf)>>,
}

impl Journal {
    pub fn open(folder: &Path) -> Result<Self, Error> {
        fs::create_dir_all(folder).map_err(at(folder))?;
        let paths = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut earlier: Vec<PathBuf> = paths.map_err(at(folder))?;
        earlier.retain(|path| path.extension().is_some_and(|ending| ending == "log"));
        let mut index = Vec::new();
        for (file, path) in earlier.iter().enumerate() {
            let mut offset = 0;
            for line in BufReader::new(File::open(path).map_err(at(path))?).split(b'\n') {
                let line = line.map_err(at(path))?;
                index.extend(parse(&line).map(|(key, _)| (key, Place { file, offset })));
                offset += line.len() as u64 + 1;
            }
        }
        index.sort_unstable_by_key(|(key, _)| *key);
        index.dedup_by_key(|(key, _)| *key);
        Ok(Self { folder: folder.into(), earlier, index, own: Mutex::default() })
    }

    /// How many cases earlier runs left.
    pub fn earlier_cases(&self) -> usize {
        self.index.len()
    }

    pub fn find(&self, key: u64) -> Option<Place> {
        self.index.binary_search_by_key(&key, |(key, _)| *key).ok().map(|found| self.index[found].1)
    }

    pub fn record(&self, key: u64, outcome: &Outcome) -> Result<Place, Error> {
        let write = || {
            let entry = format!("{key:016x} {}", serde_json::to_string(outcome)?);
            let line = format!("{:08x} {entry}\n", crc32fast::hash(entry.as_bytes()));
            let mut own = self.own.lock().unwrap_or_else(PoisonError::into_inner);
            let (file, _) = match &mut *own {
                Some(own) => own,
                none => {
                    let create = |path: &Path| File::create_new(path);
                    none.insert(
                        tempfile::Builder::new().prefix("").suffix(".log").make_in(&self.folder, create)?.keep()?,
                    )
                }
            };
            let offset = file.stream_position()?;
            file.write_all(line.as_bytes())?;
            Ok(Place { file: self.earlier.len(), offset })
        };
        write().map_err(at(&self.folder))
    }

    pub fn read(&self, place: Place) -> Result<Outcome, Error> {
        let own = || Some(self.own.lock().unwrap_or_else(PoisonError::into_inner).as_ref()?.1.clone());
        let path = self.earlier.get(place.file).cloned().or_else(own).unwrap_or_default();
        let read = || {
            let mut file = File::open(&path)?;
            file.seek(SeekFrom::Start(place.offset))?;
            let mut line = Vec::new();
            BufReader::with_capacity(4096, file).read_until(b'\n', &mut line)?;
            let (_, json) = parse(line.trim_ascii_end()).ok_or(io::Error::other("the file changed while in use"))?;
            Ok(serde_json::from_str(json)?)
        };
        read().map_err(at(&path))
    }
}

/// The key and JSON of a sound line.
fn parse(line: &[u8]) -> Option<(u64, &str)> {
    let (checksum, entry) = str::from_utf8(line).ok()?.split_once(' ')?;
    let (key, json) = entry.split_once(' ')?;
    let is_sound = u32::from_str_radix(checksum, 16) == Ok(crc32fast::hash(entry.as_bytes()));
    Some((u64::from_str_radix(key, 16).ok()?, json)).filter(|_| is_sound)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_cut_anywhere_keeps_its_whole_lines() {
        let folder = tempfile::tempdir().unwrap();
        let journal = Journal::open(folder.path()).unwrap();
        journal.record(1, &Err("first\nreason".into())).unwrap();
        let second = journal.record(2, &Err("second".into())).unwrap().offset as usize;
        let path = journal.own.into_inner().unwrap().unwrap().1;
        let bytes = fs::read(&path).unwrap();
        for length in second..bytes.len() - 1 {
            fs::write(&path, &bytes[..length]).unwrap();
            let journal = Journal::open(folder.path()).unwrap();
            assert_eq!(journal.read(journal.find(1).unwrap()).unwrap().unwrap_err(), "first\nreason");
            assert!(journal.find(2).is_none());
        }
    }
}
