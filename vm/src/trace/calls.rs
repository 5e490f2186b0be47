//! A window on the tree of calls, for the debugger.
//!
//! Calls are numbered as a replay enters them, and every replay enters the same ones in the same order.
//! One watches a single call and a bounded number below it, so memory does not grow with the length of
//! the run: to see others, replay again.

use std::ops::Range;

use super::equations::{Equation, Outcomes, Row, equations};
use super::seen::{Names, Reader, Seen, State, state};
use super::{Ending, Task, innermost};
use crate::engine::{Engine, Step};
use crate::heap::{Handle, Kind, Word};
use crate::link::{IO_RESULT, UNIT, boolean};

/// The calls below one call that are watched in one run.
const PAGE: usize = 200;
/// The calls that are watched in all, to save later runs.
const BUDGET: usize = 2000;
/// After so many branches those are given up, since each is looked at in every branch.
const BRANCH_BUDGET: u64 = 2000;
/// After so many looks without news, a call is read ever more rarely.
const PATIENCE: u64 = 1024;
/// In place of a cell. A call that is not watched but lies below the cell `n` has `-2 - n`.
const UNWATCHED: Word = Word::int(-1);

/// What to watch.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    /// The number of the call; the goal is 0.
    pub focus: u64,
    /// How many of the calls directly below it to pass over.
    pub skip: usize,
    /// How many constructors of each value to read.
    pub detail: usize,
    /// How many different outcomes to keep of a call, and how many applications of its result.
    pub outcomes: usize,
}

/// A call of a function that the user wrote.
#[derive(Clone, Debug, Default)]
pub struct TracedCall {
    /// Its number in every run.
    pub number: u64,
    /// The compiler's number for the function.
    pub function: usize,
    /// The compiler's number for the place that names it.
    pub site: usize,
    /// The lines of the rules that it has used.
    pub rules: Vec<u32>,
    /// The watched ones among the calls of its right-hand side, as indices.
    pub children: Vec<usize>,
    /// How many of those calls there are.
    pub child_count: usize,
    /// Whether they were entered innermost, each after the one before had returned a value that is no function.
    pub is_in_order: bool,
    /// How many calls there are below it, at any depth.
    pub descendants: u64,
    /// What it has come to.
    pub equations: Vec<Equation>,
    /// Whether there were more outcomes than the equations show.
    pub has_more: bool,
}

/// A watched call, or an application of a function that one has returned.
#[derive(Default)]
struct Cell {
    call: TracedCall,
    parent: Option<usize>,
    /// The stretch in which it was entered.
    stretch: u64,
    /// The list of a call's arguments or the argument of an application, and the result.
    nodes: Option<(Handle, Handle)>,
    applications: Vec<usize>,
    effects: Range<u64>,
    outcomes: Outcomes,
    /// Looks without news at a running and at a finished call.
    idle_looks: [u64; 2],
}

pub(super) struct Watcher {
    window: Window,
    entered: u64,
    branches: u64,
    cells: Vec<Cell>,
    /// The cells of calls that are still looked at.
    watched: Vec<usize>,
}

/// Operands: the caller's cell, the site and the function. Gives the cell of the new call.
pub(super) fn enter(engine: &mut Engine) -> Step<Word> {
    let (caller, site, function) = (engine.int(0)?, engine.int(1)? as usize, engine.int(2)? as usize);
    innermost::count(engine, |tally| &mut tally.calls)?;
    if is_last_child_running(engine, caller) {
        note_disorder(engine, caller);
    }
    let Some(Task::Replay(replayer)) = innermost::task(engine) else { return Ok(UNWATCHED) };
    let (watcher, stretch) = (&mut replayer.watcher, replayer.stretch);
    let number = watcher.entered;
    watcher.entered += 1;
    let is_focus = number == watcher.window.focus;
    if !is_focus && !watcher.adopts_child(caller as usize, stretch) {
        let above = if caller < 0 { -2 - caller } else { caller };
        watcher.cells.get_mut(above as usize).into_iter().for_each(|cell| cell.call.descendants += 1);
        return Ok(Word::int(-2 - above));
    }
    watcher.watched.push(watcher.cells.len());
    let call = TracedCall { number, function, site, is_in_order: true, ..TracedCall::default() };
    Ok(watcher.add(Cell { call, parent: (!is_focus).then_some(caller as usize), stretch, ..Cell::default() }))
}

