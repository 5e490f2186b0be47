//! Finds a module's tests by the types and names of its operations, and fixes their type variables.

use std::collections::HashMap;

use compiler::flat::{Expr, Type, builtin};
use compiler::front::Definition;
use compiler::name::{Name, Symbol, UNCHECKED, contract_stem};
use compiler::{Error, Program};

use super::Options;

/// What the type variables of a test stand for: the first of these that meets its class constraints.
pub const DEFAULT_TYPES: [&str; 4] = ["Ordering", "Int", "Float", "Bool"];

pub struct Found {
    pub module: Symbol,
    pub tests: Vec<Candidate>,
    pub generators: Vec<Generator>,
}

/// An operation that looks like a test.
pub struct Candidate {
    pub name: String,
    pub line: u32,
    /// Contracts are there for their own sake too, so one that cannot be tested is no failure.
    pub is_contract: bool,
    /// Or why it cannot be run.
    pub subject: Result<Subject, String>,
}

/// Each expression is a function of the parameters.
pub struct Subject {
    pub parameters: Vec<Type>,
    pub result: Type,
    pub assertion: Assertion,
    pub preconditions: Vec<Expr>,
}

pub enum Assertion {
    Property(Expr),
    Action(Expr),
    Postcondition {
        operation: Expr,
        condition: Expr,
    },
    Equivalence(Expr, Expr),
    /// On whole arguments, and of whole results.
    GroundEquivalence(Expr, Expr),
}

/// `genT :: SearchTree T`.
pub struct Generator {
    pub data_type: Name,
    pub value_type: Type,
    pub tree: Expr,
}

impl Found {
    /// The types of all values that pass between the runner and the tests.
    pub fn types(&self) -> impl Iterator<Item = &Type> {
        let subjects = self.tests.iter().flat_map(|test| &test.subject);
        let of_tests = subjects.flat_map(|subject| subject.parameters.iter().chain([&subject.result]));
        of_tests.chain(self.generators.iter().map(|generator| &generator.value_type))
    }
}

pub fn discover(program: &Program, options: &Options) -> Result<Found, Error> {
    let main = program.flat_main()?;
    let definitions = program.context()?.0.definitions();
    let module = Module {
        program,
        options,
        definitions: definitions.iter().map(|defined| (defined.name.base.as_str(), defined)).collect(),
        by_contract_stem: definitions
            .iter()
            .map(|defined| (contract_stem(defined.name.base.as_str()), defined))
            .collect(),
        bodies: main.functions.iter().map(|function| (function.name, &function.body)).collect(),
    };
    Ok(Found {
        module: main.name,
        tests: definitions.iter().filter_map(|defined| module.test(defined)).collect(),
        generators: definitions.iter().filter_map(|defined| module.generator(defined)).collect(),
    })
}

struct Module<'p> {
    program: &'p Program,
    options: &'p Options,
    definitions: HashMap<&'p str, &'p Definition>,
    by_contract_stem: HashMap<String, &'p Definition>,
    bodies: HashMap<Name, &'p Expr>,
}

