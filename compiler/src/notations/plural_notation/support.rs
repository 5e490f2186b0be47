//! What lowered programs call: the functions of `support.flat`, and those that need a branch for each
//! constructor of the program.

use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;

use super::passing::Passing;
use super::rules::{HeadId, Rules};
use crate::base::name::{Name, Symbol};
use crate::flat::{
    self, Branch, Case, Con, Constructor, DataType, Expr, Function, Literal, Origin, Pattern, Role, Type,
    Var, builtin, notation,
};

/// The module of the functions that [`Terms::function`] makes.
const GENERATED: &str = "Plural.Terms";

static SUPPORT: LazyLock<flat::Module> =
    LazyLock::new(|| notation::parse(include_str!("support.flat")).expect("support.flat is well formed"));

/// Copies into `module` what its functions need, under names of its own.
pub fn add_to(module: &mut flat::Module, terms: &Terms) {
    let home = module.name;
    let mut copies: FxHashMap<Name, Name> = FxHashMap::default();
    let mut done = 0;
    while let Some(function) = module.functions.get_mut(done) {
        let mut wanted = vec![];
        function.body.walk_mut(&mut |expr| {
            if let Expr::Call(name, ..) | Expr::Partial(name, _) = expr
                && name.module != home
            {
                *name = *copies.entry(*name).or_insert_with_key(|&original| {
                    wanted.push(original);
                    Name::new(home.as_str(), &format!("{}#", original.base))
                });
            }
        });
        module.functions.extend(wanted.into_iter().filter_map(|original| {
            let written = || SUPPORT.functions.iter().find(|function| function.name == original).cloned();
            let function = terms.function(original).or_else(written)?;
            Some(Function { name: copies[&original], public: false, role: Role::Generated, ..function })
        }));
        done += 1;
    }
}

/// The one data type of a program.
pub struct Terms {
    pub data_type: Arc<DataType>,
    /// Whether any constructor has a set in a field, as only `run-time` allows.
    pub have_sets: bool,
    /// For each head, its index if it is a constructor.
    indices: Vec<Option<u32>>,
    /// For each field of each constructor, whether it holds a set.
    sets: Vec<Vec<bool>>,
}

impl Terms {
    pub fn new(rules: &Rules, passing: &Passing, module: Symbol) -> Self {
        let mut constructors = vec![];
        let mut indices = vec![];
        let mut sets = vec![];
        for (id, head) in rules.all_heads() {
            indices.push((!head.is_function()).then_some(constructors.len() as u32));
            if !head.is_function() {
                constructors.push(Constructor {
                    name: head.name,
                    fields: vec![Type::Unknown; head.arity],
                    infix: None,
                });
                sets.push((0..head.arity).map(|field| passing.holds_set(id, field)).collect::<Vec<_>>());
            }
        }
        let name = Name { module, base: Symbol::new("Term") };
        let data_type = Arc::new(DataType { name, constructors, transparent: false });
        Terms { data_type, have_sets: sets.iter().flatten().any(|&is_set| is_set), indices, sets }
    }

    pub fn constructor(&self, head: HeadId) -> Option<Con> {
        Some(Con { data_type: self.data_type.clone(), index: self.indices[head.0]? })
    }

    /// A plain term from outside, with the sets that the program expects in its fields.
    pub fn import(&self, term: Expr, origin: Origin) -> Expr {
        if self.have_sets { Expr::Call(Name::new(GENERATED, "import"), vec![term], origin) } else { term }
    }

    /// A plain term for the outside, with one value in place of each set.
    pub fn export(&self, term: Expr, origin: Origin) -> Expr {
        if self.have_sets { Expr::Call(Name::new(GENERATED, "export"), vec![term], origin) } else { term }
    }

    fn function(&self, name: Name) -> Option<Function> {
        let origin = Origin { function: name, line: 0 };
        let (params, body) = match (name.module.as_str(), name.base.as_str()) {
            (GENERATED, "import") => (
                1,
                self.convert(origin, |field, is_set| {
                    let value = self.import(field, origin);
                    if is_set { singleton(value) } else { value }
                }),
            ),
            (GENERATED, "export") => (
                1,
                self.convert(origin, |field, is_set| {
                    self.export(if is_set { choose_from(field) } else { field }, origin)
                }),
            ),
            // `split(term)` is the number of its constructor and the list of its fields.
            (GENERATED, "split") => (
                1,
                self.each_constructor(origin, |constructor, fields| {
                    let fields = list(fields.iter().copied().map(Expr::Var));
                    Expr::Construct(builtin::tuple(2), vec![integer(constructor.index as usize), fields])
                }),
            ),
            // `refill(term, fields)` has the constructor of `term`.
            (GENERATED, "refill") => (
                2,
                self.each_constructor(origin, |constructor, fields| {
                    let field = |index| call("at", vec![Expr::Var(Var(1)), integer(index)], origin);
                    Expr::Construct(constructor, (0..fields.len()).map(field).collect())
                }),
            ),
            _ => return None,
        };
        Some(function(origin, name, (0..params).map(Var).collect(), body))
    }

    fn convert(&self, origin: Origin, field: impl Fn(Expr, bool) -> Expr) -> Expr {
        self.each_constructor(origin, |constructor, fields| {
            let sets = &self.sets[constructor.index as usize];
            let fields =
                fields.iter().zip(sets).map(|(&old, &is_set)| field(Expr::Var(old), is_set)).collect();
            Expr::Construct(constructor, fields)
        })
    }

    /// A case on the first of at most two parameters.
    fn each_constructor(&self, origin: Origin, body: impl Fn(Con, &[Var]) -> Expr) -> Expr {
        let mut unused = (2..).map(Var);
        let branch = |index| {
            let constructor = Con { data_type: self.data_type.clone(), index };
            let fields: Vec<Var> = unused.by_ref().take(constructor.arity()).collect();
            Branch {
                body: body(constructor.clone(), &fields),
                pattern: Pattern::Constructor(constructor, fields),
            }
        };
        case(Expr::Var(Var(0)), (0..self.sets.len() as u32).map(branch).collect(), origin)
    }
}

/// A function of `support.flat`.
pub fn name(base: &str) -> Name {
    Name::new("Plural.Support", base)
}

pub fn call(base: &str, arguments: Vec<Expr>, origin: Origin) -> Expr {
    Expr::Call(name(base), arguments, origin)
}

/// The set whose uses all share `value`.
pub fn singleton(value: Expr) -> Expr {
    Expr::Partial(name("singleton"), vec![value])
}

pub fn choose_from(set: Expr) -> Expr {
    Expr::Apply(set.into(), vec![unit()])
}

pub fn unit() -> Expr {
    Expr::Construct(builtin::unit(), vec![])
}

pub fn integer(number: usize) -> Expr {
    Expr::Literal(Literal::Int(number.into()))
}

pub fn list(items: impl DoubleEndedIterator<Item = Expr>) -> Expr {
    items.rfold(Expr::Construct(builtin::nil(), vec![]), |rest, item| {
        Expr::Construct(builtin::cons(), vec![item, rest])
    })
}

pub fn case(scrutinee: Expr, branches: Vec<Branch>, origin: Origin) -> Expr {
    Expr::Case(Box::new(Case { scrutinee, flexible: true, branches, default: None, origin }))
}

pub fn function(origin: Origin, name: Name, params: Vec<Var>, body: Expr) -> Function {
    Function { name, params, body, public: false, role: Role::Generated, signature: None, line: origin.line }
}
