//! The open branches, in the order that a strategy takes them.

use std::collections::VecDeque;

use super::queue::Queue;
use super::twins::Twins;
use super::{Task, Work};
use crate::engine::Engine;
use crate::heap::Alternative;
use crate::{Answer, Result, Search, Strategy};

pub(super) struct Agenda {
    strategy: Strategy,
    depth: u64,
    /// One queue for each *rank*, in ascending order, and none empty. Under `bfs` a rank is a number of choices,
    /// and under `fair` a round; else there is just one.
    queues: VecDeque<(u64, VecDeque<Waiting>)>,
    /// That of the latest to have its turn.
    rank: u64,
    /// Under `fair`, the rounds until what is added now has its turn.
    delay: u64,
    deepening: Deepening,
}

pub(super) enum Waiting {
    One(Task),
    Two(Twins),
    /// Under `bfs`, an answer or an error that was found ahead of its turn,
    Outcome(Box<Result<Answer>>),
    /// and all that is left of one subtree, by rank. It moves from rank to rank to keep its place in each.
    Subtree(Box<Queue<Waiting>>),
}

/// The state of `ids`, which searches the same subtrees in rounds.
#[derive(Default)]
struct Deepening {
    roots: Vec<Task>,
    /// How many of them this round has started.
    started: usize,
    bound: u64,
    /// The bound of the last round.
    known_up_to: Option<u64>,
    increment: u64,
    round_began: u64,
    last_cost: u64,
}

impl Agenda {
    pub fn new(options: &Search) -> Agenda {
        Agenda {
            strategy: options.strategy,
            depth: options.depth,
            queues: VecDeque::new(),
            rank: 0,
            delay: 1,
            deepening: Deepening::default(),
        }
    }

    /// Starts on the subtrees `tasks`.
    pub fn seed(&mut self, engine: &mut Engine, tasks: Vec<Task>, known_up_to: Option<u64>) {
        if self.strategy != Strategy::Ids {
            return self.add(tasks.into_iter());
        }
        let deepest = tasks.iter().map(|task| task.choices).chain(known_up_to).max().unwrap_or(0);
        tasks.iter().for_each(|task| engine.share(task.peek(engine)));
        let increment = 4;
        self.deepening = Deepening {
            roots: tasks,
            bound: deepest + increment,
            known_up_to,
            increment,
            round_began: engine.steps(),
            ..Default::default()
        };
    }

    /// `tasks` are from left to right.
    pub fn add(&mut self, mut tasks: impl DoubleEndedIterator<Item = Task>) {
        let is_stack = matches!(self.strategy, Strategy::Dfs | Strategy::Ids);
        while let Some(task) = if is_stack { tasks.next_back() } else { tasks.next() } {
            self.add_one(task);
        }
    }

    #[inline(never)]
    fn add_one(&mut self, task: Task) {
        match self.strategy {
            Strategy::Dfs | Strategy::Ids => self.queue(0).push_front(Waiting::One(task)),
            Strategy::Bfs | Strategy::Fair => self.append(task.choices, Waiting::One(task)),
        }
    }

    /// As `add`, for the two sides of a fork.
    pub fn add_sides(&mut self, engine: &mut Engine, sides: [Alternative; 2]) {
        if matches!(self.strategy, Strategy::Bfs | Strategy::Fair)
            && let Some(twins) = Twins::of(engine, sides)
        {
            return self.append(twins.choices, Waiting::Two(twins));
        }
        self.add(sides.map(|side| Task::new(engine, side, None)).into_iter());
    }

    /// For a subtree whose root has just had its turn.
    pub fn add_subtree(&mut self, subtree: Box<Queue<Waiting>>) {
        if !subtree.is_empty() {
            self.append(self.rank + 1, Waiting::Subtree(subtree));
        }
    }

    /// Under `bfs` or `fair`.
    #[inline(never)]
    pub fn append(&mut self, choices: u64, waiting: Waiting) {
        let rank = if self.is_by_choices() { choices } else { self.rank + self.delay };
        self.queue(rank).push_back(waiting);
    }

    /// What is added from now on has used up so many turns.
    pub fn charge_turns(&mut self, turns: u64) {
        self.delay = turns.max(1);
    }

    pub fn is_by_choices(&self) -> bool {
        self.strategy == Strategy::Bfs
    }

    /// Under `bfs`, the choices of the task whose turn it is.
    pub fn level(&self) -> u64 {
        self.rank
    }

    #[inline(never)]
    fn queue(&mut self, rank: u64) -> &mut VecDeque<Waiting> {
        let place = self.queues.binary_search_by_key(&rank, |queue| queue.0).unwrap_or_else(|place| {
            self.queues.insert(place, (rank, VecDeque::new()));
            place
        });
        &mut self.queues[place].1
    }

