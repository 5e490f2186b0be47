//! What a generated program means, read off its own tree: lazy evaluation with sharing, in which rules
//! and patterns are tried as they are written. Nothing here comes from the compiler or the library.

mod actions;
mod library;
mod logic;
mod matching;

use std::rc::Rc;

use super::tree::{Declaration, Expr, Function, Pattern, Program, Rule, Statement, Type, labels};
use crate::answer::{self, Meaning, Value};
use crate::course::{self, Course, OUT_OF_FUEL, Outcome, Skip, Stop, UNSPECIFIED};

/// The steps that all the runs of a program may take together.
const FUEL: u32 = 30_000;

const FAIL: Stop = Stop::Fail(0);

pub fn meaning(program: &Program) -> Result<Meaning, Skip> {
    let mut fuel = FUEL;
    let run = |course: &mut Course| {
        let threads = logic::Threads::default();
        let mut evaluator =
            Evaluator { program, course, fuel: &mut fuel, heap: vec![], kept: vec![], threads };
        let mut root = evaluator.global("main", None)?;
        if program.is_action {
            root = evaluator.perform(root)?;
        }
        evaluator.normalise(root)?;
        evaluator.read(root, &mut vec![])
    };
    if program.is_action { course::of_action(run) } else { course::of_value(run) }
}

/// A place in the heap.
type Node = usize;

