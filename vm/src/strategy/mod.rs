//! Schedulers: in which order, and on whose behalf, the branches of the top-level search are run.
//!
//! The engine searches depth first by itself. For any other order it reports each fork, and a
//! scheduler keeps the open branches as tasks.

mod agenda;
mod bubbling;
mod detour;
mod fingerprint;
mod parts;
mod queue;
mod threads;
mod tree;
mod twins;

pub use fingerprint::Fingerprint;
pub use tree::{SearchTree, TreeNode, TreeNodeKind};

use crate::call::Call;
use crate::engine::{Engine, Event, Savings};
use crate::heap::{Alternative, Field, Handle};
use crate::{Answer, Error, ErrorKind, Progress, Result, Search, Strategy};
use agenda::{Agenda, Waiting};
use detour::Detour;
use parts::{Share, Spine, Splitter};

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

pub(crate) struct Scheduler {
    options: Search,
    phase: Phase,
    agenda: Agenda,
    detour: Option<Detour>,
    share: Option<Share>,
    is_running: bool,
    spine: Option<Spine>,
    /// The steps at which the turn began, at which the running branch went on, and at which it gives way.
    turn_began: u64,
    resumed_at: u64,
    turn_ends: u64,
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
            detour: None,
            options,
            phase,
            share,
            is_running: true,
            spine: None,
            turn_began: engine.steps(),
            resumed_at: engine.steps(),
            turn_ends: u64::MAX,
            is_worker,
            first_fork: None,
        }
    }

    /// Searches for about `steps` steps.
    pub fn advance(&mut self, engine: &mut Engine, call: &Call, steps: u64) -> Result<Progress> {
        let end = engine.steps() + steps;
        loop {
            if !self.is_running
                && let Some(progress) = self.start_next(engine)?
            {
                return Ok(progress);
            }
            if engine.steps() >= end {
                return Ok(Progress::Paused);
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
            || self.has_other_tasks()
            || matches!(self.phase, Phase::Splitting(_))
    }

    fn has_other_tasks(&self) -> bool {
        !self.agenda.is_empty() || self.detour.as_ref().is_some_and(|detour| !detour.tasks.is_empty())
    }

    fn is_ahead(&self, engine: &Engine) -> bool {
        let choices = engine.top_level_search().choices();
        self.options.strategy == Strategy::Bfs
            && match self.phase {
                Phase::Searching => choices > self.agenda.level(),
                Phase::Splitting(_) => true,
                _ => false,
            }
    }

    #[inline(never)]
    fn hold(&mut self, engine: &Engine, outcome: Result<Answer>) {
        let (choices, outcome) = (engine.search.choices(), Box::new(outcome));
        match &mut self.detour {
            Some(detour) => detour.hold(choices, outcome),
            None => self.agenda.append(choices, Waiting::Outcome(outcome)),
        }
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
        self.stop(engine);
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
            (Phase::Searching, _) if self.spine.is_none() && self.detour.is_none() => {
                self.agenda.add_sides(engine, sides)
            }
            (Phase::Searching, share) => {
                let tasks = match (share, self.spine) {
                    (Some(share), Some(spine)) => spine.share_out(engine, share, sides),
                    _ => sides.map(|side| Some(Task::new(engine, side, None))),
                };
                match &mut self.detour {
                    Some(detour) => detour.tasks.extend(tasks.into_iter().flatten()),
                    None => self.agenda.add(tasks.into_iter().flatten()),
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
            self.go_on(engine, u64::MAX);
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

    /// Starts a branch, unless there is something to report instead.
    fn start_next(&mut self, engine: &mut Engine) -> Result<Option<Progress>> {
        match std::mem::replace(&mut self.phase, Phase::Searching) {
            Phase::Following(_) if self.options.replay.is_some() => {
                return Err(misfit("its branch has no value"));
            }
            Phase::Splitting(mut splitter) => match splitter.next(engine) {
                Some(steps) => {
                    self.phase = Phase::Splitting(splitter);
                    self.go_on(engine, engine.steps() + steps);
                    return Ok(None);
                }
                None => {
                    let tasks = splitter.deal(engine);
                    self.search(engine, tasks, None);
                }
            },
            // A worker that has evaluated more may fail an occurs check sooner than the one it follows.
            Phase::Following(_) | Phase::Starting | Phase::Searching => {}
        }
        if let Some(detour) = &mut self.detour
            && let Some(task) = detour.next(engine.steps())
        {
            let ends = detour.ends;
            self.resume(engine, task);
            self.go_on(engine, ends);
            return Ok(None);
        }
        if let Some(detour) = self.detour.take() {
            self.charge_turns(engine);
            detour.end(&mut self.agenda);
        }
        match self.agenda.next(engine) {
            Some(Waiting::One(task)) => self.begin_turn(engine, task),
            Some(Waiting::Outcome(outcome)) => return outcome.map(|answer| Some(Progress::Answer(answer))),
            _ => return Ok(Some(Progress::Done)),
        }
        Ok(None)
    }

    fn begin_turn(&mut self, engine: &mut Engine, task: Task) {
        let distance = self.resume(engine, task);
        self.turn_began = engine.steps();
        if !self.is_depth_first() {
            self.detour = Detour::earned(self.turn_began, distance);
        }
        let slice_ends = self.turn_began.saturating_add(self.options.time_slice);
        let ends = self.detour.as_ref().map_or(slice_ends, |detour| detour.ends.max(slice_ends));
        self.go_on(engine, if self.options.strategy == Strategy::Fair { ends } else { u64::MAX });
    }

    /// Says how far down it had to go.
    #[inline(never)]
    fn resume(&mut self, engine: &mut Engine, task: Task) -> u64 {
        self.spine = task.spine;
        engine.search.set_reports_forks(!self.is_depth_first() || task.spine.is_some());
        engine.search.set_max_choices(self.agenda.max_choices());
        let branch = task.into_branch(engine);
        engine.resume(branch)
    }

    fn is_depth_first(&self) -> bool {
        matches!(self.options.strategy, Strategy::Dfs | Strategy::Ids)
    }

    fn go_on(&mut self, engine: &Engine, turn_ends: u64) {
        (self.is_running, self.resumed_at, self.turn_ends) = (true, engine.steps(), turn_ends);
    }

    /// The running branch has forked, or been set aside.
    fn stop(&mut self, engine: &mut Engine) {
        self.is_running = false;
        engine.weigh_world(engine.steps().saturating_sub(self.resumed_at));
        self.charge_turns(engine);
    }

    fn charge_turns(&mut self, engine: &Engine) {
        let (steps, slice) = (engine.steps().saturating_sub(self.turn_began), self.options.time_slice);
        self.agenda.charge_turns(if steps > slice { steps / slice } else { 1 });
    }

    fn end_turn(&mut self, engine: &mut Engine) {
        if let Phase::Splitting(splitter) = &mut self.phase {
            splitter.set_aside_as_heavy(engine);
            return self.stop(engine);
        }
        if self.options.strategy == Strategy::Fair && !self.has_other_tasks() {
            self.turn_began = engine.steps();
            self.turn_ends = engine.steps().saturating_add(self.options.time_slice);
            return;
        }
        let branch = engine.set_aside();
        self.stop(engine);
        let task = Task::new(engine, branch, self.spine);
        match &mut self.detour {
            Some(detour) if self.agenda.is_by_choices() => detour.tasks.push_front(task),
            Some(detour) => detour.tasks.push_back(task),
            None => self.agenda.add([task].into_iter()),
        }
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
