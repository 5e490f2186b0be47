//! Words: how names are spelled, and which spellings mean something else.

use std::fmt;

/// A run of characters up to a blank or a delimiter. Either half may be in backquotes.
#[derive(Clone, Debug, PartialEq)]
pub struct Word {
    pub module: Option<String>,
    pub name: String,
    pub quoted: bool,
}

impl Word {
    /// Splits off the longest prefix of capitalised identifiers that leaves a name.
    pub fn unquoted(text: &str) -> Word {
        let mut name = text;
        while let Some((part, rest)) = name.split_once('.') {
            if rest.is_empty() || !is_module_part(part) {
                break;
            }
            name = rest;
        }
        let module = text[..text.len() - name.len()].strip_suffix('.');
        Word { module: module.map(str::to_owned), name: name.to_owned(), quoted: false }
    }

    /// Its text, if that may be a keyword, a register or a number rather than a name.
    pub fn bare(&self) -> Option<&str> {
        (self.module.is_none() && !self.quoted).then_some(&self.name)
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.module.iter().try_for_each(|module| write!(f, "{module}."))?;
        f.write_str(&self.name)
    }
}

fn is_module_part(text: &str) -> bool {
    text.starts_with(char::is_uppercase) && text.chars().all(is_identifier_part)
}

fn is_identifier_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\''
}

/// Whether `text`, where a value is expected, names a register.
pub fn is_register(text: &str) -> bool {
    text.starts_with(char::is_lowercase) && text.chars().all(is_identifier_part)
}

pub fn is_number(text: &str) -> bool {
    text.strip_prefix('-').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit())
}

/// The digits of `r12`, `a0` or `#3`.
pub fn numbered(text: &str, prefix: char) -> Option<&str> {
    text.strip_prefix(prefix)
        .filter(|digits| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()))
}

pub fn is_typographic_quote(c: char) -> bool {
    ('\u{2018}'..='\u{201f}').contains(&c)
}

pub fn ends_word(c: char) -> bool {
    c.is_whitespace() || c.is_control() || matches!(c, '(' | ')' | ',' | ';' | '"' | '`')
}

/// The length of the name `()`, `(,)`, `(,,)` and so on at the start of `text`.
pub fn tuple_length(text: &str) -> Option<usize> {
    let rest = text.strip_prefix('(')?.trim_start_matches(',').strip_prefix(')')?;
    Some(text.len() - rest.len())
}

/// Spells a name so that it is read back as this name and nothing else.
pub fn spell(module: Option<&str>, name: &str) -> String {
    let reserved = is_number(name)
        || name.starts_with(['$', '#', '\''])
        || name.starts_with(is_typographic_quote)
        || matches!(name, "|" | "_" | "=" | "->" | "::");
    let plain = is_unbroken(name) && Word::unquoted(name).module.is_none();
    match module {
        None if plain && !reserved => name.to_owned(),
        None => quote(name, '`'),
        Some(module) if !module.split('.').all(is_module_part) => {
            format!("{}.{}", quote(module, '`'), quote(name, '`'))
        }
        Some(module) if plain => format!("{module}.{name}"),
        Some(module) => format!("{module}.{}", quote(name, '`')),
    }
}

/// Spells a name that has no halves: that of a module, a primitive or a variable.
pub fn spell_whole(text: &str) -> String {
    let word = Word::unquoted(text);
    spell(word.module.as_deref(), &word.name)
}

fn is_unbroken(name: &str) -> bool {
    tuple_length(name) == Some(name.len()) || !(name.is_empty() || name.contains(ends_word))
}

pub fn quote(text: &str, mark: char) -> String {
    let mut quoted = String::from(mark);
    for c in text.chars() {
        match c {
            _ if c == mark => quoted.extend(['\\', c]),
            '"' | '\'' => quoted.push(c),
            _ => quoted.extend(c.escape_debug()),
        }
    }
    quoted.push(mark);
    quoted
}
