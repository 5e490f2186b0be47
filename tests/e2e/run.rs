//! The flags and exit statuses of `cvm run`.

use crate::sandbox::{Outcome, Sandbox};

const SPLITS: &str = "ys ++ xs =:= [1] where xs, ys free";
const COINS: &str = "(0 ? 1, 0 ? 1, 0 ? 1)";

fn run(goal: &str, flags: &[&str]) -> Outcome {
    Sandbox::new().cvm(&[&["run", "-e", goal], flags].concat())
}

fn sorted(text: &str) -> Vec<&str> {
    let mut lines: Vec<&str> = text.lines().collect();
    lines.sort();
    lines
}

#[test]
fn exit_statuses() {
    run("1 ? 2", &[]).prints("1\n2\n");
    run("error \"boom\" :: Int", &[]).fails(1, "boom");
    run("1 + True", &[]).fails(3, ":1:");
    run("head []", &[]).fails(2, "no answer");
    run("length [1 ..]", &["--max-steps", "1000"])
        .fails(4, "the step limit was reached; --max-steps raises it");
    run("foldr (+) 0 [1 ..]", &["--max-heap=8M"])
        .fails(4, "the heap limit was reached; --max-heap raises it");
    run("length [1 ..]", &["--timeout", "0.1"]).fails(4, "the time limit was reached; --timeout raises it");
}

#[test]
fn only_depth_first_search_is_told_to_be_fair() {
    let advised = |search| {
        run("length [1 ..] ? 0", &["--max-steps=999", "--search", search]).stderr.contains("--search fair")
    };
    assert!(advised("dfs") && !advised("fair"));
}

#[test]
fn answers_before_an_error_are_printed() {
    let outcome = run("1 ? error \"late\"", &[]);
    assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(1), "1\n"));
}

#[test]
fn an_error_in_specialised_code_names_the_line_that_the_user_wrote() {
    let program = "main = shares [1, 0]\nshares xs = foldr (\\x sum -> 10 `div` x + sum) 0 xs";
    let outcome = Sandbox::with("Main.curry", program).cvm(&["run", "Main.curry"]);
    outcome.fails(1, "division by zero\n  in shares at Main.curry:2\n");
}

#[test]
fn wrong_usage() {
    let sandbox = Sandbox::new();
    sandbox.cvm(&["run"]).fails(1, "name a file");
    sandbox.cvm(&["walk"]).fails(1, "see `cvm --help`");
    run("1", &["--search", "best"]).fails(1, "dfs, bfs, ids, fair");
    run("1", &["--first", "0"]).fails(1, "at least 1");
    run("1", &["--part", "3/2"]).fails(1, "K from 1 to N");
    run("1", &["--max-heap", "lots"]).fails(1, "64M");
    run("1", &["--choices", "--threads", "2"]).fails(1, "--choices cannot be used with --threads");
    run("1", &["--fast"]).fails(1, "see `cvm run --help`");
}

#[test]
fn help_and_version() {
    let sandbox = Sandbox::new();
    for command in [&["--help"][..], &["run", "-h"], &["help", "compile"], &["check", "--help"]] {
        assert!(sandbox.cvm(command).output().contains("Examples:"));
    }
    assert!(sandbox.cvm(&["--version"]).output().ends_with("(bytecode format 1)\n"));
}

#[test]
fn a_goal_may_look_like_a_flag() {
    run("-1", &[]).prints("-1\n");
    run("--x=1\n2", &[]).prints("2\n");
}

#[test]
fn an_action_gets_the_arguments_and_prints_its_result() {
    let sandbox = Sandbox::with("Echo.curry", "import System.Environment\nmain = putStr \"got \" >> getArgs");
    sandbox.cvm(&["run", "Echo.curry", "--", "--first=1", "b c"]).prints("got [\"--first=1\",\"b c\"]\n");
    sandbox.cvm(&["Echo.curry"]).prints("got []\n");
    run("return ()", &[]).prints("");
    run("()", &[]).prints("()\n");
}

