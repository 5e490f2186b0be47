//! Large inputs, and small ones that explode when treated naively. The work is judged by the size of the
//! result; a cost that is worse than linear would also keep these tests from ending.

use super::{compile, rendered};

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

/// Compiled programs are dropped and cloned recursively, for which the driver too provides a stack.
fn on_large_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::grow(512 << 20, work)
}

#[track_caller]
fn assert_linear(program: &str) {
    let nodes = on_large_stack(|| {
        let compiled = compile(program).unwrap_or_else(|errors| panic!("{}", rendered(&errors)));
        let mut nodes = 0;
        compiled.flat.functions.iter().for_each(|function| function.body.walk(&mut |_| nodes += 1));
        nodes
    });
    assert!(nodes < 20 * program.len(), "{nodes} nodes from {} bytes", program.len());
}

fn refusal(program: &str) -> String {
    on_large_stack(|| compile(program).err().map(|errors| errors[0].message.clone()).unwrap_or_default())
}

#[test]
fn long_lists_and_chains() {
    assert_linear(&format!("xs = [{}]", joined(100_000, ",", |n| n.to_string())));
    assert_linear(&format!("xs = {} : []", joined(20_000, " : ", |n| n.to_string())));
    assert_linear(&format!("n = {}", joined(20_000, " + ", |n| n.to_string())));
    assert_linear(&format!("f \"{}\" = 1", "x".repeat(20_000)));
}

#[test]
fn many_rules_and_alternatives() {
    assert_linear(&joined(5000, "\n", |n| format!("f {n} = {n}")));
    assert_linear(&joined(5000, "\n", |n| format!("f \"key{n}\" x | x > {n} = {n}")));
    assert_linear(&format!("f x = case x of\n{}", joined(5000, "\n", |n| format!("  y | y == {n} -> {n}"))));
}

#[test]
fn long_blocks() {
    let statement = |n| format!("  x{n} <- return {n}\n  let y{n} = x{n} + 1\n  print y{n}");
    assert_linear(&format!("main = do\n{}", joined(2000, "\n", statement)));
    assert_linear(&format!(
        "f x0 = x5000 where\n{}",
        joined(5000, "\n", |n| format!("  x{} = x{n} + 1", n + 1))
    ));
    assert_linear(&joined(5000, "\n", |n| format!("f{n} x = f{} x + 1", (n + 1) % 5000)));
}

#[test]
fn many_constructors() {
    let classes = "deriving (Eq, Ord, Show, Read";
    assert_linear(&format!(
        "data T = {} {classes}, Enum, Bounded)",
        joined(1000, " | ", |n| format!("C{n}"))
    ));
    assert_linear(&format!("data T a = {} {classes})", joined(1000, " | ", |n| format!("C{n} a (T a)"))));
}

#[test]
fn matches_whose_decision_tree_is_exponential() {
    let row = |n| joined(60, ",", |column| if column / 2 == n { "True".into() } else { "_".into() });
    assert_linear(&format!("f t = case t of\n{}", joined(30, "\n", |n| format!("  ({}) -> {n}", row(n)))));
    assert_linear(&joined(30, "\n", |n| format!("f ({}) = {n}", row(n))));
    assert_linear(&format!("f {}z{} = z", joined(30, "", |n| format!("~(x{n}, ")), ")".repeat(30)));
}

#[test]
fn types_whose_written_form_is_exponential() {
    let doubled = joined(60, "\n", |n| format!("  x{} = (x{n}, x{n})", n + 1));
    assert_linear(&format!("f x0 = (x60, show x60) where\n{doubled}"));
    let synonyms = joined(60, "\n", |n| format!("type T{} = (T{n}, T{n})", n + 1));
    assert_linear(&format!(
        "type T0 = Int\n{synonyms}\ndata D = D T60 deriving Eq\nf :: T60 -> T60\nf x = x"
    ));
}

#[test]
fn types_that_are_exponential_even_with_sharing_are_refused() {
    let functions = joined(60, "\n", |n| format!("f{} x = f{n} (f{n} x)", n + 1));
    assert!(refusal(&format!("f0 x = [x]\n{functions}")).contains("too large"));
    let synonyms = joined(60, "\n", |n| format!("type T{} a = T{n} (T{n} a)", n + 1));
    assert!(refusal(&format!("type T0 a = [a]\n{synonyms}")).contains("too large"));
}

#[test]
fn deep_nesting() {
    let nested =
        |open: &str, close: &str, depth| format!("x = {}1{}", open.repeat(depth), close.repeat(depth));
    assert_linear(&nested("(", ")", 50_000));
    assert_linear(&nested("id (", ")", 20_000));
    assert_linear(&nested("if True then 0 else ", "", 20_000));
    assert_linear(&nested("Just (", ")", 20_000));
    assert!(refusal(&nested("(1, ", ")", 20_000)).contains("add a signature"));
    assert!(refusal(&nested("(", ")", 200_000)).contains("nested more than"));
}

const DEPENDENCIES: &str = "{-# LANGUAGE FunctionalDependencies, FlexibleInstances, FlexibleContexts #-}
class D a b | a -> b where d :: a -> b
class L a where l :: a -> Int
";

#[test]
fn searches_for_an_instance_that_do_not_end_are_refused_once() {
    let uses = joined(500, "\n", |n| format!("use{n} = l [{n}.5 :: Float]"));
    for program in [
        "instance D [[a]] b => D [a] b\nmain = ord (d \"x\")",
        "class M a b c | a b -> c where m :: a -> b -> c\ninstance M a b c => M a [b] [c]\nf x y = [m x [y], y]",
        "instance (D [a] b, L [[a]]) => L [a]\nf x = l [x]",
        "instance D [a] a\ninstance (D [a] b, L [[a]], L [Maybe b]) => L [a]\nf x = l [x]",
        "instance D [a] [[a]]\ninstance (L b, D [a] b) => L [a]\nmain = l \"x\"",
        &format!("instance L [[a]] => L [a]\n{uses}"),
    ] {
        let errors = on_large_stack(|| compile(&format!("{DEPENDENCIES}{program}")).err().unwrap());
        assert!(errors.len() == 1 && errors[0].message.contains("does not end"), "{}", rendered(&errors));
    }
}

#[test]
fn long_chains_of_dependencies() {
    let instances = "instance D Char Int\ninstance D a b => D [a] [b]";
    let nested = |inner| format!("{}{inner}{}", "[".repeat(2000), "]".repeat(2000));
    assert_linear(&format!("{DEPENDENCIES}{instances}\ntype T = {}\nf x = d (x :: T)", nested("Char")));
}

#[test]
fn a_dependency_serves_the_constraints_before_it_at_any_depth() {
    let instances = "instance D Char Int\ninstance (Show b, D a b) => L (Maybe a)\ninstance L a => L [a]";
    for depth in [0, 100] {
        let argument = format!("{}Just 'x'{}", "[".repeat(depth), "]".repeat(depth));
        assert_eq!(refusal(&format!("{DEPENDENCIES}{instances}\nn :: Int\nn = l ({argument})")), "");
    }
}
