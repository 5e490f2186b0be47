//! Fresh variables and labels, and tables indexed by them.

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::flat::{Expr, Function, Label, Origin, Pattern, Var};

/// The variables and labels that one function has not used yet.
#[derive(Clone, Copy, Default)]
pub struct Supply {
    var: u32,
    label: u32,
}

impl Supply {
    pub fn after(function: &Function) -> Self {
        let (Var(var), Label(label)) = function.body.first_unused(&function.params);
        Supply { var, label }
    }

    pub fn var(&mut self) -> Var {
        self.var += 1;
        Var(self.var - 1)
    }

    pub fn vars(&mut self, count: usize) -> Vec<Var> {
        (0..count).map(|_| self.var()).collect()
    }

    pub fn label(&mut self) -> Label {
        self.label += 1;
        Label(self.label - 1)
    }

    /// Gives fresh names to `params` and to all that `body` binds.
    pub fn rename(&mut self, params: &mut [Var], body: &mut Expr) {
        self.relocate(params, body, None);
    }

    /// The parameters and the body of a function, with fresh names.
    pub fn copy_of(&mut self, function: &Function) -> (Vec<Var>, Expr) {
        let mut params = function.params.clone();
        let mut body = function.body.clone();
        self.rename(&mut params, &mut body);
        (params, body)
    }

    /// A definition as an expression with fresh names: a lambda, unless it has no parameters.
    /// With a `caller`, run-time messages about the copy name that place.
    pub fn instantiate(&mut self, function: &Function, caller: Option<Origin>) -> Expr {
        let mut params = function.params.clone();
        let mut body = function.body.clone();
        self.relocate(&mut params, &mut body, caller);
        if params.is_empty() { body } else { Expr::Lambda(params, Box::new(body)) }
    }

    fn relocate(&mut self, params: &mut [Var], body: &mut Expr, place: Option<Origin>) {
        let vars = FxHashMap::with_capacity_and_hasher(28, FxBuildHasher);
        let mut renaming = Renaming { supply: self, vars, labels: FxHashMap::default() };
        renaming.bind(params);
        body.walk_mut(&mut |expr| {
            renaming.node(expr);
            if let Some(place) = place
                && let Some(origin) = origin_of(expr)
            {
                *origin = place;
            }
        });
    }
}

fn origin_of(expr: &mut Expr) -> Option<&mut Origin> {
    match expr {
        Expr::Call(.., origin)
        | Expr::Choice(.., origin)
        | Expr::Operate(.., origin)
        | Expr::Fail(origin) => Some(origin),
        Expr::Case(case) => Some(&mut case.origin),
        Expr::Primitive(primitive) => Some(&mut primitive.origin),
        _ => None,
    }
}

struct Renaming<'a> {
    supply: &'a mut Supply,
    vars: FxHashMap<Var, Var>,
    labels: FxHashMap<Label, Label>,
}

impl Renaming<'_> {
    fn bind(&mut self, vars: &mut [Var]) {
        for var in vars {
            let fresh = self.supply.var();
            self.vars.insert(std::mem::replace(var, fresh), fresh);
        }
    }

    fn node(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Var(var) => *var = *self.vars.get(var).unwrap_or(var),
            Expr::IfReady(vars, ..) => {
                vars.iter_mut().for_each(|var| *var = *self.vars.get(var).unwrap_or(var))
            }
            Expr::Jump(label, _) => *label = *self.labels.get(label).unwrap_or(label),
            Expr::Let(var, ..) | Expr::Force(var, ..) => self.bind(std::slice::from_mut(var)),
            Expr::Lambda(vars, _) | Expr::Free(vars, _) => self.bind(vars),
            Expr::LetRec(bindings, _) => {
                bindings.iter_mut().for_each(|(var, _)| self.bind(std::slice::from_mut(var)));
            }
            Expr::Case(case) => {
                for branch in &mut case.branches {
                    if let Pattern::Constructor(_, fields) = &mut branch.pattern {
                        self.bind(fields);
                    }
                }
            }
            Expr::Join(join) => {
                let fresh = self.supply.label();
                self.labels.insert(std::mem::replace(&mut join.label, fresh), fresh);
                self.bind(&mut join.params);
            }
            _ => {}
        }
    }
}

/// A value for each variable, or for each label, of one function.
#[derive(Default)]
pub struct Table<T>(Vec<T>);

impl<T: Default> Table<T> {
    #[inline]
    pub fn at(&mut self, index: u32) -> &mut T {
        let index = index as usize;
        if index >= self.0.len() {
            self.grow(index);
        }
        &mut self.0[index]
    }

    /// The value, if it may have been set.
    pub fn peek(&self, index: u32) -> Option<&T> {
        self.0.get(index as usize)
    }

    #[cold]
    fn grow(&mut self, index: usize) {
        // One allocation serves a function of ordinary size.
        self.0.reserve((1000 / size_of::<T>()).saturating_sub(self.0.len()));
        self.0.resize_with(index + 8, T::default);
    }
}

/// What is known about each variable at the current point of a walk.
#[derive(Default)]
pub struct Scoped<T> {
    current: Table<T>,
    replaced: SmallVec<[(Var, T); 16]>,
}

impl<T: Default> Scoped<T> {
    pub fn get(&mut self, var: Var) -> &T {
        self.current.at(var.0)
    }

    /// The value, if it may have been set.
    pub fn peek(&self, var: Var) -> Option<&T> {
        self.current.peek(var.0)
    }

    pub fn set(&mut self, var: Var, value: T) {
        self.replaced.push((var, std::mem::replace(self.current.at(var.0), value)));
    }

    pub fn mark(&self) -> usize {
        self.replaced.len()
    }

    /// Forgets all that was set since `mark`.
    #[inline]
    pub fn restore(&mut self, mark: usize) {
        while self.replaced.len() > mark
            && let Some((var, value)) = self.replaced.pop()
        {
            *self.current.at(var.0) = value;
        }
    }
}

/// How far a variable is known to be evaluated.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Progress {
    /// This function has made a thunk for it.
    Delayed,
    #[default]
    Unknown,
    /// It holds a value or an unbound variable.
    Evaluated,
    Value,
}

impl Scoped<Progress> {
    pub fn advance(&mut self, var: Var, progress: Progress) {
        if *self.get(var) < progress {
            self.set(var, progress);
        }
    }
}
