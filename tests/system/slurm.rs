//! `launch slurm`, with a stand-in for `sbatch` and with a real Slurm on loopback.

use std::fs::{self, Permissions};
use std::net::TcpListener;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;
use std::time::Duration;

use crate::external::IN_ORDER;
use crate::harness::{BINARY, Cleanup, ENDLESS, Process, Sandbox, succeed, wait_until};

const AWKWARD: &str = "it's \"$HOME\" `id` *;\nEND_OF_JOB\n%j\\";

/// Makes `bin/NAME` a program in `path/`. Another process writes it: a handle that a sibling test's
/// child inherits from this one would keep it from running.
pub fn install(sandbox: &Sandbox, name: &str) {
    fs::create_dir_all(sandbox.path("path")).unwrap();
    succeed(sandbox.program("install").args([format!("bin/{name}"), format!("path/{name}")]));
}

#[test]
fn a_launch_that_cannot_work_is_refused_before_any_job_is_queued() {
    let sandbox = Sandbox::new();
    for (name, script) in [
        ("sbatch", ": > submitted"),
        ("sinfo", "echo 'node1 node1'; echo 'node2 node2.cluster'"),
        ("scontrol", "echo 'MaxArraySize            = 1001'"),
    ] {
        sandbox.write(&format!("bin/{name}"), &format!("#!/bin/sh\n{script}\n"));
        install(&sandbox, name);
    }
    let launch = |arguments: &str, status, message: &str| {
        let mut command = sandbox.command(&format!("launch slurm --workers {arguments}"));
        let output = command.env("PATH", sandbox.path("path")).output().unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains(message), "{output:?}");
        assert_eq!(output.status.code(), Some(status));
    };
    launch("1", 2, "tourlab-access.toml: there is no such access file");
    launch("1 --dry-run", 0, "warning: tourlab-access.toml");
    drop(sandbox.coordinator(""));
    launch("1", 2, "--listen 0.0.0.0:7317");
    drop(sandbox.coordinator("--advertise head"));
    launch("1002", 2, "1001 jobs that Slurm's MaxArraySize allows");
    assert!(!sandbox.path("submitted").exists());
    launch("1001", 0, "");
    assert!(sandbox.path("submitted").exists());
}

#[test]
fn awkward_paths_and_arguments_reach_sbatch_and_the_worker() {
    let sandbox = Sandbox::new();
    sandbox.write("bin/sbatch", "#!/bin/sh\nprintf '%s\\0' \"$@\" >arguments\ncat >job\n");
    fs::create_dir(sandbox.path(AWKWARD)).unwrap();
    install(&sandbox, "sbatch");
    for unavailable in ["sinfo", "scontrol"] {
        sandbox.write(&format!("bin/{unavailable}"), "#!/bin/sh\nexit 1\n");
        install(&sandbox, unavailable);
    }
    let program = sandbox.path(&format!("{AWKWARD}/tourlab"));
    succeed(sandbox.program("cp").arg(BINARY).arg(&program));
    let access = format!("{AWKWARD}/access");
    let coordinator =
        sandbox.coordinator(&format!("--access {}", shlex::try_quote(&access).unwrap()));
    let path = format!("{}:/usr/bin:/bin", sandbox.path("path").display());
    let launch = |extra: &[&str]| {
        let mut command = sandbox.program(program.to_str().unwrap());
        command.args(["launch", "slurm", "--workers=3", "--idle-exit=2s", "--access", &access]);
        succeed(command.args(extra).args(["--", "--comment", AWKWARD, ""]).env("PATH", &path))
    };
    let submitted =
        || ["arguments", "job"].map(|file| fs::read_to_string(sandbox.path(file)).unwrap());
    launch(&[]);
    let [arguments, job] = submitted();
    assert!(arguments.starts_with("--array=0-2\0"));
    assert!(arguments.ends_with(&format!("\0--comment\0{AWKWARD}\0\0")));

    let mut shell = sandbox.program("sh");
    succeed(shell.arg(sandbox.path("job")).current_dir("/").env("SLURM_CPUS_PER_TASK", "3"));
    assert!(coordinator.log().contains("threads=3"));

    // What a dry run prints does the same when it is pasted into a shell.
    fs::remove_file(sandbox.path("job")).unwrap();
    succeed(sandbox.program("sh").args(["-c", &launch(&["--dry-run"])]).env("PATH", &path));
    assert_eq!(submitted(), [arguments, job]);
}

