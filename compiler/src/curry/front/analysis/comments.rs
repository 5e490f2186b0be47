//! Finds the comment that documents a declaration: the lines directly above it, or else the rest of its line.

use super::Kind;
use crate::base::source::Source;
use crate::curry::syntax::is_literate;

/// The documentation of the name that is declared at `offset`.
pub fn about(source: &Source, offset: u32, kind: Kind) -> Option<String> {
    let code = |line| match is_literate(source) {
        true => str::strip_prefix(line, '>').unwrap_or(line).trim(),
        false => line.trim(),
    };
    let (before, after) = source.text().split_at(offset as usize);
    let mut above = before.rsplit('\n').map(code);
    let lead = above.next()?;
    let owns_line = match kind {
        Kind::Type | Kind::Class | Kind::Function | Kind::Method => !lead.contains(" = "),
        Kind::Constructor | Kind::Label => lead.trim_matches(['=', '|', '{', ',', '(', ' ']).is_empty(),
        Kind::Variable => ["", "let", "where"].contains(&lead),
    };
    let mut lines = if owns_line { comment_lines(above) } else { Vec::new() };
    if lines.is_empty() && (owns_line || kind != Kind::Variable) {
        let rest = after.lines().next()?;
        let trailing = rest.split_once(" --").filter(|(code, _)| code.matches('"').count() % 2 == 0);
        lines.extend(trailing.map(|(_, comment)| without_marks(comment)));
    }
    Some(lines.join("\n").trim().to_owned()).filter(|text| !text.is_empty())
}

/// The text of the comment that `upwards` starts with, from its top.
fn comment_lines<'a>(upwards: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut upwards = upwards.peekable();
    let mut lines = Vec::new();
    if let Some(last) = upwards.next_if(|line| line.ends_with("-}") && !line.ends_with("#-}")) {
        for line in last.strip_suffix("-}").into_iter().chain(upwards) {
            match line.split_once("{-") {
                Some(("", first)) => {
                    lines.push(without_marks(first));
                    break;
                }
                Some(_) => return Vec::new(),
                None => lines.push(line),
            }
        }
    } else {
        let upwards = upwards.map(|line| line.strip_prefix("where ").map_or(line, str::trim_start));
        // `-- ^` documents what stands above it.
        let comments =
            upwards.map_while(|line| line.strip_prefix("--").filter(|rest| !rest.starts_with(" ^")));
        lines.extend(comments.map(without_marks));
    }
    lines.reverse();
    lines
}

fn without_marks(comment: &str) -> &str {
    let text = comment.trim_start_matches('-');
    let text = text.strip_prefix(' ').unwrap_or(text);
    text.strip_prefix(['|', '^']).map_or(text, str::trim_start)
}
