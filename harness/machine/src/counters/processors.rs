//! Which events may stand behind each column on each processor.
//!
//! Models and codes follow `intel/perfmon`, and the vendors' lists as Linux ships them in
//! `tools/perf/pmu-events/arch`: `x86/mapfile.csv` with the folders that it names, and `arm64`. The
//! generic `cache-misses` is never used: it counts the second level on AMD, the third on Intel and
//! the first on Arm.

use super::events::{Event, GENERIC, GENERIC_CACHE, INSTRUCTIONS, RAW, Sum};
use crate::cpu::Cpu;

/// Starts the caveat of an event that counts something other than its column.
pub const STAND_IN: &str = "a stand-in";

/// Cores that share their events.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    SandyBridge,
    /// Ivy Bridge and Haswell.
    IvyBridge,
    Broadwell,
    /// Skylake to Ice Lake, Tiger Lake and Rocket Lake.
    Skylake,
    /// The performance cores of Alder Lake to Meteor Lake; Sapphire Rapids to Granite Rapids.
    GoldenCove,
    /// The efficiency cores of Alder Lake and Raptor Lake.
    Gracemont,
    /// Those of Meteor Lake and Sierra Forest, and later ones.
    Crestmont,
    OtherIntel,
    Zen1,
    Zen2,
    Zen3,
    Zen4,
    Zen5,
    OtherAmd,
    /// Any core with Arm's common events.
    Arm,
    Unknown,
}

use Family::*;

const fn raw(name: &'static str, config: u64) -> Event {
    Event::new(RAW, name, config)
}

fn only(name: &'static str, config: u64) -> Vec<Sum> {
    vec![raw(name, config).into()]
}

fn noted(event: Event, caveat: &str) -> Sum {
    Sum { events: vec![event], caveats: vec![caveat.to_owned()] }
}

fn stand_in(event: Event, counts: &str) -> Sum {
    noted(event, &format!("{STAND_IN} that counts {counts}"))
}

impl Family {
    /// Of the efficiency cores if `is_atom`, on a hybrid Intel part.
    pub fn of(cpu: &Cpu, is_atom: bool) -> Self {
        match (cpu.vendor.as_str(), cpu.family, cpu.model) {
            ("GenuineIntel", 6, model) => Self::of_intel(model, is_atom),
            ("GenuineIntel", ..) if is_atom => Crestmont,
            ("GenuineIntel", ..) => OtherIntel,
            ("AuthenticAMD", 0x17, ..0x30) => Zen1,
            ("AuthenticAMD", 0x17, _) => Zen2,
            ("AuthenticAMD", 0x19, 0x00..=0x0f | 0x20..=0x2f | 0x40..=0x5f) => Zen3,
            ("AuthenticAMD", 0x19, _) => Zen4,
            ("AuthenticAMD", 0x1a, 0x00..=0x2f | 0x40..=0x4f | 0x60..=0x7f) => Zen5,
            ("AuthenticAMD", 0x1a.., _) => OtherAmd,
            // Arm's own name, or another maker's number and the architecture's version.
            ("ARM", ..) => Arm,
            (vendor, 8.., _) if vendor.starts_with("0x") => Arm,
            _ => Unknown,
        }
    }

    fn of_intel(model: u32, is_atom: bool) -> Self {
        match model {
            0x97 | 0x9a | 0xb7 | 0xba | 0xbf if is_atom => Gracemont,
            _ if is_atom => Crestmont,
            0xbe => Gracemont,
            0xaf | 0xb6 | 0xdd => Crestmont,
            0x2a | 0x2d => SandyBridge,
            0x3a | 0x3e | 0x3c | 0x3f | 0x45 | 0x46 => IvyBridge,
            0x3d | 0x47 | 0x4f | 0x56 => Broadwell,
            0x4e | 0x55 | 0x5e | 0x6a | 0x6c | 0x7d | 0x7e => Skylake,
            0x8c | 0x8d | 0x8e | 0x9e | 0xa5 | 0xa6 | 0xa7 => Skylake,
            0x8f | 0xad | 0xae | 0xcf => GoldenCove,
            0x97 | 0x9a | 0xb7 | 0xba | 0xbf | 0xaa | 0xac | 0xb5 => GoldenCove,
            _ => OtherIntel,
        }
    }

