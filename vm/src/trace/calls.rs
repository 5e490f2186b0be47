//! A window on the tree of calls, for the debugger.
//!
//! Calls are numbered as lazy evaluation enters them, and a replay enters the same ones in the same
//! order. One run watches a single call and a bounded number below it, so memory does not grow with
//! the length of the run: to see others, run again.

use std::ops::Range;

use super::bubble::{bubble, distinct};
use super::seen::{Names, Reader, Seen, State, all_within, state};
use super::{Course, Ending, FunctionNames, Tracer};
use crate::engine::{Engine, Step};
use crate::heap::{Handle, Kind, Word};
use crate::link::{IO_RESULT, UNIT, boolean};
use crate::{Error, ErrorKind, Machine, Result, Term};

/// The calls below one call that are watched in one run.
const PAGE: usize = 200;
/// The calls that are watched in all, to save later runs.
const BUDGET: usize = 2000;
/// After so many branches those are given up, since each is looked at in every branch.
const BRANCH_BUDGET: u64 = 2000;
/// The different outcomes that are kept of one call, and the applications of its result.
const ROWS: usize = 12;
/// After so many looks without news, a call is read ever more rarely.
const PATIENCE: u64 = 1024;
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
    /// The run is stopped when it would enter more calls.
    pub calls: u64,
}

/// What one run has seen.
#[derive(Debug)]
pub struct Recording {
    /// The focus comes first, if the run has reached it.
    pub watched: Vec<TracedCall>,
    /// How many calls were entered in all.
    pub calls: u64,
    /// How far it has come.
    pub course: Course,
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
    /// What it has come to.
    pub equations: Vec<Equation>,
    /// Whether there were more outcomes than the equations show.
    pub has_more: bool,
}

/// Arguments and a result, with `_` for what was not needed.
#[derive(Clone, Debug)]
pub struct Equation {
    /// Those to which a function that the call has returned was applied are included.
    pub arguments: Vec<Term>,
    /// Of an action, what it has returned.
    pub result: Term,
    /// For an action, the numbers of its effects.
    pub effects: Option<Range<u64>>,
}

#[derive(Clone, PartialEq)]
struct Row {
    arguments: Vec<Seen>,
    result: Seen,
    effects: Option<Range<u64>>,
}

