//! The state of a run on symbols.

use std::rc::Rc;

use bytecode_spec::{Body, Dest, FunctionId, Label, Reg};

use crate::heap::{ConId, Word};
use crate::interpreter::foresight::Operand;

/// What a register would hold.
#[derive(Clone)]
pub(super) enum Symbol {
    Known(Operand),
    /// A variable that the side makes, by its place in [`Path::variables`].
    Fresh(usize),
    Node(ConId, Rc<[Symbol]>),
    Thunk(FunctionId, Rc<[Symbol]>),
    Opaque,
}

impl Symbol {
    pub fn constant(word: Word) -> Symbol {
        Symbol::Known(Operand::Constant(word))
    }

    pub fn register(register: u16) -> Symbol {
        Symbol::Known(Operand::Register(register))
    }
}

#[derive(Clone)]
pub(super) struct Frame {
    pub function: Option<FunctionId>,
    pub body: Rc<Body>,
    pub at: usize,
    /// The registers that the run has written, newest last.
    pub written: Vec<(Reg, Symbol)>,
    /// The caller's register for the result; none after a tail call.
    pub result: Option<Reg>,
}

/// The state on one way through a side.
#[derive(Clone, Default)]
pub(super) struct Path {
    /// The function of the `choose` comes first.
    pub frames: Vec<Frame>,
    /// How many are in use.
    pub slots: u16,
    /// Those that the machine would have taken since the last choice.
    pub steps: u16,
    /// What each variable of the side is bound to.
    pub variables: Vec<Option<Symbol>>,
    /// The registers whose terms variables have been bound to. A failure is sure only if they hold no thunk.
    pub unchecked: Vec<u16>,
}

impl Path {
    pub fn top(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("a run ends when its first frame returns")
    }

    pub fn write(&mut self, register: Reg, symbol: Symbol) {
        self.top().written.push((register, symbol));
    }

    pub fn giving(mut self, to: Dest, symbol: Symbol) -> Path {
        self.write(to.0, symbol);
        self.advanced()
    }

    pub fn giving_variable(mut self, to: Dest) -> Path {
        let variable = Symbol::Fresh(self.variables.len());
        self.variables.push(None);
        self.giving(to, variable)
    }

    pub fn advanced(mut self) -> Path {
        self.top().at += 1;
        self
    }

    pub fn stepped(self) -> Path {
        Path { steps: self.steps + 1, ..self }
    }

    pub fn at(mut self, label: Label) -> Path {
        self.top().at = label.0 as usize;
        self
    }

    /// `symbol`, or what it is bound to.
    pub fn resolved<'a>(&'a self, mut symbol: &'a Symbol) -> Symbol {
        while let Symbol::Fresh(variable) = *symbol
            && let Some(value) = &self.variables[variable]
        {
            symbol = value;
        }
        symbol.clone()
    }
}
