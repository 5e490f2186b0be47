//! Recursive descent, which stops at the first fault.
//!
//! ```text
//! program   ::= "(" "plural" NAME "is" { statement "." } "endp" ")"
//! statement ::= SYMBOL "is" SYMBOL  |  expr "->" expr
//! expr      ::= "if" expr "then" expr  |  term [ "?" expr ]
//! term      ::= VARIABLE  |  SYMBOL [ "(" expr { "," expr } ")" ]  |  "(" expr ")"
//! ```

use rustc_hash::FxHashMap;

use super::lexer::{Class, Token, token_at};
use super::rules::{Declaration, Kind, Rule, Rules, TermId};
use crate::base::diagnostic::Diagnostic;
use crate::base::name::Symbol;
use crate::base::source::{Source, Span, stray_character};
use crate::flat::deeper;

/// Both leave room within the limits of bytecode for what the lowering adds.
const LONGEST_NAME: usize = 500;
const MOST_ARGUMENTS: usize = 10_000;

type Parsed<T> = Result<T, Box<Diagnostic>>;

/// Adds the rules in `source` to `rules`, and gives its declarations.
pub fn program<'a>(source: &'a Source, rules: &mut Rules) -> Parsed<Vec<Declaration<'a>>> {
    let mut parser = Parser::new(source, rules);
    let is_framed = parser.eat("(") && parser.eat("plural");
    if !is_framed {
        let fault = parser.expected("`(plural`");
        return Err(fault.hint("a program has the form `(plural NAME is STATEMENTS endp)`").into());
    }
    if !matches!(parser.next.class, Class::Variable | Class::Symbol) {
        return Err(parser.expected("the name of the program"));
    }
    parser.advance();
    parser.expect("is")?;
    let mut declarations = vec![];
    while !parser.eat("endp") {
        declarations.extend(parser.statement()?);
    }
    parser.expect(")")?;
    if parser.next.class != Class::End {
        let hint = "a file holds one program and no commands; give the goal with -e";
        return Err(parser.expected("the end of the file").hint(hint).into());
    }
    Ok(declarations)
}

/// Adds the expression in `source` to `rules`, as their goal.
pub fn goal(source: &Source, rules: &mut Rules) -> Parsed<()> {
    let head = rules.head("goal#", 0);
    let left = rules.add_term(Kind::Apply(head), vec![], Span::default());
    let mut parser = Parser::new(source, rules);
    let span = parser.next.span;
    let right = parser.expr()?;
    if parser.next.class != Class::End {
        return Err(parser.expected("the end of the goal"));
    }
    rules.add_rule(Rule { left, right, span, line: 0 });
    rules.goal = Some(head);
    Ok(())
}

struct Parser<'a, 'r> {
    source: &'a Source,
    rules: &'r mut Rules,
    next: Token<'a>,
    /// Where the token before `next` ends.
    taken: usize,
    /// The variables of the current statement.
    binders: FxHashMap<Symbol, TermId>,
}

impl<'a, 'r> Parser<'a, 'r> {
    fn new(source: &'a Source, rules: &'r mut Rules) -> Self {
        Parser { source, rules, next: token_at(source.text(), 0), taken: 0, binders: FxHashMap::default() }
    }

