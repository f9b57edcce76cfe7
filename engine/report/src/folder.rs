//! Putting files in a folder: all or none, and never over somebody else's.
//!
//! A hidden ledger in the folder lists the checksum of each file written there, and its lock keeps two runs apart.

use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

const LEDGER: &str = ".dewline";
const LEDGER_TITLE: &str = "Files that Dewline wrote here, and may replace:\n";
const STAGING: &str = ".dewline-unfinished";

/// Why files were not written. What the folder held before is as it was.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// A file that Dewline did not write is in the way.
    InTheWay(PathBuf),
    /// The system refused.
    Io(PathBuf, io::Error),
    /// The workbook could not be made.
    Workbook(String),
}

impl std::fmt::Display for Error {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::InTheWay(path) => write!(
                out,
                "{} is in the way, and Dewline did not write it; move it, or choose another folder with --out",
                path.display()
            ),
            Self::Io(path, cause) => write!(
                out,
                "cannot write results to {}: {cause}; nothing there was changed, and --out chooses another folder",
                path.display()
            ),
            Self::Workbook(cause) => write!(out, "cannot make cashflow.xlsx: {cause}"),
        }
    }
}

impl std::error::Error for Error {}

/// Finds, before a long run and without changing anything, whether something is in the way of these files.
pub fn check_folder(folder: &Path, names: &[&str]) -> Result<(), Error> {
    if let Some(file) = folder.ancestors().find(|path| path.exists()).filter(|path| !path.is_dir()) {
        return Err(Error::InTheWay(file.into()));
    }
    let path = folder.join(LEDGER);
    let ledger = fs::read(&path).unwrap_or_default();
    let ledger = String::from_utf8_lossy(&ledger);
    if is_other_than_file(&path) || !(ledger.is_empty() || ledger.starts_with(LEDGER_TITLE)) {
        return Err(Error::InTheWay(path));
    }
    // Another run may be at work here. It lists a file before it moves it in, so the list is read again.
    let is_listed = |name| fs::read_to_string(&path).is_ok_and(|ledger| entries(&ledger).any(|entry| entry.1 == name));
    for &name in names {
        let path = folder.join(name);
        if is_other_than_file(&path) || (path.exists() && !is_listed(name)) {
            return Err(Error::InTheWay(path));
        }
    }
    Ok(())
}

/// Writes `files`, each a name and its content, into `folder`, which is made if need be.
///
/// All are written in full before the first is moved into place, in the order given. A file that Dewline wrote and the
/// user has changed since is kept under another name. Any other file of the same name is an error.
pub fn write_folder(folder: &Path, files: &[(&str, impl AsRef<[u8]>)]) -> Result<(), Error> {
    let writers: Vec<_> = files.iter().map(|file| |out: &mut dyn Write| out.write_all(file.1.as_ref())).collect();
    stream_folder(folder, &Vec::from_iter(files.iter().zip(&writers).map(|(file, writer)| (file.0, writer as Content))))
}

/// Writes a file's content, piece by piece.
pub type Content<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

/// As [`write_folder`], for files that are too long to hold in memory.
pub fn stream_folder(folder: &Path, files: &[(&str, Content)]) -> Result<(), Error> {
    check_folder(folder, &files.iter().map(|file| file.0).collect::<Vec<_>>())?;
    let missing: Vec<&Path> = folder.ancestors().take_while(|path| !path.exists()).collect();
    write_locked(folder, files).map_err(|cause| {
        if !missing.is_empty() && fs::read_dir(folder).is_ok_and(|entries| entries.count() == 1) {
            let _ = fs::remove_file(folder.join(LEDGER));
        }
        missing.iter().for_each(|path| drop(fs::remove_dir(path)));
        Error::Io(folder.into(), cause)
    })
}

fn write_locked(folder: &Path, files: &[(&str, Content)]) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let mut ledger = File::options().read(true).write(true).create(true).truncate(false).open(folder.join(LEDGER))?;
    // Some network drives have no locks; only simultaneous runs need one.
    let _ = ledger.lock();
    let staging = folder.join(STAGING);
    let _ = fs::remove_dir_all(&staging);
    fs::create_dir(&staging)?;
    let outcome = replace(folder, &staging, &mut ledger, files);
    let _ = fs::remove_dir_all(&staging);
    outcome
}

