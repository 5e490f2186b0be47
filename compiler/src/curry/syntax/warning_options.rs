//! Which warnings are wanted, and the names that pragmas and the command line give them.

use bitflags::bitflags;

bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Warnings: u16 {
        const OVERLAPPING = 1;
        const INCOMPLETE_PATTERNS = 1 << 1;
        const UNUSED_BINDINGS = 1 << 2;
        const NAME_SHADOWING = 1 << 3;
        const DISJOINED_RULES = 1 << 4;
        const MISSING_METHODS = 1 << 5;
        const IRREGULAR_CASE = 1 << 6;
        const MISSING_FIELDS = 1 << 7;
        const PORTABILITY = 1 << 8;
        const MISSING_SIGNATURES = 1 << 9;
        const REDUNDANT_CONTEXT = 1 << 10;
        const ORPHAN_INSTANCES = 1 << 11;
        const IMPORT_SHADOWING = 1 << 12;
        const TABS = 1 << 13;
        const CLASHING_ALIASES = 1 << 14;
    }
}

/// The warnings that are given only on request, since they point at no fault.
const MATTERS_OF_STYLE: Warnings = Warnings::MISSING_SIGNATURES
    .union(Warnings::REDUNDANT_CONTEXT)
    .union(Warnings::ORPHAN_INSTANCES)
    .union(Warnings::IMPORT_SHADOWING)
    .union(Warnings::TABS)
    .union(Warnings::CLASHING_ALIASES);

const WARNINGS: [(&str, Warnings); 16] = [
    ("all", Warnings::all()),
    ("clashing-aliases", Warnings::CLASHING_ALIASES),
    ("disjoined-rules", Warnings::DISJOINED_RULES),
    ("import-name-shadowing", Warnings::IMPORT_SHADOWING),
    ("incomplete-patterns", Warnings::INCOMPLETE_PATTERNS),
    ("irregular-case-mode", Warnings::IRREGULAR_CASE),
    ("missing-fields", Warnings::MISSING_FIELDS),
    ("missing-methods", Warnings::MISSING_METHODS),
    ("missing-signatures", Warnings::MISSING_SIGNATURES),
    ("name-shadowing", Warnings::NAME_SHADOWING),
    ("orphan-instances", Warnings::ORPHAN_INSTANCES),
    ("overlapping", Warnings::OVERLAPPING),
    ("portability", Warnings::PORTABILITY),
    ("redundant-context", Warnings::REDUNDANT_CONTEXT),
    ("tabs", Warnings::TABS),
    ("unused-bindings", Warnings::UNUSED_BINDINGS),
];

/// A convention for which names start with a capital.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CaseMode {
    Free,
    Haskell,
    Prolog,
    Goedel,
}

const CASE_MODES: [(&str, CaseMode); 5] = [
    ("free", CaseMode::Free),
    ("haskell", CaseMode::Haskell),
    ("curry", CaseMode::Haskell),
    ("prolog", CaseMode::Prolog),
    ("goedel", CaseMode::Goedel),
];

/// Which warnings a module gets, unless its pragmas say otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WarningOptions {
    pub(crate) enabled: Warnings,
    pub(crate) case_mode: Option<CaseMode>,
}

impl Default for WarningOptions {
    fn default() -> Self {
        WarningOptions { enabled: MATTERS_OF_STYLE.complement(), case_mode: None }
    }
}

impl WarningOptions {
    pub(crate) const SILENT: Self = WarningOptions { enabled: Warnings::empty(), case_mode: None };

    /// Obeys what follows a `-W`: `all`, `none`, the name of a warning, or `no-` and a name.
    /// The error says which names there are.
    pub fn switch(&mut self, switch: &str) -> Result<(), String> {
        let (name, is_on) = match switch.strip_prefix("no-") {
            Some(name) => (name, false),
            None if switch == "none" => ("all", false),
            None => (switch, true),
        };
        self.enabled.set(named(name, "warning", &WARNINGS)?, is_on);
        Ok(())
    }

    /// Selects the case mode `free`, `haskell`, `prolog` or `goedel`. The error says which there are.
    pub fn select_case_mode(&mut self, name: &str) -> Result<(), String> {
        self.case_mode = Some(named(name, "case mode", &CASE_MODES)?);
        Ok(())
    }
}

fn named<T: Copy>(name: &str, what: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let found = choices.iter().find(|(known, _)| *known == name);
    found.map(|&(_, choice)| choice).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|&(known, _)| known).collect();
        format!("no {what} is called `{name}`; expected one of {}", names.join(", "))
    })
}
