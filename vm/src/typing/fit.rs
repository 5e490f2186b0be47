//! Fits terms to the types of one call, in a loop however deep they are.

use std::sync::Arc;

use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::declarations::{Constructor, Data, Declarations, Signature};
use super::store::{LIST, Node, Store, TypeId, TypeName};
use crate::marshal::Form;
use crate::{Error, Result, Term};

/// A recursive newtype could be put around a term for ever.
const MAX_WRAPPERS: u8 = 32;

/// What a term may differ in from a value of its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    /// In nothing. Its constructors get their modules, so that no other of the same name is taken for them.
    Exact,
    /// As `Exact`, but for what a language with fewer types cannot say: an integer is also a `Float`, a string
    /// of one character a `Char`, `Nothing` also `()`, and `Just` and a newtype's constructor may be left out.
    Loose,
    /// As `Loose`, for a term that people will see: constructors get no modules.
    Shown,
    /// As `Shown`, for a term that is printed into a goal: variables get the names of [`Fit::name_in_goal`].
    Goal,
}

impl Fit {
    /// The identifier for the variable `number`, since `_a` is none.
    pub fn name_in_goal(number: u32) -> String {
        format!("unknown'{number}")
    }
}

/// The types of one call, as far as its terms have decided them.
#[derive(Clone)]
pub struct Typing {
    signature: Arc<Signature>,
    /// It starts with a copy of the signature's.
    store: Store,
    variables: FxHashMap<u32, TypeId>,
    /// Where the fields of each data type with these arguments have been copied to.
    instances: FxHashMap<(TypeName, Vec<TypeId>), usize>,
    /// Whether a part of a term was let through because the file does not give its type.
    has_unchecked_parts: bool,
}

impl Typing {
    /// For a call of the function `name`.
    ///
    /// # Errors
    /// If there is none.
    pub fn of(declarations: &mut Declarations, name: &str) -> Result<Typing> {
        declarations.signature(name).map(Typing::new)
    }

    fn new(signature: Arc<Signature>) -> Typing {
        let mut store = Store::default();
        store.instantiate(&signature.store, &[]);
        Typing {
            signature,
            store,
            variables: FxHashMap::default(),
            instances: FxHashMap::default(),
            has_unchecked_parts: false,
        }
    }

    /// Whether the function takes dictionaries or plural arguments, which only the compiler can build.
    pub fn needs_compiler(&self) -> bool {
        self.signature.needs_compiler
    }

    /// The types that the arguments have given to the parameters, in Curry, if they are certain.
    pub fn parameter_types(&self) -> Option<Vec<String>> {
        let types = self.signature.parameters.iter().map(|&parameter| self.store.source(parameter));
        (!self.has_unchecked_parts).then(|| types.collect())?
    }

    /// Whether the arguments have told types that the machine, which restores newtypes and empty strings in
    /// answers, does not know.
    pub fn knows_more_than_the_machine(&self) -> bool {
        !self.variables.is_empty() || self.signature.store.has_parameters()
    }

    /// The arguments of the function `name`, as values of its parameters' types.
    ///
    /// # Errors
    /// If their number is wrong or one does not fit.
    pub fn arguments(
        &mut self,
        declarations: &mut Declarations,
        name: &str,
        arguments: &[Term],
        fit: Fit,
    ) -> Result<Vec<Term>> {
        let (wanted, given) = (self.signature.parameters.len(), arguments.len());
        if given < wanted || (given > wanted && self.signature.is_complete) {
            let noun = if wanted == 1 { "argument" } else { "arguments" };
            return Err(Error::usage(format!("{name} takes {wanted} {noun}, not {given}")));
        }
        let forwards = arguments.iter().enumerate();
        let fault = match self.each_argument(declarations, name, forwards.clone(), fit) {
            Err(fault) if fit != Fit::Exact && self.signature.store.has_parameters() => fault,
            outcome => return outcome,
        };
        // A later argument may tell what a loose one means: in `elem "a" "abc"`, that "a" is a character.
        *self = Typing::new(self.signature.clone());
        let mut fitted = self.each_argument(declarations, name, forwards.rev(), fit).map_err(|_| fault)?;
        fitted.reverse();
        Ok(fitted)
    }

