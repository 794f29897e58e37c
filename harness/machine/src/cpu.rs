//! Which processor this is, from `/proc/cpuinfo`.

use serde::{Deserialize, Serialize};

use super::system::{self, field};

/// A processor's make and model.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Cpu {
    pub name: String,
    /// `GenuineIntel`, `AuthenticAMD`, `ARM`, or what the processor calls its maker.
    pub vendor: String,
    /// On Arm, the architecture's version.
    pub family: u32,
    /// On Arm, the part number.
    pub model: u32,
    /// Whether it admits to running under a hypervisor.
    pub virtualised: bool,
}

impl Cpu {
    pub(crate) fn detect() -> Self {
        Self::parse(&std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default())
    }

    fn parse(cpuinfo: &str) -> Self {
        let either = |x86, arm| field(cpuinfo, x86).or_else(|| field(cpuinfo, arm));
        let number = |x86, arm| either(x86, arm).and_then(system::number).unwrap_or(0) as u32;
        let vendor = match either("vendor_id", "CPU implementer") {
            Some("0x41") => "ARM",
            other => other.unwrap_or("unknown"),
        };
        let flags = field(cpuinfo, "flags").unwrap_or_default();
        Self {
            name: field(cpuinfo, "model name").unwrap_or(std::env::consts::ARCH).to_owned(),
            vendor: vendor.to_owned(),
            family: number("cpu family", "CPU architecture"),
            model: number("model", "CPU part"),
            virtualised: flags.split(' ').any(|flag| flag == "hypervisor"),
        }
    }
}

impl std::fmt::Display for Cpu {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { name, vendor, family, model, .. } = self;
        write!(f, "{name} ({vendor} family {family:#x} model {model:#x})")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn x86_and_arm_descriptions_are_read() {
        let x86 = Cpu::parse(
            "vendor_id\t: GenuineIntel\ncpu family\t: 6\nmodel name\t: Xeon: Gold\nmodel\t\t: 85\n\
             flags\t\t: fpu hypervisor avx2\n",
        );
        assert_eq!(x86.to_string(), "Xeon: Gold (GenuineIntel family 0x6 model 0x55)");
        assert!(x86.virtualised);
        let arm = Cpu::parse("CPU implementer\t: 0x41\nCPU architecture: 8\nCPU part\t: 0xd0c\n");
        assert_eq!((arm.vendor.as_str(), arm.model, arm.virtualised), ("ARM", 0xd0c, false));
    }
}
