//! A file that appears under its name only when it is whole.

use std::fs::{self, File, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::{Builder, TempPath};

pub struct NewFile {
    pub file: File,
    /// None while the file has no name, so that even a killed process leaves nothing.
    hidden_name: Option<TempPath>,
    path: PathBuf,
}

impl NewFile {
    /// Through a link, the file that it points to is replaced.
    pub fn create(path: &Path) -> Result<Self> {
        let failure = || format!("cannot write {}", path.display());
        let names_folder = path.is_dir() || path.as_os_str().as_encoded_bytes().ends_with(b"/");
        ensure!(!names_folder, "{}: it is a folder", failure());
        ensure!(!path.exists() || path.is_file(), "{}: it is not a plain file", failure());
        let create = || {
            let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
            let (file, hidden_name) = match nameless(folder_of(&path)) {
                Some(file) => (file, None),
                None => {
                    let (file, name) = hidden().tempfile_in(folder_of(&path))?.into_parts();
                    (file, Some(name))
                }
            };
            io::Result::Ok(Self { file, hidden_name, path })
        };
        create().with_context(failure)
    }

    /// Has the system drop the file that is to be replaced from its cache, where it would stay
    /// beside the new one. Its contents stay on the disk.
    pub fn uncache_old(&self) {
        /// A smaller file is not worth a thread.
        const LEAST_BYTES: u64 = 32 << 20;
        if fs::metadata(&self.path).is_ok_and(|old| old.len() >= LEAST_BYTES) {
            let path = self.path.clone();
            let _ = std::thread::Builder::new().spawn(move || File::open(path).and_then(uncache));
        }
    }

    /// Gives the file its name, and the permissions of the file that it replaces.
    pub fn finish(self) -> Result<()> {
        let Self { file, hidden_name, path } = self;
        let name = hidden_name.map_or_else(|| name(&file, folder_of(&path)), Ok);
        name.and_then(|name| replace(name, &path))
            .with_context(|| format!("cannot write {}", path.display()))
    }

    /// Puts a finished file in place without copying it. False if it is on another disk.
    pub fn adopt(&self, finished: &Path) -> bool {
        let linked = hidden().make_in(folder_of(&self.path), |name| fs::hard_link(finished, name));
        linked.and_then(|name| replace(name.into_temp_path(), &self.path)).is_ok()
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

fn hidden() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(".mrgraph.").suffix(".partial").permissions(Permissions::from_mode(0o666));
    builder
}

fn replace(new: TempPath, path: &Path) -> io::Result<()> {
    if let Ok(old) = fs::metadata(path) {
        fs::set_permissions(&new, Permissions::from_mode(old.permissions().mode() & 0o777))?;
    }
    Ok(new.persist(path)?)
}

#[cfg(target_os = "linux")]
fn nameless(folder: &Path) -> Option<File> {
    use rustix::fs::{Mode, OFlags, open};
    let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
    let file = open(folder, flags, Mode::from_raw_mode(0o666)).ok();
    file.filter(|_| Path::new("/proc/self/fd").is_dir()).map(File::from)
}

#[cfg(not(target_os = "linux"))]
fn nameless(_: &Path) -> Option<File> {
    None
}

#[cfg(target_os = "linux")]
fn uncache(file: File) -> io::Result<()> {
    Ok(rustix::fs::fadvise(file, 0, None, rustix::fs::Advice::DontNeed)?)
}

#[cfg(not(target_os = "linux"))]
fn uncache(_: File) -> io::Result<()> {
    Ok(())
}

fn name(file: &File, folder: &Path) -> io::Result<TempPath> {
    use rustix::fs::{AtFlags, CWD, linkat};
    let open_as = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file));
    let link = |name: &Path| Ok(linkat(CWD, &open_as, CWD, name, AtFlags::SYMLINK_FOLLOW)?);
    Ok(hidden().make_in(folder, link)?.into_temp_path())
}
