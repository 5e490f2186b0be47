//! Calls that leave the machine, with terms for arguments: the host's functions, and the services of
//! the operating system.

use super::Native;
use crate::engine::{Engine, Step};
use crate::heap::Word;
use crate::link::{BUNDLE, CHOOSE, UNIT};
use crate::marshal::{Exporter, Importer, Shape};
use crate::system::{self, Service};
use crate::{Result, Term};

pub(crate) type HostFunction = Box<dyn FnMut(&[Term]) -> std::result::Result<Vec<Term>, String> + Send>;

pub(crate) struct Foreign {
    name: String,
    is_action: bool,
    service: Option<Service>,
}

impl Foreign {
    pub fn new(name: &str, is_action: bool) -> Foreign {
        Foreign { name: name.into(), is_action, service: system::service(name) }
    }
}

/// The functions that the host has defined, by name.
#[derive(Default)]
pub(crate) struct Hosts(rustc_hash::FxHashMap<String, HostFunction>);

impl Hosts {
    pub fn define(&mut self, name: String, function: HostFunction) {
        self.0.insert(name, function);
    }
}

/// It bundles its arguments into its first operand, and its one local says that it has; its detail says which function it calls.
pub(crate) static FOREIGN: Native = Native { arity: None, locals: 1, is_pure: false, run: call };

fn call(engine: &mut Engine) -> Step<Word> {
    let index = engine.native_detail();
    let arity = engine.operand_count() - FOREIGN.locals;
    if engine.operand(arity).is_none() {
        let Foreign { name, service, .. } = &engine.linker.foreign[index];
        if service.is_none() && !engine.hosts.0.contains_key(name) {
            return Err(engine.raise_error(&format!("the external function {name} is not available")));
        }
        let arguments: Vec<Word> = (0..arity).map(|place| engine.operand(place)).collect();
        // The bundle alone keeps them, so that it can let go of what has been evaluated.
        (0..=arity).for_each(|place| engine.set_operand(place, UNIT));
        let bundle = if arguments.is_empty() { UNIT } else { engine.heap.construct(BUNDLE, &arguments) };
        engine.set_operand(0, bundle);
    }
    let bundle = engine.normalise_ground(0)?.as_constructor().map_or(&[][..], |(_, fields)| fields);
    let is_action = engine.linker.foreign[index].is_action;
    if is_action {
        engine.commit()?;
    }
    let mut exporter = Exporter::new(engine);
    let arguments: Result<Vec<Term>> =
        bundle.iter().map(|&word| exporter.term(word, Shape::Unknown)).collect();
    let arguments = arguments.map_err(|error| engine.abort(error))?;

    let Foreign { name, service, .. } = &engine.linker.foreign[index];
    let results = match (engine.hosts.0.get_mut(name), service) {
        (Some(host), _) => host(&arguments).map_err(|message| engine.raise_error(&message))?,
        (None, &Some(service)) if is_action => {
            vec![engine.system.perform(name, service, &arguments).map_err(|fault| engine.fault(fault))?]
        }
        (None, Some(service)) => {
            vec![service(&mut engine.system, &arguments).map_err(|fault| engine.fault(fault))?]
        }
        (None, None) => Vec::new(),
    };

    let mut choice = None;
    for result in results.iter().rev() {
        let mut word = Importer::new(engine)
            .inventing_constructors()
            .word(result)
            .map_err(|error| engine.abort(error))?;
        if is_action {
            word = engine.io_result(word)?;
        }
        choice = Some(
            choice.map_or(word, |others| engine.heap.thunk(CHOOSE, engine.search.id(), &[word, others])),
        );
    }
    choice.ok_or_else(|| engine.fail())
}
