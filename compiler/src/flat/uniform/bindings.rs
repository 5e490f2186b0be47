//! Prepares a function's local bindings for lifting.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::graph::components;
use crate::flat::{Expr, Var, deeper};

/// Splits each `LetRec` until only bindings that need each other share one. Gives the uses of the local
/// functions, and the number of binders.
pub fn prepare(body: &mut Expr) -> (Uses, usize) {
    let mut binders = 0;
    let mut has_group = false;
    let mut has_function = false;
    body.walk(&mut |expr| {
        expr.for_each_binder(|_| binders += 1);
        has_group |= matches!(expr, Expr::LetRec(..));
        has_function |= local_function(expr).is_some();
    });
    if has_group {
        Groups::default().visit(body);
    }
    (if has_group || has_function { uses(body) } else { Uses::default() }, binders)
}

#[derive(Default)]
struct Groups {
    /// For a variable of an open group: that group, and its position there.
    members: FxHashMap<Var, (usize, usize)>,
    /// The groups whose bindings are being visited: what each binding so far uses.
    open: Vec<Vec<Vec<usize>>>,
}

impl Groups {
    fn visit(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Var(var) => return self.note(*var),
            Expr::IfReady(vars, ..) => vars.iter().for_each(|var| self.note(*var)),
            Expr::LetRec(bindings, body) => {
                let bindings = std::mem::take(bindings);
                let body = body.take();
                return *expr = deeper(|| self.split(bindings, body));
            }
            _ => {}
        }
        deeper(|| expr.for_each_child_mut(|child| self.visit(child)));
    }

    fn note(&mut self, var: Var) {
        if let Some(&(group, position)) = self.members.get(&var)
            && let Some(uses) = self.open[group].last_mut()
        {
            uses.push(position);
        }
    }

    fn split(&mut self, mut bindings: Vec<(Var, Expr)>, mut body: Expr) -> Expr {
        let group = self.open.len();
        self.members
            .extend(bindings.iter().enumerate().map(|(position, (var, _))| (*var, (group, position))));
        self.open.push(vec![]);
        for (_, value) in &mut bindings {
            self.open[group].push(vec![]);
            self.visit(value);
        }
        let uses = self.open.pop().unwrap_or_default();
        bindings.iter().for_each(|(var, _)| _ = self.members.remove(var));
        self.visit(&mut body);
        let mut take = |position: usize| (bindings[position].0, bindings[position].1.take());
        components(&uses).into_iter().rfold(body, |body, component| match component[..] {
            [only] if !uses[only].contains(&only) => {
                let (var, value) = take(only);
                Expr::Let(var, Box::new(value), Box::new(body))
            }
            _ => Expr::LetRec(component.into_iter().map(&mut take).collect(), Box::new(body)),
        })
    }
}

/// The local function that `expr` binds on its own: its variable, parameters, body and scope.
pub fn local_function(expr: &Expr) -> Option<(Var, &[Var], &Expr, &Expr)> {
    match expr {
        Expr::Let(var, value, scope) if let Expr::Lambda(params, body) = &**value => {
            Some((*var, params, body, scope))
        }
        Expr::LetRec(bindings, scope) if let [(var, Expr::Lambda(params, body))] = &bindings[..] => {
            Some((*var, params, body, scope))
        }
        _ => None,
    }
}

/// How a function's local functions are used.
#[derive(Default)]
pub struct Uses {
    /// Those that are only called with all their arguments, in tail position of their binding.
    pub join_points: FxHashSet<Var>,
    /// Those that are used other than by being applied.
    pub escaping: FxHashSet<Var>,
}

fn uses(body: &Expr) -> Uses {
    let mut finder = UseFinder { merged_into: vec![0], ..UseFinder::default() };
    finder.visit(body, 0);
    finder.found
}

/// Expressions with one *context* hand their value to the same consumer.
#[derive(Default)]
struct UseFinder {
    /// For each context, itself or one that it has turned out to equal.
    merged_into: Vec<usize>,
    /// The functions in scope that are still in the running: their arity and the contexts of their calls.
    candidates: FxHashMap<Var, (usize, Vec<usize>)>,
    found: Uses,
}

impl UseFinder {
    fn visit(&mut self, expr: &Expr, context: usize) {
        deeper(|| match expr {
            _ if let Some((var, params, body, scope)) = local_function(expr) => {
                let inner = self.new_context();
                self.candidates.insert(var, (params.len(), vec![]));
                self.visit(body, inner);
                self.visit(scope, context);
                if let Some((_, calls)) = self.candidates.remove(&var)
                    && calls.into_iter().all(|call| [inner, context].contains(&self.resolve(call)))
                {
                    self.merged_into[inner] = context;
                    self.found.join_points.insert(var);
                }
            }
            Expr::Var(var) => self.escape(*var),
            Expr::Apply(function, arguments) if let Expr::Var(var) = **function => {
                match self.candidates.get_mut(&var) {
                    Some((arity, calls)) if *arity == arguments.len() => calls.push(context),
                    _ => _ = self.candidates.remove(&var),
                }
                arguments.iter().for_each(|argument| self.operand(argument));
            }
            _ => {
                if let Expr::IfReady(vars, ..) = expr {
                    vars.iter().for_each(|var| self.escape(*var));
                }
                // The children in tail position are the last ones.
                let mut operands = match expr {
                    Expr::Free(..) | Expr::Choice(..) | Expr::IfReady(..) | Expr::Join(_) => 0,
                    Expr::Let(..) | Expr::Force(..) | Expr::Case(_) => 1,
                    Expr::LetRec(bindings, _) => bindings.len(),
                    _ => usize::MAX,
                };
                expr.for_each_child(|child| {
                    if operands > 0 {
                        self.operand(child)
                    } else {
                        self.visit(child, context)
                    }
                    operands = operands.saturating_sub(1);
                });
            }
        });
    }

    fn escape(&mut self, var: Var) {
        self.candidates.remove(&var);
        self.found.escaping.insert(var);
    }

    fn operand(&mut self, expr: &Expr) {
        let context = self.new_context();
        self.visit(expr, context);
    }

    fn new_context(&mut self) -> usize {
        self.merged_into.push(self.merged_into.len());
        self.merged_into.len() - 1
    }

    fn resolve(&mut self, mut context: usize) -> usize {
        while self.merged_into[context] != context {
            self.merged_into[context] = self.merged_into[self.merged_into[context]];
            context = self.merged_into[context];
        }
        context
    }
}
