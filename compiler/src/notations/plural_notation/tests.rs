use fastrand::Rng;

use super::{CheckedRules, Semantics};
use crate::base::diagnostic::Diagnostic;
use crate::base::name::Symbol;
use crate::base::source::Source;
use crate::flat;

fn source(statements: &str) -> Source {
    Source::new("T.plural", &format!("(plural T is\n{statements}\nendp)"))
}

fn lower(program: &CheckedRules, semantics: Semantics) -> flat::Module {
    let mut module = program.lower(semantics, Symbol::new("T"), "T.plural".into());
    flat::check(&mut module, Some(&|_| None)).unwrap();
    module
}

fn rendered(diagnostics: Vec<Diagnostic>) -> String {
    diagnostics.iter().map(|diagnostic| format!("{diagnostic}\n")).collect()
}

#[test]
fn faults_name_place_and_cause() {
    let statements = [
        "f(X) -> c(X, X) .\ng -> c(a) .",
        "f(X) -> a .\nf -> b .",
        "f -> tt(a) .",
        "X -> a .\ntt -> a .\nX ? Y -> X .\nif ff then X -> X .",
        "f(X, c(X)) -> a .\nf(g, a) -> a .\nf(a ? b, a) -> a .\nf(if a then b, a) -> a .\ng -> a .",
        "f(X) ->\n  p(X, Y) .",
        "f is p .\nf is plural .\nf(X) -> c .\nc is singular .\nh is s .\ng is sp .\ng(X) -> X .",
        "f is many .",
        "f -> a --- no full stop\ng -> b .",
        "f -> c(a b) .",
        "f() -> a .",
        "f(_) -> a .",
        "f(X) -> X(a) .",
        "f = a .",
        "-- not a comment",
        "f -> if tt then a else b .",
        "f -> “a” .",
        "is -> a .",
    ];
    let whole =
        ["", "f -> a .", "(plural is endp)", "(plural T is f -> a .", "(plural T is endp) (eval f .)"];
    let sources = statements.map(source).into_iter().chain(whole.map(|text| Source::new("T.plural", text)));
    let mut faults: Vec<_> = sources.map(|source| CheckedRules::read(&source).err().unwrap()).collect();
    let program = CheckedRules::read(&source("f(X) -> X .")).unwrap();
    let goals = ["f(X)", "f", "p(new, new(a))", "f(a) .", ""];
    faults.extend(goals.map(|goal| program.with_goal(&Source::new("<goal>", goal)).err().unwrap()));
    insta::assert_snapshot!(faults.into_iter().map(rendered).collect::<Vec<_>>().join("\n"));
}

#[test]
fn only_two_used_variables_of_a_plural_argument_are_warned_of() {
    let source = source(
        "f is psp .
f(p(A, B), p(C, D), p(E, F)) -> t(B, A, C, D, E, F) .
f(p(A, B), p(C, D), E) -> t(A, A, C, D, E, E) .
undeclared(p(A, B)) -> p(B, A) .",
    );
    let warnings = CheckedRules::read(&source).unwrap().warnings(&source);
    let expected = "plural-alpha and plural-beta can differ: argument 1 of f passes on A, B; argument 3 of f passes on E, F";
    assert_eq!(Vec::from_iter(warnings.iter().map(|each| (each.line, &*each.message))), [(3, expected)]);
}

#[test]
fn sets_are_passed_only_where_a_choice_arrives_and_is_used_twice() {
    let text =
        "f(p(X, Y), Fixed, Once) -> t(X, X, Y, Fixed, Fixed, Once) .\nmain -> f(p(a ? b, c) ? d, e, a ? b) .";
    let program = CheckedRules::read(&source(text)).unwrap();
    let shown = |&semantics: &Semantics| {
        let own = lower(&program, semantics)
            .functions
            .into_iter()
            .filter(|each| !each.name.base.as_str().ends_with('#'));
        format!("-- {semantics}\n{}", own.map(|function| format!("{function}\n")).collect::<String>())
    };
    insta::assert_snapshot!(Semantics::ALL[..4].iter().map(shown).collect::<Vec<_>>().join("\n"));
}

#[test]
fn mutated_programs_are_refused_at_a_place_or_lowered_to_well_formed_flat() {
    let original = "( plural T is f is sp . f ( s ( N ) , p ( X , Y ) ) -> if g ( X ) then f ( N , p ( Y , X ) ? X ) . \
        f ( z , X ) -> X . g ( a ) -> tt . g ( X ) -> ( ff ) . main -> f ( s ( z ) , p ( a , b ) ? a ) . endp )";
    let words: Vec<&str> = original.split(' ').collect();
    let strays = ["---", "***", "\n", "-", "'", "_", "é", "Ä", "\u{a0}", "\u{301}", "42", "a-", "\t", ""];
    let mut rng = Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..crate::fuzz_rounds(10_000) {
        let mut mutant = words.clone();
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(..mutant.len());
            let word = words[rng.usize(..words.len())];
            match rng.u8(..6) {
                0 => _ = mutant.remove(at),
                1 => mutant.insert(at, word),
                2 => mutant.insert(at, strays[rng.usize(..strays.len())]),
                _ => mutant[at] = word,
            }
        }
        let source = Source::new("T.plural", &mutant.join(if rng.u8(..10) == 0 { "" } else { " " }));
        match CheckedRules::read(&source) {
            Ok(program) => {
                accepted += 1;
                let start = rng.usize(..mutant.len());
                let goal = Source::new("<goal>", &mutant[start..rng.usize(start..=mutant.len())].join(" "));
                let program = program.with_goal(&goal).unwrap_or(program);
                Semantics::ALL.iter().for_each(|&semantics| drop(lower(&program, semantics)));
            }
            Err(faults) => assert!(faults[0].line > 0 && !rendered(faults).is_empty(), "{}", source.text()),
        }
    }
    assert!(accepted > 200, "only {accepted} programs reached the lowering");
}
