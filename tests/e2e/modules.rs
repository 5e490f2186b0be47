//! Finding imports, linked and separate files, and goals over stored programs.

use crate::sandbox::{CVM, Outcome, Sandbox};

const SHAPES: &str = "module Geo.Shapes (Shape (..), Sized (..), Name (..)) where
data Shape = Square Int deriving Show
newtype Name = Name String
class Sized a where
  size :: a -> Int
  large :: a -> Bool
  large x = size x > limit
instance Sized Shape where size (Square a) = a * a
limit :: Int
limit = 10
";

const MAIN: &str = "module Main (Shape (..), Sized (..), name, twice) where
import Data.List
import Geo.Shapes
name :: Name
name = Name \"\"
twice :: Num a => a -> a
twice x = x + x
main :: IO ()
main = print (sort [size (Square 3), 1])
";

fn shapes() -> Sandbox {
    let sandbox = Sandbox::with("Main.curry", MAIN);
    sandbox.write("Geo/Shapes.curry", SHAPES);
    sandbox
}

#[test]
fn imports_are_sought_in_order() {
    let sandbox = Sandbox::with("app/Main.curry", "import Data.Maybe\nmain = fromJust (Just 0)");
    let run = |flags: &[&str]| {
        Outcome::of(
            sandbox.command(CVM).env("CURRYPATH", "path").args(["run", "app/Main.curry"]).args(flags),
            "",
        )
    };
    run(&[]).prints("0\n");
    for (folder, value) in [("path", 1), ("flag", 2), ("app", 3)] {
        sandbox.write(
            &format!("{folder}/Data/Maybe.curry"),
            format!("module Data.Maybe where\nfromJust _ = {value}"),
        );
        run(&["-I", "flag"]).prints(&format!("{value}\n"));
    }
}

#[test]
fn a_nested_main_module_imports_from_its_root() {
    let sandbox = shapes();
    sandbox.write("Geo/Use.curry", "module Geo.Use where\nimport Geo.Shapes\nmain = size (Square 2)");
    sandbox.shell("cvm run Geo/Use.curry; cd Geo; cvm run Use.curry").prints("4\n4\n");
}

#[test]
fn the_library_follows_a_module_that_the_program_replaces() {
    let sandbox =
        Sandbox::with("Main.curry", "import Data.List\nimport Data.Maybe\nmain = (own, sort [2, 1])");
    let original = std::fs::read_to_string(crate::sandbox::project("stdlib/lib/Data/Maybe.curry")).unwrap();
    let (_, definitions) = original.split_once("where\n").unwrap();
    sandbox.write("Data/Maybe.curry", format!("module Data.Maybe where\n{definitions}\nown = True\n"));
    sandbox.cvm(&["run", "Main.curry"]).prints("(True,[1,2])\n");
}

#[test]
fn faulty_imports_are_placed_and_explained() {
    let sandbox = Sandbox::with("A.curry", "module A where\nimport B\n");
    sandbox.cvm(&["check", "A.curry"]).fails(3, "A.curry:2:8: error: cannot find module `B`");
    sandbox.write("B.curry", "module C where\n");
    sandbox.cvm(&["check", "A.curry"]).fails(3, "B.curry:1:8: error: this is module `C`");
    sandbox.write("B.curry", "import A\n");
    sandbox.cvm(&["check", "A.curry"]).fails(3, "cycle: A imports B, which imports A");
    sandbox.write("B.curry", "import List\n");
    sandbox.cvm(&["check", "A.curry"]).fails(3, "write `import Data.List`");
}

#[test]
fn independent_modules_report_their_errors_in_one_run() {
    let sandbox = Sandbox::with("Main.curry", "import A\nimport B\n");
    sandbox.write("A.curry", "a = missingA");
    sandbox.write("B.curry", "b = missingB");
    let outcome = sandbox.cvm(&["check", "Main.curry"]);
    outcome.fails(3, "A.curry:1:5");
    outcome.fails(3, "B.curry:1:5");
}

#[test]
fn a_goal_over_a_stored_program_sees_exports_and_instances() {
    let sandbox = shapes();
    sandbox
        .shell(
            "cvm compile Main.curry -o one.cbc; cvm compile Main.curry --separate -o many; rm -r *.curry Geo",
        )
        .output();
    for file in ["one.cbc", "many/Main.cbc"] {
        sandbox.cvm(&["run", file]).prints("[1,9]\n");
        let goal = "(map large [Square 3, Square 4], show (Square 1), twice 1.5, name)";
        sandbox.cvm(&["run", file, "-e", goal]).prints("([False,True],\"Square 1\",3.0,Name \"\")\n");
        sandbox.cvm(&["run", file, "-e", "limit"]).fails(3, "limit");
    }
}

