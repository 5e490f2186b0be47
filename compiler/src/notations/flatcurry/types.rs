//! FlatCurry's types and type declarations, as far as matching and printing need them.

use std::sync::Arc;

use bytecode_spec::MAX_TYPE_DEPTH;
use rustc_hash::FxHashMap;

use super::term::{Read, Term};
use crate::base::name::Name;
use crate::flat::{Constructor, DataType, Type, builtin};

/// The types that have constructors. For those that the compiler builds in, its own declaration counts.
pub fn declarations(types: &[Term], operators: &[Term]) -> Read<Vec<Arc<DataType>>> {
    let precedences = operators.iter().map(precedence).collect::<Read<_>>()?;
    let mut declared = Vec::new();
    for declaration in types {
        let (name, parameters, constructors, transparent) = match declaration.applied() {
            ("Type", [name, _, parameters, constructors]) => (name, parameters, constructors.list()?, false),
            ("TypeNew", [name, _, parameters, only]) => (name, parameters, std::slice::from_ref(only), true),
            ("TypeSyn", [_, _, _, _]) => continue,
            _ => return declaration.expected("`Type`, `TypeNew` or `TypeSyn`, with four arguments"),
        };
        let name = name.name()?;
        let indices =
            parameters.list()?.iter().map(|term| term.components().first().unwrap_or(term).number());
        let positions =
            indices.zip(0..).map(|(index, position)| Ok((index?, position))).collect::<Read<_>>()?;
        let constructors: Vec<_> = constructors
            .iter()
            .map(|term| constructor(term, transparent, &positions, &precedences))
            .collect::<Read<_>>()?;
        if !constructors.is_empty() {
            let foreign = || Arc::new(DataType { name, constructors, transparent });
            declared.push(builtin::named(name).unwrap_or_else(foreign));
        }
    }
    Ok(declared)
}

/// The type of a function; none if it takes a dictionary.
pub fn signature(term: &Term) -> Read<Option<Type>> {
    let signature = convert(term, &FxHashMap::default(), 0)?;
    let overloaded = matches!(&signature, Type::Function(first, _)
        if matches!(&**first, Type::Function(_, result)
            if matches!(&**result, Type::Named(name, _) if name.base.as_str().starts_with("_Dict#"))));
    Ok((!overloaded).then_some(signature))
}

/// Whether a function of this type is an action once it has `arity` arguments.
pub fn is_action(mut term: &Term, mut arity: usize) -> bool {
    loop {
        term = match term.applied() {
            ("ForallType", [_, body]) => body,
            ("FuncType", [_, result]) if arity > 0 => {
                arity -= 1;
                result
            }
            ("TCons", [name, _]) => return name.name().is_ok_and(|name| name == Name::prelude("IO")),
            _ => return false,
        };
    }
}

fn precedence(operator: &Term) -> Read<(Name, u8)> {
    match operator.applied() {
        ("Op", [name, _, precedence]) => Ok((name.name()?, precedence.number()?.min(9) as u8)),
        _ => operator.expected("`Op` with a name, a fixity and a precedence"),
    }
}

fn constructor(
    term: &Term,
    of_newtype: bool,
    positions: &FxHashMap<u32, u32>,
    precedences: &FxHashMap<Name, u8>,
) -> Read<Constructor> {
    let (name, fields) = match (term.applied(), of_newtype) {
        (("Cons", [name, arity, _, fields]), false) if arity.number()? as usize == fields.list()?.len() => {
            (name.name()?, fields.list()?)
        }
        (("NewCons", [name, _, field]), true) => (name.name()?, std::slice::from_ref(field)),
        (_, false) => return term.expected("`Cons` with a name, an arity, a visibility and that many types"),
        (_, true) => return term.expected("`NewCons` with a name, a visibility and a type"),
    };
    let is_operator = fields.len() == 2 && crate::curry::syntax::is_operator(name.base);
    Ok(Constructor {
        name: name.base,
        fields: fields.iter().map(|field| convert(field, positions, 0)).collect::<Read<_>>()?,
        infix: is_operator.then(|| precedences.get(&name).copied().unwrap_or(9)),
    })
}

/// `positions` says which parameter of the enclosing declaration each type variable is.
fn convert(term: &Term, positions: &FxHashMap<u32, u32>, depth: usize) -> Read<Type> {
    let part = |term| convert(term, positions, depth + 1);
    Ok(match term.applied() {
        _ if depth >= MAX_TYPE_DEPTH => Type::Unknown,
        ("TVar", [index]) => {
            positions.get(&index.number()?).map_or(Type::Unknown, |&at| Type::Var(at, vec![]))
        }
        ("FuncType", [argument, result]) => Type::Function(part(argument)?.into(), part(result)?.into()),
        ("ForallType", [_, body]) => part(body)?,
        ("TCons", [name, arguments]) => {
            let name = name.name()?;
            let mut arguments = arguments.list()?.iter().map(part).collect::<Read<Vec<_>>>()?;
            if name != Name::prelude("Apply") || arguments.is_empty() {
                return Ok(Type::Named(name, arguments));
            }
            let mut head = arguments.remove(0);
            if let Type::Var(_, given) | Type::Named(_, given) = &mut head {
                given.extend(arguments);
            }
            head
        }
        _ => return term.expected("a type"),
    })
}