fn is_last_child_running(engine: &mut Engine, parent: i64) -> bool {
    let last = cell(engine, parent).and_then(|parent| parent.call.children.last().copied());
    let Some(Task::Replay(replayer)) = engine.tracer.as_ref().map(|tracer| &tracer.task) else {
        return false;
    };
    let nodes = last.and_then(|last| replayer.watcher.nodes(engine, last));
    nodes.is_some_and(|(_, result)| state(engine, result) == State::Running)
}

/// One child of `parent` may run within another, which has been given its function.
fn note_disorder(engine: &mut Engine, parent: i64) {
    cell(engine, parent).into_iter().for_each(|parent| parent.call.is_in_order = false);
}

/// Operands: a cell, the list of its arguments and its unevaluated result.
pub(super) fn watch(engine: &mut Engine) -> Step<Word> {
    let index = engine.int(0)?;
    let nodes = hold_operands(engine);
    if let Some(cell) = cell(engine, index) {
        cell.nodes = nodes;
    }
    Ok(UNIT)
}

/// Operands: a cell and the line of a rule that applies.
pub(super) fn rule(engine: &mut Engine) -> Step<Word> {
    let (index, line) = (engine.int(0)?, engine.int(1)? as u32);
    if let Some(cell) = cell(engine, index).filter(|cell| !cell.call.rules.contains(&line)) {
        cell.call.rules.push(line);
    }
    Ok(UNIT)
}

pub(super) fn is_function(engine: &mut Engine) -> Step<Word> {
    let State::Value(value) = state(engine, engine.operand(0)) else { return Ok(boolean(false)) };
    Ok(boolean(value.as_node().is_some_and(|node| node.kind() == Kind::Partial)))
}

/// Operands: a cell whose result is a function, an argument and the unevaluated application. Gives its cell.
pub(super) fn applied(engine: &mut Engine) -> Step<Word> {
    let index = engine.int(0)?;
    let (next, most) =
        watcher(engine).map_or((0, 0), |watcher| (watcher.cells.len(), watcher.window.outcomes));
    let Some(function) = cell(engine, index) else { return Ok(UNWATCHED) };
    if function.applications.len() > most {
        return Ok(UNWATCHED);
    }
    function.applications.push(next);
    if let Some(parent) = function.parent {
        note_disorder(engine, parent as i64);
    }
    let application = Cell {
        nodes: hold_operands(engine),
        effects: engine.system.effect_count()..u64::MAX,
        ..Cell::default()
    };
    Ok(watcher(engine).map_or(UNWATCHED, |watcher| watcher.add(application)))
}

/// Operand: the cell of an application that has a value now.
pub(super) fn returned(engine: &mut Engine) -> Step<Word> {
    let (index, now) = (engine.int(0)?, engine.system.effect_count());
    if let Some(cell) = cell(engine, index) {
        cell.effects.end = now;
    }
    Ok(UNIT)
}

fn watcher(engine: &mut Engine) -> Option<&mut Watcher> {
    if let Task::Replay(replayer) = &mut engine.tracer.as_mut()?.task {
        Some(&mut replayer.watcher)
    } else {
        None
    }
}

fn cell(engine: &mut Engine, index: i64) -> Option<&mut Cell> {
    watcher(engine)?.cells.get_mut(index as usize)
}

fn hold_operands(engine: &mut Engine) -> Option<(Handle, Handle)> {
    let (first, second) = (engine.operand(1), engine.operand(2));
    engine.tracer.is_some().then(|| (engine.heap.hold(first), engine.heap.hold(second)))
}

impl Watcher {
    pub fn new(window: Window) -> Watcher {
        Watcher { window, entered: 0, branches: 0, cells: Vec::new(), watched: Vec::new() }
    }

    pub fn finish(mut self) -> Vec<TracedCall> {
        for index in (0..self.cells.len()).rev() {
            let Cell { parent: Some(parent), call: TracedCall { descendants, .. }, .. } = self.cells[index]
            else {
                continue;
            };
            self.cells[parent].call.descendants += descendants + 1;
        }
        let finish = |Cell { call, outcomes, .. }| TracedCall {
            equations: equations(&outcomes.rows),
            has_more: outcomes.has_more,
            ..call
        };
        self.cells.into_iter().map(finish).collect()
    }

