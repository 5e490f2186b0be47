//! Unification, functional patterns and the concurrent conjunction.

use super::{Generator, Type, list};

impl Generator {
    pub fn unification(&mut self, size: u32) -> String {
        let unified = Some(self.useful_type()).filter(Type::is_data).unwrap_or(Type::Bool);
        let right = self.expr(&unified, size / 2);
        match self.rng.bool() {
            true => format!(
                "(free u in primitive \"Prelude.constrEq\"([u, u], [{right}, {}]))",
                self.leaf(&unified)
            ),
            false => format!("primitive \"Prelude.constrEq\"({}, {right})", self.expr(&unified, size / 2)),
        }
    }

    /// A match of a list against a call of `++`, which the optimiser turns into a loop.
    pub fn functional_pattern(&mut self, wanted: &Type, size: u32) -> String {
        let element = self.data_type(0);
        let elements = list(element.clone());
        let subject = self.expr(&elements, size / 2);
        let literal = self.constant(&element);
        self.binding(&[elements.clone(), element, elements], |this, vars| {
            let [front, item, back] = vars else { unreachable!("three variables") };
            let rest = match this.rng.u8(..4) {
                0 => format!("[{item}]"),
                1 => format!("{literal} : {back}"),
                _ => format!("{item} : {back}"),
            };
            let test = format!("primitive \"Prelude.nonstrictEq\"(Prelude.`++`({front}, {rest}), {subject})");
            format!(
                "(free {front}, {item}, {back} in case {test} of {{ True -> {} }})",
                this.expr(wanted, size / 2)
            )
        })
    }

    /// Overlapping rules on values that are evaluated in part, so that the machine may foresee which fail.
    pub fn guarded_rules(&mut self, wanted: &Type, size: u32) -> String {
        let number = self.expr(&Type::Int, 2);
        let colours: Vec<String> = (0..2).map(|_| self.expr(&Type::Colour, 2)).collect();
        let first = if self.rng.u8(..3) == 0 { "u" } else { &colours[0] };
        let subject = format!("[{first}, {}]", colours[1]);
        self.binding(&[Type::Int, list(Type::Colour)], |this, vars| {
            let mut rule = |_| {
                let guard = this.guard(&vars[0], &vars[1]);
                format!("(case {guard} of {{ True -> {} }})", this.expr(wanted, size / 4))
            };
            let rules: Vec<String> = (0..3).map(&mut rule).collect();
            let (n, cs) = (&vars[0], &vars[1]);
            format!("(free u in force {n} = {number} in force {cs} = {subject} in {})", rules.join(" ? "))
        })
    }

    fn guard(&mut self, number: &str, colours: &str) -> String {
        let mut part = || ["Red", "Green", "Blue", "v"][self.rng.usize(..4)];
        let (first, second) = (part(), part());
        let equation = format!("(free v in primitive \"Prelude.constrEq\"({colours}, [{first}, {second}]))");
        match self.rng.u8(..6) {
            0 => format!("({number} * 2) < {}", self.rng.u8(..8)),
            1 => format!("({number} - 1) == {}", self.rng.u8(1..4)),
            2 => format!("Prelude.`&`({equation}, {})", self.guard(number, colours)),
            _ => equation,
        }
    }

    /// A test of a new unknown beside the equation that binds it.
    pub fn conjunction(&mut self, wanted: &Type, size: u32) -> String {
        let value = self.expr(&Type::Int, size / 3);
        self.binding(&[Type::Int], |this, var| {
            let test = match this.rng.bool() {
                true => format!("({} <= {})", var[0], this.rng.u8(1..6)),
                false => this.expr(&Type::Bool, size / 3),
            };
            let both = format!("Prelude.`&`({test}, primitive \"Prelude.constrEq\"({}, {value}))", var[0]);
            format!("(free {} in case {both} of {{ True -> {} }})", var[0], this.expr(wanted, size / 3))
        })
    }
}
