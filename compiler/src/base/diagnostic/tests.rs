use super::Diagnostic;
use crate::base::source::{Source, Span};

fn span_of(text: &str, part: &str) -> Span {
    let start = text.find(part).unwrap();
    Span::new(start, start + part.len())
}

fn error_at(text: &str, part: &str) -> Diagnostic {
    Source::new("A.curry", text).error(span_of(text, part), "no")
}

#[test]
fn the_marks_stand_under_the_place() {
    let expected = "A.curry:2:9: error: no\n  2 |         go 1\n    |         ^^\n  hint: define it";
    assert_eq!(error_at("f =\n\tgo 1\n", "go").hint("define it").to_string(), expected);
}

#[test]
fn wide_characters_take_two_cells() {
    let expected = "A.curry:1:6: error: no\n  1 | \"日本\" 語\n    |        ^^";
    assert_eq!(error_at("\"日本\" 語", "語").to_string(), expected);
}

#[test]
fn a_span_over_several_lines_is_marked_to_its_end() {
    let expected = "A.curry:1:5: error: no\n  1 |   f = (1,\n    |  _____^\n  2 | |   2) 3\n    | |____^";
    assert_eq!(error_at("f = (1,\n  2) 3\n", "(1,\n  2)").to_string(), expected);
}

#[test]
fn a_label_marks_a_second_place() {
    let text = "f = 1\n\n\n\ng = 2\n";
    let error = error_at(text, "g").label(Source::new("A.curry", text).label(span_of(text, "1"), "here"));
    let expected = "A.curry:5:1: error: no\n  1 | f = 1\n    |     - here\n  ...\n  5 | g = 2\n    | ^";
    assert_eq!(error.to_string(), expected);
    assert_eq!(error.labels()[0].span, 4..5);
}

#[test]
fn a_place_that_the_caller_sets_is_drawn() {
    for mut error in [Diagnostic::about_file("A.curry", "no"), error_at("x", "x")] {
        error.line = 7;
        error.column = 9;
        error.width = 2;
        error.source_line = Some("\tgo on".into());
        assert_eq!(error.to_string(), "A.curry:7:9: error: no\n  7 |         go on\n    |         ^^");
    }
}

#[test]
fn a_long_line_is_cut_around_the_place() {
    let error = Source::new("A.curry", &"x".repeat(9000)).error(Span::new(5000, 9000), "long");
    assert!(error.to_string().len() < 500, "{error}");
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let text = "\x1b[2J\u{9b}\x07 x";
    let drawn = Source::new(text, text).error(span_of(text, "x"), text).hint(text).to_string();
    assert!(!drawn.contains(|c: char| c.is_control() && c != '\n'), "{drawn:?}");
}

#[test]
fn any_span_of_any_text_is_marked() {
    let long = ["x".repeat(150), "語".repeat(70), " ".repeat(120)];
    let pieces = ["a", " ", "\t", "\n", "\r\n", "語", "é", "\u{301}", "\u{200d}", "\u{202e}", "\x1b"];
    let pieces: Vec<&str> = long.iter().map(String::as_str).chain(pieces).collect();
    for seed in 0..crate::fuzz_rounds(1000) {
        let mut random = fastrand::Rng::with_seed(seed);
        let text: String = (0..random.usize(..12)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let source = Source::new("A.curry", &text);
        let mut span = || Span::new(random.usize(..text.len() + 2), random.usize(..text.len() + 2));
        let error = source.error(span(), "no");
        assert!(error.to_string().contains('^'), "{seed}: {error}");
        let labelled = error.label(source.label(span(), "here"));
        assert!(labelled.to_string().contains("here"), "{seed}: {labelled}");
    }
}
