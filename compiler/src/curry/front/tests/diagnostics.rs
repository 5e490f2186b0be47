//! Errors and warnings, as the user sees them. The programs are in `programs/`, each after a line `-- case: TITLE`.

use super::{compile, project, rendered};

fn cases(topic: &str) -> Vec<(String, String)> {
    let text = std::fs::read_to_string(
        project().join(format!("compiler/src/curry/front/tests/programs/{topic}.txt")),
    )
    .unwrap();
    let split =
        |case: &str| case.split_once('\n').map(|(title, program)| (title.to_owned(), program.to_owned()));
    text.split("-- case: ").filter_map(split).collect()
}

fn report(topic: &str) -> String {
    let refusal = |(title, program): (String, String)| {
        let Err(errors) = compile(&program) else { panic!("accepted: {title}") };
        format!("== {title}\n{}\n", rendered(&errors))
    };
    cases(topic).into_iter().map(refusal).collect()
}

#[test]
fn syntax_errors() {
    insta::assert_snapshot!(report("syntax"));
}

#[test]
fn name_errors() {
    insta::assert_snapshot!(report("names"));
}

#[test]
fn type_errors() {
    insta::assert_snapshot!(report("types"));
}

#[test]
fn warnings() {
    let warned = |(title, program): (String, String)| {
        let compiled = compile(&program).unwrap_or_else(|errors| panic!("{}", rendered(&errors)));
        format!("== {title}\n{}\n", rendered(&compiled.warnings))
    };
    insta::assert_snapshot!(cases("warnings").into_iter().map(warned).collect::<String>());
}
