//! Printing terms, with a work list in place of recursion.

use std::fmt::{self, Write};

use num_bigint::Sign;

use super::Term;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Notation {
    /// As a derived `show`.
    #[default]
    Curry,
    /// `p(a,c(b))`.
    FirstOrder,
    /// Every application prefix and in parentheses, as `showAnyTerm` has it.
    Prefix,
    /// The same, and every negative number in parentheses too, as `showTerm` has it.
    Bracketed,
}

const APPLICATION: u8 = 10;
const NEGATION: u8 = 6;
const CONS: u8 = 5;
const CHOICE: u8 = 0;

enum Piece<'a> {
    Text(&'a str),
    /// A term in a context of this precedence.
    Term(&'a Term, u8),
    /// Terms that each follow the separator.
    Rest(&'a [Term], &'a str, u8),
}

pub(crate) fn show(term: &Term, notation: Notation, out: &mut dyn Write) -> fmt::Result {
    let mut printer = Printer { notation, out, pending: Vec::new() };
    printer.term(term, 0)?;
    while let Some(piece) = printer.pending.pop() {
        match piece {
            Piece::Text(text) => printer.out.write_str(text)?,
            Piece::Term(term, context) => printer.term(term, context)?,
            Piece::Rest([], ..) => {}
            Piece::Rest(terms, separator, context) => {
                printer.out.write_str(separator)?;
                printer.separated(terms, separator, context);
            }
        }
    }
    Ok(())
}

struct Printer<'a> {
    notation: Notation,
    out: &'a mut dyn Write,
    /// What remains to be printed, the next piece last.
    pending: Vec<Piece<'a>>,
}

impl<'a> Printer<'a> {
    fn term(&mut self, term: &'a Term, context: u8) -> fmt::Result {
        match term {
            Term::Int(value) => self.number(value, *value < 0, context),
            Term::BigInt(value) => self.number(value, value.sign() == Sign::Minus, context),
            Term::Float(value) => {
                self.number(show_float(*value), value.is_sign_negative() && !value.is_nan(), context)
            }
            Term::Char(c) => quoted([u32::from(*c)], '\'', &mut self.out),
            Term::Surrogate(code) => quoted([u32::from(*code)], '\'', &mut self.out),
            Term::String(text) => quoted(text.chars().map(u32::from), '"', &mut self.out),
            Term::List(items) if term.is_text_with_surrogates() => {
                quoted(items.iter().filter_map(Term::code_point), '"', &mut self.out)
            }
            Term::List(items) => self.enclosed("[", items, "]"),
            Term::Tuple(parts) => self.enclosed("(", parts, ")"),
            Term::Constructor(name, fields) => self.constructor(name, name.infix, fields, context),
            Term::Variable(number) if matches!(self.notation, Notation::Prefix | Notation::Bracketed) => {
                write!(self.out, "_{number}")
            }
            Term::Variable(number) => {
                write!(self.out, "_{}", char::from(b'a' + (number % 26) as u8))?;
                if *number < 26 { Ok(()) } else { write!(self.out, "{}", number / 26) }
            }
            Term::Function => self.out.write_str("<function>"),
            Term::Choice(alternatives) => {
                self.parenthesise(context > CHOICE)?;
                self.separated(alternatives, " ? ", CHOICE + 1);
                Ok(())
            }
        }
    }

    fn constructor(
        &mut self,
        name: &'a str,
        infix: Option<u8>,
        fields: &'a [Term],
        context: u8,
    ) -> fmt::Result {
        match (self.notation, infix, fields) {
            (Notation::FirstOrder, _, []) => self.out.write_str(name),
            (Notation::FirstOrder, ..) => {
                self.out.write_str(name)?;
                self.enclosed("(", fields, ")")
            }
            (Notation::Prefix | Notation::Bracketed, ..) => {
                self.parenthesise(!fields.is_empty())?;
                self.pending.push(Piece::Rest(fields, " ", APPLICATION + 1));
                self.out.write_str(name)
            }
            (_, _, [head, tail]) if name == ":" => {
                self.parenthesise(context > CONS)?;
                self.pending.extend([
                    Piece::Term(tail, CONS),
                    Piece::Text(":"),
                    Piece::Term(head, NEGATION + 1),
                ]);
                Ok(())
            }
            (_, Some(precedence), [left, right]) => {
                self.parenthesise(context > precedence)?;
                let operand = |term| Piece::Term(term, precedence.saturating_add(1));
                let space = || Piece::Text(" ");
                self.pending.extend([operand(right), space(), Piece::Text(name), space(), operand(left)]);
                Ok(())
            }
            _ => {
                self.parenthesise(context > APPLICATION && !fields.is_empty())?;
                self.pending.push(Piece::Rest(fields, " ", APPLICATION + 1));
                let symbolic = name.starts_with(|c: char| !c.is_alphanumeric() && c != '_');
                if symbolic { write!(self.out, "({name})") } else { self.out.write_str(name) }
            }
        }
    }

