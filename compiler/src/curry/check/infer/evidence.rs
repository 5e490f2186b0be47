//! What inference leaves for the desugarer: where each dictionary comes from.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::curry::check::resolve::tree::{Site, VariableId};
use crate::curry::env::interface::{Class, Instance};
use crate::curry::env::types::{Scheme, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EvidenceId(u32);

/// The evidence for each constraint of one context.
#[derive(Clone, Copy, Default)]
pub struct Dictionaries {
    first: u32,
    count: u32,
}

#[derive(Clone)]
pub enum Evidence {
    /// Not found yet; or never, after an error.
    Missing,
    /// An argument of the enclosing function whose body is at this level.
    Parameter {
        level: u32,
    },
    Same(EvidenceId),
    Instance(Rc<Instance>, Dictionaries),
    Superclass {
        of: EvidenceId,
        class: Rc<Class>,
        index: usize,
    },
}

/// How an instance meets its requirements, given the dictionaries of its context.
pub struct Proof {
    pub parameters: Dictionaries,
    pub evidence: Dictionaries,
}

/// Local functions that share a context, and what their users pass for it.
pub(super) struct LocalOverloading {
    pub functions: Vec<VariableId>,
    pub level: u32,
    pub uses: Vec<Dictionaries>,
}

pub struct Typing {
    evidence: Vec<Evidence>,
    sites: Vec<Dictionaries>,
    pub(super) parameters: FxHashMap<VariableId, Dictionaries>,
    /// The types of the top-level functions.
    pub schemes: FxHashMap<VariableId, Rc<Scheme>>,
    /// One for each declared instance.
    pub proofs: Vec<Proof>,
    /// By site, the type at which the report's dialect compares or shows.
    pub instance_types: FxHashMap<u32, Type>,
}

impl Dictionaries {
    pub fn iter(self) -> impl DoubleEndedIterator<Item = EvidenceId> {
        (self.first..self.first + self.count).map(EvidenceId)
    }

    pub fn count(self) -> usize {
        self.count as usize
    }
}

impl Typing {
    pub(super) fn new(sites: usize) -> Self {
        let (parameters, schemes) = Default::default();
        Typing {
            evidence: Vec::new(),
            sites: vec![Dictionaries::default(); sites],
            parameters,
            schemes,
            proofs: Vec::new(),
            instance_types: FxHashMap::default(),
        }
    }

    /// The dictionaries that are passed at a site.
    pub fn at(&self, site: Site) -> Dictionaries {
        self.sites[site.0 as usize]
    }

    /// The dictionaries that a function takes before its arguments.
    pub fn parameters_of(&self, function: VariableId) -> Dictionaries {
        self.parameters.get(&function).copied().unwrap_or_default()
    }

    /// Looks through `Same`.
    pub fn resolve(&self, mut id: EvidenceId) -> (EvidenceId, &Evidence) {
        loop {
            match &self.evidence[id.0 as usize] {
                Evidence::Same(other) => id = *other,
                evidence => return (id, evidence),
            }
        }
    }

    pub(super) fn pass(&mut self, site: Site, dictionaries: Dictionaries) {
        self.sites[site.0 as usize] = dictionaries;
    }

    pub(super) fn add(&mut self, evidence: Evidence) -> EvidenceId {
        self.evidence.push(evidence);
        EvidenceId(self.evidence.len() as u32 - 1)
    }

    pub(super) fn add_many(&mut self, count: usize, evidence: &Evidence) -> Dictionaries {
        let first = self.evidence.len();
        self.evidence.resize(first + count, evidence.clone());
        Dictionaries { first: first as u32, count: count as u32 }
    }

    pub(super) fn set(&mut self, id: EvidenceId, evidence: Evidence) {
        self.evidence[id.0 as usize] = evidence;
    }

    /// A local function such as a loop over numbers is inferred as overloaded, yet mostly used at one
    /// type. If so, it takes no dictionaries, and its body uses that type's instances directly.
    pub(super) fn specialise(&mut self, local: &LocalOverloading) {
        let parameters = self.parameters_of(local.functions[0]);
        let mut uses = local.uses.iter().filter(|&&passed| !self.same(passed, parameters, u32::MAX));
        let Some(&first) = uses.next() else { return };
        if !self.same(first, first, local.level) || !uses.all(|&other| self.same(first, other, local.level)) {
            return;
        }
        for (parameter, passed) in parameters.iter().zip(first.iter()) {
            self.set(parameter, Evidence::Same(passed));
        }
        for function in &local.functions {
            self.parameters.remove(function);
        }
    }

    /// Whether two lists of evidence are equal, and need no parameter deeper than `level`.
    fn same(&self, left: Dictionaries, right: Dictionaries, level: u32) -> bool {
        let mut work: Vec<_> = left.iter().zip(right.iter()).collect();
        let mut seen = FxHashSet::default();
        while let Some((left, right)) = work.pop() {
            match (self.resolve(left), self.resolve(right)) {
                ((left, _), (right, _)) if !seen.insert((left, right)) => {}
                ((left, Evidence::Parameter { level: own }), (right, _))
                    if left == right && *own <= level => {}
                ((_, Evidence::Instance(first, a)), (_, Evidence::Instance(second, b)))
                    if first.name == second.name =>
                {
                    work.extend(a.iter().zip(b.iter()));
                }
                (
                    (_, Evidence::Superclass { of: a, index: i, .. }),
                    (_, Evidence::Superclass { of: b, index: j, .. }),
                ) if i == j => {
                    work.push((*a, *b));
                }
                _ => return false,
            }
        }
        true
    }
}
