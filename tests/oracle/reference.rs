//! The natural semantics of flat programs, written to be believed rather than to be fast.
//!
//! One run is a deterministic lazy evaluation that reads its decisions from a path. A search repeats
//! the run from an empty heap for each path, depth first, so branches share nothing. A set function is
//! the same thing one level further in: every node belongs to the search that made it, is evaluated
//! with that search's decisions, and fails that search's branch.

use std::cell::RefCell;
use std::rc::Rc;

use compiler::flat::{
    Case, Con, Expr, Function, Join, Literal, Module, Operator, Pattern, Primitive, Var, builtin,
};
use compiler::name::Name;

use crate::answer::{Answer, Value};

/// Why a program is not compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Skip {
    OutOfFuel,
    RuntimeError,
    /// The language leaves the outcome open.
    Unspecified,
}

/// All the answers of the module's goal, depth first.
pub fn answers(module: &Module, fuel: u32) -> Result<Vec<Answer>, Skip> {
    let mut interpreter = Interpreter { module, fuel, searches: vec![], level: 0 };
    let goal = interpreter.function(module.goal.as_ref().expect("a goal").function);
    let mut answers = vec![];
    let mut next = Some(vec![]);
    while let Some(path) = next {
        interpreter.searches = vec![Decisions { path, used: 0 }];
        let result = interpreter.eval(&goal.body, Env::default()).and_then(|root| {
            interpreter.normalise(&root)?;
            interpreter.read(&root, &mut vec![])
        });
        let path = interpreter.searches.swap_remove(0).path;
        next = following(&path);
        match result {
            Ok(value) => answers.push(Answer { value, path }),
            Err(Stop::Fail(_) | Stop::Suspend) => {}
            Err(Stop::Skip(skip)) => return Err(skip),
        }
    }
    Ok(answers)
}

/// The path that depth-first search tries next.
fn following(path: &[bool]) -> Option<Vec<bool>> {
    let last_left = path.iter().rposition(|right| !right)?;
    Some([&path[..last_left], &[true]].concat())
}

enum Stop {
    /// The branch of the search at this level has no value.
    Fail(usize),
    Suspend,
    Skip(Skip),
}

type Outcome<T> = Result<T, Stop>;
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
    Int(i64),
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

struct Decisions {
    /// `true` is right. A run that goes beyond the path goes left, and extends it.
    path: Vec<bool>,
    used: usize,
}

struct Interpreter<'m> {
    module: &'m Module,
    fuel: u32,
    /// The running searches, outermost first.
    searches: Vec<Decisions>,
    /// The search that the expression being evaluated belongs to.
    level: usize,
}

