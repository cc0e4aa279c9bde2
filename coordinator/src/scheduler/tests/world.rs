//! The simulated cluster: a coordinator, its disk, some workers and an unreliable network, all
//! driven by one seed.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::time::Duration;

use tourlab_problem::{Rng, Seed};
use tourlab_study::{Place, Record, Step, StudyState};

use super::referee::Referee;
use super::{CONTROL_TIME, JOINING_TIME, LEASE, new_study_state, solve, solved};
use crate::scheduler::{
    Assignment, ExperimentId, Grant, Outcome, Priority, Scheduler, TaskId, TimeLimit, WorkerId,
};

const TICK: Duration = Duration::from_millis(100);
/// The ticks after which a worker's call times out.
const TIMEOUT: u64 = 25;

/// A bug that is put in on purpose, to show that the checks notice it.
#[derive(Clone, Copy, PartialEq)]
pub enum InjectedBug {
    None,
    /// Results are acknowledged before they are committed.
    EarlyAcknowledgement,
    /// After a restart, the cost of a step under way is counted again.
    DoubleCount,
    /// A restart loses the priorities.
    ForgottenPriority,
    /// The scheduler is not told of time limits.
    IgnoredTimeLimit,
}

#[derive(Clone)]
enum Message {
    Join(u32, Option<TimeLimit>, Vec<Assignment>),
    Ask(u64, Vec<TaskId>),
    Deliver(Assignment, Vec<Outcome>, Duration),
    Leave,
    Joined,
    Unknown,
    Granted(u64, Grant),
    /// Lists the solves that the coordinator counted, which must therefore be on disk.
    Acknowledged(TaskId, Vec<(ExperimentId, Place, u32)>),
}

#[derive(Default)]
struct Worker {
    threads: u32,
    joined: bool,
    turn: u64,
    /// When its join or its request for work times out.
    call_deadline: u64,
    frozen_until: u64,
    /// The ticks from its start to the end of its time limit, if it has one.
    life: Option<Range<u64>>,
    is_told_to_stop: bool,
    held: BTreeMap<TaskId, HeldTask>,
}

struct HeldTask {
    task: Assignment,
    outcomes: Vec<Outcome>,
    /// The time spent on the solve under way.
    unfinished: Duration,
    /// When to send the outcomes, or send them again.
    due: u64,
}

impl HeldTask {
    fn delivery(&self) -> Message {
        let solved = self.outcomes.iter().flatten().map(|solved| solved.solution.spent.cpu);
        let elapsed = solved.sum::<Duration>() + self.unfinished;
        Message::Deliver(self.task.clone(), self.outcomes.clone(), elapsed)
    }
}

#[derive(Default)]
pub struct Disk {
    pub records: BTreeMap<(ExperimentId, Place), Record>,
    pub credited: u64,
    pub is_over: BTreeSet<ExperimentId>,
}

pub struct World {
    pub rng: Rng,
    pub disk: Disk,
    pub bug: InjectedBug,
    /// Of a thousand messages, this many are lost, and as many are duplicated.
    pub loss_per_mille: usize,
    now: u64,
    /// Each experiment's keys, and a copy of its study state from which the workers take the
    /// instances.
    experiments: BTreeMap<ExperimentId, (String, StudyState)>,
    scheduler: Option<Scheduler>,
    referee: Referee,
    asked: BTreeMap<WorkerId, u64>,
    uncommitted: Vec<(WorkerId, Message)>,
    workers: BTreeMap<WorkerId, Worker>,
    network: Vec<(u64, WorkerId, Message)>,
    /// No solve fails more than twice, so none may be given up.
    failed: BTreeMap<(ExperimentId, Place, u32), u32>,
}

impl World {
    pub fn new(seed: Seed, bug: InjectedBug) -> Self {
        Self {
            rng: Rng::new(seed),
            disk: Disk::default(),
            bug,
            loss_per_mille: 0,
            now: 0,
            experiments: BTreeMap::new(),
            scheduler: None,
            referee: Referee::default(),
            asked: BTreeMap::new(),
            uncommitted: Vec::new(),
            workers: BTreeMap::new(),
            network: Vec::new(),
            failed: BTreeMap::new(),
        }
    }

    pub fn chance(&mut self, in_a_thousand: usize) -> bool {
        self.rng.below(1000) < in_a_thousand
    }

    /// Submits or extends an experiment, as the service does: after a commit, from the disk.
    pub fn submit(&mut self, id: ExperimentId, keys: &str, priority: Priority) {
        self.commit();
        self.referee.priorities.insert(id, priority);
        self.experiments.insert(id, (keys.into(), new_study_state(keys)));
        self.disk.is_over.remove(&id);
        self.recover(id);
        self.scheduler.iter_mut().for_each(|scheduler| scheduler.set_priority(id, priority));
    }

