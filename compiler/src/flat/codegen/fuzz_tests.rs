//! Mutated flat text is refused with a place, or else prints, parses, compiles and verifies.

use super::{Exports, generate};
use crate::flat::optimise::{NoImports, optimise};
use crate::flat::uniform::tests::Library;
use crate::flat::uniform::{Environment, lower};
use crate::flat::{self, EVERY_FORM, notation};

const PROGRAM: &str = r"
f ( x , y ) = letrec { g = \ a , b -> case a < b of { True -> apply ( g , a + 1 , b ) ; _ -> ( h , a ) } ;
  h = \ a -> x : apply ( g , a , y ) ; b = ( apply ( h , x ) , b ) } in
  force a = ( apply ( g , x , y ) ? fcase b of { ( a , _ ) -> a } ) in
  join j ( a , b ) = fcase a of { [ ] -> b ; x : y -> jump j ( y , ( x , b ) ) } in
  let g = \ a -> ifready a , b then a * a else f ( b , a ) in
  free y in case x of { 1 -> apply ( g , y ) ; 2 -> fail ; _ -> jump j ( partial f ( a ) , await ( h ) ) }
k ( ) = let a = [ 1 , 2 ] in ( a , \ x -> f ( x , a ) , Lib.instance ( ) )";

/// Seeds beyond the default are tried with `FUZZ_ROUNDS=1000000`.
#[test]
fn whatever_is_accepted_verifies() {
    let rounds = crate::fuzz_rounds(3000);
    let library = Library::default();
    let mut accepted = 0;
    for seed in 0..rounds {
        let mut random = fastrand::Rng::with_seed(seed);
        let text = mutated(if seed % 4 == 0 { EVERY_FORM } else { PROGRAM }, &mut random);
        let mut module = match notation::parse(&text) {
            Ok(module) => module,
            Err(error) => {
                assert!(text.is_char_boundary(error.offset), "seed {seed}");
                continue;
            }
        };
        let printed = format!("{module:#}");
        assert_eq!(notation::parse(&printed).map(|again| format!("{again:#}")), Ok(printed), "seed {seed}");
        if flat::check(&mut module, Some(&|name| library.arity(name))).is_ok() {
            accepted += 1;
            let module = optimise(module, random.u8(0..=2), &NoImports).module;
            let bytes = generate(&lower(module, &library), Exports::All, &library).unwrap().to_bytes();
            let verified = bytes.and_then(|bytes| bytecode_spec::Module::from_bytes(&bytes));
            verified.unwrap_or_else(|error| panic!("seed {seed}: {error}\n{text}"));
        }
    }
    assert!(accepted > rounds / 10, "only {accepted} mutants got as far as bytecode");
}

fn mutated(text: &str, random: &mut fastrand::Rng) -> String {
    let mut words: Vec<String> = text.split(' ').map(str::to_owned).collect();
    let variables = ["a", "b", "g", "h", "x", "y"];
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..words.len());
        let other = random.usize(..words.len());
        let uses: Vec<usize> =
            (0..words.len()).filter(|&index| variables.contains(&&*words[index])).collect();
        let variable = random.choice(uses).unwrap_or(at);
        let [one, two] = [(); 2].map(|()| variables[random.usize(..variables.len())]);
        match random.u8(..12) {
            0 => drop(words.remove(at)),
            1 => words.swap(at, other),
            2 => words.insert(at, words[other].clone()),
            3 => words[at].push(random.choice(['\\', '\'', '"', '`', '@', '.', 'é', '\0']).unwrap()),
            4 => words[variable] = format!("apply ( {one} , {two} )"),
            5 => {
                words[variable] =
                    format!("( {one} {} {two} )", random.choice(["?", "==", "div", ":"]).unwrap())
            }
            6 => words[variable] = format!("( force y = {one} in \\ x -> {two} )"),
            7 => words[variable] = random.choice(["fail", "1", "k ( )", "True", "\"s\""]).unwrap().into(),
            _ => words[variable] = one.into(),
        }
    }
    words.join(" ")
}
