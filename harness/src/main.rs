//! The `cachewalk` command, with the built-in engines.

fn main() -> std::process::ExitCode {
    cachewalk::main(&cachewalk::engines::Registry::builtin())
}
