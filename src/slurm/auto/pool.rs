//! A launcher's *pool*: the jobs that are its own.
//!
//! They are known by the name of their script, which `squeue` shows and which no argument of `sbatch`
//! changes. The name is a hash of the user, the access file's path and `--pool`. So a launcher that is
//! started again finds its jobs with no file of its own to go stale, and finds no others.

use std::fs::{File, TryLockError};
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use tourlab_problem::{Digest, InputError};

pub struct Pool {
    /// What the coordinator knows its launcher by.
    pub id: u64,
    pub script_name: String,
    pub script_path: PathBuf,
    /// The script, locked for as long as the launcher runs.
    _lock: File,
}

impl Pool {
    /// Writes the script beside the access file, unless another launcher has the pool.
    pub fn open(access_file: &Path, name: &str, script: &[u8]) -> Result<Self, InputError> {
        let cannot_write = |error: io::Error| {
            let cause = format!("cannot write the job script beside it: {error}");
            let cure = "have the coordinator write it to a folder that you may write";
            InputError::new(access_file.display(), cause, cure)
        };
        let access = access_file.canonicalize().map_err(cannot_write)?;
        let user = rustix::process::getuid().as_raw().to_le_bytes();
        let identity = [&user, access.as_os_str().as_bytes(), b"\0", name.as_bytes()].concat();
        let Digest(hash) = Digest::of(&identity);
        let id = u64::from_le_bytes(*hash.first_chunk().expect("32 bytes hold 8"));
        let script_name = format!("tourlab-auto-{id:016x}.sh");
        let script_path = access.with_file_name(&script_name);
        let file = File::options().create(true).append(true).open(&script_path);
        let mut file = file.map_err(cannot_write)?;
        // Any other error is that of a file system without locks, where we must do without.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            let cause = "another `launch slurm --auto` already starts workers for it";
            let cure = "stop that one, or give this one jobs of its own with --pool NAME";
            return Err(InputError::new(access_file.display(), cause, cure));
        }
        file.set_len(0).and_then(|()| file.write_all(script)).map_err(cannot_write)?;
        Ok(Self { id, script_name, script_path, _lock: file })
    }
}
