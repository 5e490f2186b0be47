//! Chains of list functions, which the optimiser fuses, unrolls and puts in line.

use super::{Generator, Type, function, list};

impl Generator {
    pub fn consumed_list(&mut self, wanted: &Type, size: u32) -> String {
        let numbers = self.pipeline(size * 2 / 3);
        let consumed = match self.rng.u8(..4) {
            0 => format!("[sum({numbers})]"),
            1 => format!("[foldl(\\a, b -> a * 2 + b, {}, {numbers})]", self.number()),
            2 => numbers,
            _ => format!("firstWith({}, {numbers})", self.predicate()),
        };
        let otherwise = self.expr(wanted, 2);
        self.binding(&[Type::Int, list(Type::Int)], |this, cell| {
            let (keyword, body) = (this.case_keyword(), this.expr(wanted, size / 3));
            let (head, tail) = (&cell[0], &cell[1]);
            let body = format!("case {head} < 3 of {{ True -> {body}; False -> {} }}", this.leaf(wanted));
            format!("({keyword} {consumed} of {{ [] -> {otherwise}; {head} : {tail} -> {body} }})")
        })
    }

    /// A finite list of integers.
    fn pipeline(&mut self, size: u32) -> String {
        if size <= 2 {
            return match self.rng.u8(..4) {
                0 => self.expr(&list(Type::Int), 3),
                1 => format!("[{}, {}, {}]", self.number(), self.number(), self.number()),
                _ => format!("upto({}, {})", self.number(), self.rng.u8(2..7)),
            };
        }
        let inner = self.pipeline(size / 2);
        match self.rng.u8(..11) {
            0 => format!("map({}, {inner})", self.expr(&function(Type::Int, Type::Int), 3)),
            1 => format!("filter({}, {inner})", self.predicate()),
            2 => format!("takeWhile({}, {inner})", self.predicate()),
            3 => format!("take({}, {inner})", self.number()),
            4 => format!("drop({}, {inner})", self.number()),
            5 => format!("take({}, {})", self.rng.u8(..4), self.stream()),
            6 => format!("zipWith(\\a, b -> a - b, {}, {inner})", self.stream()),
            7 => format!("zipWith(\\a, b -> a, {inner}, {})", self.stream()),
            8 => format!("append({inner}, {})", self.pipeline(size / 3)),
            9 => format!("flatten(\\a -> upto(a, {}), {inner})", self.number()),
            _ => format!("zipWith(\\a, b -> a + b, {}, {inner})", self.pipeline(size / 3)),
        }
    }

    /// An endless one.
    fn stream(&mut self) -> String {
        match self.rng.bool() {
            true => format!("countFrom({})", self.number()),
            false => format!("iterate({}, {})", self.expr(&function(Type::Int, Type::Int), 3), self.number()),
        }
    }

    fn predicate(&mut self) -> String {
        match self.rng.u8(..3) {
            0 => self.expr(&function(Type::Int, Type::Bool), 3),
            1 => format!("(\\a -> {} < a)", self.rng.u8(..4)),
            _ => format!("(\\a -> a < {})", self.number()),
        }
    }

    fn number(&mut self) -> String {
        let size = self.rng.u32(1..4);
        self.expr(&Type::Int, size)
    }
}
