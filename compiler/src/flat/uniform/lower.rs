//! From a flat module to a uniform one: the tables, and the state that `strict` and `lazy` share.

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::smallvec;

use super::builder::{Builder, Label, Numbers};
use super::strict::Next;
use super::{
    Atom, Atoms, Block, Constant, ConstantId, Environment, Exit, Function, FunctionId, Module, Op, Step, Var,
    Vars, Way, bindings, evaluations,
};
use crate::base::name::{Name, Symbol};
use crate::flat::{self, Expr, Origin, deeper};

/// Lifts all lambdas, thunks and cases of a well-formed module.
pub fn lower(mut module: flat::Module, environment: &dyn Environment) -> Module {
    let mut tables = Tables {
        environment,
        home: module.name,
        functions: vec![],
        constants: vec![],
        by_name: FxHashMap::default(),
        waiting: vec![],
        values: FxHashMap::default(),
        appliers: FxHashMap::default(),
        numbers: Numbers::default(),
    };
    for function in &mut module.functions {
        let id = tables.declare(function.name, 0, function.params.len());
        tables.by_name.insert(function.name, id);
        let body = function.body.take();
        tables.waiting.push(Some(flat::Function { body, ..function.clone() }));
    }
    (0..module.functions.len()).for_each(|index| tables.define(FunctionId(index)));
    let Tables { mut functions, constants, .. } = tables;
    evaluations::drop_needless(&mut functions);
    Module { head: module, functions, constants }
}

pub struct Tables<'a> {
    environment: &'a dyn Environment,
    home: Symbol,
    pub functions: Vec<Function>,
    pub constants: Vec<Constant>,
    by_name: FxHashMap<Name, FunctionId>,
    /// The module's own functions, until their turn comes.
    waiting: Vec<Option<flat::Function>>,
    /// The functions without parameters that have been looked at, and the constants that they are.
    values: FxHashMap<Name, Option<ConstantId>>,
    appliers: FxHashMap<usize, FunctionId>,
    numbers: Numbers,
}

impl Tables<'_> {
    fn define(&mut self, id: FunctionId) {
        let Some(function) = self.waiting[id.0].take() else { return };
        let builder = self.lower_body(function);
        self.install(id, builder, &[]);
    }

    fn lower_body(&mut self, function: flat::Function) -> Builder {
        let origin = function.origin();
        let flat::Function { name, params, mut body, .. } = function;
        if params.is_empty() {
            self.values.insert(name, None);
        }
        let (uses, binders) = bindings::prepare(&mut body);
        let mut lowering = Lowering {
            uses,
            tables: self,
            builder: Builder::default(),
            bindings: FxHashMap::with_capacity_and_hasher(params.len() + binders, FxBuildHasher),
            labels: FxHashMap::default(),
            next_var: Var(0),
            parent: name,
            parts: 0,
            origin,
            held: 0,
        };
        let builder = lowering.function(&params, &body);
        body.dispose();
        if let [Block { steps, exit: Exit { way: Way::Return, operands, .. }, .. }] = &builder.blocks[..]
            && let ([], [], [Atom::Constant(value)]) = (&params[..], &steps[..], &operands[..])
        {
            self.values.insert(name, Some(*value));
        }
        builder
    }

    /// The constant that the function `name` without parameters always gives, if there is one.
    pub fn value_of(&mut self, name: Name) -> Option<ConstantId> {
        if !self.values.contains_key(&name) {
            match self.by_name.get(&name) {
                Some(&id) if id.0 < self.waiting.len() => deeper(|| self.define(id)),
                _ => match self.environment.definition(name).filter(|function| is_plain_term(&function.body))
                {
                    Some(function) => _ = deeper(|| self.lower_body(function)),
                    None => _ = self.values.insert(name, None),
                },
            }
        }
        self.values[&name]
    }

    /// The function `name`. If it is imported, a call with `given` arguments tells its arity.
    pub fn named(&mut self, name: Name, given: Option<usize>) -> FunctionId {
        if let Some(&id) = self.by_name.get(&name) {
            return id;
        }
        let arity = given.or_else(|| self.environment.arity(name));
        let id = self.declare(name, 0, arity.unwrap_or_else(|| panic!("{name} is used and not defined")));
        self.by_name.insert(name, id);
        id
    }

    /// The function that applies its first argument to `count` more.
    pub fn applier(&mut self, count: usize) -> FunctionId {
        if let Some(&id) = self.appliers.get(&count) {
            return id;
        }
        let name = Name::new(self.home.as_str(), &format!("apply#{count}"));
        let id = self.declare(name, 0, count + 1);
        let params: Vars = (0..=count as u32).map(Var).collect();
        let exit = Exit {
            way: if count == 0 { Way::Return } else { Way::TailApply },
            operands: params.iter().copied().map(Atom::Var).collect(),
            targets: smallvec![],
            origin: Origin { function: name, line: 0 },
        };
        let mut builder = Builder::new(params);
        builder.end(exit, &[]);
        self.install(id, builder, &[]);
        self.appliers.insert(count, id);
        id
    }

    pub fn declare(&mut self, name: Name, part: u32, arity: usize) -> FunctionId {
        self.functions.push(Function { name, part, arity, variables: 0, blocks: vec![] });
        FunctionId(self.functions.len() - 1)
    }

    pub fn install(&mut self, id: FunctionId, builder: Builder, captures: &[Var]) {
        let function = &mut self.functions[id.0];
        (function.blocks, function.variables) = builder.finish(captures, &mut self.numbers);
    }

    pub fn constant(&mut self, constant: Constant) -> ConstantId {
        self.constants.push(constant);
        ConstantId(self.constants.len() as u32 - 1)
    }
}

