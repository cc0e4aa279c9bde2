//! The views, compared with figures that are worked out here for a fake worker whose tours are
//! fixed in a script.

use tourlab_proto::v1;

use crate::harness::Sandbox;

/// Six cities on a line, 10 apart. Every way out and straight back is 100 long, and each step
/// back against the direction of travel adds twice its length.
const LINE: &str = "TYPE: TSP\nDIMENSION: 6\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n\
                    1 0 0\n2 10 0\n3 20 0\n4 30 0\n5 40 0\n6 50 0\n";

/// T = 3, so 2 cities are visited after period 1, and 4 after period 2.
const EXPERIMENT: &str = "name = 's'\ninstances = ['line.tsp']\nperiods = 3\nsolutions = 2\n\
                          [heuristics.h]\nkind = 'ga'\n[consistency]\ntrials = 2\n\
                          [adaptation]\nruns = 2\n[equal_budget]\nruns = 1\ncontrols = ['restarts']";

/// The whole route that each solve stands for, by the cities' ids.
fn script(order: &v1::Order, solve: u32) -> [u32; 6] {
    match (order.purpose, order.run, order.period, order.trial, solve) {
        // Run 0: plain 180, best of N 140, then 120 adopted, then a tie, which is not.
        (1, 0, 0, _, 0) => [1, 4, 2, 5, 3, 6], // 30 + 20 + 30 + 20 + 30 + 50 = 180
        (1, 0, 0, _, 1) => [1, 2, 5, 3, 4, 6], // 140
        (1, 0, 1, _, 0) => [1, 2, 5, 3, 6, 4], // 140
        (1, 0, 1, _, 1) => [1, 2, 4, 3, 5, 6], // 120
        (1, 0, 2, _, _) => [1, 2, 4, 3, 6, 5], // 120
        // Run 1: plain 120, and nothing shorter until period 2 gives 100.
        (1, 1, 0 | 1, _, _) => [1, 2, 3, 6, 4, 5],
        (1, 1, 2, _, _) => [1, 2, 3, 6, 5, 4],
        // Plain route 0 breaks at period 1 in both tests.
        (2, 0, 1, _, _) => [1, 4, 5, 6, 3, 2],
        // Plain route 1 holds at period 1, and breaks at period 2 in test 0 only.
        (2, 1, 2, 0, _) => [1, 2, 3, 6, 5, 4],
        (2, 1, ..) => [1, 2, 3, 6, 4, 5],
        // Adapted route 0 breaks at period 1 in test 1 only. Adapted route 1 is optimal.
        (3, 0, 1, 1, _) => [1, 2, 3, 4, 5, 6],
        (3, 0, ..) => [1, 2, 4, 3, 5, 6],
        (3, 1, ..) => [1, 2, 3, 6, 5, 4],
        (5, 0, ..) => [1, 5, 2, 4, 6, 3], // 40 + 30 + 20 + 20 + 30 + 20 = 160
        other => panic!("no study asks for {other:?}"),
    }
}

fn outcome(order: &v1::Order, solve: u32) -> v1::Outcome {
    let route = script(order, solve).map(|id| id - 1);
    let (visited, rest) = route.split_at(order.visited.len());
    assert_eq!(visited, order.visited);
    let node = |city: &u32| 1 + rest.iter().filter(|other| *other < city).count() as u32;
    let way: Vec<u32> = route[visited.len() - 1..].iter().copied().chain([0]).collect();
    let solution = v1::Solution {
        tour: [0].into_iter().chain(rest.iter().map(node)).collect(),
        length: way.windows(2).map(|leg| 10 * i64::from(leg[0].abs_diff(leg[1]))).sum(),
        work: 7,
        cpu_nanoseconds: 1000,
    };
    v1::Outcome { result: Some(v1::outcome::Result::Solution(solution)), ..Default::default() }
}

