//! Talking to Slurm, as `sbatch(1)`, `squeue(1)` and `slurm.conf(5)` describe it. A run's `slurm/`
//! folder holds the tasks' script, their logs, and the file `jobs`, with a line `id parts` for each
//! array that was submitted. An id may end in `;cluster`.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, ErrorKind, Write};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};

use cachewalk_base::error::{Error, Exit, Result};
use cachewalk_base::say;

use super::args::Args;
use crate::results::Shard;

/// Users' options override these, since the command line comes before `#SBATCH`. A requeued task
/// starts its script anew, which would empty its log. The command arrives in the script's arguments,
/// so nothing in it is ever read by the shell; and `exec` lets Slurm's SIGTERM reach it.
const SCRIPT: &str = r#"#!/bin/sh
#SBATCH --job-name=cachewalk --nodes=1 --ntasks=1 --requeue --open-mode=append
program=$1 parts=$2
shift 2
exec "$program" run --shard "$SLURM_ARRAY_TASK_ID/$parts" "$@"
"#;

/// How every release's script starts.
const SCRIPT_START: &str = "#!/bin/sh\n#SBATCH --job-name=cachewalk ";

/// The states of a task that will not run again. One in any other state may.
const ENDED: [&str; 10] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "REVOKED",
    "TIMEOUT",
];

/// Slurm, for one run's folder.
pub struct Slurm<'a> {
    sbatch: PathBuf,
    squeue: PathBuf,
    folder: PathBuf,
    args: &'a Args,
}

impl<'a> Slurm<'a> {
    pub fn find(dir: &Path, args: &'a Args) -> Result<Self> {
        // sbatch would take a bare word for the script.
        if let Some(word) = args.sbatch.iter().find(|option| !option.starts_with('-')) {
            return Err(Error::input(format!(
                "--sbatch takes an option with its value, as in --sbatch=--time=60, not `{word}`"
            )));
        }
        let find = |name| {
            let hint = "with another scheduler, use --shard";
            which::which(name).map_err(|_| Error::input(format!("--slurm needs `{name}`; {hint}")))
        };
        let folder = std::path::absolute(dir.join("slurm")).map_err(|e| Error::writing(dir, e))?;
        // The script is written first, so a list of jobs without it is not ours either.
        let script = fs::read(folder.join("task.sh"));
        let is_ours = script.is_ok_and(|script| script.starts_with(SCRIPT_START.as_bytes()));
        let mut files = ["task.sh", "jobs"].map(|name| folder.join(name)).into_iter();
        if let Some(file) = files.find(|file| !is_ours && file.symlink_metadata().is_ok()) {
            return Err(Error::reading(
                &file,
                "cachewalk did not write this; choose another --out",
            ));
        }
        Ok(Self { sbatch: find("sbatch")?, squeue: find("squeue")?, folder, args })
    }

    /// The most parts that an array may have on the default cluster, if it says.
    pub fn most_parts(&self) -> Option<usize> {
        let settings = Command::new("scontrol").args(["show", "config"]).output().ok()?;
        most_parts(&String::from_utf8_lossy(&settings.stdout))
    }