    fn recover(&mut self, id: ExperimentId) {
        let Some(scheduler) = &mut self.scheduler else { return };
        let mut study_state = new_study_state(&self.experiments[&id].0);
        for (_, record) in self.disk.records.iter().filter(|(key, _)| key.0 == id) {
            let mut record = record.clone();
            if self.bug == InjectedBug::DoubleCount && !record.complete {
                record.spent = record.spent + record.spent;
            }
            assert!(study_state.restore(&record), "a stored record does not fit: {record:?}");
        }
        scheduler.start(id, study_state);
        if self.bug != InjectedBug::ForgottenPriority {
            scheduler.set_priority(id, self.referee.priorities[&id]);
        }
        self.referee.record_start(id);
    }

    pub fn crash(&mut self) {
        self.scheduler = None;
        self.uncommitted = Vec::new();
    }

    pub fn restart(&mut self) {
        if self.scheduler.is_none() {
            self.scheduler = Some(Scheduler::new(LEASE, JOINING_TIME, TaskId(self.rng.bits())));
            let running = self.experiments.keys().filter(|id| !self.disk.is_over.contains(id));
            running.copied().collect::<Vec<_>>().into_iter().for_each(|id| self.recover(id));
        }
    }

    pub fn commit(&mut self) {
        for (id, change) in self.scheduler.as_mut().map(Scheduler::take_changes).unwrap_or_default()
        {
            assert_eq!(change.failures, [], "a solve was given up");
            self.disk
                .records
                .extend(change.records.into_iter().map(|record| ((id, record.place), record)));
            self.disk.credited +=
                change.worker_stats.values().map(|stats| stats.solves).sum::<u64>();
            self.disk.is_over.extend(change.is_over.then_some(id));
        }
        for (worker, message) in std::mem::take(&mut self.uncommitted) {
            self.send(worker, message);
        }
    }

    pub fn add_worker(&mut self) {
        let threads = 1 + self.rng.below(4) as u32;
        let life = self.chance(500).then(|| self.now..self.now + 30 + self.rng.below(90) as u64);
        self.workers
            .insert(WorkerId(self.rng.bits()), Worker { threads, life, ..Worker::default() });
    }

    /// One worker is frozen for a while, or is replaced after being killed or stopped in either way.
    pub fn disturb_a_worker(&mut self) {
        let id = *self.workers.keys().nth(self.rng.below(self.workers.len())).unwrap();
        match self.rng.below(4) {
            0 => {
                let frozen_until = self.now + self.rng.below(100) as u64;
                self.workers.get_mut(&id).unwrap().frozen_until = frozen_until;
            }
            1 => {
                if let Some(scheduler) = &mut self.scheduler {
                    scheduler.stop_worker(&id.0.to_string());
                }
            }
            2 => self.leave(id),
            _ => {
                self.workers.remove(&id);
                self.add_worker();
            }
        }
    }

    /// A worker delivers what it has, and another takes its place.
    fn leave(&mut self, id: WorkerId) {
        let worker = self.workers.remove(&id).unwrap();
        worker.held.values().for_each(|held| self.send(id, held.delivery()));
        self.send(id, Message::Leave);
        self.add_worker();
    }

    fn send(&mut self, worker: WorkerId, message: Message) {
        let copies = 1 + usize::from(self.chance(self.loss_per_mille))
            - usize::from(self.chance(self.loss_per_mille));
        for _ in 0..copies {
            let longest = if self.chance(self.loss_per_mille) { 80 } else { 2 };
            self.network.push((self.now + self.rng.below(longest) as u64, worker, message.clone()));
        }
    }

    /// One tick of everything.
    pub fn step(&mut self) {
        self.now += 1;
        let mut due: Vec<_> = self.network.extract_if(.., |message| message.0 < self.now).collect();
        self.rng.shuffle(&mut due);
        for (_, worker, message) in due {
            self.arrive(worker, message);
        }
        if let Some(scheduler) = &mut self.scheduler {
            scheduler.tick(TICK);
            let grants = [scheduler.dispatch(), scheduler.dispatch_overdue()];
            self.referee.check_priorities(scheduler, &grants[0]);
            grants.iter().for_each(|grants| self.referee.check_time_limits(scheduler, grants));
            for (worker, grant) in grants.into_iter().flatten() {
                self.send(worker, Message::Granted(self.asked[&worker], grant));
            }
        }
        for id in self.workers.keys().copied().collect::<Vec<_>>() {
            let worker = &self.workers[&id];
            if worker.is_told_to_stop
                || worker.life.as_ref().is_some_and(|life| life.end <= self.now)
            {
                self.leave(id);
            } else if worker.frozen_until <= self.now {
                let mut worker = self.workers.remove(&id).unwrap();
                self.call(id, &mut worker);
                self.work(id, &mut worker);
                self.workers.insert(id, worker);
            }
        }
    }

    /// Joins, or asks for work, if no call is under way.
    fn call(&mut self, id: WorkerId, worker: &mut Worker) {
        if worker.call_deadline > self.now {
            return;
        }
        worker.call_deadline = self.now + TIMEOUT;
        worker.turn += 1;
        if worker.joined {
            return self.send(id, Message::Ask(worker.turn, worker.held.keys().copied().collect()));
        }
        let time_limit = worker.life.as_ref().map(|life| TimeLimit {
            total: TICK * (life.end - life.start) as u32,
            left: TICK * (life.end - self.now) as u32,
        });
        let held = worker.held.values().map(|held| held.task.clone()).collect();
        self.send(id, Message::Join(worker.threads, time_limit, held));
    }

