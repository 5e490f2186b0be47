//! Constraints as the commands show them: what is left over, explanations, limits, trees and stored files.

use crate::sandbox::{Outcome, Sandbox};

fn run(module: &str, goal: &str, flags: &[&str]) -> Outcome {
    Sandbox::with("M.curry", format!("import {module}\n"))
        .cvm(&[&["run", "M.curry", "-e", goal], flags].concat())
}

#[test]
fn what_is_left_over_goes_to_standard_error() {
    for (module, goal, answer, leftovers) in [
        ("CLPFD", "domain [x] 1 3 where x free", "{x=_a} True", "x in 1..3"),
        ("CLPFD", "x ># 0 & x /=# 3 & x /=# 5 where x free", "{x=_a} True", r"x in 1..2 \/ 4 \/ 6.."),
        (
            "CLPFD",
            "domain [x, y] 1 3 & x <# y where x, y free",
            "{x=_a, y=_b} True",
            "x in 1..2, y in 2..3, x < y",
        ),
        ("CLPFD", "let x free in domain [x] 1 2 &> 2 *# x +# 1", "_a", "_b in 1..2, _a = 2 * _b + 1"),
        (
            "CLPFD",
            "allDifferent [x +# 1, y -# 2, z] where x, y, z free",
            "{x=_a, y=_b, z=_c} True",
            "allDifferent [x + 1, y - 2, z]",
        ),
        (
            "CLPFD",
            "domain [x] 0 200 & y =# x +# 70 & z =# 5 -# x & x /=# 100 where x, y, z free",
            "{x=_a, y=_b, z=_c} True",
            r"x in 0..99 \/ 101..200, y in 70..169 \/ 171..270, z in -195..-96 \/ -94..5, y = x + 70, x + z = 5",
        ),
        ("CLPR", "x +. y <=. 4 & x >. 1 where x, y free", "{x=_a, y=_b} True", "x + y <= 4, x > 1"),
        (
            "CLPR",
            "foldr (+.) 0 (concat (replicate 3 [a, b, c, d, e, f, g, h, i, j])) <=. 4 where a, b, c, d, e, f, g, h, i, j free",
            "{a=_a, b=_b, c=_c, d=_d, e=_e, f=_f, g=_g, h=_h, i=_i, j=_j} True",
            "3 * j + 3 * i + 3 * h + 3 * g + 3 * f + 3 * e + 3 * d + 3 * c + 3 * b + 3 * a <= 4",
        ),
        ("CLPB", "satisfied (p .|| q) where p, q free", "{p=B _a, q=B _b} True", "_a .|| _b"),
    ] {
        let outcome = run(module, goal, &[]);
        let expected = (format!("{answer}\n"), format!("  provided that {leftovers}\n"), Some(0));
        assert_eq!((outcome.stdout, outcome.stderr, outcome.status), expected, "{goal}");
    }
    run("CLPFD", "domain [x] 1 3 & x ># 2 where x free", &[]).prints("{x=3} True\n");
}

#[test]
fn the_start_of_a_long_chain_shows_the_bound_that_its_end_gives() {
    let goal = "let xs = x : map (\\_ -> unknown) [1 .. 39] in \
        domain xs 1 99 & and (zipWith (<#) xs (tail xs)) where x free";
    let leftovers = run("CLPFD", goal, &[]).stderr;
    assert!(leftovers.starts_with("  provided that x in 1..60, "), "{leftovers}");
}

