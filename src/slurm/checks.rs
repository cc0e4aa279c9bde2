//! Checks, before jobs are queued, that their workers could join and that Slurm would take them.
//!
//! Only what is sure to fail is refused. Where Slurm cannot be asked, there is at most a warning.

use std::net::{IpAddr, SocketAddr};
use std::path::Path;
use std::process::{Command, Stdio};

use tourlab_problem::InputError;
use tourlab_proto::Access;

use crate::logging;

/// `array_size` is that of the job array that we would ask for, if any.
pub fn check_launch(access_file: &Path, array_size: Option<u32>) -> Result<(), InputError> {
    if !access_file.exists() {
        let cure = "start `tourlab coordinator`, which writes it, or name it with --access";
        return Err(InputError::new(access_file.display(), "there is no such access file", cure));
    }
    check_address(access_file, &Access::read(access_file)?.address)?;
    let Some(workers) = array_size else { return Ok(()) };
    match max_array_size() {
        Some(largest) if workers > largest => Err(InputError::new(
            "--workers",
            format!("{workers} is more than the {largest} jobs that Slurm's MaxArraySize allows"),
            "launch several times, or fewer workers with more --cpus-per-task each",
        )),
        _ => Ok(()),
    }
}

/// A loopback address serves only a Slurm whose nodes are the coordinator's own machine.
fn check_address(access_file: &Path, address: &str) -> Result<(), InputError> {
    if !is_loopback(address) {
        return Ok(());
    }
    let nodes =
        command_output("sinfo", &["--noheader", "--Node", "--format=%n %o"]).unwrap_or_default();
    let own_name = rustix::system::uname().nodename().to_string_lossy().to_lowercase();
    let is_here = |name: &str| {
        is_loopback(name) || name.to_lowercase().split('.').next() == own_name.split('.').next()
    };
    let local = nodes.lines().filter(|node| node.split_whitespace().any(is_here)).count();
    let cause = format!("its address, {address}, is loopback, which no other machine can reach");
    let cure = "start the coordinator with --listen 0.0.0.0:7317";
    let error = InputError::new(access_file.display(), cause, cure);
    match (local, nodes.lines().count()) {
        (0, 1..) => return Err(error),
        (1.., all) if local == all => {}
        _ => logging::emit("warning", &error.to_string()),
    }
    Ok(())
}

/// For a host, with or without a port. No name is looked up.
fn is_loopback(address: &str) -> bool {
    let address = address.trim_start_matches("https://");
    let ip = address.parse::<SocketAddr>().map(|socket| socket.ip());
    match ip.or_else(|_| address.parse::<IpAddr>()) {
        Ok(ip) => ip.to_canonical().is_loopback() || ip.is_unspecified(),
        Err(_) => {
            address.split(':').next().is_some_and(|host| host.eq_ignore_ascii_case("localhost"))
        }
    }
}

/// The lower of Slurm's two limits on a job array.
fn max_array_size() -> Option<u32> {
    let settings = command_output("scontrol", &["show", "config"])?;
    let number_after = |name: &str| {
        let (_, rest) = settings.split_once(name)?;
        let digits = rest.trim_start_matches([' ', '=']).split(|next: char| !next.is_ascii_digit());
        digits.into_iter().next()?.parse().ok()
    };
    ["MaxArraySize", "max_array_tasks"].into_iter().filter_map(number_after).min()
}

/// The standard output of a Slurm command, or `None` if it is missing or fails.
fn command_output(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).stdin(Stdio::null()).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).into())
}
