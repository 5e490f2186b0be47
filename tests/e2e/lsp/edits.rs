//! Renaming and quick fixes.

use serde_json::json;

use super::{Editor, edited};

impl Editor {
    /// The new texts of the saved files that change, in the order of their names; or else the refusal.
    pub(super) fn rename(&mut self, place: &str, name: &str) -> Result<Vec<String>, String> {
        let response = self.client.ask("rename", self.file, &self.position(place), name);
        let Some(changes) = response["result"]["changes"].as_object() else {
            return Err(response["error"]["message"].as_str().unwrap().to_owned());
        };
        let saved =
            |uri: &str| String::from_utf8(self.sandbox.read(&uri.replace(&self.client.uri(""), ""))).unwrap();
        Ok(changes.iter().map(|(uri, edits)| edited(&saved(uri), edits)).collect())
    }
}

#[test]
fn rename_reaches_every_form_of_a_name() {
    let library = "module Lib (old, Kind (Made, field), Class (..)) where
infixl 5 `old`
data Kind = Made { field :: Int } | Other { field :: Int } deriving Eq
class Class a where
  method :: a -> Kind
  method _ = Made 0
old :: Int -> Int -> Int
0 `old` n = n
old'default _ _ = 1
twin same same = same
";
    let main = "import Lib (old, Kind (Made, field), Class (method))
import qualified Lib as L
instance Class Bool where
  method _ = (Made { field = 1 `L.old` 2 }) { field = old 1 2 }
get Made { field = n } = n :: Int
";
    let mut editor = Editor::with(&[("Lib.curry", library), ("Main.curry", main)]);
    for name in ["old", "Kind", "Made", "field", "Class", "method"] {
        let new = format!("{name}2");
        let expected = [library, main].map(|text| text.replace(name, &new));
        assert_eq!(editor.rename(&format!("§{name}"), &new).unwrap(), expected);
    }
    assert_eq!(editor.rename("= §same", "x").unwrap(), [library.replace("same", "x")]);
}

#[test]
fn rename_is_refused_where_a_meaning_would_change() {
    let library = "data T = On\nfirst x y = (x, y, second)\nsecond = 'c'\nthird = 'd'\nhidden = 'e'\n";
    let main = "import Lib\nimport Data.List\nf Off = (Off, third, nub \"\")\ng = (hidden,\n";
    let mut editor = Editor::with(&[("Lib.curry", library), ("Main.curry", main)]);
    for (place, name, reason) in [
        ("§x y", "y", "captured"),
        ("§x y", "second", "captured"),
        ("§second =", "x", "on line 2 of Lib.curry"),
        ("§second =", "third", "defined already"),
        ("§second =", "nub", "on line 3 of Main.curry"),
        ("§third", "f", "captured"),
        ("§On", "Off", "captured"),
        ("§third", "where", "error"),
        ("§third", "a b", "no identifier"),
        ("§hidden", "shown", "syntax error"),
    ] {
        let refusal = editor.rename(place, name).expect_err(name);
        assert!(refusal.contains(reason), "{name}: {refusal}");
    }
    assert!(editor.rename("§x y", "third").is_ok());
    editor.set("f = not True");
    assert!(editor.rename("§not", "no").unwrap_err().contains("built-in library"));
}

#[track_caller]
fn fixes(editor: &mut Editor, before: &str, title: &str, after: &str) {
    editor.set(&before.replace('§', ""));
    let actions = editor.ask("codeAction", before);
    let action = actions.as_array().unwrap().iter().find(|action| action["title"] == title);
    let changes = &action.unwrap_or_else(|| panic!("{actions:#}"))["edit"]["changes"];
    assert_eq!(edited(&editor.text, &changes[editor.client.uri(editor.file)]), after);
    editor.set(after);
    assert_eq!(editor.diagnostics, json!([]));
}

#[test]
fn quick_fixes_mend_what_they_are_offered_for() {
    let editor =
        &mut Editor::with(&[("Main.curry", ""), ("Geo/Lib.curry", "module Geo.Lib where\nfaraway = 'c'\n")]);
    for (before, title, after) in [
        ("§f x = x + x\n", "Add the signature `f :: Num a => a -> a`", "f :: Num a => a -> a\nf x = x + x\n"),
        ("-- | F.\nf = §nub \"\"\n", "Add `import Data.List`", "import Data.List\n-- | F.\nf = nub \"\"\n"),
        (
            "module Main where\r\nf = G.§faraway\r\n",
            "Add `import qualified Geo.Lib as G`",
            "module Main where\r\nimport qualified Geo.Lib as G\r\nf = G.faraway\r\n",
        ),
        ("f = Prelude.§lenght \"\"\n", "Change to `length`", "f = Prelude.length \"\"\n"),
        (
            "§f [] = 'a' -- A.\n",
            "Add the missing rule `f (_ : _) = failed`",
            "f [] = 'a' -- A.\nf (_ : _) = failed\n",
        ),
        (
            "f x = §case x of\n\tTrue -> x\n",
            "Add the missing rule `False -> failed`",
            "f x = case x of\n\tTrue -> x\n\tFalse -> failed\n",
        ),
    ] {
        fixes(editor, before, title, after);
    }
    let editor = &mut Editor::with(&[("Main.lcurry", "")]);
    fixes(editor, "> §f = 'c'\n", "Add the signature `f :: Char`", "> f :: Char\n> f = 'c'\n");
    fixes(
        editor,
        "Text\n\n> f = §nub \"\"\n",
        "Add `import Data.List`",
        "Text\n\n> import Data.List\n> f = nub \"\"\n",
    );
}
