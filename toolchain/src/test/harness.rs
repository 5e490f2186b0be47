//! The flat functions that join a module's tests to `Test.Prop.Runner`. Being untyped, they can use
//! constructors that no module could name.

use std::sync::Arc;

use compiler::flat::{
    Branch, Case, Con, DataType, Expr, Function, Literal, Origin, Pattern, Role, Type, Var, builtin,
};
use compiler::name::{Name, Symbol};

use super::discover::{Assertion, Found, Generator, Subject};
use super::shapes::Catalogue;

pub const RUNNER: &str = "Test.Prop.Runner";

/// The entry that takes a list of shapes, and gives the findings of that case.
pub fn test_entry(index: usize) -> String {
    format!("test#{index}")
}

/// The entry that takes a number, and gives so many shapes from the user's generator for a type.
pub fn generator_entry(index: usize) -> String {
    format!("generator#{index}")
}

pub fn functions(found: &Found, catalogue: &Catalogue) -> Vec<Function> {
    let harness = Harness { module: found.module, catalogue };
    let subjects =
        found.tests.iter().enumerate().filter_map(|(index, test)| Some((index, test.subject.as_ref().ok()?)));
    let mut functions = vec![harness.value()];
    functions.extend(subjects.map(|(index, subject)| harness.test(index, subject)));
    functions.extend(
        found.generators.iter().enumerate().map(|(index, generator)| harness.generator(index, generator)),
    );
    functions.extend(catalogue.types.iter().map(|(data_type, first)| harness.shape_of(data_type, *first)));
    functions
}

struct Harness<'c> {
    module: Symbol,
    catalogue: &'c Catalogue,
}

