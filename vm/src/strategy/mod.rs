//! Schedulers: in which order, and on whose behalf, the branches of the top-level search are run.
//!
//! The engine searches depth first by itself. For any other order it reports each fork, and a
//! scheduler keeps the open branches as tasks.

mod agenda;
mod bubbling;
mod fingerprint;
mod parts;
mod queue;
mod threads;
mod tree;
mod twins;

pub use fingerprint::Fingerprint;
pub use tree::{SearchTree, TreeNode, TreeNodeKind};

use std::collections::VecDeque;

use crate::call::Call;
use crate::engine::{Engine, Event, Savings};
use crate::heap::{Alternative, Field, Handle};
use crate::{Answer, Error, ErrorKind, Progress, Result, Search, Strategy};
use agenda::Agenda;
use parts::{Share, Spine, Splitter};
use queue::Queue;

/// An open branch.
struct Task {
    branch: Handle,
    choices: u64,
    /// Set if all parts run this branch, and share out what leaves it.
    spine: Option<Spine>,
}

impl Task {
    fn new(engine: &mut Engine, branch: Alternative, spine: Option<Spine>) -> Task {
        Task { branch: engine.heap.hold(branch.to_word()), choices: branch.choices(), spine }
    }

    fn peek(&self, engine: &Engine) -> Alternative {
        engine.heap.peek(&self.branch).cast::<Alternative>()
    }

    fn into_branch(self, engine: &mut Engine) -> Alternative {
        engine.heap.release(self.branch).cast::<Alternative>()
    }
}

/// A subtree that one worker hands to another.
struct Work {
    decisions: Vec<bool>,
    /// Its answers with at most so many choices have been given already.
    known_up_to: Option<u64>,
}

enum Phase {
    /// The goal runs up to its first choice.
    Starting,
    /// Only the branch that these decisions lead to is wanted.
    Following(Work),
    Splitting(Splitter),
    Searching,
}

/// A switch between branches that is more work than this earns a detour of as many steps.
const CHEAP_SWITCH: u64 = 64;

/// The descendants of a branch, which run out of turn. Without that, going back and forth between
/// two deep branches would take quadratic time.
#[derive(Default)]
struct Detour {
    tasks: VecDeque<Task>,
    /// The step at which it is over.
    ends: u64,
}

impl Detour {
    fn next(&mut self, step: u64) -> Option<Task> {
        self.tasks.pop_front_if(|_| step < self.ends)
    }
}

pub(crate) struct Scheduler {
    options: Search,
    phase: Phase,
    agenda: Agenda,
    detour: Detour,
    share: Option<Share>,
    is_running: bool,
    spine: Option<Spine>,
    /// The step at which the running branch gives way.
    turn_ends: u64,
    /// Under `bfs`, the choices of the task whose turn it is, and what was found ahead of its turn.
    level: u64,
    held: Queue<Result<Answer>>,
    /// A worker keeps the sides of the first fork, to start each piece of work from.
    is_worker: bool,
    first_fork: Option<[Task; 2]>,
}

impl Scheduler {
    /// For a call whose first branch has been started.
    pub fn new(engine: &mut Engine, options: Search, is_worker: bool) -> Scheduler {
        let replayed = options
            .replay
            .as_ref()
            .map(|token| Work { decisions: token.decisions().into(), known_up_to: None });
        let share = options.part.filter(|&(_, count)| count > 1 && replayed.is_none()).map(Share::new);
        let phase = replayed.map_or(Phase::Starting, Phase::Following);
        let is_plain =
            options.strategy == Strategy::Dfs && share.is_none() && options.replay.is_none() && !is_worker;
        engine.system.set_repeats_paths(share.is_some() || options.replay.is_some() || is_worker);
        engine.search.set_reports_forks(!is_plain);
        engine.search.set_records_path(options.fingerprints || options.replay.is_some() || is_worker);
        engine.search.set_max_choices(options.depth);
        // All parts must explore the top of the tree in the same steps.
        engine.allow(if share.is_some() { Savings::empty() } else { Savings::all() });
        Scheduler {
            agenda: Agenda::new(&options),
            detour: Detour::default(),
            options,
            phase,
            share,
            is_running: true,
            spine: None,
            turn_ends: u64::MAX,
            level: 0,
            held: Queue::new(),
            is_worker,
            first_fork: None,
        }
    }