    /// A control takes its time, and any other solve one tick.
    fn work(&mut self, id: WorkerId, worker: &mut Worker) {
        let mut threads = worker.threads;
        for held in worker.held.values_mut() {
            let task = &held.task;
            let mut solves = task
                .orders
                .iter()
                .flat_map(|order| order.solves.clone().map(move |index| (order, index)));
            match solves.nth(held.outcomes.len()) {
                Some((order, index)) if threads > 0 => {
                    threads -= 1;
                    held.unfinished += TICK;
                    if matches!(order.place.step, Step::Control(_))
                        && held.unfinished < CONTROL_TIME
                    {
                        continue;
                    }
                    held.unfinished = Duration::ZERO;
                    let unlucky = self.chance(self.loss_per_mille / 4);
                    let failures =
                        self.failed.entry((task.experiment, order.place, index)).or_default();
                    *failures += u32::from(unlucky);
                    held.outcomes.push(match unlucky && *failures <= 2 {
                        true => Err("unlucky".into()),
                        false => solved(solve(&self.experiments[&task.experiment].1, order, index)),
                    });
                }
                None if worker.joined && held.due <= self.now => {
                    held.due = self.now + TIMEOUT;
                    self.send(id, held.delivery());
                }
                _ => {}
            }
        }
    }

    fn arrive(&mut self, id: WorkerId, message: Message) {
        if let Message::Acknowledged(_, counted) = &message {
            for &(experiment, place, solve) in counted {
                let record = self.disk.records.get(&(experiment, place));
                let is_stored = record
                    .is_some_and(|record| record.done.iter().any(|done| done.contains(&solve)));
                assert!(is_stored, "an acknowledged result is lost: solve {solve} of {place:?}");
            }
        }
        match (message, &mut self.scheduler, self.workers.get_mut(&id)) {
            (Message::Join(threads, time_limit, held), Some(scheduler), _) => {
                self.referee.record_join(scheduler, id, time_limit.map(|limit| limit.left));
                let time_limit = time_limit.filter(|_| self.bug != InjectedBug::IgnoredTimeLimit);
                scheduler.join(id, super::worker_info(id, threads, time_limit), held);
                self.send(id, Message::Joined);
            }
            (Message::Ask(turn, held), Some(scheduler), _) => {
                match scheduler.request_work(id, turn, &held) {
                    Ok(is_latest) => self.asked.extend(is_latest.then_some((id, turn))),
                    Err(_) => self.send(id, Message::Unknown),
                }
            }
            (Message::Deliver(task, outcomes, elapsed), Some(_), _) => {
                self.deliver(id, &task, outcomes, elapsed)
            }
            (Message::Leave, Some(scheduler), _) => scheduler.leave(id),
            (Message::Joined, _, Some(worker)) if !worker.joined => {
                worker.joined = true;
                worker.call_deadline = 0;
            }
            (Message::Unknown, _, Some(worker)) if worker.joined => {
                worker.joined = false;
                worker.call_deadline = 0;
            }
            // An answer belongs to its call, and a call that was given up gets none.
            (Message::Granted(turn, grant), _, Some(worker)) if turn == worker.turn => {
                worker.held.retain(|id, _| !grant.revoked.contains(id));
                for task in grant.tasks {
                    let held =
                        HeldTask { task, outcomes: Vec::new(), unfinished: Duration::ZERO, due: 0 };
                    worker.held.entry(held.task.id).or_insert(held);
                }
                worker.is_told_to_stop |= grant.stop;
                worker.call_deadline = 0;
            }
            (Message::Acknowledged(task, _), _, Some(worker)) => drop(worker.held.remove(&task)),
            _ => {}
        }
    }

    fn deliver(
        &mut self,
        id: WorkerId,
        task: &Assignment,
        outcomes: Vec<Outcome>,
        elapsed: Duration,
    ) {
        let scheduler = self.scheduler.as_mut().unwrap();
        let solves = task.orders.iter().flat_map(|order| {
            order.solves.clone().map(|index| (task.experiment, order.place, index))
        });
        let was_open = scheduler.tasks.contains_key(&task.id);
        let answer = scheduler.deliver(id, task.id, outcomes.clone(), elapsed);
        let has_closed = was_open && !scheduler.tasks.contains_key(&task.id);
        let counted: Vec<_> = solves
            .zip(&outcomes)
            .filter(|(_, outcome)| has_closed && outcome.is_ok())
            .map(|(solve, _)| solve)
            .collect();
        for (experiment, place, _) in &counted {
            self.referee.record_solved(*experiment, place.series, place.step);
        }
        let acknowledgement = Message::Acknowledged(task.id, counted);
        match answer {
            Ok(()) if self.bug == InjectedBug::EarlyAcknowledgement => {
                self.send(id, acknowledgement)
            }
            Ok(()) => self.uncommitted.push((id, acknowledgement)),
            Err(_) => self.send(id, Message::Unknown),
        }
    }
}
