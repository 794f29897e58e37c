//! Talking to Slurm. A run's `slurm/` folder holds the tasks' script, their logs, and the file
//! `jobs`, with a line `id parts` for each array that was submitted.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, ErrorKind, Write};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};

use crate::error::{Error, Exit, Result};
use crate::results::Shard;

/// Users' options override these, since the command line comes before `#SBATCH`. The command
/// arrives in the script's arguments, so nothing in it is ever read by the shell.
const SCRIPT: &str = r#"#!/bin/sh
#SBATCH --job-name=cachewalk --nodes=1 --ntasks=1 --exclusive --mem=0
program=$1 parts=$2
shift 2
exec "$program" run --shard "$SLURM_ARRAY_TASK_ID/$parts" "$@"
"#;

/// Slurm, for one run's folder.
pub struct Slurm<'a> {
    sbatch: PathBuf,
    squeue: PathBuf,
    folder: PathBuf,
    options: &'a [String],
}

impl<'a> Slurm<'a> {
    pub fn find(dir: &Path, options: &'a [String]) -> Result<Self> {
        // sbatch would take a bare word for the script.
        if let Some(word) = options.iter().find(|option| !option.starts_with('-')) {
            return Err(Error::input(format!(
                "--sbatch takes an option with its value, as in --sbatch=--time=60, not `{word}`"
            )));
        }
        let find = |name| {
            let hint = "with another scheduler, use --shard";
            which::which(name).map_err(|_| Error::input(format!("--slurm needs `{name}`; {hint}")))
        };
        let folder = std::path::absolute(dir.join("slurm")).map_err(|e| Error::writing(dir, e))?;
        Ok(Self { sbatch: find("sbatch")?, squeue: find("squeue")?, folder, options })
    }

    /// This run's parts that are waiting or running.
    pub fn queued(&self) -> Result<Vec<Shard>> {
        let record = self.folder.join("jobs");
        let jobs = match fs::read_to_string(&record) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
            jobs => jobs.map_err(|cause| Error::reading(&record, cause))?,
        };
        let mut squeue = Command::new(&self.squeue);
        squeue.args(["--me", "--all", "--array", "--noheader", "--format=%F %K"]);
        // These variables would filter the list, and hide a part that is running.
        let names = std::env::vars_os().map(|(name, _)| name);
        for filter in names.filter(|name| name.as_bytes().starts_with(b"SQUEUE_")) {
            squeue.env_remove(filter);
        }
        let listing = squeue.stderr(Stdio::inherit()).output().ok().filter(|o| o.status.success());
        let listing = listing.ok_or_else(|| Error::failed("squeue cannot list the queue"))?;
        Ok(parts_in_queue(&jobs, &String::from_utf8_lossy(&listing.stdout)))
    }

    /// Submits these of `count` parts, and prints the job's id.
    pub fn submit(&self, indices: &[usize], count: usize) -> Result<Submission> {
        let unwritable = |cause| Error::writing(&self.folder, cause);
        let script = self.folder.join("task.sh");
        fs::create_dir_all(&self.folder).map_err(unwritable)?;
        fs::write(&script, SCRIPT).map_err(unwritable)?;
        let record = File::options().create(true).append(true).open(self.folder.join("jobs"));
        let mut record = record.map_err(unwritable)?;

        let indices: Vec<_> = indices.iter().map(usize::to_string).collect();
        let mut sbatch = Command::new(&self.sbatch);
        sbatch.arg(self.log_option()).args(self.options);
        sbatch.args(["--parsable", &format!("--array={}", indices.join(","))]).arg(script);
        sbatch.arg(std::env::current_exe().map_err(Error::failed)?).arg(count.to_string());
        sbatch.args(std::env::args_os().skip(2)).stdin(Stdio::null()).stdout(Stdio::piped());
        let mut sbatch = sbatch.spawn().map_err(|e| Error::failed(format!("sbatch: {e}")))?;

        let mut output = BufReader::new(sbatch.stdout.take().expect("it was piped"));
        // The line is `id` or `id;cluster`. A site's wrapper may print others before it.
        let id = |line: String| line.split(';').next()?.trim().parse::<u64>().ok();
        let job = (&mut output).lines().map_while(Result::ok).find_map(id);
        if let Some(job) = job {
            writeln!(record, "{job} {count}").map_err(unwritable)?;
            let _ = writeln!(std::io::stdout(), "{job}");
        }
        Ok(Submission { sbatch, output, accepted: job.is_some() })
    }

    /// Slurm expands `%` in the name of a log.
    fn log_option(&self) -> OsString {
        let pieces: Vec<_> = self.folder.as_os_str().as_bytes().split(|b| *b == b'%').collect();
        OsString::from_vec([b"--output=", &pieces.join(&b"%%"[..])[..], b"/%A_%a.log"].concat())
    }
}

/// An `sbatch` that has answered. With `--wait` it lives until its job ends.
pub struct Submission {
    sbatch: Child,
    output: BufReader<ChildStdout>,
    accepted: bool,
}

impl Submission {
    pub fn finish(mut self) -> Result<Exit> {
        let _ = std::io::copy(&mut self.output, &mut std::io::sink());
        match self.sbatch.wait().map_err(Error::failed)? {
            status if status.success() => Ok(Exit::Fine),
            _ if self.accepted => Err(Error::failed("a task failed; see its log under slurm/")),
            status => Err(Error::input(format!("sbatch refused the job ({status})"))),
        }
    }
}

/// The tasks among `listing`'s lines of `id index` that belong to one of `jobs`.
fn parts_in_queue(jobs: &str, listing: &str) -> Vec<Shard> {
    let part = |line: &str| {
        let (id, index) = line.trim().split_once(' ')?;
        let (_, count) = jobs.lines().filter_map(|job| job.split_once(' ')).find(|j| j.0 == id)?;
        format!("{index}/{count}").parse().ok()
    };
    listing.lines().filter_map(part).collect::<BTreeSet<_>>().into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_tasks_of_this_runs_jobs_count_as_queued() {
        let queued = parts_in_queue("7 4\n12 4\n", "12 3\n7 1\n70 2\n8 N/A\n7 3\n");
        assert_eq!(queued, [Shard { index: 1, count: 4 }, Shard { index: 3, count: 4 }]);
    }
}
