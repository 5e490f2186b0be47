//! Arity raising: a function that only builds a function value becomes a name for its worker.
//!
//! `f x = \s -> e` turns into `f x = f#w x` and `f#w x s = e`. The wrapper is then inlined, so calls
//! become direct and `f x` is a known function wherever it is passed. Bindings may move under the
//! lambda only if they are such function values themselves: building one again repeats no choice, no
//! failure and no real work. Parsers refer to each other, so that is decided for a whole cycle at once.
//!
//! Any other function keeps its arity, and only calls that supply more arguments go to a copy with
//! more parameters (see `specialise`). That needs no proof.

use rustc_hash::FxHashSet;

use super::inline_facts::Traits;
use super::specialise;
use super::term::{fits, variables};
use super::workspace::{State, Workspace};
use crate::base::name::Name;
use crate::flat::{Expr, Function, Literal, deeper};

/// A lambda of this size is inlined as it is.
const SMALL_LAMBDA: u32 = 30;
/// The most functions in one cycle.
const MAX_GROUP: usize = 200;

/// Called when `name` has just been simplified.
pub fn raise_arity(workspace: &mut Workspace, name: Name) {
    let Some(entry) = workspace.entry(name) else { return };
    let on_cycle = entry.facts.has(Traits::LOOP_BREAKER);
    let is_large_lambda =
        matches!(entry.function.body, Expr::Lambda(..)) && !fits(&entry.function.body, SMALL_LAMBDA);
    if !entry.facts.has(Traits::BUILDS_FUNCTION) || !(on_cycle || is_large_lambda) {
        return;
    }
    let mut group = Group { workspace, members: vec![], seen: FxHashSet::default() };
    if !group.admit(name) {
        return;
    }
    // Every worker is copied from its function before any function is replaced.
    let members = group.members;
    let workers = members.iter().map(|&(name, missing)| specialise::worker(workspace, name, missing));
    let Some(workers) = workers.collect::<Option<Vec<_>>>() else { return };
    for (&(name, _), worker) in members.iter().zip(workers) {
        let Some(entry) = workspace.entry(name) else { continue };
        entry.facts.traits -= Traits::LOOP_BREAKER;
        let Function { params, signature, public, role, line, .. } = &*entry.function;
        let body = Expr::Partial(worker, variables(params));
        let params = params.clone();
        let signature = signature.clone();
        let wrapper = Function { name, params, body, public: *public, role: *role, signature, line: *line };
        workspace.replace(wrapper);
    }
    for &(name, _) in &members {
        for caller in
            workspace.entry(name).map(|entry| std::mem::take(&mut entry.callers)).unwrap_or_default()
        {
            if let Some(entry) = workspace.entry(caller).filter(|entry| entry.state == State::Done)
                && !members.iter().any(|&(member, _)| member == caller)
            {
                entry.state = State::Waiting;
            }
        }
    }
}

/// Functions that return a function value at once, each on the assumption that the others do.
struct Group<'a, 'p> {
    workspace: &'a mut Workspace<'p>,
    /// With the number of arguments that the value takes.
    members: Vec<(Name, usize)>,
    seen: FxHashSet<Name>,
}

impl Group<'_, '_> {
    fn admit(&mut self, name: Name) -> bool {
        if !self.seen.insert(name) {
            return true;
        }
        let Some(entry) = self.workspace.entry(name).filter(|entry| entry.state == State::Done) else {
            return false;
        };
        let function = entry.function.clone();
        let Some(missing) = self.missing_arguments(&function.body, 0) else { return false };
        self.members.push((name, missing));
        self.members.len() <= MAX_GROUP && self.is_rebuildable(&function.body)
    }

    fn missing_arguments(&mut self, mut body: &Expr, calls: u32) -> Option<usize> {
        while let Expr::Let(_, _, rest) = body {
            body = rest;
        }
        match body {
            Expr::Lambda(params, _) => Some(params.len()),
            Expr::Partial(name, arguments) => {
                (self.workspace.peek(*name)?.arity as usize).checked_sub(arguments.len())
            }
            Expr::Call(name, ..) if calls < 8 => {
                let callee = self.workspace.entry(*name)?.function.clone();
                self.missing_arguments(&callee.body, calls + 1)
            }
            _ => None,
        }
    }

    /// Whether two evaluations of it cannot be told from one that is shared.
    fn is_rebuildable(&mut self, expr: &Expr) -> bool {
        deeper(|| match expr {
            Expr::Var(_) | Expr::Lambda(..) => true,
            Expr::Literal(literal) => !matches!(literal, Literal::String(text) if text.len() > 1000),
            Expr::Let(_, value, body) => self.is_rebuildable(value) && self.is_rebuildable(body),
            Expr::Call(name, ..) if !self.workspace.is_dictionary(*name) && !self.admit(*name) => false,
            Expr::Call(_, arguments, _) | Expr::Partial(_, arguments) | Expr::Construct(_, arguments) => {
                arguments.iter().all(|argument| self.is_rebuildable(argument))
            }
            _ => false,
        })
    }
}