#[derive(Clone)]
enum State<'p> {
    Thunk(Work<'p>),
    UnderWay,
    Indirection(Node),
    Unbound,
    Int(i64),
    Text(String),
    Constructor(&'static str, Vec<Node>),
    /// Rules, what they see, and the arguments so far.
    Function(&'p [Rule], Env<'p>, Vec<Node>),
    Section(&'static str, Node),
    /// An action of the library, with its arguments.
    Action(&'static str, Vec<Node>),
    /// An action, the name of its result, and what follows.
    Bind(Node, &'p str, &'p Expr, Env<'p>),
    Reference(Node),
}

#[derive(Clone)]
enum Work<'p> {
    Expr(&'p Expr, Env<'p>),
    /// A local variable, which may have guards.
    Rules(&'p [Rule], Env<'p>),
    Library(&'static str, Vec<Node>),
    /// Matches a lazy pattern, and gives a tuple of its variables.
    Match(&'p Pattern, Node),
    /// A part of such a tuple.
    Part(Node, usize),
    /// A comprehension over what is left of its source.
    Comprehension(&'p Pattern, &'p [Expr; 3], Node, Env<'p>),
}

#[derive(Clone, Default)]
struct Env<'p> {
    variables: Option<Rc<(&'p str, Node, Env<'p>)>>,
    /// What [`Type::Parameter`] stands for.
    parameter: Option<Rc<Type>>,
}

impl<'p> Env<'p> {
    fn bind(&mut self, name: &'p str, node: Node) {
        self.variables = Some(Rc::new((name, node, self.clone())));
    }

    fn get(&self, wanted: &str) -> Option<Node> {
        let mut entries =
            std::iter::successors(self.variables.as_deref(), |entry| entry.2.variables.as_deref());
        entries.find(|(name, ..)| *name == wanted).map(|(_, node, _)| *node)
    }

    fn instantiate(&self, open: &Type) -> Type {
        match open {
            Type::Parameter => self.parameter.as_deref().expect("an overloaded context").clone(),
            Type::List(element) => self.instantiate(element).list(),
            _ => open.clone(),
        }
    }
}

struct Evaluator<'p, 'r> {
    program: &'p Program,
    course: &'r mut Course,
    fuel: &'r mut u32,
    heap: Vec<State<'p>>,
    /// For each open `catch`, the heap that its handler would run in.
    kept: Vec<Vec<State<'p>>>,
    threads: logic::Threads,
}

fn named<'p>(functions: &'p [Function], name: &str) -> Option<&'p Function> {
    functions.iter().find(|function| function.name == name)
}

impl<'p> Evaluator<'p, '_> {
    fn node(&mut self, state: State<'p>) -> Node {
        self.heap.push(state);
        self.heap.len() - 1
    }

    fn construct(&mut self, name: &'static str, fields: Vec<Node>) -> Node {
        self.node(State::Constructor(name, fields))
    }

    fn delay(&mut self, expr: &'p Expr, env: &Env<'p>) -> Node {
        self.node(State::Thunk(Work::Expr(expr, env.clone())))
    }

    fn delay_all(&mut self, exprs: &'p [Expr], env: &Env<'p>) -> Vec<Node> {
        exprs.iter().map(|expr| self.delay(expr, env)).collect()
    }

    /// The head normal form of a node.
    fn force(&mut self, node: Node) -> Outcome<Node> {
        *self.fuel = self.fuel.checked_sub(1).ok_or(OUT_OF_FUEL)?;
        let work = match &self.heap[node] {
            State::Thunk(work) => work.clone(),
            State::Indirection(target) => return self.force(*target),
            // No generated value needs itself, so another thread is at work on it.
            State::UnderWay => return Err(UNSPECIFIED),
            _ => return Ok(node),
        };
        self.heap[node] = State::UnderWay;
        let result = match work {
            Work::Expr(expr, env) => self.eval(expr, &env),
            Work::Rules(rules, env) => self.apply_rules(rules, &env, &[]),
            Work::Library(name, arguments) => self.library(name, &arguments),
            Work::Match(pattern, subject) => self.match_now(pattern, subject),
            Work::Part(whole, index) => {
                self.constructor(whole).and_then(|(_, parts)| self.force(parts[index]))
            }
            Work::Comprehension(pattern, parts, source, env) => self.comprehend(pattern, parts, source, &env),
        }?;
        self.heap[node] = State::Indirection(result);
        Ok(result)
    }

    fn constructor(&mut self, node: Node) -> Outcome<(&'static str, Vec<Node>)> {
        match self.awaited(node)? {
            State::Constructor(name, fields) => Ok((name, fields)),
            _ => unreachable!("programs are well typed"),
        }
    }

    fn holds(&mut self, condition: &'p Expr, env: &Env<'p>) -> Outcome<bool> {
        let node = self.eval(condition, env)?;
        Ok(self.constructor(node)?.0 == "True")
    }

    fn eval(&mut self, expr: &'p Expr, env: &Env<'p>) -> Outcome<Node> {
        match expr {
            Expr::Int(value) => Ok(self.node(State::Int(*value))),
            Expr::Text(text) => Ok(self.node(State::Text(text.clone()))),
            Expr::Name(name) => match env.get(name) {
                Some(node) => self.force(node),
                None => self.global(name, None),
            },
            Expr::Overloaded(name, used) => self.global(name, Some(env.instantiate(used))),
            Expr::Typed(inner, _) => self.eval(inner, env),
            Expr::Construct("Score", inner) => self.eval(&inner[0], env),
            Expr::Construct(name, fields) => {
                let fields = self.delay_all(fields, env);
                Ok(self.construct(name, fields))
            }
            Expr::Library(name, arguments) => {
                let arguments = self.delay_all(arguments, env);
                self.library(name, &arguments)
            }
            Expr::Apply(function, arguments) => {
                let function = self.eval(function, env)?;
                let arguments = self.delay_all(arguments, env);
                arguments.into_iter().try_fold(function, |function, next| self.apply(function, next))
            }
            Expr::Lambda(rule) => {
                Ok(self.node(State::Function(std::slice::from_ref(rule), env.clone(), vec![])))
            }
            Expr::Section(operator, right) => {
                let right = self.delay(right, env);
                Ok(self.node(State::Section(operator, right)))
            }
            Expr::If(parts) => {
                let taken = if self.holds(&parts[0], env)? { &parts[1] } else { &parts[2] };
                self.eval(taken, env)
            }
            Expr::Case(subject, rules) => {
                let subject = self.delay(subject, env);
                self.first_alternative(rules, env, subject)
            }
            Expr::FlexibleCase(subject, rules) => {
                let subject = self.delay(subject, env);
                self.apply_rules(rules, env, &[subject])
            }
            Expr::Let(declarations, body) => {
                let env = self.declare(declarations, env.clone());
                self.eval(body, &env)
            }
            Expr::Record(name, given) => {
                let blank = vec![Node::MAX; labels(name).len()];
                self.with_fields(name, blank, given, env)
            }
            Expr::Update(record, given) => {
                let record = self.eval(record, env)?;
                let (name, fields) = self.constructor(record)?;
                self.with_fields(name, fields, given, env)
            }
            Expr::Select(label, record) => {
                let record = self.eval(record, env)?;
                let (name, fields) = self.constructor(record)?;
                self.force(fields[position(name, label)?])
            }
            Expr::Comprehension(pattern, parts) => {
                let source = self.delay(&parts[0], env);
                self.comprehend(pattern, parts, source, env)
            }
            Expr::Do(statement, rest) => self.block(statement, rest, env),
        }
    }

    fn block(&mut self, statement: &'p Statement, rest: &'p Expr, env: &Env<'p>) -> Outcome<Node> {
        let action = match statement {
            Statement::Run(first) => State::Action(">>", vec![self.delay(first, env), self.delay(rest, env)]),
            Statement::Bind(name, first) => State::Bind(self.delay(first, env), name, rest, env.clone()),
            Statement::Let(declarations) => {
                let env = self.declare(declarations, env.clone());
                return self.eval(rest, &env);
            }
        };
        Ok(self.node(action))
    }

    /// A top-level function or a method. A constant is evaluated anew at each use.
    fn global(&mut self, name: &str, used: Option<Type>) -> Outcome<Node> {
        let own_method =
            self.program.class.iter().flat_map(|class| &class.instances).find_map(|(head, methods)| {
                let parameter = match (head, used.as_ref()?) {
                    (Type::List(_), Type::List(element)) => Some((**element).clone()),
                    (head, used) if head == used => None,
                    _ => return None,
                };
                Some((named(methods, name)?, parameter))
            });
        let (function, parameter) = own_method.unwrap_or_else(|| {
            let default = self.program.class.as_ref().and_then(|class| named(&class.defaults, name));
            (default.or(named(&self.program.functions, name)).expect("a defined name"), used)
        });
        let env = Env { variables: None, parameter: parameter.map(Rc::new) };
        self.call(&function.rules, env, vec![])
    }

    fn call(&mut self, rules: &'p [Rule], env: Env<'p>, arguments: Vec<Node>) -> Outcome<Node> {
        match arguments.len() == rules[0].patterns.len() {
            true => self.apply_rules(rules, &env, &arguments),
            false => Ok(self.node(State::Function(rules, env, arguments))),
        }
    }

    fn apply(&mut self, function: Node, argument: Node) -> Outcome<Node> {
        match self.awaited(function)? {
            State::Function(rules, env, earlier) => self.call(rules, env, [earlier, vec![argument]].concat()),
            State::Section(operator, right) => self.library(operator, &[argument, right]),
            _ => unreachable!("programs are well typed"),
        }
    }

    /// Each declaration sees itself and those before it.
    fn declare(&mut self, declarations: &'p [Declaration], mut env: Env<'p>) -> Env<'p> {
        for declaration in declarations {
            match declaration {
                Declaration::Free(name, _) => env.bind(name, self.node(State::Unbound)),
                Declaration::Pattern(pattern, value) => {
                    let subject = self.delay(value, &env);
                    self.match_later(pattern, subject, &mut env);
                }
                Declaration::Function(Function { name, rules, .. }) => {
                    env.bind(name, self.heap.len());
                    self.node(match rules[0].patterns.len() {
                        0 => State::Thunk(Work::Rules(rules, env.clone())),
                        _ => State::Function(rules, env.clone(), vec![]),
                    });
                }
            }
        }
        env
    }

    fn with_fields(
        &mut self,
        name: &'static str,
        mut fields: Vec<Node>,
        given: &'p [(&str, Expr)],
        env: &Env<'p>,
    ) -> Outcome<Node> {
        for (label, value) in given {
            fields[position(name, label)?] = self.delay(value, env);
        }
        Ok(self.construct(name, fields))
    }

    fn normalise(&mut self, node: Node) -> Outcome<()> {
        let node = self.force(node)?;
        match self.heap[node].clone() {
            State::Constructor(_, fields) => fields.into_iter().try_for_each(|field| self.normalise(field)),
            _ => Ok(()),
        }
    }

    /// A normal form as it now stands.
    fn read(&mut self, node: Node, variables: &mut Vec<Node>) -> Outcome<Value> {
        let node = self.force(node)?;
        Ok(match self.heap[node].clone() {
            State::Int(value) => Value::Int(value),
            State::Constructor(name, fields) => {
                let fields = fields.into_iter().map(|field| self.read(field, variables));
                Value::Constructor(name.into(), fields.collect::<Outcome<_>>()?)
            }
            State::Unbound => answer::number(variables, node, Node::eq),
            _ => unreachable!("answers are data"),
        })
    }
}

/// Where a constructor has a label. Without it, selection and update fail.
fn position(constructor: &str, wanted: &str) -> Outcome<usize> {
    labels(constructor).iter().position(|(label, _)| *label == wanted).ok_or(FAIL)
}
