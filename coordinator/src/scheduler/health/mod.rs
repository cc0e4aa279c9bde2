//! Tracks one experiment's failed solves and lost workers, to tell a broken worker from a broken
//! heuristic.
//!
//! A failure is blamed on the worker if another worker then solves the same solve, and on the solve
//! if none does. Counts are kept per *scope*: a heuristic, or a heuristic on one instance. A
//! success in a scope resets them. A worker with too much blame is *set aside* for the scope, and a
//! scope whose solves keep failing on every worker is *abandoned*.

mod messages;

use std::collections::BTreeMap;
use std::time::Duration;

pub(super) use messages::{on_instance, truncate_list};
use tourlab_study::{Place, Series};

use super::WorkerId;

/// A worker gets no new solves of a scope while this many of its failures there are still being
/// retried or were solved by others. One or two can be bad luck.
const STRIKES: u32 = 3;

/// A worker that is set aside may try one more solve this often, in case it has been fixed.
const PROBATION: Duration = Duration::from_secs(30);

/// A heuristic that has solved nothing on an instance is abandoned there once this many solves in a
/// row are given up. It is low, as the cause is then most likely the setup.
const ABANDON_AFTER_WITHOUT_SUCCESS: u32 = 5;

/// The same limit after a success, or over all of a heuristic's instances. It is higher, as more
/// work would be abandoned by mistake.
const ABANDON_AFTER: u32 = 25;

/// A failed attempt at one solve.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    pub worker: WorkerId,
    /// Its sequence number among the experiment's failed attempts.
    number: u64,
    /// It began its worker's streak on that instance. Only such attempts count against the worker on
    /// all of the heuristic's instances, so that one instance cannot bar it from the others.
    is_first_on_instance: bool,
}

/// The solves that one worker has failed since it last solved one.
struct Streak {
    worker_name: String,
    first_attempt: u64,
    first_reason: String,
    failed: u32,
    /// How many of them are still being retried.
    retrying: u32,
    solved_by_others: u32,
    last_failure: Duration,
}

impl Streak {
    fn is_set_aside(&self) -> bool {
        self.solved_by_others >= STRIKES
    }
}

/// Workers that were lost while they held solves of a heuristic on an instance.
#[derive(Clone, Copy, Default)]
pub(super) struct Losses {
    /// The number of consecutive losses. One counts only if the worker got its solves after the
    /// previous loss, so an outage of many workers counts once.
    pub in_a_row: u32,
    /// How many of the latest of them held nothing else.
    pub alone: u32,
    /// When the latest loss was counted.
    pub latest: Duration,
    /// The number of single solves that were given up for crashing their workers.
    pub poison_solves: u32,
}

/// The failure counts of a heuristic, on all instances or on one.
#[derive(Default)]
pub(super) struct Scope {
    pub has_success: bool,
    pub losses: Losses,
    streaks: BTreeMap<WorkerId, Streak>,
    given_up_in_a_row: u32,
    last_given_up: Option<Place>,
    /// Why none of its solves is handed out any more.
    abandoned: Option<String>,
}

impl Scope {
    /// The worker's streak, if it has solved nothing here since this attempt.
    fn streak_with(&self, attempt: &Attempt) -> Option<&Streak> {
        self.streaks.get(&attempt.worker).filter(|streak| streak.first_attempt <= attempt.number)
    }

    /// Notes that a solve is no longer retried, once in each streak that its attempts are part of.
    fn close_solve<'a>(&mut self, attempts: impl Iterator<Item = &'a Attempt>, was_solved: bool) {
        let current = attempts.filter(|attempt| self.streak_with(attempt).is_some());
        let mut workers: Vec<WorkerId> = current.map(|attempt| attempt.worker).collect();
        workers.sort_unstable();
        workers.dedup();
        for worker in workers {
            let streak = self.streaks.get_mut(&worker).expect("it was just found");
            streak.retrying -= 1;
            streak.solved_by_others += u32::from(was_solved);
        }
    }
}

#[derive(Default)]
struct Heuristic {
    everywhere: Scope,
    /// By the instance's name.
    instances: BTreeMap<String, Scope>,
    solvers: Vec<String>,
    first_failure: Option<Duration>,
}

