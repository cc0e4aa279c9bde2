//! The CPU time of a running program, with that of all its descendants.

use std::time::{Duration, Instant};

use rustix::process::Pid;

#[derive(Debug)]
pub struct CpuClock {
    pid: Pid,
    started: Instant,
}

impl CpuClock {
    pub fn of(pid: Pid) -> Self {
        Self { pid, started: Instant::now() }
    }

    /// Only Linux shows another process's CPU time to the nanosecond. Elsewhere this is wall time.
    pub fn read(&self) -> Duration {
        of_tree(self.pid.as_raw_nonzero().get()).unwrap_or_else(|| self.started.elapsed())
    }
}

#[cfg(not(target_os = "linux"))]
fn of_tree(_pid: i32) -> Option<Duration> {
    None
}

#[cfg(target_os = "linux")]
fn of_tree(pid: i32) -> Option<Duration> {
    use std::fs;

    let clock = nix::time::ClockId::pid_cpu_clock_id(nix::unistd::Pid::from_raw(pid)).ok()?;
    let mut total = Duration::from(clock.now().ok()?);
    // After the name come the state, twelve more fields, and the times of reaped children.
    let stat = fs::read_to_string(format!("/proc/{pid}/stat")).unwrap_or_default();
    let fields = stat.rsplit_once(')').unwrap_or_default().1.split_whitespace();
    let ticks: u64 = fields.skip(13).take(2).filter_map(|field| field.parse::<u64>().ok()).sum();
    total += Duration::from_secs_f64(ticks as f64 / rustix::param::clock_ticks_per_second() as f64);
    for thread in fs::read_dir(format!("/proc/{pid}/task")).into_iter().flatten().flatten() {
        let children = fs::read_to_string(thread.path().join("children")).unwrap_or_default();
        let children = children.split_whitespace().filter_map(|child| child.parse().ok());
        total += children.filter_map(of_tree).sum::<Duration>();
    }
    Some(total)
}
