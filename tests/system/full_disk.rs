//! A database that cannot grow stops the work with a clear message, and resumes.

use crate::harness::{BINARY, Cleanup, Process, Sandbox, experiment, succeed};

fn assert_stops_intact(sandbox: &Sandbox, mut process: Process, database: &str) {
    assert_eq!(process.exit_status(), Some(1));
    let log = process.log();
    assert!(log.contains("disk is full") && log.contains("free some space"), "{log}");
    assert_eq!(sandbox.select(database, "PRAGMA integrity_check"), ["ok"]);
}

#[test]
fn a_limit_on_file_size_stops_a_run_and_a_coordinator() {
    let sandbox = Sandbox::with(&experiment("full", 150));
    // The shell counts blocks of 512 bytes. The last two limits leave room for the migrations.
    let limited = |blocks: u32, arguments: &str| {
        let mut shell = sandbox.program("sh");
        shell.args(["-c", &format!("ulimit -f {blocks}; exec \"$0\" {arguments}"), BINARY]);
        sandbox.spawn(shell)
    };
    assert_stops_intact(&sandbox, limited(80, "run e.toml"), "tourlab.db");
    assert_stops_intact(&sandbox, limited(700, "run e.toml"), "tourlab.db");

    let coordinator = limited(800, "coordinator");
    coordinator.wait_for_log("listening");
    sandbox.ok("submit e.toml");
    let mut submit = sandbox.start("submit e.toml --wait");
    let _worker = sandbox.start("worker");
    assert_stops_intact(&sandbox, coordinator, "tourlab.db");
    assert!(sandbox.solves_done("tourlab.db") > 0);
    let _coordinator = sandbox.coordinator("");
    assert_eq!(submit.exit_status(), Some(0));
    sandbox.assert_undisturbed("tourlab.db");
}

#[test]
fn an_export_that_does_not_fit_says_so_and_leaves_no_file() {
    let sandbox = Sandbox::with(&experiment("e", 2));
    sandbox.ok("run e.toml");
    let _coordinator = sandbox.coordinator("");
    for location in ["--db tourlab.db", "--access tourlab-access.toml"] {
        let line = format!("ulimit -f 80; exec \"$0\" export --out copy.db {location}");
        let output = sandbox.program("sh").args(["-c", &line, BINARY]).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(stderr.contains("cannot write copy.db: the disk is full"), "{stderr}");
        assert_eq!(output.status.code(), Some(1));
        assert_eq!([sandbox.files_of("copy"), sandbox.files_of(".tmp")].concat(), [""; 0]);
    }
}

#[test]
#[ignore = "needs root, to mount a small tmpfs"]
fn a_full_disk_stops_a_run_and_a_coordinator() {
    for journal in ["wal", "rollback"] {
        let sandbox = Sandbox::with(&experiment("full", 600));
        std::fs::create_dir(sandbox.path("disk")).unwrap();
        let mount = |options| {
            succeed(sandbox.program("mount").args(["-t", "tmpfs", "-o", options, "tmpfs", "disk"]))
        };
        // With room for the migrations and the experiment, which the coordinator is to resume.
        mount("size=450k");
        let mut unmount = Cleanup(sandbox.program("umount"));
        unmount.0.arg("disk");
        let start = |arguments: &str| {
            let mut command = sandbox.command(&format!("{arguments} --db disk/r.db"));
            command.env("TOURLAB_JOURNAL", journal);
            sandbox.spawn(command)
        };
        assert_stops_intact(&sandbox, start("run e.toml"), "disk/r.db");

        mount("remount,size=750k");
        let coordinator = start("coordinator");
        let _worker = sandbox.start("worker");
        assert_stops_intact(&sandbox, coordinator, "disk/r.db");
        assert!(sandbox.solves_done("disk/r.db") > 0);

        // Started again with not one byte free, it says the same.
        std::fs::write(sandbox.path("disk/ballast"), vec![1; 1 << 20]).unwrap_err();
        sandbox.fails("export --db disk/r.db --out disk/copy.db", 1, &["the disk is full"]);
        assert_stops_intact(&sandbox, start("coordinator"), "disk/r.db");
        assert_stops_intact(&sandbox, start("run e.toml"), "disk/r.db");

        mount("remount,size=64m");
        let coordinator = start("coordinator");
        coordinator.wait_for_log("listening");
        sandbox.ok("submit e.toml --wait");
        sandbox.assert_undisturbed("disk/r.db");
    }
}
