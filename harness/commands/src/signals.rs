//! Noticing that the command was told to stop or was suspended, and leaving no process or temporary
//! folder behind however it ends.

use std::io;
use std::os::unix::process::{CommandExt, parent_id};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use cachewalk_base::error::{Error, Result};
use signal_hook::consts::{SIGCONT, SIGINT, SIGTERM};
use signal_hook::flag;
use signal_hook::iterator::Handle;

static STOP: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static RESUMED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on the first Ctrl-C or `kill` asks for a tidy stop, and a second ends the process.
/// This replaces the handler that was `earlier`. Call it once.
pub fn listen(earlier: Handle) -> Result<()> {
    for signal in [SIGINT, SIGTERM] {
        flag::register_conditional_default(signal, STOP.clone()).map_err(Error::failed)?;
        flag::register(signal, STOP.clone()).map_err(Error::failed)?;
    }
    earlier.close();
    flag::register(SIGCONT, RESUMED.clone()).map(drop).map_err(Error::failed)
}

/// Fails once the command has been told to stop.
pub fn check() -> Result<()> {
    if STOP.load(Ordering::Relaxed) { Err(Error::failed("interrupted")) } else { Ok(()) }
}

/// Whether the command was suspended and resumed since the last call.
pub fn was_suspended() -> bool {
    RESUMED.swap(false, Ordering::Relaxed)
}

/// Makes the process die with the thread that starts it.
pub fn die_with_parent(command: &mut Command) {
    let parent = std::process::id();
    let request = move || {
        // SAFETY: the call takes no pointers.
        if unsafe { libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong) } != 0 {
            return Err(io::Error::last_os_error());
        }
        // The parent may have died before the request was made.
        if parent_id() == parent { Ok(()) } else { Err(io::ErrorKind::BrokenPipe.into()) }
    };
    // SAFETY: `request` neither allocates nor takes locks.
    unsafe { command.pre_exec(request) };
}

/// Makes the process leave Ctrl-C to the harness, which would otherwise take its death for a crash.
pub fn ignore_ctrl_c(command: &mut Command) {
    // SAFETY: the call takes no pointers.
    let ignore = || unsafe {
        libc::signal(SIGINT, libc::SIG_IGN);
        Ok(())
    };
    // SAFETY: `ignore` neither allocates nor takes locks.
    unsafe { command.pre_exec(ignore) };
}

/// A script that runs when this is dropped, or when this process ends, even by being killed: a shell
/// in a process group of its own waits for a pipe from this process to close.
pub struct Cleanup(Child);

impl Cleanup {
    /// The script gets `argument` as `$0`.
    fn start(script: &str, argument: &Path) -> io::Result<Self> {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", &format!("read -r _; {script}")]).arg(argument);
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).process_group(0);
        shell.spawn().map(Self)
    }

    /// Kills the process that `command` will start, and all that it starts in turn. They join the
    /// shell's process group, which the shell then kills.
    pub fn of_descendants(command: &mut Command) -> io::Result<Self> {
        let cleanup = Self::start("kill -s KILL 0", Path::new("sh"))?;
        command.process_group(cleanup.0.id() as i32);
        Ok(cleanup)
    }
}

impl Drop for Cleanup {
    fn drop(&mut self) {
        // Waiting closes the pipe.
        let _ = self.0.wait();
    }
}

/// A temporary folder that is removed even if this process is killed.
pub struct TempFolder {
    folder: tempfile::TempDir,
    /// Without a shell, the folder still goes when it is dropped.
    _remover: Option<Cleanup>,
}

impl TempFolder {
    pub fn new_in(parent: &Path) -> io::Result<Self> {
        let folder = tempfile::tempdir_in(parent.canonicalize()?)?;
        let _remover = Cleanup::start(r#"command -p rm -rf -- "$0""#, folder.path()).ok();
        Ok(Self { folder, _remover })
    }

    /// An absolute path.
    pub fn path(&self) -> &Path {
        self.folder.path()
    }
}
