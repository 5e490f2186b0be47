//! Recursive descent with two tokens of lookahead and no backtracking.
//!
//! Layout needs no pass of its own: a token that starts a line no further right than the current block
//! looks like [`Kind::Outdent`], and a block ends at the first token that cannot continue it.

mod declarations;
mod expressions;
mod header;
mod salvage;
mod types;

pub use salvage::Outline;

use bumpalo::Bump;

use self::salvage::Salvage;
use super::Code;
use super::lexer::Lexer;
use super::token::{Fixed, Kind, Token};
use super::tree::{Declaration, Ident, Path};
use crate::base::diagnostic::Diagnostic;
use crate::base::dialect::Dialect;
use crate::base::name::Symbol;
use crate::base::source::{Source, Span};
use crate::flat::deeper;

/// How deeply brackets, blocks and other constructs may nest.
const MAX_NESTING: u32 = 100_000;

/// The standard front end does not count the columns of a `where` that lines up with the items of a block,
/// so a block that opens on its line starts this much further left. We take items in either column.
const WHERE_SHIFT: u32 = "where".len() as u32;

/// How many syntax errors one run reports.
const MAX_ERRORS: usize = 20;

/// A syntax error has been recorded.
pub struct Reported;

type Parsed<T> = Result<T, Reported>;

pub struct Parser<'a> {
    source: &'a Source,
    arena: &'a Bump,
    dialect: Dialect,
    lexer: Lexer<'a>,
    token: Token<'a>,
    following: Token<'a>,
    previous: Span,
    /// The column of the innermost block; 0 within braces.
    indent: u32,
    /// The column of its first item, if that lies right of `indent`; see [`WHERE_SHIFT`].
    shifted_from: Option<u32>,
    /// Whether the current token is on the line of a `where` that lined up with the items of a block.
    follows_aligned_where: bool,
    nesting: u32,
    /// The last token and the declarations of the latest `where` that lined up with alternatives.
    aligned_where: Option<(Span, &'a [Declaration<'a>])>,
    salvage: Salvage,
}

/// A block that is being read.
#[derive(Clone, Copy)]
struct Block {
    /// The column of its items; 0 if it has braces.
    indent: u32,
    outer_indent: u32,
    outer_shifted_from: Option<u32>,
    /// Whether an item may start without a separator before it.
    separated: bool,
}

impl<'a> Parser<'a> {
    pub fn new(code: &'a Code<'a>, dialect: Dialect, arena: &'a Bump) -> Self {
        let source = code.source;
        let lexer = Lexer::new(source, &code.text, arena, dialect);
        let previous = Span::default();
        let token = Token { kind: Kind::End, span: previous, column: 0, starts_line: false };
        Parser {
            source,
            arena,
            dialect,
            lexer,
            token,
            following: token,
            previous,
            indent: 0,
            shifted_from: None,
            follows_aligned_where: false,
            nesting: 0,
            aligned_where: None,
            salvage: Salvage::Off,
        }
    }

    pub fn run<T>(mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Result<T, Vec<Diagnostic>> {
        let result = parse(&mut self);
        let errors = self.into_errors();
        result.ok().filter(|_| errors.is_empty()).ok_or(errors)
    }

    fn into_errors(self) -> Vec<Diagnostic> {
        let mut errors = self.lexer.errors;
        errors.sort_by_key(|error| (error.line, error.column));
        errors.dedup_by_key(|error| error.line);
        errors.truncate(MAX_ERRORS);
        errors
    }

    /// Fills the lookahead.
    fn start(&mut self) {
        self.advance();
        self.advance();
    }

    fn advance(&mut self) -> Span {
        self.previous = self.token.span;
        self.token = std::mem::replace(&mut self.following, self.lexer.next_token());
        self.follows_aligned_where &= !self.token.starts_line;
        self.previous
    }

    fn peek(&self) -> Kind<'a> {
        if self.is_closing() {
            return Kind::Outdent;
        }
        let outdented = self.token.starts_line && (self.token.column < self.indent || self.lines_up());
        if outdented && self.token.kind != Kind::End { Kind::Outdent } else { self.token.kind }
    }

    /// Whether the token starts a line in a column where the innermost block has its items.
    fn lines_up(&self) -> bool {
        let Token { kind, column, starts_line, .. } = self.token;
        let continues_rule = || matches!(kind, Kind::Fixed(Fixed::Bar | Fixed::Equals));
        starts_line && (column == self.indent || (Some(column) == self.shifted_from && !continues_rule()))
    }