    fn each_argument<'t>(
        &mut self,
        declarations: &mut Declarations,
        name: &str,
        arguments: impl Iterator<Item = (usize, &'t Term)>,
        fit: Fit,
    ) -> Result<Vec<Term>> {
        let fitted = arguments.map(|(index, argument)| {
            let Some(&expected) = self.signature.parameters.get(index) else { return Ok(argument.clone()) };
            self.fit(declarations, argument, expected, fit, || format!("argument {} of {name}", index + 1))
        });
        fitted.collect()
    }

    /// `term` as a value of the result type of the function `name`.
    ///
    /// # Errors
    /// If it does not fit.
    pub fn result(
        &mut self,
        declarations: &mut Declarations,
        name: &str,
        term: &Term,
        fit: Fit,
    ) -> Result<Term> {
        self.fit(declarations, term, self.signature.result, fit, || format!("the result of {name}"))
    }

    /// Restores the newtypes and empty strings in an answer's value, and in the bindings of the variables
    /// with these numbers.
    pub fn restore<'t>(
        mut self,
        declarations: &mut Declarations,
        value: &mut Term,
        bindings: impl Iterator<Item = (u32, &'t mut Term)>,
    ) {
        // An answer numbers its variables anew.
        let variables = std::mem::take(&mut self.variables);
        let mut restore = |term: &mut Term, expected| {
            if let Ok(restored) = self.fit(declarations, term, expected, Fit::Shown, String::new) {
                *term = restored;
            }
        };
        for (number, term) in bindings {
            variables.get(&number).into_iter().for_each(|&expected| restore(term, expected));
        }
        if let Ok(restored) = self.result(declarations, "", value, Fit::Shown) {
            *value = restored;
        }
    }

    fn fit(
        &mut self,
        declarations: &mut Declarations,
        term: &Term,
        expected: TypeId,
        fit: Fit,
        place: impl FnOnce() -> String,
    ) -> Result<Term> {
        let mut fitter = Fitter { typing: self, declarations, fit, jobs: Vec::new(), done: Vec::new() };
        match fitter.run(term, expected) {
            Ok(fitted) => Ok(fitted),
            Err(Fault::Damage(error)) => Err(error),
            Err(Fault::Mismatch { part, cause }) if std::ptr::eq(part, term) => {
                Err(Error::usage(format!("{}: {cause}", place())))
            }
            Err(Fault::Mismatch { cause, .. }) => {
                Err(Error::usage(format!("{}, of type {}: {cause}", place(), self.store.show(expected))))
            }
        }
    }
}

enum Fault<'t> {
    Mismatch { part: &'t Term, cause: String },
    Damage(Error),
}

enum Job<'t> {
    /// With the number of constructors that have been put around the term.
    Visit(&'t Term, TypeId, u8),
    /// Makes one term of the last so many.
    Build(Form, usize),
    Choose(usize),
}

struct Fitter<'a, 't> {
    typing: &'a mut Typing,
    declarations: &'a mut Declarations,
    fit: Fit,
    jobs: Vec<Job<'t>>,
    done: Vec<Term>,
}

type Fitted<'t, T = ()> = std::result::Result<T, Fault<'t>>;

