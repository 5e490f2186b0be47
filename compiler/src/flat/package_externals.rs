//! The externals of the packages for encapsulated search, in terms of the machine's capsules.

use super::builtin;
use super::expr::{Branch, Case, Expr, Literal, Origin, Pattern, Primitive, Var};
use crate::base::name::{Name, Symbol};

/// What a capsule does about a variable from outside, as in `Control.Search.Capsule`.
const WAIT_FOR_OUTSIDE: i32 = 1;
const COPY_VARIABLES: i32 = 4;

/// The parameters of these externals are below these variables.
const UNIT: Var = Var(8);
const FIRST: Var = Var(9);
const REST: Var = Var(10);

/// The body of the external `origin.function`, if it is one of these.
pub fn search_external(origin: Origin, arguments: &[Expr]) -> Option<Expr> {
    let search = |primitive: &str, policy: i32, goal: &Expr| {
        let copies = Expr::Construct(builtin::boolean(true), vec![]);
        let goal = Expr::Lambda(vec![UNIT], Box::new(goal.clone()));
        let arguments = vec![copies, Expr::Literal(Literal::Int(policy.into())), goal];
        let name = Symbol::new(&format!("Control.Search.Capsule.{primitive}"));
        Expr::Primitive(Box::new(Primitive { name, arguments, action: false, origin }))
    };
    let values = |goal| search("searchValues", WAIT_FOR_OUTSIDE, goal);
    let on_values = |goal, none: Expr, some: Expr| {
        let branches = vec![
            Branch { pattern: Pattern::Constructor(builtin::nil(), vec![]), body: none },
            Branch { pattern: Pattern::Constructor(builtin::cons(), vec![FIRST, REST]), body: some },
        ];
        Expr::Case(Box::new(Case {
            scrutinee: values(goal),
            flexible: false,
            branches,
            default: None,
            origin,
        }))
    };
    let truth = |value| Expr::Construct(builtin::boolean(value), vec![]);
    Some(match (origin.function.module.as_str(), origin.function.base.as_str(), arguments) {
        ("Control.AllValues" | "Control.Findall", "allValues", [goal]) => values(goal),
        ("Control.AllValues" | "Control.Findall", "oneValue", [goal]) => {
            on_values(goal, maybe(None), maybe(Some(Expr::Var(FIRST))))
        }
        ("Control.Findall", "someValue", [goal]) => on_values(goal, Expr::Fail(origin), Expr::Var(FIRST)),
        ("Control.Findall", "isFail", [goal]) => on_values(goal, truth(true), truth(false)),
        ("Control.SearchTree", "someSearchTree", [goal]) => {
            search("searchTreeOfPackage", WAIT_FOR_OUTSIDE, goal)
        }
        ("Control.Search.SearchTree.Unsafe", "allNormalForms", [goal]) => {
            search("searchValues", COPY_VARIABLES, goal)
        }
        // A sequence of values is a list.
        ("Control.ValueSequence", "emptyVS", []) | ("Control.ValueSequence", "failVS", [_]) => {
            Expr::Construct(builtin::nil(), vec![])
        }
        ("Control.ValueSequence", "addVS", [_, _]) => Expr::Construct(builtin::cons(), arguments.to_vec()),
        ("Control.ValueSequence", "|++|", [_, _]) => {
            Expr::Call(Name::prelude("++"), arguments.to_vec(), origin)
        }
        ("Control.ValueSequence", "vsToList", [values]) => values.clone(),
        _ => return None,
    })
}

fn maybe(value: Option<Expr>) -> Expr {
    Expr::Construct(builtin::maybe(value.is_some()), value.into_iter().collect())
}