    /// Searches for about `steps` steps.
    pub fn advance(&mut self, engine: &mut Engine, call: &Call, steps: u64) -> Result<Progress> {
        let end = engine.steps() + steps;
        loop {
            if let Some(outcome) = self.take_due() {
                return outcome.map(Progress::Answer);
            }
            if !self.is_running && !self.start_next(engine)? && self.held.is_empty() {
                return Ok(Progress::Done);
            }
            if engine.steps() >= end {
                return Ok(Progress::Paused);
            }
            if !self.is_running {
                continue;
            }
            match engine.run(end.min(self.turn_ends).saturating_sub(engine.steps())) {
                Event::Answer => {
                    let answer = self.is_wanted(engine).then(|| self.answer(engine, call)).transpose()?;
                    engine.end_branch();
                    match answer {
                        Some(answer) if self.is_ahead(engine) => self.hold(engine, Ok(answer)),
                        Some(answer) => return Ok(Progress::Answer(answer)),
                        None => {}
                    }
                }
                Event::Aborted(error) if error.kind() == ErrorKind::Runtime && self.is_ahead(engine) => {
                    engine.abandon_inner_searches();
                    self.hold(engine, Err(error));
                    engine.end_branch();
                }
                Event::Aborted(error) => return Err(error),
                Event::Forked { left, right, .. } => self.forked(engine, [left, right])?,
                Event::Paused if engine.steps() >= self.turn_ends => self.end_turn(engine),
                Event::Paused => {}
                Event::Exhausted | Event::Ended => self.is_running = false,
            }
        }
    }

    /// Whether a branch of the top-level search waits beside the running one.
    pub fn has_open_choice(&self, engine: &Engine) -> bool {
        engine.top_level_search().has_alternatives()
            || self.agenda.fewest_choices().is_some()
            || !self.detour.tasks.is_empty()
            || matches!(self.phase, Phase::Splitting(_))
    }

    fn is_ahead(&self, engine: &Engine) -> bool {
        let choices = engine.top_level_search().choices();
        self.options.strategy == Strategy::Bfs
            && match self.phase {
                Phase::Searching => choices > self.level,
                Phase::Splitting(_) => true,
                _ => false,
            }
    }

    #[inline(never)]
    fn hold(&mut self, engine: &Engine, outcome: Result<Answer>) {
        self.held.push(engine.search.choices(), outcome);
    }

    /// The first of the held outcomes, once no open branch has made fewer choices.
    fn take_due(&mut self) -> Option<Result<Answer>> {
        let first = self.held.lowest_rank().filter(|_| matches!(self.phase, Phase::Searching))?;
        let has_turn = self.is_running || !self.detour.tasks.is_empty();
        let open = self.agenda.fewest_choices().into_iter().chain(has_turn.then_some(self.level));
        open.min().is_none_or(|open| first <= open).then(|| self.held.pop())?
    }

    /// Whether the answer of the running branch is for this search to give.
    fn is_wanted(&mut self, engine: &Engine) -> bool {
        let choices = engine.search.choices();
        match (&mut self.phase, self.share, self.spine) {
            (Phase::Splitting(splitter), Some(share), _) => share.has(splitter.count_answer()),
            (Phase::Starting, Some(share), _) => share.has(0),
            (_, Some(share), Some(spine)) => share.has(spine.lot(choices)) && self.agenda.is_new(choices),
            _ => self.agenda.is_new(choices),
        }
    }

    fn answer(&mut self, engine: &mut Engine, call: &Call) -> Result<Answer> {
        let mut answer = call.answer(engine)?;
        if self.options.fingerprints || self.options.replay.is_some() {
            let fingerprint = Fingerprint::new(engine.search.decisions(), &answer);
            if let Some(replayed) = &self.options.replay {
                if !replayed.fits(fingerprint.decisions(), &answer) {
                    return Err(misfit("it leads to another answer than the one it was made for"));
                }
                self.phase = Phase::Searching;
            }
            answer.fingerprint = Some(fingerprint).filter(|_| self.options.fingerprints);
        }
        Ok(answer)
    }

    fn forked(&mut self, engine: &mut Engine, sides: [Alternative; 2]) -> Result<()> {
        self.is_running = false;
        if self.is_worker && self.first_fork.is_none() {
            sides.into_iter().for_each(|side| engine.share(side));
            self.first_fork = Some(sides.map(|side| Task::new(engine, side, None)));
        }
        match (&mut self.phase, self.share) {
            (Phase::Following(_), _) => return self.follow(engine, sides),
            (Phase::Starting, Some(share)) => {
                self.phase = Phase::Splitting(Splitter::new(engine, share, sides))
            }
            (Phase::Splitting(splitter), _) => splitter.forked(engine, sides),
            (Phase::Starting, None) => {
                let tasks = sides.map(|side| Task::new(engine, side, None));
                self.search(engine, tasks.into(), None);
            }
            (Phase::Searching, _) if self.spine.is_none() && engine.steps() >= self.detour.ends => {
                self.agenda.add_sides(engine, sides)
            }
            (Phase::Searching, share) => {
                let tasks = match (share, self.spine) {
                    (Some(share), Some(spine)) => spine.share_out(engine, share, sides),
                    _ => sides.map(|side| Some(Task::new(engine, side, None))),
                };
                if engine.steps() < self.detour.ends {
                    self.detour.tasks.extend(tasks.into_iter().flatten());
                } else {
                    self.agenda.add(tasks.into_iter().flatten());
                }
            }
        }
        Ok(())
    }