#[tokio::test]
async fn the_views_give_the_figures_worked_out_here() {
    let sandbox = Sandbox::with(EXPERIMENT);
    sandbox.write("line.tsp", LINE);
    let _coordinator = sandbox.coordinator("");
    sandbox.ok("submit e.toml");
    let mut work = sandbox.join(1).await.work();
    for turn in 1.. {
        if sandbox.select("tourlab.db", "SELECT state FROM experiment") != ["running"] {
            break;
        }
        let lease = work.lease(v1::LeaseRequest { worker: 1, turn, held: Vec::new() }).await;
        let result = |task: v1::Task| {
            let solves = task
                .orders
                .iter()
                .flat_map(|order| order.indexes().map(|solve| outcome(order, solve)));
            v1::TaskResult { task: task.id, outcomes: solves.collect(), ..Default::default() }
        };
        let results = lease.unwrap().into_inner().tasks.into_iter().map(result).collect();
        work.deliver(v1::DeliverRequest { worker: 1, results }).await.unwrap();
    }
    let rows = |sql: &str| sandbox.select("tourlab.db", sql);
    assert_eq!(
        rows("SELECT variant, solution, period, count FROM breaks ORDER BY 1, 2, 3"),
        [
            ["adapted|0|1|1", "adapted|0|2|0", "adapted|1|1|0", "adapted|1|2|0"],
            ["plain|0|1|2", "plain|0|2|0", "plain|1|1|0", "plain|1|2|1"],
        ]
        .concat()
    );
    // con_H = 1 − Σb / (M·N): 1 − 1/4 and 1 − 3/4.
    assert_eq!(
        rows("SELECT * FROM con_h ORDER BY variant"),
        ["s|h|3|2|adapted|4|3|0.75", "s|h|3|2|plain|4|1|0.25"]
    );
    assert_eq!(
        rows("SELECT instance, con FROM consistency ORDER BY con"),
        ["line|0.25", "line|0.75"]
    );
    assert_eq!(
        rows(
            "SELECT trial, period, planned_length, found_length FROM probes WHERE variant = 'plain' AND solution = 1"
        ),
        ["0|1|110|110", "0|2|70|50", "1|1|110|110", "1|2|70|70"]
    );
    // Each run has 3 periods of 2 solves, at 7 units of work.
    assert_eq!(
        rows("SELECT * FROM adaptation_runs"),
        ["s|h|3|2|line|0|180|140|120|42", "s|h|3|2|line|1|120|120|100|42"]
    );
    assert_eq!(
        rows(
            "SELECT period, planned_length, found_length, adopted, route FROM adaptation_periods WHERE run = 0"
        ),
        ["1|130|110|1|[1,2,4,3,5,6]", "2|80|80|0|[1,2,4,3,5,6]"]
    );
    // k = (150 − 110) / 150, and against restarts (160 − 120) / 160.
    let k = 100.0 * 40.0 / 150.0;
    assert_eq!(
        rows("SELECT * FROM improvement"),
        [format!("s|h|3|2|line|2|150.0|130.0|110.0|{k}")]
    );
    assert_eq!(rows("SELECT * FROM equal_budget"), ["s|h|3|2|line|restarts|1|120.0|160.0|25.0"]);
    assert_eq!(
        rows("SELECT variant, length FROM routes WHERE run = 0 ORDER BY 1"),
        ["adapted|120", "best_of_n|140", "plain|180", "restarts|160"]
    );
    // c(t) for plain routes is 4, 2, 1, and for adapted ones 4, 3, 3.
    let report = sandbox.ok("report");
    let has_row = |row: &str| report.lines().any(|line| line.split_whitespace().eq(row.split(' ')));
    assert!(has_row("1 2 0.500 3 0.750") && has_row("2 1 0.250 3 0.750"), "{report}");
}

#[test]
fn the_controls_are_exactly_consistent_and_a_sweep_is_labelled() {
    let sandbox = Sandbox::with(
        "name = 'c'\ninstances = ['uniform:12', 'clustered:13']\nperiods = [3, 12]\nsolutions = 2\n\
         [heuristics.exact]\nkind = 'exact'\n[heuristics.nn]\nkind = 'nearest_neighbour'\n\
         [heuristics.ga]\nkind = 'ga'\npopulation = [2, 4]\ngenerations = 1\n[consistency]\n\
         [equal_budget]\nruns = 2\nbudget = 'time'",
    );
    sandbox.ok("run e.toml");
    let sql = "SELECT heuristic, count(*), min(con) = 1 FROM con_h GROUP BY 1";
    assert_eq!(
        sandbox.select("tourlab.db", sql),
        ["exact|4|1", "ga[population=2]|4|0", "ga[population=4]|4|0", "nn|4|1"]
    );
    assert_eq!(sandbox.select("tourlab.db", "SELECT count(*) FROM control_runs"), ["64"]);
    assert!(sandbox.select("tourlab.db", "SELECT * FROM improvement").is_empty());
}