#[test]
fn output_does_not_depend_on_folder_or_cache() {
    let script = "cvm compile Main.curry -o a.cbc; cvm compile Main.curry -o b.cbc; mkdir other; cp -r Main.curry Geo other
        CVM_CACHE= cvm compile \"$PWD/other/Main.curry\" -o c.cbc; cmp a.cbc b.cbc; cmp a.cbc c.cbc";
    shapes().shell(script).prints("");
}

#[test]
fn a_separate_module_depends_only_on_interfaces() {
    let sandbox = shapes();
    let recompile = |text: String| {
        sandbox.write("Geo/Shapes.curry", text);
        sandbox.cvm(&["compile", "Geo/Shapes.curry", "--separate", "-o", "out"]).output();
        sandbox.cvm(&["run", "out/Main.cbc"])
    };
    sandbox.cvm(&["compile", "Main.curry", "--separate", "-o", "out"]).output();
    recompile(SHAPES.replace("a * a", "helper a") + "helper :: Int -> Int\nhelper a = 0 - a\n")
        .prints("[-3,1]\n");
    recompile(SHAPES.replace("= Square Int", "= Dot | Square Int")).fails(3, "Geo.Shapes");
    std::fs::remove_file(sandbox.path("out/Geo.Shapes.cbc")).unwrap();
    sandbox.cvm(&["run", "out/Main.cbc"]).fails(3, "Geo.Shapes");
}

#[test]
fn a_module_that_holds_only_types_can_go_stale() {
    for (imports, removed) in
        [("import Light\nimport Rules", ""), ("import Rules", ""), ("import Rules", "out/Light.cbc")]
    {
        let sandbox = Sandbox::with("Main.curry", format!("{imports}\nmain = act Red"));
        sandbox.write("Light.curry", "data Light = Red | Green");
        let rules = "module Rules (Light (..), act) where\nimport Light\nact Red = 'r'\nact Green = 'g'";
        sandbox.write("Rules.curry", rules);
        let build = |main: &str| format!("cvm compile {main}.curry --separate -o out; rm -f {removed}");
        sandbox.shell(&format!("{}; cvm run out/Main.cbc", build("Main"))).prints("'r'\n");
        sandbox.write("Light.curry", "data Light = Green | Red");
        sandbox.shell(&build("Rules")).output();
        sandbox.cvm(&["run", "out/Main.cbc"]).fails(3, "module Light");
    }
}

#[test]
fn a_sibling_does_not_hide_the_module_of_its_last_name() {
    let page = "module Render.Page where\nimport Numeric\nimport Render.Numeric\nmain = readNat digits";
    let sandbox = Sandbox::with("Render/Page.curry", page);
    sandbox.write("Render/Numeric.curry", "module Render.Numeric where\ndigits = \"12\"");
    sandbox
        .shell("cvm run Render/Page.curry; cd Render; cvm run Page.curry")
        .prints("[(12,\"\")]\n[(12,\"\")]\n");
}

#[test]
fn a_constructor_that_comes_with_a_label_yields_to_an_exported_one() {
    let sandbox = Sandbox::with("Main.curry", "import A\nimport B\nmain = (Box, size (A.Box 1))");
    sandbox.write("A.curry", "module A (T (size)) where\ndata T = Box { size :: Int }");
    sandbox.write("B.curry", "data U = Box");
    sandbox.cvm(&["run", "Main.curry"]).prints("(Box,1)\n");
}

#[test]
fn stored_modules_keep_their_own_library() {
    let sandbox = Sandbox::with(
        "Main.curry",
        "text :: Int -> String\ntext = show\nmain :: String\nmain = lines (text 1) !! 0",
    );
    // As another release would have written them: every hash is different.
    let script = r#"cvm compile Main.curry --separate -o out
        for file in out/*.cbc; do
          casm --disassemble $file | sed -E 's/^((module|import) Prelude hash) .*/\1 0x1234/' > old.casm
          casm old.casm -o $file
        done
        cvm run out/Main.cbc; cvm run out/Main.cbc -e 'reverse (text 12 ++ show [3.5])'"#;
    sandbox.shell(script).prints("\"1\"\n\"]5.3[21\"\n");
    std::fs::remove_file(sandbox.path("out/Prelude.cbc")).unwrap();
    sandbox.cvm(&["run", "out/Main.cbc"]).fails(3, "Prelude");
}

