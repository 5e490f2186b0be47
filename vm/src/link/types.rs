//! Numbering constructors. Types of the same name and shape are one type, whichever module names them.

use std::ops::Range;
use std::sync::Arc;

use bytecode_spec::{ConstructorId, DataType, QualifiedName, TypeId};
use rustc_hash::FxHashMap;

use super::{Linker, Scope};
use crate::Result;
use crate::dictionary::Dictionary;
use crate::heap::{ConId, Word};
use crate::term::ConstructorName;

/// Names and arities.
type Constructors = &'static [(&'static str, usize)];

/// The Prelude's types that the machine builds values of, in the order of the numbers below.
const BUILT_IN: [(&str, Constructors); 6] = [
    ("()", &[("()", 0)]),
    ("Bool", &[("False", 0), ("True", 0)]),
    ("[]", &[("[]", 0), (":", 2)]),
    ("IOResult", &[("IOResult", 1)]),
    ("Ordering", &[("LT", 0), ("EQ", 0), ("GT", 0)]),
    ("IOError", &[("IOError", 1), ("UserError", 1), ("FailError", 1), ("NondetError", 1)]),
];

pub(crate) const UNIT: Word = Word::nullary(ConId(0));
pub(crate) const FALSE: Word = Word::nullary(ConId(1));
pub(crate) const TRUE: Word = Word::nullary(ConId(2));
pub(crate) const NIL: Word = Word::nullary(ConId(3));
pub(crate) const CONS: ConId = ConId(4);
pub(crate) const IO_RESULT: ConId = ConId(5);
pub(crate) const LESS: ConId = ConId(6);
pub(crate) const IO_ERROR: ConId = ConId(9);
/// Holds any number of words together for a primitive; no program ever sees it.
pub(crate) const BUNDLE: ConId = ConId(0);

pub(crate) fn boolean(value: bool) -> Word {
    if value { TRUE } else { FALSE }
}

pub(crate) struct Types {
    /// The first constructor of each type, by its name and the arities of its constructors.
    known: FxHashMap<(QualifiedName, Vec<usize>), ConId>,
    constructors: Vec<Constructor>,
    /// The names that the host has used; `None` stands for a newtype's constructor.
    by_name: Dictionary<Option<ConId>>,
}

struct Constructor {
    name: ConstructorName,
    arity: usize,
    siblings: Range<u32>,
}

/// A type as one module declares it.
pub(crate) struct Declared {
    pub declaration: DataType,
    pub first: ConId,
}

impl Types {
    pub(super) fn new() -> Types {
        let mut types =
            Types { known: FxHashMap::default(), constructors: Vec::new(), by_name: Dictionary::default() };
        for (name, constructors) in BUILT_IN {
            types.plain("Prelude", name, constructors);
        }
        types
    }

    /// The first constructor of a type that the machine itself knows.
    pub fn plain(&mut self, module: &str, name: &str, constructors: &[(&str, usize)]) -> ConId {
        self.intern(
            QualifiedName::new(module, name),
            constructors.iter().map(|&(name, arity)| (name, arity, None)),
        )
    }

    /// A constructor of the Prelude that every program has, whatever its files declare.
    pub(super) fn built_in_named(&mut self, name: &str) -> Option<ConId> {
        let maybe = self.plain("Prelude", "Maybe", &[("Nothing", 0), ("Just", 1)]);
        let either = self.plain("Prelude", "Either", &[("Left", 1), ("Right", 1)]);
        let numbers = (0..IO_ERROR.0 + 4).chain([maybe.0, maybe.0 + 1, either.0, either.0 + 1]);
        numbers.map(ConId).find(|&constructor| **self.name(constructor) == *name)
    }

    pub fn tuple(&mut self, components: usize) -> ConId {
        let name = format!("({})", ",".repeat(components.saturating_sub(1)));
        self.plain("Prelude", &name, &[(&name, components)])
    }

