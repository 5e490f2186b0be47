//! Calls that leave the machine, with terms for arguments: the host's functions, and the services of
//! the operating system.

use super::on_demand::{self, ResultIterator, Sources};
use super::{Native, text};
use crate::dictionary::Dictionary;
use crate::engine::{Engine, Step};
use crate::heap::Word;
use crate::link::{BUNDLE, CHOOSE, UNIT};
use crate::marshal::{Exporter, Importer, Shape};
use crate::system::{self, Service};
use crate::{Result, Term};

pub(crate) type HostFunction = Box<dyn FnMut(&[Term]) -> std::result::Result<HostResults, String> + Send>;

/// What a host function gives. Several results are a choice.
pub enum HostResults {
    /// All at once.
    All(Vec<Term>),
    /// Each when the search gets to it, so that there may be no end to them.
    OnDemand(ResultIterator),
}

pub(crate) struct Foreign {
    name: String,
    is_action: bool,
    service: Option<Service>,
}

impl Foreign {
    pub fn new(name: &str, is_action: bool) -> Foreign {
        Foreign { name: name.into(), is_action, service: system::service(name) }
    }

    /// The primitive that calls it with `arity` arguments.
    pub fn native(&self, arity: usize) -> &'static Native {
        match (self.name.as_str(), arity) {
            ("Prelude.writeFile" | "Prelude.appendFile", 2) => &WITH_LONG_TEXT,
            _ => &FOREIGN,
        }
    }
}

/// The functions that the host has defined, by name.
#[derive(Default)]
pub(crate) struct Hosts {
    functions: Dictionary<HostFunction>,
    pub(super) sources: Sources,
}

impl Hosts {
    pub fn define(&mut self, name: String, function: HostFunction) {
        self.functions.insert(&name, function);
    }

    pub fn close_iterators(&mut self) {
        self.sources.close_all();
    }
}

/// It bundles its arguments into its first operand, and its one local says that it has; its detail says which function it calls.
static FOREIGN: Native = Native { arity: None, locals: 1, is_pure: false, run: call };

/// The same for a name and a string, which is never a whole list.
static WITH_LONG_TEXT: Native = Native::with_locals(2, 3, |engine| {
    if !text::has_begun_packing(engine) {
        engine.normalise_ground(0)?;
    }
    let packed = text::pack(engine, 1)?;
    let name = engine.text(0)?;
    engine.commit()?;
    text::lend(engine, packed, |engine, text| {
        let mut arguments = [Term::String(name), Term::String(std::mem::take(text))];
        let result = call_with(engine, &arguments);
        if let Term::String(lent) = &mut arguments[1] {
            std::mem::swap(text, lent);
        }
        result
    })
});

fn call(engine: &mut Engine) -> Step<Word> {
    let index = engine.native_detail();
    let arity = engine.operand_count() - FOREIGN.locals;
    if engine.operand(arity).is_none() {
        let Foreign { name, service, .. } = &engine.linker.foreign[index];
        if service.is_none() && !engine.hosts.functions.contains(name) {
            return Err(engine.raise_error(&format!("the external function {name} is not available")));
        }
        let arguments: Vec<Word> = (0..arity).map(|place| engine.operand(place)).collect();
        // The bundle alone keeps them, so that it can let go of what has been evaluated.
        (0..=arity).for_each(|place| engine.set_operand(place, UNIT));
        let bundle = if arguments.is_empty() { UNIT } else { engine.heap.construct(BUNDLE, &arguments) };
        engine.set_operand(0, bundle);
    }
    let bundle = engine.normalise_ground(0)?;
    let bundle = bundle.parts();
    if engine.linker.foreign[index].is_action {
        engine.commit()?;
    }
    let mut exporter = Exporter::new(engine);
    let arguments: Result<Vec<Term>> =
        bundle.iter().map(|&word| exporter.term(word, Shape::Unknown)).collect();
    let arguments = arguments.map_err(|error| engine.abort(error))?;
    call_with(engine, &arguments)
}

fn call_with(engine: &mut Engine, arguments: &[Term]) -> Step<Word> {
    engine.system.set_longest_text(engine.heap.longest_text());
    let Foreign { ref name, ref service, is_action } = engine.linker.foreign[engine.native_detail()];
    let results = match (engine.hosts.functions.get_mut(name), service) {
        (Some(host), _) => match host(arguments).map_err(|message| engine.raise_error(&message))? {
            HostResults::All(results) => results,
            HostResults::OnDemand(iterator) => return Ok(on_demand::choice(engine, iterator, is_action)),
        },
        (None, &Some(service)) if is_action => {
            vec![engine.system.perform(name, service, arguments).map_err(|fault| engine.fault(fault))?]
        }
        (None, Some(service)) => {
            vec![service(&mut engine.system, arguments).map_err(|fault| engine.fault(fault))?]
        }
        (None, None) => Vec::new(),
    };

    let mut choice = None;
    for result in results.into_iter().rev() {
        let word = import_result(engine, result, is_action)?;
        choice = Some(
            choice.map_or(word, |others| engine.heap.thunk(CHOOSE, engine.search.id(), &[word, others])),
        );
    }
    choice.ok_or_else(|| engine.fail())
}

pub(super) fn import_result(engine: &mut Engine, mut result: Term, is_action: bool) -> Step<Word> {
    let word = match &mut result {
        Term::String(text) => engine.lazy_string(std::mem::take(text)),
        term => {
            Importer::new(engine).inventing_constructors().word(term).map_err(|error| engine.abort(error))?
        }
    };
    if is_action { engine.io_result(word) } else { Ok(word) }
}
