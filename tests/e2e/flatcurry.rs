//! `.fcy` files; `tests/flatcurry/README.md` says where the fixtures come from.

use crate::sandbox::{Outcome, Sandbox, project};

const VERSION_2: &str = "2.0/.curry/Main.fcy";
const VERSION_3: &str = "3.1/.curry/pakcs-3.10.0/Typed.fcy";

fn fixture(path: &str) -> String {
    project("tests/flatcurry").join(path).to_str().unwrap().to_owned()
}

/// Runs a function of a fixture, which must do the same unoptimised and from a `.cbc` file.
fn run(file: &str, function: &str) -> Outcome {
    let (sandbox, library) = (Sandbox::new(), fixture(&format!("{}/lib", &file[..3])));
    let program = [&fixture(file), "-I", &library, "-e", function];
    let outcome = sandbox.cvm(&[&["run"], &program[..]].concat());
    sandbox.cvm(&[&["compile", "-o", "f.cbc"], &program[..]].concat()).output();
    for other in
        [sandbox.cvm(&[&["run", "--opt", "0"], &program[..]].concat()), sandbox.cvm(&["run", "f.cbc"])]
    {
        assert_eq!((&other.status, &other.stdout), (&outcome.status, &outcome.stdout), "{function}");
    }
    outcome
}

#[test]
fn the_output_of_the_standard_front_end_runs() {
    for (function, answers) in [
        ("main", "17\n\"\\955\\n\"\n"),
        ("operands", "(5,3,True)\n"),
        ("shapes", "([Square 2,Square 1],[1 :* 2],\"\")\n"),
        ("shared", "0\n2\n"),
        ("final", "3\n"),
        ("waiting", "3\n"),
        ("cyclic", "2\n"),
        ("literal", "\"two\"\n"),
        ("digits", "[(12,\".5\")]\n"),
        ("caught", "caught\n"),
    ] {
        run(VERSION_2, function).prints(answers);
    }
    run(VERSION_2, "strange").fails(1, "Main.strange");
}

#[test]
fn format_3_1_runs() {
    run(VERSION_3, "main").prints("9\n-4\n");
    run(VERSION_3, "narrowed").prints("(Blue,'\\01',0.001)\n");
    run(VERSION_3, "suspended").fails(2, "suspended");
}

#[test]
fn what_is_missing_is_named() {
    let (sandbox, main) = (Sandbox::new(), fixture(VERSION_2));
    sandbox.cvm(&["run", &main]).fails(3, "Prelude.fcy");
    let library = fixture("2.0/lib");
    sandbox.cvm(&["run", &main, "-I", &library, "-e", "absent"]).fails(3, "no function `absent`");
    sandbox.cvm(&["run", &main, "-I", &library, "-e", "total"]).fails(3, "takes arguments");
    sandbox.cvm(&["run", &fixture(VERSION_3), "-I", &library]).fails(3, "same version of the front end");
    sandbox.write("Main.fcy", std::fs::read(&main).unwrap());
    sandbox.cvm(&["run", "Main.fcy", "-I", &library]).fails(3, "cannot find the module `Shapes.Area`");
}

#[test]
fn a_long_list_in_an_import_runs() {
    let cells = 20_000;
    let list = r#"Comb ConsCall ("Prelude",":") [Lit (Intc 1),"#.repeat(cells)
        + r#"Comb ConsCall ("Prelude","[]") []"#
        + &"]".repeat(cells);
    let module = |name: &str, imports: &str, body: &str| {
        format!(
            r#"Prog "{name}" [{imports}] [] [Func ("{name}","main") 0 Public (TVar 0) (Rule [] ({body}))] []"#
        )
    };
    let sandbox = Sandbox::with("Long.fcy", module("Long", "", &list));
    sandbox.write("M.fcy", module("M", r#""Long""#, r#"Comb FuncCall ("Long","main") []"#));
    assert_eq!(sandbox.cvm(&["run", "M.fcy"]).output().len(), 2 * cells + 2);
}
