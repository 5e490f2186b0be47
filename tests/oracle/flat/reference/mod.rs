//! The natural semantics of flat programs, written to be believed rather than to be fast.
//!
//! One run is a deterministic lazy evaluation that reads its decisions from a [`Course`]. A set function
//! is a search one level further in: every node belongs to the search that made it, is evaluated with
//! that search's decisions, and fails that search's branch.

mod logic;
mod primitives;

use std::cell::RefCell;
use std::rc::Rc;

use compiler::flat::{Case, Con, Expr, Function, Join, Literal, Module, Pattern, Type, Var, builtin};
use compiler::name::Name;

use crate::answer::{self, Meaning, Value};
use crate::course::{self, Course, Decisions, OUT_OF_FUEL, Outcome, Skip, Stop, UNSPECIFIED};

/// What the module's goal means, if all its runs together take at most `fuel` steps.
pub fn meaning(module: &Module, mut fuel: u32) -> Result<Meaning, Skip> {
    let (goal, is_action) = (goal(module), is_action(module));
    let run = |course: &mut Course| {
        let (fuel, threads) = (&mut fuel, logic::Threads::default());
        let mut interpreter =
            Interpreter { module, fuel, course, searches: vec![], level: 0, threads, trail: vec![] };
        let mut root = interpreter.eval(&goal.body, Env::default())?;
        if is_action {
            root = fields(&interpreter.perform(&root)?).remove(0);
        }
        interpreter.normalise(&root)?;
        interpreter.read(&root, &mut vec![])
    };
    if is_action { course::of_action(run) } else { course::of_value(run) }
}

pub fn is_action(module: &Module) -> bool {
    goal(module).signature.as_ref().is_some_and(Type::is_action)
}

fn goal(module: &Module) -> &Function {
    function(module, module.goal.as_ref().expect("a goal").function)
}

fn function(module: &Module, name: Name) -> &Function {
    module.functions.iter().find(|function| function.name == name).expect("a defined function")
}

type Node<'m> = Rc<Cell<'m>>;

struct Cell<'m> {
    /// How many set functions deep it was made.
    level: usize,
    state: RefCell<State<'m>>,
}

