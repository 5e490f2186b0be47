//! `cvm repl`, from a pipe, from its arguments and on a terminal.

use crate::sandbox::{CVM, Outcome, Sandbox};

const COINS: &str =
    "coin :: Int\ncoin = 0 ? 1\n\ndouble :: Int -> Int\ndouble x = x + x\n\nmain :: Int\nmain = double 21\n";

fn coins() -> Sandbox {
    Sandbox::with("Coins.curry", COINS)
}

fn session(sandbox: &Sandbox, input: &str) -> Outcome {
    Outcome::of(&mut sandbox.command(CVM), input)
}

#[test]
fn a_pipe_gets_answers_and_no_prompts() {
    let input = "1 ? 2\n-- nothing\n\nxs ++ [2] =:= [1, 2] where xs free\nputStrLn \"hi\"\n:t not\n";
    session(&Sandbox::new(), input).prints("1\n2\n{xs=[1]} True\nhi\nnot :: Bool -> Bool\n");
}

#[test]
fn the_debugger_sees_what_the_prompt_does_and_leads_back_to_it() {
    let input =
        ":l Coins\n:add Data.List\nlet n = sum (nub [3, 3])\n:debug double n\nover\nquit\ndouble 50\n";
    let output = session(&coins(), input).output();
    assert!(
        output.contains("debug> over\ndouble n => 6\n") && output.ends_with("debug> quit\n100\n"),
        "{output}"
    );
    session(&coins(), ":debug missing\n").fails(3, "missing");
}

#[test]
fn commands_are_arguments_too() {
    coins().cvm(&[":set", "v0", "+first", ":l", "Coins", ":eval", "double", "coin", ":q"]).prints("0\n");
    coins().cvm(&["repl", "Coins.curry", ":eval", "1", ":", "[main]", ":quit"]).prints("[1,42]\n");
    coins()
        .cvm(&[":add", "System.Environment", ":eval", "getArgs", ":quit", "--", ":x"])
        .prints("[\":x\"]\n");
    coins().cvm(&[":load", "Missing", ":quit"]).fails(3, "there is no file or module `Missing`");
}

#[test]
fn definitions_see_earlier_ones_and_choose_anew() {
    let input =
        "let x = 0 ? 1\nlet twice f = f . f\ny = twice (+ x) 0\n(x, y)\nx\nlet z = 5 in z\n:t twice\n";
    session(&Sandbox::new(), input).prints("(0,0)\n(1,2)\n0\n1\n5\ntwice :: (a -> a) -> a -> a\n");
}

#[test]
fn faults_are_placed_in_the_entry_itself() {
    session(&Sandbox::new(), "let x = 1\nx + nonesuch\n").fails(3, "<goal>:1:5");
    let outcome = session(&Sandbox::new(), "let x = nonesuch\nlet x = 2\nx\n");
    outcome.fails(3, "<goal>:1:9");
    assert_eq!(outcome.stdout, "2\n");
}

#[test]
fn a_definition_without_a_rule_for_a_call_is_named() {
    session(&Sandbox::new(), "let g 0 = 1\ng 1\n").fails(2, "in the goal\n\n`g 1` matches no rule");
}

#[test]
fn what_belongs_elsewhere_gets_advice() {
    session(&Sandbox::new(), "data T = A | B\n").fails(1, "declared in a file");
    session(&Sandbox::new(), "import qualified Data.List as L\n").fails(1, "imported whole");
    session(&Sandbox::new(), "exit\n").fails(1, "`:quit`");
    session(&Sandbox::new(), "let exit = 1\nexit\n").prints("1\n");
}

#[test]
fn an_entry_may_have_several_lines() {
    let input = "[1,\n 2]\ndo\n  print 3\n  print 4\n\n:{\nsize [] = 0\nsize (_ : xs) = 1 + size xs\n:}\nsize \"((\"\n";
    session(&Sandbox::new(), input).prints("[1,2]\n3\n4\n2\n");
}

#[test]
fn a_failed_load_keeps_what_is_loaded() {
    let sandbox = coins();
    sandbox.write("Broken.curry", "answer :: Int\nanswer = True\n");
    let input = ":l Coins\nlet n = 4\n:l Broken\ndouble n\n:!printf 'answer :: Int\\nanswer = 7\\n' > Broken.curry\n:r\nanswer\n";
    let outcome = session(&sandbox, input);
    outcome.fails(3, "Broken.curry:2:");
    assert_eq!(outcome.stdout, "8\n7\n");
}