impl Harness<'_> {
    fn test(&self, index: usize, subject: &Subject) -> Function {
        let [shapes, values, world] = [0, 1, 2].map(Var);
        let applied =
            |function: &Expr| apply(function.clone(), self.elements(values, subject.parameters.len()));
        let both = |left, right| self.call(Name::prelude("&&"), vec![left, right]);
        let precondition = subject.preconditions.iter().map(applied).reduce(both);
        let precondition = precondition.unwrap_or(Expr::Construct(builtin::boolean(true), vec![]));
        let shape_of = || self.shaper(&subject.result);
        let mut params = vec![shapes];
        let mut result = runner_type("Finding");
        let body = match &subject.assertion {
            Assertion::Property(property) => self.runner("property", vec![applied(property)]),
            Assertion::Action(action) => {
                params.push(world);
                result = Type::Named(Name::prelude("IO"), vec![result]);
                apply(self.runner("action", vec![applied(action)]), vec![Expr::Var(world)])
            }
            Assertion::Postcondition { operation, condition } => self.runner(
                "postcondition",
                vec![precondition, applied(operation), applied(condition), shape_of()],
            ),
            Assertion::GroundEquivalence(left, right) => {
                let whole = |side| self.call(Name::prelude("normalForm"), vec![applied(side)]);
                let [left, right] = [left, right].map(|side| apply(shape_of(), vec![whole(side)]));
                self.runner("equivalence", vec![precondition, left, right])
            }
            Assertion::Equivalence(left, right) => {
                let [left, right] = [left, right].map(|side| apply(shape_of(), vec![applied(side)]));
                self.runner("equivalence", vec![precondition, left, right])
            }
        };
        let built = self
            .call(Name::prelude("map"), vec![Expr::Partial(self.own("value#"), vec![]), Expr::Var(shapes)]);
        let signature = Type::Function(list_of_shapes().into(), result.into());
        self.function(
            &test_entry(index),
            params,
            Expr::Let(values, built.into(), body.into()),
            Some(signature),
        )
    }

    fn generator(&self, index: usize, generator: &Generator) -> Function {
        let arguments = vec![generator.tree.clone(), self.shaper(&generator.value_type), Expr::Var(Var(0))];
        let signature = Type::Function(Type::Unknown.into(), list_of_shapes().into());
        self.function(
            &generator_entry(index),
            vec![Var(0)],
            self.runner("generated", arguments),
            Some(signature),
        )
    }

    /// From a shape to its value.
    fn value(&self) -> Function {
        let constructor = |con: &Con| {
            let mut fields = self.elements(Var(1), con.arity());
            let built =
                fields.pop_if(|_| con.data_type.transparent).unwrap_or(Expr::Construct(con.clone(), fields));
            Expr::Lambda(vec![Var(1)], built.into())
        };
        let same = || Expr::Partial(Name::prelude("id"), vec![]);
        let constructors = list(self.catalogue.constructors.iter().map(constructor).collect());
        let body = self.runner("value", vec![constructors, same(), same(), same(), Expr::Var(Var(0))]);
        self.function("value#", vec![Var(0)], body, None)
    }

    /// From a value to its shape, lazily. The first parameter lists the same functions for the type's own.
    fn shape_of(&self, data_type: &Arc<DataType>, first: usize) -> Function {
        let node = |index: usize, fields: &[Var]| {
            let types = &data_type.constructors[index].fields;
            let shapes =
                types.iter().zip(fields).map(|(of, &field)| apply(self.shaper(of), vec![Expr::Var(field)]));
            self.runner("nodeShape", vec![number(first + index), list(shapes.collect())])
        };
        let branch = |index: usize| {
            let con = Con { data_type: data_type.clone(), index: index as u32 };
            let fields: Vec<_> = (2..).map(Var).take(con.arity()).collect();
            Branch { body: node(index, &fields), pattern: Pattern::Constructor(con, fields) }
        };
        let body = if data_type.transparent {
            node(0, &[Var(1)])
        } else {
            let branches = (0..data_type.constructors.len()).map(branch).collect();
            Expr::Case(
                Case {
                    scrutinee: Expr::Var(Var(1)),
                    flexible: true,
                    branches,
                    default: None,
                    origin: self.origin(),
                }
                .into(),
            )
        };
        self.function(&format!("shape#{}", data_type.name), vec![Var(0), Var(1)], body, None)
    }

    /// The function from values of this type to shapes. Variable 0 holds those for its type variables.
    fn shaper(&self, of: &Type) -> Expr {
        let atom = |name| Expr::Partial(Name::new(RUNNER, name), vec![]);
        match of {
            Type::Var(position, arguments) if arguments.is_empty() => {
                self.element(Var(0), *position as usize)
            }
            Type::Named(name, arguments) if self.catalogue.get(*name).is_some() => {
                let shapers = list(arguments.iter().map(|argument| self.shaper(argument)).collect());
                Expr::Partial(self.own(&format!("shape#{name}")), vec![shapers])
            }
            Type::Named(name, _) if *name == Name::prelude("Int") => atom("intShape"),
            Type::Named(name, _) if *name == Name::prelude("Float") => atom("floatShape"),
            Type::Named(name, _) if *name == Name::prelude("Char") => atom("charShape"),
            _ => atom("opaqueShape"),
        }
    }

    fn elements(&self, list: Var, count: usize) -> Vec<Expr> {
        (0..count).map(|index| self.element(list, index)).collect()
    }

    fn element(&self, list: Var, index: usize) -> Expr {
        self.call(Name::prelude("!!"), vec![Expr::Var(list), number(index)])
    }

    fn runner(&self, function: &str, arguments: Vec<Expr>) -> Expr {
        self.call(Name::new(RUNNER, function), arguments)
    }

    fn call(&self, function: Name, arguments: Vec<Expr>) -> Expr {
        Expr::Call(function, arguments, self.origin())
    }

    fn origin(&self) -> Origin {
        Origin { function: self.own("test"), line: 0 }
    }

    fn own(&self, base: &str) -> Name {
        Name { module: self.module, base: Symbol::new(base) }
    }

    /// Those with a signature are entries.
    fn function(&self, base: &str, params: Vec<Var>, body: Expr, signature: Option<Type>) -> Function {
        Function {
            name: self.own(base),
            params,
            body,
            public: signature.is_some(),
            role: Role::Generated,
            signature,
            line: 0,
        }
    }
}

fn apply(function: Expr, arguments: Vec<Expr>) -> Expr {
    if arguments.is_empty() { function } else { Expr::Apply(function.into(), arguments) }
}

fn list(items: Vec<Expr>) -> Expr {
    let nil = Expr::Construct(builtin::nil(), vec![]);
    items.into_iter().rfold(nil, |tail, head| Expr::Construct(builtin::cons(), vec![head, tail]))
}

fn number(value: usize) -> Expr {
    Expr::Literal(Literal::Int(value.into()))
}

fn runner_type(base: &str) -> Type {
    Type::Named(Name::new(RUNNER, base), vec![])
}

fn list_of_shapes() -> Type {
    Type::Named(Name::prelude("[]"), vec![runner_type("Shape")])
}
