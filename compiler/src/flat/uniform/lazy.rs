//! Lambda and thunk lifting: expressions that may never be needed become nodes.
//!
//! Such an expression is first lowered as a function of its own. If that turns out to do what one
//! instruction can say, the instruction takes its place.

use smallvec::smallvec;

use super::builder::Builder;
use super::lower::{Binding, Lowering};
use super::{
    Atom, Atoms, Block, Constant, ConstantId, Exit, FunctionId, Op, Pattern, Var, Vars, Way, variables,
};
use crate::base::name::Name;
use crate::flat::{self, Expr, deeper};

/// With this many operands waiting in registers, the rest of a term is left to a thunk.
const MOST_HELD: usize = 256;

/// A local function that captures more is called through its closure, lest its callers capture it all too.
const MOST_PASSED: usize = 16;

/// A thunk that would only build this many nodes is replaced by them.
const MOST_BUILT_EARLY: usize = 2;

impl Lowering<'_, '_> {
    /// A node for `expr`, made without evaluating anything.
    pub fn lazy(&mut self, expr: &Expr) -> Atom {
        match expr {
            Expr::Var(var) => match self.bindings[var] {
                Binding::Atom(atom) | Binding::Function { closure: Some(atom), .. } => atom,
                Binding::Function { id, ref captured, .. } => self.partial(id, captured.clone()),
                Binding::Block(_) => unreachable!("a join point is only ever called"),
            },
            Expr::Literal(literal) => {
                Atom::Constant(self.tables.constant(Constant::Literal(literal.clone())))
            }
            Expr::Construct(con, fields) if self.held < MOST_HELD || fields.is_empty() => {
                let fields = self.lazy_all(fields);
                match constants(&fields) {
                    Some(fields) => {
                        Atom::Constant(self.tables.constant(Constant::Construct(con.clone(), fields)))
                    }
                    None => self.step(Op::Construct(con.clone()), fields),
                }
            }
            Expr::Partial(name, arguments) if self.held < MOST_HELD => {
                let function = self.tables.named(*name, None);
                let arguments = self.lazy_all(arguments);
                self.partial(function, arguments)
            }
            Expr::Lambda(params, body) => {
                let (function, captured) = self.lambda(params, body);
                self.partial(function, captured)
            }
            _ => self.thunk(expr),
        }
    }

    /// The last is built first, so that a long list needs no more registers than a short one.
    pub fn lazy_all(&mut self, exprs: &[Expr]) -> Atoms {
        let held = self.held;
        let build = |expr| {
            let atom = deeper(|| self.lazy(expr));
            self.held += usize::from(atom.var().is_some() && !matches!(expr, &Expr::Var(_)));
            atom
        };
        let mut atoms: Atoms = exprs.iter().rev().map(build).collect();
        atoms.reverse();
        self.held = held;
        atoms
    }

    pub fn partial(&mut self, function: FunctionId, arguments: Atoms) -> Atom {
        match constants(&arguments) {
            Some(arguments) => Atom::Constant(self.tables.constant(Constant::Partial(function, arguments))),
            None => self.step(Op::Partial(function), arguments),
        }
    }

    pub fn constant_call(&mut self, name: Name, arguments: &[Expr]) -> Option<Atom> {
        arguments.is_empty().then(|| self.tables.value_of(name)).flatten().map(Atom::Constant)
    }

    /// The function to call for `var`, and its first arguments.
    pub fn known_function(&self, var: flat::Var) -> Option<(FunctionId, Atoms)> {
        match &self.bindings[&var] {
            Binding::Function { id, captured, closure }
                if closure.is_none() || captured.len() <= MOST_PASSED =>
            {
                Some((*id, captured.clone()))
            }
            _ => None,
        }
    }

    fn thunk(&mut self, expr: &Expr) -> Atom {
        let first_own = self.next_var;
        let mut builder = self.function(&[], expr);
        match &mut builder.blocks[..] {
            [Block { steps, exit: Exit { way: Way::Return, operands, .. }, .. }]
                if steps.len() <= MOST_BUILT_EARLY
                    // A variable belongs to the search that makes it, which may be an encapsulated one.
                    && steps.iter().all(|step| step.op.only_builds() && step.op != Op::Free) =>
            {
                self.builder.steps.append(steps);
                return operands[0];
            }
            [Block { steps, exit, .. }] if steps.is_empty() => {
                let function = match exit.way {
                    Way::TailCall(function) => Some(function),
                    Way::TailApply => Some(self.tables.applier(exit.operands.len() - 1)),
                    _ => None,
                };
                if let Some(function) = function {
                    return self.step(Op::Delay(function), std::mem::take(&mut exit.operands));
                }
            }
            [first, arm] if let Some(op) = selection(first, arm) => {
                return self.step(op, std::mem::take(&mut first.exit.operands));
            }
            _ => {}
        }
        let (function, captured) = self.lift(builder, first_own);
        self.step(Op::Delay(function), captured)
    }

