//! FlatCurry's expressions to flat ones. Variables keep their numbers; `flat::check` sees to scopes.

use rustc_hash::FxHashMap;

use super::link::Linker;
use super::term::{Read, Shape, Term};
use crate::base::name::Name;
use crate::curry::syntax::tree;
use crate::flat::{Branch, Case, Con, Expr, Literal, Origin, Pattern, Var, builtin, deeper};

/// The state of lowering one rule.
pub struct Lowering<'p, 'f, 'a> {
    linker: &'p mut Linker<'f, 'a>,
    origin: Origin,
    /// How often each variable has occurred so far, which shows whether a binding refers to itself.
    occurrences: FxHashMap<Var, usize>,
}

impl<'p, 'f, 'a> Lowering<'p, 'f, 'a> {
    pub fn new(linker: &'p mut Linker<'f, 'a>, origin: Origin) -> Self {
        Lowering { linker, origin, occurrences: FxHashMap::default() }
    }

    pub fn rule(mut self, params: &Term, body: &Term) -> Read<(Vec<Var>, Expr)> {
        Ok((variables(params)?, self.expr(body)?))
    }

    fn expr(&mut self, term: &Term) -> Read<Expr> {
        deeper(|| {
            Ok(match term.applied() {
                ("Var", [number]) => {
                    let var = Var(number.number()?);
                    *self.occurrences.entry(var).or_default() += 1;
                    Expr::Var(var)
                }
                ("Lit", [value]) => Expr::Literal(literal(value)?),
                ("Comb", [kind, name, arguments]) => match leading_characters(term) {
                    (text, _) if text.is_empty() => self.combination(kind, name, arguments.list()?)?,
                    (text, end) if fields_of(end, "[]").is_some() => Expr::Literal(Literal::String(text)),
                    (text, rest) => text.chars().rfold(self.expr(rest)?, |rest, c| {
                        Expr::Construct(builtin::cons(), vec![Expr::Literal(Literal::Char(c.into())), rest])
                    }),
                },
                ("Or", [left, right]) => {
                    Expr::Choice(self.expr(left)?.into(), self.expr(right)?.into(), self.origin)
                }
                ("Typed", [inner, _]) => self.expr(inner)?,
                ("Free", [vars, body]) if vars.list()?.is_empty() => self.expr(body)?,
                ("Free", [vars, body]) => Expr::Free(variables(vars)?, self.expr(body)?.into()),
                ("Let", [bindings, body]) => self.bind(bindings.list()?, body)?,
                ("Case", [mode, scrutinee, branches]) => self.case(mode, scrutinee, branches.list()?)?,
                _ => return term.expected("an expression"),
            })
        })
    }

    fn combination(&mut self, kind: &Term, name: &Term, arguments: &[Term]) -> Read<Expr> {
        let (of_function, missing) = match kind.applied() {
            (word @ ("FuncCall" | "ConsCall"), []) => (word == "FuncCall", 0),
            (word @ ("FuncPartCall" | "ConsPartCall"), [missing]) => {
                (word == "FuncPartCall", missing.number()?)
            }
            _ => return kind.expected("`FuncCall`, `ConsCall`, `FuncPartCall N` or `ConsPartCall N`"),
        };
        let count = arguments.len() + missing as usize;
        let mut arguments = arguments.iter().map(|term| self.expr(term)).collect::<Read<Vec<_>>>()?;
        let callee = name.name()?;
        if !of_function {
            let con = self.linker.constructor(name)?;
            if con.arity() != count {
                return Err(kind.flaw(format!("`{callee}` has arity {}, not {count}", con.arity())));
            }
            return Ok(construct(con, arguments));
        }
        // The front end writes these two for syntax, whatever the Prelude says of them.
        let is_built_in = |base| missing == 0 && callee == Name::prelude(base);
        match arguments.as_mut_slice() {
            [] if is_built_in("failed") => return Ok(Expr::Fail(self.origin)),
            [function, argument] if is_built_in("apply") => {
                return Ok(apply(function.take(), argument.take()));
            }
            _ => {}
        }
        // The declared arity counts: for a literal in a `case`, the front end calls `===` as if it had none.
        let (function, arity) = self.linker.function(name)?;
        if arguments.len() < arity {
            return Ok(Expr::Partial(function, arguments));
        }
        let further = arguments.split_off(arity);
        Ok(further.into_iter().fold(Expr::Call(function, arguments, self.origin), apply))
    }