#[test]
fn json_has_what_is_left_over_and_distinct_tells_it_apart() {
    let goal = "domain [x] 1 9 & (x <# 3 ? x ># 7 ? x <=# 2) where x free";
    let data = r#""term":{"constructor":"True","fields":[]},"bound":{"x":{"variable":"_a"}}"#;
    let line = |domain| {
        format!(r#"{{"value":"True","bindings":{{"x":"_a"}},{data},"constraints":["x in {domain}"]}}"#) + "\n"
    };
    for threads in ["1", "2"] {
        let output = run("CLPFD", goal, &["--json", "--distinct", "--threads", threads]).output();
        let mut lines: Vec<&str> = output.split_inclusive('\n').collect();
        lines.sort_unstable();
        assert_eq!(lines, [line("1..2"), line("8..9")]);
    }
}

#[test]
fn the_explanation_names_the_constraint_that_fails() {
    let models = "import CLP.FD\nmain = solveFD [] xs $\n  allC (<# 3) xs /\\\n  allDifferent xs\n where xs = take 3 (domain 1 9)";
    let variables =
        "import CLPFD\nmain = domain [x, y] 1 3 &\n  x +# y =# 4 &\n  x ># 1 & y ># 2\n where x, y free";
    let passed_on = "import CLPFD\nmain = domain [x, y] 1 1 &\n  all allDifferent [[x, y]]\n where x, y free";
    let reals = "import CLPR\nmain = x >. 2 &\n  x <. 1\n where x free";
    let booleans = "import CLPB\nmain = satisfied p &\n  satisfied (neg p)\n where p free";
    let encapsulated = &models.replace("solveFD", "solveFDOne")[..];
    for (source, line, name) in [
        (models, 4, "allDifferent"),
        (encapsulated, 4, "allDifferent"),
        (variables, 4, ">#"),
        (passed_on, 3, "allDifferent"),
        (reals, 3, "<."),
        (booleans, 3, "satisfied"),
    ] {
        let cause = format!("M.curry:{line}: the constraint `{name}` cannot be satisfied");
        Sandbox::with("M.curry", source).cvm(&["run", "M.curry"]).fails(2, &cause);
    }
}

#[test]
fn the_explanation_names_a_binding_that_the_constraints_refuse() {
    for (module, told, binding) in [
        ("CLPFD", "domain [x] 1 3", "x =:= 7"),
        ("CLPFD", "domain [x] 1 3", "x == 7"),
        ("CLPFD", "domain [x] 1 3", "(fcase x of { 7 -> True; 8 -> True })"),
        ("CLPFD", "x /=# y", "x =:= y"),
        ("CLPR", "x >. 1", "[x] =:= [0]"),
    ] {
        let source = format!("import {module}\nmain | {told} &\n  {binding} = ()\n where x, y free");
        let outcome = Sandbox::with("M.curry", source).cvm(&["run", "M.curry"]);
        outcome.fails(2, "M.curry:3: a variable is bound against its constraints");
    }
}

#[test]
fn limits_stop_propagation_and_optimisation() {
    let endless = "domain [x, y] 0 1000000000000 & x <# y & y <# x where x, y free";
    let pigeons = "let xs = map (\\_ -> unknown) [1 .. 30] in \
        domain xs 1 29 & allDifferent xs & labeling [Minimize (head xs)] xs";
    for goal in [endless, pigeons] {
        run("CLPFD", goal, &["--max-steps", "300000"]).fails(4, "the step limit");
        run("CLPFD", goal, &["--timeout", "0.5"]).fails(4, "the time limit");
    }
    let growing = "let grow x = let y free in x /=# y &> grow y in grow unknown :: Bool";
    run("CLPFD", growing, &["--max-heap", "8M"]).fails(4, "the heap limit");
}

#[test]
fn posting_takes_steps_in_proportion_to_the_model() {
    let source = "import CLP.FD\n\
        chain n = let xs = take n (domain 1 n) in last (solveFD [] xs (andC (zipWith (<#) xs (tail xs))))\n\
        \x20where last = head . reverse";
    for size in [500, 5000] {
        let (goal, steps) = (format!("chain {size}"), (200 * size).to_string());
        let outcome =
            Sandbox::with("M.curry", source).cvm(&["run", "M.curry", "-e", &goal, "--max-steps", &steps]);
        outcome.prints(&format!("{size}\n"));
    }
}

#[test]
fn long_sums_and_chains_take_steps_in_proportion_to_their_length() {
    for (module, goal) in [
        ("CLPFD", "domain xs 0 1 & sum xs (=#) (div n 2) & labeling [] xs"),
        ("CLPFD", "domain xs 0 3 & count 2 xs (=#) (div n 2) & labeling [] xs"),
        ("CLPFD", "let total free in domain xs 0 9 & sum xs (=#) total & labeling [Minimize total] xs"),
        ("CLPFD", "domain xs 1 n & and (zipWith (<#) xs (tail xs)) & labeling [] xs"),
        (
            "CLPFD",
            "domain xs 0 (9 * n) & and (zipWith (\\x y -> x >=# y +# 2) xs (tail xs)) & labeling [] (reverse xs)",
        ),
        ("CLPFD", "domain xs 1 n & and (zipWith (\\x y -> y =:= x +# 1) xs (tail xs))"),
        (
            "CLPFD",
            "domain xs 0 (2 * n) & and (zipWith (\\x y -> let d free in domain [d] 1 3 & x +# d <=# y) xs (tail xs))",
        ),
        ("CLPR", "all (>=. 0) xs & and (zipWith (\\x y -> x >=. y +. 1) xs (tail xs))"),
        ("CLPR", "and (zipWith (<.) xs (tail xs)) & all (>=. 0) xs"),
        ("CLPR", "and (zipWith (<=.) xs (tail xs)) & head (reverse xs) <=. head xs & head xs =:= 0"),
        ("CLPR", "let total = foldr (+.) 0 xs in total =:= total & all (=:= 1) xs & total >. 0"),
        ("CLPR", "all (>=. 0) xs & and (zipWith (\\x y -> x +. 1 <=. y) xs (tail xs))"),
        ("CLPR", "and (zipWith (>.) xs (tail xs))"),
        ("CLPR", "and (zipWith (<.) xs (tail xs)) & all (>=. (-1)) xs"),
        ("CLPR", "all (>=. 0) xs & foldr (+.) 0 xs =:= 0"),
    ] {
        let goal = format!("let n = 4000; xs = map (\\_ -> unknown) [1 .. n] in {goal}");
        let outcome = run(module, &goal, &["--first", "1", "--max-steps", "800000"]);
        assert_eq!((outcome.stdout.as_str(), outcome.status), ("True\n", Some(0)), "{goal}");
    }
}

#[test]
fn sparse_boolean_models_take_steps_in_proportion_to_their_size() {
    for told in [
        "and (zipWith (\\x y -> satisfied (x .<= y)) xs (tail xs))",
        "and (zipWith (\\x y -> satisfied (x .|| y)) xs (drop (div n 2) xs))",
        "and (zipWith (\\x y -> satisfied (x .|| y)) (xs ++ xs) (tail xs ++ [head xs] ++ drop 2 xs))",
        "satisfied (foldr1 (.&&) (zipWith (.||) xs (tail xs)))",
        "all (\\x -> satisfied (head xs .<= x)) xs",
    ] {
        let goal = format!("let n = 2000; xs = map (\\_ -> unknown) [1 .. n] in {told} & bound xs");
        run("CLPB", &goal, &["--first", "1", "--max-steps", "20000000"]).prints("True\n");
    }
}

#[test]
fn a_recurrence_with_a_bound_in_each_round_takes_few_steps() {
    let source = "import CLP.R\n\
        debt n payment loan = loan >= 0 &> if n == 0 then loan else debt (n - 1) payment (loan * 1.01 - payment)\n\
        main | debt 120 payment 1000 =:= (0 :: CFloat) = round (100 * toFloat payment) where payment free";
    Sandbox::with("M.curry", source).cvm(&["run", "M.curry", "--max-steps", "500000"]).prints("1435\n");
}

#[test]
fn labelling_shows_in_the_tree_and_obeys_the_depth_limit() {
    let goal = "domain [x] 1 3 & indomain x where x free";
    let tree = Sandbox::with("M.curry", "import CLPFD").cvm(&["tree", "M.curry", "-e", goal]).output();
    assert!(["{x=1}", "{x=2}", "{x=3}"].iter().all(|leaf| tree.contains(leaf)), "{tree}");
    assert_eq!(run("CLPFD", goal, &["--depth", "1"]).stdout, "{x=1} True\n");
}

#[test]
fn a_module_of_the_package_finds_its_externals() {
    let sandbox = Sandbox::with(
        "Main.curry",
        "import CLPFD\nmain | domain [x] 1 3 & 1 <# x & labeling [Down] [x] = x where x free",
    );
    let package = "module CLPFD where\n\
        data LabelingOption = Down | Up\n\
        domain xs l h = ((prim_domain $!! ensureSpine xs) $# l) $# h\n\
        x <# y = (prim_FD_le $! y) $! x\n\
        labeling os xs = (prim_labeling $## os) $!! ensureSpine xs\n\
        prim_domain :: [Int] -> Int -> Int -> Bool\nprim_domain external\n\
        prim_FD_le :: Int -> Int -> Bool\nprim_FD_le external\n\
        prim_labeling :: [LabelingOption] -> [Int] -> Bool\nprim_labeling external\n";
    sandbox.write("CLPFD.curry", package);
    sandbox.cvm(&["run", "Main.curry"]).prints("3\n2\n");
}
