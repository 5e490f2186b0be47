//! A program compiled with probes, for the debugger and for saying why there is no answer.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::back_end::BackEnd;
use super::input::Input;
use super::program::Program;
use super::{Error, with_stack_for};
use crate::front::Dialect;
use crate::instrument::{Legend, Probes, instrument};
use crate::name::Symbol;
use crate::source::Source;

pub struct Traced {
    /// It needs no other module.
    pub bytecode: Vec<u8>,
    pub legend: Legend,
    sources: FxHashMap<Symbol, Arc<Source>>,
}

impl Traced {
    /// The file of a function of the legend, unless it is the goal or belongs to the library.
    pub fn source(&self, function: usize) -> Option<&Source> {
        let info = self.legend.functions.get(function).filter(|info| !info.is_goal)?;
        self.sources.get(&info.name.module).map(AsRef::as_ref)
    }
}

impl Program {
    /// `goal` with all that it uses, unoptimised, so that it does what the source says.
    #[doc(hidden)]
    pub fn traced(&self, goal: Option<&str>, probes: Probes) -> Result<Traced, Error> {
        let mut compiler = self.compiler.clone().optimise(0).warnings(false);
        compiler.marks = true;
        with_stack_for(self.size() + goal.map_or(0, str::len), || {
            let built_in = self.modules.units().filter(|unit| unit.is_built_in());
            let built_in = built_in.map(|unit| Input::curry(unit.source().into(), unit.name, Dialect::Curry));
            let mut modules = vec![];
            for input in built_in.chain(self.inputs().cloned().map(Ok)) {
                modules.push(self.modules.check(&compiler, &input?, false)?.take_flat());
            }
            // The goal's module repeats the main module, but without the marks.
            let mut main = self.for_goal(goal)?;
            let marked =
                modules.iter().filter(|module| module.name == main.name).flat_map(|module| &module.functions);
            let goal_function = main.goal.as_ref().map(|goal| goal.function);
            let marked: FxHashMap<_, _> = marked.map(|function| (function.name, function)).collect();
            main.functions.retain(|own| Some(own.name) == goal_function || !marked.contains_key(&own.name));
            modules.push(main);

            let sources: FxHashMap<_, _> =
                self.inputs().map(|input| (input.name, input.source.clone())).collect();
            let (module, legend) = instrument(modules, &|module| !sources.contains_key(&module), probes);
            let back_end = BackEnd::new(&compiler, &self.modules, self.file());
            Ok(Traced { bytecode: back_end.encode(&back_end.bytecode(module)?)?, legend, sources })
        })
    }

    /// The text of a module of the program or the library.
    pub(super) fn source_of(&self, module: Symbol) -> Option<Arc<Source>> {
        let own = self.inputs().find(|input| input.name == module).map(|input| input.source.clone());
        own.or_else(|| {
            self.compiler
                .library
                .closure(vec![module], |name| name != module)
                .pop()
                .map(|unit| unit.source().into())
        })
    }
}
