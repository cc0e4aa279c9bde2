//! How many jobs to submit or cancel.
//!
//! Jobs are submitted for the solves that are ready now, and cancelled only when not even all the
//! remaining solves would need them. The ready solves run out at the end of each period, and a job
//! that was cancelled then would lose a place in the queue that may have taken hours.

/// A launcher's jobs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub queued: usize,
    /// They run, and their workers have not joined yet.
    pub starting: usize,
    /// All that are in Slurm's queue, the former two included.
    pub total: usize,
}

/// The work that no worker holds, in jobs' worth of threads.
#[derive(Clone, Copy, Debug)]
pub struct Work {
    pub ready: usize,
    pub remaining: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    None,
    Submit(usize),
    /// So many queued jobs.
    Cancel(usize),
}

pub fn change(jobs: Counts, work: Work, max_jobs: usize) -> Change {
    let coming = jobs.queued + jobs.starting;
    let surplus = coming.saturating_sub(work.remaining).max(jobs.total.saturating_sub(max_jobs));
    let lack = work.ready.saturating_sub(coming).min(max_jobs.saturating_sub(jobs.total));
    match (surplus.min(jobs.queued), lack) {
        (0, 0) => Change::None,
        (0, lack) => Change::Submit(lack),
        (surplus, _) => Change::Cancel(surplus),
    }
}

#[test]
fn jobs_follow_the_ready_work_up_and_the_remaining_work_down() {
    let of_ten = |[queued, starting, total]: [usize; 3], [ready, remaining]: [usize; 2]| {
        change(Counts { queued, starting, total }, Work { ready, remaining }, 10)
    };
    assert_eq!(of_ten([0, 0, 0], [3, 50]), Change::Submit(3));
    assert_eq!(of_ten([1, 1, 4], [3, 50]), Change::Submit(1));
    assert_eq!(of_ten([2, 0, 8], [50, 50]), Change::Submit(2));
    assert_eq!(of_ten([5, 0, 8], [0, 50]), Change::None);
    assert_eq!(of_ten([5, 1, 8], [0, 2]), Change::Cancel(4));
    assert_eq!(of_ten([0, 1, 8], [0, 0]), Change::None);
    assert_eq!(of_ten([1, 0, 14], [50, 50]), Change::Cancel(1));
}
