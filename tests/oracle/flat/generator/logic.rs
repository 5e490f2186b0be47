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
