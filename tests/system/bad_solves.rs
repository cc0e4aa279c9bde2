//! A fake worker that reports failures, returns invalid tours and delivers results twice.

use tourlab_heuristics::{Cancel, Solution};
use tourlab_problem::{City, Instance, Remainder, Seed};
use tourlab_proto::{Client, v1};

use crate::harness::{Sandbox, experiment, wait_until};

async fn solve(client: &Client, setup: &v1::Setup, order: &v1::Order) -> Vec<Solution> {
    let request = v1::FetchRequest { instance: setup.instance.clone() };
    let mut chunks = client.work().fetch(request).await.unwrap().into_inner();
    let instance = Instance::from_bytes(&chunks.message().await.unwrap().unwrap().data).unwrap();
    let visited: Vec<City> = order.visited.iter().copied().map(City).collect();
    let spec = setup.spec().unwrap();
    let remainder = Remainder::after(&instance, &visited);
    let solve_one = |index: u32| {
        let seed = Seed(order.seed).child(index.into());
        spec.solve(remainder.problem(&instance), seed, order.stop(), &Cancel::default()).unwrap()
    };
    order.indexes().map(solve_one).collect()
}

/// Runs 0 to 4 each go wrong in a way of their own at every attempt, and run 5 only twice.
fn corrupt(run: u32, attempt: usize, mut solution: Solution) -> Result<Solution, String> {
    match run {
        0 => return Err("out of luck".into()),
        1 => solution.tour[2] = solution.tour[1],
        2 => solution.tour[1] = u32::MAX,
        3 => solution.length.0 = 1,
        4 => solution.length.0 *= 2,
        _ if attempt < 3 => return Err("not yet".into()),
        _ => {}
    }
    Ok(solution)
}

#[tokio::test]
async fn bad_solves_are_tried_three_times_reported_and_retried() {
    let sandbox = Sandbox::with(&experiment("bad", 8));
    let coordinator = sandbox.coordinator("");
    let mut submit = sandbox.start("submit e.toml --wait");
    coordinator.wait_for_log("submitted");
    let client = sandbox.join(1).await;
    let mut attempts = [0; 6];
    for turn in 1.. {
        if !submit.is_running() {
            break;
        }
        let lease = client.work().lease(v1::LeaseRequest { worker: 1, turn, held: vec![] }).await;
        for task in lease.unwrap().into_inner().tasks {
            let mut outcomes = Vec::new();
            for order in &task.orders {
                let solutions = solve(&client, &task.setups[&order.series], order).await;
                for (index, solution) in order.indexes().zip(solutions) {
                    let is_victim = (order.series, order.purpose, order.period) == (0, 1, 1);
                    outcomes.push(match attempts.get_mut(order.run as usize) {
                        Some(attempt) if is_victim && index == 2 => {
                            *attempt += 1;
                            let is_alone = task.orders.len() == 1 && order.solves == 1;
                            assert!(*attempt == 1 || is_alone);
                            corrupt(order.run, *attempt, solution).into()
                        }
                        _ => Ok(solution).into(),
                    });
                }
            }
            let results = vec![v1::TaskResult { task: task.id, outcomes, ..Default::default() }; 2];
            client.work().deliver(v1::DeliverRequest { worker: 1, results }).await.unwrap();
        }
    }
    assert_eq!(attempts, [3; 6]);
    assert_eq!(submit.exit_status(), Some(1));
    assert!(submit.log().contains("5 of the solves") && submit.log().contains("tourlab retry"));

    drop(coordinator);
    let _coordinator = sandbox.coordinator("");
    let failed = sandbox.select("tourlab.db", "SELECT run, solve FROM failures ORDER BY run");
    assert_eq!(failed, ["0|2", "1|2", "2|2", "3|2", "4|2"]);
    assert_eq!(sandbox.select("tourlab.db", "SELECT count(*) FROM adaptation_runs"), ["11"]);
    for location in ["--db tourlab.db", "--access tourlab-access.toml"] {
        let status = sandbox.ok(&format!("status {location}"));
        let report = sandbox.ok(&format!("report {location}"));
        assert!(status.contains("bad: failed") && status.contains("out of luck"), "{status}");
        assert!(report.contains("What is missing") && report.contains("out of luck"), "{report}");
    }

    let _worker = sandbox.start("worker");
    sandbox.ok("retry");
    wait_until("it is done", || sandbox.ok("status").contains("bad: done"));
    assert!(!sandbox.ok("report").contains("What is missing"));
    sandbox.assert_undisturbed("tourlab.db");
}
