//! CPM packages, and the externals that the common ones declare.

use crate::sandbox::{Sandbox, project};

fn manifest(fields: &str) -> String {
    format!(r#"{{"name": "p", "version": "1.0.0", "author": "a", "synopsis": "s", {fields}}}"#)
}

/// `app` needs `middle`, which needs version 1 of `leaf`.
fn layered() -> Sandbox {
    let fields =
        r#""sourceDirs": ["code"], "dependencies": {"base": ">= 3.0.0", "middle": "~2.1.0 || = 3.0.0"}"#;
    let sandbox = Sandbox::with("app/package.json", manifest(fields));
    sandbox.write(
        "app/code/Own/Name.curry",
        "module Own.Name where\nimport Test.Prop\nname = 'n'\nok = always True\n",
    );
    sandbox.write("app/tools/Main.curry", "import Own.Name\nimport Middle\nmain = (name, version)\n");
    let middle = "app/.cpm/packages/middle-2.1.3";
    let fields = r#""sourceDirs": ["lib"], "dependencies": {"leaf": ">= 1.0.0, < 2.0.0"}"#;
    sandbox.write(&format!("{middle}/package.json"), manifest(fields));
    sandbox.write(&format!("{middle}/lib/Middle.curry"), "module Middle (version) where\nimport Leaf\n");
    for version in ["1.9.0", "1.10.0", "2.0.0"] {
        sandbox.write(
            &format!("app/.cpm/packages/leaf-{version}/src/Leaf.curry"),
            format!("version = {version:?}\n"),
        );
    }
    sandbox.write("app/.cpm/packages/base-3.4.0/src/Prelude.curry", "not Curry");
    sandbox
}

#[test]
fn commands_find_sources_and_dependencies_from_anywhere() {
    let answer = "('n',\"1.10.0\")\n";
    layered().shell("cvm check app/tools/Main.curry; cvm run app/tools/Main.curry").prints(answer);
    layered().shell("cd app/tools; cvm compile Main.curry -o m.cbc; cvm run m.cbc").prints(answer);
    layered().shell("cp app/tools/Main.curry .; cd app; cvm run ../Main.curry").prints(answer);
}

#[test]
fn a_missing_dependency_is_named_with_how_to_get_it() {
    let outcome = layered().shell("rm -r app/.cpm/packages/leaf-*; cvm run app/tools/Main.curry");
    outcome.fails(3, "the dependency `leaf` (>= 1.0.0, < 2.0.0) is not installed");
    outcome.fails(3, "cvm install");
    let outcome = layered().shell("rm -r app/.cpm/packages/leaf-1*; cvm run app/tools/Main.curry");
    outcome.fails(0, "`leaf` should be >= 1.0.0, < 2.0.0, but 2.0.0 is installed");
}

#[test]
fn the_suite_is_what_the_manifest_says_or_else_every_module() {
    let sandbox = layered();
    sandbox.shell("cd app; cvm test").prints("ok    ok (code/Own/Name.curry:4)\n1 passed, 0 failed\n");
    let suites =
        r#""testsuite": [{"src-dir": "t", "modules": ["Deep.T"]}, {"src-dir": "t", "script": "run.sh"}]"#;
    sandbox.write("app/package.json", manifest(suites));
    sandbox.write("app/t/Deep/T.curry", "module Deep.T where\nimport Test.Prop\nt = always True\n");
    sandbox.write("app/t/run.sh", "#!/bin/sh\ntest -d Deep && exit 7\n");
    let outcome = sandbox.shell("cd app; chmod +x t/run.sh; cvm test");
    let report = "ok    t (t/Deep/T.curry:3)\nFAIL  run.sh (t/run.sh): exit status: 7\n1 passed, 1 failed\n";
    assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(1), report));
    sandbox
        .shell("cd app; rm t/Deep/T.curry; cvm test")
        .fails(3, "`Deep.T` is to be tested, but has no file");
}