    /// A function and some of its arguments that together mean the lambda.
    fn lambda(&mut self, params: &[flat::Var], body: &Expr) -> (FunctionId, Atoms) {
        let first_own = self.next_var;
        let builder = self.function(params, body);
        if let [Block { params, steps, exit: Exit { way: Way::TailCall(function), operands, .. } }] =
            &builder.blocks[..]
            && steps.is_empty()
            && let Some(given) = operands.strip_suffix(&atoms(params)[..])
            && variables(given).all(|var| var < first_own)
        {
            return (*function, given.into());
        }
        self.lift(builder, first_own)
    }

    fn lift(&mut self, builder: Builder, first_own: Var) -> (FunctionId, Atoms) {
        let captures = builder.captures(first_own);
        let id = self.declare_part(captures.len() + builder.blocks[0].params.len());
        self.tables.install(id, builder, &captures);
        (id, atoms(&captures))
    }

    pub fn bind(&mut self, var: flat::Var, value: &Expr) {
        match value {
            Expr::Lambda(params, body) => {
                let (id, captured) = self.lambda(params, body);
                self.bind_function(var, id, captured);
            }
            _ => {
                let atom = self.lazy(value);
                self.bindings.insert(var, Binding::Atom(atom));
            }
        }
    }

    fn bind_function(&mut self, var: flat::Var, id: FunctionId, captured: Atoms) {
        let needed = captured.len() > MOST_PASSED || self.uses.escaping.contains(&var);
        let closure = needed.then(|| self.partial(id, captured.clone()));
        self.bindings.insert(var, Binding::Function { id, captured, closure });
    }

    /// Bindings that all need each other. The functions call each other directly; the rest start as holes.
    pub fn bind_group(&mut self, group: &[(flat::Var, Expr)]) {
        let mut functions = vec![];
        let mut values = vec![];
        for (var, value) in group {
            if let Expr::Lambda(params, body) = value {
                self.bindings.remove(var);
                functions.push((*var, params, body, value));
            } else {
                let hole = self.step(Op::Hole, smallvec![]);
                self.bindings.insert(*var, Binding::Atom(hole));
                values.push((*var, value, hole));
            }
        }
        let captures = self.needed_by(functions.iter().flat_map(|function| function.3.free_variables()));
        let mut ids = vec![];
        for &(var, params, ..) in &functions {
            let id = self.declare_part(captures.len() + params.len());
            self.bindings.insert(var, Binding::Function { id, captured: atoms(&captures), closure: None });
            ids.push(id);
        }
        for (&(_, params, body, _), &id) in functions.iter().zip(&ids) {
            let builder = self.function(params, body);
            self.tables.install(id, builder, &captures);
        }
        for (&(var, ..), id) in functions.iter().zip(ids) {
            self.bind_function(var, id, atoms(&captures));
        }
        for (var, value, hole) in values {
            let first_new = self.next_var;
            let mut node = self.lazy(value);
            // A cycle of bare names needs a thunk, which can find that it needs itself.
            if node.var().is_some_and(|node| node < first_new) {
                let identity = self.tables.applier(0);
                node = self.step(Op::Delay(identity), smallvec![node]);
            }
            self.effect(Op::Fill, smallvec![hole, node]);
            self.bindings.insert(var, Binding::Atom(node));
        }
    }

    /// All variables that code may need in order to use `used`.
    fn needed_by(&self, used: impl Iterator<Item = flat::Var>) -> Vars {
        let mut needed = Vars::new();
        for var in used {
            match self.bindings.get(&var) {
                Some(Binding::Atom(atom)) => needed.extend(atom.var()),
                Some(Binding::Function { closure, .. }) => {
                    let direct = self.known_function(var);
                    needed.extend(direct.iter().flat_map(|(_, captured)| variables(captured)));
                    needed.extend(closure.and_then(Atom::var));
                }
                Some(Binding::Block(_)) | None => {}
            }
        }
        needed.sort_unstable();
        needed.dedup();
        needed
    }
}

/// The `select` that does what these two blocks do.
fn selection(first: &Block, arm: &Block) -> Option<Op> {
    let (Way::Match { flexible: true, patterns }, Way::Return) = (&first.exit.way, &arm.exit.way) else {
        return None;
    };
    let [Pattern::Constructor(con)] = &patterns[..] else { return None };
    let field = arm.params.iter().position(|&field| arm.exit.operands[..] == [Atom::Var(field)])?;
    let bare = first.steps.iter().all(|step| step.op == Op::Eval && step.operands == first.exit.operands);
    (bare && arm.steps.is_empty()).then(|| Op::Select(con.clone(), field as u32))
}

fn constants(atoms: &[Atom]) -> Option<Vec<ConstantId>> {
    atoms.iter().map(|atom| if let Atom::Constant(id) = atom { Some(*id) } else { None }).collect()
}

fn atoms(vars: &[Var]) -> Atoms {
    vars.iter().copied().map(Atom::Var).collect()
}
