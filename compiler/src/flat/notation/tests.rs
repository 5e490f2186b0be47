use super::parse;
use crate::flat::EVERY_FORM;

#[test]
fn printing_and_parsing_are_inverse() {
    let module = parse(EVERY_FORM).unwrap();
    let text = format!("{module:#}");
    insta::assert_snapshot!(text);
    assert_eq!(parse(&text).unwrap(), module);
    assert_eq!(parse(&module.to_string()).unwrap().to_string(), module.to_string());
}

#[test]
fn errors_name_place_and_cause() {
    let refused = [
        "f(x) = y",
        "f(x) =\n  let y = y in x",
        "f(x, x) = x",
        "f(x) = [1, 2, \\y, y -> x]",
        "f(x) = g(x)",
        "f(x) = 1 + f(x, x)",
        "f(x) = partial f(x)",
        "f(x) = x\nf(y) = y",
        "f(x) = Just",
        "f(x) = True(x)",
        "f(x) = join j(y) = y in f(jump j(x))",
        "f(x) = join j(y) = y in jump j()",
        "f(x) = fcase x of { _ -> 1 }",
        "f(x) = case x of { True -> 1; [] -> 2 }",
        "f(x) = case x of { 0.0 -> 1; -0.0 -> 2 }",
        "f(x) = case x of { _ -> 1; 1 -> 2 }",
        "f(x) = case x of { \"a\" -> 1 }",
        "f(x) = (x, ",
        "f(x) = \"open",
        "f(x) = '\\q'",
        "f(x) =\u{a0}x",
        "f(in) = 1",
        "newtype N = N(a)\nf(x) = N(x)",
        "data A = C\ndata B = C\nf() = C",
        "f() = 1\ngoal f(x)",
    ];
    let report = refused.map(|text| format!("{text}\n    {}\n", parse(text).unwrap_err()));
    insta::assert_snapshot!(report.concat());
}

#[test]
fn depth_costs_no_stack_and_linear_text() {
    let depth = 20_000;
    let text = format!("f(x) = {}x{}", "case x of { _ -> ".repeat(depth), "}".repeat(depth));
    let mut module = parse(&text).unwrap();
    assert!(module.to_string().lines().all(|line| line.len() < 100));
    module.functions.remove(0).body.dispose();
}

#[test]
fn what_later_stages_cannot_take_is_refused() {
    let refused = [
        ("data Prelude.`[]` = A | B(a)".to_owned(), "built in"),
        ("module `../x`".to_owned(), "no slash"),
        (format!("f() :: {}Int{} = []", "[".repeat(3000), "]".repeat(3000)), "2000 levels"),
        (format!("f(g) = apply(g{})", ", 1".repeat(70_000)), "65000 arguments"),
    ];
    for (text, cause) in refused {
        assert!(parse(&text).unwrap_err().message.contains(cause), "{cause}");
    }
}