#[test]
fn json() {
    run(SPLITS, &["--json", "--first", "1"])
        .prints("{\"value\":\"True\",\"bindings\":{\"ys\":\"[]\",\"xs\":\"[1]\"},\"term\":{\"constructor\":\"True\",\"fields\":[]},\"bound\":{\"ys\":[],\"xs\":[1]}}\n");
    let answer: serde_json::Value =
        serde_json::from_str(&run(r#""a\"\n""#, &["--json", "--fingerprints"]).output()).unwrap();
    assert_eq!(answer["value"], r#""a\"\n""#);
    assert_eq!(answer["term"], "a\"\n");
    assert!(answer["fingerprint"].is_string());
}

#[test]
fn json_has_every_kind_of_value_as_data() {
    let goal = r#"(Just (2 ^ 70), [-0.5, 1 / 0], "", 'c', "a\55296", True : x, not) where x free"#;
    let term = concat!(
        r#""term":{"constructor":"(,,,,,,)","fields":[{"constructor":"Just","fields":[1180591620717411303424]},"#,
        r#"[-0.5,{"float":"Infinity"}],"",{"char":"c"},"a�",{"constructor":":","fields":"#,
        r#"[{"constructor":"True","fields":[]},{"variable":"_a"}]},{"function":true}]},"#,
        r#""bound":{"x":{"variable":"_a"}}}"#
    );
    let line = run(goal, &["--json"]).output();
    assert!(line.trim_end().ends_with(term), "{line}");
}

#[test]
fn a_fingerprint_replays_its_answer() {
    let listing = run(COINS, &["--fingerprints"]).output();
    assert_eq!(listing.lines().count(), 8);
    for (fingerprint, answer) in listing.lines().map(|line| line.split_once(' ').unwrap()) {
        run(COINS, &["--replay", fingerprint]).prints(&format!("{answer}\n"));
        assert_eq!(run("1", &["--replay", fingerprint]).status, Some(1));
    }
}

#[test]
fn parts_and_threads_give_every_answer_once() {
    let all = run(COINS, &[]).output();
    let parts: String = ["1/3", "2/3", "3/3"].map(|part| run(COINS, &["--part", part]).stdout).concat();
    assert_eq!(sorted(&parts), sorted(&all));
    assert_eq!(sorted(&run(COINS, &["--threads", "3"]).output()), sorted(&all));
    assert_eq!(run("anyOf [1 ..]", &["--threads", "2", "--first", "5"]).output().lines().count(), 5);
    run("head []", &["--threads", "2"]).fails(2, "no answer");
}

#[test]
fn threads_share_out_the_arms_of_a_narrowing() {
    let rules: String = (1..=6).map(|n| format!("rank {n} = {n}\n")).collect();
    let main = "main = rank _ + foldr (+) 0 (replicate (50000 + anyOf [1 .. 8]) 0)";
    let sandbox = Sandbox::with("Main.curry", format!("rank :: Int -> Int\n{rules}{main}"));
    let expected: String = (1..=6).map(|n| format!("{n}\n").repeat(8)).collect();
    for search in ["dfs", "bfs", "ids", "fair"] {
        let found = sandbox.cvm(&["run", "Main.curry", "--threads", "3", "--search", search]).output();
        assert_eq!(sorted(&found), sorted(&expected), "{search}");
    }
}

#[test]
fn a_worker_may_fail_before_it_reaches_the_branch_that_it_was_given() {
    let program = "data T = Leaf Int | Node T T
after :: Int -> a -> a
after n x = if n == 0 then x else after (n - 1) x
main = let t = after 9 (Node x x) in x =:= Node (Leaf (after (3000000 ? 1) 0)) t ? t `seq` True
 where x free";
    Sandbox::with("Main.curry", program).cvm(&["run", "Main.curry", "--threads", "2"]).prints("True\n");
}

#[test]
fn choices() {
    run("(0 ? 1, [2])", &["--choices"]).prints("(0 ? 1, [2])\n");
    run("[0 ? 1]", &["--choices", "--json"])
        .prints("{\"value\":\"[0 ? 1]\",\"bindings\":{},\"term\":[{\"choice\":[0,1]}],\"bound\":{}}\n");
    Sandbox::with("Pair.plural", "(plural PAIR is f -> c(a ? b, a) . endp)")
        .cvm(&["run", "Pair.plural", "-e", "f", "--choices"])
        .prints("c(a ? b, a)\n");
    run("head []", &["--choices"]).fails(2, "no answer");
}

#[test]
fn statistics_and_profile_go_to_standard_error() {
    let sandbox = Sandbox::with(
        "Fib.curry",
        "fib :: Int -> Int\nfib n = if n < 2 then n else fib (n - 1) + fib (n - 2)",
    );
    let outcome = sandbox.cvm(&["run", "Fib.curry", "-e", "fib (15 ? 16)", "--stats", "--profile"]);
    for part in [
        "answers:     2\n",
        "choices:     1\n",
        "steps:",
        "allocation:",
        "collections:",
        "peak heap:",
        "native code:",
        "run time:",
    ] {
        outcome.fails(0, part);
    }
    assert!(outcome.stderr.lines().nth(1).unwrap().contains("fib"), "{}", outcome.stderr);
    outcome.prints("610\n987\n");

    // Each worker computes its way to its branch, which costs next to nothing here.
    let steps_of_fib = |threads| {
        let outcome =
            sandbox.cvm(&["run", "Fib.curry", "-e", "fib (27 ? 26)", "--profile", "--threads", threads]);
        outcome.stderr.lines().nth(1).unwrap().split_whitespace().next().unwrap().to_owned()
    };
    assert_eq!(steps_of_fib("2"), steps_of_fib("1"));
}

#[test]
fn modules_are_found_beside_then_through_flags_then_through_currypath() {
    let sandbox = Sandbox::with("app/Main.curry", "import Place\nmain = place");
    for folder in ["path", "flag", "app"] {
        sandbox.write(&format!("{folder}/Place.curry"), format!("module Place where\nplace = {folder:?}"));
        sandbox.shell("CURRYPATH=none:path cvm run app/Main.curry -Iflag").prints(&format!("{folder:?}\n"));
    }
}

/// `script` gives the command a terminal.
#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_colour_and_progress() {
    let on_terminal = |command: &str| {
        Sandbox::new().shell(&format!("TERM=xterm script -qc \"{command}\" /dev/null")).stdout
    };
    assert!(on_terminal("cvm run -e nothing").contains("\x1b[1;31m"));
    assert!(!on_terminal("NO_COLOR=1 cvm run -e nothing").contains('\x1b'));
    assert!(!run("nothing", &[]).stderr.contains('\x1b'));
    let long = on_terminal("cvm run -e '1 ? length [1 ..]' --timeout 2");
    assert!(long.contains(" branches, 1 answers, ") && long.contains("\r\x1b[K\x1b[1;31merror"), "{long:?}");
    for (flag, answers) in [("--threads 2", 1), ("--choices", 0)] {
        let long = on_terminal(&format!("cvm run -e '1 ? length [1 ..]' --timeout 2 {flag}"));
        assert!(long.contains(&format!(" branches, {answers} answers, ")), "{long:?}");
    }
}

#[test]
fn a_conversion_is_no_step_whenever_the_collector_runs() {
    let program = "roots :: Int -> Float -> Float
roots i total = if i == 0 then total else roots (i - 1) $! (total + sqrt (fromIntegral i))
main :: Int
main = truncate (roots 2000 0)";
    let sandbox = Sandbox::with("Main.curry", program);
    sandbox.cvm(&["run", "Main.curry", "--max-steps", "2100"]).prints("59650\n");
    sandbox.cvm(&["run", "Main.curry", "--max-steps", "2100", "--stress-gc"]).prints("59650\n");
}
