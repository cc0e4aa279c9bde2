//! Whether `solve` serves everyone with no more vehicles than the published plan has.

use std::fs;

use crate::case::{argument, folder, listed};
use crate::common::harness::{BINARY, Sandbox};

const SETS: [&str; 6] = ["augerat/", "cmt/", "x/", "solomon/", "homberger/", "lilim/"];

/// Each is tried if the one before leaves a customer out. The first is an ordinary solve.
const LIMITS: [&[&str]; 3] = [&[], &["--time-limit", "10"], &["--time-limit", "60"]];

pub fn run() {
    let folder = folder();
    let sandbox = Sandbox::new();
    let mut files = 0;
    for cells in listed().iter().filter(|cells| SETS.iter().any(|set| cells[0].starts_with(set))) {
        let [file, _, _, _, rounding, _, _, _, solution, ..] = &cells[..] else {
            panic!("{cells:?}")
        };
        let Ok(plan) = fs::read_to_string(format!("{folder}/{solution}")) else { continue };
        let vehicles = plan.lines().filter(|line| line.starts_with("Route")).count().to_string();
        let serves_all = |limit: &&[&str]| {
            let mut command = sandbox.program(&argument("binary").unwrap_or(BINARY.into()));
            command.args(["solve", &format!("{folder}/{file}"), "--threads", "1"]);
            command.args(["--vehicles", &vehicles]).args(*limit);
            if rounding == "trunc1" {
                command.args(["--rounding", "tenths"]);
            }
            let output = command.output().expect("the binary");
            assert!(output.status.code() < Some(2), "{}", String::from_utf8_lossy(&output.stderr));
            output.status.success()
        };
        match LIMITS.into_iter().find(serves_all) {
            Some([]) => {}
            Some(limit) => println!("{file} on {vehicles} vehicles needs {}", limit.join(" ")),
            None => println!("{file} on {vehicles} vehicles: no plan"),
        }
        files += 1;
    }
    println!("of {files} files, an ordinary solve serves everyone in all others");
}
