use std::sync::Arc;

use super::{Environment, Module, lower};
use crate::base::name::Name;
use crate::flat::{self, DataType, notation};

/// The only other module that a test's program can see.
pub struct Library(pub flat::Module);

impl Default for Library {
    fn default() -> Self {
        let text = "
            module Lib
            data Box = Box(a, Age)
            newtype Age = Age(Int)
            same(x, y) = x == y
            dictionary instance() = (partial same(), 1)
            coin() = 0 ? 1";
        Library(notation::parse(text).unwrap())
    }
}

impl Environment for Library {
    fn arity(&self, name: Name) -> Option<usize> {
        self.definition(name).map(|function| function.params.len())
    }

    fn definition(&self, name: Name) -> Option<flat::Function> {
        self.0.functions.iter().find(|function| function.name == name).cloned()
    }

    fn data_type(&self, name: Name) -> Option<Arc<DataType>> {
        self.0.types.iter().find(|data_type| data_type.name == name).cloned()
    }
}

pub fn lowered(text: &str) -> Module {
    lower(notation::parse(text).unwrap(), &Library::default())
}

fn shown(text: &str) -> String {
    format!("{text}\n\n{}", lowered(text))
}

#[test]
fn lazy_expressions_become_the_cheapest_node() {
    insta::assert_snapshot!(shown(
        r#"
f(x, g) = (f(x, 1), f(f(x, g), g), apply(g, x), apply(x, g), fcase x of { (_, b) -> b }, x + 1)
closed() = (["a"], \x -> x, partial f(Lib.instance()), table())
table() = [1, 2]
notClosed() = (Lib.coin(), ones(), free x in x)
ones() = 1 : ones()
eta(a) = (\x -> f(a, x), \x -> f(x, x))"#
    ));
}

#[test]
fn local_functions_become_blocks_or_direct_calls() {
    insta::assert_snapshot!(shown(
        r"
loop(n) = letrec { go = \i -> case i < n of { True -> apply(go, i + 1); False -> i } } in apply(go, 0)
direct(n) = letrec { go = \i -> n : apply(go, i) } in apply(go, 0)
mutual(n) = letrec { a = \i -> apply(b, i, n); b = \i, j -> (a, i); k = 1 } in apply(a, k, k)"
    ));
}

#[test]
fn cycles_go_through_holes() {
    insta::assert_snapshot!(shown(
        r"
f(x) = letrec { xs = x : ys; ys = apply(g, 1); g = \n -> n : xs; z = x } in (xs, z)
itself() = letrec { x = x } in x"
    ));
}

#[test]
fn evaluations_keep_their_order_and_are_not_repeated() {
    insta::assert_snapshot!(shown(
        r"
inOrder(x, y) = x + y
reversed(x, y) = force a = await(y) in x + a
beforeCall(x, y) = x + inOrder(x, y)
twoValues(x) = inOrder(x, x) + inOrder(x, 1)
maybeUnbound(x) = same(x) + same(x)
same(x) = force y = x in y
mayBind(x, y) = force a = x in force b = y in a + b
known(x, y) = case x of { 0 -> force z = x in y + z * 2 }
narrows(x) = fcase await(x) of { 0 -> 1 }"
    ));
}
