//! Each test is a flat program, stored with what the optimiser makes of it.

use super::term::size;
use super::{Export, Imports, NoImports, Summary, optimise};
use crate::base::name::Name;
use crate::flat::{self, Function, Module, notation};

const LISTS: &str = r"
private map(f, xs) = fcase xs of { [] -> []; y : ys -> apply(f, y) : map(f, ys) }
private filter(p, xs) = fcase xs of {
  [] -> []; y : ys -> case apply(p, y) of { True -> y : filter(p, ys); False -> filter(p, ys) } }
private upto(a, b) = case a > b of { True -> []; False -> a : upto(a + 1, b) }
private total(xs, n) = fcase xs of { [] -> n; y : ys -> force m = n + y in total(ys, m) }
";

const CLASSES: &str = r"
data Size = Size(a)
data Prelude.`Anew#` = `Anew#`(a)
private size(d) = case d of { Size(m) -> case m of { `Anew#`(f) -> apply(f, ()); _ -> m } }
private dictionary sizeInt() = Size(partial sizeOfInt())
private dictionary sizeList(d) = Size(partial sizeOfList(d))
private sizeOfInt(_) = 1
private sizeOfList(d, xs) = fcase xs of { [] -> 0; y : ys -> apply(size(d), y) + apply(size(sizeList(d)), ys) }
";

const STATE: &str = r"
private unit(x) = \s -> (x, s)
private bind(m, k) = \s -> case apply(m, s) of { (x, t) -> apply(k, x, t) }
";

fn parse(source: &str) -> Module {
    notation::parse(source).unwrap_or_else(|error| panic!("{error:?}"))
}

fn optimised(source: &str, imports: &dyn Imports) -> String {
    let mut module = optimise(parse(source), 2, imports).module;
    flat::check(&mut module, None).unwrap();
    module.functions.iter().map(|function| format!("{}\n", function.to_string().trim())).collect()
}

macro_rules! snapshots {
    ($($name:ident $(using $library:ident)?: $source:literal,)*) => {$(
        #[test]
        fn $name() {
            let result = optimised(&[$source $(, $library)?].concat(), &NoImports);
            insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
                insta::assert_snapshot!(format!("{}\n----\n{result}", $source.trim()));
            });
        }
    )*};
}

