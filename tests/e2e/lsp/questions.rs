//! Hover, definitions, references, completion, signature help and symbols.

use serde_json::{Value, json};

use super::{Editor, each};

const SHAPES: &str = "-- | Shapes.
module Shapes where

data Shape = Dot | Box { width :: Int }

class Sized a where
  -- | How large it is.
  size :: a -> Int

--- Makes a shape larger.
--- <b>Twice</b> is usual.
scale :: Int -> (Int -> Int) -> Shape -> Shape
scale _ _ Dot = Dot
scale n f (Box w) = Box (n * f w)
";

const MAIN: &str = "import Shapes
import qualified Data.List as L

instance Sized Shape where
  size shape = width shape

main count = L.nub [size (scale count id Dot), total]
  where -- | All of it.
        total = count + 1
";

fn shapes() -> Editor {
    Editor::with(&[("Main.curry", MAIN), ("Shapes.curry", SHAPES)])
}

impl Editor {
    #[track_caller]
    pub(super) fn hover(&mut self, place: &str) -> String {
        self.ask("hover", place)["contents"]["value"].as_str().expect(place).to_owned()
    }
}

#[test]
fn hover_has_types_and_comments() {
    let mut editor = shapes();
    for (place, expected) in [
        (
            "(sc§ale",
            "scale :: Int -> (Int -> Int) -> Shape -> Shape\n```\n\nMakes a shape larger.\n\\<b>Twice",
        ),
        ("[§size", "size :: Sized a => a -> Int\n```\n\nHow large it is.\n\nUsed here as `Shape -> Int`."),
        ("§total]", "total :: Int\n```\n\nAll of it."),
        ("width §shape", "shape :: Shape"),
        ("§main", "main :: Int -> [Int]"),
        ("Sized §Shape", "data Shape = Dot | Box { width :: Int }"),
        ("L.§nub", "nub :: Eq a => [a] -> [a]"),
        ("import §Shapes", "module Shapes\n```\n\nShapes."),
    ] {
        let hover = editor.hover(place);
        assert!(hover.contains(expected), "{place}: {hover}");
    }
    editor.set("swap (x, y) = (y, x)\nhalf z = (z && \n");
    assert!(editor.hover("(§y, x)").contains("y :: b"));
    assert!(editor.hover("(§z").contains("z :: Bool"));
    assert_eq!(editor.ask("hover", "&& §"), Value::Null);
}