#[test]
fn loading_reports_warnings() {
    let outcome =
        session(&Sandbox::with("Half.curry", "f :: Bool -> Int\nf True = 1\n"), ":l Half\nf True\n");
    assert!(outcome.stderr.contains("Half.curry:2:1: warning"), "{outcome:?}");
    outcome.prints("1\n");
}

#[test]
fn modules_are_added_listed_and_shown() {
    let sandbox = coins();
    sandbox.write("Extra.curry", "module Extra where\nseven :: Int\nseven = 7\n");
    session(&sandbox, ":add Extra\nseven\n:l Coins\n:a Data.List Extra\nsort [seven, main, 1]\n")
        .prints("7\n[1,7,42]\n");
    session(&sandbox, "import Data.Maybe\nfromJust (Just 1)\n:l Data.Char\ntoUpper 'a'\n").prints("1\n'A'\n");
    session(&sandbox, ":l Coins\n:modules\n").prints("Coins    Coins.curry\nPrelude  (built in)\n");
    session(&sandbox, ":l Coins\n:show\n").prints(COINS);
    assert!(session(&sandbox, ":show Data.Maybe\n").output().contains("fromJust (Just"));
    assert!(session(&sandbox, ":l Coins\n:interface\n").output().contains("double :: Int -> Int"));
    assert!(session(&sandbox, ":i Maybe (++)\n").output().contains("data Maybe a"));
}

#[test]
fn options_change_the_search() {
    let input = "let nat = (nat' () + 1) ? 0 where nat' _ = 5\nlet deep n = deep (n + 1) ? n\n:set bfs +first\ndeep 0\n:set -first dfs +distinct\n1 ? 1\n";
    session(&Sandbox::new(), input).prints("0\n1\n");
    assert!(session(&Sandbox::new(), ":set +time\n1\n").stderr.contains(" s, "));
    session(&Sandbox::new(), ":set timeout 0.05\nlength [1 ..]\n").fails(4, ":set timeout");
    session(&Sandbox::new(), ":set sideways\n").fails(1, "there is no option `sideways`");
    assert!(session(&Sandbox::new(), ":set fair\n:set\n").output().contains("\nfair "));
}

#[test]
fn other_notations_load() {
    let sandbox = coins();
    sandbox.write("Old.curry", "half x | x == 2 = 1\n");
    session(&sandbox, ":set lang report\n:l Old\n:t half\nhalf 2\n").prints("half :: Int -> Int\n1\n");
    sandbox.cvm(&["compile", "Coins.curry", "-o", "stored.cbc"]).output();
    session(&sandbox, ":l stored\ndouble coin\n").prints("0\n2\n");
}

#[test]
fn the_dialect_of_the_report_is_chosen_by_a_flag() {
    let sandbox = Sandbox::with("Old.curry", "half x | y + y =:= x = y where y = 1 ? 2\n");
    let mut command = sandbox.command(CVM);
    Outcome::of(
        command.args(["repl", "--lang", "report", "Old"]),
        ":t half\nhalf 4\n:t (+)\nfindall (=:= 3)\n",
    )
    .prints("half :: Int -> Int\n2\n(+) :: Int -> Int -> Int\n[3]\n");
}

#[test]
fn plural_files_load() {
    let sandbox = Sandbox::new();
    sandbox.write("pairs.plural", "(plural P is f is plural . f(X) -> p(X, X) . endp)\n");
    session(&sandbox, ":l pairs\nf(a ? b)\n:set semantics call-time\nf(a ? b)\n")
        .prints("p(a,a)\np(a,b)\np(b,a)\np(b,b)\np(a,a)\np(b,b)\n");
}

#[test]
fn the_world_outside() {
    let sandbox = coins();
    sandbox.write("sub/Inner.curry", "inner :: Int\ninner = 9\n");
    session(&sandbox, ":l Coins\n:cd sub\n:!ls\n:r\nmain\n:l Inner\ninner\n").prints("Inner.curry\n42\n9\n");
    session(&sandbox, "getLine\nfor the program\n1\n").prints("\"for the program\"\n1\n");
    session(&sandbox, ":l Coins\n:save\n:save double 4\n").output();
    sandbox.shell("./Coins").prints("8\n");

    sandbox.write("my $(file).curry", "x :: Int\nx = 1\n");
    sandbox.write("editor.sh", "printf 'x :: Int\\nx = 2\\n' > \"$1\"");
    let mut command = sandbox.command(CVM);
    Outcome::of(command.env("EDITOR", "sh editor.sh").env_remove("VISUAL"), ":l my $(file)\n:e\nx\n")
        .prints("2\n");
}

