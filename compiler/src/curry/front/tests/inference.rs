//! Inferred types, interfaces, and the flat code of single constructs.

use super::*;

fn with_module<T>(program: &str, ask: impl FnOnce(&Scope, &[Interface]) -> T) -> T {
    let compiled = compile(program).unwrap_or_else(|errors| panic!("{}", rendered(&errors)));
    ask(&compiled.scope, &[&LIBRARY[..], &[compiled.interface]].concat())
}

fn type_in(program: &str, goal: &str) -> String {
    with_module(program, |scope, interfaces| {
        type_of(&Source::new("goal", goal), scope, interfaces).unwrap_or_else(|errors| rendered(&errors))
    })
}

#[test]
fn expressions_get_their_most_general_type() {
    for (goal, expected) in [
        ("map", "(a -> b) -> [a] -> [b]"),
        ("\\x -> x + 1", "Num a => a -> a"),
        ("\\x y -> x == y && x < y", "Ord a => a -> a -> Bool"),
        ("\\x -> [x] == []", "Eq a => a -> Bool"),
        ("\\x -> case x of 0 -> 'a'", "Int -> Char"),
        ("\\x -> case x of 0 -> x / 2", "Float -> Float"),
        ("mapM_ print", "Show a => [a] -> IO ()"),
        ("\\m -> do { Just x <- m; return x }", "MonadFail b => b (Maybe a) -> b a"),
        ("let f x = x in (f 'a', f \"b\")", "(Char, String)"),
        ("x where x free", "Data a => a"),
        ("show 1", "String"),
        ("(1 :: Num a => a, [] :: [b])", "Num a => (a, [b])"),
    ] {
        let found = type_in("", goal);
        assert_eq!(renamed(&found), renamed(expected), "{goal} :: {found}");
    }
}

/// Numbers the one-letter variables in the order in which they occur.
fn renamed(text: &str) -> Vec<String> {
    let mut seen = Vec::new();
    let rename = |word: &str| {
        let letter = word.trim_matches(|c: char| !c.is_alphanumeric());
        if letter.len() != 1 {
            return word.to_owned();
        }
        seen.extend((!seen.contains(&letter.to_owned())).then(|| letter.to_owned()));
        word.replace(letter, &seen.iter().position(|known| known == letter).unwrap().to_string())
    };
    text.split(' ').map(rename).collect()
}

#[test]
fn an_update_may_change_the_type_of_a_record() {
    assert_eq!(type_in("data Cell a = Cell { content :: a }", "(Cell 'a') { content = True }"), "Cell Bool");
}

#[test]
fn a_module_without_a_header_can_qualify_its_operators() {
    assert_eq!(type_in("x <+> _ = x\nfirst = 'a' Test.<+> ()", "first"), "Char");
}

#[test]
fn the_hash_follows_types_and_arities_but_not_bodies_or_lines() {
    let hash = |text: &str| compile(&format!("module Test (f) where\n{text}")).unwrap().interface.hash();
    let original = hash("f :: Int -> Int\nf x = x");
    assert_eq!(original, hash("\n\nf :: Int -> Int\nf y = g y\ng z = z + 1"));
    assert_ne!(original, hash("f :: Int -> Int\nf = id"));
    assert_ne!(original, hash("f :: Bool -> Bool\nf x = x"));
}

#[test]
fn an_interface_is_read_back_from_its_text() {
    let bundle = Interface::bundle(&LIBRARY);
    let summary = |interface: &Interface| (interface.name(), interface.hash(), interface.imports().to_vec());
    assert!(Interface::unbundle(&bundle).unwrap().iter().map(summary).eq(LIBRARY.iter().map(summary)));
}

#[test]
fn an_interface_may_gain_lines_and_words() {
    let text = "cvm-interface 1 Old 00 0 Prelude\ne f Old\nq of a later release\nv f l9 function 1 0 0 0 > Int Bool later\n";
    let interfaces = [&LIBRARY[..], &Interface::unbundle(text).unwrap()].concat();
    let mut scope = Scope::prelude(Dialect::Curry);
    scope.import(Symbol::new("Old"));
    assert_eq!(type_of(&Source::new("goal", "f"), &scope, &interfaces).unwrap(), "Int -> Bool");
    assert!(Interface::unbundle("cvm-interface 2 New 00 0\n").unwrap_err().contains("newer release"));
}

#[test]
fn names_are_described_as_declarations() {
    let program = "infixr 5 :+\ndata T a = Leaf | a :+ T a | Named { name :: String } deriving Eq";
    let shown = ["T", "(:+)", "name", "IO", "MonadFail", "String", "Prelude.div"]
        .map(|name| with_module(program, |scope, interfaces| describe(name, scope, interfaces).unwrap()));
    insta::assert_snapshot!(shown.join("\n\n"));
}

#[test]
fn constructs_become_plain_flat_code() {
    let program = "
insert :: a -> [a] -> [a]
insert x ys = x : ys
insert x (y : ys) = y : insert x ys

firstMatch :: Maybe Int -> Char
firstMatch m = case m of { Just n | n > 0 -> 'p'; Just 0 -> 'z'; _ -> 'o' }

total :: [Int] -> Int
total = go 0 where { go sum [] = sum; go sum (x : xs) = go (sum + x * (-2)) xs }

evens :: [Maybe Int] -> [Int]
evens ms = [n | Just n <- ms, even n]

swapped :: (a, b) -> (b, a)
swapped p = (y, x) where (x, y) = p

final :: Data a => [a] -> a
final (_ ++ [x]) = x
";
    let functions = compile(program).unwrap().flat.functions;
    insta::assert_snapshot!(functions.iter().map(|function| format!("{function}\n")).collect::<String>());
}
