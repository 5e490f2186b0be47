//! Whole modules and goals: the header, the imports, and recovery between top-level declarations.

use rustc_hash::FxHashSet;

use super::{Block, MAX_ERRORS, Parsed, Parser};
use crate::base::known::KNOWN;
use crate::base::name::Symbol;
use crate::curry::syntax::token::{Fixed, Kind};
use crate::curry::syntax::tree::{Declaration, Export, Expr, Header, Ident, Import, Item, Members, Module};

impl<'a> Parser<'a> {
    pub fn header(&mut self) -> Parsed<Header> {
        let (header, ..) = self.header_and_block()?;
        // The lookahead may have reached faults of the body, which are reported with the others there.
        self.lexer.errors.clear();
        Ok(header)
    }

    /// Without a header, the module is called `unnamed`.
    pub fn module(&mut self, unnamed: Symbol) -> Parsed<Module<'a>> {
        let (header, mut block, mut more) = self.header_and_block()?;
        self.learn_qualifiers(&header, unnamed);
        let mut declarations = Vec::new();
        loop {
            if more {
                match self.top_declaration() {
                    Ok(declaration) => declarations.push(declaration),
                    Err(_) => self.recover(block)?,
                }
            } else if self.token.kind == Kind::End || block.indent == 0 {
                break;
            } else {
                self.stray_token(block);
                self.advance();
                self.recover(block)?;
            }
            more = self.next_item(&mut block);
        }
        self.close_block(block)?;
        self.end()?;
        Ok(Module { header, declarations: self.slice(&declarations) })
    }

    pub(super) fn learn_qualifiers(&mut self, header: &Header, unnamed: Symbol) {
        let imported = header.imports.iter().map(|import| import.alias.unwrap_or(import.module.symbol));
        let own = header.name.map_or(unnamed, |name| name.symbol);
        self.lexer.qualifiers = Some(imported.chain([own, KNOWN.prelude]).collect());
    }

    pub fn goal(&mut self, qualifiers: FxHashSet<Symbol>) -> Parsed<(Expr<'a>, &'a [Declaration<'a>])> {
        self.lexer.qualifiers = Some(qualifiers);
        self.start();
        let goal = (self.expression()?, self.where_clause()?);
        self.end()?;
        Ok(goal)
    }

    pub(super) fn end(&mut self) -> Parsed<()> {
        if self.token.kind == Kind::End { Ok(()) } else { Err(self.expected("the end of the text")) }
    }

    pub(super) fn stray_token(&mut self, block: Block) {
        let outdented = self.peek() == Kind::Outdent;
        if outdented && self.token.column < block.indent {
            let message =
                format!("this starts left of the module's first declaration, in column {}", block.indent);
            self.fail(self.token.span, message);
        } else {
            self.indent = 0;
            self.expected(if outdented { "a declaration" } else { "the end of this declaration" });
        }
    }

    /// Skips to the next line that starts a top-level declaration.
    pub(super) fn recover(&mut self, block: Block) -> Parsed<()> {
        if block.indent == 0 || self.lexer.errors.len() >= MAX_ERRORS {
            return Err(super::Reported);
        }
        self.indent = block.indent;
        while !matches!(self.peek(), Kind::Outdent | Kind::End) && self.lexer.errors.len() < MAX_ERRORS {
            self.advance();
        }
        Ok(())
    }

    /// Also gives the module's block, and whether a declaration follows the imports.
    fn header_and_block(&mut self) -> Parsed<(Header, Block, bool)> {
        self.start();
        let mut header = Header::default();
        self.module_head(&mut header)?;
        let mut block = self.open_block();
        while self.next_item(&mut block) {
            if !self.eat(Fixed::Import) {
                return Ok((header, block, true));
            }
            header.imports.push(self.import()?);
        }
        Ok((header, block, false))
    }

    pub(super) fn module_head(&mut self, header: &mut Header) -> Parsed<()> {
        if self.eat(Fixed::Module) {
            header.name = Some(self.module_name()?);
            if self.sees(Fixed::Open) {
                header.exports = Some(self.entries(Self::export)?);
            }
            self.expect(Fixed::Where)?;
        }
        Ok(())
    }

    fn module_name(&mut self) -> Parsed<Ident> {
        if !matches!(self.peek(), Kind::Name(..)) {
            return Err(self.expected("the name of a module"));
        }
        let path = self.path()?;
        Ok(Ident { symbol: Symbol::new(&path.to_string()), span: path.span })
    }

    /// A list in parentheses that may have commas to spare.
    fn entries<T>(&mut self, mut entry: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect(Fixed::Open)?;
        let entries = self.listed(Fixed::Close, |parser| {
            let absent = parser.sees(Fixed::Comma) || parser.token.kind == Kind::Fixed(Fixed::Close);
            (!absent).then(|| entry(parser)).transpose()
        })?;
        Ok(entries.into_iter().flatten().collect())
    }

    fn export(&mut self) -> Parsed<Export> {
        if self.eat(Fixed::Module) {
            self.module_name().map(Export::Module)
        } else {
            self.item().map(Export::Item)
        }
    }

    fn item(&mut self) -> Parsed<Item> {
        let path = self.path()?;
        let members = if !self.sees(Fixed::Open) {
            Members::Unmentioned
        } else if self.following.kind == Kind::Fixed(Fixed::DotDot) {
            self.advance();
            self.advance();
            self.expect(Fixed::Close)?;
            Members::All
        } else {
            Members::Listed(self.entries(Self::ident)?)
        };
        Ok(Item { path, members })
    }

    pub(super) fn import(&mut self) -> Parsed<Import> {
        let qualified = self.eat_word("qualified");
        let module = self.module_name()?;
        let alias = self.alias()?;
        let hiding = self.eat_word("hiding");
        let items = (hiding || self.sees(Fixed::Open)).then(|| self.entries(Self::item)).transpose()?;
        let alias = if alias.is_some() { alias } else { self.alias()? };
        Ok(Import { module, qualified, alias, hiding, items })
    }

    fn alias(&mut self) -> Parsed<Option<Symbol>> {
        self.eat_word("as").then(|| Ok(self.module_name()?.symbol)).transpose()
    }
}
