//! Literate programs, in which only marked lines are code.

use super::push_blanked;

/// Blanks all but the lines that start with `>` or stand in a LaTeX `code` environment.
pub fn code_of_literate(text: &str) -> String {
    let mut code = String::with_capacity(text.len());
    let uses_marks = text.lines().any(|line| line.starts_with('>'));
    let mut in_environment = false;
    for line in text.split_inclusive('\n') {
        in_environment &= !line.starts_with("\\end{code}");
        if in_environment {
            code.push_str(line);
        } else if let Some(rest) = line.strip_prefix('>') {
            code.push(' ');
            code.push_str(rest);
        } else {
            push_blanked(&mut code, line);
            in_environment = !uses_marks && line.starts_with("\\begin{code}");
        }
    }
    code
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_keeps_its_offsets() {
        assert_eq!(code_of_literate("ä >\n> x = 1\n"), "    \n  x = 1\n");
        assert_eq!(code_of_literate("\\begin{code}\nx\n\\end{code}").trim(), "x");
    }
}
