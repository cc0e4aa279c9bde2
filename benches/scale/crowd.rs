//! A coordinator under the load of many simulated workers. They use real connections, and sleep
//! where real workers would solve.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::sync::Semaphore;
use tourlab_heuristics::{Solution, Spent};
use tourlab_problem::{City, Instance, Remainder, Source};
use tourlab_proto::{Client, v1};

use crate::common::harness::Sandbox;
use crate::{cpu_seconds, peak_megabytes};

/// The size of a large cluster, and within the usual limit of 1,024 open files.
const WORKERS: u64 = 500;
const INSTANCE: &str = "uniform:64";
/// Time for the workers to join and for the size of tasks to settle, before measuring starts.
const WARM_UP: Duration = Duration::from_secs(5);
/// How long the measurement lasts.
const WINDOW: Duration = Duration::from_secs(15);

struct SimulatedWorkers {
    instance: Instance,
    solve: Duration,
    /// The workers that are in a solve now.
    busy: AtomicU64,
}

pub fn measure() {
    for solve in [Duration::from_millis(100), Duration::from_millis(10), Duration::from_millis(2)] {
        let sandbox = Sandbox::with(&format!(
            "name = 'e'\ninstances = '{INSTANCE}'\nheuristics.ga.kind = 'ga'\nadaptation.runs = 10_000_000"
        ));
        let _coordinator = sandbox.coordinator("");
        sandbox.ok("submit e.toml");
        let instance = Source::new(INSTANCE, "".as_ref()).load().expect("generated").instance;
        let simulation = Arc::new(SimulatedWorkers { instance, solve, busy: AtomicU64::new(0) });
        let runtime = tokio::runtime::Runtime::new().expect("a runtime");
        for worker in 0..WORKERS {
            runtime.spawn(work(runtime.block_on(sandbox.join(worker)), worker, simulation.clone()));
        }
        std::thread::sleep(WARM_UP);
        let counts = || (sandbox.solves_done("tourlab.db") as f64, cpu_seconds(&sandbox));
        let before = counts();
        let started = std::time::Instant::now();
        let mut samples = Vec::new();
        while started.elapsed() < WINDOW {
            samples.push(simulation.busy.load(Ordering::Relaxed));
            std::thread::sleep(Duration::from_millis(7));
        }
        let after = counts();
        let time = started.elapsed().as_secs_f64();
        let solves = after.0 - before.0;
        let cpu = after.1 - before.1;
        println!(
            "{WORKERS} workers, solves of {solve:?}: {:.1}% busy, {:.0} solves a second; \
             coordinator {:.0} MB, {:.0}% of a core, {:.1} µs a solve",
            100.0 * samples.iter().sum::<u64>() as f64 / (samples.len() as u64 * WORKERS) as f64,
            solves / time,
            peak_megabytes(&sandbox),
            100.0 * cpu / time,
            1e6 * cpu / solves,
        );
        runtime.shutdown_background();
    }
}

/// A worker of one thread. It ends at its first failed call, and counts as idle from then on.
async fn work(client: Client, worker: u64, simulation: Arc<SimulatedWorkers>) {
    let held = Arc::new(Mutex::new(BTreeSet::new()));
    let thread = Arc::new(Semaphore::new(1));
    for turn in 1.. {
        let ids = held.lock().expect("no panic").iter().copied().collect();
        let Ok(answer) = client.work().lease(v1::LeaseRequest { worker, turn, held: ids }).await
        else {
            return;
        };
        for task in answer.into_inner().tasks {
            held.lock().expect("no panic").insert(task.id);
            let client = client.clone();
            let held = held.clone();
            let thread = thread.clone();
            let simulation = simulation.clone();
            tokio::spawn(async move {
                let outcomes: Vec<_> =
                    task.orders.iter().flat_map(|order| simulation.outcomes(order)).collect();
                let permit = thread.acquire().await;
                simulation.busy.fetch_add(1, Ordering::Relaxed);
                tokio::time::sleep(simulation.solve * outcomes.len() as u32).await;
                simulation.busy.fetch_sub(1, Ordering::Relaxed);
                drop(permit);
                let results =
                    vec![v1::TaskResult { task: task.id, outcomes, ..Default::default() }];
                if client.work().deliver(v1::DeliverRequest { worker, results }).await.is_ok() {
                    held.lock().expect("no panic").remove(&task.id);
                }
            });
        }
    }
}

impl SimulatedWorkers {
    /// Valid routes with their true lengths, since the coordinator checks each one.
    fn outcomes(&self, order: &v1::Order) -> Vec<v1::Outcome> {
        let visited: Vec<City> = order.visited.iter().copied().map(City).collect();
        let remainder = Remainder::after(&self.instance, &visited);
        let problem = remainder.problem(&self.instance);
        let tour: Vec<u32> = (0..problem.len() as u32).collect();
        let solution = Solution {
            length: problem.length(&tour),
            tour,
            spent: Spent { work: 1, cpu: self.solve },
        };
        vec![Ok(solution).into(); order.solves as usize]
    }
}
