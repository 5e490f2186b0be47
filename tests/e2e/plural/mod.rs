//! The `.plural` notation, beyond what the conformance programs show.

mod calculus;
mod generate;
mod hierarchy;

use compiler::{Compiler, Semantics};
use vm::{Machine, Term};

use crate::sandbox::{Outcome, Sandbox, project};

const RULES: &str = "
    twice is plural .
    twice(X) -> p(X, X) .
    square(p(X, Y)) -> q(X, X, Y) .
    heads(p(X, Y)) -> q(head(X), head(X), Y) .
    head(cons(X, Xs)) -> X .
    both(p(X, Y)) -> p(square(X), square(X)) ? Y .
    nat -> z ? s(nat) .
    ones -> cons(1, ones) .
    loop -> loop .
    never -> if ff then never .";

fn program(statements: &str) -> Sandbox {
    Sandbox::with("P.plural", format!("(plural P is {statements}\nendp)"))
}

fn run(sandbox: &Sandbox, semantics: &str, goal: &str, flags: &[&str]) -> Outcome {
    sandbox.cvm(&[&["run", "P.plural", "--semantics", semantics, "-e", goal], flags].concat())
}

fn sorted(outcome: Outcome) -> String {
    let output = outcome.output();
    let mut answers: Vec<&str> = output.lines().collect();
    answers.sort_unstable();
    answers.join(" ")
}

#[test]
fn the_example_needs_its_plural_argument() {
    let example = project("examples/Journeys.plural");
    let run = |semantics| Sandbox::new().cvm(&["run", example.to_str().unwrap(), "--semantics", semantics]);
    let declared = run("declared");
    assert_eq!(declared.stderr, "");
    assert_eq!(
        sorted(declared),
        "go(lisbon,train,go(madrid,train,go(barcelona,ferry,arrive(rome)))) \
         go(lisbon,train,go(madrid,train,go(barcelona,ferry,go(genoa,train,arrive(rome)))))"
    );
    assert_eq!(run("call-time").status, Some(2));
}

#[test]
fn beta_combines_partial_and_infinite_values_as_far_as_they_are_inspected() {
    let goal = "heads(p(cons(a, loop), x) ? p(cons(b, ones), x) ? p(cons(c, never), y))";
    for strategy in ["dfs", "bfs", "ids", "fair"] {
        let answers = run(&program(RULES), "plural-beta", goal, &["--search", strategy]);
        assert_eq!(sorted(answers), "q(a,a,x) q(a,b,x) q(b,a,x) q(b,b,x) q(c,c,y)");
    }
}

#[test]
fn beta_is_complete_among_infinitely_many_matches() {
    let sandbox = program(&format!("{RULES} wanted(q(z, s(s(z)), s(z))) -> found ."));
    for strategy in ["bfs", "ids", "fair"] {
        run(&sandbox, "plural-beta", "wanted(square(p(nat, nat)))", &["--search", strategy, "--first", "1"])
            .prints("found\n");
    }
    run(&sandbox, "plural-beta", "square(loop ? p(a, b))", &["--search", "fair", "--first", "1"])
        .prints("q(a,a,b)\n");
}

#[test]
fn beta_never_follows_a_combination_that_it_forbids() {
    let sandbox = program("f(p(X, Y)) -> g(X, Y, Y) . g(a, b, Y) -> g(a, b, Y) . g(X, Y, Z) -> Z .");
    assert_eq!(sorted(run(&sandbox, "plural-beta", "f(p(a, a) ? p(b, b))", &[])), "a b");
}

#[test]
fn beta_survives_threads_and_collections() {
    let (sandbox, goal) = (program(RULES), "both(p(p(a, x) ? p(b, x) ? p(c(a), y), done))");
    let expected = sorted(run(&sandbox, "plural-beta", goal, &[]));
    assert_eq!(expected.split(' ').count(), 5 * 5 + 1);
    for flags in [&["--threads", "2"][..], &["--stress-gc"], &["--opt", "0"]] {
        assert_eq!(sorted(run(&sandbox, "plural-beta", goal, flags)), expected);
    }
}

#[test]
fn code_without_choices_shares_its_work_under_every_semantics() {
    let sandbox = program("deep(z) -> tt . deep(s(N)) -> same(deep(N)) . same(X) -> if X then X .");
    let goal = format!("deep({}z{})", "s(".repeat(100), ")".repeat(100));
    for semantics in Semantics::ALL {
        run(&sandbox, semantics.name(), &goal, &["--max-steps", "10000"]).prints("tt\n");
    }
}

#[test]
fn an_argument_that_is_used_once_is_not_evaluated_again() {
    let sandbox = program("down(s(N)) -> down(N) . down(a) -> a .");
    let goal = format!("down({}a ? b{})", "s(".repeat(1000), ")".repeat(1000));
    for semantics in Semantics::ALL {
        run(&sandbox, semantics.name(), &goal, &["--max-steps", "10000"]).prints("a\n");
    }
}

#[test]
fn a_stored_program_keeps_its_semantics_for_later_goals() {
    let sandbox = program(RULES);
    for semantics in Semantics::ALL.iter().map(|semantics| semantics.name()) {
        let goal = "square(p(a ? b, x) ? p(c, x) ? p(d, y))";
        let expected = sorted(run(&sandbox, semantics, goal, &[]));
        let compile = |flags: &[&str]| {
            sandbox.cvm(&[&["compile", "P.plural", "--semantics", semantics], flags].concat()).output()
        };
        compile(&["-o", "all.cbc"]);
        compile(&["-e", goal, "-o", "goal.cbc"]);
        compile(&["-e", goal, "--emit", "flat", "-o", "goal.flat"]);
        compile(&["--separate", "-o", "modules"]);
        for file in
            [&["all.cbc", "-e", goal][..], &["modules/P.cbc", "-e", goal], &["goal.cbc"], &["goal.flat"]]
        {
            assert_eq!(sorted(sandbox.cvm(&[&["run"], file].concat())), expected, "{semantics}, {file:?}");
        }
        sandbox.cvm(&["run", "all.cbc", "-e", "nat", "--first", "2"]).prints("z\ns(z)\n");
    }
}

