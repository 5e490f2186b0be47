//! Random assembly programs that lean on what native code does differently: registers beyond those that
//! the processor holds, raw floats, loops, guarded choices, and numbers at the edges. Some of their operands are ill-typed.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Int,
    Float,
    Char,
    Data,
    /// From two integers to one.
    Function,
}

use Type::*;

const TYPES: [Type; 8] = [Int, Int, Int, Float, Float, Data, Char, Function];

const INTEGERS: [&str; 20] = [
    "0",
    "1",
    "2",
    "3",
    "-1",
    "-7",
    "8",
    "10",
    "97",
    "16384",
    "-16385",
    "1114111",
    "1114112",
    "1000000007",
    "4294967296",
    "2305843009213693952",
    "4611686018427387903",
    "-4611686018427387904",
    "4611686018427387904",
    "-3037000500",
];
const FLOATS: [&str; 9] =
    ["0.0", "-0.0", "1.5", "-2.25", "0.1", "3.0", "1e300", "0f7ff0000000000000", "0f7ff8000000000000"];
const CHARACTERS: [&str; 6] = ["'a'", "'b'", "'c'", "'z'", "'0'", "'λ'"];

const PRELUDE: &str = "
type Prelude.() = ()
type Prelude.Bool = False | True
type Data = A | B | One(_) | Two(_, _) | C | Wide(_, _, _, _, _, _, _)
function same(x)
    return x
function plus(a, b)
    add c, a, b
    return c
function blend(a, b, c, d, e, f, g, h, i, j, k)
    sub r, j, k
    add r, r, a
    sub r, r, i
    return r
function curried(a)
    partial f, plus(a)
    return f
function equal(a, b)
    primitive c, Prelude.constrEq(a, b)
    return c
function pack(n, x, rest)
    ifgt n, 1, small
    construct r, Two(n, rest)
    return r
small:
    ifeq n, 1, other
    construct r, Two(7, rest)
    return r
other:
    construct r, One(x)
    return r
function either(a, b)
    choose right
    return a
right:
    return b
";

const OPERATORS: [(Type, &str); 6] =
    [(Int, "add"), (Int, "sub"), (Float, "fadd"), (Float, "fsub"), (Float, "fmul"), (Float, "fdiv")];

const CONSTRUCTORS: [(&str, usize); 6] = [("A", 0), ("B", 0), ("One", 1), ("Two", 2), ("C", 0), ("Wide", 7)];

struct Signature {
    parameters: Vec<Type>,
    result: Type,
}

struct Generator {
    rng: Rng,
    text: String,
    /// Each also takes a depth, first, which bounds its recursion.
    functions: Vec<Signature>,
    current: usize,
    registers: Vec<Type>,
    labels: usize,
    /// One in so many operands is of any type, and one in so many statements is logical.
    hostility: usize,
    logic: usize,
}

macro_rules! line {
    ($generator:ident, $($format:tt)*) => {{
        let line = format!($($format)*);
        $generator.text += &line;
        $generator.text.push('\n');
    }};
}

// They follow the macro, which they use.
mod control;
mod logic;
mod numbers;

