//! The `tourlab` binary.

use std::process::ExitCode;

fn main() -> ExitCode {
    tourlab::main(std::env::args_os().collect()).into()
}
