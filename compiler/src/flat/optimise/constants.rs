//! Computes each deterministic top-level constant once in a run.
//!
//! The goal binds the constants, and every function that needs one takes it as an argument. So the
//! collector frees a constant when no code that could use it is left, and the machine needs no roots.
//! A constant takes no input, so if it reaches no choice, one evaluation cannot be told from several.

use rustc_hash::{FxHashMap, FxHashSet};

use super::call_graph::Group;
use super::supply::Supply;
use super::term::{for_each_reference, variables};
use crate::base::name::Name;
use crate::flat::{Branch, Case, Expr, Function, Pattern, Var, builtin, deeper};

/// A set of shared constants, by their numbers.
type Needs = u64;

/// A function that needs more takes one tuple of all the constants, which keeps its calls cheap.
const MOST_PASSED: u32 = 3;

/// Shares those of `candidates` that a run of `root` may use twice, and says whether there are any.
pub fn share_constants(
    functions: &mut [Function],
    groups: &[Group],
    root: Name,
    candidates: &FxHashSet<Name>,
) -> bool {
    let shared = if candidates.is_empty() { vec![] } else { choose(functions, groups, root, candidates) };
    if shared.is_empty() {
        return false;
    }
    let numbers = shared.iter().copied().zip(0..).collect();
    let mut plan = Plan { shared, numbers, needs: FxHashMap::default() };
    groups.iter().for_each(|group| plan.find_needs(functions, group, root));
    for function in functions {
        match plan.needs_of(function.name) {
            _ if function.name == root => plan.bind_all(function),
            0 => {}
            needs => plan.add_parameters(function, needs),
        }
    }
    true
}

/// How often something may be called.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Calls {
    #[default]
    Never,
    Once,
    Often,
}

fn choose(functions: &[Function], groups: &[Group], root: Name, candidates: &FxHashSet<Name>) -> Vec<Name> {
    let mut calls = FxHashMap::from_iter([(root, Calls::Once)]);
    let mut shared = vec![];
    for group in groups.iter().rev() {
        let members = || group.members.iter().map(|&member| &functions[member]);
        let on_cycle: FxHashSet<Name> =
            members().map(|function| function.name).filter(|name| candidates.contains(name)).collect();
        for function in members() {
            let mut runs = calls.remove(&function.name).unwrap_or_default();
            if group.is_recursive {
                runs = Calls::Often;
            }
            if runs == Calls::Often
                && function.name != root
                && on_cycle.contains(&function.name)
                && !needs_at_once(&function.body, &on_cycle)
            {
                shared.push(function.name);
                runs = Calls::Once;
            }
            count_calls(&function.body, runs, &mut calls);
        }
        members().for_each(|function| _ = calls.remove(&function.name));
    }
    // What is left belongs to other modules.
    let own = shared.len();
    shared.extend(candidates.iter().filter(|name| calls.get(name) == Some(&Calls::Often)));
    shared[own..].sort_unstable();
    shared.truncate(Needs::BITS as usize);
    shared
}

fn count_calls(expr: &Expr, runs: Calls, calls: &mut FxHashMap<Name, Calls>) {
    if runs == Calls::Never {
        return;
    }
    if let Expr::Call(name, ..) | Expr::Partial(name, _) = expr {
        let count = calls.entry(*name).or_default();
        *count = if *count == Calls::Never && matches!(expr, Expr::Call(..)) { runs } else { Calls::Often };
    }
    let runs = if matches!(expr, Expr::Lambda(..)) { Calls::Often } else { runs };
    deeper(|| expr.for_each_child(|child| count_calls(child, runs, calls)));
}

/// Whether `expr` may need one of `constants` before it has a value. If such a constant were shared, its
/// endless recursion would become a failure.
fn needs_at_once(expr: &Expr, constants: &FxHashSet<Name>) -> bool {
    deeper(|| match expr {
        Expr::Construct(..) | Expr::Partial(..) | Expr::Lambda(..) => false,
        Expr::Let(_, _, body) => needs_at_once(body, constants),
        Expr::Call(name, ..) if constants.contains(name) => true,
        _ => {
            let mut found = false;
            expr.for_each_child(|child| found = found || needs_at_once(child, constants));
            found
        }
    })
}

struct Plan {
    shared: Vec<Name>,
    numbers: FxHashMap<Name, usize>,
    needs: FxHashMap<Name, Needs>,
}

/// The variables through which one function reaches the constants.
struct Scope {
    constants: Vec<Var>,
    tuple: Var,
}

impl Plan {
    fn needs_of(&self, function: Name) -> Needs {
        self.needs.get(&function).copied().unwrap_or(0)
    }

    fn find_needs(&mut self, functions: &[Function], group: &Group, root: Name) {
        let members = || group.members.iter().map(|&member| &functions[member]);
        let mut needs = 0;
        for function in members() {
            for_each_reference(&function.body, |name| {
                needs |= self.numbers.get(&name).map_or_else(|| self.needs_of(name), |number| 1 << number);
            });
        }
        self.needs.extend(members().filter(|member| member.name != root).map(|member| (member.name, needs)));
    }

    fn bind_all(&self, root: &mut Function) {
        let scope = self.rewrite(root);
        let origin = root.origin();
        let value = |&name| Expr::Call(name, variables(&scope.passing(self.needs_of(name))), origin);
        let mut bindings: Vec<_> =
            scope.constants.iter().copied().zip(self.shared.iter().map(value)).collect();
        if self.needs.values().any(|needs| needs.count_ones() > MOST_PASSED) {
            let tuple = Expr::Construct(builtin::tuple(self.shared.len()), variables(&scope.constants));
            bindings.push((scope.tuple, tuple));
        }
        root.body = Expr::LetRec(bindings, Box::new(root.body.take()));
    }

    fn add_parameters(&self, function: &mut Function, needs: Needs) {
        let scope = self.rewrite(function);
        function.params.splice(..0, scope.passing(needs));
        function.signature = None;
        if needs.count_ones() > MOST_PASSED
            && function.body.free_variables().iter().any(|var| scope.constants.contains(var))
        {
            let pattern = Pattern::Constructor(builtin::tuple(self.shared.len()), scope.constants);
            function.body = Expr::Case(Box::new(Case {
                scrutinee: Expr::Var(scope.tuple),
                flexible: false,
                branches: vec![Branch { pattern, body: function.body.take() }],
                default: None,
                origin: function.origin(),
            }));
        }
    }

    /// Replaces the constants by new variables, and passes these on to all that need them.
    fn rewrite(&self, function: &mut Function) -> Scope {
        let mut supply = Supply::after(function);
        let scope = Scope { constants: supply.vars(self.shared.len()), tuple: supply.var() };
        function.body.walk_mut(&mut |expr| {
            let (Expr::Call(name, arguments, _) | Expr::Partial(name, arguments)) = expr else { return };
            match self.numbers.get(name) {
                Some(&number) => *expr = Expr::Var(scope.constants[number]),
                None => _ = arguments.splice(..0, variables(&scope.passing(self.needs_of(*name)))),
            }
        });
        scope
    }
}

impl Scope {
    /// The first arguments of a function with these `needs`.
    fn passing(&self, needs: Needs) -> Vec<Var> {
        if needs.count_ones() > MOST_PASSED {
            return vec![self.tuple];
        }
        let needed = self.constants.iter().enumerate().filter(|(number, _)| needs >> number & 1 == 1);
        needed.map(|(_, var)| *var).collect()
    }
}