    fn sees(&self, fixed: Fixed) -> bool {
        self.peek() == Kind::Fixed(fixed)
    }

    fn eat(&mut self, fixed: Fixed) -> bool {
        let found = self.sees(fixed);
        if found {
            self.advance();
        }
        found
    }

    /// Takes a word that is special only in some places, such as `hiding`.
    fn eat_word(&mut self, word: &str) -> bool {
        let found = matches!(self.peek(), Kind::Name(None, name) if name.as_str() == word);
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, fixed: Fixed) -> Parsed<()> {
        if self.eat(fixed) { Ok(()) } else { self.missing(&format!("`{}`", fixed.text())) }
    }

    /// Takes a token that no item starts with, so that it may line up with the items of a block.
    fn eat_continuation(&mut self, fixed: Fixed) -> bool {
        if self.token.kind == Kind::Fixed(fixed) && self.token.column >= self.indent && !self.is_closing() {
            self.token.starts_line = false;
        }
        self.eat(fixed)
    }

    fn expect_continuation(&mut self, fixed: Fixed) -> Parsed<()> {
        if self.sees(Fixed::Semicolon) && self.following.kind == Kind::Fixed(fixed) {
            self.advance();
        }
        if self.eat_continuation(fixed) { Ok(()) } else { self.expect(fixed) }
    }

    fn since(&self, start: Span) -> Span {
        start.to(self.previous)
    }

    fn report(&mut self, error: Diagnostic) -> Reported {
        if !self.is_closing() {
            self.lexer.errors.push(error);
        }
        Reported
    }

    fn fail(&mut self, span: Span, message: impl Into<String>) -> Reported {
        self.report(self.source.error(span, message))
    }

    fn expected(&mut self, what: &str) -> Reported {
        let span = self.token.span;
        let text = &self.source.text()[span.start as usize..span.end as usize];
        let found = match self.token.kind {
            Kind::Invalid => return Reported,
            Kind::End => "the end of the text".to_owned(),
            Kind::Literal(_) => "a literal".to_owned(),
            Kind::Fixed(_) if text.starts_with(char::is_alphabetic) => format!("the keyword `{text}`"),
            _ => format!("`{text}`"),
        };
        let after_previous = Span { start: self.previous.end, end: self.previous.end };
        let error = match self.peek() {
            Kind::End => self.source.error(after_previous, format!("expected {what}, found {found}")),
            Kind::Outdent => {
                let line = self.source.line_of(span.start);
                let hint = format!("{found} on line {line} is not indented far enough to continue this");
                self.source.error(after_previous, format!("expected {what}")).hint(hint)
            }
            _ => self.source.error(span, format!("expected {what}, found {found}")),
        };
        let hint = match text {
            "=" if self.peek() != Kind::Outdent => {
                "a definition must line up with the others of its block, and a comparison is written `==`"
            }
            "#" if self.token.starts_line => "conditionals such as `#if` need {-# LANGUAGE CPP #-}",
            _ if what == "`in`" && self.token.starts_line && self.starts_atom() => {
                "the bindings of a `let` must start in one column"
            }
            _ => return self.report(error),
        };
        self.report(error.hint(hint))
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == MAX_NESTING {
            return Err(
                self.fail(self.token.span, format!("this is nested more than {MAX_NESTING} levels deep"))
            );
        }
        self.nesting += 1;
        let result = deeper(|| parse(self));
        self.nesting -= 1;
        result
    }

    fn slice<T: Copy>(&self, items: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(items)
    }

    /// One or more items with a separator between them.
    fn separated<T>(
        &mut self,
        separator: Fixed,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of items with commas between them, up to and including `close`.
    fn listed<T>(&mut self, close: Fixed, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let items = if self.sees(close) { Vec::new() } else { self.separated(Fixed::Comma, item)? };
        self.expect_continuation(close)?;
        Ok(items)
    }

    /// A list in braces, within which indentation means nothing.
    fn braced<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect(Fixed::OpenBrace)?;
        let outer_indent = std::mem::take(&mut self.indent);
        let outer_shifted_from = self.shifted_from.take();
        let items = self.listed(Fixed::CloseBrace, item);
        self.indent = outer_indent;
        self.shifted_from = outer_shifted_from;
        items
    }