#[test]
fn a_missing_or_refusing_sbatch_is_an_error() {
    let sandbox = Sandbox::new();
    drop(sandbox.coordinator(""));
    let launch = |message: &str| {
        let output =
            sandbox.command("launch slurm --workers 1").env("PATH", sandbox.path("")).output();
        let output = output.unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains(message), "{output:?}");
    };
    launch("no `sbatch`");
    std::os::unix::fs::symlink("/usr/bin/false", sandbox.path("sbatch")).unwrap();
    launch("`sbatch` failed");
}

fn configuration(folder: &str) -> String {
    let host = rustix::system::uname().nodename().to_string_lossy().into_owned();
    let host = host.split('.').next().unwrap();
    let sockets = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    let [controller, node] = sockets.map(|socket| socket.local_addr().unwrap().port());
    format!(
        "ClusterName=t\nSlurmctldHost={host}(127.0.0.1)\nSlurmctldPort={controller}\n\
         SlurmdPort={node}\nCommunicationParameters=NoCtldInAddrAny,NoInAddrAny\nSlurmUser=root\n\
         AuthInfo=socket={folder}/munge.sock\nStateSaveLocation={folder}/state\n\
         SlurmdSpoolDir={folder}/spool\nSlurmctldPidFile={folder}/ctld.pid\n\
         SlurmdPidFile={folder}/d.pid\nProctrackType=proctrack/linuxproc\n\
         SelectType=select/cons_tres\nSelectTypeParameters=CR_CPU\n\
         SlurmdParameters=config_overrides\nNodeName={host} NodeAddr=127.0.0.1 CPUs=2\n\
         PartitionName=p Nodes=ALL Default=YES State=UP\n"
    )
}

/// A Slurm of one node with two CPUs, whose jobs and daemons end when it is dropped.
struct Slurm<'a> {
    sandbox: &'a Sandbox,
    _jobs: Cleanup,
    _daemons: Vec<Process>,
}

/// A command for that Slurm, in which `@` stands for its folder.
fn slurm_command(sandbox: &Sandbox, line: &str) -> Command {
    let folder = sandbox.path("slurm").display().to_string();
    let words = shlex::split(line).unwrap();
    let mut command = sandbox.program(&words[0].replace("tourlab", BINARY));
    let words = words[1..].iter().map(|word| word.replace('@', &folder));
    command.args(words).env("SLURM_CONF", sandbox.path("slurm/slurm.conf"));
    command
}

impl<'a> Slurm<'a> {
    fn start(sandbox: &'a Sandbox) -> Self {
        let folder = sandbox.path("slurm").display().to_string();
        sandbox.write("slurm/slurm.conf", &configuration(&folder));
        for name in ["", "slurm", "slurm/state", "slurm/spool"] {
            fs::create_dir_all(sandbox.path(name)).unwrap();
            fs::set_permissions(sandbox.path(name), Permissions::from_mode(0o755)).unwrap();
        }
        let tool = |line: &str| slurm_command(sandbox, line);
        succeed(&mut tool("mungekey -c -k @/key"));
        let munge = sandbox.spawn(tool(
            "munged -F --key-file @/key --socket @/munge.sock --pid-file @/munge.pid --seed-file @/seed",
        ));
        wait_until("munge listens", || sandbox.path("slurm/munge.sock").exists());
        let mut daemons =
            Vec::from(["slurmctld -D", "slurmd -D"].map(|line| sandbox.spawn(tool(line))));
        daemons.push(munge);
        let jobs = Cleanup(tool("scancel --full --signal=KILL --partition=p"));
        wait_until("the node is up", || tool("sinfo -ho %T").output().unwrap().stdout == b"idle\n");
        Self { sandbox, _jobs: jobs, _daemons: daemons }
    }