#[test]
fn manifests_are_read_as_cpm_reads_them() {
    for (file, goal, answer) in [
        ("manifest-line-break/src/Ledger.curry", "total", "6\n"),
        ("version-choice/src/Atlas.curry", "steps", "8\n"),
        ("config-module/src/Banner.curry", "packageVersion", "\"2.5.0\"\n"),
    ] {
        let file = project("tests/packages").join(file);
        let outcome = Sandbox::new().cvm(&["run", file.to_str().unwrap(), "-e", goal]);
        assert_eq!((outcome.stdout.as_str(), outcome.stderr.as_str()), (answer, ""));
    }
    let sandbox = layered();
    for (range, answer) in
        [("1.9.0", "\"1.9.0\"\n"), ("~> 1.10.0", "\"1.10.0\"\n"), ("^1.0.0", "\"1.10.0\"\n")]
    {
        let fields = format!(r#""sourceDirs": [], "dependencies": {{"leaf": "{range}"}}"#);
        sandbox.write("app/package.json", manifest(&fields));
        sandbox.write("app/src/Main.curry", "import Leaf\nmain = version\n");
        sandbox.shell("cd app; cvm run").prints(answer);
    }
}

#[cfg(unix)]
#[test]
fn configuration_modules_follow_their_packages_wherever_they_are_copied() {
    let fields = r#""configModule": "A.Config", "dependencies": {"d": "1.0.0"}, "executables": [{"name": "x"}, {"name": "y"}]"#;
    let sandbox = Sandbox::with("app/package.json", manifest(fields));
    sandbox.write(
        "app/.cpm/packages/d-1.0.0/package.json",
        manifest(r#""configModule": "D", "executable": {"name": "z"}"#),
    );
    sandbox.write(
        "app/src/Main.curry",
        "import A.Config as A\nimport D\nmain = do\n  folders <- A.getPackageLoadPath\n  \
         mapM_ putStrLn (folders ++ packageExecutables ++ [D.packagePath, D.packageLoadPath, packageExecutable])\n",
    );
    sandbox.shell("cd app; cvm run").fails(1, "several executables; name one of src/Main.curry");
    let output =
        sandbox.shell(r#"cvm run app/src/Main.curry >&2; mv app 'ä1"\'; cvm run ä*/src/Main.curry"#).output();
    let copy = "/ä1\"\\/.cpm/packages/d-1.0.0";
    let endings =
        ["/ä1\"\\/src", &format!("{copy}/src"), "/.cpm/bin/x", "/.cpm/bin/y", copy, "", "/.cpm/bin/z"];
    assert_eq!(output.lines().count(), endings.len());
    assert!(output.lines().zip(endings).all(|(line, ending)| line.ends_with(ending)), "{output}");
}

#[test]
fn a_bad_manifest_is_refused_and_one_of_javascript_is_ignored() {
    let sandbox = Sandbox::with("M.curry", "main = ()\n");
    for (text, message) in [
        ("{\n  \"name\": }".to_owned(), "package.json:2:11: error: this is not JSON"),
        (manifest(r#""sourceDirs": "src""#), "`sourceDirs` must be a list of strings"),
        (manifest(r#""dependencies": ["a"]"#), "`dependencies` must give a range"),
    ] {
        sandbox.write("package.json", text);
        sandbox.cvm(&["run", "M.curry"]).fails(3, message);
    }
    sandbox.write("package.json", r#"{"scripts": {}, "dependencies": {"left-pad": "1"}}"#);
    assert_eq!(sandbox.cvm(&["run", "M.curry"]).stderr, "");
}

#[cfg(unix)]
#[test]
fn the_externals_of_common_packages_are_built_in() {
    let sandbox = Sandbox::new();
    let module = |name: &str, text: &str| {
        sandbox.write(&format!("{}.curry", name.replace('.', "/")), format!("module {name} where\n{text}"));
    };
    module(
        "Data.Time",
        "data ClockTime = CTime Int deriving (Eq, Ord, Show)
data CalendarTime = CalendarTime Int Int Int Int Int Int Int deriving Show
getClockTime :: IO ClockTime; getClockTime external
prim_toUTCTime :: ClockTime -> CalendarTime; prim_toUTCTime external
prim_toClockTime :: CalendarTime -> ClockTime; prim_toClockTime external",
    );
    module(
        "System.Directory",
        "import Data.Time
prim_createDirectory :: String -> IO (); prim_createDirectory external
prim_getDirectoryContents :: String -> IO [String]; prim_getDirectoryContents external
prim_getModificationTime :: String -> IO ClockTime; prim_getModificationTime external",
    );
    module(
        "System.Process",
        "prim_system :: String -> IO Int; prim_system external\nprim_exitWith :: Int -> IO a; prim_exitWith external",
    );
    module(
        "System.IOExts",
        "import System.IO\nprim_execCmd :: String -> IO (Handle, Handle, Handle); prim_execCmd external",
    );
    module(
        "Data.Global",
        "data GlobalT _ = GlobalT String
prim_globalT :: String -> a -> GlobalT a; prim_globalT external
prim_readGlobalT :: GlobalT a -> IO a; prim_readGlobalT external
prim_writeGlobalT :: GlobalT a -> a -> IO (); prim_writeGlobalT external",
    );
    sandbox.write(
        "Main.curry",
        r#"import Data.Global; import Data.Time; import System.Directory; import System.IO
import System.IOExts; import System.Process
counter :: GlobalT Int
counter = prim_globalT "Main.counter" 1
elsewhere :: Int
elsewhere external
main = do
  prim_createDirectory "d" >> putStrLn "before" >> prim_system "echo command; touch d/f; exit 2" >>= print
  prim_getDirectoryContents "d" >>= print
  prim_getModificationTime "d/f" >>= print . (> CTime 0)
  print (prim_toUTCTime (CTime 86461), prim_toClockTime (CalendarTime 1970 1 1 1 0 0 3600))
  (input, output, _) <- prim_execCmd "tr a-z A-Z"
  hPutStr input "piped" >> hClose input >> hGetContents output >>= putStrLn
  prim_readGlobalT counter >>= prim_writeGlobalT counter . (+ 1) >> prim_readGlobalT counter >>= print
  prim_exitWith 5 :: IO ()
"#,
    );
    let outcome = sandbox.cvm(&["run", "Main.curry"]);
    let expected =
        "before\ncommand\n2\n[\".\",\"..\",\"f\"]\nTrue\n(CalendarTime 1970 1 2 0 1 1 0,CTime 0)\nPIPED\n2\n";
    assert_eq!((outcome.status, outcome.stdout.as_str(), outcome.stderr.as_str()), (Some(5), expected, ""));
    sandbox.cvm(&["run", "Main.curry", "-e", "elsewhere"]).fails(1, "Main.elsewhere");
    sandbox
        .cvm(&["run", "System/Directory.curry", "-e", "prim_getModificationTime \".\" >> return ()"])
        .prints("");
}