#[derive(Default)]
pub(super) struct Health {
    /// By label.
    heuristics: BTreeMap<String, Heuristic>,
    attempts: u64,
    /// Whether any solve has failed or any worker was lost. Until then, the look-ups are skipped.
    pub has_faults: bool,
    pub has_abandoned: bool,
}

/// Like `BTreeMap::entry(..).or_default()`, but it copies the key only to insert it.
fn get_or_default<'a, T: Default>(map: &'a mut BTreeMap<String, T>, key: &str) -> &'a mut T {
    if !map.contains_key(key) {
        map.insert(key.into(), T::default());
    }
    map.get_mut(key).expect("it was just made")
}

impl Health {
    fn scopes(&self, series: &Series) -> impl Iterator<Item = &Scope> {
        let heuristic = self.has_faults.then(|| self.heuristics.get(&series.label)).flatten();
        heuristic.map(|heuristic| &heuristic.everywhere).into_iter().chain(self.on_instance(series))
    }

    fn scopes_mut(&mut self, series: &Series) -> [&mut Scope; 2] {
        let heuristic = get_or_default(&mut self.heuristics, &series.label);
        [&mut heuristic.everywhere, get_or_default(&mut heuristic.instances, &series.member.name)]
    }

    pub fn on_instance(&self, series: &Series) -> Option<&Scope> {
        let heuristic = self.has_faults.then(|| self.heuristics.get(&series.label))??;
        heuristic.instances.get(&series.member.name)
    }

    pub fn on_instance_mut(&mut self, series: &Series) -> &mut Scope {
        self.has_faults = true;
        let [_, on_instance] = self.scopes_mut(series);
        on_instance
    }

    /// Records that a worker has solved a solve, whose failed attempts were `earlier`.
    pub fn record_success(&mut self, series: &Series, worker: WorkerId, earlier: &[Attempt]) {
        for scope in self.scopes_mut(series) {
            scope.streaks.remove(&worker);
            scope.has_success = true;
            scope.given_up_in_a_row = 0;
            scope.losses =
                Losses { poison_solves: scope.losses.poison_solves, ..Losses::default() };
        }
        if !earlier.is_empty() {
            self.close_solve(series, earlier, true);
        }
    }

    /// Records that a worker has failed a solve, and appends that to the solve's `attempts`.
    pub fn record_failure(
        &mut self,
        series: &Series,
        (worker, worker_name): (WorkerId, &str),
        reason: &str,
        now: Duration,
        attempts: &mut Vec<Attempt>,
    ) {
        self.has_faults = true;
        self.attempts += 1;
        let number = self.attempts;
        let heuristic = get_or_default(&mut self.heuristics, &series.label);
        heuristic.first_failure.get_or_insert(now);
        heuristic.solvers = series.solvers().map(String::from).collect();
        let [everywhere, on_instance] = self.scopes_mut(series);
        let is_first_on_instance = !on_instance.streaks.contains_key(&worker);
        let mut own = attempts.iter().filter(|attempt| attempt.worker == worker);
        let is_repeat = own.any(|attempt| on_instance.streak_with(attempt).is_some());
        for (scope, is_strike) in [(everywhere, is_first_on_instance), (on_instance, !is_repeat)] {
            let streak = scope.streaks.entry(worker).or_insert_with(|| Streak {
                worker_name: worker_name.into(),
                first_attempt: number,
                first_reason: reason.into(),
                failed: 0,
                retrying: 0,
                solved_by_others: 0,
                last_failure: now,
            });
            streak.failed += u32::from(is_strike);
            streak.retrying += u32::from(is_strike);
            streak.last_failure = now;
            // The worker lived to report this failure, so the scope's solves do not always crash
            // it.
            scope.losses.in_a_row = 0;
        }
        attempts.push(Attempt { worker, number, is_first_on_instance });
    }

    /// Records that a solve is given up, so its attempts no longer count against their workers.
    pub fn forget_attempts(&mut self, series: &Series, attempts: &[Attempt]) {
        self.close_solve(series, attempts, false);
    }

    fn close_solve(&mut self, series: &Series, attempts: &[Attempt], was_solved: bool) {
        let [everywhere, on_instance] = self.scopes_mut(series);
        on_instance.close_solve(attempts.iter(), was_solved);
        everywhere.close_solve(
            attempts.iter().filter(|attempt| attempt.is_first_on_instance),
            was_solved,
        );
    }

