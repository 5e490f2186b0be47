//! Where an entry of several lines ends.
//!
//! One goes on while a bracket is open. After a line that cannot be the last, it goes on to an empty line,
//! since layout gives no other sign. Between `:{` and `:}` anything goes.

const OPENERS: [&str; 14] =
    ["=", "->", "<-", "|", "$", "let", "in", "where", "do", "of", "if", "then", "else", "case"];

/// Whether an entry needs more than these lines.
pub fn goes_on(lines: &[String]) -> bool {
    let (Some(first), Some(last)) =
        (lines.first().map(|line| line.trim()), lines.last().map(|line| line.trim()))
    else {
        return true;
    };
    if first == ":{" {
        return last != ":}";
    }
    if last.is_empty() || first.starts_with(':') {
        return false;
    }
    let code: Vec<String> = lines.iter().map(|line| code_of(line)).collect();
    let count = |brackets: [char; 3]| code.iter().map(|line| line.matches(brackets).count()).sum::<usize>();
    let is_unfinished =
        |line: &String| line.split_whitespace().next_back().is_some_and(|word| OPENERS.contains(&word));
    count(['(', '[', '{']) > count([')', ']', '}']) || code.iter().any(is_unfinished)
}

/// The entry that these lines make.
pub fn join(lines: &[String]) -> String {
    let lines = lines.iter().map(String::as_str).filter(|line| !matches!(line.trim(), ":{" | ":}"));
    lines.collect::<Vec<_>>().join("\n").trim_end().to_owned()
}

/// Whether an entry has nothing but spaces and comments.
pub fn is_blank(entry: &str) -> bool {
    entry.lines().all(|line| code_of(line).trim().is_empty())
}

/// The line without its comment, and with `0` for each string and character.
pub(super) fn code_of(line: &str) -> String {
    let mut code = String::new();
    let mut rest = line;
    while let Some(c) = rest.chars().next() {
        let is_in_name = code.ends_with(|c: char| c.is_alphanumeric() || c == '_' || c == '\'');
        if rest.starts_with("--")
            && rest.trim_start_matches('-').chars().next().is_none_or(|c| c.is_alphanumeric() || c == ' ')
        {
            break;
        } else if c == '"' || (c == '\'' && !is_in_name) {
            let mut is_escaped = false;
            let end = rest[1..].find(|next| {
                !std::mem::replace(&mut is_escaped, false) && {
                    is_escaped = next == '\\';
                    next == c
                }
            });
            rest = end.map_or("", |end| &rest[end + 2..]);
            code.push_str("0 ");
        } else {
            code.push(c);
            rest = &rest[c.len_utf8()..];
        }
    }
    code
}

#[cfg(test)]
mod tests {
    use super::*;

    fn goes_on_after(text: &str) -> bool {
        goes_on(&text.split('\n').map(String::from).collect::<Vec<_>>())
    }

    #[test]
    fn brackets_and_openers_ask_for_more() {
        for text in ["[1,", "f (x\n y", "do", "do\n  print 1", "let f x =\n  1", ":{", ":{\n", "x' ('a'"] {
            assert!(goes_on_after(text), "{text}");
        }
    }

    #[test]
    fn text_and_comments_do_not() {
        for text in [
            "",
            "[1,\n2]",
            "do\n  print 1\n",
            r#""(\"(""#,
            "'('",
            r"'\''",
            "1 -- (",
            ":{\n1\n:}",
            ":! echo (",
            "x = \"a\"",
        ] {
            assert!(!goes_on_after(text), "{text}");
        }
    }
}
