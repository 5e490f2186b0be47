//! The pragmas at the top of a file.

use bitflags::bitflags;

use super::WarningOptions;
use super::lexer::block_comment_length;
use crate::base::diagnostic::Diagnostic;
use crate::base::dialect::Dialect;
use crate::base::source::{Source, Span};

bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Extensions: u16 {
        const CPP = 1;
        const MULTI_PARAMETER_CLASSES = 1 << 1;
        const FUNCTIONAL_DEPENDENCIES = 1 << 2;
        const FLEXIBLE_INSTANCES = 1 << 3;
        const FLEXIBLE_CONTEXTS = 1 << 4;
        const NO_IMPLICIT_PRELUDE = 1 << 5;
        const NO_DATA_DERIVING = 1 << 6;
        const NO_FUNCTIONAL_PATTERNS = 1 << 7;
        const NO_ANONYMOUS_VARIABLES = 1 << 8;
        /// A result type `DET t` asks for one value.
        const DETERMINISTIC_RESULTS = 1 << 9;
        /// Each call checks the contracts of its operation.
        const CHECKED_CONTRACTS = 1 << 10;
        /// `currypp` is to translate the text of other languages.
        const INTEGRATED_CODE = 1 << 11;
    }
}

const EXTENSIONS: [(&str, Extensions); 12] = [
    ("AnonFreeVars", Extensions::empty()),
    ("CPP", Extensions::CPP),
    ("FlexibleContexts", Extensions::FLEXIBLE_CONTEXTS),
    ("FlexibleInstances", Extensions::FLEXIBLE_INSTANCES),
    (
        "FunctionalDependencies",
        Extensions::FUNCTIONAL_DEPENDENCIES.union(Extensions::MULTI_PARAMETER_CLASSES),
    ),
    ("FunctionalPatterns", Extensions::empty()),
    ("MultiParamTypeClasses", Extensions::MULTI_PARAMETER_CLASSES),
    ("NegativeLiterals", Extensions::empty()),
    ("NoAnonFreeVars", Extensions::NO_ANONYMOUS_VARIABLES),
    ("NoDataDeriving", Extensions::NO_DATA_DERIVING),
    ("NoFunctionalPatterns", Extensions::NO_FUNCTIONAL_PATTERNS),
    ("NoImplicitPrelude", Extensions::NO_IMPLICIT_PRELUDE),
];

/// How one module is compiled.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub dialect: Dialect,
    pub extensions: Extensions,
    pub warnings: WarningOptions,
}

impl Settings {
    pub fn new(dialect: Dialect) -> Self {
        Settings { dialect, extensions: Extensions::empty(), warnings: WarningOptions::default() }
    }

    /// Obeys the pragmas among the comments before the first token of `code`, which overrule `settings`.
    pub(super) fn read(source: &Source, code: &str, mut settings: Self) -> Result<Self, Vec<Diagnostic>> {
        let mut rest = code.trim_start();
        loop {
            let length = if rest.starts_with("--") || rest.starts_with('#') {
                rest.find('\n').unwrap_or(rest.len())
            } else if let Some(length) = rest.starts_with("{-").then(|| block_comment_length(rest)).flatten()
            {
                length
            } else {
                return Ok(settings);
            };
            if let Some(pragma) = rest[..length].strip_prefix("{-#").and_then(|text| text.strip_suffix("#-}"))
            {
                settings.obey(pragma).map_err(|name| {
                    let start = name.as_ptr().addr() - code.as_ptr().addr();
                    let known = EXTENSIONS.map(|(name, _)| name).join(", ");
                    let span = Span::new(start, start + name.len());
                    let error = source.error(span, format!("unknown language extension `{name}`"));
                    vec![error.hint(format!("the extensions are {known}"))]
                })?;
            }
            rest = rest[length..].trim_start();
        }
    }

    /// Fails with the name of an unknown extension.
    fn obey<'t>(&mut self, pragma: &'t str) -> Result<(), &'t str> {
        let mut words = pragma.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty());
        match words.next().unwrap_or("").to_ascii_uppercase().as_str() {
            "LANGUAGE" => words.try_for_each(|name| self.enable(name)),
            "OPTIONS_FRONTEND" | "OPTIONS_CYMAKE" => {
                let mut names = pragma.split(|c: char| c.is_whitespace() || c == '=');
                let names_currypp = names.any(|name| name == "currypp");
                let all_features = pragma.contains("currypp") && !pragma.contains("--optF");
                if all_features || pragma.contains("defaultrules") {
                    self.extensions.insert(Extensions::DETERMINISTIC_RESULTS);
                }
                if all_features || pragma.contains("currypp") && pragma.contains("contracts") {
                    self.extensions.insert(Extensions::CHECKED_CONTRACTS);
                }
                if names_currypp && (all_features || pragma.contains("foreigncode")) {
                    self.extensions.insert(Extensions::INTEGRATED_CODE);
                }
                while let Some(option) = words.next() {
                    let (switch, value) = match option.split_at_checked(2) {
                        Some((switch @ ("-X" | "-W"), "")) => (switch, words.next().unwrap_or(option)),
                        Some((switch @ ("-X" | "-W"), value)) => (switch, value),
                        _ if option == "--case-mode" => (option, words.next().unwrap_or("")),
                        _ => option.split_once('=').unwrap_or((option, "")),
                    };
                    if switch == "-X" { self.enable(value)? } else { self.set_warnings(switch, value) }
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn enable<'t>(&mut self, name: &'t str) -> Result<(), &'t str> {
        self.extensions |= EXTENSIONS.iter().find(|(known, _)| *known == name).ok_or(name)?.1;
        Ok(())
    }

    /// Options that concern only other systems' front ends are ignored.
    fn set_warnings(&mut self, switch: &str, value: &str) {
        _ = match switch {
            "-W" => self.warnings.switch(value),
            "--no-warn" => self.warnings.switch("none"),
            "--no-overlap-warn" => self.warnings.switch("no-overlapping"),
            "--case-mode" => self.warnings.select_case_mode(value),
            _ => Ok(()),
        };
    }
}