snapshots! {
    inlining_keeps_a_choice_shared: r"
private double(x) = x + x
private coin() = 0 ? 1
shared() = double(coin())
separate() = coin() + coin()",
    a_choice_stays_outside_a_lambda: r"
outside() = let c = 0 ? 1 in \x -> x + c
applied(y) = let c = 0 ? 1 in apply(\x -> x + c, y)
partly(g) = apply(g, apply(\c, x -> x + c, 0 ? 1))",
    known_constructors_and_constants_fold: r#"
pair(x) = let p = (x, 2 * 3) in case p of { (a, b) -> case p of { (_, c) -> a + b * c } }
text() = case "ab" of { [] -> 'z'; c : _ -> c }
unmatched() = case 1 of { 2 -> 0 }
byZero() = 1 div 0"#,
    case_of_case_shares_its_arms: r"
private and(a, b) = fcase a of { True -> b; False -> False }
between(x, g) = case and(0 < x, x < 9) of { True -> x; False -> apply(g, x, x, x) }",
    a_jump_skips_the_match_that_it_decides: r"
steps(b, g) = join j(r, s) = fcase r of { [] -> apply(g, s, s); x : _ -> apply(g, x, s) } in
  fcase b of { True -> jump j([1], 2); False -> jump j(apply(g, 3), 4) }
orElse(b, g) = let r = fcase b of { True -> [b]; False -> [] } in case r of { [] -> apply(g, b, b); _ -> r }",
    equal_and_failing_arms_stay: r"
same(b) = fcase b of { True -> 's'; False -> 's' }
lopsided(b) = fcase b of { True -> fail ? 1; False -> fail }",
    dead_code_goes: r"
private unused(x) = unused(x)
f(x) = let a = unused(x) in letrec { b = 1 : c; c = 2 : b } in free v in x",
    self_application_ends: r"
omega() = apply(\x -> apply(x, x), \x -> apply(x, x))",
    local_functions_are_lifted: r"
below(n) = letrec { go = \i -> case i < n of { True -> i : apply(go, i + 1); False -> [] } } in apply(go, 0)",
    function_arguments_are_specialised using LISTS: r"
shift(n, xs) = map(\x -> x + n, xs)",
    dictionaries_are_specialised using CLASSES: r"
count(xss) = apply(size(sizeList(sizeList(sizeInt()))), xss)",
    polymorphic_recursion_ends using CLASSES: r"
private nest(d, n, x) = case n == 0 of { True -> apply(size(d), x); False -> nest(sizeList(d), n - 1, [x]) }
deep(n) = nest(sizeInt(), n, 0)",
    lists_are_fused using LISTS: r"
squares(n) = total(map(\x -> x * x, filter(\x -> x mod 2 == 0, upto(1, n))), 0)",
    a_list_that_is_matched_late_is_fused using LISTS: r"
private from(n) = n : (force m = n + 1 in from(m))
private take(n, xs) = case n <= 0 of { True -> []; False -> fcase xs of { [] -> []; y : ys -> y : take(n - 1, ys) } }
evens(n) = total(take(n, filter(\x -> x mod 2 == 0, from(1))), 0)",
    a_loop_over_a_written_list_is_unrolled using LISTS: r"
three(a, b, c) = total([a, b, c], 1)",
    a_small_loop_jumps_to_the_arm_for_its_result: r"
private find(k, ps) = fcase ps of { [] -> []; p : qs -> case p == k of { True -> qs; False -> find(k, qs) } }
next(k, ps) = case find(k, ps) of { [] -> 0; n : _ -> n }",
    a_state_monad_loses_its_closures using STATE: r"
private tick() = \s -> (s, s + 1)
private loop(n) = case n == 0 of { True -> unit(0); False -> bind(tick(), \_ -> loop(n - 1)) }
run(n) = apply(loop(n), 0)",
    a_cycle_of_parsers_gets_its_arguments using STATE: r"
even() = bind(odd(), \x -> unit(x + 1))
odd() = bind(even(), \x -> unit(x + 2))",
    arity_is_kept_when_a_choice_would_repeat using STATE: r"
private pick() = unit(0) ? unit(1)
again() = bind(pick(), \_ -> again())",
    bindings_sink_into_their_arm: r"
f(b, g) = let x = apply(g, 1) in let y = (x, x) in fcase b of { True -> (y, y); False -> ([], []) }",
    strictness_follows_the_order_of_the_callee: r"
tak(x, y, z) = case x <= y of { True -> z; False -> tak(tak(x - 1, y, z), tak(y - 1, z, x), tak(z - 1, x, y)) }
backwards(x, y) = case y < x of { True -> backwards(apply(x, 1), apply(y, 2)); False -> 0 }",
    strictness_stops_at_narrowing: r"
append(xs, ys) = fcase xs of { [] -> force zs = ys in (zs, zs); _ : rest -> append(rest, append(ys, ys)) }",
    an_accumulator_is_evaluated_ahead: r"
private fold(xs, t) = fcase xs of { [] -> t; x : rest -> fold(rest, fold(x, t)) }
private main() = fold([[]], 0)
goal main()",
    cheap_arithmetic_is_not_delayed: r"
known(n) = case n > 0 of { True -> (n - 1, n * n); False -> (n div 2, 2 div n) }
field(r) = [case r of { (a, _) -> a + 1 }]",
    a_loop_takes_the_fields_of_its_tuple: r"
private stats(xs, acc) = fcase xs of { [] -> acc; x : rest -> stats(rest, fcase acc of { (n, s) -> (n, x : s) }) }
start(xs) = stats(xs, (0, []))",
    a_matched_node_is_used_again: r"
merge(xs, ys) = fcase xs of { x : rest -> x : merge(ys, x : rest) }
sunk(p, g) = let b = apply(g, case p of { (_, y) -> y }) in case p of { (a, _) -> (a, b, b) }",
    a_needed_lazy_pattern_needs_its_pair: r"
private split(n) = case n == 0 of { True -> (0, []); False ->
  let p = split(n - 1) in let a = fcase p of { (x, _) -> x } in let b = fcase p of { (_, y) -> y } in
  case n > 9 of { True -> case a > 0 of { True -> (a, b); False -> (a, a : b) }; False -> case a > 1 of { True -> (a, b) } } }
private main() = split(20)
goal main()",
    a_loop_over_no_elements_goes using LISTS: r"
nothing(f) = map(f, [])",
    a_goal_that_is_an_action_is_applied: r#"
private say(n) = case n == 0 of { True -> \_ -> IOResult(()); False ->
  let rest = say(n - 1) in \w -> case perform "Prelude.putChar"('.') of { IOResult(_) -> apply(rest, w) } }
private main() :: IO(()) = say(3)
goal main()"#,
    constants_are_held_by_the_machine using LISTS: r"
private table() = 1 : map(partial step(), table())
private step(x) = x + limit()
private limit() = total(upto(1, 9), 0)
private once() = total(upto(1, 5), 0)
private counting() = upto(1, 3)
private main() = (table(), once(), counting(), counting())
goal main()",
    a_pattern_of_appends_becomes_a_loop: r#"
pick(xs) = free before, x, after in
  case primitive "Prelude.nonstrictEq"(Prelude.`++`(before, x : after), xs) of { True -> (before, x) }
repeated(xs) = free half in
  case primitive "Prelude.nonstrictEq"(Prelude.`++`(half, half), xs) of { True -> half }"#,
    a_looping_join_is_left_alone: r"
f(n) = let c = 0 ? 1 in join loop(i) = case i == n of { True -> i; False -> jump loop(i + c) } in jump loop(0)",
}