#[test]
fn assembly_and_compiled_modules_call_each_other() {
    let sandbox = Sandbox::with("Main.curry", "import Fast\nmain :: Int\nmain = twice 20");
    sandbox.write("Fast.curry", "import Slow\ntwice :: Int -> Int\ntwice _ = next failed");
    sandbox.write("Slow.curry", "next :: Int -> Int\nnext n = n + 1");
    let assembly = "module Fast\nextern Slow.next(_)\nexport function twice(n)\n  add m, n, n\n  tailcall Slow.next(m)\n";
    sandbox.write("Fast.casm", assembly);
    let script = "cvm compile Main.curry --separate -o out; casm Fast.casm -o out/Fast.cbc; cvm run out/Main.cbc
        casm --link out/Main.cbc out/Fast.cbc out/Slow.cbc out/Prelude.cbc -o one.cbc; rm -r out; cvm run one.cbc";
    sandbox.shell(script).prints("41\n41\n");
}

#[test]
fn emitted_flat_text_runs_without_its_sources() {
    for level in ["0", "1", "2"] {
        let script = format!(
            "cvm compile Main.curry --opt {level} --emit flat > all.flat
            cvm compile Main.curry --opt {level} -e '(name, x =:= Square 1 ? False) where x free' --emit flat > goal.flat
            rm -r *.curry Geo; cvm run all.flat; cvm run all.flat -e name; cvm run goal.flat --opt {level}"
        );
        let answers = "[1,9]\nName \"\"\n{x=Square 1} (Name \"\",True)\n{x=_a} (Name \"\",False)\n";
        shapes().shell(&script).prints(answers);
    }
}

#[test]
fn flat_files_import_and_are_checked_against_their_imports() {
    let sandbox = Sandbox::with("main.flat", "import Lib\nmain() = Prelude.not(Lib.yes())");
    sandbox.write("Lib.flat", "module Lib\nyes() = True");
    sandbox.cvm(&["run", "main.flat"]).prints("False\n");
    sandbox.cvm(&["run", "main.flat", "-e", "(1, x)"]).fails(3, "<goal>:1:5");
    sandbox.write("Lib.flat", "module Lib\nyes(x) = True");
    sandbox.cvm(&["run", "main.flat"]).fails(3, "main.flat:2:22: error: `Lib.yes` takes 1 argument");
}

#[test]
fn each_stage_can_be_shown() {
    let program = "data Nat = Z | S Nat\nadd :: Nat -> Nat -> Nat\nadd Z y = y\nadd (S x) y = S (add x y)\n";
    let sandbox = Sandbox::with("Nat.curry", program);
    for stage in ["flat", "uniform", "casm"] {
        let arguments =
            ["compile", "Nat.curry", "--opt", "0", "-e", "add x (Z ? S Z) where x free", "--emit", stage];
        let text = sandbox.cvm(&arguments).output();
        let without_hashes =
            text.lines().map(|line| line.split(" hash ").next().unwrap()).collect::<Vec<_>>();
        insta::assert_snapshot!(stage, without_hashes.join("\n"));
    }
}

#[test]
fn a_file_of_the_wrong_kind_is_named_as_such() {
    let sandbox = Sandbox::with("Main.hs", "main = 1");
    sandbox.cvm(&["run", "Main.hs"]).fails(3, "does not know the suffix .hs");
    sandbox.write("Wide.curry", "main = 1".bytes().flat_map(|byte| [byte, 0]).collect::<Vec<_>>());
    sandbox.cvm(&["run", "Wide.curry"]).fails(3, "UTF-16");
    sandbox.write("Empty.curry", "");
    sandbox.cvm(&["run", "Empty.curry"]).fails(3, "there is no `main`");
    for name in ["my prög.CURRY", "script", "Prelude.curry"] {
        sandbox.write(&format!("dir/{name}"), "#!/usr/bin/env cvm\r\nmain = 1");
        let outcome = sandbox.cvm(&["run", &format!("dir/{name}")]);
        assert_eq!(outcome.stdout, "1\n", "{name}: {outcome:?}");
    }
}

#[test]
fn a_flat_file_keeps_the_functions_that_it_defines_under_foreign_names() {
    let own = "module Own
private Prelude.`++`(n, m) = case n > 0 of { True -> 1 + Prelude.`++`(n - 1, m); False -> m }
Other.down(n) = case n > 0 of { True -> Other.down(n - 1); False -> n }
Other.zero() = Other.down(2)
pair(n) = (Prelude.`++`(n, 1), Prelude.concat([[n], [n]]))
function() = partial Other.down()";
    let sandbox = Sandbox::with("Own.flat", own);
    sandbox.write("Main.flat", "import Own\nmain() = (Own.pair(3), Prelude.map(Own.function(), [2]))");
    for level in ["0", "1", "2"] {
        sandbox.cvm(&["run", "Main.flat", "--opt", level]).prints("((4,[3,3]),[0])\n");
        sandbox.cvm(&["run", "Own.flat", "-e", "pair(3)", "--opt", level]).prints("(4,[3,3])\n");
        sandbox.cvm(&["run", "Own.flat", "-e", "Other.zero", "--opt", level]).prints("0\n");
    }
}