    /// This run's parts that are waiting, running, suspended or held.
    pub fn queued(&self) -> Result<Vec<Shard>> {
        let record = self.folder.join("jobs");
        let jobs = match fs::read_to_string(&record) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
            jobs => jobs.map_err(|cause| Error::reading(&record, cause))?,
        };
        let ids = jobs.lines().filter_map(|job| job.split(' ').next());
        let clusters: BTreeSet<_> = ids.map(|id| id.find(';').map_or("", |at| &id[at..])).collect();
        let mut parts = BTreeSet::new();
        for cluster in clusters {
            parts.extend(parts_in_queue(&jobs, cluster, &self.list(cluster)?));
        }
        Ok(parts.into_iter().collect())
    }

    /// The user's tasks on the default cluster, or on `;name`.
    fn list(&self, cluster: &str) -> Result<String> {
        let mut squeue = Command::new(&self.squeue);
        squeue.args([
            "--me",
            "--all",
            "--array",
            "--noheader",
            "--states=all",
            "--format=%F %K %T",
        ]);
        squeue.args(cluster.strip_prefix(';').map(|name| format!("--clusters={name}")));
        // These variables would filter the list, and hide a part that is running.
        let names = std::env::vars_os().map(|(name, _)| name);
        for filter in names.filter(|name| name.as_bytes().starts_with(b"SQUEUE_")) {
            squeue.env_remove(filter);
        }
        let listing = squeue.stderr(Stdio::inherit()).output().ok().filter(|o| o.status.success());
        let listing = listing.ok_or_else(|| Error::failed("squeue cannot list the queue"))?;
        Ok(String::from_utf8_lossy(&listing.stdout).into_owned())
    }

    /// Submits these of `count` parts, and prints the job's id.
    pub fn submit(&self, indices: &[usize], count: usize) -> Result<Submission> {
        let unwritable = |cause| Error::writing(&self.folder, cause);
        let script = self.folder.join("task.sh");
        fs::create_dir_all(&self.folder).map_err(unwritable)?;
        fs::write(&script, SCRIPT).map_err(unwritable)?;
        let record = File::options().create(true).append(true).open(self.folder.join("jobs"));
        let mut record = record.map_err(unwritable)?;

        let at_once = self.args.at_once.map(|most| format!("%{most}")).unwrap_or_default();
        let mut sbatch = Command::new(&self.sbatch);
        sbatch.arg(self.log_option()).args(self.whole_node()).args(&self.args.sbatch);
        sbatch.args(["--parsable", &format!("--array={}{at_once}", ranges(indices))]).arg(script);
        sbatch.arg(std::env::current_exe().map_err(Error::failed)?).arg(count.to_string());
        sbatch.args(std::env::args_os().skip(2)).stdin(Stdio::null()).stdout(Stdio::piped());
        let mut sbatch = sbatch.spawn().map_err(|e| Error::failed(format!("sbatch: {e}")))?;

        let mut output = BufReader::new(sbatch.stdout.take().expect("it was piped"));
        // The line is `id` or `id;cluster`. A site's wrapper may print others before it.
        let id = |line: String| Some((line.split(';').next()?.trim().parse::<u64>().ok()?, line));
        let job = (&mut output).lines().map_while(Result::ok).find_map(id);
        if let Some((number, line)) = &job {
            writeln!(record, "{} {count}", line.trim()).map_err(unwritable)?;
            let _ = writeln!(std::io::stdout(), "{number}");
        }
        Ok(Submission { sbatch, output, accepted: job.is_some() })
    }

    /// Asks for a whole node and all its memory. Slurm refuses `--mem` beside `--mem-per-cpu`, and
    /// `--exclusive` beside `--oversubscribe`, so the user's own choice replaces ours.
    fn whole_node(&self) -> impl Iterator<Item = &'static str> {
        let is_given = |options: &[&str], variables: &[&str]| {
            self.args.sbatch.iter().any(|given| options.iter().any(|it| given.starts_with(it)))
                || variables.iter().any(|name| std::env::var_os(name).is_some())
        };
        let shares =
            self.args.shared_nodes || is_given(&["--oversubscribe", "-s"], &["SBATCH_EXCLUSIVE"]);
        let variables = ["SBATCH_MEM_PER_NODE", "SBATCH_MEM_PER_CPU", "SBATCH_MEM_PER_GPU"];
        let has_memory = self.args.shared_nodes || is_given(&["--mem=", "--mem-per-"], &variables);
        [(!shares).then_some("--exclusive"), (!has_memory).then_some("--mem=0")]
            .into_iter()
            .flatten()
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
            status if status.success() && self.accepted => Ok(Exit::Fine),
            _ if self.accepted => Err(Error::failed("a task failed; see its log under slurm/")),
            status if status.success() => {
                say!("warning: sbatch gave no job id, so the same command would submit again");
                Ok(Exit::Fine)
            }
            status => Err(Error::input(format!(
                "sbatch refused the job ({status}). If the site forbids --mem=0, give \
                 --sbatch=--mem=SIZE; if it forbids --exclusive, see --shared-nodes"
            ))),
        }
    }
}

/// Ascending indices as `1-3,7`.
fn ranges(indices: &[usize]) -> String {
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    indices.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

/// An index must be below `MaxArraySize`, and `max_array_tasks` limits their number.
fn most_parts(settings: &str) -> Option<usize> {
    let number = |key: &str| {
        let value = settings.split_once(key)?.1.trim_start_matches([' ', '=']);
        value.split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()
    };
    let most = number("MaxArraySize")?.saturating_sub(1);
    Some(number("max_array_tasks").map_or(most, |tasks| tasks.min(most)))
}

/// The live tasks among a cluster's lines of `id index state` that belong to one of `jobs`.
fn parts_in_queue(jobs: &str, cluster: &str, listing: &str) -> Vec<Shard> {
    let part = |line: &str| {
        let [id, index, state] = line.split_whitespace().collect::<Vec<_>>()[..] else {
            return None;
        };
        let count = jobs.lines().find_map(|job| job.strip_prefix(&format!("{id}{cluster} ")))?;
        format!("{index}/{count}").parse().ok().filter(|_| !ENDED.contains(&state))
    };
    listing.lines().filter_map(part).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_live_tasks_of_this_runs_jobs_count_as_queued() {
        let listing = "CLUSTER: b\n12 3 REQUEUE_HOLD\n7 1 RUNNING\n7 2 TIMEOUT\n70 2 RUNNING\n8 N/A PENDING\n";
        let queued = |cluster| parts_in_queue("7 4\n12;b 4\n", cluster, listing);
        assert_eq!(queued(""), [Shard { index: 1, count: 4 }]);
        assert_eq!(queued(";b"), [Shard { index: 3, count: 4 }]);
    }

    #[test]
    fn arrays_are_written_as_ranges_within_the_sites_limits() {
        assert_eq!(ranges(&[1, 2, 3, 5, 7, 8]), "1-3,5,7-8");
        assert_eq!(most_parts("MaxArraySize            = 1001\n"), Some(1000));
        assert_eq!(most_parts("MaxArraySize = 0\n"), Some(0));
        assert_eq!(
            most_parts("MaxArraySize = 99\nSchedulerParameters = a,max_array_tasks=8,b\n"),
            Some(8)
        );
        assert_eq!(most_parts(""), None);
    }
}
