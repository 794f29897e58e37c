//! `run --slurm`, against a real one-node Slurm that listens on loopback only.

use std::net::{IpAddr, TcpListener, ToSocketAddrs};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use crate::sandbox::{Ended, Sandbox, columns, wait_until};

/// A controller and a node, which end when this is dropped.
struct Cluster {
    configuration: PathBuf,
    daemons: Vec<Child>,
}

impl Cluster {
    fn start(sandbox: &Sandbox) -> Self {
        let (host, address) = loopback_host();
        let listeners = [(); 2].map(|()| TcpListener::bind((address, 0)).unwrap());
        let [controller, node] = listeners.map(|listener| listener.local_addr().unwrap().port());
        sandbox.write("cluster/spool/.keep", "");
        let folder = sandbox.path("cluster").display().to_string();
        let settings = format!(
            "ClusterName=test
SlurmctldHost={host}({address})
SlurmctldPort={controller}
SlurmdPort={node}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/none
AuthInfo=cred_expire=5
JobRequeue=0
CredType=cred/none
SlurmUser=root
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
StateSaveLocation={folder}
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.log
NodeName={host} NodeAddr={address} CPUs=2 RealMemory=1000
PartitionName=only Nodes={host} Default=YES State=UP
"
        );
        sandbox.write("cluster/slurm.conf", settings);
        let mut cluster =
            Self { configuration: sandbox.path("cluster/slurm.conf"), daemons: vec![] };
        for name in ["slurmctld", "slurmd"] {
            let mut daemon = cluster.command(name);
            daemon.arg("-D").stdout(Stdio::null()).stderr(Stdio::null());
            cluster.daemons.push(daemon.spawn().unwrap());
        }
        wait_until(|| cluster.output("sinfo", &["--noheader", "--format=%T"]) == "idle");
        for port in [controller, node] {
            assert_eq!(listening_addresses(port), [address]);
        }
        cluster
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.env("SLURM_CONF", &self.configuration).stdin(Stdio::null());
        command
    }

    fn output(&self, program: &str, arguments: &[&str]) -> String {
        Ended::from(self.command(program).args(arguments).output().unwrap()).out.trim().to_owned()
    }

    /// The tasks in these states, as `job_index`.
    fn tasks(&self, states: &str) -> String {
        self.output("squeue", &["--noheader", "--array", "--format=%i", "--states", states])
    }

    fn drain(&self) {
        wait_until(|| self.tasks("pending,running,completing").is_empty());
    }

    #[track_caller]
    fn submit(&self, sandbox: &Sandbox, more: &str, code: i32, words: &str) {
        let mut command = sandbox.command(&format!("run s.yaml --out 100%a;$x --slurm {more}"));
        let ended = Ended::from(command.env("SLURM_CONF", &self.configuration).output().unwrap());
        assert!(ended.code == Some(code) && ended.err.contains(words), "{ended:?}");
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        if std::thread::panicking() {
            // Tasks would outlive the daemons.
            let _ = self.command("scancel").args(["--partition=only", "--full"]).status();
            std::thread::sleep(std::time::Duration::from_secs(2));
        }
        for daemon in &mut self.daemons {
            let _ = daemon.kill();
            let _ = daemon.wait();
        }
    }
}

/// Slurm binds to the address of the host's name. These daemons run anybody's job as root, so they
/// are never started unless that address is on loopback.
fn loopback_host() -> (String, IpAddr) {
    let name = std::fs::read_to_string("/proc/sys/kernel/hostname").unwrap().trim().to_owned();
    let addresses = (name.as_str(), 0).to_socket_addrs().unwrap().map(|socket| socket.ip());
    let addresses: Vec<_> = addresses.filter(IpAddr::is_ipv4).collect();
    assert!(addresses.iter().all(IpAddr::is_loopback), "`{name}` must resolve to loopback only");
    (name.split('.').next().unwrap().to_owned(), addresses[0])
}

fn listening_addresses(port: u16) -> Vec<IpAddr> {
    let listener = |line: &str| {
        let [_, local, _, "0A", ..] = line.split_whitespace().collect::<Vec<_>>()[..] else {
            return None;
        };
        let address = u32::from_str_radix(local.strip_suffix(&format!(":{port:04X}"))?, 16).ok()?;
        Some(IpAddr::from(address.to_ne_bytes()))
    };
    std::fs::read_to_string("/proc/net/tcp").unwrap().lines().filter_map(listener).collect()
}

