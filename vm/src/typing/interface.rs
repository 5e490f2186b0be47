//! Reads types from the interface text of a file, which `compiler/src/curry/env/interface/` describes.
//! A line that makes no sense counts as absent.

use std::str::SplitAsciiWhitespace;

use super::declarations::{Data, Signature};
use super::store::{ARROW, Node, Store, TypeId};

const HEADING: &str = "cvm-interface ";

/// No file stores the Prelude's interface, and the machine has these types whatever a file declares.
const PRELUDE: &str = "cvm-interface 1 Prelude 0 0
t Bool data 0 * 2 False 9 0 0 True 9 0 0
t Either data 2 * 2 Left 9 1 0 0 Right 9 1 1 0
t Maybe data 1 * 2 Nothing 9 0 0 Just 9 1 0 0
t Ordering data 0 * 3 LT 9 0 0 EQ 9 0 0 GT 9 0 0
t [] data 1 * 2 [] 9 0 0 : 5 2 0 @ [] 0 0
v : r5 constructor []
v EQ l9 constructor Ordering
v False l9 constructor Bool
v GT l9 constructor Ordering
v Just l9 constructor Maybe
v LT l9 constructor Ordering
v Left l9 constructor Either
v Nothing l9 constructor Maybe
v Right l9 constructor Either
v True l9 constructor Bool
";

/// The lines of each module, the Prelude last.
pub(super) struct Interfaces(Vec<(String, String)>);

impl Interfaces {
    pub fn new(bundles: &[&str]) -> Interfaces {
        let mut modules: Vec<(String, String)> = Vec::new();
        for bundle in bundles.iter().chain([&PRELUDE]) {
            let mut is_readable = false;
            for line in bundle.split_inclusive('\n') {
                if let Some(heading) = line.strip_prefix(HEADING) {
                    let mut words = heading.split(' ');
                    is_readable = words.next() == Some("1");
                    modules.push((words.next().unwrap_or_default().into(), "\n".into()));
                } else if let Some((_, lines)) = modules.last_mut().filter(|_| is_readable) {
                    lines.push_str(line);
                }
            }
        }
        Interfaces(modules)
    }

    fn fact(&self, module: &str, sort: char, name: &str) -> Option<Reader<'_>> {
        let key = format!("\n{sort} {name} ");
        let mut of_module = self.0.iter().filter(|(own, _)| own == module);
        let (_, rest) = of_module.find_map(|(_, lines)| lines.split_once(&key))?;
        let words = rest.lines().next()?.split_ascii_whitespace();
        Some(Reader { words, store: Store::default(), finished: Vec::new() })
    }

    /// The module that declares what `module` exports as `name`.
    pub fn origin(&self, module: &str, name: &str) -> Option<&str> {
        self.fact(module, 'e', name)?.words.next()
    }

    /// The module and the name of the type that has this constructor.
    pub fn owner(&self, constructor: &str) -> Option<(&str, &str)> {
        self.0.iter().find_map(|(module, _)| {
            let bare = constructor.strip_prefix(module.as_str()).and_then(|rest| rest.strip_prefix('.'));
            let mut words = self.fact(module, 'v', bare.unwrap_or(constructor))?.words;
            (words.nth(1)? == "constructor").then_some((module.as_str(), words.next()?))
        })
    }

    pub fn signature(&self, module: &str, name: &str) -> Option<Signature> {
        let mut reader = self.fact(module, 'v', name)?;
        let plural_arguments = match reader.words.nth(1)? {
            "function" => reader.skip(1)?.list(Reader::number)?,
            "label" => reader.skip(1).map(|_| Vec::new())?,
            "method" => reader.skip(2).map(|_| Vec::new())?,
            _ => return None,
        };
        let context = reader.skip(1)?.list(|reader| reader.skip(1)?.list(Reader::type_of))?;
        let mut result = reader.type_of()?;
        let mut parameters = Vec::new();
        while let Some(&[parameter, rest]) = reader.store.arguments_of(ARROW, result).as_deref() {
            parameters.push(parameter);
            result = rest;
        }
        if let Some(&[returned]) = reader.store.arguments_of("IO", result).as_deref() {
            result = returned;
        }
        let needs_compiler = !context.is_empty() || !plural_arguments.is_empty();
        Some(Signature { store: reader.store, parameters, result, is_complete: true, needs_compiler })
    }

    pub fn data(&self, module: &str, name: &str) -> Option<Data> {
        let mut reader = self.fact(module, 't', name)?;
        let sort = reader.words.next().filter(|sort| ["data", "newtype"].contains(sort))?;
        let parameters = reader.words.next()?.parse::<u16>().ok()?.into();
        let _kind = reader.type_of()?;
        let constructors = reader.list(|reader| {
            let name = reader.words.next()?;
            let fields = reader.skip(1)?.list(Reader::type_of)?;
            let _labels = reader.list(|reader| reader.words.next())?;
            Some((name, fields))
        })?;
        Some(Data::new(module, reader.store, parameters, sort == "newtype", constructors))
    }
}

struct Reader<'a> {
    words: SplitAsciiWhitespace<'a>,
    store: Store,
    /// What `^N` refers to.
    finished: Vec<TypeId>,
}

impl Reader<'_> {
    fn skip(&mut self, words: usize) -> Option<&mut Self> {
        self.words.nth(words - 1).map(|_| self)
    }

    fn number(&mut self) -> Option<usize> {
        self.words.next()?.parse().ok()
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.number()?).map(|_| item(self)).collect()
    }

    fn type_of(&mut self) -> Option<TypeId> {
        // Each `>` and `@` that waits for its second part, or for both.
        let mut open: Vec<(&str, Option<TypeId>)> = Vec::new();
        loop {
            let word = self.words.next()?;
            let mut whole = match word {
                ">" | "@" => {
                    open.push((word, None));
                    continue;
                }
                "?" => self.store.add(Node::Any),
                _ if let Ok(number) = word.parse() => self.store.add(Node::Parameter(number)),
                _ if let Some(Ok(number)) = word.strip_prefix('^').map(str::parse::<usize>) => {
                    *self.finished.get(number)?
                }
                _ => self.store.named(word, &[]),
            };
            while let Some(&(sign, Some(first))) = open.last() {
                open.pop();
                whole = match sign {
                    ">" => self.store.named(ARROW, &[first, whole]),
                    _ => self.store.add(Node::Apply(first, whole)),
                };
                self.finished.push(whole);
            }
            let Some((_, first)) = open.last_mut() else { return Some(whole) };
            *first = Some(whole);
        }
    }
}
