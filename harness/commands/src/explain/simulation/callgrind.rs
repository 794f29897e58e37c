//! Reading a Callgrind file that has counts for each instruction. Valgrind's manual describes the
//! format; positions must be written in full (`--compress-pos=no`).

use std::collections::HashMap;
use std::ops::AddAssign;

/// What one instruction, or several, did.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Counts {
    pub instructions: f64,
    pub branch_misses: f64,
    pub atomics: f64,
    /// Reads and writes that miss the first modelled cache, and those that miss the second too.
    pub misses: [f64; 2],
    /// The bytes of lines that were fetched into the second and left it unused.
    pub unused_bytes: f64,
}

/// Where an instruction is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Code {
    /// At this address of the executable's file.
    Executable(u64),
    /// Somewhere in this function of a shared library.
    Library(String),
}

#[derive(Default)]
pub struct Profile {
    /// With the number of the function that each is in.
    pub counts: HashMap<(Code, u32), Counts>,
    /// For each function, the instructions spent in it by each call, and the caller's number.
    calls: HashMap<u32, HashMap<(Code, u32), f64>>,
}

impl Profile {
    pub fn parse(text: &str) -> Result<Self, String> {
        let (mut profile, mut events, mut command) = (Self::default(), Vec::new(), "");
        let (mut objects, mut functions) = (HashMap::new(), HashMap::new());
        let (mut object, mut function, mut callee, mut in_call) = (0, 0, 0, false);
        for (line, number) in text.lines().zip(1..) {
            let bad = || format!("line {number} cannot be read");
            if let Some(costs) = line.strip_prefix("0x") {
                let mut words = costs.split(' ');
                let address = words.next().and_then(|hex| u64::from_str_radix(hex, 16).ok());
                let counts = Counts::read(&events, words.skip(1)).ok_or_else(bad)?;
                let code = match objects.get(&object) {
                    Some(path) if command.starts_with(path) => {
                        Code::Executable(address.ok_or_else(bad)?)
                    }
                    _ => Code::Library(
                        functions.get(&function).copied().unwrap_or("unknown").to_owned(),
                    ),
                };
                if std::mem::take(&mut in_call) {
                    let calls = profile.calls.entry(callee).or_default();
                    *calls.entry((code, function)).or_default() += counts.instructions;
                } else {
                    *profile.counts.entry((code, function)).or_default() += counts;
                }
                continue;
            }
            let Some(split) = line.find(['=', ':']) else { continue };
            let value = line[split + 1..].trim();
            match &line[..split] {
                "cmd" => command = value,
                "events" => events = value.split(' ').collect(),
                "ob" => object = name(&mut objects, value).ok_or_else(bad)?,
                "cob" => _ = name(&mut objects, value),
                "fn" => function = name(&mut functions, value).ok_or_else(bad)?,
                "cfn" => callee = name(&mut functions, value).ok_or_else(bad)?,
                "calls" => in_call = true,
                "totals" if profile.counts.is_empty() => return Err("nothing was counted".into()),
                "totals" => return Ok(profile),
                _ => {}
            }
        }
        Err("it is cut short".into())
    }

    /// The calls through which a function was mostly reached, innermost first.
    pub fn callers(&self, mut function: u32) -> impl Iterator<Item = &Code> {
        const DEEPEST: usize = 16;
        let next = move || {
            let others =
                self.calls.get(&function)?.iter().filter(|((_, from), _)| *from != function);
            let ((code, caller), _) = others.max_by(|a, b| a.1.total_cmp(b.1))?;
            function = *caller;
            Some(code)
        };
        std::iter::from_fn(next).take(DEEPEST)
    }
}

/// Reads `(7) name`, which numbers a name, or `(7)`, which refers to it.
fn name<'a>(names: &mut HashMap<u32, &'a str>, text: &'a str) -> Option<u32> {
    let (number, name) = text.strip_prefix('(')?.split_once(')')?;
    let number = number.parse().ok()?;
    names.entry(number).or_insert(name.trim());
    Some(number)
}

impl Counts {
    fn read<'a>(events: &[&str], values: impl Iterator<Item = &'a str>) -> Option<Self> {
        let mut counts = Self::default();
        for (event, value) in events.iter().zip(values) {
            *match *event {
                "Ir" => &mut counts.instructions,
                "Bcm" | "Bim" => &mut counts.branch_misses,
                "Ge" => &mut counts.atomics,
                "D1mr" | "D1mw" => &mut counts.misses[0],
                "DLmr" | "DLmw" => &mut counts.misses[1],
                "SpLoss2" => &mut counts.unused_bytes,
                _ => continue,
            } += value.parse::<u64>().ok()? as f64;
        }
        Some(counts)
    }
}

impl AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.instructions += other.instructions;
        self.branch_misses += other.branch_misses;
        self.atomics += other.atomics;
        self.misses = [0, 1].map(|level| self.misses[level] + other.misses[level]);
        self.unused_bytes += other.unused_bytes;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FILE: &str = "cmd:  /my bin/cachewalk worker\npositions: instr line\nevents: Ir D1mr DLmr DLmw\n\
        ob=(1) /my bin/cachewalk\nfn=(4) pull\n0x10 7 100 8 2\n0x10 7 1 1 1 1\n\
        cob=(2) /lib/libc.so.6\ncfn=(6) memset\ncalls=1 0x90 0\n0x14 8 50 0 0 9\n\
        cfn=(6)\ncalls=1 0x90 0\n0x18 9 5\nob=(2)\nfn=(6)\n0x10 0 55 0 0 9\n\ntotals: 156 9 3 10\n";

    #[test]
    fn costs_go_to_their_instruction_and_not_to_its_callers() {
        let profile = Profile::parse(FILE).unwrap();
        let of = |code, function| profile.counts[&(code, function)];
        assert_eq!(profile.counts.len(), 2);
        assert_eq!(of(Code::Executable(0x10), 4).misses, [9.0, 4.0]);
        assert_eq!(of(Code::Library("memset".into()), 6).instructions, 55.0);
        assert_eq!(profile.callers(6).collect::<Vec<_>>(), [&Code::Executable(0x14)]);
    }

    #[test]
    fn a_damaged_file_is_refused() {
        assert_eq!(Profile::parse(&FILE[..FILE.len() - 20]).err().unwrap(), "it is cut short");
        assert_eq!(
            Profile::parse(&FILE.replace("100", "1x0")).err().unwrap(),
            "line 6 cannot be read"
        );
    }
}