#[test]
fn hover_says_why_a_function_may_choose() {
    let text = "import Lib
import Control.Search.SetFunctions
coin = 'a' ? 'b'
pair = (coin, 'c')
shuffled = foldr insert [] \"ab\"
final (_ ++ [x]) = x
guess = not x where x free
any' = anyOf \"ab\"
inside = isEmpty (set0 coin)
plain n = show (foldr (+) 0 [1 .. n] == length \"\") ++ reverse \"ab\"
main = mapM_ print (words \"a\") >> getLine
";
    let library = "insert x ys = x : ys\ninsert x (y : ys) = y : insert x ys\n";
    let mut editor = Editor::with(&[("Main.curry", text), ("Lib.curry", library)]);
    let choice = format!("`?` on [line 3](<{}#L3>)", editor.client.uri("Main.curry"));
    for (place, parts) in [
        ("§coin =", &["`coin` may choose", &choice][..]),
        ("§pair", &["may choose", "`coin` on [line 4]", &choice]),
        (
            "§shuffled",
            &["`insert x ys` on [line 1 of Lib]", "`insert x (y : ys)` on [line 2 of Lib]", "overlap"],
        ),
        ("§final", &["may choose", "functional pattern"]),
        ("§guess", &["may choose", "the free variable `x`"]),
        ("§any'", &["may choose", "of Prelude"]),
        ("§inside", &["makes no choice"]),
        ("§plain", &["makes no choice"]),
        ("§main", &["makes no choice"]),
    ] {
        let hover = editor.hover(place);
        assert!(parts.iter().all(|part| hover.contains(part)), "{place}: {hover}");
    }
}

#[test]
fn definitions_lead_into_modules_and_the_library() {
    let mut editor = shapes();
    for (place, expected) in [
        ("(§scale", "Shapes.curry:12:0"),
        ("§size shape", "Shapes.curry:7:2"),
        ("§width", "Shapes.curry:3:25"),
        ("§total]", "Main.curry:8:8"),
        ("import §Shapes", "Shapes.curry:1:7"),
    ] {
        let found = editor.ask("definition", place);
        assert_eq!(editor.shown(&found), expected);
    }
    let found = editor.ask("definition", "L.§nub");
    let shown = editor.shown(&found);
    let [file, line, _] = shown.split(':').collect::<Vec<_>>()[..] else { panic!("{shown}") };
    let source = String::from_utf8(editor.sandbox.read(file)).unwrap();
    assert!(source.lines().nth(line.parse().unwrap()).unwrap().starts_with("nub "));
    assert_eq!(editor.client.open(file, &source), json!([]));
}

#[test]
fn a_package_is_found_as_the_commands_find_it() {
    let mut editor = Editor::with(&[
        ("test/Check.curry", "import Own\nimport Dep\ncheck = own && dep\n"),
        ("package.json", r#"{"name": "app", "version": "1.0.0", "dependencies": {"dep": ">= 1.0.0"}}"#),
        ("src/Own.curry", "own = True\n"),
        (".cpm/packages/dep-1.0.0/package.json", r#"{"name": "dep", "version": "1.0.0"}"#),
        (".cpm/packages/dep-1.0.0/src/Dep.curry", "dep = True\n"),
    ]);
    assert_eq!(editor.diagnostics, json!([]));
    let found = editor.ask("definition", "&& §dep");
    assert_eq!(editor.shown(&found), ".cpm/packages/dep-1.0.0/src/Dep.curry:0:0");
    assert!(editor.rename("&& §dep", "other").unwrap_err().contains("outside the project"));
    assert_eq!(editor.rename("§own", "mine").unwrap()[0], "mine = True\n");
}

#[test]
fn references_cross_modules_but_not_programs() {
    let mut editor = Editor::with(&[
        ("Lib.curry", "one :: Int\none = 1\nf one = one\n"),
        ("Main.curry", "import Lib (one)\nmain = Lib.one\n"),
        ("other/Lib.curry", "one = 2\n"),
    ]);
    let found = editor.ask("references", "§one = 1");
    let shown: Vec<String> = found.as_array().unwrap().iter().map(|place| editor.shown(place)).collect();
    assert_eq!(shown, ["Lib.curry:0:0", "Lib.curry:1:0", "Main.curry:0:12", "Main.curry:1:11"]);
    assert_eq!(editor.ask("references", "f §one").as_array().unwrap().len(), 2);
}

#[test]
fn completion_offers_what_is_in_scope() {
    let mut editor = shapes();
    editor.set(&format!("{MAIN}f scarf = (not scarf, sca\ng scam = L.nubB\n"));
    let items = &editor.ask("completion", ", sca§\n")["items"];
    assert_eq!(each(items, "label"), ["scarf", "scale"]);
    assert_eq!(each(items, "detail"), ["Bool", "Int -> (Int -> Int) -> Shape -> Shape"]);
    assert_eq!(each(&editor.ask("completion", "L.nubB§")["items"], "label"), ["nubBy"]);
    editor.set("import Data.Li\nimport Sha");
    assert_eq!(each(&editor.ask("completion", "Data.Li§")["items"], "label")[0], "Data.List");
    assert_eq!(each(&editor.ask("completion", "Sha§")["items"], "label"), ["Shapes"]);
}

#[test]
fn signature_help_follows_the_arguments() {
    let mut editor = shapes();
    editor.set("import Shapes\nf = id (scale 2 (max 1) \n");
    for (place, function, parameter) in [
        ("scale §2", "scale", "Int"),
        ("2 §(", "scale", "(Int -> Int)"),
        ("1§)", "max", "a"),
        ("1) §", "scale", "Shape"),
    ] {
        let help = editor.ask("signatureHelp", place);
        let label = help["signatures"][0]["label"].as_str().unwrap();
        let active =
            &help["signatures"][0]["parameters"][help["activeParameter"].as_u64().unwrap() as usize]["label"];
        let [start, end] = [0, 1].map(|side| active[side].as_u64().unwrap() as usize);
        assert_eq!((label.split(' ').next().unwrap(), &label[start..end]), (function, parameter));
    }
}

#[test]
fn symbols_of_a_document_and_of_the_workspace() {
    let mut editor = Editor::with(&[("Shapes.curry", SHAPES), ("Main.curry", MAIN)]);
    let symbols = editor.ask("documentSymbol", "§");
    assert_eq!(each(&symbols, "name"), ["Shape", "Sized", "scale"]);
    assert_eq!(each(&symbols[0]["children"], "name"), ["Dot", "Box", "width"]);
    let found = editor.client.request("workspace/symbol", json!({ "query": "mai" }));
    assert_eq!(editor.shown(&found["result"][0]["location"]), "Main.curry:6:0");
}