/// A watched call, or an application of a function that one has returned.
#[derive(Default)]
struct Cell {
    call: TracedCall,
    /// The list of a call's arguments or the argument of an application, and the result.
    nodes: Option<(Handle, Handle)>,
    applications: Vec<usize>,
    effects: Range<u64>,
    rows: Vec<Row>,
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

impl Machine {
    /// Runs a goal that is instrumented for calls, for as long as it `goes_on` after so many answers.
    ///
    /// # Errors
    /// If the goal cannot be started.
    #[doc(hidden)]
    pub fn trace_calls(
        &mut self,
        window: Window,
        functions: FunctionNames,
        goes_on: &mut dyn FnMut(u64) -> bool,
    ) -> Result<Recording> {
        let watcher =
            Some(Watcher { window, entered: 0, branches: 0, cells: Vec::new(), watched: Vec::new() });
        let tracer = Tracer { names: Names { functions, ..Names::default() }, watcher, collector: None };
        let (tracer, course) = self.trace(tracer, goes_on)?;
        let Watcher { cells, entered, .. } = tracer.watcher.expect("it was set above");
        let watched =
            cells.into_iter().map(|cell| TracedCall { equations: equations(&cell.rows), ..cell.call });
        Ok(Recording { watched: watched.collect(), calls: entered, course })
    }
}

/// Operands: the caller's cell, the site and the function. Gives the cell of the new call.
pub(super) fn enter(vm: &mut Engine) -> Step<Word> {
    let (caller, site, function) = (vm.int(0)? as usize, vm.int(1)? as usize, vm.int(2)? as usize);
    let Some(watcher) = watcher(vm) else { return Ok(UNWATCHED) };
    let number = watcher.entered;
    if number == watcher.window.calls {
        return Err(vm.abort(Error::new(ErrorKind::Cancelled, "the recorded run was stopped here")));
    }
    watcher.entered += 1;
    if number != watcher.window.focus && !watcher.adopts_child(caller) {
        return Ok(UNWATCHED);
    }
    watcher.watched.push(watcher.cells.len());
    Ok(watcher.add(Cell {
        call: TracedCall { number, function, site, ..TracedCall::default() },
        ..Cell::default()
    }))
}

/// Operands: a cell, the list of its arguments and its unevaluated result.
pub(super) fn watch(vm: &mut Engine) -> Step<Word> {
    let index = vm.int(0)?;
    let nodes = hold_operands(vm);
    if let Some(cell) = cell(vm, index) {
        cell.nodes = nodes;
    }
    Ok(UNIT)
}

/// Operands: a cell and the line of a rule that applies.
pub(super) fn rule(vm: &mut Engine) -> Step<Word> {
    let (index, line) = (vm.int(0)?, vm.int(1)? as u32);
    if let Some(cell) = cell(vm, index).filter(|cell| !cell.call.rules.contains(&line)) {
        cell.call.rules.push(line);
    }
    Ok(UNIT)
}

pub(super) fn is_function(vm: &mut Engine) -> Step<Word> {
    let State::Value(value) = state(vm, vm.operand(0)) else { return Ok(boolean(false)) };
    Ok(boolean(value.as_node().is_some_and(|node| node.kind() == Kind::Partial)))
}

/// Operands: a cell whose result is a function, an argument and the unevaluated application. Gives its cell.
pub(super) fn applied(vm: &mut Engine) -> Step<Word> {
    let index = vm.int(0)?;
    let next = watcher(vm).map_or(0, |watcher| watcher.cells.len());
    let Some(function) = cell(vm, index) else { return Ok(UNWATCHED) };
    if function.applications.len() > ROWS {
        return Ok(UNWATCHED);
    }
    function.applications.push(next);
    let application =
        Cell { nodes: hold_operands(vm), effects: vm.system.effect_count()..u64::MAX, ..Cell::default() };
    Ok(watcher(vm).map_or(UNWATCHED, |watcher| watcher.add(application)))
}

/// Operand: the cell of an application that has a value now.
pub(super) fn returned(vm: &mut Engine) -> Step<Word> {
    let (index, now) = (vm.int(0)?, vm.system.effect_count());
    if let Some(cell) = cell(vm, index) {
        cell.effects.end = now;
    }
    Ok(UNIT)
}

fn watcher(vm: &mut Engine) -> Option<&mut Watcher> {
    vm.tracer.as_mut()?.watcher.as_mut()
}

fn cell(vm: &mut Engine, index: i64) -> Option<&mut Cell> {
    watcher(vm)?.cells.get_mut(index as usize)
}

fn hold_operands(vm: &mut Engine) -> Option<(Handle, Handle)> {
    let (first, second) = (vm.operand(1), vm.operand(2));
    vm.tracer.is_some().then(|| (vm.heap.hold(first), vm.heap.hold(second)))
}

impl Watcher {
    fn add(&mut self, cell: Cell) -> Word {
        self.cells.push(cell);
        Word::int(self.cells.len() as i64 - 1)
    }

