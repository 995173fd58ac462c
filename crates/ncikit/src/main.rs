//! The `ncikit` command.

fn main() -> std::process::ExitCode {
    ncikit::cli::main(std::env::args_os().collect())
}