impl Module<'_> {
    fn test(&self, defined: &Definition) -> Option<Candidate> {
        let base = defined.name.base.as_str();
        let result = split(&defined.signature).1;
        let (name, subject) = if is_named(&result, "Test.Prop.Types", "Prop") {
            (
                base.to_owned(),
                self.equivalence(defined).unwrap_or_else(|| self.simple(defined, Assertion::Property)),
            )
        } else if is_named(&defined.signature, "Test.Prop.Types", "PropIO") {
            (base.to_owned(), self.simple(defined, Assertion::Action))
        } else {
            return (!self.options.without_contracts).then(|| self.contract(defined))?;
        };
        (!self.options.without_properties).then_some(Candidate {
            name,
            line: defined.line,
            is_contract: false,
            subject,
        })
    }

    fn simple(&self, defined: &Definition, assertion: fn(Expr) -> Assertion) -> Result<Subject, String> {
        self.at_some_type([&defined.signature], |at| {
            Some((assertion(self.operation(defined.name, at)?), vec![]))
        })
    }

    /// A property of the form `f <=> g`.
    fn equivalence(&self, defined: &Definition) -> Option<Result<Subject, String>> {
        let [left, right] = match self.bodies.get(&defined.name)? {
            Expr::Call(operator, sides, _) if *operator == Name::new("Test.Prop", "<=>") => {
                let [left, right] = &sides[..] else { return None };
                [named_operation(left)?, named_operation(right)?]
            }
            _ => return None,
        };
        let types: Vec<_> = [left, right].into_iter().filter_map(|name| self.signature(name)).collect();
        Some(self.at_some_type(&types, |at| self.comparison(left, right, at)))
    }

    /// That two operations are equivalent where the preconditions of both hold.
    fn comparison(&self, left: Name, right: Name, at: &Type) -> Option<(Assertion, Vec<Expr>)> {
        // Checking a contract at each call makes an operation stricter than it is written.
        let is_checked = |name: Name| {
            self.bodies
                .contains_key(&Name { base: Symbol::new(&format!("{}{UNCHECKED}", name.base)), ..name })
        };
        let is_ground = self.options.ground || is_checked(left) || is_checked(right);
        let assertion = if is_ground { Assertion::GroundEquivalence } else { Assertion::Equivalence };
        let preconditions = [self.precondition(left, at)?, self.precondition(right, at)?].concat();
        Some((assertion(self.operation(left, at)?, self.operation(right, at)?), preconditions))
    }

    /// The test that `f'post` or `f'spec` stands for.
    fn contract(&self, defined: &Definition) -> Option<Candidate> {
        let (base, kind) = defined.name.base.as_str().rsplit_once('\'')?;
        let Definition { name, signature, .. } = self.by_contract_stem.get(base)?;
        let name = *name;
        let (title, subject) = match kind {
            "post" => {
                let signatures = [signature.clone(), judged_by(&defined.signature)];
                let subject = self.at_some_type(&signatures, |at| {
                    let (parameters, result) = split(at);
                    let condition =
                        self.operation(defined.name, &predicate([parameters, vec![result]].concat()))?;
                    let assertion =
                        Assertion::Postcondition { operation: self.operation(name, at)?, condition };
                    Some((assertion, self.precondition(name, at)?))
                });
                ("SatisfiesPostCondition", subject)
            }
            "spec" => {
                let subject = self.at_some_type([signature, &defined.signature], |at| {
                    self.comparison(name, defined.name, at)
                });
                ("SatisfiesSpecification", subject)
            }
            _ => return None,
        };
        let is_action = is_named(&split(signature).1, "Prelude", "IO");
        let subject = if is_action { Err("the contracts of actions are not tested".into()) } else { subject };
        Some(Candidate { name: format!("{base}{title}"), line: defined.line, is_contract: true, subject })
    }

    fn generator(&self, defined: &Definition) -> Option<Generator> {
        let tree_type =
            instantiate(&defined.signature, self.options.default_type.unwrap_or(DEFAULT_TYPES[0]));
        let Type::Named(_, arguments) = &tree_type else { return None };
        let [value_type @ Type::Named(data_type, _)] = &arguments[..] else { return None };
        let is_generator = is_named(&tree_type, "Control.Search.Capsule", "SearchTree")
            && defined.name.base.as_str().strip_prefix("gen") == Some(data_type.base.as_str());
        let tree = is_generator.then(|| self.operation(defined.name, &tree_type))??;
        Some(Generator { data_type: *data_type, value_type: value_type.clone(), tree })
    }

    /// `f'pre`, if there is one, for `f` at this type; nothing at all if it does not fit.
    fn precondition(&self, operation: Name, at: &Type) -> Option<Vec<Expr>> {
        match self.definitions.get(format!("{}'pre", contract_stem(operation.base.as_str())).as_str()) {
            Some(defined) => {
                self.operation(defined.name, &predicate(split(at).0)).map(|condition| vec![condition])
            }
            None => Some(vec![]),
        }
    }

    /// An operation at this type, with its dictionaries, if it has that type.
    fn operation(&self, name: Name, at: &Type) -> Option<Expr> {
        let mut text = self.spelling(name);
        // Where no annotation is needed, the types that it would name need not be in scope.
        if self.signature(name).is_none_or(|signature| signature != *at) {
            text = format!("{text} :: {}", spell(at));
        }
        Some(self.program.flat_goal(&text).ok()?.body)
    }

    fn signature(&self, name: Name) -> Option<Type> {
        match self.definitions.get(name.base.as_str()) {
            Some(defined) if defined.name == name => Some(defined.signature.clone()),
            _ => self.program.flat_goal(&self.spelling(name)).ok()?.signature,
        }
    }

    fn spelling(&self, name: Name) -> String {
        let is_hidden = self.definitions.get(name.base.as_str()).is_some_and(|defined| defined.name != name);
        if is_hidden { format!("({name})") } else { format!("({})", name.base) }
    }

    /// The first subject that `attempt` makes of an instance of one of `signatures`.
    fn at_some_type<'t>(
        &self,
        signatures: impl IntoIterator<Item = &'t Type>,
        attempt: impl Fn(&Type) -> Option<(Assertion, Vec<Expr>)>,
    ) -> Result<Subject, String> {
        let bases = || self.options.default_type.into_iter().chain(DEFAULT_TYPES);
        let mut instances =
            signatures.into_iter().flat_map(|general| bases().map(|base| instantiate(general, base)));
        let subject = instances.find_map(|at| {
            let (assertion, preconditions) = attempt(&at)?;
            let (parameters, result) = split(&at);
            Some(Subject { parameters, result, assertion, preconditions })
        });
        subject.ok_or_else(|| {
            "no type was found to test it at; check its signatures, or give them concrete types".into()
        })
    }
}