#[test]
fn an_error_does_not_end_the_session() {
    let outcome = session(&Sandbox::new(), "error \"boom\"\n:frobnicate\nhead []\n1\n");
    outcome.fails(2, "`head []` matches no rule");
    assert!(
        outcome.stderr.contains("boom")
            && outcome.stderr.contains("`:frobnicate`")
            && outcome.stdout == "1\n"
    );
}

#[cfg(unix)]
mod on_a_terminal {
    use super::*;
    use crate::terminal::Terminal;

    const UP: &str = "\x1b[A";

    #[test]
    fn answers_come_on_request() {
        let mut terminal = Terminal::start(&Sandbox::new(), &[]);
        terminal
            .at("Prelude> ", "anyOf [101 ..]\r")
            .shows("\n101\n")
            .at("More?", "\r")
            .shows("\n102\n")
            .at("More?", "n\r");
        terminal.at("Prelude> ", "anyOf [7, 8, 9]\r").at("More?", "a\r").shows("\n8\n9\n");
        terminal.at("Prelude> ", "6 * 7\r").shows("\n42\n").at("Prelude> ", "\x04");
        assert_eq!(terminal.status(), Some(0));
    }

    #[test]
    fn history_outlives_the_session() {
        let sandbox = Sandbox::new();
        let mut terminal = Terminal::start(&sandbox, &[]);
        terminal
            .at("> ", "6 * 7\r")
            .shows("\n42\n")
            .at("> ", &format!("{UP}0\r"))
            .shows("\n420\n")
            .at("> ", "\x04")
            .status();
        Terminal::start(&sandbox, &[]).at("> ", &format!("{UP}\r")).shows("\n420\n");
    }

    #[test]
    fn tab_completes_commands_files_modules_and_names() {
        let sandbox = coins();
        let mut terminal = Terminal::start(&sandbox, &[]);
        terminal.at("Prelude> ", ":lo\tCoi\t\r").at("Coins> ", "doub\t 21\r").shows("\n42\n");
        terminal
            .at("Coins> ", ":add Data.May\t\r")
            .shows("\n")
            .at("Coins> ", "fromJu\t (Just 77)\r")
            .shows("\n77\n");
    }

    #[test]
    fn ctrl_c_stops_an_evaluation_and_keeps_what_is_loaded() {
        let sandbox = coins();
        let mut terminal = Terminal::start(&sandbox, &["repl", "Coins"]);
        terminal
            .at("Coins> ", "print (6 * 7) >> print (length [1 ..])\r")
            .shows("\n42\n")
            .interrupt()
            .shows("interrupted");
        terminal.at("Coins> ", "print (6 * 8) >> getLine\r").shows("\n48\n").interrupt().shows("interrupted");
        terminal.at("Coins> ", "half a line\x03").shows("\n").at("Coins> ", "double 50\r").shows("\n100\n");
    }

    #[test]
    fn ctrl_c_leaves_a_compile_and_a_huge_multiplication_behind() {
        let sandbox = coins();
        sandbox.write("Waits.curry", "import Pipe\n");
        sandbox.shell("mkfifo Pipe.curry").output();
        let mut terminal = Terminal::start(&sandbox, &["repl", "Coins"]);
        terminal.at("Coins> ", ":load Waits\r");
        // Opening the pipe returns once the compiler reads from it.
        let _pipe = std::fs::File::create(sandbox.path("Pipe.curry")).unwrap();
        terminal.interrupt().shows("interrupted").at("Coins> ", "double 50\r").shows("\n100\n");
        terminal.at("Coins> ", "let n = 2 ^ 200000000 - 1 :: Int in n `seq` print 42 >> print (n * n > 0)\r");
        terminal.shows("\n42\n").interrupt().shows("interrupted");
        terminal.at("Coins> ", "double 60\r").shows("\n120\n");
    }
}