#[derive(Clone)]
enum State<'m> {
    Thunk(&'m Expr, Env<'m>),
    /// The values of a function, from this path on.
    Search(Node<'m>, Vec<bool>),
    BlackHole,
    Indirection(Node<'m>),
    Unbound,
    /// Also a character.
    Int(i64),
    Float(f64),
    Constructor(Con, Vec<Node<'m>>),
    /// Parameters, body, captured variables and the arguments so far.
    Function(&'m [Var], &'m Expr, Env<'m>, Vec<Node<'m>>),
}

#[derive(Clone, Default)]
struct Env<'m>(Option<Rc<(Entry<'m>, Env<'m>)>>);

enum Entry<'m> {
    Var(Var, Node<'m>),
    Join(&'m Join),
}

impl<'m> Env<'m> {
    fn with(self, entry: Entry<'m>) -> Self {
        Env(Some(Rc::new((entry, self))))
    }

    fn bind(self, vars: &[Var], nodes: impl IntoIterator<Item = Node<'m>>) -> Self {
        vars.iter().zip(nodes).fold(self, |env, (var, node)| env.with(Entry::Var(*var, node)))
    }

    fn entries(&self) -> impl Iterator<Item = &Entry<'m>> {
        std::iter::successors(self.0.as_deref(), |(_, outer)| outer.0.as_deref()).map(|(entry, _)| entry)
    }

    fn get(&self, wanted: Var) -> Node<'m> {
        let found = self.entries().find_map(|entry| match entry {
            Entry::Var(var, node) if *var == wanted => Some(node.clone()),
            _ => None,
        });
        found.expect("a bound variable")
    }
}

struct Interpreter<'m, 'r> {
    module: &'m Module,
    fuel: &'r mut u32,
    course: &'r mut Course,
    threads: logic::Threads<'m>,
    /// The thunks that were entered and the variables that were bound, with what they held before.
    trail: Vec<(Node<'m>, State<'m>)>,
    /// The searches of the running set functions, outermost first.
    searches: Vec<Decisions>,
    /// The search that the expression being evaluated belongs to.
    level: usize,
}

impl<'m> Interpreter<'m, '_> {
    fn spend(&mut self) -> Outcome<()> {
        *self.fuel = self.fuel.checked_sub(1).ok_or(OUT_OF_FUEL)?;
        Ok(())
    }

    fn node(&self, state: State<'m>) -> Node<'m> {
        Rc::new(Cell { level: self.level, state: RefCell::new(state) })
    }

    fn boolean(&self, value: bool) -> Node<'m> {
        self.node(State::Constructor(builtin::boolean(value), vec![]))
    }

    fn literal(&self, literal: &Literal) -> Outcome<State<'m>> {
        Ok(match literal {
            Literal::Int(value) => State::Int(i64::try_from(value).map_err(|_| OUT_OF_FUEL)?),
            Literal::Float(value) => State::Float(*value),
            Literal::Char(code) => State::Int((*code).into()),
            Literal::String(text) => {
                text.chars().rfold(State::Constructor(builtin::nil(), vec![]), |tail, head| {
                    let head = self.node(State::Int(u32::from(head).into()));
                    State::Constructor(builtin::cons(), vec![head, self.node(tail)])
                })
            }
        })
    }

    fn delay(&self, expr: &'m Expr, env: &Env<'m>) -> Node<'m> {
        match expr {
            Expr::Var(var) => env.get(*var),
            _ => self.node(State::Thunk(expr, env.clone())),
        }
    }

    fn delay_all(&self, exprs: &'m [Expr], env: &Env<'m>) -> Vec<Node<'m>> {
        exprs.iter().map(|expr| self.delay(expr, env)).collect()
    }

    /// The head normal form of a node.
    fn force(&mut self, node: &Node<'m>) -> Outcome<Node<'m>> {
        let state = match &*node.state.borrow() {
            state @ (State::Thunk(..) | State::Search(..) | State::Indirection(_)) => state.clone(),
            State::BlackHole if self.threads.is_any_waiting() => return Err(UNSPECIFIED),
            State::BlackHole => return Err(Stop::Fail(node.level)),
            _ => return Ok(node.clone()),
        };
        if let State::Indirection(target) = state {
            return self.force(&target);
        }
        self.trail.push((node.clone(), node.state.replace(State::BlackHole)));
        let caller = std::mem::replace(&mut self.level, node.level);
        let result = match state {
            State::Thunk(expr, env) => self.eval(expr, env),
            State::Search(function, path) => self.search(function, path),
            _ => unreachable!(),
        };
        self.level = caller;
        let result = result?;
        node.state.replace(State::Indirection(result.clone()));
        Ok(result)
    }

    fn eval(&mut self, expr: &'m Expr, env: Env<'m>) -> Outcome<Node<'m>> {
        self.spend()?;
        match expr {
            Expr::Var(var) => self.force(&env.get(*var)),
            Expr::Literal(literal) => Ok(self.node(self.literal(literal)?)),
            Expr::Construct(con, fields) => {
                Ok(self.node(State::Constructor(con.clone(), self.delay_all(fields, &env))))
            }
            Expr::Call(name, arguments, _) => {
                let function = function(self.module, *name);
                self.eval(
                    &function.body,
                    Env::default().bind(&function.params, self.delay_all(arguments, &env)),
                )
            }
            Expr::Partial(name, arguments) => {
                let Function { params, body, .. } = function(self.module, *name);
                Ok(self.node(State::Function(params, body, Env::default(), self.delay_all(arguments, &env))))
            }
            Expr::Lambda(params, body) => Ok(self.node(State::Function(params, body, env, vec![]))),
            Expr::Apply(function, arguments) => {
                let function = self.eval(function, env.clone())?;
                self.delay_all(arguments, &env)
                    .into_iter()
                    .try_fold(function, |function, next| self.apply(&function, next))
            }
            Expr::Let(var, value, body) => {
                self.eval(body, env.clone().bind(&[*var], [self.delay(value, &env)]))
            }
            Expr::LetRec(bindings, body) => {
                let env = bindings
                    .iter()
                    .fold(env, |env, (var, _)| env.bind(&[*var], [self.node(State::BlackHole)]));
                for (var, value) in bindings {
                    env.get(*var).state.replace(State::Thunk(value, env.clone()));
                }
                self.eval(body, env)
            }
            Expr::Force(var, value, body) => {
                let value = self.eval(value, env.clone())?;
                self.eval(body, env.bind(&[*var], [value]))
            }
            Expr::Free(vars, body) => {
                let env = env.bind(vars, vars.iter().map(|_| self.node(State::Unbound)));
                self.eval(body, env)
            }
            Expr::Choice(left, right, _) => {
                let chosen = if self.goes_right(self.level)? { right } else { left };
                self.eval(chosen, env)
            }
            Expr::Case(case) => self.case(case, env),
            Expr::Join(join) => self.eval(&join.scope, env.with(Entry::Join(join))),
            Expr::Jump(label, arguments) => {
                let join = env.entries().find_map(|entry| match entry {
                    Entry::Join(join) if join.label == *label => Some(*join),
                    _ => None,
                });
                let join = join.expect("a join point in scope");
                self.eval(&join.body, env.clone().bind(&join.params, self.delay_all(arguments, &env)))
            }
            Expr::Operate(operator, operands, _) => self.operate(*operator, operands, env),
            Expr::Primitive(primitive) => self.primitive(primitive, &env),
            Expr::IfReady(vars, fast, slow) => {
                let ready = vars.iter().all(|var| is_ready(&env.get(*var)));
                self.eval(if ready { fast } else { slow }, env)
            }
            Expr::Fail(_) => Err(Stop::Fail(self.level)),
        }
    }

    fn apply(&mut self, function: &Node<'m>, argument: Node<'m>) -> Outcome<Node<'m>> {
        let State::Function(params, body, env, mut arguments) = self.awaited(function)? else {
            panic!("only functions are applied");
        };
        arguments.push(argument);
        match arguments.len() == params.len() {
            true => self.eval(body, env.bind(params, arguments)),
            false => Ok(self.node(State::Function(params, body, env, arguments))),
        }
    }

    fn case(&mut self, case: &'m Case, env: Env<'m>) -> Outcome<Node<'m>> {
        let node = self.eval(&case.scrutinee, env.clone())?;
        if case.flexible && is_unbound(&node) {
            self.narrow(&node, case)?;
        }
        let value = self.awaited(&node)?;
        for branch in &case.branches {
            match (&branch.pattern, &value) {
                (Pattern::Constructor(pattern, vars), State::Constructor(con, fields)) if pattern == con => {
                    return self.eval(&branch.body, env.bind(vars, fields.clone()));
                }
                (Pattern::Literal(pattern), _) if is_same_literal(&self.literal(pattern)?, &value)? => {
                    return self.eval(&branch.body, env);
                }
                _ => {}
            }
        }
        self.eval(case.default.as_ref().ok_or(Stop::Fail(self.level))?, env)
    }

    fn normalise(&mut self, node: &Node<'m>) -> Outcome<()> {
        self.spend()?;
        fields(&self.force(node)?).iter().try_for_each(|field| self.normalise(field))
    }

    /// The list of the values of `function`, from `path` on.
    fn search(&mut self, function: Node<'m>, path: Vec<bool>) -> Outcome<Node<'m>> {
        let (outer, inner) = (self.level, self.searches.len() + 1);
        let nil = self.node(State::Constructor(builtin::nil(), vec![]));
        let mut next = Some(path);
        while let Some(path) = next {
            self.searches.push(Decisions::along(path));
            let offered = self.threads.offered.len();
            self.level = inner;
            let result = self.force(&function).and_then(|function| self.apply(&function, nil.clone()));
            let result = result.and_then(|root| self.normalise(&root).map(|()| root));
            self.level = outer;
            self.threads.offered.truncate(offered);
            next = self.searches.pop().expect("the search just begun").following();
            match result {
                Ok(root) => {
                    let rest = next.map_or(nil, |path| self.node(State::Search(function, path)));
                    let element = self.copy(&root)?;
                    return Ok(self.node(State::Constructor(builtin::cons(), vec![element, rest])));
                }
                Err(Stop::Fail(level)) if level == inner => {}
                Err(stop) => return Err(stop),
            }
        }
        Ok(nil)
    }

    fn copy(&mut self, node: &Node<'m>) -> Outcome<Node<'m>> {
        self.spend()?;
        let state = self.force(node)?.state.borrow().clone();
        let copy = match state {
            State::Constructor(con, fields) => {
                State::Constructor(con, fields.iter().map(|field| self.copy(field)).collect::<Outcome<_>>()?)
            }
            State::Int(_) | State::Float(_) => state,
            _ => return Err(UNSPECIFIED),
        };
        Ok(self.node(copy))
    }

    /// A normal form as it now stands. Its unbound variables are numbered by their place in `variables`.
    fn read(&mut self, node: &Node<'m>, variables: &mut Vec<Node<'m>>) -> Outcome<Value> {
        self.spend()?;
        let node = self.force(node)?;
        let state = node.state.borrow().clone();
        Ok(match state {
            State::Int(value) => Value::Int(value),
            State::Float(value) => Value::float(value),
            State::Constructor(con, fields) => {
                let fields =
                    fields.iter().map(|field| self.read(field, variables)).collect::<Outcome<_>>()?;
                Value::Constructor(con.declaration().name.to_string(), fields)
            }
            State::Unbound => answer::number(variables, node, Rc::ptr_eq),
            _ => panic!("answers hold no functions"),
        })
    }
}

/// Whether a NaN matches itself, or a zero one of the other sign, is left open.
fn is_same_literal(left: &State, right: &State) -> Outcome<bool> {
    match (left, right) {
        (State::Int(left), State::Int(right)) => Ok(left == right),
        (State::Float(left), State::Float(right)) => {
            let is_open = left.is_nan() || left == right && left.to_bits() != right.to_bits();
            if is_open { Err(UNSPECIFIED) } else { Ok(left == right) }
        }
        _ => Ok(false),
    }
}

fn fields<'m>(node: &Node<'m>) -> Vec<Node<'m>> {
    match &*node.state.borrow() {
        State::Constructor(_, fields) => fields.clone(),
        _ => vec![],
    }
}

fn is_unbound(node: &Node) -> bool {
    matches!(*node.state.borrow(), State::Unbound)
}

fn is_ready(node: &Node) -> bool {
    match &*node.state.borrow() {
        State::Indirection(target) => is_ready(target),
        State::Thunk(expr, _) => matches!(expr, Expr::Literal(_)),
        state => {
            matches!(state, State::Int(_) | State::Float(_) | State::Constructor(..) | State::Function(..))
        }
    }
}
