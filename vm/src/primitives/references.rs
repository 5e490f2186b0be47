//! Mutable cells. They hold their values unevaluated, and a write is never undone.

use crate::engine::{Engine, Step};
use crate::heap::{Header, Kind, Node, Visitor, Word};
use crate::link::UNIT;

/// The cells of `Data.Global`, by name.
#[derive(Default)]
pub(crate) struct Globals(rustc_hash::FxHashMap<String, Word>);

impl Globals {
    pub fn visit(&mut self, visitor: &mut Visitor<'_>) {
        self.0.values_mut().for_each(|cell| visitor.visit(cell));
    }
}

pub(super) fn new(vm: &mut Engine) -> Step<Word> {
    vm.commit()?;
    let cell = vm.heap.allocate(Header::new(Kind::Reference, 1, 0), [vm.operand(0)]);
    vm.io_result(cell.word())
}

fn cell(vm: &mut Engine) -> Step<Node> {
    let cell = vm.value(0)?.as_boxed(Kind::Reference).ok_or_else(|| vm.ill_typed("an IORef"))?;
    vm.commit()?;
    Ok(cell)
}

pub(super) fn read(vm: &mut Engine) -> Step<Word> {
    let value = cell(vm)?.field(0);
    vm.io_result(value)
}

pub(super) fn write(vm: &mut Engine) -> Step<Word> {
    let (cell, value) = (cell(vm)?, vm.operand(1));
    vm.commit_for_good()?;
    vm.heap.write(cell, 0, value);
    vm.io_result(UNIT)
}

/// A `GlobalT` is just its name, so the initial value counts only the first time.
pub(super) fn declare_global(vm: &mut Engine) -> Step<Word> {
    let (name, initial) = (vm.text(0)?, vm.operand(1));
    vm.globals.0.entry(name).or_insert(initial);
    let constructor = vm.linker.types.plain("Data.Global", "GlobalT", &[("GlobalT", 1)]);
    Ok(vm.heap.construct(constructor, &[vm.operand(0)]))
}

fn global_name(vm: &mut Engine) -> Step<String> {
    let Some((_, &[name])) = vm.normalise_ground(0)?.as_constructor() else {
        return Err(vm.ill_typed("a GlobalT"));
    };
    let name = vm.text_of(name)?;
    vm.commit()?;
    Ok(name)
}

pub(super) fn read_global(vm: &mut Engine) -> Step<Word> {
    let name = global_name(vm)?;
    let value = vm
        .globals
        .0
        .get(&name)
        .copied()
        .ok_or_else(|| vm.raise_error(&format!("no global is called {name}")))?;
    vm.io_result(value)
}

pub(super) fn write_global(vm: &mut Engine) -> Step<Word> {
    let (name, value) = (global_name(vm)?, vm.operand(1));
    vm.commit_for_good()?;
    vm.globals.0.insert(name, value);
    vm.io_result(UNIT)
}