/// The exports of one module, with their summaries stored and read back.
struct Stored(Vec<Export>);

impl Imports for Stored {
    fn summary(&self, name: Name) -> Option<Summary> {
        let summary = &self.0.iter().find(|export| export.name == name)?.summary;
        let read_back = Summary::from_bytes(&summary.to_bytes());
        assert_eq!(read_back.as_ref(), Some(summary));
        read_back
    }

    fn unfolding(&self, name: Name) -> Option<Function> {
        self.0.iter().find(|export| export.name == name)?.unfolding.clone()
    }
}

fn library() -> Stored {
    let source =
        format!("module Prelude {} head(xs) = fcase xs of {{ y : _ -> y }}", LISTS.replace("private ", ""));
    Stored(optimise(parse(&source), 2, &NoImports).exports)
}

#[test]
fn imported_functions_are_inlined_and_specialised() {
    let source = r"f(xs) = Prelude.head(Prelude.map(\x -> x + 1, xs))";
    insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
        insta::assert_snapshot!(format!("{source}\n----\n{}", optimised(source, &library())));
    });
}

#[test]
fn inlined_library_code_fails_at_the_place_of_the_call() {
    let module = optimise(parse("\n\nf(xs) = Prelude.head(xs)"), 2, &library()).module;
    let flat::Expr::Case(case) = &module.functions[0].body else { panic!("head is not inlined") };
    assert_eq!((case.origin.function.base.as_str(), case.origin.line), ("f", 3));
}

#[test]
fn importers_call_the_worker_that_a_module_has() {
    let source = r"module Prelude
        loop(n) = case n == 0 of { True -> \s -> s; False -> \s -> apply(loop(n - 1), s + n) }";
    let library = Stored(optimise(parse(source), 2, &NoImports).exports);
    assert_eq!(optimised("f(n) = apply(Prelude.loop(n), 0)", &library), "f(x0) = Prelude.loop#w1(x0, 0)\n");
}

#[test]
fn a_damaged_summary_is_refused() {
    let bytes = library().0[0].summary.to_bytes();
    assert!((0..bytes.len()).all(|length| Summary::from_bytes(&bytes[..length]).is_none()));
}

/// The size of the result shows whether a pass copies what it should share.
#[test]
fn long_programs_stay_in_proportion() {
    let nest = |open: &dyn Fn(usize) -> String, core: &str, close: &str, n: usize| {
        format!("{}{core}{}", (0..n).map(open).collect::<String>(), close.repeat(n))
    };
    let bodies: [&dyn Fn(usize) -> String; 9] = [
        &|n| nest(&|i| format!(r"bind(apply(g, {i}), \x{i} -> "), "unit(x0)", ")", n),
        &|n| nest(&|i| format!("next(step(g, {i}), "), "unit(0)", ")", n),
        &|n| nest(&|i| format!(r"maybe(apply(g, {i}), \x{i} -> "), "[x0]", ")", n),
        &|n| nest(&|i| format!("apply(g, {i}) : ("), "[]", ")", n),
        &|n| nest(&|_| "g + (".into(), "1", ")", n),
        &|n| nest(&|_| "(".into(), "g", " + g)", n),
        &|n| nest(&|_| "case ".into(), "g", " of { True -> apply(g, g); False -> g < 1 }", n),
        &|n| {
            nest(&|i| format!("let x{} = x{i} + x{i} in ", i + 1), &format!("[x{n}]"), "", n)
                .replace("x0 ", "g ")
        },
        &|n| nest(&|i| format!(r"map(\x -> x + {i}, "), "g", ")", n),
    ];
    let helpers = r"
        private next(m, n) = bind(m, \_ -> n)
        private step(g, i) = \s -> apply(g, i, s)
        private maybe(m, k) = fcase m of { [] -> []; x : _ -> apply(k, x) }";
    let nodes = |module: &Module| module.functions.iter().map(|function| size(&function.body)).sum::<u32>();
    stacker::grow(256 << 20, || {
        for (position, body) in bodies.iter().enumerate() {
            let source = parse(&format!("f(g) = {} {helpers} {STATE} {LISTS}", body(1000)));
            let before = nodes(&source);
            let after = nodes(&optimise(source, 2, &NoImports).module);
            assert!(after <= 4 * before, "program {position} grows from {before} to {after} nodes");
        }
    });
}