#[test]
#[ignore = "needs Slurm's daemons, and root"]
fn needs_slurm_requeued_and_cancelled_tasks_resume_and_the_cells_are_those_of_a_local_run() {
    const OUT: &str = "100%a;$x";
    const OPTION: &str = "--sbatch=--comment=mine";
    let spec = |repetitions: u32| {
        format!(
            "graphs: [g.wel]\nworkloads: [{{kind: bfs, source: 10}}, {{kind: bfs, source: 50}}]\n\
             engines: [serial, {{engine: faulty, fault: gate, after: 1}}]\n\
             repetitions: {repetitions}\nworkers: 1\nwarmup: 0"
        )
    };
    let sandbox = Sandbox::new();
    sandbox.write("s.yaml", spec(3));
    let cluster = Cluster::start(&sandbox);
    cluster.submit(&sandbox, "--sbatch=--partition=nowhere", 2, "sbatch refused");
    cluster.submit(&sandbox, OPTION, 0, "0 finished, 0 queued, 2 to submit");

    // The first task has one sample of `faulty` and holds the node, so the second waits.
    wait_until(|| sandbox.path("waiting").exists());
    let running = cluster.tasks("running");
    let job = cluster.output("scontrol", &["show", "job", &running]);
    assert!(job.contains("Comment=mine") && job.contains("OverSubscribe=NO"), "{job}");
    cluster.submit(&sandbox, OPTION, 0, "0 finished, 2 queued, 0 to submit");

    // Requeued, as by preemption, it starts again from its samples, and keeps its log.
    std::fs::remove_file(sandbox.path("waiting")).unwrap();
    cluster.output("scontrol", &["requeuehold", &running]);
    wait_until(|| sandbox.path("waiting").exists());
    cluster.submit(&sandbox, OPTION, 0, "0 finished, 2 queued, 0 to submit");
    let requeued = running;
    let running = cluster.tasks("running");
    assert_ne!(running, requeued);
    cluster.output("scancel", &[&running]);
    wait_until(|| !cluster.tasks("running,completing").contains(&running));
    sandbox.write("open", "");
    // Slurm takes a credential for revoked if it is from the very second of the requeueing.
    std::thread::sleep(std::time::Duration::from_millis(1100));
    cluster.output("scontrol", &["release", &requeued]);
    // Slurm holds a requeued job back for two minutes.
    cluster.output("scontrol", &["update", &format!("JobId={requeued}"), "StartTime=now"]);
    cluster.drain();
    let log = sandbox.read(&format!("{OUT}/slurm/{requeued}.log"));
    assert!(log.contains("REQUEUE") && log.contains("resuming"), "{log}");
    assert!(sandbox.read(&format!("{OUT}/slurm/{running}.log")).contains("CANCELLED"));
    let before = sandbox.samples(OUT);
    assert!((7..12).contains(&before.len()), "{}", before.len());

    cluster.submit(&sandbox, "--tasks 1", 2, "split in 2, not 1");
    sandbox.write("s.yaml", spec(4));
    cluster.submit(&sandbox, OPTION, 2, "the spec has changed");
    sandbox.write("s.yaml", spec(3));
    let by_cpu = "--sbatch=--mem-per-cpu=100 --at-once 1";
    cluster.submit(&sandbox, by_cpu, 0, "1 finished, 0 queued, 1 to submit");
    cluster.drain();
    cluster.submit(&sandbox, OPTION, 0, "2 finished, 0 queued, 0 to submit");

    sandbox.expect(0, "run s.yaml --out local");
    let cell = ["workload", "contender", "threads", "repetition", "status", "verified"];
    let after = sandbox.samples(OUT);
    assert_eq!(columns(&after, &cell), columns(&sandbox.samples("local"), &cell));
    let times = columns(&after, &["seconds"]);
    assert!(columns(&before, &["seconds"]).iter().all(|time| times.contains(time)));
}

#[test]
fn without_slurm_nothing_is_submitted_or_written() {
    let sandbox = Sandbox::with_spec("engines: [serial]");
    let mut command = sandbox.command("run s.yaml --out r --slurm");
    let ended = Ended::from(command.env("PATH", sandbox.path("nothing")).output().unwrap());
    assert!(ended.code == Some(2) && ended.err.contains("needs `sbatch`"), "{ended:?}");
    sandbox.refuses("run s.yaml --out r --slurm --sbatch 60", "not `60`");
    assert!(!sandbox.path("r").exists());
}
