//! What ends up in source files by mistake, and what to say about it.

/// What to do with text that did not parse as Curry, if it looks like something else.
pub fn other_kind(text: &str) -> Option<&'static str> {
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with("--"))?;
    let starts = |marks: &[&str]| marks.iter().any(|mark| first.starts_with(mark));
    let has_line = |mark| text.lines().any(|line| line.starts_with(mark));
    let has_marked_rule = text.lines().any(|line| line.starts_with("> ") && line.contains(" = "));
    Some(match first {
        _ if starts(&["(plural "]) => "this looks like the plural notation, whose files end in .plural",
        _ if starts(&["Prog \""]) => "this looks like FlatCurry, whose files end in .fcy",
        _ if starts(&["{\\rtf", "%PDF", "<!", "<html", "<?xml"]) => {
            "this is a document or a web page; save the program as plain text"
        }
        _ if has_line("```") => {
            "this looks like Markdown; keep only the code between the lines of backquotes"
        }
        _ if has_marked_rule || has_line("\\begin{code}") => {
            "this looks like a literate program, whose file ends in .lcurry"
        }
        _ => return None,
    })
}

/// Why a character starts no token. Word processors and web pages replace plain signs by look-alikes.
pub fn stray_character(c: char) -> String {
    // Where Latin-1 has control codes, a file from Windows has these.
    let c = match c {
        '\u{84}' => '„',
        '\u{91}' => '‘',
        '\u{92}' => '’',
        '\u{93}' => '“',
        '\u{94}' => '”',
        '\u{96}' => '–',
        '\u{97}' => '—',
        _ => c,
    };
    let code = format!("U+{:04X}", u32::from(c));
    let (what, plain) = match c {
        '“' | '”' | '„' | '«' | '»' => ("a typographic quote", "\""),
        '‘' | '’' | '‚' | '´' | '′' => ("a typographic quote", "'"),
        '−' | '–' | '—' | '‐' | '‑' => ("a typographic dash", "-"),
        '…' => ("an ellipsis", ".."),
        '→' => ("a typographic arrow", "->"),
        '←' => ("a typographic arrow", "<-"),
        '⇒' => ("a typographic arrow", "=>"),
        '∷' => ("a typographic sign", "::"),
        '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}' => {
            return format!("an invisible character ({code}) stands here; delete it");
        }
        '\u{a0}' | '\u{202f}' => {
            return format!("a non-breaking space ({code}) stands here; write a plain one");
        }
        _ if c.is_control() => return format!("unexpected control character {code}; is this a text file?"),
        _ => return format!("unexpected character `{c}` ({code})"),
    };
    format!("`{c}` ({code}) is {what}; write `{plain}` instead")
}
