//! Noticing that the run was told to stop, or was suspended, and tying workers' lives to its own.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::{SIGCONT, SIGINT, SIGTERM};
use signal_hook::flag;

#[derive(Clone, Default)]
pub struct Signals {
    stop: Arc<AtomicBool>,
    resumed: Arc<AtomicBool>,
}

impl Signals {
    /// From now on the first Ctrl-C or `kill` asks for a tidy stop, and a second ends the process.
    pub fn listen() -> io::Result<Self> {
        let signals = Self::default();
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_default(signal, signals.stop.clone())?;
            flag::register(signal, signals.stop.clone())?;
        }
        flag::register(SIGCONT, signals.resumed.clone())?;
        Ok(signals)
    }

    pub fn must_stop(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// Whether the run was suspended and resumed since the last call.
    pub fn was_suspended(&self) -> bool {
        self.resumed.swap(false, Ordering::Relaxed)
    }
}

/// Makes the process die with the thread that starts it, and leave Ctrl-C to the harness, which
/// would otherwise take its death for a crash.
pub fn bind_to_harness(command: &mut Command) {
    let harness = std::process::id();
    let bind = move || {
        // SAFETY: these calls take no pointers, and are safe between `fork` and `exec`.
        let parent = unsafe {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            libc::signal(SIGINT, libc::SIG_IGN);
            libc::getppid()
        };
        // The harness may have died before the request was made.
        if parent as u32 == harness { Ok(()) } else { Err(io::ErrorKind::BrokenPipe.into()) }
    };
    // SAFETY: `bind` neither allocates nor takes locks.
    unsafe { command.pre_exec(bind) };
}