/// A program that exports `main`.
pub fn program(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let signature = |rng: &mut Rng| Signature {
        parameters: (0..[rng.usize(..4), rng.usize(..8), rng.usize(..20)][rng.usize(..3)])
            .map(|_| pick(rng, &TYPES))
            .collect(),
        result: pick(rng, &[Int, Float, Data]),
    };
    let mut functions: Vec<_> = (0..rng.usize(1..5)).map(|_| signature(&mut rng)).collect();
    functions[0].result = Data;
    let (hostility, logic) = (pick(&mut rng, &[40, 400, usize::MAX]), pick(&mut rng, &[6, 40, usize::MAX]));
    let mut generator = Generator {
        rng,
        text: PRELUDE.into(),
        functions,
        current: 0,
        registers: vec![],
        labels: 0,
        hostility,
        logic,
    };
    for (_, operator) in OPERATORS {
        line!(generator, "function lazy_{operator}(a, b)\n {operator} c, a, b\n return c");
    }
    generator.main();
    (0..generator.functions.len()).for_each(|index| generator.function(index));
    generator.text
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

impl Generator {
    fn one_in(&mut self, count: usize) -> bool {
        self.rng.usize(..count) == 0
    }

    fn label(&mut self) -> String {
        self.labels += 1;
        format!("l{}", self.labels)
    }

    fn literal(&mut self, kind: Type) -> &'static str {
        let choices: &[&str] = match kind {
            Int if self.one_in(4) => &INTEGERS,
            Int => &INTEGERS[..9],
            Float if self.one_in(4) => &FLOATS,
            Float => &FLOATS[2..6],
            Char => &CHARACTERS,
            Data | Function => &["A", "B", "C"],
        };
        pick(&mut self.rng, choices)
    }

    fn register(&mut self, kind: Type) -> String {
        let kind = if self.one_in(self.hostility) { pick(&mut self.rng, &TYPES) } else { kind };
        let suitable: Vec<_> =
            (0..self.registers.len()).filter(|&index| self.registers[index] == kind).collect();
        format!("x{}", pick(&mut self.rng, &suitable))
    }

    fn source(&mut self, kind: Type) -> String {
        if kind == Function || !self.one_in(4) {
            return self.register(kind);
        }
        let kind = if self.one_in(self.hostility) { pick(&mut self.rng, &TYPES) } else { kind };
        self.literal(kind).into()
    }

    fn sources(&mut self, kinds: &[Type]) -> String {
        kinds.iter().map(|&kind| self.source(kind)).collect::<Vec<_>>().join(", ")
    }

    /// The call of a function, at this `depth`.
    fn call(&mut self, function: usize, depth: &str) -> String {
        let arguments = self.sources(&self.functions[function].parameters.clone());
        format!("f{function}({depth}{}{arguments})", if arguments.is_empty() { "" } else { ", " })
    }

    /// Gives the registers from `first` on their values.
    fn initialise(&mut self, first: usize) {
        for index in first..self.registers.len() {
            let (kind, literal) = (self.registers[index], self.literal(self.registers[index]));
            match kind {
                Function => line!(self, " partial x{index}, plus()"),
                _ if self.one_in(4) => line!(self, " delay x{index}, same({literal})"),
                _ => line!(self, " move x{index}, {literal}"),
            }
        }
    }

    fn main(&mut self) {
        line!(self, "export function main");
        self.registers = TYPES.into();
        self.initialise(0);
        let depth = self.rng.usize(1..5).to_string();
        let call = self.call(0, &depth);
        line!(self, " tailcall {call}");
    }

    fn function(&mut self, index: usize) {
        self.current = index;
        self.registers = self.functions[index].parameters.clone();
        let arity = self.registers.len();
        line!(
            self,
            "function f{index}(depth{})",
            (0..arity).map(|index| format!(", x{index}")).collect::<String>()
        );
        let mut locals = vec![Int, Float, Char, Data, Function];
        locals.extend((0..pick(&mut self.rng, &[0, 0, 3, 12, 70])).map(|_| pick(&mut self.rng, &TYPES)));
        self.rng.shuffle(&mut locals);
        self.registers.extend(locals);
        self.initialise(arity);
        self.block(3);
        if self.rng.bool() {
            let done = self.label();
            let call = self.call(index, "depth");
            line!(self, " ifgt depth, 0, {done}\n sub depth, depth, 1\n tailcall {call}\n{done}:");
        }
        self.finish();
    }

    fn finish(&mut self) {
        let result = self.functions[self.current].result;
        if result != Data {
            let result = self.source(result);
            return line!(self, " return {result}");
        }
        line!(self, " move all, A");
        for index in 0..self.registers.len() {
            if self.registers[index] != Function && !self.one_in(4) {
                line!(self, " construct all, Two(x{index}, all)");
            }
        }
        line!(self, " return all");
    }

    fn block(&mut self, depth: usize) {
        for _ in 0..self.rng.usize(1..4 + 2 * depth) {
            match self.rng.usize(..10) {
                _ if self.one_in(self.logic) => self.logical(),
                0 | 1 if depth > 0 => self.control(depth - 1),
                2 | 3 => self.nodes(),
                4 => self.calls(),
                5 if self.rng.bool() => self.speculation(),
                5 => self.float_chain(),
                _ => self.arithmetic(),
            }
        }
    }

    fn nodes(&mut self) {
        let kind = pick(&mut self.rng, &TYPES);
        match self.rng.usize(..8) {
            0 => line!(self, " construct {}, One({})", self.register(Data), self.source(Float)),
            1 => line!(self, " construct {}, Two({})", self.register(Data), self.sources(&[Int, Data])),
            2 => line!(self, " construct {}, Wide({})", self.register(Data), self.sources(&TYPES[..7])),
            3 => {
                let (pair, fields) = (self.register(Data), self.sources(&[Int, Data]));
                line!(self, " construct {pair}, Two({fields})");
                if self.rng.bool() {
                    line!(self, " delay {pair}, same({pair})");
                }
                line!(self, " select {}, {pair}, Two, 0", self.register(Int));
            }
            4 => line!(self, " partial {}, blend({})", self.register(Function), self.sources(&[Int; 9])),
            5 => line!(
                self,
                " partial {}, {}()",
                self.register(Function),
                pick(&mut self.rng, &["plus", "curried"])
            ),
            6 => line!(self, " {} {}", pick(&mut self.rng, &["eval", "await"]), self.register(kind)),
            _ => line!(self, " delay {}, same({})", self.register(kind), self.source(kind)),
        }
    }

    fn calls(&mut self) {
        if self.one_in(3) {
            let (to, function) = (self.register(Int), self.register(Function));
            return match self.one_in(4) {
                true => line!(
                    self,
                    " apply half, {function}({})\n apply {to}, half({})",
                    self.source(Int),
                    self.source(Int)
                ),
                false => line!(self, " apply {to}, {function}({})", self.sources(&[Int; 2])),
            };
        }
        let (function, done) = (self.rng.usize(..self.functions.len()), self.label());
        let (to, call) = (self.register(self.functions[function].result), self.call(function, "less"));
        line!(self, " ifgt depth, 0, {done}\n div less, depth, 2");
        match self.rng.usize(..5) {
            0 => line!(self, " delay {to}, {call}"),
            1 => line!(self, " delay {to}, {call}\n primitive unit, Prelude.ahead({to})"),
            2 => line!(self, " delay {to}, {call}\n move unit, A\n primitive unit, Prelude.ahead({to})"),
            _ => line!(self, " call {to}, {call}"),
        }
        line!(self, "{done}:");
    }
}