fn replace(folder: &Path, staging: &Path, ledger: &mut File, files: &[(&str, Content)]) -> io::Result<()> {
    let mut before = String::new();
    ledger.read_to_string(&mut before)?;
    let mut added = String::new();
    let backup = |name: &str| staging.join(format!("{name}.before"));
    for (name, content) in files {
        let mut staged = io::BufWriter::new(File::create(staging.join(name))?);
        content(&mut staged)?;
        staged.flush()?;
        added += &format!("{} {name}\n", checksum(&staging.join(name))?);
        let target = folder.join(name);
        if target.exists() {
            let checksum = checksum(&target)?;
            if !entries(&before).any(|entry| entry == (&checksum, name)) {
                duplicate(&target, &unused_name(&target))?;
            }
            duplicate(&target, &backup(name))?;
        }
    }
    // Until the moves are over the ledger lists both the old and the new, so a kill leaves no file unlisted.
    write!(ledger, "{}{added}", if before.is_empty() { LEDGER_TITLE } else { "\n" })?;
    for (done, (name, _)) in files.iter().enumerate() {
        if let Err(cause) = fs::rename(staging.join(name), folder.join(name)) {
            for (name, _) in &files[..done] {
                let _ = fs::rename(backup(name), folder.join(name)).or_else(|_| fs::remove_file(folder.join(name)));
            }
            return Err(cause);
        }
    }
    let others = entries(&before).filter(|entry| files.iter().all(|file| file.0 != entry.1));
    let after =
        others.fold(LEDGER_TITLE.to_owned(), |text, (checksum, name)| format!("{text}{checksum} {name}\n")) + &added;
    ledger.rewind()?;
    ledger.write_all(after.as_bytes())?;
    ledger.set_len(after.len() as u64)
}

fn entries(ledger: &str) -> impl Iterator<Item = (&str, &str)> {
    ledger.lines().skip(1).filter_map(|line| line.split_once(' '))
}

fn is_other_than_file(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|metadata| !metadata.is_file())
}

fn checksum(path: &Path) -> io::Result<String> {
    let (mut file, mut hasher, mut buffer) = (File::open(path)?, crc32fast::Hasher::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(format!("{:08x}", hasher.finalize())),
            length => hasher.update(&buffer[..length]),
        }
    }
}

fn duplicate(from: &Path, to: &Path) -> io::Result<()> {
    fs::hard_link(from, to).or_else(|_| fs::copy(from, to).map(drop))
}

/// `cashflow.edited-1.xlsx` for `cashflow.xlsx`, or the next number that is free.
fn unused_name(path: &Path) -> PathBuf {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let mut names = (1..).map(|number| path.with_extension(format!("edited-{number}.{extension}")));
    names.find(|name| name.symlink_metadata().is_err()).expect("some number is free")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(folder: &Path, name: &str) -> String {
        fs::read_to_string(folder.join(name)).unwrap()
    }

    #[test]
    fn replaces_its_own_files_and_keeps_edited_ones() {
        let root = tempfile::tempdir().unwrap();
        let folder = root.path().join("results/plant");
        write_folder(&folder, &[("a.csv", "1"), ("b.csv", "1")]).unwrap();
        fs::write(folder.join("b.csv"), "mine").unwrap();
        write_folder(&folder, &[("a.csv", "2"), ("b.csv", "2")]).unwrap();
        assert_eq!(["a.csv", "b.csv", "b.edited-1.csv"].map(|name| read(&folder, name)), ["2", "2", "mine"]);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 4);
    }

    #[test]
    fn refuses_to_replace_a_file_of_the_user() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("b.csv"), "mine").unwrap();
        let error = write_folder(folder.path(), &[("a.csv", "1"), ("b.csv", "1")]).unwrap_err();
        assert!(error.to_string().contains("b.csv is in the way"), "{error}");
        assert_eq!(read(folder.path(), "b.csv"), "mine");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_failure_part_way_changes_nothing() {
        let root = tempfile::tempdir().unwrap();
        let (folder, unwritable) = (root.path().join("out"), [("a.csv", "2"), ("no/such/folder", "2")]);
        assert!(write_folder(&folder, &unwritable).is_err());
        assert!(!folder.exists());
        write_folder(&folder, &[("a.csv", "1")]).unwrap();
        assert!(write_folder(&folder, &unwritable).is_err());
        assert_eq!(read(&folder, "a.csv"), "1");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
    }

    #[test]
    fn simultaneous_runs_leave_one_whole_set() {
        let root = tempfile::tempdir().unwrap();
        let folder = root.path();
        std::thread::scope(|scope| {
            for content in ["1", "2", "3", "4"] {
                scope.spawn(move || write_folder(folder, &[("a.csv", content), ("b.csv", content)]).unwrap());
            }
        });
        assert_eq!(read(folder, "a.csv"), read(folder, "b.csv"));
        assert_eq!(fs::read_dir(folder).unwrap().count(), 3);
    }
}