    /// One task or an outcome.
    pub fn next(&mut self, engine: &mut Engine) -> Option<Waiting> {
        self.unpack_first(engine);
        self.rank = self.queues.front().map_or(self.rank, |&(rank, _)| rank);
        self.take(VecDeque::pop_front).or_else(|| self.next_root(engine).map(Waiting::One))
    }

    /// Sees to it that the first to wait is one task or an outcome.
    fn unpack_first(&mut self, engine: &mut Engine) {
        while let Some(&mut (rank, ref mut queue)) = self.queues.front_mut() {
            match queue.pop_front_if(|first| matches!(first, Waiting::Two(_) | Waiting::Subtree(_))) {
                Some(Waiting::Two(twins)) => {
                    let tasks = twins.into_tasks(engine);
                    return tasks.into_iter().rev().for_each(|task| queue.push_front(Waiting::One(task)));
                }
                Some(Waiting::Subtree(subtree)) => self.unpack_subtree(rank, subtree),
                _ => return,
            }
        }
    }

    /// Puts its part of the first `rank` in front, and the rest behind all of the next.
    #[inline(never)]
    fn unpack_subtree(&mut self, rank: u64, mut subtree: Box<Queue<Waiting>>) {
        let queue = self.queue(rank);
        let others = queue.len();
        while subtree.lowest_rank().is_some_and(|lowest| lowest <= rank) {
            queue.extend(subtree.pop());
        }
        for _ in others..queue.len() {
            let last = queue.pop_back();
            last.into_iter().for_each(|last| queue.push_front(last));
        }
        self.queues.pop_front_if(|(_, queue)| queue.is_empty());
        if !subtree.is_empty() {
            self.append(rank + 1, Waiting::Subtree(subtree));
        }
    }

    fn take(&mut self, pick: impl FnOnce(&mut VecDeque<Waiting>) -> Option<Waiting>) -> Option<Waiting> {
        let waiting = pick(&mut self.queues.front_mut()?.1);
        self.queues.pop_front_if(|(_, queue)| queue.is_empty());
        waiting
    }

    fn next_root(&mut self, engine: &mut Engine) -> Option<Task> {
        let ids = &mut self.deepening;
        if ids.started == ids.roots.len() {
            if ids.roots.is_empty() || !engine.endings().was_cut || ids.bound >= self.depth {
                std::mem::take(ids).roots.into_iter().for_each(|root| _ = root.into_branch(engine));
                return None;
            }
            // Each round should cost about twice the last, so that all together cost a few times one.
            let cost = engine.steps() - ids.round_began;
            ids.increment = match cost / ids.last_cost.max(1) {
                0..2 => ids.increment * 2,
                2..6 => ids.increment,
                _ => ids.increment.div_ceil(2),
            };
            ids.known_up_to = Some(ids.bound);
            ids.bound += ids.increment;
            ids.started = 0;
            ids.round_began = engine.steps();
            ids.last_cost = cost;
            engine.forget_cut();
        }
        let root = &ids.roots[ids.started];
        ids.started += 1;
        Some(Task::new(engine, root.peek(engine), root.spine))
    }

    /// The choices after which a branch is cut.
    pub fn max_choices(&self) -> u64 {
        if self.strategy == Strategy::Ids { self.deepening.bound.min(self.depth) } else { self.depth }
    }

    /// Whether no earlier round has given an answer with so many choices.
    pub fn is_new(&self, choices: u64) -> bool {
        self.deepening.known_up_to.is_none_or(|known| choices > known)
    }

    pub fn is_empty(&self) -> bool {
        self.queues.is_empty()
    }

    /// Gives up a task, unless that would leave nothing to do.
    pub fn donate(&mut self, engine: &mut Engine, is_running: bool) -> Option<Work> {
        self.unpack_first(engine);
        // A task with alternatives of its own is in the middle of a search that cannot be divided.
        let is_own = |task: &mut Task| task.spine.is_none() && task.peek(engine).next().is_none();
        let is_own_task =
            |waiting: &mut Waiting| if let Waiting::One(task) = waiting { is_own(task) } else { false };
        let ids = &mut self.deepening;
        let known_up_to = ids.known_up_to;
        let task = match self.strategy {
            Strategy::Ids if ids.started.max(1) < ids.roots.len() => {
                ids.roots.pop_if(is_own).map(Waiting::One)
            }
            Strategy::Ids => None,
            _ if !is_running && self.queues.iter().map(|(_, queue)| queue.len()).sum::<usize>() < 2 => None,
            Strategy::Dfs => self.take(|queue| queue.pop_back_if(is_own_task)),
            Strategy::Bfs | Strategy::Fair => self.take(|queue| queue.pop_front_if(is_own_task)),
        };
        let Some(Waiting::One(task)) = task else { return None };
        let branch = task.into_branch(engine);
        engine.discard(branch);
        Some(Work { decisions: Engine::decisions(branch.path(), branch.choices()), known_up_to })
    }
}
