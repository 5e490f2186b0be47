//! Compiles the editor's text, and places what is wrong with it.

use std::io::ErrorKind;
use std::path::Path;

use compiler::{Compiler, Diagnostic, Severity};
use serde_json::{Value, json};
use toolchain::{Error, Loader, Result};

use crate::boundary::report;
use crate::ending;
use crate::request::Request;

const MOST_DIAGNOSTICS: usize = 100;

/// The program with its goal, and what that was compiled from.
pub fn compile(request: &Request) -> Result<(vm::Program, compiler::Program)> {
    let compiler = compiler_for(request);
    // Loading stops at the first stage that finds a fault, and checking goes on.
    let all_faults = |first| compiler.check(request.file).err().unwrap_or(first);
    let source = compiler.load(request.file).map_err(all_faults)?;
    let program = Loader::default().goal(&source, Some(&request.goal))?;
    Ok((program, source))
}

/// Reports the errors and warnings about the program and, if that is accepted, about the goal.
pub fn check(request: &Request) -> Result<Value> {
    let mut diagnostics = compiler_for(request).check(request.file)?;
    if let Err(Error::Refused(faults)) = compile(request) {
        diagnostics.extend(faults);
    }
    report_diagnostics(request, &diagnostics);
    Ok(ending("done", ""))
}

/// A compiler for which the editor's text is the only file.
fn compiler_for(request: &Request) -> Compiler {
    let (file, text) = (Path::new(request.file), request.program.clone());
    let read =
        move |path: &Path| (path == file).then(|| text.clone().into()).ok_or(ErrorKind::NotFound.into());
    let adviser = |_: &str| Some("the playground has the built-in library, and no packages".into());
    let compiler = Loader::default().compiler().loader(read).adviser(adviser);
    compiler.language(request.language).optimise(request.optimisation)
}

pub fn report_diagnostics(request: &Request, diagnostics: &[Diagnostic]) {
    let (errors, warnings): (Vec<_>, Vec<_>) =
        diagnostics.iter().partition(|diagnostic| diagnostic.severity == Severity::Error);
    let shown = errors.into_iter().chain(warnings).take(MOST_DIAGNOSTICS);
    let list: Vec<Value> = shown.map(|diagnostic| describe(request, diagnostic.clone())).collect();
    report(&json!({ "kind": "diagnostics", "list": list }));
}

fn describe(request: &Request, mut diagnostic: Diagnostic) -> Value {
    // There are no folders to add here.
    diagnostic.hints.retain(|hint| !hint.contains("CURRYPATH"));
    let (field, text) =
        if diagnostic.file == request.file { ("program", &request.program) } else { ("goal", &request.goal) };
    // JavaScript counts UTF-16 units.
    let position = |offset| text[..text.floor_char_boundary(offset)].encode_utf16().count();
    let span = diagnostic.span().unwrap_or_default();
    json!({
        "severity": if diagnostic.severity == Severity::Error { "error" } else { "warning" },
        "field": field,
        "from": position(span.start),
        "to": position(span.end),
        "message": diagnostic.message,
        "hints": diagnostic.hints,
        "rendered": diagnostic.render(false),
    })
}
