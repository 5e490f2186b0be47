//! `cvm check`: diagnostics, and nothing run.

use std::path::PathBuf;

use compiler::{Diagnostic, Severity, WarningOptions};
use serde_json::json;

use crate::failure::{Failure, REFUSED, Result, print, render, tell};
use crate::options::command_with_loader;
use crate::supervisor;

command_with_loader! {
    /// Report errors and warnings, without running anything.
    #[argh(
        subcommand,
        name = "check",
        help_triggers("-h", "--help"),
        example = "cvm check Main.curry Lists.curry\ncvm check -Wall -Wno-tabs Main.curry\ncvm check --json Main.curry",
        error_code(3, "A program was refused.")
    )]
    pub struct Check {
        #[argh(positional, arg_name = "FILE")]
        files: Vec<PathBuf>,
        /// print each diagnostic as a line of JSON on standard output
        #[argh(switch)]
        json: bool,
        /// all, none, the name of a warning to turn on, or no-NAME to turn one off
        #[argh(option, short = 'W', arg_name = "NAME")]
        warn: Vec<String>,
        /// warn of names whose first letter goes against a convention: haskell, prolog, goedel or free
        #[argh(option, arg_name = "MODE")]
        case_mode: Option<String>,
    }
}

impl Check {
    pub fn execute(self) -> Result<()> {
        if self.files.is_empty() {
            return Err(Failure::usage("name a file to check"));
        }
        let warnings = self.warning_options().map_err(Failure::usage)?;
        supervisor::start();
        let loader = self.loader();
        let mut diagnostics = Vec::new();
        let mut seen = std::collections::HashSet::new();
        for file in &self.files {
            // Files that import one module would each repeat its faults.
            diagnostics.extend(
                loader
                    .check(file, warnings)
                    .into_iter()
                    .filter(|diagnostic| seen.insert(diagnostic.to_string())),
            );
        }
        supervisor::check()?;
        if self.json {
            print(
                &diagnostics
                    .iter()
                    .map(|diagnostic| format!("{}\n", to_json(diagnostic)))
                    .collect::<String>(),
            )?;
        } else if !diagnostics.is_empty() {
            tell(render(&diagnostics));
        }
        let refused = diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error);
        if refused { Err(Failure::quiet(REFUSED)) } else { Ok(()) }
    }

    fn warning_options(&self) -> std::result::Result<WarningOptions, String> {
        let mut options = WarningOptions::default();
        self.warn.iter().try_for_each(|switch| options.switch(switch))?;
        self.case_mode.iter().try_for_each(|mode| options.select_case_mode(mode))?;
        Ok(options)
    }
}

fn to_json(diagnostic: &Diagnostic) -> serde_json::Value {
    let placed = |number| (diagnostic.line > 0).then_some(number);
    json!({
        "severity": if diagnostic.severity == Severity::Error { "error" } else { "warning" },
        "file": diagnostic.file,
        "line": placed(diagnostic.line),
        "column": placed(diagnostic.column),
        "end_column": placed(diagnostic.column + diagnostic.width),
        "message": diagnostic.message,
        "hints": diagnostic.hints,
    })
}
