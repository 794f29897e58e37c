//! Tests the method on this machine, where the right answer is known: `make calibrate`.
//!
//! The arguments name the checks to make, and the default is all. Each drives real runs of this same
//! program, which is then the `cachewalk` command with one more engine.

mod checks;
mod lab;
mod slowed;

use std::process::ExitCode;

use cachewalk::engines::Registry;
use lab::{Lab, Result};

/// Prints what it found, and returns whether that meets the target.
type Check = fn(&Lab) -> Result<bool>;

const CHECKS: [(&str, Check); 4] = [
    ("probe", checks::probe),
    ("itself", checks::itself),
    ("planted", checks::planted),
    ("compare", checks::compare),
];

fn main() -> Result<ExitCode> {
    if std::env::var_os(lab::AS_COMMAND).is_some() {
        let mut registry = Registry::builtin();
        registry.register(slowed::Slowed);
        return Ok(cachewalk::main(&registry));
    }
    let mut names: Vec<_> = std::env::args().skip(1).collect();
    if names.is_empty() {
        names = CHECKS.map(|(name, _)| name.to_owned()).into();
    }
    let (lab, mut all_met) = (Lab::new()?, true);
    for name in names {
        let check = CHECKS.iter().find(|(known, _)| *known == name);
        let (_, check) = check.ok_or("the checks are probe, itself, planted and compare")?;
        let is_met = check(&lab)?;
        println!("{name}: {}\n", if is_met { "met" } else { "MISSED" });
        all_met &= is_met;
    }
    Ok(if all_met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