/// The operation that an expression names, if it passes no more than dictionaries to it.
fn named_operation(expr: &Expr) -> Option<Name> {
    let (Expr::Call(name, arguments, _) | Expr::Partial(name, arguments)) = expr else { return None };
    let is_dictionary =
        |argument: &Expr| matches!(argument, Expr::Call(name, ..) if name.base.as_str().contains('#'));
    arguments.iter().all(is_dictionary).then_some(*name)
}

fn is_named(given: &Type, module: &str, base: &str) -> bool {
    matches!(given, Type::Named(name, _) if *name == Name::new(module, base))
}

/// The parameters and the result.
fn split(mut rest: &Type) -> (Vec<Type>, Type) {
    let mut parameters = vec![];
    while let Type::Function(parameter, result) = rest {
        parameters.push((**parameter).clone());
        rest = result;
    }
    (parameters, rest.clone())
}

fn function(parameters: Vec<Type>, result: Type) -> Type {
    parameters.into_iter().rfold(result, |result, parameter| Type::Function(parameter.into(), result.into()))
}

fn predicate(parameters: Vec<Type>) -> Type {
    function(parameters, Type::Named(Name::prelude("Bool"), vec![]))
}

/// The type of the operation that a postcondition of this type is about.
fn judged_by(postcondition: &Type) -> Type {
    let mut parameters = split(postcondition).0;
    let result = parameters.pop().unwrap_or(Type::Unknown);
    function(parameters, result)
}

/// Puts the Prelude's type `base` for each type variable, and lists for those that have arguments.
fn instantiate(general: &Type, base: &str) -> Type {
    let all = |types: &[Type]| types.iter().map(|each| instantiate(each, base)).collect();
    match general {
        Type::Var(_, arguments) if !arguments.is_empty() => Type::Named(Name::prelude("[]"), all(arguments)),
        Type::Var(..) | Type::Unknown => Type::Named(Name::prelude(base), vec![]),
        Type::Named(name, arguments) => Type::Named(*name, all(arguments)),
        Type::Function(from, to) => {
            Type::Function(instantiate(from, base).into(), instantiate(to, base).into())
        }
    }
}

/// A type without variables, as source text.
pub fn spell(given: &Type) -> String {
    let all = |types: &[Type]| types.iter().map(spell).collect::<Vec<_>>();
    match given {
        Type::Function(from, to) => format!("({} -> {})", spell(from), spell(to)),
        Type::Named(name, parts) if builtin::tuple_size(*name) == Some(parts.len()) => {
            format!("({})", all(parts).join(", "))
        }
        Type::Named(name, parts) if *name == Name::prelude("[]") => format!("[{}]", all(parts).concat()),
        Type::Named(name, parts) if parts.is_empty() => name.base.to_string(),
        Type::Named(name, parts) => format!("({} {})", name.base, all(parts).join(" ")),
        Type::Var(..) | Type::Unknown => "_".into(),
    }
}
