//! The real worker, given tasks that no real coordinator would send.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rustix::process::Signal;
use tonic::transport::{Server, server::TcpIncoming};
use tonic::{Request, Response, Status};
use tourlab_heuristics::Spec;
use tourlab_problem::Digest;
use tourlab_proto::Credentials;
use tourlab_proto::v1::{self, outcome::Result as Outcome, work_server};

use crate::harness::{ENDLESS, Sandbox, wait_until};

type Reply<T> = Result<Response<T>, Status>;

#[derive(Default)]
struct Mock {
    refusal: Option<&'static str>,
    instance: Vec<u8>,
    tasks: Mutex<Vec<v1::Task>>,
    outcomes: Mutex<Vec<Outcome>>,
    delivered: Mutex<HashSet<u64>>,
}

#[tonic::async_trait]
impl work_server::Work for Mock {
    async fn join(&self, _: Request<v1::JoinRequest>) -> Reply<v1::JoinResponse> {
        let welcome = Ok(Response::new(v1::JoinResponse {}));
        self.refusal.map_or(welcome, |why| Err(Status::failed_precondition(why)))
    }

    async fn lease(&self, _: Request<v1::LeaseRequest>) -> Reply<v1::LeaseResponse> {
        tokio::time::sleep(Duration::from_millis(20)).await;
        let tasks = std::mem::take(&mut *self.tasks.lock().unwrap());
        Ok(Response::new(v1::LeaseResponse { tasks, ..Default::default() }))
    }

    async fn deliver(&self, request: Request<v1::DeliverRequest>) -> Reply<v1::DeliverResponse> {
        // A worker that is stopped before the acknowledgement comes delivers the task again.
        let is_first = |result: &v1::TaskResult| self.delivered.lock().unwrap().insert(result.task);
        let results = request.into_inner().results.into_iter().filter(is_first);
        let outcomes = results.flat_map(|result| result.outcomes);
        self.outcomes.lock().unwrap().extend(outcomes.filter_map(|outcome| outcome.result));
        Ok(Response::new(v1::DeliverResponse {}))
    }

    async fn leave(&self, _: Request<v1::LeaveRequest>) -> Reply<v1::LeaveResponse> {
        Ok(Response::new(v1::LeaveResponse {}))
    }

    type FetchStream = tokio_stream::Once<Result<v1::Chunk, Status>>;

    async fn fetch(&self, _: Request<v1::FetchRequest>) -> Reply<Self::FetchStream> {
        Ok(Response::new(tokio_stream::once(Ok(v1::Chunk { data: self.instance.clone() }))))
    }
}

fn serve(sandbox: &Sandbox, mock: Mock) -> Arc<Mock> {
    let mock = Arc::new(mock);
    let credentials = Credentials::generate();
    let incoming = TcpIncoming::bind(([127, 0, 0, 1], 0).into()).unwrap();
    let access = credentials.access(incoming.local_addr().unwrap().to_string());
    access.write(&sandbox.path("tourlab-access.toml")).unwrap();
    let mut server = Server::builder().tls_config(credentials.tls()).unwrap();
    let router = server.add_service(work_server::WorkServer::from_arc(mock.clone()));
    tokio::spawn(router.serve_with_incoming(incoming));
    mock
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_worker_that_is_rejected_says_why_and_exits() {
    let sandbox = Sandbox::new();
    serve(&sandbox, Mock { refusal: Some("version 1 is not version 2"), ..Mock::default() });
    sandbox.fails("worker", 2, &["version 1 is not version 2"]);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_panic_fails_one_solve_and_a_stopped_worker_delivers_half_a_task() {
    let sandbox = Sandbox::with(ENDLESS);
    let (experiment, _) = tourlab_study::Experiment::read(&sandbox.path("e.toml")).unwrap();
    let (grid, _) = tourlab_study::Grid::load(experiment, &sandbox.path("")).unwrap();
    let instance = grid.members()[0].instance.to_bytes();
    let setup = |spec: &Spec| v1::Setup::new(spec, Digest::of(&instance));
    let quick = setup(&Spec::new("nearest_neighbour", Default::default()).unwrap());
    let setups = [
        quick.clone(),
        v1::Setup { kind: "oracle".into(), ..quick.clone() },
        v1::Setup { instance: vec![0; 32], ..quick },
        setup(&grid.series()[0].spec),
    ];
    let order = |(series, visited): (u32, &[u32])| v1::Order {
        series,
        solves: 1,
        visited: visited.into(),
        ..Default::default()
    };
    let task = |id, orders: Vec<_>| {
        let setups = (0..).zip(setups.clone()).collect();
        let orders = orders.into_iter().map(order).collect();
        v1::Task { id, experiment: 1, setups, orders, ..v1::Task::default() }
    };
    // City 999 does not exist, and series 3 is endless.
    let depot = &[0][..];
    let with_unknown_city = &[0, 999][..];
    let tasks = vec![
        task(1, vec![(0, with_unknown_city), (0, depot)]),
        task(2, vec![(1, depot), (2, depot), (0, depot), (0, with_unknown_city), (3, depot)]),
    ];
    let mock = serve(&sandbox, Mock { instance, tasks: tasks.into(), ..Mock::default() });

    let mut command = sandbox.command("worker --threads 1 --log-format json");
    command.env_remove("RUST_BACKTRACE");
    let mut worker = sandbox.spawn(command);
    wait_until("both tasks have panicked", || worker.log().matches("panicked").count() == 2);
    wait_until("the first is delivered", || mock.outcomes.lock().unwrap().len() == 2);
    worker.signal(Signal::TERM);
    assert_eq!(worker.exit_status(), Some(0));
    let outcomes = mock.outcomes.lock().unwrap();
    // The signal may overtake the record of the second panic.
    assert!((5..=6).contains(&outcomes.len()), "{outcomes:?}");
    for (outcome, expected) in
        outcomes.iter().zip(["panicked", "", "oracle", "hash", "", "panicked"])
    {
        match outcome {
            Outcome::Solution(solution) => assert_eq!((expected, solution.tour.len()), ("", 200)),
            Outcome::Failure(why) => {
                assert!(!expected.is_empty() && why.contains(expected), "{why}")
            }
        }
    }
    for line in worker.log().lines() {
        line.parse::<serde_json::Value>().expect(line);
    }
}