    fn number(&mut self, number: impl fmt::Display, negative: bool, context: u8) -> fmt::Result {
        self.parenthesise(negative && (context > NEGATION || self.notation == Notation::Bracketed))?;
        write!(self.out, "{number}")
    }

    fn enclosed(&mut self, open: &str, terms: &'a [Term], close: &'a str) -> fmt::Result {
        self.pending.push(Piece::Text(close));
        // Choices are easier to tell apart with room around the commas.
        let roomy = terms.iter().any(|term| matches!(term, Term::Choice(_)));
        self.separated(terms, if roomy { ", " } else { "," }, 0);
        self.out.write_str(open)
    }

    fn separated(&mut self, terms: &'a [Term], separator: &'a str, context: u8) {
        if let [first, rest @ ..] = terms {
            self.pending.extend([Piece::Rest(rest, separator, context), Piece::Term(first, context)]);
        }
    }

    fn parenthesise(&mut self, needed: bool) -> fmt::Result {
        if needed {
            self.pending.push(Piece::Text(")"));
            self.out.write_char('(')?;
        }
        Ok(())
    }
}

fn quoted(codes: impl IntoIterator<Item = u32>, quote: char, out: &mut impl Write) -> fmt::Result {
    out.write_char(quote)?;
    let character = |code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER);
    let mut codes = codes.into_iter().peekable();
    while let Some(code) = codes.next() {
        let c = character(code);
        match c {
            '\x07'..='\r' => write!(out, "\\{}", char::from(b"abtnvfr"[c as usize - 7]))?,
            _ if c == quote || c == '\\' => write!(out, "\\{c}")?,
            ' '..='~' => out.write_char(c)?,
            _ => {
                write!(out, "\\{code:02}")?;
                if codes.peek().is_some_and(|&next| character(next).is_ascii_digit()) {
                    out.write_str("\\&")?;
                }
            }
        }
    }
    out.write_char(quote)
}

/// The shortest digits that read back: plain from 0.0001 to below 10^15, else with an exponent.
pub(crate) fn show_float(value: f64) -> String {
    if value.is_infinite() {
        return if value < 0.0 { "-Infinity" } else { "Infinity" }.into();
    }
    if value.is_nan() {
        return "NaN".into();
    }
    let plain = value == 0.0 || (1e-4..1e15).contains(&value.abs());
    let text = if plain { format!("{value}") } else { format!("{value:e}") };
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, ""));
    let point = if digits.contains('.') { "" } else { ".0" };
    let mark = match exponent.as_bytes() {
        [] => "",
        [b'-', ..] => "e",
        _ => "e+",
    };
    format!("{digits}{point}{mark}{exponent}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_switch_to_exponents_at_the_documented_sizes() {
        let shown = [0.0001, 0.00001, 100.0, 1e15, -2.5e20, f64::INFINITY].map(show_float);
        assert_eq!(shown, ["0.0001", "1.0e-5", "100.0", "1.0e+15", "-2.5e+20", "Infinity"]);
    }

    #[test]
    fn strings_read_back() {
        assert_eq!(Term::from("a\"'\n\u{1}λ1").to_string(), r#""a\"'\n\01\955\&1""#);
    }

    #[test]
    fn a_surrogate_prints_as_itself_and_converts_to_the_replacement_character() {
        let text = Term::from(vec![Term::Char('a'), Term::Surrogate(0xd800), Term::Char('1')]);
        assert_eq!(text.to_string(), r#""a\55296\&1""#);
        assert_eq!(text.to::<String>().unwrap(), "a\u{fffd}1");
    }

    #[test]
    fn an_open_list_has_parentheses_only_as_an_argument() {
        let open = Term::constructor(":", [1.into(), Term::constructor(":", [2.into(), Term::Variable(0)])]);
        assert_eq!(Term::from((open.clone(), Some(open))).to_string(), "(1:2:_a,Just (1:2:_a))");
    }
}