#[test]
fn a_host_passes_and_receives_plain_terms() {
    let text = "(plural P is open(box(X)) -> p(X, a ? b) . main -> open(box(a ? b)) . endp)";
    let constant = |name| Term::constructor(name, []);
    for &semantics in Semantics::ALL {
        let bytecode = Compiler::new(stdlib::LIBRARY)
            .semantics(semantics)
            .load_text("P.plural", text)
            .unwrap()
            .link(None);
        let mut machine = Machine::new(&vm::Program::from_bytes(bytecode.unwrap()).unwrap());
        let answers = machine.call("open", &[Term::constructor("box", [constant("b")])]).unwrap();
        assert_eq!(answers.map(|answer| answer.unwrap().to_string()).collect::<Vec<_>>(), ["p b a", "p b b"]);
    }
}

#[test]
fn check_always_warns_and_run_only_under_declared() {
    let sandbox = program("swap is p .\nswap(p(X, Y)) -> p(Y, X) .");
    let warning =
        "P.plural:2:1: warning: plural-alpha and plural-beta can differ: argument 1 of swap passes on X, Y";
    sandbox.cvm(&["check", "P.plural", "--semantics", "run-time"]).fails(0, warning);
    run(&sandbox, "declared", "tt", &[]).fails(0, warning);
    assert_eq!(run(&sandbox, "plural-alpha", "tt", &[]).stderr, "");
}

#[test]
fn a_missing_main_and_a_misplaced_flag_are_reported() {
    let sandbox = program("f -> main .");
    sandbox.cvm(&["run", "P.plural"]).fails(3, "no `main`");
    sandbox.cvm(&["run", "P.plural", "-e", "main"]).fails(3, "no `main`");
    sandbox.cvm(&["compile", "P.plural", "--semantics", "all"]).fails(1, "only `cvm run`");
    sandbox.cvm(&["run", "-e", "1", "--semantics", "all"]).fails(1, "needs a .plural file");
    sandbox.cvm(&["run", "-e", "1", "--semantics", "run-time"]).fails(0, "applies only to .plural files");
    run(&sandbox, "all", "f", &["--choices"]).fails(1, "cannot be used with");
}

#[test]
fn the_table_tells_a_missing_answer_from_one_that_was_not_reached() {
    let sandbox = program(RULES);
    let table = "\
answer  call-time  run-time  plural-beta  plural-alpha  declared
p(a,a)      x         x           x            x           x
p(b,b)      x         ?           ?            ?           ?
p(a,b)      -         x           x            x           x
p(b,a)      -         x           x            x           x
";
    run(&sandbox, "all", "twice(a ? b)", &["--first", "3"]).prints(table);
    let row = r#"{"value":"p(b,b)","semantics":["call-time"],"undecided":["run-time","plural-beta","plural-alpha","declared"]}"#;
    assert_eq!(
        run(&sandbox, "all", "twice(a ? b)", &["--first", "3", "--json"]).output().lines().nth(1),
        Some(row)
    );

    let limited = run(&sandbox, "all", "a ? loop", &["--max-steps", "1000"]);
    limited.fails(4, "--max-steps");
    assert_eq!(limited.stdout.matches('x').count(), 5);
    run(&sandbox, "all", "never", &[]).fails(2, "no value");
}

#[test]
fn deep_and_large_programs_run() {
    let nested =
        |open: &str, inner: &str, times| format!("{}{inner}{}", open.repeat(times), ")".repeat(times));
    let numbered = |count, item: &dyn Fn(usize) -> String, between| {
        (0..count).map(item).collect::<Vec<_>>().join(between)
    };
    let variables = numbered(300, &|n| format!("X{n}"), ",");
    let cases = [
        (
            format!("main -> last({}) . last(s(N)) -> last(N) . last(z) -> a .", nested("s(", "z", 100_000)),
            "a",
        ),
        (format!("main -> {} .", nested("(", "a", 100_000)), "a"),
        (format!("main -> {} a .", "if tt then ".repeat(20_000)), "a"),
        (format!("main -> f({}) . f(c19999) -> a .", numbered(20_000, &|n| format!("c{n}"), " ? ")), "a"),
        (format!("main -> {} . f(c(X)) -> c(X) .", nested("f(", "c(a ? a)", 5_000)), "c(a)"),
        (
            format!(
                "main -> f({} ? b) . f({}) -> p(X, X) .",
                nested("s(", "a", 5_000),
                nested("s(", "X", 5_000)
            ),
            "p(a,a)",
        ),
        (
            format!("main -> f(c4999 ? b) . {}", numbered(5_000, &|n| format!("f(c{n}) -> d{n} ."), "\n")),
            "d4999",
        ),
        (
            format!("main -> g(f) . g(c4999) -> a . {}", numbered(5_000, &|n| format!("f -> c{n} ."), "\n")),
            "a",
        ),
        (
            format!(
                "main -> f(w({}) ? b) . f(w({variables})) -> p(X0, g(w({variables}))) . g(w({variables})) -> X299 .",
                numbered(300, &|_| "a".into(), ",")
            ),
            "p(a,a)",
        ),
    ];
    for (statements, answer) in cases {
        let sandbox = program(&statements);
        for semantics in ["run-time", "plural-beta"] {
            run(&sandbox, semantics, "main", &[]).prints(&format!("{answer}\n"));
        }
    }
}