    fn command(&self, line: &str) -> Command {
        slurm_command(self.sandbox, line)
    }

    fn run(&self, line: &str) -> String {
        succeed(&mut self.command(line))
    }
}

#[test]
#[ignore = "needs root, slurm-wlm and munge"]
fn a_cancelled_and_a_requeued_job_change_no_row() {
    let sandbox = Sandbox::new();
    let mut runs = 60;
    let slurm = Slurm::start(&sandbox);
    let tool = |line: &str| slurm.command(line);
    let run = |line: &str| slurm.run(line);

    let access = "tourlab-access.toml";
    let _coordinator = sandbox.coordinator("--lease 1h");
    let launch = format!("tourlab launch slurm --workers 2 --access {access} --idle-exit 15s");
    let too_many = tool(&launch.replace("--workers 2", "--workers 1002")).output().unwrap();
    assert!(String::from_utf8_lossy(&too_many.stderr).contains("the 1001 jobs"), "{too_many:?}");
    let job = run(&format!("{launch} -- --parsable --cpus-per-task 1"));
    let job = job.trim();
    wait_until("both join", || sandbox.workers("connected").len() == 2);
    assert!(sandbox.workers("connected").iter().all(|worker| worker["threads"] == 1));
    sandbox.extend_experiment(&mut runs);
    run(&format!("scancel {job}_0"));
    sandbox.extend_experiment(&mut runs);
    run(&format!("scontrol requeue {job}_1"));
    wait_until("both have left", || sandbox.workers("left").len() == 2);
    wait_until("it is queued", || run("squeue -ho %T") == "PENDING\n");
    run(&format!("scontrol update JobId={job}_1 StartTime=now"));
    sandbox.extend_experiment(&mut runs);
    sandbox.ok("submit e.toml --wait");
    sandbox.assert_undisturbed("tourlab.db");
    wait_until("the idle worker exits", || run("squeue -h").is_empty());
    assert_eq!(run("squeue -t all -S i -ho %K:%T"), "0:CANCELLED\n1:COMPLETED\n");
}

#[test]
#[ignore = "needs root, slurm-wlm and munge"]
fn workers_use_their_own_jobs_cpus_and_not_those_of_the_job_that_launches_them() {
    let sandbox = Sandbox::with(ENDLESS);
    let slurm = Slurm::start(&sandbox);
    let _coordinator = sandbox.coordinator("");
    sandbox.ok("submit e.toml");
    for mode in ["", "--auto"] {
        let launch = format!("tourlab launch slurm --workers 1 {mode} -- --exclusive");
        let mut command = slurm.command(&launch);
        command.env("SLURM_CPUS_PER_TASK", "1");
        let launcher = sandbox.spawn(command);
        wait_until("it joins", || sandbox.workers("connected").len() == 1);
        drop(launcher);
        let worker = sandbox.workers("connected").remove(0);
        assert_eq!(worker["threads"], 2);
        sandbox.ok(&format!("stop-worker {}", worker["name"]));
        wait_until("its job has ended", || slurm.run("squeue -h").is_empty());
    }
}