    /// Counts a call below `parent`, and says whether the next cell is for it.
    fn adopts_child(&mut self, parent: usize) -> bool {
        let next = self.cells.len();
        let Some(Cell { call, .. }) = self.cells.get_mut(parent) else { return false };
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
    pub fn look(&mut self, vm: &mut Engine, names: &Names, ending: Ending) {
        self.branches += 1;
        if self.branches == BRANCH_BUDGET && !self.cells.is_empty() {
            self.watched = [&[0], &self.cells[0].call.children[..]].concat();
            self.cells[1..].iter_mut().for_each(|cell| cell.call.children.clear());
        }
        for position in 0..self.watched.len() {
            let index = self.watched[position];
            let Some((arguments, result)) = self.nodes(vm, index) else { continue };
            let is_finished = match state(vm, result) {
                State::Untouched => continue,
                // It encloses a search that has ended one of its own branches.
                State::Running if !vm.enclosing.is_empty() && ending == Ending::Value => continue,
                state => state != State::Running,
            };
            let cell = &mut self.cells[index];
            let idle = &mut cell.idle_looks[usize::from(is_finished)];
            *idle += 1;
            if *idle > PATIENCE && !idle.is_power_of_two() {
                cell.call.has_more |= is_finished && cell.rows.len() > 1;
                continue;
            }
            let mut reader = Reader::new(vm, names, ending, self.window.detail);
            let (arguments, mut rows) = (reader.read_list(arguments), Vec::new());
            self.read_rows(&mut reader, index, arguments, &mut rows);
            for row in rows {
                if self.cells[index].keep(row) {
                    self.cells[index].idle_looks[usize::from(is_finished)] = 0;
                }
            }
        }
    }

    fn nodes(&self, vm: &Engine, index: usize) -> Option<(Word, Word)> {
        self.cells[index].nodes.as_ref().map(|(given, result)| (vm.heap.peek(given), vm.heap.peek(result)))
    }

    /// A row for the cell's result or, if that is a function, for each use of it.
    fn read_rows(&self, reader: &mut Reader<'_>, index: usize, arguments: Vec<Seen>, rows: &mut Vec<Row>) {
        let Some((_, result)) = self.nodes(reader.vm, index) else { return };
        let before = rows.len();
        for &application in self.cells[index].applications.iter().take_while(|_| arguments.len() < 64) {
            let Some((argument, result)) = self.nodes(reader.vm, application) else { continue };
            let returned = match state(reader.vm, result) {
                State::Untouched => continue,
                State::Running if state(reader.vm, argument) == State::Value(UNIT) => Some(result),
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
                None if rows.len() <= ROWS => {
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

impl Cell {
    /// Says whether `row` is news.
    fn keep(&mut self, row: Row) -> bool {
        if self.rows.iter().any(|known| row.is_within(known)) {
            return false;
        }
        self.rows.retain(|known| !known.is_within(&row));
        let is_failure = |row: &Row| matches!(row.result, Seen::Unfinished(_));
        if self.rows.len() == ROWS {
            self.call.has_more = true;
            // The one answer of a search says more than its many failures.
            let Some(failure) = self.rows.iter().rposition(is_failure).filter(|_| !is_failure(&row)) else {
                return false;
            };
            self.rows.remove(failure);
        }
        self.rows.push(row);
        true
    }
}

impl Row {
    fn is_within(&self, other: &Row) -> bool {
        let start = |row: &Row| row.effects.as_ref().map(|effects| effects.start);
        // A row that was read before its function was applied has fewer arguments.
        let is_earlier = self.arguments.len() < other.arguments.len()
            || (start(self), start(other).is_some()) == (None, true);
        match other.arguments.get(..self.arguments.len()) {
            Some(arguments) if is_earlier => all_within(&self.arguments, arguments),
            _ => {
                start(self) == start(other)
                    && all_within(&self.arguments, &other.arguments)
                    && self.result.is_within(&other.result)
            }
        }
    }
}

/// One equation for each list of arguments, or one for all if they differ in a single argument whose
/// alternatives pair off with the result's.
fn equations(rows: &[Row]) -> Vec<Equation> {
    let mut merged: Vec<Row> = distinct(rows.iter().map(|row| (&row.arguments, &row.effects)))
        .into_iter()
        .map(|(arguments, effects)| {
            let alike = rows.iter().filter(|row| (&row.arguments, &row.effects) == (arguments, effects));
            let result = bubble(&alike.map(|row| &row.result).collect::<Vec<_>>());
            Row { arguments: arguments.clone(), result, effects: effects.clone() }
        })
        .collect();
    if let Some(paired) = paired(rows).filter(|_| merged.len() == rows.len()) {
        merged = vec![paired];
    }
    let equation = |row: Row| Equation {
        arguments: row.arguments.iter().map(Seen::to_term).collect(),
        result: row.result.to_term(),
        effects: row.effects,
    };
    merged.into_iter().map(equation).collect()
}

fn paired(rows: &[Row]) -> Option<Row> {
    /// More alternatives are easier to read one below the other.
    const FEW: usize = 3;
    let first = rows.first().filter(|_| rows.len() <= FEW)?;
    if rows.iter().any(|row| row.effects.is_some() || row.arguments.len() != first.arguments.len()) {
        return None;
    }
    let mut varying = (0..first.arguments.len())
        .filter(|&at| rows.iter().any(|row| row.arguments[at] != first.arguments[at]));
    let (Some(at), None) = (varying.next(), varying.next()) else { return None };
    let mut row = first.clone();
    row.arguments[at] = Seen::Choice(rows.iter().map(|row| row.arguments[at].clone()).collect());
    if rows.iter().any(|row| row.result != first.result) {
        row.result = Seen::Choice(rows.iter().map(|row| row.result.clone()).collect());
    }
    Some(row)
}
