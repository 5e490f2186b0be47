use super::*;

const PROGRAM: &str = r#"{- every form -} Prog "M" ["Prelude"]
 [Type ("M","T") Public [(7,KStar)] [Cons ("M","L") 0 Public [],Cons ("M",":+") 2 Private [TVar 7,TCons ("M","T") [TVar 7]]],
  TypeNew ("M","N") Public [(0,KArrow KStar KStar)] (NewCons ("M","N") Public (TCons ("Prelude","Apply") [TVar 0,TCons ("Prelude","Char") []])),
  TypeSyn ("M","S") Public [] (TVar 0)]
 [Func ("M","f") 1 Public (ForallType [(0,KStar)] (FuncType (TVar 0) (TVar 0)))
   (Rule [1] (Case Flex (Var 1) [Branch (Pattern ("M","N") [2]) (Free [3] (Let [(4,Or (Var 2) (Var 3))]
     (Case Rigid (Var 4) [Branch (LPattern (Intc (-3))) (Lit (Floatc 1.0e-3)),Branch (LPattern (Intc 4)) (Comb FuncCall ("Prelude","failed") [])])))])),
  Func ("M","g") 0 Private (TVar 0)
   (Rule [] (Let [(1,TVar 0,Comb ConsCall ("Prelude","(,,)") [Var 1,Comb (ConsPartCall 1) ("M",":+") [Comb (FuncPartCall 1) ("M","f") []],
     Comb ConsCall ("Prelude",":") [Lit (Charc '\955'),Comb ConsCall ("Prelude",":") [Lit (Charc '\SOH'),Comb ConsCall ("Prelude","[]") []]]])]
     (Typed (Comb FuncCall ("Prelude","apply") [Comb (ConsPartCall 1) ("M","N") [],Var 1]) (TVar 0)))),
  Func ("M","h") 1 Public (FuncType (TVar 0) (TCons ("Prelude","IO") [TVar 0])) (External "M.h")]
 [Op ("M",":+") InfixrOp 5]"#;

fn lower(text: &str) -> Result<flat::Module, Diagnostic> {
    let read = |_: &Path| Err(io::ErrorKind::NotFound.into());
    let surroundings =
        Surroundings { folders: &[], read: &read, library_arity: &|_| None, is_library_module: &|_| false };
    Ok(load(Path::new("M.fcy"), &Source::new("M.fcy", text), &surroundings)?.module.clone())
}

#[test]
fn every_form_is_lowered() {
    insta::assert_snapshot!(lower(PROGRAM).unwrap());
}

#[test]
fn errors_name_place_and_cause() {
    let changes = [
        ("{- every form -} Prog", "module"),
        ("InfixrOp 5]", "InfixrOp 5"),
        ("(Var 3)", "(Var 9)"),
        ("(Var 3)", "(Vra 3)"),
        ("'\\SOH'", "'\\SOX'"),
        ("(ConsPartCall 1)", "(ConsPartCall 2)"),
        ("(\"M\",\"N\") [2]", "(\"M\",\"N\") [2,5]"),
        ("\"failed\"", "\"head\""),
        ("[\"Prelude\"]", "[\"A.B\"]"),
        ("(\"M\",\"g\")", "(\"M\",\"f\")"),
        ("Intc 4", "Intc (-3)"),
    ];
    let errors = changes.map(|(old, new)| {
        let Diagnostic { line, column, message, hints, .. } =
            lower(&PROGRAM.replacen(old, new, 1)).unwrap_err();
        format!("{new}\n    {line}:{column}: {message} {hints:?}")
    });
    insta::assert_snapshot!(errors.join("\n"));
}

#[test]
fn a_mutated_file_is_refused_or_gives_a_checked_module() {
    let pieces: Vec<&str> = PROGRAM.split_inclusive(|c: char| !c.is_alphanumeric()).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..crate::fuzz_rounds(5000) {
        let mut mutated = pieces.clone();
        for _ in 0..random.usize(1..3) {
            let at = random.usize(..mutated.len());
            let other = pieces[random.usize(..pieces.len())];
            match random.u8(..4) {
                0 => drop(mutated.remove(at)),
                1 => mutated.insert(at, other),
                2 => mutated[at] = ["4294967296 ", "65535 ", "0 ", "-", "é", "{-"][random.usize(..6)],
                _ => mutated[at] = other,
            }
        }
        if let Ok(mut module) = lower(&mutated.concat()) {
            flat::check(&mut module, None).unwrap();
            accepted += 1;
        }
    }
    assert!(accepted > 100, "only {accepted} mutants got past the reader");
}

#[test]
fn deep_nesting_needs_no_stack() {
    assert!(lower(&"[(".repeat(200_000)).unwrap_err().message.contains("the end of the file"));
}