/// The external solver takes two seconds of no CPU time, so that the 120 solves need more than two
/// minutes on any machine. A minute is the shortest limit that Slurm has.
#[test]
#[ignore = "needs root, slurm-wlm and munge, and takes over two minutes"]
fn an_experiment_that_outlasts_several_jobs_ends_with_the_same_rows_and_an_empty_queue() {
    let sandbox = Sandbox::with(
        "name = 'e'\ninstances = 'uniform:24'\nperiods = 4\nsolutions = 2\nadaptation.runs = 15\n\
         heuristics.mine = { kind = 'external', solver = 'mine' }\n\
         heuristics.ga = { kind = 'ga', population = 30, generations = 40 }",
    );
    sandbox.write("mine.sh", &format!("sleep ${{PAUSE:-0}}\n{IN_ORDER}"));
    let solver = "--solver 'mine=sh mine.sh {instance} {tour}'";
    let slurm = Slurm::start(&sandbox);
    let _coordinator = sandbox.coordinator("--lease 1h");
    let foreign = slurm.run("tourlab launch slurm --workers 1 -- --parsable --hold");
    let launch = || {
        let mut command = slurm.command(&format!(
            "tourlab launch slurm --auto --workers 3 --poll 1s --idle-exit 5s {solver} \
             -- --time 1 --job-name mine --comment 'a|b' --output 'log-%j'"
        ));
        command.env("PAUSE", "2");
        sandbox.spawn(command)
    };
    let states = || slurm.run("squeue --name mine -S i -ho %T");
    sandbox.ok("submit e.toml");
    let first = launch();
    wait_until("two run and one waits", || states() == "RUNNING\nRUNNING\nPENDING\n");
    wait_until("both have joined", || sandbox.workers("connected").len() == 2);
    drop(first);

    let mut launcher = launch();
    let preempted = sandbox.workers("connected")[0]["job"].as_str().unwrap().to_owned();
    launcher.wait_for_log(&format!("found a job of this pool job={preempted}"));
    slurm.run(&format!("scancel {preempted}"));
    let within_limit = |is_reached: &dyn Fn() -> bool| {
        assert!(states().lines().count() <= 3);
        std::thread::sleep(Duration::from_millis(500));
        is_reached()
    };
    let expired = || slurm.run("squeue --name mine -t COMPLETED -ho %M").lines().count();
    wait_until("two jobs have expired", || within_limit(&|| expired() >= 2));
    wait_until("it is done", || within_limit(&|| sandbox.ok("status").contains("e: done")));
    wait_until("no job is left", || states().is_empty());
    assert!(launcher.is_running());

    let out_of_time = sandbox.workers("left").into_iter().filter(|worker| {
        let log = sandbox.read(&format!("log-{}", worker["job"].as_str().unwrap()));
        String::from_utf8_lossy(&log).contains("leaving why=\"time limit\"")
    });
    assert!(out_of_time.count() >= 3);
    assert!(launcher.log().contains("cancelled a queued job"));
    assert_eq!(slurm.run("squeue -t TIMEOUT,FAILED -h"), "");
    assert_eq!(slurm.run("squeue -ho %F"), foreign);
    sandbox.ok(&format!("run e.toml --db undisturbed.db {solver}"));
    sandbox.assert_same_rows("undisturbed.db", "tourlab.db");
}

#[test]
#[ignore = "needs root, slurm-wlm and munge"]
fn the_launcher_shows_why_real_jobs_die_at_start() {
    let sandbox = Sandbox::with(ENDLESS);
    let slurm = Slurm::start(&sandbox);
    let _coordinator = sandbox.coordinator("");
    succeed(sandbox.program("cp").arg(BINARY).arg("copy"));
    let launch = "./copy launch slurm --auto --workers 1 --poll 1s -- --output '%x of %j.log'";
    let mut launcher = sandbox.spawn(slurm.command(launch));
    launcher.wait_for_log("following");
    fs::remove_file(sandbox.path("copy")).unwrap();
    sandbox.ok("submit e.toml");
    assert_eq!(launcher.exit_status(), Some(1));
    let log = launcher.log();
    assert!(log.contains("tourlab of 3.log:") && log.contains("copy: not found"), "{log}");
    assert_eq!(slurm.run("squeue -h"), "");
}
