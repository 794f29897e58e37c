//! An engine that misbehaves on request, and the trick that makes this test executable double as a
//! `cachewalk` command that has it.

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use cachewalk::engines::options::{Domain, OptionSpec, Options};
use cachewalk::engines::workload::{Job, Kind, Output, Values};
use cachewalk::engines::{
    Description, Engine, Input, Outcome, Prepared, Registry, Resources, Result,
};

/// With this variable set, the executable is the command rather than its tests.
pub const AS_COMMAND: &str = "FAULTY_CACHEWALK";

/// With this one set too, the command and its workers hold 10 MiB more from their start.
pub const BALLAST: &str = "FAULTY_BALLAST";

// The test runner owns `main`, so the command takes over just before it.
#[used]
#[unsafe(link_section = ".init_array")]
static BEFORE_MAIN: extern "C" fn() = become_command;

extern "C" fn become_command() {
    if std::env::var_os(AS_COMMAND).is_some() {
        let _ballast = std::hint::black_box(std::env::var_os(BALLAST).map(|_| vec![1u8; 10 << 20]));
        let mut registry = Registry::builtin();
        registry.register(Faulty);
        let exit = cachewalk::main(&registry);
        std::process::exit(
            (0..=3).find(|&code| ExitCode::from(code) == exit).map_or(99, i32::from),
        );
    }
}

struct Faulty;

impl Engine for Faulty {
    fn describe(&self) -> Description {
        let faults = &[
            "none", "wrong", "panic", "abort", "hang", "hog", "bound", "mute", "gate", "spill",
            "clash",
        ];
        Description::new("faulty", "`serial`, with a fault", &[Kind::Bfs])
            .option(OptionSpec::new("fault", Domain::Word, "none", "what goes wrong").words(faults))
            .option(OptionSpec::new("nap", Domain::Integer(0, 999), "0", "milliseconds lost a run"))
            .option(
                OptionSpec::new("shortcut", Domain::Word, "none", "how to skip the nap")
                    .words(&["none", "bound", "wrong", "honest"]),
            )
            .option(OptionSpec::new("after", Domain::Integer(0, 99), "0", "sound runs before that"))
            .option(OptionSpec::new(
                "trace",
                Domain::Flag,
                "false",
                "log each call in the file `trace`",
            ))
    }

    fn prepare(
        &self,
        input: Input,
        jobs: &[Job],
        options: &Options,
        resources: &Resources,
    ) -> Result<Box<dyn Prepared>> {
        let registry = Registry::builtin();
        let serial = registry.get("serial").unwrap();
        let sound = serial.prepare(
            input,
            jobs,
            &Options::defaults(&serial.describe().options),
            resources,
        )?;
        let prepared = Misbehaving { sound, options: options.clone(), runs: 0 };
        prepared.trace("prepare");
        Ok(Box::new(prepared))
    }
}

struct Misbehaving {
    sound: Box<dyn Prepared>,
    options: Options,
    runs: u64,
}

impl Misbehaving {
    fn fault(&self) -> &str {
        match self.options.text("shortcut") {
            cheat @ ("bound" | "wrong") => cheat,
            _ => self.options.text("fault"),
        }
    }

    fn trace(&self, call: &str) {
        if self.options.flag("trace") {
            let mut file =
                std::fs::File::options().append(true).create(true).open("trace").unwrap();
            file.write_all(format!("{call} {}\n", self.options.text("after")).as_bytes()).unwrap();
        }
    }
}

impl Prepared for Misbehaving {
    fn run(&mut self, jobs: &[Job], detail: bool) -> Result<Outcome> {
        self.trace(if detail { "detail" } else { "run" });
        let mut outcome = self.sound.run(jobs, detail)?;
        outcome.work.set("phase_seconds", 0.5);
        if detail {
            outcome.work.set("costly_count", 7.0);
            outcome.work.push("by_round", 3.0);
        }
        if self.options.text("shortcut") == "none" {
            std::thread::sleep(Duration::from_millis(self.options.integer("nap").unwrap()));
        }
        self.runs += 1;
        match self.fault() {
            _ if Some(self.runs) <= self.options.integer("after") => {}
            "wrong" | "bound" => match outcome.outputs.last_mut() {
                Some(Output::PerVertex(Values::U32(depths))) => depths[0] ^= 1,
                other => panic!("depths were expected, not {other:?}"),
            },
            "mute" => outcome.outputs.clear(),
            "panic" => panic!("a fault on purpose"),
            "abort" => std::process::abort(),
            "hang" => std::thread::sleep(Duration::MAX),
            "hog" => drop(std::hint::black_box(vec![1u8; 160 << 20])),
            "gate" => wait_at_gate(),
            "spill" => std::fs::write("spilt", "edges").unwrap(),
            "clash" => {
                ["jobs", "edges", "threads"].iter().for_each(|it| outcome.work.set(it, 77.0))
            }
            _ => {}
        }
        Ok(outcome)
    }

    fn is_bound(&self) -> bool {
        self.fault() == "bound"
    }
}

/// Leaves this process's id in `waiting`, and waits until the file `open` exists.
fn wait_at_gate() {
    std::fs::write("arriving", std::process::id().to_string()).unwrap();
    std::fs::rename("arriving", "waiting").unwrap();
    while !Path::new("open").exists() {
        std::thread::sleep(Duration::from_millis(10));
    }
}
