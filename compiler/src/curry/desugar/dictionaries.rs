//! Evidence to expressions that build dictionaries.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Lowering;
use super::build::{Frame, wrap};
use crate::curry::check::infer::{Dictionaries, Evidence, EvidenceId};
use crate::curry::env::interface::Instance;
use crate::curry::env::types::Type;
use crate::flat::{Expr, Origin, Var, deeper};

/// How many calls one dictionary has before the further ones are named, and so written only once.
const MAX_UNSHARED: u32 = 32;

#[derive(Default)]
struct Sharing {
    calls: u32,
    named: FxHashMap<EvidenceId, Var>,
    frames: Vec<Frame>,
}

impl Lowering<'_, '_, '_> {
    pub(super) fn dictionary_parameters(&mut self, parameters: Dictionaries) -> Vec<Var> {
        let vars = self.fresh_many(parameters.count());
        self.dictionaries.extend(parameters.iter().zip(vars.iter().copied()));
        vars
    }

    /// The instance that a dictionary is of, with the dictionaries of its context, if that is known here.
    pub(super) fn known_instance(&mut self, dictionary: EvidenceId) -> Option<(Rc<Instance>, Dictionaries)> {
        match self.typing.resolve(dictionary).1 {
            Evidence::Instance(instance, context) => Some((instance.clone(), *context)),
            Evidence::Superclass { of, index, .. } => {
                let (child, _) = deeper(|| self.known_instance(*of))?;
                let parent = self.cx.env.superclasses(&child.head).into_iter().nth(*index)?;
                let (instance, _) = self.cx.env.best_instance(&parent)?;
                instance.context.is_empty().then(|| (instance, Dictionaries::default()))
            }
            _ => None,
        }
    }

    pub(super) fn type_of_instance(&mut self, dictionary: EvidenceId) -> Option<Type> {
        self.known_instance(dictionary)?.0.head.arguments.first().map(|&of| self.cx.env.types.find(of))
    }

    pub(super) fn dictionary_list(&mut self, dictionaries: &[EvidenceId], origin: Origin) -> Vec<Expr> {
        let whole = |&dictionary: &EvidenceId| {
            let mut sharing = Sharing::default();
            let built = self.dictionary(dictionary, origin, &mut sharing);
            wrap(sharing.frames, built)
        };
        dictionaries.iter().map(whole).collect()
    }

    fn dictionary(&mut self, dictionary: EvidenceId, origin: Origin, sharing: &mut Sharing) -> Expr {
        let (id, evidence) = self.typing.resolve(dictionary);
        if let Some(&var) = self.dictionaries.get(&id).or(sharing.named.get(&id)) {
            return Expr::Var(var);
        }
        let (function, arguments) = match (self.known_instance(id), evidence) {
            (Some((instance, context)), _) => (instance.name, context.iter().collect()),
            (None, Evidence::Superclass { of, class, index }) => {
                (class.superclass_function(*index), vec![*of])
            }
            _ => return Expr::Fail(origin),
        };
        let arguments =
            arguments.into_iter().map(|each| deeper(|| self.dictionary(each, origin, sharing))).collect();
        let built = Expr::Call(function, arguments, origin);
        sharing.calls += 1;
        if sharing.calls <= MAX_UNSHARED {
            return built;
        }
        let var = self.fresh();
        sharing.named.insert(id, var);
        sharing.frames.push(Frame::Let(var, built));
        Expr::Var(var)
    }
}
