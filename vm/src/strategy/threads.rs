//! Searching on several threads. Workers share only the program: an idle one is given the decisions
//! that lead to another's oldest open branch, and computes its way there.

use std::ops::ControlFlow;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::Work;
use crate::answers::Distinct;
use crate::{Answer, Answers, Error, Machine, NoAnswer, Progress, Result};

/// So many answers may wait for the calling thread before the others pause.
const BACKLOG: usize = 1 << 12;
/// Steps of its own that a worker takes, for each decision that it makes another one replay.
const STEPS_PER_REPLAYED_CHOICE: u64 = 64;

#[derive(Default)]
struct Pool {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    work: Vec<Work>,
    busy: usize,
    answers: Vec<Answer>,
    error: Option<Error>,
    is_stopped: bool,
    /// Whether a worker has left branches that it had not begun.
    has_open_choice: bool,
}

impl Pool {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait<'a>(&self, state: MutexGuard<'a, State>) -> MutexGuard<'a, State> {
        self.changed.wait(state).unwrap_or_else(PoisonError::into_inner)
    }

    fn stop(&self, error: Option<Error>) {
        let mut state = self.lock();
        if !std::mem::replace(&mut state.is_stopped, true) {
            state.error = error;
        }
        self.changed.notify_all();
    }
}

/// Stops the others however a worker ends, so that a panic in a host function cannot leave them waiting.
struct Departure<'a>(&'a Pool);

impl Drop for Departure<'_> {
    fn drop(&mut self) {
        self.0.stop(None);
    }
}

type Consumer<'a> = &'a mut dyn FnMut(Answer) -> ControlFlow<()>;

impl Machine {
    /// Searches the program's goal on `threads` threads, of which this machine's is one. The answers
    /// are those of [`Machine::run_goal`], in no particular order.
    ///
    /// `make_machine` makes each further worker, for the same program and with the same host
    /// functions; it gets this machine's search settings. `on_answer` runs on the calling thread, and
    /// can stop the search. An action or a replay stays on this machine. If there was no answer, the
    /// result says why.
    ///
    /// # Errors
    /// The first error of any worker ends the search.
    pub fn run_goal_on_threads(
        &mut self,
        threads: usize,
        make_machine: impl Fn() -> Machine + Sync,
        mut on_answer: impl FnMut(Answer) -> ControlFlow<()>,
    ) -> Result<Option<NoAnswer>> {
        let (options, goal) = (self.search.clone(), self.goal()?);
        let threads = if goal.is_action || options.replay.is_some() { 1 } else { threads.max(1) };
        let mut distinct = Distinct::new(options.distinct || goal.is_distinct);
        let mut has_answer = false;
        let mut consume = |answer| {
            has_answer = true;
            if distinct.admits(&answer) { on_answer(answer) } else { ControlFlow::Continue(()) }
        };
        let pool = Pool::default();
        pool.lock().busy = 1;

        let mut first = self.start_goal(threads > 1)?;
        let others = std::thread::scope(|scope| {
            let helper = || {
                let _departure = Departure(&pool);
                let mut machine = make_machine();
                machine.set_search(options.clone());
                let outcome = machine.start_goal(true).and_then(|mut answers| {
                    work(&pool, threads, &mut answers, None)?;
                    Ok((answers.no_answer(), answers.stats()))
                });
                outcome.map_err(|error| pool.stop(Some(error))).ok().zip(Some(machine.profile()))
            };
            // A thread that the system refuses just leaves more for the others.
            let helpers: Vec<_> =
                (1..threads).flat_map(|_| std::thread::Builder::new().spawn_scoped(scope, helper)).collect();
            let departure = Departure(&pool);
            if let Err(error) = work(&pool, helpers.len() + 1, &mut first, Some(&mut consume)) {
                pool.stop(Some(error));
            }
            drop(departure);
            let join = |helper: std::thread::ScopedJoinHandle<'_, _>| {
                helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            helpers.into_iter().filter_map(join).collect::<Vec<_>>()
        });

        let mut reason = first.no_answer();
        for ((their_reason, stats), profile) in others {
            reason = reason.most_telling(their_reason);
            self.helped = self.helped.plus(stats);
            profile.iter().for_each(|entry| self.engine.linker.profile.merge(entry));
        }
        let mut state = pool.lock();
        let has_open_choice = state.has_open_choice || !state.work.is_empty();
        let error = state.error.take().map(|error| error.with_open_choice(has_open_choice));
        error.map_or(Ok(Some(reason).filter(|_| !has_answer)), Err)
    }
}

/// The life of one worker. That of the calling thread has the `consumer`, and starts with the goal.
fn work(
    pool: &Pool,
    threads: usize,
    answers: &mut Answers<'_>,
    consumer: Option<Consumer<'_>>,
) -> Result<()> {
    let outcome = take_turns(pool, threads, answers, consumer);
    pool.lock().has_open_choice |= answers.has_open_choice();
    outcome
}

fn take_turns(
    pool: &Pool,
    threads: usize,
    answers: &mut Answers<'_>,
    mut consumer: Option<Consumer<'_>>,
) -> Result<()> {
    let slice = answers.scheduler.options.time_slice;
    let (mut is_busy, mut may_donate_at) = (consumer.is_some(), 0);
    let mut found = Vec::new();
    loop {
        let (mut is_done, turn_ends) = (false, answers.engine.steps() + slice);
        while is_busy && !is_done && answers.engine.steps() < turn_ends {
            match (answers.advance(turn_ends - answers.engine.steps())?, &mut consumer) {
                (Progress::Answer(answer), Some(consume)) => {
                    if consume(answer).is_break() {
                        return Ok(());
                    }
                }
                (Progress::Answer(answer), None) => found.push(answer),
                (Progress::Paused, _) => {}
                (Progress::Done, _) => is_done = true,
            }
        }

        let mut state = pool.lock();
        let mut has_news = is_done || !found.is_empty();
        state.answers.append(&mut found);
        is_busy = is_busy && !is_done;
        state.busy -= usize::from(is_done);
        let has_idle_workers = state.busy + state.work.len() < threads;
        if is_busy
            && has_idle_workers
            && answers.engine.steps() >= may_donate_at
            && let Some(work) = answers.scheduler.donate(answers.engine)
        {
            may_donate_at =
                answers.engine.steps() + work.decisions.len() as u64 * STEPS_PER_REPLAYED_CHOICE.min(slice);
            state.work.push(work);
            has_news = true;
        }
        if has_news {
            pool.changed.notify_all();
        }

        let mut adopted = None;
        let delivered = loop {
            if state.is_stopped {
                return Ok(());
            }
            if consumer.is_some() && !state.answers.is_empty() {
                pool.changed.notify_all();
                break std::mem::take(&mut state.answers);
            }
            if !is_busy && let Some(work) = state.work.pop() {
                adopted = Some(work);
                is_busy = true;
                state.busy += 1;
            }
            if is_busy && state.answers.len() < BACKLOG {
                break Vec::new();
            }
            if state.busy == 0 && consumer.is_some() {
                return Ok(());
            }
            state = pool.wait(state);
        };
        drop(state);
        if let Some(work) = adopted {
            may_donate_at =
                answers.engine.steps() + work.decisions.len() as u64 * STEPS_PER_REPLAYED_CHOICE.min(slice);
            answers.scheduler.take_over(answers.engine, work)?;
        }
        if let Some(consume) = &mut consumer
            && delivered.into_iter().try_for_each(consume).is_break()
        {
            return Ok(());
        }
    }
}
