//! Lifts recursive local functions to the top level, so that later passes know one kind of recursion.

use rustc_hash::{FxHashMap, FxHashSet};

use super::term::variables;
use super::workspace::Workspace;
use crate::base::name::Name;
use crate::flat::{Expr, Origin, Var, deeper};

pub fn lift_local_functions(workspace: &mut Workspace, body: &mut Expr, origin: Origin) {
    Lifter { workspace, origin, lifted: FxHashMap::default() }.visit(body);
}

struct Lifter<'a, 'p> {
    workspace: &'a mut Workspace<'p>,
    origin: Origin,
    /// The new name of each local function, and the variables that it captures.
    lifted: FxHashMap<Var, (Name, Vec<Var>)>,
}

impl Lifter<'_, '_> {
    fn visit(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Var(var) => {
                if let Some((name, captured)) = self.lifted.get(var) {
                    *expr = Expr::Partial(*name, variables(captured));
                }
                return;
            }
            // The fast arm relies on what no pass tracks, and the other means the same.
            Expr::IfReady(_, _, slow) => {
                *expr = slow.take();
                return deeper(|| self.visit(expr));
            }
            Expr::LetRec(bindings, body) => match &mut bindings[..] {
                [(var, value)] if !value.free_variables().contains(var) => {
                    *expr = Expr::Let(*var, Box::new(value.take()), Box::new(body.take()));
                }
                _ => {
                    let functions = bindings.extract_if(.., |(_, value)| matches!(value, Expr::Lambda(..)));
                    self.lift_group(functions.collect());
                }
            },
            _ => {}
        }
        deeper(|| expr.for_each_child_mut(|child| self.visit(child)));
    }

    fn lift_group(&mut self, functions: Vec<(Var, Expr)>) {
        let mut seen: FxHashSet<Var> = functions.iter().map(|(var, _)| *var).collect();
        let mut captured = vec![];
        for var in functions.iter().flat_map(|(_, lambda)| lambda.free_variables()) {
            let needs = self.lifted.get(&var).map_or(std::slice::from_ref(&var), |(_, captured)| captured);
            captured.extend(needs.iter().filter(|&&var| seen.insert(var)));
        }
        for (var, _) in &functions {
            let name = self.workspace.fresh_name(self.origin.function, 'l');
            self.lifted.insert(*var, (name, captured.clone()));
        }
        for (var, mut lambda) in functions {
            self.visit(&mut lambda);
            self.workspace.define_lambda(self.lifted[&var].0, &captured, lambda, self.origin.line);
        }
    }
}

/// Whether a join point jumps to itself. Only hand-written flat programs have such loops.
pub fn has_looping_join(body: &Expr) -> bool {
    fn search(expr: &Expr, inside: &mut FxHashSet<crate::flat::Label>) -> bool {
        deeper(|| match expr {
            Expr::Jump(label, _) if inside.contains(label) => true,
            Expr::Join(join) => {
                search(&join.scope, inside) || {
                    inside.insert(join.label);
                    search(&join.body, inside)
                }
            }
            _ => {
                let mut found = false;
                expr.for_each_child(|child| found = found || search(child, inside));
                found
            }
        })
    }
    search(body, &mut FxHashSet::default())
}