    /// What to try for a hardware column, best first. A model that is not listed is offered its
    /// maker's latest events, which are used only if they pass their proof.
    pub fn candidates(self, column: &str) -> Vec<Sum> {
        let mut own = match column {
            "cycles" => vec![Event::new(GENERIC, "cycles", 0).into()],
            "instructions" => vec![INSTRUCTIONS.into()],
            "branch_misses" => vec![Event::new(GENERIC, "branch-misses", 5).into()],
            "l1_misses" => self.l1_misses(),
            "l2_misses" if self == Arm => vec![
                raw("l2d_cache_refill_rd", 0x52).into(),
                stand_in(raw("l2d_cache_refill", 0x17), "writes too"),
            ],
            // On x86, what misses the second level reaches the last.
            "l2_misses" | "llc_loads" => self.demand_loads(false),
            "llc_misses" => self.demand_loads(true),
            "llc_fills" => self.fills(),
            "memory_stall_cycles" => self.memory_stalls(),
            // On Arm the generic event counts misses of the first level alone.
            "dtlb_misses" if self == Arm => only("dtlb_walk", 0x34),
            "dtlb_misses" => vec![Event::new(GENERIC_CACHE, "dTLB-load-misses", 0x1_0003).into()],
            _ => Vec::new(),
        };
        let latest = match self {
            OtherIntel => GoldenCove,
            OtherAmd => Zen5,
            _ => return own,
        };
        for mut borrowed in latest.candidates(column) {
            if !own.contains(&borrowed) {
                borrowed.caveats.push("assumed from an earlier model".to_owned());
                own.push(borrowed);
            }
        }
        own
    }

    /// Demand loads that missed the first level.
    fn l1_misses(self) -> Vec<Sum> {
        match self {
            SandyBridge => vec![stand_in(raw("l1d.replacement", 0x0151), "all fills of L1")],
            IvyBridge | Broadwell | Gracemont => only("mem_load_uops_retired.l1_miss", 0x08d1),
            Crestmont => only("mem_load_uops_retired.l1_miss", 0x40d1),
            Skylake | GoldenCove => only("mem_load_retired.l1_miss", 0x08d1),
            Zen2 => only("ls_refills_from_sys", 0x5b43),
            Zen3 | Zen4 | Zen5 => only("ls_dmnd_fills_from_sys", 0x5f43),
            Arm => vec![
                raw("l1d_cache_refill_rd", 0x42).into(),
                stand_in(raw("l1d_cache_refill", 0x03), "writes too"),
            ],
            Zen1 | OtherIntel | OtherAmd | Unknown => Vec::new(),
        }
    }

    /// Demand loads that reached the last level, or those that `missed` it.
    fn demand_loads(self, missed: bool) -> Vec<Sum> {
        let (reached, misses) = match self {
            Skylake | GoldenCove => (
                raw("mem_load_retired.l2_miss", 0x10d1).into(),
                raw("mem_load_retired.l3_miss", 0x20d1).into(),
            ),
            Zen2 => (
                noted(raw("ls_refills_from_sys", 0x5a43), "from beyond L2"),
                noted(raw("ls_refills_from_sys", 0x4843), "from DRAM"),
            ),
            Zen3 | Zen4 | Zen5 => (
                noted(raw("ls_dmnd_fills_from_sys", 0x5e43), "from beyond L2"),
                noted(raw("ls_dmnd_fills_from_sys", 0x4843), "from DRAM"),
            ),
            Arm => (
                noted(raw("ll_cache_rd", 0x36), "whose level the firmware sets"),
                noted(raw("ll_cache_miss_rd", 0x37), "whose level the firmware sets"),
            ),
            Zen1 | OtherAmd => return Vec::new(),
            _ => (
                Event::new(GENERIC_CACHE, "LLC-loads", 0x2).into(),
                Event::new(GENERIC_CACHE, "LLC-load-misses", 0x1_0002).into(),
            ),
        };
        vec![if missed { misses } else { reached }]
    }

    /// Lines that came from memory, prefetched or not. Up to Zen 4, AMD counts what the second
    /// level prefetches apart from what fills the first.
    fn fills(self) -> Vec<Sum> {
        let with_l2_prefetches = |first_level: &[Event], prefetches| {
            let events = [first_level, &[raw("l2_pf_miss_l2_l3", prefetches)]].concat();
            vec![Sum { events, caveats: Vec::new() }]
        };
        // An architectural event, which every Intel model has, though with differing meanings.
        let intel = raw("longest_lat_cache.miss", 0x412e);
        match self {
            // Event 0x165 has its high bits in bits 32 to 35.
            Zen5 => vec![noted(raw("l2_fill_rsp_src", 0x1_0000_4865), "from DRAM")],
            // The upper three bits of the mask are the first level's prefetchers, whose lines are
            // among its fills already.
            Zen4 => with_l2_prefetches(&[raw("ls_any_fills_from_sys", 0x4844)], 0x1f72),
            Zen3 => with_l2_prefetches(&[raw("ls_any_fills_from_sys", 0x4844)], 0xff72),
            Zen2 => with_l2_prefetches(
                &[
                    raw("ls_refills_from_sys", 0x4843),
                    raw("ls_sw_pf_dc_fill", 0x4859),
                    raw("ls_hw_pf_dc_fill", 0x485a),
                ],
                0xff72,
            ),
            Arm => vec![raw("l3d_cache_refill", 0x2a).into(), raw("ll_cache_miss_rd", 0x37).into()],
            Skylake | GoldenCove => vec![noted(intel, "without prefetches into L3 alone")],
            SandyBridge | IvyBridge | Broadwell | Gracemont | Crestmont => {
                vec![stand_in(intel, "demand misses and L1's prefetches, but not L2's")]
            }
            Zen1 | OtherIntel | OtherAmd | Unknown => Vec::new(),
        }
    }