/// Whether it may be a constant and needs no code of its own.
fn is_plain_term(expr: &Expr) -> bool {
    let mut plain = true;
    expr.walk(&mut |part| {
        plain &= match part {
            Expr::Var(_) | Expr::Literal(_) | Expr::Construct(..) | Expr::Partial(..) | Expr::Let(..) => true,
            Expr::Call(_, arguments, _) => arguments.is_empty(),
            _ => false,
        }
    });
    plain
}

/// The work on one flat function and all that is lifted from it.
pub struct Lowering<'t, 'a> {
    pub tables: &'t mut Tables<'a>,
    /// The innermost function.
    pub builder: Builder,
    pub bindings: FxHashMap<flat::Var, Binding>,
    pub labels: FxHashMap<flat::Label, Label>,
    pub uses: bindings::Uses,
    pub next_var: Var,
    parent: Name,
    parts: u32,
    /// The latest origin met; it also serves what has none of its own.
    pub origin: Origin,
    /// How many finished operands wait for their siblings to be built.
    pub held: usize,
}

#[derive(Clone)]
pub enum Binding {
    Atom(Atom),
    /// A lifted function, the first arguments of each call of it, and the value that these make.
    Function {
        id: FunctionId,
        captured: Atoms,
        closure: Option<Atom>,
    },
    Block(Label),
}

impl Lowering<'_, '_> {
    /// Lowers a function inside the current one.
    pub fn function(&mut self, params: &[flat::Var], body: &Expr) -> Builder {
        let inner = Builder::new(self.bind_fresh(params));
        let outer =
            (std::mem::replace(&mut self.builder, inner), self.origin, std::mem::take(&mut self.held));
        self.finish(body, Next::Return);
        self.origin = outer.1;
        self.held = outer.2;
        std::mem::replace(&mut self.builder, outer.0)
    }

    pub fn declare_part(&mut self, arity: usize) -> FunctionId {
        self.parts += 1;
        self.tables.declare(self.parent, self.parts, arity)
    }

    pub fn bind_fresh(&mut self, binders: &[flat::Var]) -> Vars {
        let bind = |binder: &flat::Var| {
            let var = self.fresh();
            self.bindings.insert(*binder, Binding::Atom(Atom::Var(var)));
            var
        };
        binders.iter().map(bind).collect()
    }

    pub fn fresh(&mut self) -> Var {
        self.next_var.0 += 1;
        Var(self.next_var.0 - 1)
    }

    /// Adds a step that has a result.
    pub fn step(&mut self, op: Op, operands: Atoms) -> Atom {
        let result = self.fresh();
        self.builder.steps.push(Step { result: Some(result), op, operands, origin: self.origin });
        Atom::Var(result)
    }

    pub fn effect(&mut self, op: Op, operands: Atoms) {
        self.builder.steps.push(Step { result: None, op, operands, origin: self.origin });
    }

    pub fn exit(&mut self, way: Way, operands: Atoms, targets: &[Label]) {
        self.builder.end(Exit { way, operands, targets: smallvec![], origin: self.origin }, targets);
    }

    pub fn in_variable(&mut self, atom: Atom) -> Atom {
        if atom.var().is_some() { atom } else { self.step(Op::Move, smallvec![atom]) }
    }
}
