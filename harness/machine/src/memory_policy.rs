//! Which NUMA nodes hold a worker's memory. See `set_mempolicy(2)` and hwloc's `hwloc_set_membind`.

use hwlocality::memory::binding::{MemoryBindingFlags, MemoryBindingPolicy};
use hwlocality::memory::nodeset::NodeSet;
use serde::{Deserialize, Serialize};

use super::topology::Hardware;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum MemoryPolicy {
    /// Interleaved. By first touch, an engine that happens to fill an array on one thread has it
    /// all in one node, and loses to one that does not, for no reason of its technique.
    #[default]
    Auto,
    FirstTouch,
    /// Page by page over the nodes of the cell's threads.
    Interleaved,
    /// In the node of its first thread.
    Bound,
}

impl MemoryPolicy {
    pub const NAMED: [(&str, Self); 4] = [
        ("auto", Self::Auto),
        ("first-touch", Self::FirstTouch),
        ("interleaved", Self::Interleaved),
        ("bound", Self::Bound),
    ];

    /// Sets the policy of the calling thread, and so of the threads and programs that it starts,
    /// for work on these CPUs. Returns the name of what is in force.
    pub fn apply(self, cpus: &[usize]) -> Result<&'static str, String> {
        let hardware = Hardware::get().map_err(|error| error.message)?;
        let (tree, flags) = (&hardware.tree, MemoryBindingFlags::THREAD);
        if tree.nodeset().weight().is_some_and(|nodes| nodes < 2) {
            return Ok("one node");
        }
        // The user's own `numactl`, or a scheduler's, stands unless the spec says otherwise.
        let inherited = tree.memory_binding::<NodeSet>(flags).ok().and_then(|(_, policy)| policy);
        if self == Self::Auto && inherited.is_some_and(|it| it != MemoryBindingPolicy::FirstTouch) {
            return Ok("inherited");
        }
        let (name, policy, nodes) = self.choose(hardware, cpus);
        match tree.bind_memory(&nodes, policy, flags) {
            Ok(()) => Ok(name),
            // Docker's default seccomp profile forbids the call, which leaves the kernel's default.
            Err(_) if matches!(self, Self::Auto | Self::FirstTouch) => Ok("first-touch"),
            Err(cause) => Err(format!(
                "`memory_policy: {name}` cannot be set ({cause}); a container needs `--cap-add SYS_NICE`"
            )),
        }
    }

    pub(super) fn choose(
        self,
        hardware: &Hardware,
        cpus: &[usize],
    ) -> (&'static str, MemoryBindingPolicy, NodeSet) {
        match self {
            Self::FirstTouch => {
                let all = hardware.tree.complete_nodeset().clone_target();
                ("first-touch", MemoryBindingPolicy::FirstTouch, all)
            }
            Self::Bound => ("bound", MemoryBindingPolicy::Bind, hardware.nodes_of(&cpus[..1])),
            Self::Auto | Self::Interleaved => {
                ("interleaved", MemoryBindingPolicy::Interleave, hardware.nodes_of(cpus))
            }
        }
    }
}
