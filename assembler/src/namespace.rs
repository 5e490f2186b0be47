//! Which entry of a table a name means. Reading and printing share it, so they cannot disagree.

use std::collections::HashMap;

use bytecode_spec::QualifiedName;

use crate::word::{Word, numbered, spell};

/// The functions, the types or the constructors of a module, numbered in the order of their declaration.
pub struct Namespace {
    noun: &'static str,
    /// The module that an unqualified name is looked for in first.
    home: String,
    names: Vec<QualifiedName>,
    by_name: HashMap<String, Meaning>,
    by_qualified_name: HashMap<QualifiedName, Meaning>,
}

#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    Only(usize),
    Several,
}

impl Namespace {
    pub fn new(noun: &'static str, home: &str, names: Vec<QualifiedName>) -> Self {
        let mut by_name = HashMap::new();
        let mut by_qualified_name = HashMap::new();
        let several = |meaning: &mut Meaning| *meaning = Meaning::Several;
        for (number, name) in names.iter().enumerate() {
            by_name.entry(name.name.clone()).and_modify(several).or_insert(Meaning::Only(number));
            by_qualified_name.entry(name.clone()).and_modify(several).or_insert(Meaning::Only(number));
        }
        Namespace { noun, home: home.to_owned(), names, by_name, by_qualified_name }
    }

    pub fn find(&self, word: &Word) -> Result<usize, String> {
        let noun = self.noun;
        let meaning = match word.bare().and_then(|text| numbered(text, '#')) {
            Some(digits) => {
                digits.parse().ok().filter(|&number| number < self.names.len()).map(Meaning::Only)
            }
            None => self.meaning(word.module.as_deref(), &word.name),
        };
        match meaning {
            Some(Meaning::Only(number)) => Ok(number),
            Some(Meaning::Several) => Err(format!("more than one {noun} is called `{word}`")),
            None => Err(format!("the {noun} `{word}` is not declared")),
        }
    }

    fn meaning(&self, module: Option<&str>, name: &str) -> Option<Meaning> {
        let exact = self.by_qualified_name.get(&QualifiedName::new(module.unwrap_or(&self.home), name));
        exact.or_else(|| self.by_name.get(name).filter(|_| module.is_none())).copied()
    }

    /// How to refer to each entry: without its module if `may_shorten` agrees and it stays unambiguous.
    pub fn spellings(&self, may_shorten: impl Fn(&QualifiedName) -> bool) -> Vec<String> {
        let spelling = |(number, name): (usize, &QualifiedName)| {
            let modules = may_shorten(name).then_some(None).into_iter().chain([Some(name.module.as_str())]);
            let mut fitting =
                modules.filter(|&module| self.meaning(module, &name.name) == Some(Meaning::Only(number)));
            fitting.next().map_or_else(|| format!("#{number}"), |module| spell(module, &name.name))
        };
        self.names.iter().enumerate().map(spelling).collect()
    }
}