    fn block<T: Copy>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<&'a [T]> {
        let mut items = Vec::new();
        let has_braces = self.token.kind == Kind::Fixed(Fixed::OpenBrace) && !self.is_closing();
        if self.peek() != Kind::Outdent || has_braces {
            let mut block = self.open_block();
            while self.next_item(&mut block) {
                items.push(self.nested(&mut item)?);
            }
            self.close_block(block)?;
        }
        Ok(self.slice(&items))
    }

    fn open_block(&mut self) -> Block {
        let braces = self.token.kind == Kind::Fixed(Fixed::OpenBrace);
        let shifted_from = (self.follows_aligned_where && !braces).then_some(self.token.column);
        let indent = match shifted_from {
            Some(column) => column.saturating_sub(WHERE_SHIFT).max(self.indent + 1).min(column),
            None if braces => 0,
            None => self.token.column,
        };
        if braces {
            self.advance();
        }
        let outer_indent = std::mem::replace(&mut self.indent, indent);
        let outer_shifted_from = std::mem::replace(&mut self.shifted_from, shifted_from);
        Block { indent, outer_indent, outer_shifted_from, separated: true }
    }

    /// Moves to the start of the block's next item, if there is one.
    fn next_item(&mut self, block: &mut Block) -> bool {
        use Fixed::*;
        loop {
            if self.is_closing() || (self.token.starts_line && self.token.column < block.indent) {
                return false;
            }
            block.separated |=
                self.token.starts_line && (self.token.column == block.indent || self.lines_up());
            match self.token.kind {
                Kind::Fixed(Semicolon) => block.separated = true,
                Kind::Fixed(Close | CloseBracket | CloseBrace | Comma | Bar | Backquote | HasType) => {
                    return false;
                }
                Kind::Fixed(In | Of | Then | Else | Where) | Kind::End => return false,
                Kind::Operator(_, name) if name.as_str() != "-" => return false,
                _ if !std::mem::take(&mut block.separated) => return false,
                _ => {
                    self.token.starts_line = false;
                    return true;
                }
            }
            self.advance();
        }
    }

    fn close_block(&mut self, block: Block) -> Parsed<()> {
        if block.indent == 0 {
            self.expect(Fixed::CloseBrace)?;
        }
        self.indent = block.outer_indent;
        self.shifted_from = block.outer_shifted_from;
        Ok(())
    }

    /// An identifier, or an operator in parentheses.
    fn path(&mut self) -> Parsed<Path> {
        let start = self.token.span;
        match (self.peek(), self.following.kind) {
            (Kind::Name(qualifier, base), _) => Ok(Path { qualifier, base, span: self.advance() }),
            (Kind::Fixed(Fixed::Open), Kind::Operator(qualifier, base)) => {
                self.advance();
                self.advance();
                self.expect(Fixed::Close)?;
                Ok(Path { qualifier, base, span: self.since(start) })
            }
            _ => Err(self.expected("a name")),
        }
    }

    fn ident(&mut self) -> Parsed<Ident> {
        let path = self.path()?;
        self.declared(path)
    }

    fn declared(&mut self, path: Path) -> Parsed<Ident> {
        path.unqualified()
            .ok_or_else(|| self.fail(path.span, "a name cannot be qualified where it is declared"))
    }

    /// An operator, or an identifier in backquotes, if one comes next.
    fn operator(&mut self) -> Parsed<Option<Path>> {
        let start = self.token.span;
        if let Kind::Operator(qualifier, base) = self.peek() {
            return Ok(Some(Path { qualifier, base, span: self.advance() }));
        }
        if !self.eat(Fixed::Backquote) {
            return Ok(None);
        }
        let path = self.path()?;
        self.expect(Fixed::Backquote)?;
        Ok(Some(Path { span: self.since(start), ..path }))
    }

    /// The rest of `(,)`, `(,,)` and so on, after the opening parenthesis.
    fn tuple_constructor(&mut self, start: Span) -> Parsed<Path> {
        let mut components = 1;
        while self.eat(Fixed::Comma) {
            components += 1;
        }
        self.expect(Fixed::Close)?;
        self.tuple_path(components, self.since(start))
    }

    fn tuple_path(&mut self, components: usize, span: Span) -> Parsed<Path> {
        const MAX_COMPONENTS: usize = 1000;
        if components > MAX_COMPONENTS {
            return Err(self.fail(span, format!("a tuple has at most {MAX_COMPONENTS} components")));
        }
        Ok(built_in(crate::base::known::tuple(components).base, span))
    }
}

fn built_in(base: Symbol, span: Span) -> Path {
    Path { qualifier: None, base, span }
}
