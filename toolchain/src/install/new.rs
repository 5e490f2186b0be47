//! A new package, which runs and tests at once.

use std::fs;
use std::path::Path;

use super::cannot_write;
use crate::package::manifest::{MANIFEST, is_plain_name};
use crate::package::resolve::BASE;
use crate::{Error, Result};

/// `PACKAGE` stands for the name.
const FILES: [(&str, &str); 5] = [
    (
        MANIFEST,
        r#"{
  "name": "PACKAGE",
  "version": "0.1.0",
  "author": "Your name",
  "synopsis": "What PACKAGE does, in one line",
  "dependencies": {
    "base": ">= 3.0.0, < 4.0.0"
  },
  "executable": { "name": "PACKAGE", "main": "Main" },
  "testsuite": { "src-dir": "test", "modules": ["Tests"] }
}
"#,
    ),
    (
        "src/Main.curry",
        r#"module Main where

import Greeting

main :: IO ()
main = putStrLn (greeting "PACKAGE")
"#,
    ),
    (
        "src/Greeting.curry",
        r#"module Greeting where

greeting :: String -> String
greeting name = "Hello from " ++ name ++ "!"
"#,
    ),
    (
        "test/Tests.curry",
        r#"module Tests where

import Data.List (isInfixOf)
import Test.Prop

import Greeting

greetingHasTheName :: String -> Prop
greetingHasTheName name = always (name `isInfixOf` greeting name)
"#,
    ),
    (".gitignore", ".cpm/\n"),
];

/// Makes `folder`, which must not exist, as a package of its name.
pub fn new_package(folder: &Path) -> Result<()> {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    if !is_plain_name(&name) || name == BASE {
        let rule = "use letters, digits, `-`, `_` and `.`, and not `base`";
        return Err(Error::Unable(format!("{name:?} cannot be the name of a package; {rule}")));
    }
    if folder.symlink_metadata().is_ok() {
        return Err(Error::Unable(format!("{} exists already", folder.display())));
    }
    fs::create_dir(folder).map_err(|error| cannot_write(folder, error))?;
    let written = FILES.iter().try_for_each(|(path, text)| {
        let path = folder.join(path);
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        fs::write(path, text.replace("PACKAGE", &name))
    });
    written.map_err(|error| {
        _ = fs::remove_dir_all(folder);
        cannot_write(folder, error)
    })
}
