//! Events that are counted together on one thread. The kernel puts a group on the processor whole
//! or not at all, so the counts of its members cover the same moments.

use std::io;

use perf_event::Counter;

use super::events::Event;
use super::scaling::Tally;

pub struct Group {
    leader: perf_event::Group,
    members: Vec<Counter>,
    /// Resetting a counter would leave its times, so counts and times are taken as differences.
    at_start: Vec<Tally>,
}

impl Group {
    /// Opens the events, stopped, on the calling thread. The kernel refuses a group that can never
    /// fit, but not one that fits only without the counters that others hold.
    pub fn open<'a>(events: impl IntoIterator<Item = &'a Event>) -> Result<Self, String> {
        let events: Vec<_> = events.into_iter().collect();
        let refused = |cause| events.first().map_or(unreadable(&cause), |it| it.refusal(&cause));
        let mut leader = perf_event::Group::new().map_err(refused)?;
        let mut members = Vec::new();
        for event in &events {
            let member = event.builder().group(&mut leader).build();
            members.push(member.map_err(|cause| event.refusal(&cause))?);
        }
        Ok(Self { leader, members, at_start: Vec::new() })
    }

    pub fn start(&mut self) -> Result<(), String> {
        self.at_start = self.read().map_err(|cause| unreadable(&cause))?;
        self.leader.enable().map_err(|cause| unreadable(&cause))
    }

    /// What each event has counted since the start.
    pub fn stop(&mut self) -> Result<Vec<Tally>, String> {
        let now = self.leader.disable().and_then(|()| self.read());
        let now = now.map_err(|cause| unreadable(&cause))?;
        Ok(now.iter().zip(&self.at_start).map(|(now, start)| now.since(*start)).collect())
    }

    /// Counts some work of the calling thread.
    pub fn count(&mut self, work: impl FnOnce()) -> Result<Vec<Tally>, String> {
        self.start()?;
        work();
        self.stop()
    }

    fn read(&mut self) -> io::Result<Vec<Tally>> {
        let counts = self.leader.read()?;
        let (enabled, running) = (counts.time_enabled(), counts.time_running());
        let tally = |member| Some(Tally { count: *counts.get(member)?, enabled, running });
        let tallies: Option<_> = self.members.iter().map(tally).collect();
        tallies.ok_or_else(|| io::Error::other("an event is missing from its group"))
    }
}

pub fn unreadable(cause: &io::Error) -> String {
    format!("a counter cannot be read: {cause}")
}
