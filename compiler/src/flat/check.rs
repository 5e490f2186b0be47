//! Checks a flat program that comes from outside, and establishes the invariants of the language.

use std::mem::discriminant;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Case, Expr, Label, Literal, Module, Operator, Pattern, Var, deeper};
use crate::base::name::Name;

/// What is wrong with a module, and where.
#[derive(Debug)]
pub struct Flaw {
    pub site: Site,
    pub message: String,
}

#[derive(Clone, Copy, Debug)]
pub enum Site {
    /// The head of the function at this position.
    Function(usize),
    /// An expression, counted through the whole module in the order in which their texts end.
    Expr {
        function: usize,
        count: usize,
    },
    Goal,
}

/// The arity of each function of the other modules, or `None` if it does not exist.
pub type Arities<'a> = &'a dyn Fn(Name) -> Option<usize>;

/// Checks scopes, arities, cases and jumps, and gives every binder a variable of its own.
///
/// A binder may hide an outer one. Without `imported`, calls into other modules are taken on trust.
pub fn check(module: &mut Module, imported: Option<Arities>) -> Result<(), Flaw> {
    let mut defined = FxHashMap::default();
    for (index, function) in module.functions.iter().enumerate() {
        if defined.insert(function.name, function.params.len()).is_some() {
            let message = format!("`{}` is defined twice", function.name.base);
            return Err(Flaw { site: Site::Function(index), message });
        }
    }
    let home = module.name;
    let check_call = |name: Name, given: usize, partial: bool| {
        let arity = match (defined.get(&name), imported) {
            (Some(&arity), _) => Some(arity),
            _ if name.module == home => None,
            (None, Some(imported)) => imported(name),
            (None, None) => return Ok(()),
        };
        match arity {
            None => Err(format!("there is no function or declared constructor `{name}`")),
            Some(arity) if partial && given >= arity => {
                Err(format!("a partial call of `{name}` needs fewer than {}", arguments(arity)))
            }
            Some(arity) if !partial && given != arity => Err(miscount(name, arity, given)),
            Some(_) => Ok(()),
        }
    };
    let mut count = 0;
    for (index, function) in module.functions.iter_mut().enumerate() {
        let mut checker = Checker { check_call: &check_call, count, scopes: Scopes::default() };
        let head = checker.scopes.bind(&mut function.params);
        head.map_err(|message| Flaw { site: Site::Function(index), message })?;
        let body = checker.expr(&mut function.body);
        count = checker.count;
        body.map_err(|message| Flaw { site: Site::Expr { function: index, count }, message })?;
    }
    let goal = module.goal.iter().try_for_each(|goal| check_call(goal.function, goal.variables.len(), false));
    goal.map_err(|message| Flaw { site: Site::Goal, message })
}

/// Bytecode counts them in 16 bits.
const MOST_OPERANDS: usize = 65_000;

type Checked = Result<(), String>;

struct Checker<'a> {
    check_call: &'a dyn Fn(Name, usize, bool) -> Checked,
    /// How many expressions have passed.
    count: usize,
    scopes: Scopes,
}

impl Checker<'_> {
    fn expr(&mut self, expr: &mut Expr) -> Checked {
        let outer = self.scopes.hidden.len();
        // A node is blamed only after its children are counted.
        let binders = deeper(|| self.children(expr))?;
        self.scopes.leave(outer);
        binders.and_then(|()| self.node(expr))?;
        self.count += 1;
        Ok(())
    }

    /// An expression that no jump may leave.
    fn operand(&mut self, expr: &mut Expr) -> Checked {
        let joins = std::mem::take(&mut self.scopes.joins);
        self.expr(expr)?;
        self.scopes.joins = joins;
        Ok(())
    }

    /// The inner result is about the node's own binders.
    fn children(&mut self, expr: &mut Expr) -> Result<Checked, String> {
        let mut binders = Ok(());
        match expr {
            Expr::Lambda(params, body) => {
                binders = self.scopes.bind(params);
                self.operand(body)?;
            }
            Expr::Let(var, value, body) | Expr::Force(var, value, body) => {
                self.operand(value)?;
                binders = self.scopes.bind([var]);
                self.expr(body)?;
            }
            Expr::LetRec(bindings, body) => {
                binders = self.scopes.bind(bindings.iter_mut().map(|(var, _)| var));
                bindings.iter_mut().try_for_each(|(_, value)| self.operand(value))?;
                self.expr(body)?;
            }
            Expr::Free(vars, body) => {
                binders = self.scopes.bind(vars);
                self.expr(body)?;
            }
            Expr::Choice(left, right, _) | Expr::IfReady(_, left, right) => {
                self.expr(left)?;
                self.expr(right)?;
            }
            Expr::Case(case) => {
                self.operand(&mut case.scrutinee)?;
                for branch in &mut case.branches {
                    let outer = self.scopes.hidden.len();
                    if let Pattern::Constructor(_, fields) = &mut branch.pattern {
                        binders = binders.and(self.scopes.bind(fields));
                    }
                    self.expr(&mut branch.body)?;
                    self.scopes.leave(outer);
                }
                case.default.iter_mut().try_for_each(|default| self.expr(default))?;
            }
            Expr::Join(join) => {
                let written = join.label;
                let outer = self.scopes.hidden.len();
                join.label = Label(self.scopes.labels);
                self.scopes.labels += 1;
                let hidden = self.scopes.joins.insert(written, (join.label, join.params.len()));
                binders = self.scopes.bind(&mut join.params);
                self.expr(&mut join.body)?;
                self.scopes.leave(outer);
                self.expr(&mut join.scope)?;
                self.scopes.joins.remove(&written);
                self.scopes.joins.extend(hidden.map(|hidden| (written, hidden)));
            }
            _ => {
                let mut operands = vec![];
                expr.for_each_child_mut(|child| operands.push(child));
                operands.into_iter().try_for_each(|operand| self.operand(operand))?;
            }
        }
        Ok(binders)
    }

    fn node(&mut self, expr: &mut Expr) -> Checked {
        match expr {
            Expr::Var(var) => self.scopes.rename(var),
            Expr::IfReady(vars, ..) => vars.iter_mut().try_for_each(|var| self.scopes.rename(var)),
            Expr::Literal(literal) => check_literal(literal),
            Expr::Construct(_, operands) | Expr::Apply(_, operands) if operands.len() > MOST_OPERANDS => {
                Err(format!("this has more than {}", arguments(MOST_OPERANDS)))
            }
            Expr::Construct(con, fields) => check_constructor(con, fields.len()),
            Expr::Call(name, arguments, _) => (self.check_call)(*name, arguments.len(), false),
            Expr::Partial(name, arguments) => (self.check_call)(*name, arguments.len(), true),
            Expr::Apply(_, arguments) if arguments.is_empty() => Err("`apply` needs an argument".into()),
            Expr::Lambda(params, _) if params.is_empty() => Err("a lambda needs a parameter".into()),
            Expr::Case(case) => check_case(case),
            Expr::Jump(label, given) => match self.scopes.joins.get(label) {
                None => Err("this jump is not in tail position of a join point of that name".into()),
                Some(&(_, arity)) if arity != given.len() => Err(miscount("jump", arity, given.len())),
                Some(&(renamed, _)) => {
                    *label = renamed;
                    Ok(())
                }
            },
            Expr::Operate(operator, operands, _) => match if *operator == Operator::Await { 1 } else { 2 } {
                arity if arity == operands.len() => Ok(()),
                arity => Err(miscount(format!("{operator:?}").to_lowercase(), arity, operands.len())),
            },
            _ => Ok(()),
        }
    }
}

