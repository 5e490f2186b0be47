//! Numbers, characters and strings. Each function takes text that starts with its literal, and gives
//! the literal's value and length.

use bumpalo::Bump;
use bumpalo::collections::Vec;

use super::lexer::Malformed;
use super::tree::Literal;

/// The names of the codes from 0 up.
const CONTROL_NAMES: [&str; 33] = [
    "NUL", "SOH", "STX", "ETX", "EOT", "ENQ", "ACK", "BEL", "BS", "HT", "LF", "VT", "FF", "CR", "SO", "SI",
    "DLE", "DC1", "DC2", "DC3", "DC4", "NAK", "SYN", "ETB", "CAN", "EM", "SUB", "ESC", "FS", "GS", "RS",
    "US", "SP",
];

pub fn number(text: &str) -> (Literal<'_>, usize) {
    let radix = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => 16,
        [b'0', b'o' | b'O', ..] => 8,
        [b'0', b'b' | b'B', ..] => 2,
        _ => 10,
    };
    if radix != 10 && !digits(&text[2..], radix).is_empty() {
        let digits = digits(&text[2..], radix);
        return (Literal::Int { digits, radix }, 2 + digits.len());
    }
    let whole = digits(text, 10);
    let mut end = whole.len();
    for prefixes in [&["."][..], &["e", "E", "e+", "E+", "e-", "E-"]] {
        let part = prefixes.iter().find_map(|prefix| {
            let length = digits(text[end..].strip_prefix(prefix)?, 10).len();
            (length > 0).then_some(prefix.len() + length)
        });
        end += part.unwrap_or(0);
    }
    match text[..end].parse() {
        Ok(value) if end > whole.len() => (Literal::Float(value), end),
        _ => (Literal::Int { digits: whole, radix: 10 }, end),
    }
}

fn digits(text: &str, radix: u8) -> &str {
    &text[..text.find(|c: char| !c.is_digit(radix.into())).unwrap_or(text.len())]
}

pub fn character<'a>(text: &str) -> Result<(Literal<'a>, usize), Malformed> {
    let content = match text[1..].chars().next() {
        Some('\\') => Some(escape(text, 1)?),
        None | Some('\n') => None,
        Some(c) => Some((c.into(), 1 + c.len_utf8())),
    };
    match content {
        Some((code, end)) if text[end..].starts_with('\'') => Ok((Literal::Char(code), end + 1)),
        _ => {
            let cause = "a character literal is one character between `'` and `'`; strings use `\"`";
            Err(Malformed { range: 0..1, cause: cause.into() })
        }
    }
}

pub fn string<'a>(text: &str, arena: &'a Bump) -> Result<(Literal<'a>, usize), Malformed> {
    let mut codes = Vec::new_in(arena);
    let mut end = 1;
    loop {
        let mut rest = text[end..].chars();
        match (rest.next(), rest.next()) {
            (Some('"'), _) => return Ok((Literal::String(codes.into_bump_slice()), end + 1)),
            (None | Some('\n'), _) => {
                return Err(Malformed {
                    range: 0..end,
                    cause: "this string is not closed on its line".into(),
                });
            }
            (Some('\\'), Some('&')) => end += 2,
            (Some('\\'), Some(blank)) if blank.is_whitespace() => {
                let Some(after) = text[end + 1..].trim_start().strip_prefix('\\') else {
                    let cause = "a gap in a string must end with another `\\`".into();
                    return Err(Malformed { range: end..end + 1, cause });
                };
                end = text.len() - after.len();
            }
            (Some('\\'), _) => {
                let (code, after) = escape(text, end)?;
                codes.push(code);
                end = after;
            }
            (Some(c), _) => {
                codes.push(c.into());
                end += c.len_utf8();
            }
        }
    }
}

/// The code of the escape whose backslash stands at `start`, and the offset after it.
fn escape(text: &str, start: usize) -> Result<(u32, usize), Malformed> {
    let rest = &text[start + 1..];
    let numeric = |skipped: usize, radix: u8| {
        let digits = digits(&rest[skipped..], radix);
        let code = u32::from_str_radix(digits, radix.into()).unwrap_or(u32::MAX);
        (!digits.is_empty()).then_some((code, skipped + digits.len()))
    };
    let found = match rest.as_bytes() {
        [c, ..] if let Some(index) = b"abtnvfr".iter().position(|known| known == c) => {
            Some((7 + index as u32, 1))
        }
        [c @ (b'\\' | b'"' | b'\''), ..] => Some((u32::from(*c), 1)),
        [b'^', c @ b'@'..=b'_', ..] => Some((u32::from(c - b'@'), 2)),
        [b'x', ..] => numeric(1, 16),
        [b'o', ..] => numeric(1, 8),
        [b'0'..=b'9', ..] => numeric(0, 10),
        [b'D', b'E', b'L', ..] => Some((127, 3)),
        _ => (0..)
            .zip(CONTROL_NAMES)
            .find(|(_, name)| rest.starts_with(name))
            .map(|(code, name)| (code, name.len())),
    };
    match found {
        Some((code, length)) if code <= u32::from(char::MAX) => Ok((code, start + 1 + length)),
        Some((_, length)) => {
            let cause = "this code is beyond the last character, `\\1114111`".into();
            Err(Malformed { range: start..start + 1 + length, cause })
        }
        None => {
            let end = start + 1 + rest.chars().next().filter(|&c| c != '\n').map_or(0, char::len_utf8);
            let cause =
                format!("unknown escape `{}`; a backslash itself is written `\\\\`", &text[start..end]);
            Err(Malformed { range: start..end, cause })
        }
    }
}