    fn bind(&mut self, bindings: &[Term], body: &Term) -> Read<Expr> {
        let mut recursive = bindings.len() > 1;
        let mut group = Vec::new();
        for binding in bindings {
            let ([var, value] | [var, _, value]) = binding.components() else {
                return binding.expected("a variable and its value");
            };
            let var = Var(var.number()?);
            let before = self.occurrences.get(&var).copied();
            group.push((var, self.expr(value)?));
            recursive |= self.occurrences.get(&var).copied() != before;
        }
        let body = self.expr(body)?;
        if recursive {
            return Ok(Expr::LetRec(group, body.into()));
        }
        Ok(group.into_iter().fold(body, |body, (var, value)| Expr::Let(var, value.into(), body.into())))
    }

    fn case(&mut self, mode: &Term, scrutinee: &Term, branches: &[Term]) -> Read<Expr> {
        let flexible = match mode.applied() {
            (word @ ("Flex" | "Rigid"), []) => word == "Flex",
            _ => return mode.expected("`Flex` or `Rigid`"),
        };
        let scrutinee = self.expr(scrutinee)?;
        let mut branches = branches.iter().map(|term| self.branch(term)).collect::<Read<Vec<_>>>()?;
        Ok(match branches.as_mut_slice() {
            [Branch { pattern: Pattern::Constructor(con, fields), body }] if con.data_type.transparent => {
                Expr::Let(fields[0], scrutinee.into(), body.take().into())
            }
            [] => Expr::Fail(self.origin),
            _ => Expr::Case(Box::new(Case {
                scrutinee,
                flexible,
                branches,
                default: None,
                origin: self.origin,
            })),
        })
    }

    fn branch(&mut self, term: &Term) -> Read<Branch> {
        let ("Branch", [pattern, body]) = term.applied() else {
            return term.expected("`Branch` with a pattern and an expression");
        };
        let pattern = match pattern.applied() {
            ("LPattern", [value]) => Pattern::Literal(literal(value)?),
            ("Pattern", [name, fields]) => match (self.linker.constructor(name)?, variables(fields)?) {
                (con, fields) if con.arity() == fields.len() => Pattern::Constructor(con, fields),
                _ => return fields.expected("a variable for each field of the constructor"),
            },
            _ => return pattern.expected("`Pattern` or `LPattern`"),
        };
        Ok(Branch { pattern, body: self.expr(body)? })
    }
}

/// A constructor with all or only the first of its fields.
fn construct(con: Con, mut fields: Vec<Expr>) -> Expr {
    if fields.len() == con.arity() {
        return match fields.pop_if(|_| con.data_type.transparent) {
            Some(only) => only,
            None => Expr::Construct(con, fields),
        };
    }
    // The given fields stand outside the lambda, so that all its calls share them.
    let params: Vec<_> = (0..con.arity() as u32).map(Var).collect();
    let complete = construct(con, params.iter().copied().map(Expr::Var).collect());
    fields.into_iter().fold(Expr::Lambda(params, complete.into()), apply)
}

/// The characters that a chain of `:` starts with, and what follows them.
fn leading_characters<'t>(mut term: &'t Term<'t>) -> (String, &'t Term<'t>) {
    let mut text = String::new();
    while let Some([head, tail]) = fields_of(term, ":")
        && let ("Lit", [value]) = head.applied()
        && let Ok(Literal::Char(code)) = literal(value)
        && let Some(c) = char::from_u32(code)
    {
        text.push(c);
        term = tail;
    }
    (text, term)
}

/// The fields of a term that is built with this constructor of the Prelude.
fn fields_of<'t>(term: &Term<'t>, constructor: &str) -> Option<&'t [Term<'t>]> {
    let ("Comb", [kind, name, fields]) = term.applied() else { return None };
    let is_it = kind.applied().0 == "ConsCall" && name.name().ok()? == Name::prelude(constructor);
    fields.list().ok().filter(|_| is_it)
}

fn apply(mut function: Expr, argument: Expr) -> Expr {
    if let Expr::Apply(_, arguments) = &mut function {
        arguments.push(argument);
        return function;
    }
    Expr::Apply(function.into(), vec![argument])
}

/// Format 3.1 pairs some variables with their types.
fn variables(list: &Term) -> Read<Vec<Var>> {
    list.list()?.iter().map(|term| term.components().first().unwrap_or(term).number().map(Var)).collect()
}

fn literal(term: &Term) -> Read<Literal> {
    match term.applied() {
        ("Intc", [value]) => value.integer().map(Literal::Int),
        ("Floatc", [value]) => value.float().map(Literal::Float),
        ("Charc", [value]) if let Shape::Literal(tree::Literal::Char(code)) = value.shape => {
            Ok(Literal::Char(code))
        }
        _ => term.expected("`Intc`, `Floatc` or `Charc` with a literal"),
    }
}