impl<'t> Fitter<'_, 't> {
    fn run(&mut self, term: &'t Term, expected: TypeId) -> Fitted<'t, Term> {
        self.visit(term, expected, 0)?;
        while let Some(job) = self.jobs.pop() {
            let built = match job {
                Job::Visit(term, expected, wrappers) => {
                    self.visit(term, expected, wrappers)?;
                    continue;
                }
                Job::Build(form, count) => form.build(self.done.drain(self.done.len() - count..)),
                Job::Choose(count) => Term::Choice(self.done.drain(self.done.len() - count..).collect()),
            };
            self.done.push(built);
        }
        Ok(self.done.pop().expect("each visit leaves one term"))
    }

    fn visit(&mut self, term: &'t Term, expected: TypeId, wrappers: u8) -> Fitted<'t> {
        if let Term::Choice(alternatives) = term {
            return self.descend(Job::Choose(alternatives.len()), alternatives, |_| expected);
        }
        if let Term::Variable(number) = term {
            let earlier = *self.typing.variables.entry(*number).or_insert(expected);
            if !self.typing.store.unify(earlier, expected) {
                return Err(Fault::Mismatch { part: term, cause: "an unknown is used at two types".into() });
            }
            return self.leave(match self.fit {
                Fit::Goal => Term::constructor(&Fit::name_in_goal(*number), []),
                _ => term.clone(),
            });
        }
        match self.typing.store.spine(expected) {
            (Node::Named(name), arguments) => {
                let name = name.clone();
                self.visit_named(term, (expected, name, arguments), wrappers)
            }
            (Node::Free, _) => match self.type_of(term).map_err(Fault::Damage)? {
                Some(own) if self.typing.store.unify(expected, own) => self.visit(term, own, wrappers),
                Some(_) => Err(self.mismatch(term, expected)),
                None => self.leave_unchecked(term),
            },
            _ => self.leave_unchecked(term),
        }
    }

    fn visit_named(
        &mut self,
        term: &'t Term,
        (expected, name, arguments): (TypeId, TypeName, Vec<TypeId>),
        wrappers: u8,
    ) -> Fitted<'t> {
        let store = &mut self.typing.store;
        match (&*name, &arguments[..], term) {
            ("Int", _, Term::Int(_) | Term::BigInt(_))
            | ("Float", _, Term::Float(_))
            | ("Char", _, Term::Char(_) | Term::Surrogate(_)) => self.leave(term.clone()),
            (LIST, &[element], Term::String(_)) => {
                let character = store.named("Char", &[]);
                match store.unify(element, character) {
                    true => self.leave(term.clone()),
                    false => Err(self.mismatch(term, expected)),
                }
            }
            (LIST, &[element], Term::List(items)) => {
                match items.is_empty() && store.arguments_of("Char", element).is_some() {
                    true => self.leave(Term::String(String::new())),
                    false => self.descend(Job::Build(Form::List, items.len()), items, |_| element),
                }
            }
            (_, _, Term::Tuple(parts)) if parts.len() == arguments.len() && is_tuple(&name) => {
                self.descend(Job::Build(Form::Tuple, parts.len()), parts, |index| arguments[index])
            }
            (_, _, Term::Function) if self.fit == Fit::Shown => self.leave(Term::Function),
            _ if let Some(converted) = converted(&name, term).filter(|_| self.fit != Fit::Exact) => {
                self.leave(converted)
            }
            _ => match self.declarations.data(&name).map_err(Fault::Damage)? {
                Some(data) => self.visit_data(term, &data, (expected, name, arguments), wrappers),
                // The linker drops the types that no code looks at.
                None if name.contains('.') && term.as_constructor().is_some() => self.leave_unchecked(term),
                None => Err(self.mismatch(term, expected)),
            },
        }
    }

    fn visit_data(
        &mut self,
        term: &'t Term,
        data: &Data,
        (expected, name, arguments): (TypeId, TypeName, Vec<TypeId>),
        wrappers: u8,
    ) -> Fitted<'t> {
        let may_wrap = (data.is_newtype || &*name == "Maybe") && self.fit != Fit::Exact;
        let Typing { store, instances, .. } = &mut *self.typing;
        let start = *instances
            .entry((name, arguments))
            .or_insert_with_key(|(_, arguments)| store.instantiate(&data.store, arguments));
        if let Some((given, fields)) = term.as_constructor()
            && let Some(found) =
                data.constructors.iter().find(|own| *own.bare == *given || *own.qualified == *given)
        {
            if fields.len() != found.fields.len() {
                let cause = format!("{given} has {} fields, not {}", found.fields.len(), fields.len());
                return Err(Fault::Mismatch { part: term, cause });
            }
            return self.descend(self.build(found), fields, |index| start + found.fields[index]);
        }
        match data.constructors.last() {
            Some(wrapper) if may_wrap && wrapper.fields.len() == 1 && wrappers < MAX_WRAPPERS => {
                let build = self.build(wrapper);
                self.jobs.extend([build, Job::Visit(term, start + wrapper.fields[0], wrappers + 1)]);
                Ok(())
            }
            _ => Err(self.mismatch(term, expected)),
        }
    }

    /// The outermost type of a term that stands for a type variable.
    fn type_of(&mut self, term: &Term) -> Result<Option<TypeId>> {
        let (name, arguments): (TypeName, usize) = match term {
            Term::Int(_) | Term::BigInt(_) => ("Int".into(), 0),
            Term::Float(_) => ("Float".into(), 0),
            Term::Char(_) | Term::Surrogate(_) => ("Char".into(), 0),
            Term::String(_) | Term::List(_) => (LIST.into(), 1),
            Term::Tuple(parts) => {
                (format!("({})", ",".repeat(parts.len().saturating_sub(1))).into(), parts.len())
            }
            Term::Constructor(constructor, _) => {
                let Some(owner) = self.declarations.owner(constructor) else { return Ok(None) };
                let Some(data) = self.declarations.data(&owner)? else { return Ok(None) };
                (owner, data.parameters)
            }
            _ => return Ok(None),
        };
        Ok(Some(self.typing.store.fresh(&name, arguments)))
    }

    fn build(&self, constructor: &Constructor) -> Job<'t> {
        let name = match self.fit {
            Fit::Exact | Fit::Loose => &constructor.qualified,
            Fit::Shown | Fit::Goal => &constructor.bare,
        };
        Job::Build(Form::Constructor(name.clone()), constructor.fields.len())
    }

    fn descend(
        &mut self,
        whole: Job<'t>,
        parts: &'t [Term],
        type_at: impl Fn(usize) -> TypeId,
    ) -> Fitted<'t> {
        self.jobs.push(whole);
        self.jobs
            .extend(parts.iter().enumerate().rev().map(|(index, part)| Job::Visit(part, type_at(index), 0)));
        Ok(())
    }

    fn leave(&mut self, term: Term) -> Fitted<'t> {
        self.done.push(term);
        Ok(())
    }

    fn leave_unchecked(&mut self, term: &Term) -> Fitted<'t> {
        self.typing.has_unchecked_parts = true;
        self.leave(term.clone())
    }

    fn mismatch(&self, part: &'t Term, expected: TypeId) -> Fault<'t> {
        let cause = format!("expected {}, found {:.80}", self.typing.store.show(expected), part.to_string());
        Fault::Mismatch { part, cause }
    }
}

fn is_tuple(name: &str) -> bool {
    name == "()" || name.starts_with("(,")
}

/// What a loose `term` means as a value of the type `name`.
fn converted(name: &str, term: &Term) -> Option<Term> {
    match (name, term) {
        ("Float", Term::Int(number)) => Some(Term::Float(*number as f64)),
        ("Float", Term::BigInt(number)) => number.to_f64().filter(|near| near.is_finite()).map(Term::Float),
        ("Char", Term::String(text)) => text.parse().ok().map(Term::Char),
        ("Char", Term::List(items)) if let [Term::Surrogate(code)] = **items => Some(Term::Surrogate(code)),
        ("()", _) if term.as_constructor() == Some(("Nothing", &[])) => Some(Term::unit()),
        _ => None,
    }
}