#[derive(Default)]
struct Scopes {
    variables: FxHashMap<Var, Var>,
    /// For each binder in scope, what its name meant before.
    hidden: Vec<(Var, Option<Var>)>,
    bound: u32,
    /// The join points that may be jumped to from here, with their new labels and arities.
    joins: FxHashMap<Label, (Label, usize)>,
    labels: u32,
}

impl Scopes {
    fn bind<'a>(&mut self, binders: impl IntoIterator<Item = &'a mut Var>) -> Checked {
        let first = self.bound;
        let mut repeated = false;
        for binder in binders {
            let hidden = self.variables.insert(*binder, Var(self.bound));
            repeated |= hidden.is_some_and(|hidden| hidden.0 >= first);
            self.hidden.push((*binder, hidden));
            *binder = Var(self.bound);
            self.bound += 1;
        }
        if repeated { Err("a variable is bound twice here".into()) } else { Ok(()) }
    }

    fn leave(&mut self, outer: usize) {
        for (var, hidden) in self.hidden.drain(outer..).rev() {
            match hidden {
                Some(hidden) => self.variables.insert(var, hidden),
                None => self.variables.remove(&var),
            };
        }
    }

    fn rename(&self, var: &mut Var) -> Checked {
        *var = *self.variables.get(var).ok_or("this uses a variable that is not in scope")?;
        Ok(())
    }
}

fn check_case(case: &Case) -> Checked {
    if case.flexible && case.default.is_some() {
        return Err("a flexible case has no default branch".into());
    }
    let mut seen = FxHashSet::default();
    for branch in &case.branches {
        let key = match (&case.branches[0].pattern, &branch.pattern) {
            (Pattern::Constructor(first, _), Pattern::Constructor(con, fields))
                if first.data_type.name == con.data_type.name =>
            {
                check_constructor(con, fields.len())?;
                con.index.to_string()
            }
            (_, Pattern::Literal(Literal::String(_))) => return Err("a string is not a pattern".into()),
            (Pattern::Literal(first), Pattern::Literal(literal))
                if discriminant(first) == discriminant(literal) =>
            {
                check_literal(literal)?;
                // Adding zero makes the two zeros one.
                if let Literal::Float(value) = literal {
                    (value + 0.0).to_string()
                } else {
                    literal.to_string()
                }
            }
            _ => return Err("the patterns of this case have different types".into()),
        };
        if !seen.insert(key) {
            return Err("this case has two branches for one value".into());
        }
    }
    Ok(())
}

fn check_constructor(con: &super::Con, given: usize) -> Checked {
    if con.data_type.transparent {
        Err(format!("`{}` belongs to a newtype, so flat code leaves it out", con.name().base))
    } else if con.arity() != given {
        Err(miscount(con.name().base, con.arity(), given))
    } else {
        Ok(())
    }
}

fn check_literal(literal: &Literal) -> Checked {
    match literal {
        Literal::Char(code) if *code > char::MAX as u32 => Err(format!("there is no character {code}")),
        _ => Ok(()),
    }
}

fn miscount(name: impl std::fmt::Display, arity: usize, given: usize) -> String {
    format!("`{name}` takes {}, but is given {given}", arguments(arity))
}

fn arguments(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}
