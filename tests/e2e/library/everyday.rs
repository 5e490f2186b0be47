//! The built-in modules that stand for packages: their API, and how they give way to a program's own.

use compiler::Compiler;

use crate::sandbox::Sandbox;

const API: &str = include_str!("../../library/everyday-api.txt");

/// The name of each module, and its declarations.
pub fn modules() -> impl Iterator<Item = (&'static str, &'static str)> {
    API.split("module ").skip(1).map(|section| section.split_once(" where\n").unwrap())
}

#[test]
fn every_function_is_there_with_its_type() {
    let types = "import Control.Search.SearchTree (SearchTree)\nimport Data.Global (GlobalP, GlobalT)\n\
                 import Data.Map (Map)\nimport Data.Time (CalendarTime, ClockTime)\n\
                 import Debug.Profile (ProcessInfo)\nimport System.IO (Handle)\n";
    for (module, api) in modules() {
        let mut client = format!("{types}import qualified {module} as M\n");
        for (index, (name, signature)) in api.lines().filter_map(|line| line.split_once(" :: ")).enumerate() {
            let name = name.trim_matches(['(', ')']);
            client += &format!("use{index} :: {signature}\nuse{index} = (M.{name})\n");
        }
        if let Err(error) = Compiler::new(stdlib::LIBRARY).load_text("Client.curry", &client) {
            panic!("{module}: {error}");
        }
    }
}

/// Runs `Main.curry` from source, linked, with a later goal, and as separate modules.
fn prints_however_stored(sandbox: &Sandbox, expected: &str) {
    sandbox.cvm(&["run", "Main.curry"]).prints(expected);
    sandbox.cvm(&["compile", "Main.curry", "-o", "main.cbc"]).output();
    sandbox.cvm(&["run", "main.cbc"]).prints(expected);
    sandbox.cvm(&["run", "main.cbc", "-e", "id main"]).prints(expected);
    sandbox.cvm(&["compile", "Main.curry", "--separate", "-o", "parts"]).output();
    sandbox.cvm(&["run", "parts/Main.cbc"]).prints(expected);
}

#[test]
fn unrelated_modules_of_the_same_names_leave_the_library_working() {
    let sandbox = Sandbox::with(
        "Main.curry",
        "import Data.Map\nimport Data.Time\nimport System.FilePath\nimport qualified Data.Set as Set\n\
         import System.Directory\n\
         main = do\n  createDirectoryIfMissing True \"a/b\"\n  time <- getModificationTime \"a/b\"\n  \
           print (Map, noon, path, Set.toList (Set.fromList \"cab\"), take 5 (show time))\n",
    );
    sandbox.write("Data/Map.curry", "module Data.Map where\ndata Map = Map deriving Show\n");
    sandbox.write("System/FilePath.curry", "module System.FilePath where\npath = 'p'\n");
    // This one is also imported by what it imports.
    sandbox.write("Data/Time.curry", "module Data.Time where\nimport System.Directory\nnoon = 12 :: Int\n");
    prints_however_stored(&sandbox, "(Map,12,'p',\"abc\",\"CTime\")\n");
}

#[test]
fn an_installed_package_wins_and_the_library_uses_its_types() {
    let sandbox = Sandbox::with(
        "Main.curry",
        "import Data.Time\nimport System.Directory\nimport Test.Prop\n\
         main = getModificationTime \"Main.curry\" >>= \\(Stamp n) -> print (n > 0, (1 -=- 1) `seq` ())\n",
    );
    let manifest = |name: &str, more: &str| format!(r#"{{"name": "{name}", "version": "3.0.0"{more}}}"#);
    sandbox.write("package.json", manifest("app", r#", "dependencies": {"time": ">= 3.0.0"}"#));
    sandbox.write(".cpm/packages/time-3.0.0/package.json", manifest("time", ""));
    sandbox.write(
        ".cpm/packages/time-3.0.0/src/Data/Time.curry",
        "module Data.Time where\ndata ClockTime = Stamp Int\ndata CalendarTime = CalendarTime Int Int Int Int Int Int Int\n\
         addSeconds n (Stamp t) = Stamp (t + n)\ntoClockTime :: CalendarTime -> ClockTime\ntoClockTime _ = Stamp 0\n",
    );
    sandbox.write(
        ".cpm/packages/time-3.0.0/src/Test/Prop.curry",
        "module Test.Prop where\n_ -=- _ = error \"stub\"\n",
    );
    prints_however_stored(&sandbox, "(True,())\n");
}

#[test]
fn a_file_without_a_header_keeps_the_name_of_an_everyday_module() {
    let sandbox = Sandbox::with("ReadShowTerm.curry", "one = 1 :: Int\nmain = ReadShowTerm.one\n");
    sandbox.cvm(&["run", "ReadShowTerm.curry"]).prints("1\n");
}

#[test]
fn hints_prefer_the_modules_of_base() {
    let sandbox = Sandbox::with("A.curry", "a = delete\nb = takeBaseName\n");
    let outcome = sandbox.cvm(&["check", "A.curry"]);
    outcome.fails(3, "add `import Data.List`");
    outcome.fails(3, "add `import System.FilePath`");
}

#[test]
fn hints_name_a_solver_last() {
    let sandbox = Sandbox::with("A.curry", "a = sum\n");
    sandbox.cvm(&["check", "A.curry"]).fails(3, "add `import Data.List`");
}

#[test]
fn a_term_gets_the_constructors_of_the_listed_modules() {
    let sandbox = Sandbox::with(
        "Main.curry",
        r#"import qualified A
import qualified B
import ReadShowTerm
main = do
  print (readUnqualifiedTerm ["A", "B"] "Var 1" :: A.T, readUnqualifiedTerm ["B", "A"] "Var 'x' Public" :: B.T)
  print (readsUnqualifiedTerm ["B", "Prelude"] "Public" :: [(A.Scope, String)])
  putStrLn (showTerm (readUnqualifiedTerm ["A"] "[Unused]" :: [A.Unused]))
"#,
    );
    sandbox.write(
        "A.curry",
        "data T = Var Int deriving Show\ndata Scope = Public deriving Show\ndata Unused = Unused\n",
    );
    sandbox.write("B.curry", "import qualified A\ndata T = Other | Var Char A.Scope deriving Show\n");
    prints_however_stored(&sandbox, "(Var 1,Var 'x' Public)\n[]\n[Unused]\n");
}

#[test]
fn the_installation_folder_is_never_relative() {
    let sandbox =
        Sandbox::with("Where.curry", "import Curry.Compiler.Distribution\nmain = putStrLn installDir\n");
    let here = sandbox.path("").canonicalize().unwrap();
    sandbox
        .shell("for folder in '' /opt/curry tools; do CVM_INSTALL_DIR=$folder cvm run Where.curry; done")
        .prints(&format!("/usr/local/lib/cvm\n/opt/curry\n{}/tools\n", here.display()));
}

#[test]
fn a_lock_file_keeps_processes_apart() {
    let source = "import System.IOExts\n\
                  main = mapM_ (\\_ -> exclusiveIO \"lock\" (updateFile (show . succ . (read :: String -> Int)) \"n\")) [1 .. 100]\n";
    let script = "printf 0 > n; cvm compile Count.curry -o c.cbc; for _ in 1 2 3; do cvm run c.cbc & done; wait; cat n";
    Sandbox::with("Count.curry", source).shell(script).prints("300");
}