    /// Counts a solve that failed on every worker. Returns whether a scope is abandoned for it.
    pub fn record_given_up(&mut self, series: &Series, place: Place, reason: &str) -> bool {
        let mut is_abandoned = false;
        let names = [format!("`{}`", series.label), messages::on_instance(series)];
        let limits = [ABANDON_AFTER, ABANDON_AFTER_WITHOUT_SUCCESS];
        for ((scope, name), limit) in self.scopes_mut(series).into_iter().zip(names).zip(limits) {
            // Once the heuristic has succeeded, the N failed solves of one remainder count as one
            // fault.
            let is_new_step = scope.last_given_up.replace(place) != Some(place);
            scope.given_up_in_a_row += u32::from(is_new_step || !scope.has_success);
            if scope.given_up_in_a_row >= if scope.has_success { ABANDON_AFTER } else { limit } {
                let count = scope.given_up_in_a_row;
                scope.abandoned.get_or_insert(format!(
                    "{name} is given up, as {count} solves in a row failed on every worker: {reason}"
                ));
                is_abandoned = true;
            }
        }
        self.has_abandoned |= is_abandoned;
        is_abandoned
    }

    pub fn abandon_on_instance(&mut self, series: &Series, why: &str) {
        let note = format!("{} is given up, as {why}", messages::on_instance(series));
        self.on_instance_mut(series).abandoned = Some(note);
        self.has_abandoned = true;
    }

    pub fn is_abandoned(&self, series: &Series) -> bool {
        self.scopes(series).any(|scope| scope.abandoned.is_some())
    }

    fn streaks(&self, series: &Series, worker: WorkerId) -> impl Iterator<Item = &Streak> {
        self.scopes(series).filter_map(move |scope| scope.streaks.get(&worker))
    }

    /// Whether the worker's latest solve of this heuristic, here or anywhere, failed.
    pub fn is_failing(&self, series: &Series, worker: WorkerId) -> bool {
        self.streaks(series, worker).next().is_some()
    }

    pub fn is_set_aside(&self, series: &Series, worker: WorkerId) -> bool {
        self.streaks(series, worker).any(Streak::is_set_aside)
    }

    /// Whether a worker may get new solves of a series, as opposed to retries.
    pub fn may_start(&self, series: &Series, worker: WorkerId, now: Duration) -> bool {
        self.streaks(series, worker).all(|streak| {
            streak.retrying + streak.solved_by_others < STRIKES
                || (streak.retrying == 0 && now >= streak.last_failure + PROBATION)
        })
    }

    /// How many of a solve's attempts were on workers that have solved the same instance since.
    pub fn attempts_on_healthy_workers(&self, series: &Series, attempts: &[Attempt]) -> usize {
        let Some(scope) = self.on_instance(series) else { return 0 };
        attempts.iter().filter(|attempt| scope.streak_with(attempt).is_none()).count()
    }

    /// When a heuristic that has never succeeded first failed.
    pub fn failing_since(&self, series: &Series) -> Option<Duration> {
        let heuristic = self.heuristics.get(&series.label)?;
        heuristic.first_failure.filter(|_| !heuristic.everywhere.has_success)
    }

    /// Reinstates the workers of each scope in which all of them are set aside. `capable` gives the
    /// workers that have some solvers.
    pub fn reinstate_if_none_is_left(&mut self, capable: impl Fn(&[String]) -> Vec<WorkerId>) {
        let failing =
            self.heuristics.values_mut().filter(|heuristic| heuristic.first_failure.is_some());
        for Heuristic { everywhere, instances, solvers, .. } in failing {
            let mut workers = capable(solvers);
            for (index, scope) in [everywhere].into_iter().chain(instances.values_mut()).enumerate()
            {
                let is_aside =
                    |worker: &WorkerId| scope.streaks.get(worker).is_some_and(Streak::is_set_aside);
                if workers.iter().all(is_aside) {
                    let present = scope.streaks.iter_mut().filter(|(id, _)| workers.contains(id));
                    present.for_each(|(_, streak)| streak.solved_by_others = 0);
                } else if index == 0 {
                    workers.retain(|worker| !is_aside(worker));
                }
            }
        }
    }
}
