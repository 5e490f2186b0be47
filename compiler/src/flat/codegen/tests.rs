use bytecode_spec::Module;

use super::{Exports, generate};
use crate::flat::EVERY_FORM;
use crate::flat::uniform::tests::{Library, lowered};

/// The module as it comes back from the verifier.
fn compiled(text: &str) -> (Vec<u8>, Module) {
    let bytes = generate(&lowered(text), Exports::Public, &Library::default()).unwrap().to_bytes().unwrap();
    let module = Module::from_bytes(&bytes).unwrap();
    (bytes, module)
}

fn listing(text: &str) -> String {
    format!("{text}\n\n{}", assembler::disassemble(&compiled(text).0).unwrap())
}

#[test]
fn common_shapes_waste_no_instruction() {
    insta::assert_snapshot!(listing(
        r"
append(xs, ys) = fcase xs of { [] -> ys; z : zs -> z : append(zs, ys) }
fib(n) = case n < 2 of { True -> n; False -> fib(n - 1) + force m = n - 2 in fib(m) }
sum(xs) = join go(t, ys) = case ys of { [] -> t; y : zs -> force u = t + y in jump go(u, zs) } in jump go(0, xs)
swap(a, b) = join go(x, y) = case x of { 0 -> y; _ -> jump go(y, x) } in jump go(a, b)
eager(n) = join k(m) = eager(m) in ifready n then force m = n + 1 in jump k(m) else jump k(n + 1)
inLine(x) = force y = (x ? x == 1) in (y, y)
unused(x) = let y = unused(x) in case x of { (_, b) -> b }
flipped(x, y) = join k() = (x, y) in case x < 0 of { True -> jump k(); False -> case y < x of { True -> jump k(); False -> 0 } }
joined(x, y) = force z = case x of { [] -> 0; a : _ -> a } in z + y
private dead() = 1"
    ));
}

#[test]
fn signatures_bring_the_types_that_printing_needs() {
    insta::assert_snapshot!(listing(
        r"
act(x) :: Char -> IO([Lib.Box(Int)]) = fail
private wanted(x) :: (a, Bool) -> Char -> IO(()) = partial act()
goal wanted(x)"
    ));
}

#[test]
fn every_form_verifies() {
    let (_, module) = compiled(&EVERY_FORM.replace("private ", ""));
    assert_eq!(module.imports[0].module, "Prelude");
}

#[test]
fn long_terms_need_few_registers() {
    let count = 70_000;
    let list = format!("f(x) = [{}]", vec!["f(x)"; count].join(", "));
    let backwards = format!("f(x) = {}x{}", "(".repeat(count), ", f(x))".repeat(count));
    for text in [list, backwards] {
        let bodies = compiled(&text).1.functions.into_iter().flat_map(|function| function.body);
        assert!(bodies.map(|body| body.registers).max() < Some(300));
    }
}

#[test]
fn too_many_live_values_are_refused() {
    let names: Vec<String> = (0..70_000).map(|index| format!("x{index}")).collect();
    let text = format!("f() = free {0} in [{0}]", names.join(", "));
    let refusal = generate(&lowered(&text), Exports::Public, &Library::default()).unwrap_err();
    assert_eq!(refusal.0.to_string(), "Main.f");
}
