//! The open branches, in the order that a strategy takes them.

use std::collections::VecDeque;

use super::twins::Twins;
use super::{Task, Work};
use crate::engine::Engine;
use crate::heap::Alternative;
use crate::{Search, Strategy};

pub(super) struct Agenda {
    strategy: Strategy,
    depth: u64,
    /// Under `bfs` one queue for each number of choices, in ascending order; else just one. None is empty.
    queues: VecDeque<(u64, VecDeque<Waiting>)>,
    deepening: Deepening,
}

enum Waiting {
    One(Task),
    Two(Twins),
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
            Strategy::Fair => self.queue(0).push_back(Waiting::One(task)),
            Strategy::Bfs => self.queue(task.choices).push_back(Waiting::One(task)),
        }
    }

    /// As `add`, for the two sides of a fork.
    pub fn add_sides(&mut self, engine: &mut Engine, sides: [Alternative; 2]) {
        if matches!(self.strategy, Strategy::Bfs | Strategy::Fair)
            && let Some(twins) = Twins::of(engine, sides)
        {
            let rank = if self.strategy == Strategy::Bfs { twins.choices } else { 0 };
            return self.queue(rank).push_back(Waiting::Two(twins));
        }
        self.add(sides.map(|side| Task::new(engine, side, None)).into_iter());
    }

    #[inline(never)]
    fn queue(&mut self, choices: u64) -> &mut VecDeque<Waiting> {
        let place = self.queues.binary_search_by_key(&choices, |queue| queue.0).unwrap_or_else(|place| {
            self.queues.insert(place, (choices, VecDeque::new()));
            place
        });
        &mut self.queues[place].1
    }

    pub fn next(&mut self, engine: &mut Engine) -> Option<Task> {
        self.part_first_twins(engine);
        self.take(VecDeque::pop_front).or_else(|| self.next_root(engine))
    }

    fn part_first_twins(&mut self, engine: &mut Engine) {
        if let Some((_, queue)) = self.queues.front_mut()
            && let Some(Waiting::Two(twins)) = queue.pop_front_if(|first| matches!(first, Waiting::Two(_)))
        {
            twins.into_tasks(engine).into_iter().rev().for_each(|task| queue.push_front(Waiting::One(task)));
        }
    }

    /// `pick` must leave twins where they are.
    fn take(&mut self, pick: impl FnOnce(&mut VecDeque<Waiting>) -> Option<Waiting>) -> Option<Task> {
        let Waiting::One(task) = pick(&mut self.queues.front_mut()?.1)? else {
            unreachable!("twins have been parted")
        };
        self.queues.pop_front_if(|(_, queue)| queue.is_empty());
        Some(task)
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

    /// Under `bfs`, the fewest choices of any task; else something if there is a task.
    pub fn fewest_choices(&self) -> Option<u64> {
        self.queues.front().map(|&(choices, _)| choices)
    }

    /// Gives up a task, unless that would leave nothing to do.
    pub fn donate(&mut self, engine: &mut Engine, is_running: bool) -> Option<Work> {
        self.part_first_twins(engine);
        // A task with alternatives of its own is in the middle of a search that cannot be divided.
        let is_own = |task: &mut Task| task.spine.is_none() && task.peek(engine).next().is_none();
        let is_own_task =
            |waiting: &mut Waiting| if let Waiting::One(task) = waiting { is_own(task) } else { false };
        let ids = &mut self.deepening;
        let known_up_to = ids.known_up_to;
        let task = match self.strategy {
            Strategy::Ids if ids.started.max(1) < ids.roots.len() => ids.roots.pop_if(is_own),
            Strategy::Ids => None,
            _ if !is_running && self.queues.iter().map(|(_, queue)| queue.len()).sum::<usize>() < 2 => None,
            Strategy::Dfs => self.take(|queue| queue.pop_back_if(is_own_task)),
            Strategy::Bfs | Strategy::Fair => self.take(|queue| queue.pop_front_if(is_own_task)),
        };
        let branch = task?.into_branch(engine);
        engine.discard(branch);
        Some(Work { decisions: Engine::decisions(branch.path(), branch.choices()), known_up_to })
    }
}
