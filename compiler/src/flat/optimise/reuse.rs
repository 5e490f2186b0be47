//! Uses what a match has found: a variable is not matched twice, and a matched node is not built again.
//!
//! The simplifier does the first too, but `sink` then moves bindings under matches that they repeat. The
//! second comes last because it hides constructors from the other passes.

use super::supply::{Scoped, Table};
use crate::flat::{Case, Con, Expr, Pattern, Var, deeper};

pub fn reuse_matches(body: &mut Expr) {
    Reuser::default().visit(body);
}

#[derive(Default)]
struct Reuser {
    /// The constructor and fields of each variable that an enclosing arm has matched.
    matched: Scoped<Option<(Con, Vec<Var>)>>,
    /// For the first of such fields, that variable.
    owners: Table<Option<Var>>,
    /// What replaces each variable whose binder has gone.
    aliases: Table<Option<Var>>,
}

impl Reuser {
    fn visit(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Var(var) => *var = self.aliases.peek(var.0).copied().flatten().unwrap_or(*var),
            _ => deeper(|| self.visit_node(expr)),
        }
    }

    fn visit_node(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Case(case) => {
                self.visit(&mut case.scrutinee);
                match self.known_arm(case) {
                    Some(arm) => {
                        *expr = arm;
                        self.visit(expr);
                    }
                    None => self.visit_arms(case),
                }
            }
            Expr::Let(var, value, body) => {
                self.visit(value);
                if let Expr::Var(same) = **value {
                    *self.aliases.at(var.0) = Some(same);
                    *expr = body.take();
                    return self.visit(expr);
                }
                self.visit(body);
            }
            Expr::Construct(con, fields) => {
                fields.iter_mut().for_each(|field| self.visit(field));
                if let Some(owner) = self.node_of(con, fields) {
                    *expr = Expr::Var(owner);
                }
            }
            _ => expr.for_each_child_mut(|child| self.visit(child)),
        }
    }

    /// Takes the arm that an earlier match has decided on.
    fn known_arm(&mut self, case: &mut Case) -> Option<Expr> {
        let Expr::Var(subject) = case.scrutinee else { return None };
        let (known, fields) = self.matched.get(subject).as_ref()?;
        case.branches.iter_mut().find_map(|branch| match &branch.pattern {
            Pattern::Constructor(con, vars) if con == known => {
                vars.iter().zip(fields).for_each(|(var, field)| *self.aliases.at(var.0) = Some(*field));
                Some(branch.body.take())
            }
            _ => None,
        })
    }

    fn visit_arms(&mut self, case: &mut Case) {
        for branch in &mut case.branches {
            let mark = self.matched.mark();
            if let (Expr::Var(subject), Pattern::Constructor(con, fields)) =
                (&case.scrutinee, &branch.pattern)
                && let Some(first) = fields.first()
                && !branch.body.is_leaf()
            {
                *self.owners.at(first.0) = Some(*subject);
                self.matched.set(*subject, Some((con.clone(), fields.clone())));
            }
            self.visit(&mut branch.body);
            self.matched.restore(mark);
        }
        case.default.iter_mut().for_each(|default| self.visit(default));
    }

    /// The matched variable that holds this very term.
    fn node_of(&mut self, con: &Con, fields: &[Expr]) -> Option<Var> {
        let Some(Expr::Var(first)) = fields.first() else { return None };
        let owner = (*self.owners.peek(first.0)?)?;
        let (known, vars) = self.matched.get(owner).as_ref()?;
        let is_same = known == con && vars.iter().zip(fields).all(|(var, field)| *field == Expr::Var(*var));
        is_same.then_some(owner)
    }
}