    fn add(&mut self, cell: Cell) -> Word {
        self.cells.push(cell);
        Word::int(self.cells.len() as i64 - 1)
    }

    /// Counts a call below `parent`, and says whether the next cell is for it.
    fn adopts_child(&mut self, parent: usize, stretch: u64) -> bool {
        let next = self.cells.len();
        let Some(Cell { call, stretch: entered_in, .. }) = self.cells.get_mut(parent) else { return false };
        call.is_in_order &= stretch == *entered_in;
        call.child_count += 1;
        let is_watched = call.children.len() < PAGE
            && match parent {
                0 => call.child_count > self.window.skip,
                _ => next < BUDGET && self.branches < BRANCH_BUDGET,
            };
        call.children.extend(is_watched.then_some(next));
        is_watched
    }

    /// Notes what the calls have come to in the branch that ends.
    pub fn look(&mut self, engine: &mut Engine, names: &Names, ending: Ending) {
        self.branches += 1;
        if self.branches == BRANCH_BUDGET && !self.cells.is_empty() {
            self.watched = [&[0], &self.cells[0].call.children[..]].concat();
            self.cells[1..].iter_mut().for_each(|cell| cell.call.children.clear());
        }
        for position in 0..self.watched.len() {
            let index = self.watched[position];
            let Some((arguments, result)) = self.nodes(engine, index) else { continue };
            let is_finished = match state(engine, result) {
                State::Untouched => continue,
                // It encloses a search that has ended one of its own branches.
                State::Running if engine.is_encapsulated() && ending == Ending::Value => continue,
                state => state != State::Running,
            };
            let cell = &mut self.cells[index];
            let idle = &mut cell.idle_looks[usize::from(is_finished)];
            *idle += 1;
            if *idle > PATIENCE && !idle.is_power_of_two() {
                cell.outcomes.has_more |= is_finished && cell.outcomes.rows.len() > 1;
                continue;
            }
            let mut reader = Reader::new(engine, names, ending, self.window.detail);
            let (arguments, mut rows) = (reader.read_list(arguments), Vec::new());
            self.read_rows(&mut reader, index, arguments, &mut rows);
            for row in rows {
                if self.cells[index].outcomes.keep(row, self.window.outcomes) {
                    self.cells[index].idle_looks[usize::from(is_finished)] = 0;
                }
            }
        }
    }

    fn nodes(&self, engine: &Engine, index: usize) -> Option<(Word, Word)> {
        self.cells[index]
            .nodes
            .as_ref()
            .map(|(given, result)| (engine.heap.peek(given), engine.heap.peek(result)))
    }

    /// A row for the cell's result or, if that is a function, for each use of it.
    fn read_rows(&self, reader: &mut Reader<'_>, index: usize, arguments: Vec<Seen>, rows: &mut Vec<Row>) {
        let Some((_, result)) = self.nodes(reader.engine, index) else { return };
        let before = rows.len();
        for &application in self.cells[index].applications.iter().take_while(|_| arguments.len() < 64) {
            let Some((argument, result)) = self.nodes(reader.engine, application) else { continue };
            let returned = match state(reader.engine, result) {
                State::Untouched => continue,
                State::Running if state(reader.engine, argument) == State::Value(UNIT) => Some(result),
                State::Value(value) if let Some((IO_RESULT, &[returned])) = value.as_constructor() => {
                    Some(returned)
                }
                _ => None,
            };
            match returned {
                Some(returned) => {
                    let effects = Some(self.cells[application].effects.clone());
                    rows.push(Row { arguments: arguments.clone(), result: reader.read(returned), effects });
                }
                None if rows.len() <= self.window.outcomes => {
                    let arguments = [&arguments[..], &[reader.read(argument)]].concat();
                    self.read_rows(reader, application, arguments, rows);
                }
                None => {}
            }
        }
        if rows.len() == before {
            rows.push(Row { arguments, result: reader.read(result), effects: None });
        }
    }
}
