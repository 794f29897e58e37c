//! Events that are counted together on one thread. The kernel puts a group on the processor whole
//! or not at all, so the counts of its members cover the same moments.

use std::io;
use std::os::fd::AsRawFd;

use perf_event::Counter;

use super::events::Event;
use super::scaling::Count;

/// `PERF_EVENT_IOC_ENABLE` and `PERF_EVENT_IOC_DISABLE`.
const ENABLE: libc::Ioctl = libc::_IO(b'$' as u32, 0);
const DISABLE: libc::Ioctl = libc::_IO(b'$' as u32, 1);

pub struct Group {
    leader: perf_event::Group,
    members: Vec<Counter>,
    /// For each event, its member and its last reading. Resetting a counter would leave its times,
    /// so counts and times are taken as differences.
    events: Vec<(usize, Count)>,
}

impl Group {
    /// Opens the events, stopped, on the calling thread. Those that are the same share a counter.
    /// The kernel refuses a group that can never fit, but not one that fits only without the
    /// counters that others hold.
    pub fn open<'a>(events: impl IntoIterator<Item = &'a Event>) -> Result<Self, String> {
        let wanted: Vec<_> = events.into_iter().collect();
        let refused = |cause| wanted.first().map_or(unreadable(&cause), |it| it.refusal(&cause));
        let mut leader = perf_event::Group::new().map_err(refused)?;
        let (mut members, mut events) = (Vec::new(), Vec::new());
        for (place, event) in wanted.iter().enumerate() {
            if let Some(earlier) = wanted[..place].iter().position(|other| other.is_same(event)) {
                events.push(events[earlier]);
            } else {
                events.push((members.len(), Count::default()));
                let member = event.builder().group(&mut leader).build();
                members.push(member.map_err(|cause| event.refusal(&cause))?);
            }
        }
        Ok(Self { leader, members, events })
    }

    pub fn start(&mut self) -> Result<(), String> {
        self.switch_leader(ENABLE)
    }

    pub fn stop(&mut self) -> Result<(), String> {
        self.switch_leader(DISABLE)
    }

    /// The members stay enabled, and follow their leader. `perf_event`'s own methods would pass
    /// `PERF_IOC_FLAG_GROUP`, with which the kernel enables the members one by one. They would
    /// start late or not at all, and a group that is too large for the free counters would run for a moment.
    fn switch_leader(&mut self, request: libc::Ioctl) -> Result<(), String> {
        // SAFETY: the file is open, and the argument of these requests is flags and no pointer.
        match unsafe { libc::ioctl(self.leader.as_raw_fd(), request, 0usize) } {
            0 => Ok(()),
            _ => Err(unreadable(&io::Error::last_os_error())),
        }
    }

    /// What each event has counted since this was last called.
    pub fn take(&mut self) -> Result<Vec<Count>, String> {
        let counts = self.leader.read().map_err(|cause| unreadable(&cause))?;
        let (enabled, running) = (counts.time_enabled(), counts.time_running());
        let since = |(member, last): &mut (usize, Count)| {
            let count = counts.get(&self.members[*member]).ok_or("an event has left its group")?;
            let now = Count { count: *count, enabled, running };
            Ok(now.since(std::mem::replace(last, now)))
        };
        self.events.iter_mut().map(since).collect()
    }

    /// Counts some work of the calling thread.
    pub fn count(&mut self, work: impl FnOnce()) -> Result<Vec<Count>, String> {
        self.start()?;
        work();
        self.stop()?;
        self.take()
    }
}

pub fn unreadable(cause: &io::Error) -> String {
    format!("a counter cannot be read: {cause}")
}
