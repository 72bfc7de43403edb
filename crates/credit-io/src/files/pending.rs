//! A file that has no name until it is whole, so that a process that is killed leaves nothing behind.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

/// The contents that are to be at `target`.
#[derive(Debug)]
pub struct Pending {
    pub file: File,
    pub target: PathBuf,
}

impl Pending {
    /// `target` is absolute and has no links. Its folders need not be there yet.
    pub fn new(target: PathBuf) -> io::Result<Self> {
        if target.is_symlink() {
            return Err(io::Error::other("its links lead round in a loop"));
        }
        let folder = target.ancestors().skip(1).find(|folder| folder.exists()).unwrap_or(&target);
        Ok(Self { file: tempfile::tempfile_in(folder)?, target })
    }

    /// Waits for the disk, which may only now say that it is full.
    pub fn sync(&self) -> io::Result<()> {
        match self.file.sync_all() {
            Err(error)
                if matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput) =>
            {
                Ok(())
            }
            synced => synced,
        }
    }

    /// Gives it a name beside its target, from which one rename puts it in place. The name goes when it is dropped.
    pub fn stage(&self) -> io::Result<TempPath> {
        let folder = self.target.parent().unwrap_or(&self.target);
        fs::create_dir_all(folder)?;
        let name = |path: &Path| {
            take_on(&self.file, &self.target)?;
            link(&self.file, path).or_else(|_| self.copy_to(path))
        };
        Ok(tempfile::Builder::new()
            .prefix(".credit-")
            .suffix(".partial")
            .make_in(folder, name)?
            .into_temp_path())
    }

    fn copy_to(&self, path: &Path) -> io::Result<()> {
        let mut copy = File::create_new(path)?;
        let mut fill = || {
            take_on(&copy, &self.target)?;
            (&self.file).rewind()?;
            io::copy(&mut &self.file, &mut copy)?;
            copy.sync_all()
        };
        // The failure that led here is the one to report.
        fill().inspect_err(|_| _ = fs::remove_file(path))
    }
}

/// Gives `file` the mode of the one that it will replace, and its owner and group as far as this user may.
fn take_on(file: &File, replaced: &Path) -> io::Result<()> {
    let Ok(old) = fs::metadata(replaced) else { return Ok(()) };
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ =
            fchown(file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(file, None, Some(old.gid())));
    }
    if file.metadata()?.permissions() == old.permissions() {
        Ok(())
    } else {
        file.set_permissions(old.permissions())
    }
}

/// Names a file that was made without a name, which only Linux can do.
#[cfg(target_os = "linux")]
fn link(file: &File, path: &Path) -> io::Result<()> {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, linkat};
    Ok(linkat(CWD, format!("/proc/self/fd/{}", file.as_raw_fd()), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

#[cfg(not(target_os = "linux"))]
fn link(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn where_a_file_cannot_be_linked_it_is_copied_with_the_old_ones_mode() {
        let folder = tempfile::tempdir().unwrap();
        let [target, copy] = ["target", "copy"].map(|name| folder.path().join(name));
        fs::write(&target, "old").unwrap();
        let mut mode = fs::metadata(&target).unwrap().permissions();
        mode.set_readonly(true);
        fs::set_permissions(&target, mode.clone()).unwrap();
        let mut pending = Pending::new(target).unwrap();
        pending.file.write_all(b"new").unwrap();
        pending.copy_to(&copy).unwrap();
        assert_eq!(
            (fs::read(&copy).unwrap(), fs::metadata(&copy).unwrap().permissions()),
            (b"new".to_vec(), mode)
        );
    }
}
