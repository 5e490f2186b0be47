//! Warnings about the names that a module chooses.

use crate::curry::check::context::Context;
use crate::curry::env::interface::Namespace;
use crate::curry::syntax::tree::{Declaration, Ident};
use crate::curry::syntax::{CaseMode, Warnings};

/// What a name is declared as.
#[derive(Clone, Copy)]
pub enum Role {
    Variable,
    TypeVariable,
    Function,
    Label,
    Method,
    Constructor,
    Type,
    Class,
}

impl Role {
    fn noun(self) -> &'static str {
        match self {
            Role::Variable => "variable",
            Role::TypeVariable => "type variable",
            Role::Function => "function",
            Role::Label => "label",
            Role::Method => "method",
            Role::Constructor => "constructor",
            Role::Type => "type",
            Role::Class => "class",
        }
    }
}

/// Warns of a name whose first letter goes against the case mode, if one is selected.
pub fn check_case(cx: &mut Context, name: Ident, role: Role) {
    let is_variable = matches!(role, Role::Variable | Role::TypeVariable);
    let (mode, wants_capital) = match cx.scope.settings.warnings.case_mode {
        None | Some(CaseMode::Free) => return,
        Some(CaseMode::Haskell) => ("Haskell", matches!(role, Role::Constructor | Role::Type | Role::Class)),
        Some(CaseMode::Prolog) => ("Prolog", is_variable),
        Some(CaseMode::Goedel) => ("Gödel", !is_variable),
    };
    // Operators, and the letters of many scripts, have no case and so fit every mode.
    let is_wrong = if wants_capital { char::is_lowercase } else { char::is_uppercase };
    if name.symbol.as_str().starts_with(is_wrong) {
        let noun = role.noun();
        let letter = if wants_capital { "capital" } else { "small" };
        let message =
            format!("in {mode} case mode, the {noun} `{}` should start with a {letter} letter", name.symbol);
        cx.warn(Warnings::IRREGULAR_CASE, name.span, message, None);
    }
}

/// For a name in a signature that is a variable only because no type has it.
pub fn check_type_variable(cx: &mut Context, name: Ident) {
    let capital_means_type = match cx.scope.settings.warnings.case_mode {
        None => !cx.is_report(),
        Some(mode) => matches!(mode, CaseMode::Haskell | CaseMode::Goedel),
    };
    if !capital_means_type || !name.symbol.as_str().starts_with(char::is_uppercase) {
        check_case(cx, name, Role::TypeVariable);
    } else if cx.warns(Warnings::IRREGULAR_CASE) {
        let hint = cx.hints_for(Namespace::Types, name.into(), &[]).into_iter().next();
        let message = format!("no type is called `{}`, so it is a type variable", name.symbol);
        cx.warn(Warnings::IRREGULAR_CASE, name.span, message, hint);
    }
}

pub fn check_hides_no_import(cx: &mut Context, namespace: Namespace, name: Ident) {
    if !cx.warns(Warnings::IMPORT_SHADOWING) {
        return;
    }
    if let Some(module) = cx.scope.import_with(namespace, name.symbol, &cx.env) {
        let message = format!("`{0}` hides the `{0}` that is imported from `{module}`", name.symbol);
        cx.warn(Warnings::IMPORT_SHADOWING, name.span, message, None);
    }
}

/// The names of types and classes, and of their members. Those of functions are checked as they are resolved.
pub fn check_declarations(cx: &mut Context, declarations: &[Declaration]) {
    let mut check = |name: Ident, role: Role| {
        let is_type = matches!(role, Role::Type | Role::Class);
        check_case(cx, name, role);
        check_hides_no_import(cx, if is_type { Namespace::Types } else { Namespace::Values }, name);
    };
    for declaration in declarations {
        match declaration {
            Declaration::Data(data) => {
                check(data.name, Role::Type);
                for constructor in data.constructors {
                    check(constructor.name, Role::Constructor);
                    constructor.labels.iter().for_each(|&label| check(label, Role::Label));
                }
            }
            Declaration::Synonym(synonym) => check(synonym.name, Role::Type),
            Declaration::Class(class) => {
                check(class.name, Role::Class);
                for member in class.body {
                    if let Declaration::Signature(methods, _) = member {
                        methods.iter().for_each(|&method| check(method, Role::Method));
                    }
                }
            }
            _ => {}
        }
    }
}
