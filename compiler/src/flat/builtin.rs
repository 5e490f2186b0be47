//! The Prelude's types that the compiler and the machine both build values of.

use std::sync::{Arc, LazyLock};

use super::data::{Con, Constructor, DataType, Type};
use crate::base::name::{Name, Symbol};

/// The primitive for an equation of numbers or characters that must be `True`.
pub const EQUATE_ATOMS: &str = "Prelude.equateAtoms";

/// The primitive that evaluates its argument for as long as nothing can tell.
pub const AHEAD: &str = "Prelude.ahead";

/// The primitives that ask the machine to hold a top-level constant.
pub const CONSTANT: &str = "Prelude.constant";
pub const CONSTANT_UNLESS_CHOOSING: &str = "Prelude.constantUnlessChoosing";

pub fn unit() -> Con {
    static UNIT: LazyLock<Arc<DataType>> = LazyLock::new(|| declare("()", vec![plain("()", 0)]));
    Con { data_type: UNIT.clone(), index: 0 }
}

pub fn boolean(value: bool) -> Con {
    static BOOL: LazyLock<Arc<DataType>> =
        LazyLock::new(|| declare("Bool", vec![plain("False", 0), plain("True", 0)]));
    Con { data_type: BOOL.clone(), index: value.into() }
}

pub fn nil() -> Con {
    static LIST: LazyLock<Arc<DataType>> = LazyLock::new(|| {
        let element = Type::Var(0, vec![]);
        let fields = vec![element.clone(), Type::Named(Name::prelude("[]"), vec![element])];
        declare("[]", vec![plain("[]", 0), Constructor { name: Symbol::new(":"), fields, infix: Some(5) }])
    });
    Con { data_type: LIST.clone(), index: 0 }
}

pub fn cons() -> Con {
    Con { index: 1, ..nil() }
}

pub fn maybe(is_just: bool) -> Con {
    Con { data_type: declare("Maybe", vec![plain("Nothing", 0), plain("Just", 1)]), index: is_just.into() }
}

/// The tuple of two or more components: `(,)`, `(,,)` and so on.
pub fn tuple(components: usize) -> Con {
    let name = format!("({})", ",".repeat(components - 1));
    Con { data_type: declare(&name, vec![plain(&name, components)]), index: 0 }
}

/// The box around what an action returns, which keeps that value unevaluated.
pub fn io_result() -> Con {
    static RESULT: LazyLock<Arc<DataType>> =
        LazyLock::new(|| declare("IOResult", vec![plain("IOResult", 1)]));
    Con { data_type: RESULT.clone(), index: 0 }
}

/// The box around a method without arguments in a dictionary.
pub fn anew() -> Con {
    static ANEW: LazyLock<Arc<DataType>> = LazyLock::new(|| declare("Anew#", vec![plain("Anew#", 1)]));
    Con { data_type: ANEW.clone(), index: 0 }
}

/// The type `name`, if it is one of these.
pub fn named(name: Name) -> Option<Arc<DataType>> {
    if let Some(components @ 2..) = tuple_size(name) {
        return Some(tuple(components).data_type);
    }
    let all = [unit(), boolean(false), nil(), io_result(), anew()];
    all.into_iter().map(|con| con.data_type).find(|data_type| data_type.name == name)
}

/// The number of components, if `name` is a tuple type or `()`.
pub fn tuple_size(name: Name) -> Option<usize> {
    let commas = name.base.as_str().strip_prefix('(')?.strip_suffix(')')?;
    let is_tuple = name.module.as_str() == "Prelude" && commas.bytes().all(|byte| byte == b',');
    is_tuple.then_some(if commas.is_empty() { 0 } else { commas.len() + 1 })
}

fn declare(name: &str, constructors: Vec<Constructor>) -> Arc<DataType> {
    Arc::new(DataType { name: Name::prelude(name), constructors, transparent: false })
}

/// A constructor whose fields are the parameters of its type.
fn plain(name: &str, arity: usize) -> Constructor {
    let fields = (0..arity as u32).map(|position| Type::Var(position, vec![])).collect();
    Constructor { name: Symbol::new(name), fields, infix: None }
}
