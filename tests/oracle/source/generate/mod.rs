//! Random well-typed source programs. They are small, and all recursion is on something smaller.

mod actions;
mod class;
mod declarations;
mod expressions;
mod patterns;

use fastrand::Rng;

use super::tree::{Expr, Function, Name, Program, Type};

pub fn program(seed: u64) -> Program {
    let mut rng = Rng::with_seed(seed);
    // A program without logic is optimised more boldly, so some must have none.
    let has_logic = rng.u8(..3) > 0;
    let is_action = rng.u8(..5) < 2;
    let mut generator = Generator { rng, has_logic, is_action, scope: vec![], names: 0 };
    let class = generator.one_in(4).then(|| generator.class());
    let count = generator.rng.usize(..4);
    let mut functions: Vec<Function> = (0..count).map(|_| generator.top_level(class.is_some())).collect();
    functions.push(generator.main());
    let first = generator.rng.usize(..=count);
    let imported = match generator.rng.u8(..8) {
        0 => vec![first, generator.rng.usize(..=count - first)],
        1 | 2 => vec![first],
        _ => vec![],
    };
    Program { class, functions, imported, is_action }
}

/// Something in scope, which gives a `result` once it has `arguments`.
#[derive(Clone)]
struct Visible {
    head: Expr,
    arguments: Vec<Type>,
    result: Type,
    is_free: bool,
}

struct Generator {
    rng: Rng,
    has_logic: bool,
    is_action: bool,
    scope: Vec<Visible>,
    names: u32,
}

impl Generator {
    fn one_in(&mut self, count: u8) -> bool {
        self.rng.u8(..count) == 0
    }

    fn any_of<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    fn name(&mut self, stem: char) -> Name {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn declare(&mut self, head: Expr, arguments: &[Type], result: &Type) {
        self.scope.push(Visible {
            head,
            arguments: arguments.to_vec(),
            result: result.clone(),
            is_free: false,
        });
    }

    /// Brings a new variable into scope.
    fn variable(&mut self, its_type: &Type) -> Name {
        let name = self.name('x');
        self.declare(Expr::Name(name.clone()), &[], its_type);
        name
    }

    /// Runs `inner`, and forgets what it declares.
    fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let result = inner(self);
        self.scope.truncate(outer);
        result
    }

    /// Something in scope that fits, and mostly something recent.
    fn find(&mut self, fits: impl Fn(&Visible) -> bool) -> Option<Visible> {
        let fitting: Vec<&Visible> = self.scope.iter().filter(|visible| fits(visible)).collect();
        let last = fitting.len().checked_sub(1)?;
        Some(fitting[self.rng.usize(..=last).max(self.rng.usize(..=last))].clone())
    }

    fn small_type(&mut self) -> Type {
        self.any_of(&[Type::Int, Type::Int, Type::Int, Type::Bool, Type::Bool, Type::Colour, Type::Shape])
    }

    fn data_type(&mut self) -> Type {
        match self.rng.u8(..12) {
            0..7 => self.small_type(),
            7..9 => self.small_type().list(),
            9 => self.small_type().pair(self.small_type()).list(),
            _ => self.small_type().pair(self.small_type()),
        }
    }

    fn any_type(&mut self) -> Type {
        match self.rng.u8(..16) {
            0 => Type::Score,
            1 | 2 => Type::function(&[self.small_type()], &self.small_type()),
            _ => self.data_type(),
        }
    }

    /// Mostly the type of something in scope, so that what is bound gets used.
    fn useful_type(&mut self) -> Type {
        match self.find(|visible| visible.result.is_data() || visible.result == Type::Score) {
            Some(visible) if !self.one_in(4) => visible.result,
            _ => self.data_type(),
        }
    }

    fn useful_data_type(&mut self) -> Type {
        Some(self.useful_type()).filter(Type::is_data).unwrap_or(Type::Int)
    }
}
