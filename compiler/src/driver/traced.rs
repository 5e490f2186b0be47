//! A program compiled with probes, for the debugger and for saying why there is no answer.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::back_end::BackEnd;
use super::input::{Input, Kind};
use super::program::{Program, goal_source};
use super::{Error, with_stack_for};
use crate::base::name::Symbol;
use crate::base::source::Source;
use crate::curry::front::{Dialect, Options, compile_goal};
use crate::flat;
use crate::flat::instrument::{Legend, Probes, instrument};

pub struct Traced {
    /// It needs no other module.
    pub bytecode: Vec<u8>,
    pub legend: Legend,
    listings: FxHashMap<Symbol, Listing>,
}

/// The file that a module's line numbers refer to. Of a `.flat` file that may be the source that it was
/// made from, whose text is not at hand.
struct Listing {
    file: String,
    source: Option<Arc<Source>>,
}

impl Traced {
    /// `FILE:LINE` for a line of a function of the legend, unless that belongs to the goal or the library.
    pub fn location(&self, function: usize, line: u32) -> Option<String> {
        self.listing(function).filter(|_| line > 0).map(|listing| format!("{}:{line}", listing.file))
    }

    /// The text there, after its number.
    pub fn excerpt(&self, function: usize, line: u32) -> Option<String> {
        const WIDTH: usize = 160;
        let source = self.listing(function)?.source.as_ref()?;
        let text = source.text().lines().nth(line.checked_sub(1)? as usize)?.trim_end();
        let end = text.char_indices().nth(WIDTH).map_or(text.len(), |(end, _)| end);
        Some(format!("{line:>5} | {}{}", &text[..end], if end < text.len() { "..." } else { "" }))
    }

    fn listing(&self, function: usize) -> Option<&Listing> {
        let info = self.legend.functions.get(function).filter(|info| !info.is_in_goal())?;
        self.listings.get(&info.name.module)
    }
}

impl Listing {
    fn of(input: &Input) -> Listing {
        match &input.kind {
            Kind::Lowered(lowered) if lowered.module().file != input.source.file_name() => {
                Listing { file: lowered.module().file.clone(), source: None }
            }
            _ => Listing { file: input.source.file().into(), source: Some(input.source.clone()) },
        }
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
            // Only Curry has marks, and the other notations are lowered together with their goal.
            let main = self.main_input().filter(|input| matches!(input.kind, Kind::Curry(_)));
            for input in built_in.chain(self.imported.iter().chain(main).cloned().map(Ok)) {
                modules.push(self.modules.check(&compiler, &input?, false)?.take_flat());
            }
            modules.push(self.marked_goal(goal)?);

            let listings: FxHashMap<_, _> =
                self.inputs().map(|input| (input.name, Listing::of(input))).collect();
            let (module, legend) = instrument(modules, &|module| !listings.contains_key(&module), probes);
            let back_end = BackEnd::new(&compiler, &self.modules, self.file());
            Ok(Traced { bytecode: back_end.encode(&back_end.bytecode(module)?)?, legend, listings })
        })
    }

    /// The goal's module. In Curry it has no other function, since the main module has those with marks.
    fn marked_goal(&self, goal: Option<&str>) -> Result<flat::Module, Error> {
        let mut module = self.for_goal(goal)?;
        if let Ok((scope, dialect, interfaces)) = self.context() {
            let options =
                Options { name: module.name, dialect, warnings: None, marks: true, library: &Vec::new };
            module.functions =
                compile_goal(&goal_source(goal.unwrap_or("main")), scope, &options, &interfaces)?.functions;
        }
        Ok(module)
    }
}
