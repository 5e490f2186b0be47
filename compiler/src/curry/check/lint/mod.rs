//! Warnings about portability and style. The passes call these checks with what they have found out, and
//! nothing that they compute depends on them.

mod header;
mod instances;
mod names;
mod signatures;

pub use instances::{check_instance, check_method_is_visible};
pub use names::{Role, check_case, check_hides_no_import, check_type_variable};
pub use signatures::check_context;

use crate::base::source::Span;
use crate::curry::check::context::Context;
use crate::curry::check::infer::Typing;
use crate::curry::check::resolve::ResolvedModule;
use crate::curry::syntax::tree::Module;
use crate::curry::syntax::{Code, Warnings};

/// The checks that need a whole, accepted module.
pub fn check_module(
    cx: &mut Context,
    code: &Code,
    module: &Module,
    program: &ResolvedModule,
    typing: &Typing,
) {
    header::check_exports(cx, &module.header);
    header::check_aliases(cx, &module.header);
    check_tabs(cx, code);
    names::check_declarations(cx, module.declarations);
    signatures::check_all_are_signed(cx, program, typing);
}

/// Warns of something that cvm accepts and the standard front end refuses.
pub fn unportable(cx: &mut Context, span: Span, fault: &str, hint: String) {
    let message = format!("{fault}, which other Curry systems refuse");
    cx.warn(Warnings::PORTABILITY, span, message, Some(hint));
}

/// A file that has tabs mostly has many, so it gets one warning for all.
fn check_tabs(cx: &mut Context, code: &Code) {
    if !cx.warns(Warnings::TABS) {
        return;
    }
    let tabs = code.tabs();
    let Some(&first) = tabs.first() else { return };
    let message = match tabs.len() {
        1 => "this is a tab character".to_owned(),
        count => format!("this is the first of {count} tab characters"),
    };
    let hint = "for layout, tabs stop every eight columns, whatever an editor shows".to_owned();
    cx.warn(Warnings::TABS, first, message, Some(hint));
}

/// A part of the source, on one line.
fn written(cx: &Context, span: Span) -> String {
    let text = &cx.source.text()[span.start as usize..span.end as usize];
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
