//! Reads what can be read of a module with syntax errors.
//!
//! At the first error in a declaration the parser starts *closing*: it sees no more tokens, and takes all that
//! it expects as given. So the tree has the declaration up to the error, which is where an editor's cursor is.

use super::{Block, Parsed, Parser};
use crate::base::diagnostic::Diagnostic;
use crate::base::name::Symbol;
use crate::base::source::Span;
use crate::curry::syntax::token::{Fixed, Kind};
use crate::curry::syntax::tree::{Declaration, Expr, ExprKind, Header, Module, Rule};

#[derive(Clone, Copy, PartialEq)]
pub enum Salvage {
    Off,
    Ready,
    Closing,
}

/// Where the parts of a module stand.
#[derive(Default)]
pub struct Outline {
    /// The start of the first token after the module's head.
    pub body: u32,
    /// The end of the head or of the last import, if there is either.
    pub header_end: Option<u32>,
    pub declarations: Vec<Span>,
    /// The parts with syntax errors, each up to the start of the next.
    pub broken: Vec<Span>,
    /// Those of them that may declare names which the tree lacks.
    pub lost: Vec<Span>,
}

impl<'a> Parser<'a> {
    pub(super) fn is_closing(&self) -> bool {
        self.salvage == Salvage::Closing
    }

    /// Reports that `what` does not come next. It succeeds if the declaration is being salvaged.
    pub(super) fn missing(&mut self, what: &str) -> Parsed<()> {
        let reported = self.expected(what);
        if self.salvage == Salvage::Off {
            return Err(reported);
        }
        self.salvage = Salvage::Closing;
        Ok(())
    }

    pub(super) fn missing_expression(&mut self, what: &str) -> Parsed<Expr<'a>> {
        self.missing(what)?;
        Ok(Expr { kind: &ExprKind::Invalid, span: Span { start: self.previous.end, ..self.previous } })
    }

    pub fn salvage_header(mut self) -> Header {
        self.faulty_header(&mut Outline::default()).0
    }

    pub fn salvage_module(mut self, unnamed: Symbol) -> (Module<'a>, Outline, Vec<Diagnostic>) {
        let mut outline = Outline::default();
        let (header, mut block, mut more) = self.faulty_header(&mut outline);
        self.learn_qualifiers(&header, unnamed);
        let mut declarations = Vec::new();
        while more || (self.token.kind != Kind::End && block.indent > 0) {
            if more {
                declarations.extend(self.faulty_declaration(block, &mut outline));
            } else {
                let start = self.token.span;
                self.stray_token(block);
                self.advance();
                let rest = self.skip_rest(start, block, &mut outline);
                outline.lost.push(rest);
            }
            more = self.next_item(&mut block);
        }
        if outline.broken.is_empty() {
            _ = self.close_block(block).and_then(|()| self.end());
        }
        let module = Module { header, declarations: self.slice(&declarations) };
        (module, outline, self.into_errors())
    }

    fn faulty_header(&mut self, outline: &mut Outline) -> (Header, Block, bool) {
        self.start();
        let first = self.token;
        let mut header = Header::default();
        if self.module_head(&mut header).is_err() {
            let starts_body = |this: &Self| this.token.starts_line && this.token.column <= first.column;
            while self.token.kind != Kind::End && !self.eat(Fixed::Where) && !starts_body(self) {
                self.advance();
            }
            outline.broken.push(self.since(first.span));
        }
        outline.body = self.token.span.start;
        outline.header_end = (first.kind == Kind::Fixed(Fixed::Module)).then_some(self.previous.end);
        let mut block = self.open_block();
        while self.next_item(&mut block) {
            let start = self.token.span;
            if !self.eat(Fixed::Import) {
                return (header, block, true);
            }
            let import = self.import();
            if import.is_err() || self.reports_leftovers(block) {
                let rest = self.skip_rest(start, block, outline);
                outline.lost.push(rest);
            }
            header.imports.extend(import.ok());
            outline.header_end = Some(self.previous.end);
        }
        (header, block, false)
    }

    fn faulty_declaration(&mut self, block: Block, outline: &mut Outline) -> Option<Declaration<'a>> {
        let start = self.token.span;
        self.salvage = Salvage::Ready;
        let declaration = self.top_declaration().ok();
        let was_closed = self.is_closing();
        self.salvage = Salvage::Off;
        if declaration.is_some() && !was_closed && !self.reports_leftovers(block) {
            outline.declarations.push(self.since(start));
            return declaration;
        }
        let whole = self.skip_rest(start, block, outline);
        outline.declarations.push(self.since(start));
        let is_rule = matches!(declaration, Some(Declaration::Equation(_)));
        // An unclosed comment swallows later declarations, and so does giving up.
        let has_swallowed = self.source.text()[whole.range()].contains("{-") || block.indent == 0;
        if !is_rule || has_swallowed || self.lexer.errors.len() >= super::MAX_ERRORS {
            outline.lost.push(whole);
        }
        match declaration? {
            Declaration::Equation(rule) => Some(Declaration::Equation(self.of_unknown_type(rule))),
            kept @ (Declaration::Class(_) | Declaration::Instance(_)) => Some(kept),
            _ => None,
        }
    }

    /// Reports text that follows a complete declaration or import without starting the next.
    fn reports_leftovers(&mut self, block: Block) -> bool {
        let ends = matches!(self.peek(), Kind::Outdent | Kind::End | Kind::Fixed(Fixed::Semicolon));
        let has_leftovers = block.indent > 0 && !ends;
        if has_leftovers {
            self.stray_token(block);
        }
        has_leftovers
    }

    /// Moves to the next declaration, or to the end if there is no telling where that is. Gives the broken part.
    fn skip_rest(&mut self, start: Span, block: Block, outline: &mut Outline) -> Span {
        self.shifted_from = None;
        if self.recover(block).is_err() {
            while self.token.kind != Kind::End {
                self.advance();
            }
        }
        let broken = Span { end: self.token.span.start, ..start };
        outline.broken.push(broken);
        broken
    }

    /// Half a rule must not decide the type of its function.
    fn of_unknown_type(&self, rule: &Rule<'a>) -> &'a Rule<'a> {
        let results = self.arena.alloc_slice_fill_iter(rule.results.iter().map(|&(guard, result)| {
            let unknown = Expr { kind: &ExprKind::Invalid, ..result };
            let kind = self.arena.alloc(ExprKind::Apply(unknown, self.slice(&[result])));
            (guard, Expr { kind, ..result })
        }));
        self.arena.alloc(Rule { results, span: self.since(rule.span), ..*rule })
    }
}