    fn intern<'a>(
        &mut self,
        name: QualifiedName,
        constructors: impl ExactSizeIterator<Item = (&'a str, usize, Option<u8>)> + Clone,
    ) -> ConId {
        let arities = constructors.clone().map(|(_, arity, _)| arity).collect();
        *self.known.entry((name, arities)).or_insert_with(|| {
            let first = self.constructors.len() as u32;
            let siblings = first..first + constructors.len() as u32;
            self.constructors.extend(constructors.map(|(name, arity, infix)| Constructor {
                name: ConstructorName::new(name.into(), infix),
                arity,
                siblings: siblings.clone(),
            }));
            ConId(first)
        })
    }

    pub fn name(&self, constructor: ConId) -> &ConstructorName {
        &self.constructors[constructor.0 as usize].name
    }

    /// With its module, unless that is the Prelude. It takes a search.
    pub fn qualified_name(&self, constructor: ConId) -> ConstructorName {
        let (name, first) = (self.name(constructor), ConId(self.siblings(constructor).start));
        let mut types = self.known.iter();
        match types.find(|((_, arities), own)| **own == first && !arities.is_empty()) {
            Some(((owner, _), _)) if !["Prelude", ""].contains(&owner.module.as_str()) => {
                ConstructorName::new(format!("{}.{}", owner.module, &**name).into(), None)
            }
            _ => name.clone(),
        }
    }

    pub fn arity(&self, constructor: ConId) -> usize {
        self.constructors[constructor.0 as usize].arity
    }

    /// The numbers of all constructors of the same type.
    pub fn siblings(&self, constructor: ConId) -> Range<u32> {
        self.constructors[constructor.0 as usize].siblings.clone()
    }
}

impl Linker {
    pub fn declared(&mut self, module: usize, id: TypeId) -> Result<Arc<Declared>> {
        if let Some(declared) = self.modules[module].types.get(&id) {
            return Ok(declared.clone());
        }
        let declaration = self.file(module).read(|image| image.data_type(id))?;
        let constructors =
            declaration.constructors.iter().map(|c| (c.name.as_str(), c.fields.len(), c.infix));
        let declared = Arc::new(Declared {
            first: self.types.intern(declaration.name.clone(), constructors),
            declaration,
        });
        self.modules[module].types.insert(id, declared.clone());
        Ok(declared)
    }

    pub fn constructor(&mut self, scope: Scope, id: ConstructorId) -> Result<ConId> {
        let first = match scope {
            Scope::Module(module) => self.declared(module, id.data_type)?.first.0,
            Scope::Internal => id.data_type.0,
        };
        Ok(ConId(first + id.index))
    }

    /// The constructor that the host means by `name`, with or without its module: `None` if there is
    /// none, and `Some(None)` for that of a newtype.
    pub fn constructor_named(&mut self, name: &str) -> Result<Option<Option<ConId>>> {
        if let Some(&known) = self.types.by_name.get(name) {
            return Ok(Some(known));
        }
        let found = match self.types.built_in_named(name.strip_prefix("Prelude.").unwrap_or(name)) {
            Some(constructor) => Some(Some(constructor)),
            None => self.search_constructor(name)?,
        };
        if let Some(found) = found {
            self.types.by_name.insert(name, found);
        }
        Ok(found)
    }

    pub(super) fn load_given_modules(&mut self) {
        for file in self.program.given_modules().to_vec() {
            self.load(file);
        }
    }

    fn search_constructor(&mut self, name: &str) -> Result<Option<Option<ConId>>> {
        self.load_given_modules();
        if let Some(file) =
            name.rsplit_once('.').map(|(module, _)| self.program.find(module)).transpose()?.flatten()
        {
            self.load(file);
        }
        for module in 0..self.modules.len() {
            for id in 0..self.file(module).image.type_count() {
                let declared = self.declared(module, TypeId(id as u32))?;
                let DataType { name: type_name, constructors, transparent } = &declared.declaration;
                let bare = name.strip_prefix(&type_name.module).and_then(|rest| rest.strip_prefix('.'));
                if let Some(index) = constructors.iter().position(|c| c.name == bare.unwrap_or(name)) {
                    return Ok(Some((!transparent).then_some(ConId(declared.first.0 + index as u32))));
                }
            }
        }
        Ok(None)
    }
}
