//! One pass over the ops of a function, which makes one *version* of its code.
//!
//! The *main* version assumes nothing, covers the whole function, and has all the places at which the
//! interpreter enters and frames are returned to. Any other starts at a head, with some kinds known, and
//! ends at the next call or head.
//!
//! An op makes all its checks before any effect. If one fails it *exits*: it stores the live registers and
//! jumps to its own handler, which does the whole op.

mod arithmetic;
mod calls;
mod cases;
mod choices;
mod comparisons;
mod entries;
mod flow;
mod forecasts;
mod moves;
mod nodes;
mod regions;
mod registers;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::assembler::{A, Address, Assembler, Label, Shift};
use super::context::{Context, Known};
use super::store::{Store, Version};
use super::unit::Unit;
use crate::interpreter::{Meaning, Next, Pc};
use entries::Doors;

/// What a pass has made. It is not executable yet.
#[derive(Default)]
pub(super) struct Output {
    pub code: Vec<u8>,
    pub versions: Vec<(Version, u64)>,
    /// For the main version: the entry and the landing places of each op that has any,
    pub doors: Vec<(Pc, Option<u64>, Lands)>,
    /// and the entries for the function's row.
    pub row: Vec<u64>,
}

/// The landing place of an op, and then of the taker in each of its seats.
type Lands = [Option<u64>; 3];

/// Code that is seldom run, and so comes last.
type Aside<'a> = Box<dyn FnOnce(&mut Compiler<'a>) + 'a>;

pub(super) struct Compiler<'a> {
    asm: Assembler,
    store: &'a mut Store,
    unit: &'a Unit,
    is_main: bool,
    /// The current op, and what holds before it.
    pc: Pc,
    context: Context,
    /// Whether the way here has put off some computation. Such ways are kept apart from the others, so that
    /// a thunk on one does not cost the others their raw floats.
    has_delayed: bool,
    /// The heap is known to have room for so many words.
    room: usize,
    /// The jumps to ops that are still to come.
    pending: BTreeMap<(bool, Pc), Vec<(Label, Context)>>,
    asides: Vec<(Label, Pc, Context, Aside<'a>)>,
    /// By op, and the registers to store and to box.
    exits: FxHashMap<(Pc, u64, u64), Label>,
    /// The versions that start in this code.
    heads: FxHashMap<Version, Label>,
    doors: BTreeMap<Pc, Doors>,
    /// The tests of forecasts that are still to come, each with a `choose` that leads to it.
    forecasts: BTreeMap<Next, (Label, Pc)>,
    /// The state before each op of the main version, once for each way.
    starts: Vec<(Pc, Label, Context)>,
}

impl<'a> Compiler<'a> {
    fn new(store: &'a mut Store, unit: &'a Unit, Version { pc, context }: Version, is_main: bool) -> Self {
        Compiler {
            asm: Assembler::new(store.memory.code_end()),
            store,
            unit,
            is_main,
            pc,
            context,
            has_delayed: false,
            room: 0,
            pending: BTreeMap::new(),
            asides: Vec::new(),
            exits: FxHashMap::default(),
            heads: FxHashMap::default(),
            doors: BTreeMap::new(),
            forecasts: BTreeMap::new(),
            starts: Vec::new(),
        }
    }

    pub fn main(store: &'a mut Store, unit: &'a Unit) -> Output {
        let mut compiler = Compiler::new(store, unit, Version::general(unit.pc(0)), true);
        for pc in (0..unit.len()).map(|position| unit.pc(position)).filter(|&pc| unit.is_head(pc)) {
            compiler.start_version(Version::general(pc));
            compiler.open_door(pc);
        }
        let from_thunk = compiler.enter_from_thunk();
        compiler.follow_all();
        let row = [from_thunk].into_iter().chain(compiler.enter_from_function_values()).collect();
        let doors = compiler.emit_doors();
        compiler.emit_forecasts();
        Output { row, doors, ..compiler.finish() }
    }

    pub fn special(store: &'a mut Store, unit: &'a Unit, version: Version) -> Output {
        let mut compiler = Compiler::new(store, unit, version, false);
        compiler.start_version(version);
        compiler.follow_all();
        compiler.finish()
    }

    /// A `version` that only forgets what the code at `address` does not assume.
    pub fn adapter(
        store: &'a mut Store,
        unit: &'a Unit,
        version: Version,
        weaker: &Context,
        address: u64,
    ) -> Output {
        let mut compiler = Compiler::new(store, unit, version, false);
        let start = compiler.asm.here();
        compiler.heads.insert(version, start);
        compiler.convert(weaker);
        compiler.asm.jump_to(address);
        compiler.finish()
    }