    /// Takes the side that the work in hand says.
    #[inline(never)]
    fn follow(&mut self, engine: &mut Engine, sides: [Alternative; 2]) -> Result<()> {
        let Phase::Following(work) = &self.phase else { return Ok(()) };
        let choices = sides[0].choices() as usize;
        let &is_right =
            work.decisions.get(choices - 1).ok_or_else(|| misfit("the goal makes more choices"))?;
        let (taken, other) = (sides[usize::from(is_right)], sides[usize::from(!is_right)]);
        engine.discard(other);
        if choices == work.decisions.len() && self.options.replay.is_none() {
            let (task, known_up_to) = (Task::new(engine, taken, None), work.known_up_to);
            self.search(engine, vec![task], known_up_to);
        } else {
            engine.search.set_reports_forks(true);
            engine.search.set_max_choices(self.options.depth);
            engine.resume(taken);
            self.is_running = true;
            self.turn_ends = u64::MAX;
            self.spine = None;
        }
        Ok(())
    }

    /// Starts the search proper, on these subtrees.
    #[inline(never)]
    fn search(&mut self, engine: &mut Engine, tasks: Vec<Task>, known_up_to: Option<u64>) {
        self.phase = Phase::Searching;
        engine.allow(Savings::all());
        self.agenda.seed(engine, tasks, known_up_to);
    }

    /// Says whether there was a branch to start.
    fn start_next(&mut self, engine: &mut Engine) -> Result<bool> {
        match std::mem::replace(&mut self.phase, Phase::Searching) {
            Phase::Following(_) if self.options.replay.is_some() => {
                return Err(misfit("its branch has no value"));
            }
            Phase::Splitting(mut splitter) => match splitter.next(engine) {
                Some(steps) => {
                    self.phase = Phase::Splitting(splitter);
                    self.is_running = true;
                    self.turn_ends = engine.steps() + steps;
                    return Ok(true);
                }
                None => {
                    let tasks = splitter.deal(engine);
                    self.search(engine, tasks, None);
                }
            },
            // A worker that has evaluated more may fail an occurs check sooner than the one it follows.
            Phase::Following(_) | Phase::Starting | Phase::Searching => {}
        }
        let nearby = self.detour.next(engine.steps());
        let is_nearby = nearby.is_some();
        if !is_nearby {
            self.agenda.add(self.detour.tasks.drain(..));
        }
        let Some(task) = nearby.or_else(|| self.agenda.next(engine)) else { return Ok(false) };
        self.is_running = true;
        self.spine = task.spine;
        let is_depth_first = matches!(self.options.strategy, Strategy::Dfs | Strategy::Ids);
        engine.search.set_reports_forks(!is_depth_first || task.spine.is_some());
        engine.search.set_max_choices(self.agenda.max_choices());
        let branch = task.into_branch(engine);
        let work = engine.resume(branch);
        if !is_nearby {
            self.level = branch.choices();
            self.detour.ends = if work > CHEAP_SWITCH && !is_depth_first { engine.steps() + work } else { 0 };
        }
        self.turn_ends = match self.options.strategy {
            _ if is_nearby => self.detour.ends,
            Strategy::Fair => engine.steps() + self.options.time_slice.max(work),
            _ => u64::MAX,
        };
        Ok(true)
    }

    fn end_turn(&mut self, engine: &mut Engine) {
        if let Phase::Splitting(splitter) = &mut self.phase {
            splitter.set_aside_as_heavy(engine);
        } else if self.options.strategy == Strategy::Fair
            && self.agenda.fewest_choices().is_none()
            && self.detour.tasks.is_empty()
        {
            self.turn_ends = engine.steps() + self.options.time_slice;
            return;
        } else {
            let branch = engine.set_aside();
            self.agenda.add([Task::new(engine, branch, self.spine)].into_iter());
        }
        self.is_running = false;
    }

    /// Gives up an open subtree, as large a one as it can tell.
    fn donate(&mut self, engine: &mut Engine) -> Option<Work> {
        if !matches!(self.phase, Phase::Searching) {
            return None;
        }
        self.agenda.donate(engine, self.is_running).or_else(|| {
            let decisions = (self.options.strategy != Strategy::Ids).then(|| engine.surrender_oldest())??;
            Some(Work { decisions, known_up_to: None })
        })
    }

    /// Takes on another worker's subtree, in place of the whole goal or after the last piece of work.
    fn take_over(&mut self, engine: &mut Engine, work: Work) -> Result<()> {
        self.phase = Phase::Following(work);
        self.share = None;
        engine.allow(Savings::all());
        match &self.first_fork {
            Some([left, right]) => self.follow(engine, [left.peek(engine), right.peek(engine)]),
            None => Ok(()),
        }
    }
}

fn misfit(cause: &str) -> Error {
    Error::usage(format!("the fingerprint does not fit this program and goal: {cause}"))
}