    fn statement(&mut self) -> Parsed<Option<Declaration<'a>>> {
        let start = self.next;
        if start.class == Class::End || start.text == ")" {
            return Err(self.expected("a statement or `endp`"));
        }
        if start.class == Class::Symbol && self.after_next().text == "is" {
            return self.declaration().map(Some);
        }
        self.binders = FxHashMap::default();
        let left = self.expr()?;
        self.expect("->")?;
        let right = self.expr()?;
        let span = start.span.to(self.full_stop()?);
        self.rules.add_rule(Rule { left, right, span, line: self.source.line_of(span.start) });
        Ok(None)
    }

    fn declaration(&mut self) -> Parsed<Declaration<'a>> {
        let function = self.advance();
        self.advance();
        let word = self.next.text;
        let is_letters = !word.is_empty() && word.chars().all(|letter| matches!(letter, 's' | 'p'));
        if !is_letters && !matches!(word, "singular" | "plural") {
            return Err(self.expected("`singular`, `plural`, or an `s` or `p` for each argument"));
        }
        self.advance();
        let span = function.span.to(self.full_stop()?);
        Ok(Declaration { function: function.text, plurality: word, span })
    }

    /// A missing one is reported at the end of its statement, not at the start of the next.
    fn full_stop(&mut self) -> Parsed<Span> {
        if self.next.text == "." {
            return Ok(self.advance().span);
        }
        let ends_line = self.source.line_of(self.taken as u32) < self.source.line_of(self.next.span.start);
        if ends_line && self.next.class != Class::Stray {
            let end = Span::new(self.taken, self.taken);
            return Err(self.source.error(end, "expected `.` at the end of the statement").into());
        }
        Err(self.expected("`.`"))
    }

    fn expr(&mut self) -> Parsed<TermId> {
        deeper(|| {
            let start = self.next.span;
            if self.eat("if") {
                let condition = self.expr()?;
                self.expect("then")?;
                let result = self.expr()?;
                return Ok(self.rules.add_term(Kind::If, vec![condition, result], start));
            }
            let left = self.term()?;
            let operator = self.next.span;
            if !self.eat("?") {
                return Ok(left);
            }
            let right = self.expr()?;
            Ok(self.rules.add_term(Kind::Choice, vec![left, right], operator))
        })
    }

    fn term(&mut self) -> Parsed<TermId> {
        if self.eat("(") {
            let inner = self.expr()?;
            return self.expect(")").map(|()| inner);
        }
        let Token { class, text, span } = self.next;
        if !matches!(class, Class::Variable | Class::Symbol) {
            return Err(self.expected("a term"));
        } else if text.len() > LONGEST_NAME {
            return Err(self
                .source
                .error(span, format!("a name may have at most {LONGEST_NAME} bytes"))
                .into());
        }
        self.advance();
        if class == Class::Variable {
            return self.variable(Symbol::new(text), span);
        }
        let arguments = self.arguments()?;
        if arguments.len() > MOST_ARGUMENTS {
            return Err(self
                .source
                .error(span, format!("a symbol may have at most {MOST_ARGUMENTS} arguments"))
                .into());
        }
        let head = self.rules.head(text, arguments.len());
        Ok(self.rules.add_term(Kind::Apply(head), arguments, span))
    }

    fn variable(&mut self, name: Symbol, span: Span) -> Parsed<TermId> {
        if self.next.text == "(" {
            let fault = self.source.error(span, format!("`{name}` is a variable, so it takes no arguments"));
            return Err(fault.hint("functions and constructors start with a small letter or a digit").into());
        }
        let binder = *self.binders.entry(name).or_insert(TermId(self.rules.terms.len()));
        Ok(self.rules.add_term(Kind::Variable { name, binder }, vec![], span))
    }

    fn arguments(&mut self) -> Parsed<Vec<TermId>> {
        if !self.eat("(") {
            return Ok(vec![]);
        }
        let mut arguments = vec![self.expr()?];
        while self.eat(",") {
            arguments.push(self.expr()?);
        }
        if self.eat(")") { Ok(arguments) } else { Err(self.expected("`,` or `)`")) }
    }

    fn after_next(&self) -> Token<'a> {
        token_at(self.source.text(), self.next.span.end as usize)
    }

    fn advance(&mut self) -> Token<'a> {
        let after = self.after_next();
        self.taken = self.next.span.end as usize;
        std::mem::replace(&mut self.next, after)
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_next = self.next.text == text;
        if is_next {
            self.advance();
        }
        is_next
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn expected(&self, wanted: &str) -> Box<Diagnostic> {
        let Token { class, text, span } = self.next;
        let found = match text.chars().next() {
            None => "nothing more".to_owned(),
            Some(c) if class == Class::Stray && !c.is_ascii_graphic() => {
                return self.source.error(span, stray_character(c)).into();
            }
            Some(_) => format!("`{}`", text.chars().take(40).collect::<String>()),
        };
        let fault = self.source.error(span, format!("expected {wanted}, but found {found}"));
        Box::new(match text {
            "_" => fault.hint("every variable has a name that starts with a capital"),
            "-" | "*" => fault.hint("a comment starts with `---` or `***`"),
            "=" => fault.hint("a rule has the form `left -> right .`"),
            "else" => fault.hint("`if` has no `else`; write a rule for each case"),
            _ => fault,
        })
    }
}