    fn finish(mut self) -> Output {
        self.emit_asides();
        let versions = self.heads.iter().map(|(&version, &label)| (version, self.asm.address_of(label)));
        Output { versions: versions.collect(), code: self.asm.finish(), ..Output::default() }
    }

    /// A label for code that `emit` makes later, with the present op and context.
    fn aside(&mut self, emit: impl FnOnce(&mut Self) + 'a) -> Label {
        let label = self.asm.label();
        self.asides.push((label, self.pc, self.context, Box::new(emit)));
        label
    }

    fn emit_asides(&mut self) {
        while let Some((label, pc, context, emit)) = self.asides.pop() {
            self.pc = pc;
            self.context = context;
            self.room = 0;
            self.asm.bind(label);
            emit(self);
        }
    }

    /// The op after the current one, which must not be the last.
    fn next(&self) -> Pc {
        self.unit.after(self.pc).expect("verified code does not run off its end")
    }

    /// Emits the current op, and gives the one at which its code falls out, if any.
    fn op(&mut self) -> Option<Pc> {
        let meaning = self.pc.meaning();
        if !matches!(meaning, Meaning::Move { .. } | Meaning::Build { .. }) {
            self.room = 0;
        }
        if self.is_main && !matches!(meaning, Meaning::Unknown) {
            self.starts.push((self.pc, self.asm.here(), self.context));
        }
        if self.store.exits_at_random {
            self.exit_at_random();
        }
        match meaning {
            Meaning::Unknown => return self.leave_to_handler(self.unit.after(self.pc)),
            Meaning::Choose { right, forecasts } => return self.choose(right, forecasts),
            Meaning::Fail => {
                self.fail();
                return None;
            }
            Meaning::Move { to, from } => self.copy(to, from),
            Meaning::Build { to, header, arguments } => self.build(to, header, &arguments),
            Meaning::Select { to, from, constructor, field } => self.select(to, from, constructor, field),
            Meaning::SelectField => {
                self.select_field();
                return None;
            }
            Meaning::Variable { to, is_hole } => self.variable(to, is_hole),
            Meaning::Evaluate { node } => self.require(node, 0, Known::Value),
            Meaning::IfReady { node, otherwise } => self.if_ready(node, otherwise),
            Meaning::Call { entry, arguments, is_tail } => return self.call(entry, &arguments, is_tail),
            Meaning::Apply { function, arguments, is_tail } => {
                return self.apply(function, &arguments, is_tail);
            }
            Meaning::Return { result } => {
                self.give_back(result);
                return None;
            }
            Meaning::Jump { target, takes_step } => {
                if takes_step {
                    self.take_step();
                }
                return Some(target);
            }
            Meaning::Step => self.take_step(),
            Meaning::MatchFields { node, constructor, fields, target } => {
                self.match_fields(node, constructor, &fields, target);
                return Some(target);
            }
            Meaning::MatchAtom { node, atom, target } => {
                self.match_atom(node, atom);
                return Some(target);
            }
            Meaning::Switch { node, has_constructors, arms, otherwise } => {
                self.switch(node, has_constructors, &arms, otherwise);
                return None;
            }
            Meaning::Integer { to, operator, operands } => return self.integer(to, operator, operands),
            Meaning::Float { to, operator, operands } => return self.float(to, operator, operands),
            Meaning::Compare { test, operands, otherwise } => return self.compare(test, operands, otherwise),
            Meaning::Equate { to, operands, after } => {
                self.equate(to, operands);
                self.open_door(after);
                return Some(after);
            }
            Meaning::Convert { to, conversion, from, after } => {
                self.conversion(to, conversion, from);
                self.open_door(after);
                return Some(after);
            }
            Meaning::ShortCut { to, function, arguments, after } => {
                self.short_cut(to, function, arguments, after);
                return Some(after);
            }
            Meaning::Begin { node, skips, refund, passed_over } => {
                return self.begin_region(node, skips, refund, passed_over);
            }
            Meaning::End { after } => {
                self.end_region();
                return Some(after);
            }
        }
        Some(self.next())
    }

    fn exit_at_random(&mut self) {
        let (dice, exit) = (Address::Data(self.store.routines.dice), self.exit());
        self.asm.copy(A, dice);
        self.asm.shift(Shift::RotateRight, A, 1);
        self.asm.store(dice, A);
        self.asm.branch_if_none(A, 7, exit);
    }
}