    /// Never the generic `stalled-cycles-backend`: older kernels accept it on Zen 2 and later, yet
    /// program an event that those processors lack.
    fn memory_stalls(self) -> Vec<Sum> {
        match self {
            SandyBridge => only("cycle_activity.stalls_l1d_pending", 0x0600_06a3),
            IvyBridge => only("cycle_activity.stalls_ldm_pending", 0x0600_06a3),
            Broadwell => only("cycle_activity.stalls_mem_any", 0x0600_06a3),
            Skylake => only("cycle_activity.stalls_mem_any", 0x1400_14a3),
            GoldenCove => only("exe_activity.bound_on_loads", 0x0500_21a6),
            Gracemont => only("mem_bound_stalls.load", 0x0734),
            Crestmont => only("mem_bound_stalls_load.all", 0x7f34),
            Zen4 | Zen5 => only("ex_no_retire.load_not_complete", 0xa2d6),
            // Retired operations, with `CntMask` 1 and `Inv` set: see PERF_CTL in AMD's Processor
            // Programming Reference.
            Zen1 | Zen2 | Zen3 => {
                let event = raw("cpu/event=0xc1,cmask=1,inv=1/", 0x0180_00c1);
                vec![stand_in(event, "cycles in which nothing retires, for any reason")]
            }
            Arm => {
                let any = stand_in(raw("stall_backend", 0x24), "back-end stalls of any cause");
                vec![raw("stall_backend_mem", 0x4005).into(), any]
            }
            OtherIntel | OtherAmd | Unknown => Vec::new(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_family_gets_its_own_events_for_misses_and_stalls() {
        let (intel, amd) = ("GenuineIntel", "AuthenticAMD");
        for (name, vendor, family, model, misses, stalls) in [
            ("Haswell", intel, 6, 0x3f, Some(0x1_0002), Some(0x0600_06a3)),
            ("Broadwell", intel, 6, 0x4f, Some(0x1_0002), Some(0x0600_06a3)),
            ("Cascade Lake", intel, 6, 0x55, Some(0x20d1), Some(0x1400_14a3)),
            ("Ice Lake", intel, 6, 0x6a, Some(0x20d1), Some(0x1400_14a3)),
            ("Alder Lake", intel, 6, 0x97, Some(0x20d1), Some(0x0500_21a6)),
            ("Sapphire Rapids", intel, 6, 0x8f, Some(0x20d1), Some(0x0500_21a6)),
            ("Sierra Forest", intel, 6, 0xaf, Some(0x1_0002), Some(0x7f34)),
            ("a later Intel", intel, 19, 0x01, Some(0x1_0002), Some(0x0500_21a6)),
            ("Naples", amd, 0x17, 0x01, None, Some(0x0180_00c1)),
            ("Rome", amd, 0x17, 0x31, Some(0x4843), Some(0x0180_00c1)),
            ("Milan", amd, 0x19, 0x01, Some(0x4843), Some(0x0180_00c1)),
            ("Vermeer", amd, 0x19, 0x21, Some(0x4843), Some(0x0180_00c1)),
            ("Genoa", amd, 0x19, 0x11, Some(0x4843), Some(0xa2d6)),
            ("Raphael", amd, 0x19, 0x61, Some(0x4843), Some(0xa2d6)),
            ("Turin", amd, 0x1a, 0x02, Some(0x4843), Some(0xa2d6)),
            ("Neoverse V2", "ARM", 8, 0xd4f, Some(0x37), Some(0x4005)),
            ("Ampere's own core", "0xc0", 8, 0xac3, Some(0x37), Some(0x4005)),
            ("a stranger with a known number", "Other", 6, 0x55, Some(0x1_0002), None),
        ] {
            let cpu = Cpu { vendor: vendor.into(), family, model, ..Cpu::default() };
            let first = |column| {
                Family::of(&cpu, false)
                    .candidates(column)
                    .first()
                    .map(|sum| sum.events[0].config[0])
            };
            assert_eq!(
                (first("llc_misses"), first("memory_stall_cycles")),
                (misses, stalls),
                "{name}"
            );
        }
    }

    #[test]
    fn stand_ins_and_borrowed_events_say_what_they_are() {
        let stalls = |family: Family| family.candidates("memory_stall_cycles")[0].to_string();
        assert!(stalls(Zen3).contains(STAND_IN) && stalls(OtherAmd).contains("assumed"));
        assert_eq!(stalls(Zen4), "ex_no_retire.load_not_complete (0xa2d6)");
    }

    #[test]
    fn fills_are_counted_once_and_say_which_prefetches_they_lack() {
        let fills = |family: Family| family.candidates("llc_fills")[0].to_string();
        assert_eq!(fills(Zen4), "ls_any_fills_from_sys (0x4844) + l2_pf_miss_l2_l3 (0x1f72)");
        assert!(fills(Broadwell).contains(STAND_IN) && fills(Crestmont).contains(STAND_IN));
        assert!(fills(GoldenCove).ends_with("(0x412e), without prefetches into L3 alone"));
    }
}
