//! Actions. They lean on what `catch` gets wrong: data that an abandoned action shares with what follows.

use super::Generator;
use crate::source::tree::{Expr, Pattern, Rule, Statement, Type};

fn sequence(statement: Statement, rest: Expr) -> Expr {
    Expr::Do(Box::new(statement), Box::new(rest))
}

impl Generator {
    /// Most of its statements are caught, so that it goes on after a missing result.
    pub fn main_action(&mut self) -> Expr {
        let reference = self.one_in(4).then(|| self.new_reference(2));
        let statements: Vec<Statement> =
            (0..self.rng.u8(2..5))
                .map(|_| {
                    if self.one_in(3) {
                        self.statement(5)
                    } else {
                        Statement::Run(self.caught(&Type::Unit, 8))
                    }
                })
                .collect();
        let last = match self.has_logic && self.rng.bool() {
            true => Expr::Library("print", vec![self.constraint(2).typed(&Type::Bool)]),
            false => self.print(3),
        };
        reference.into_iter().chain(statements).rfold(last, |rest, statement| sequence(statement, rest))
    }

    pub fn action(&mut self, result: &Type, size: u32) -> Expr {
        match self.rng.u8(..12) {
            0..4 if size > 2 => self.scoped(|this| {
                let statement = this.statement(size / 2);
                sequence(statement, this.rest(result, size / 2 + 1))
            }),
            4 | 5 if size > 2 => self.caught(result, size - 1),
            6 if self.one_in(3) => {
                Expr::Library("ioError", vec![Expr::Library("userError", vec![Expr::Text(self.name('u'))])])
            }
            _ if *result == Type::Unit => self.effect(size),
            7..10 if let Some(cell) = self.find(|visible| visible.result == Type::Reference) => {
                Expr::Library("readIORef", vec![cell.head])
            }
            _ => self.library("return", &[result], size - 1),
        }
    }

    fn rest(&mut self, result: &Type, size: u32) -> Expr {
        if self.one_in(3) {
            self.expr(&result.clone().action(), size)
        } else {
            self.action(result, size.max(1))
        }
    }

    /// What it binds stays in scope.
    fn statement(&mut self, size: u32) -> Statement {
        match self.rng.u8(..8) {
            0 | 1 => Statement::Let(self.locals(1, size)),
            2 | 3 => {
                let action = self.rest(&Type::Int, size);
                Statement::Bind(self.variable(&Type::Int), action)
            }
            4 => self.new_reference(size),
            _ => Statement::Run(self.rest(&Type::Unit, size).typed(&Type::Unit.action())),
        }
    }

    fn caught(&mut self, result: &Type, size: u32) -> Expr {
        let action = if self.one_in(5) { self.abandoned_late(size) } else { self.rest(result, size) };
        let error = self.name('x');
        let report = Statement::Run(Expr::Library("report", vec![Expr::Name(error.clone())]));
        let recovery = match result {
            Type::Unit if self.rng.bool() => self.library("return", &[result], 1),
            _ => self.rest(result, size / 3),
        };
        let handler = Rule::plain(vec![Pattern::Variable(error)], sequence(report, recovery));
        Expr::Library("catch", vec![action, Expr::Lambda(Box::new(handler))])
    }

    /// An action that decides something, has an effect, and only then fails or raises an error.
    fn abandoned_late(&mut self, size: u32) -> Expr {
        let decision = match self.has_logic {
            true => Expr::Library("doSolve", vec![self.constraint(size / 2)]),
            false => self.print(size / 2),
        };
        let effect = self.effect(size / 2 + 1);
        sequence(Statement::Run(decision), sequence(Statement::Run(effect), self.missing()))
    }

    fn new_reference(&mut self, size: u32) -> Statement {
        let action = Expr::Library("newIORef", vec![self.expr(&Type::Int, size).typed(&Type::Int)]);
        Statement::Bind(self.variable(&Type::Reference), action)
    }

    fn effect(&mut self, size: u32) -> Expr {
        match self.rng.u8(..10) {
            0 | 1 if self.has_logic => Expr::Library("doSolve", vec![self.constraint(size)]),
            2 if size > 2 => {
                let element = self.small_type();
                let step = self.lambda(&element, |this| this.effect(size / 2));
                Expr::Library("mapM_", vec![step, self.expr(&element.list(), size / 2)])
            }
            3..7 if let Some(cell) = self.find(|visible| visible.result == Type::Reference) => {
                match self.rng.bool() {
                    true => Expr::Library("writeIORef", vec![cell.head, self.expr(&Type::Int, size)]),
                    false => {
                        let content = self.name('x');
                        let print = Expr::Library("print", vec![Expr::Name(content.clone())]);
                        sequence(Statement::Bind(content, Expr::Library("readIORef", vec![cell.head])), print)
                    }
                }
            }
            _ => self.print(size),
        }
    }

    /// Prints a number or a truth value, whose text is ready all at once.
    fn print(&mut self, size: u32) -> Expr {
        let printed = self.any_of(&[Type::Int, Type::Int, Type::Bool]);
        let mut value = self.expr(&printed, size);
        if self.one_in(6) {
            value = Expr::Library("seq", vec![value.typed(&printed), self.missing()]);
        }
        Expr::Library("print", vec![value.typed(&printed)])
    }
}