impl<'m> Interpreter<'m> {
    fn function(&self, name: Name) -> &'m Function {
        self.module.functions.iter().find(|function| function.name == name).expect("a defined function")
    }

    fn spend(&mut self) -> Outcome<()> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Stop::Skip(Skip::OutOfFuel))?;
        Ok(())
    }

    fn node(&self, state: State<'m>) -> Node<'m> {
        Rc::new(Cell { level: self.level, state: RefCell::new(state) })
    }

    fn boolean(&self, value: bool) -> Node<'m> {
        self.node(State::Constructor(builtin::boolean(value), vec![]))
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

    fn goes_right(&mut self, level: usize) -> bool {
        let Decisions { path, used } = &mut self.searches[level];
        path.resize(path.len().max(*used + 1), false);
        *used += 1;
        path[*used - 1]
    }

    /// One of `count` alternatives, as if they were joined by `?`.
    fn pick(&mut self, level: usize, count: usize) -> usize {
        (0..count - 1).find(|_| !self.goes_right(level)).unwrap_or(count - 1)
    }

    /// The head normal form of a node.
    fn force(&mut self, node: &Node<'m>) -> Outcome<Node<'m>> {
        let state = match &*node.state.borrow() {
            state @ (State::Thunk(..) | State::Search(..) | State::Indirection(_)) => state.clone(),
            State::BlackHole => return Err(Stop::Fail(node.level)),
            _ => return Ok(node.clone()),
        };
        if let State::Indirection(target) = state {
            return self.force(&target);
        }
        node.state.replace(State::BlackHole);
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

    /// What an evaluated node holds, which must be a value. Nothing could wake a suspended branch.
    fn awaited(&self, node: &Node<'m>) -> Outcome<State<'m>> {
        match node.state.borrow().clone() {
            State::Unbound if self.searches.len() > 1 => Err(Stop::Skip(Skip::Unspecified)),
            State::Unbound => Err(Stop::Suspend),
            value => Ok(value),
        }
    }

    fn eval(&mut self, expr: &'m Expr, env: Env<'m>) -> Outcome<Node<'m>> {
        self.spend()?;
        match expr {
            Expr::Var(var) => self.force(&env.get(*var)),
            Expr::Literal(literal) => Ok(self.node(State::Int(int(literal)?))),
            Expr::Construct(con, fields) => {
                Ok(self.node(State::Constructor(con.clone(), self.delay_all(fields, &env))))
            }
            Expr::Call(name, arguments, _) => {
                let function = self.function(*name);
                self.eval(
                    &function.body,
                    Env::default().bind(&function.params, self.delay_all(arguments, &env)),
                )
            }
            Expr::Partial(name, arguments) => {
                let Function { params, body, .. } = self.function(*name);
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
                let chosen = if self.goes_right(self.level) { right } else { left };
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
                (Pattern::Literal(pattern), State::Int(value)) if int(pattern)? == *value => {
                    return self.eval(&branch.body, env);
                }
                _ => {}
            }
        }
        self.eval(case.default.as_ref().ok_or(Stop::Fail(self.level))?, env)
    }

    /// Binds a variable to the pattern of a branch, or from outside to any constructor of its type.
    fn narrow(&mut self, variable: &Node<'m>, case: &Case) -> Outcome<()> {
        let level = variable.level;
        let con = match &case.branches[0].pattern {
            Pattern::Constructor(con, _) if level < self.level => {
                Con { index: self.pick(level, con.data_type.constructors.len()) as u32, ..con.clone() }
            }
            Pattern::Literal(_) if level < self.level => return Err(Stop::Skip(Skip::Unspecified)),
            _ => match &case.branches[self.pick(level, case.branches.len())].pattern {
                Pattern::Constructor(con, _) => con.clone(),
                Pattern::Literal(literal) => {
                    variable.state.replace(State::Int(int(literal)?));
                    return Ok(());
                }
            },
        };
        let fields =
            (0..con.arity()).map(|_| Rc::new(Cell { level, state: RefCell::new(State::Unbound) })).collect();
        variable.state.replace(State::Constructor(con, fields));
        Ok(())
    }

    fn operate(&mut self, operator: Operator, operands: &'m [Expr], env: Env<'m>) -> Outcome<Node<'m>> {
        let mut values = vec![];
        for operand in operands {
            let node = self.eval(operand, env.clone())?;
            match self.awaited(&node)? {
                State::Int(value) if operator != Operator::Await => values.push(value),
                _ => return Ok(node),
            }
        }
        let (left, right) = (values[0], values[1]);
        let number = match operator {
            Operator::Eq => return Ok(self.boolean(left == right)),
            Operator::Lt => return Ok(self.boolean(left < right)),
            Operator::Le => return Ok(self.boolean(left <= right)),
            Operator::Add => left.checked_add(right),
            Operator::Sub => left.checked_sub(right),
            Operator::Mul => left.checked_mul(right),
            Operator::Quot | Operator::Rem if right == 0 => return Err(Stop::Skip(Skip::RuntimeError)),
            Operator::Quot => left.checked_div(right),
            Operator::Rem => left.checked_rem(right),
            _ => panic!("{operator:?} is not generated"),
        };
        Ok(self.node(State::Int(number.ok_or(Stop::Skip(Skip::OutOfFuel))?)))
    }

    fn primitive(&mut self, primitive: &'m Primitive, env: &Env<'m>) -> Outcome<Node<'m>> {
        match (primitive.name.as_str(), &self.delay_all(&primitive.arguments, env)[..]) {
            ("Prelude.constrEq", [left, right]) => self.unify(left, right).map(|()| self.boolean(true)),
            ("Prelude.normalForm", [value]) => self.normalise(value).and_then(|()| self.force(value)),
            ("Control.Search.Capsule.searchValues", [_, _, function]) => {
                self.search(function.clone(), vec![])
            }
            (name, _) => panic!("{name} is not generated"),
        }
    }

    fn normalise(&mut self, node: &Node<'m>) -> Outcome<()> {
        self.spend()?;
        fields(&self.force(node)?).iter().try_for_each(|field| self.normalise(field))
    }

    fn unify(&mut self, left: &Node<'m>, right: &Node<'m>) -> Outcome<()> {
        self.spend()?;
        self.force(left)?;
        let right = self.force(right)?;
        // Evaluating the right side may have bound the left.
        let left = self.force(left)?;
        let states = (left.state.borrow().clone(), right.state.borrow().clone());
        match states {
            (State::Unbound, _) => self.bind_variable(&left, &right),
            (_, State::Unbound) => self.bind_variable(&right, &left),
            (State::Int(left), State::Int(right)) if left == right => Ok(()),
            (State::Constructor(first, left), State::Constructor(second, right)) if first == second => {
                left.iter().zip(&right).try_for_each(|(left, right)| self.unify(left, right))
            }
            _ => Err(Stop::Fail(self.level)),
        }
    }

    fn bind_variable(&mut self, variable: &Node<'m>, term: &Node<'m>) -> Outcome<()> {
        if variable.level < self.level {
            return Err(Stop::Skip(Skip::Unspecified));
        }
        let mut inside = vec![];
        // The machine binds as it goes, which may never end if the term is computed from the variable.
        self.normalise(term)
            .map_err(|stop| if is_unbound(variable) { stop } else { Stop::Skip(Skip::Unspecified) })?;
        self.read(term, &mut inside)?;
        if !is_unbound(variable) {
            return self.unify(variable, term);
        }
        let term = self.force(term)?;
        if inside.iter().any(|variable| variable.level < self.level) {
            return Err(Stop::Skip(Skip::Unspecified));
        }
        if !Rc::ptr_eq(variable, &term) {
            if inside.iter().any(|other| Rc::ptr_eq(other, variable)) {
                return Err(Stop::Fail(self.level));
            }
            variable.state.replace(State::Indirection(term));
        }
        Ok(())
    }

    /// The list of the values of `function`, from `path` on.
    fn search(&mut self, function: Node<'m>, path: Vec<bool>) -> Outcome<Node<'m>> {
        let (outer, inner) = (self.level, self.searches.len());
        let nil = self.node(State::Constructor(builtin::nil(), vec![]));
        let mut next = Some(path);
        while let Some(path) = next {
            self.searches.push(Decisions { path, used: 0 });
            self.level = inner;
            let result = self.force(&function).and_then(|function| self.apply(&function, nil.clone()));
            let result = result.and_then(|root| self.normalise(&root).map(|()| root));
            self.level = outer;
            next = following(&self.searches.pop().expect("the search just begun").path);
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
            State::Int(_) => state,
            _ => return Err(Stop::Skip(Skip::Unspecified)),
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
            State::Constructor(con, fields) => {
                let fields =
                    fields.iter().map(|field| self.read(field, variables)).collect::<Outcome<_>>()?;
                Value::Constructor(con.declaration().name.to_string(), fields)
            }
            State::Unbound => Value::Variable(
                variables.iter().position(|seen| Rc::ptr_eq(seen, &node)).unwrap_or_else(|| {
                    variables.push(node);
                    variables.len() - 1
                }),
            ),
            _ => panic!("answers hold no functions"),
        })
    }
}

fn int(literal: &Literal) -> Outcome<i64> {
    match literal {
        Literal::Int(value) => i64::try_from(value).map_err(|_| Stop::Skip(Skip::OutOfFuel)),
        _ => panic!("only integers are generated"),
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
        state => matches!(state, State::Int(_) | State::Constructor(..) | State::Function(..)),
    }
}
