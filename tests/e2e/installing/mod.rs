//! `cvm new`, `add`, `install`, `upgrade` and `search`, against indexes that the tests build.

mod faults;
pub mod site;

use self::site::{Server, manifest, publish};
use crate::sandbox::{SITE, Sandbox};

fn publish_grid(sandbox: &Sandbox, version: &str) {
    let source = format!("module Grid where\ngrid = {version:?}\n");
    publish(sandbox, "grid", version, r#""exportedModules": ["Grid"]"#, &[("src/Grid.curry", &source)]);
}

/// An index in which `routes` needs version 1 of `grid`, and a package `app` that prints the version of that.
fn world() -> Sandbox {
    let sandbox = Sandbox::with("app/package.json", manifest("app", "1.0.0", ""));
    sandbox.write("app/src/Main.curry", "import Grid\nmain = putStrLn grid\n");
    ["1.0.0", "2.0.0", "3.0.0-rc1"].iter().for_each(|version| publish_grid(&sandbox, version));
    publish(&sandbox, "routes", "1.0.0", r#""dependencies": {"base": "^3.0.0", "grid": "^1.0.0"}"#, &[]);
    sandbox
}

#[test]
fn a_new_package_runs_and_tests_and_replaces_nothing() {
    let sandbox = Sandbox::new();
    let output = sandbox
        .shell("cvm new my-app; cd my-app; cvm install; cvm check */*.curry; cvm test; cd src; cvm run");
    assert_eq!(output.stderr, "");
    assert!(output.output().ends_with("1 passed, 0 failed\nHello from my-app!\n"));
    sandbox.cvm(&["new", "my-app"]).fails(1, "my-app exists already");
    sandbox.cvm(&["new", "a\"b"]).fails(1, "cannot be the name of a package");
    sandbox.cvm(&["add", "grid"]).fails(1, "`cvm new NAME` makes a package");
}

#[test]
fn one_version_serves_all_dependents() {
    let sandbox = world();
    let added = "Added grid >= 2.0.0, < 3.0.0\nInstalled grid 2.0.0\n2.0.0\n";
    sandbox.shell("cd app; cvm add grid; cvm run").prints(added);
    let conflict = sandbox.shell("cd app; cvm add routes");
    conflict.fails(1, "routes 1.0.0 depends on grid >=1.0.0, <2.0.0");
    conflict.fails(1, "app 1.0.0 depends on grid >=2.0.0, <3.0.0");
    sandbox
        .shell("cd app; cvm add grid '>= 1.0.0' >&2; cvm add routes | tail -2; cvm run; ls .cpm/packages")
        .prints("Installed grid 1.0.0 in place of 2.0.0\nInstalled routes 1.0.0\n1.0.0\ngrid-1.0.0\nroutes-1.0.0\n");
    let fields = r#""dependencies": { "grid": ">= 1.0.0", "routes": ">= 1.0.0, < 2.0.0" }"#;
    assert_eq!(sandbox.read("app/package.json"), manifest("app", "1.0.0", fields).as_bytes());
    sandbox.write("app/package.json", manifest("app", "1.0.0", r#""dependencies": {"grid": "1.0.0"}"#));
    sandbox.shell("cd app; cvm install").prints("Removed routes 1.0.0\n");
    sandbox.shell("cd app; cvm add grid 3.0.0-rc1 >&2; cvm run").prints("3.0.0-rc1\n");
    sandbox.shell("cd app; cvm add grid newest").fails(1, "is not a range");
    sandbox.shell("cd app; cvm add rout").fails(1, "the index has no package `rout`\n  it has `routes`");
}

#[test]
fn the_lock_repeats_an_install_until_an_upgrade() {
    let sandbox = world();
    let server = Server::start(&sandbox);
    server.shell(&sandbox, "cd app; cvm add routes").output();
    assert_eq!(server.requests(), ["/INDEX.tar.gz", "/grid-1.0.0.tar.gz", "/routes-1.0.0.tar.gz"]);
    let lock = sandbox.read("app/cvm.lock");
    publish_grid(&sandbox, "1.1.0");

    server.shell(&sandbox, "cd app; cvm install").prints("All dependencies are in place.\n");
    for install in ["cvm install", "cvm install --offline", "CVM_INDEX=file:///nowhere cvm install"] {
        server.shell(&sandbox, &format!("cd app; rm -r .cpm; {install} >&2; cvm run")).prints("1.0.0\n");
    }
    assert!(server.requests().is_empty());
    server
        .shell(&sandbox, "cd app; rm -r .cpm ~/.cpm; cvm install --offline")
        .fails(1, "has not been downloaded");
    server.shell(&sandbox, "cd app; cvm install >&2; cvm install --refresh >&2; cvm run").prints("1.0.0\n");
    assert_eq!(sandbox.read("app/cvm.lock"), lock);

    server.shell(&sandbox, "cd app; cvm upgrade routes").prints("All dependencies are in place.\n");
    server
        .shell(&sandbox, "cd app; cvm upgrade; cvm run")
        .prints("Installed grid 1.1.0 in place of 1.0.0\n1.1.0\n");
    server.shell(&sandbox, "cd app; cvm upgrade other").fails(1, "`other` is not a dependency");
    sandbox.write("app/cvm.lock", lock);
    sandbox.shell("cd app; cvm run").fails(0, "`grid` is 1.0.0 in cvm.lock, but 1.1.0 is installed");
    sandbox.shell("cd app; echo '<<<<' > cvm.lock; cvm install").fails(3, "cvm.lock:1:1");
    server.shell(&sandbox, "cd app; cvm upgrade; cvm install").output();
}

#[test]
fn the_index_is_fetched_when_it_is_missing_or_a_day_old() {
    let sandbox = world();
    let server = Server::start(&sandbox);
    let fetches = |script: &str| {
        server.shell(&sandbox, script).output();
        server.requests().iter().filter(|file| file.contains("INDEX")).count()
    };
    server.shell(&sandbox, "cvm search grid --offline").fails(1, "there is no copy of the index");
    assert_eq!(
        [fetches("cvm search grid"), fetches("cvm search grid"), fetches("cvm search x --refresh")],
        [1, 0, 1]
    );
    let age = "touch -t 200001010000 ~/.cpm/cvm/downloads/*/INDEX.tar.gz";
    sandbox.write("app/package.json", manifest("app", "1.0.0", r#""dependencies": {"grid": "1.0.0"}"#));
    assert_eq!(fetches(&format!("{age}; cd app; cvm install; cvm search grid --offline")), 0);
    for command in ["search grid", "upgrade", "add routes"] {
        assert_eq!(fetches(&format!("{age}; cd app; cvm {command}")), 1);
    }
    server.fail("INDEX.tar.gz", site::Fault::Status(503));
    server.shell(&sandbox, &format!("{age}; cvm search grid")).fails(0, "an older copy is used");
    server.shell(&sandbox, "cvm search grid --refresh").fails(1, "status 503");
}

#[test]
fn compatibility_is_judged_as_for_pakcs() {
    let sandbox = world();
    publish(
        &sandbox,
        "tool",
        "1.0.0",
        r#""compilerCompatibility": {"pakcs": ">= 3.10.0", "kics2": "1.0.0"}"#,
        &[],
    );
    publish(&sandbox, "tool", "2.0.0", r#""compilerCompatibility": {"pakcs": "< 3.8.0"}"#, &[]);
    publish(&sandbox, "tool", "3.0.0", r#""dependencies": {"base": "^4.0.0"}"#, &[]);
    publish(&sandbox, "old-tool", "1.0.0", r#""compilerCompatibility": {"kics2": ">= 1.0.0"}"#, &[]);
    sandbox.shell("cd app; cvm add tool").prints("Added tool >= 1.0.0, < 2.0.0\nInstalled tool 1.0.0\n");
    sandbox.shell("cd app; cvm add tool 2.0.0").fails(1, "it is for pakcs < 3.8.0");
    sandbox.shell("cd app; cvm add tool 3.0.0").fails(1, "it needs base ^4.0.0, and cvm has base 3.4.0");
    sandbox.cvm(&["search", "TOOL"]).prints(
        "tool 1.0.0      About tool\n\
         old-tool 1.0.0  About old-tool (unusable: it is for kics2, and cvm counts as pakcs 3.10.0)\n",
    );
    sandbox.cvm(&["search", "nothing"]).prints("No package mentions \"nothing\".\n");
}

#[test]
fn mirrors_come_from_the_resource_file_and_a_lacking_package_names_its_source() {
    let sandbox = world();
    publish(
        &sandbox,
        "far",
        "1.0.0",
        r#""source": {"git": "file:///repositories/far.git", "tag": "$version"}"#,
        &[],
    );
    let site = sandbox.path(SITE).display().to_string();
    let resources = format!(
        "PACKAGE_INDEX_URL=file://{site}/INDEX.tar.gz\nPACKAGE_TARFILES_URL=file:///none | file://{site}\n"
    );
    sandbox.write(".home/.cpmrc", resources);
    // If the file were overlooked, the proxy would keep the request on this machine.
    let proxy = Server::start(&sandbox).address;
    sandbox
        .shell(&format!("cd app; all_proxy={proxy} CVM_INDEX= cvm add grid >&2; cvm run"))
        .prints("2.0.0\n");
    let outcome = sandbox.shell(&format!("rm {SITE}/far-*; cd app; cvm add far"));
    outcome.fails(1, "no mirror has far 1.0.0");
    outcome.fails(1, "its `source` is git file:///repositories/far.git, tag v1.0.0");
    sandbox.write("app/.cpm/packages/far-1.0.0/package.json", manifest("far", "1.0.0", ""));
    sandbox.shell("cd app; cvm add far; cvm install").output();
}

#[test]
fn copies_that_others_have_made_stay() {
    let sandbox = world();
    sandbox.write("app/package.json", manifest("app", "1.0.0", r#""dependencies": {"own": "1.0.0"}"#));
    sandbox.write("app/.cpm/packages/own-1.0.0/src/Own.curry", "");
    sandbox.write("app/.cpm/packages/grid-2.0.0/src/Grid.curry", "grid = \"edited\"\n");
    sandbox
        .write("other/package.json", manifest("other", "1.0.0", r#""dependencies": {"grid": ">= 1.0.0"}"#));
    sandbox.write("other/.cpm/packages/grid-1.0.0/src/Grid.curry", "");
    sandbox.shell("cd other; cvm install").prints("All dependencies are in place.\n");
    sandbox.shell("cd app; cvm add grid >&2; cvm upgrade >&2; cvm run").prints("edited\n");
    sandbox
        .shell("cd app; cvm add grid 1.0.0 >&2; ls .cpm/packages")
        .prints("grid-1.0.0\ngrid-2.0.0\nown-1.0.0\n");
}

#[test]
fn a_missing_module_is_traced_to_its_package() {
    let sandbox = world();
    sandbox.shell("cvm search grid; cd app; cvm run").fails(3, "run `cvm add grid`");
    sandbox.write("A.curry", "import Text.Pretty\nimport CSV\nimport IOExts\n");
    let outcome = sandbox.cvm(&["check", "A.curry"]);
    for hint in ["`cvm add wl-pprint`", "write `import Text.CSV`", "`cvm add csv`", "`import Data.IORef` or"]
    {
        outcome.fails(3, hint);
    }
}

#[test]
fn an_application_is_installed_with_its_files_and_none_of_it_runs() {
    let sandbox = world();
    let fields = r#""dependencies": {"grid": "1.0.0"}, "configModule": "Config", "executable": {"name": "greet", "main": "G"},
        "testsuite": {"src-dir": ".", "script": "hook.sh"}"#;
    let main = "{-# OPTIONS_FRONTEND -F --pgmF=./hook.sh #-}\nimport Config\nimport Grid\n\
                main = readFile (packagePath ++ \"/text\") >>= \\text -> putStrLn (unwords [text, packageVersion, grid])\n";
    let files = [("src/G.curry", main), ("text", "hello"), ("hook.sh", "#!/bin/sh\ntouch ~/ran\n")];
    publish(&sandbox, "greeter", "1.2.0", fields, &files);
    sandbox.shell("cvm install greeter >&2; test ! -e ~/ran; ~/.cpm/bin/greet").prints("hello 1.2.0 1.0.0\n");
    publish(&sandbox, "greeter", "1.3.0", fields, &[("src/G.curry", "main = missing\n")]);
    sandbox.cvm(&["install", "greeter", "--refresh"]).fails(3, "missing");
    sandbox
        .shell("ls -A ~/.cpm/cvm/applications; ~/.cpm/bin/greet")
        .prints("greeter-1.2.0\nhello 1.2.0 1.0.0\n");
    sandbox.cvm(&["install", "grid"]).fails(1, "`grid` has no executable\n  `cvm add grid`");
}
