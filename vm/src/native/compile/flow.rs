//! Where code goes on: at a later op, at a version, or in the interpreter.
//!
//! Ops are taken in their order, so all jumps to one are known when its turn comes. A jump to a head
//! leads to a version instead.

use super::Compiler;
use crate::interpreter::Pc;
use crate::native::assembler::Operation::Add;
use crate::native::assembler::{A, Address, B, C, FUEL, Label};
use crate::native::context::{Context, Known};
use crate::native::layout::{OP_RUN, link};
use crate::native::routines::load_op;
use crate::native::store::Version;

impl Compiler<'_> {
    pub(super) fn start_version(&mut self, version: Version) {
        let label = self.asm.label();
        self.heads.insert(version, label);
        self.pending.insert((false, version.pc), vec![(label, version.context)]);
    }

    pub(super) fn follow_all(&mut self) {
        while let Some(((has_delayed, pc), edges)) = self.pending.pop_first() {
            self.has_delayed = has_delayed;
            self.pc = pc;
            self.room = 0;
            self.join(edges);
            while let Some(next) = self.op() {
                if self.unit.is_head(next) || self.unit.is_join(next) {
                    self.go_to(next);
                    break;
                }
                self.pc = next;
                self.context.keep(next.live());
            }
        }
    }

    /// Brings all `edges` to one context. The last may be fallen into.
    fn join(&mut self, mut edges: Vec<(Label, Context)>) {
        let (last, context) = edges.pop().expect("an op is pending for a jump to it");
        let met = edges.iter().fold(context, |met, (_, other)| met.meet(other));
        self.asm.bind(last);
        self.context = context;
        self.convert(&met);
        let (joined, pc) = (self.asm.here(), self.pc);
        for (label, context) in edges {
            if context.suits(&met) {
                self.asm.bind(label);
                continue;
            }
            let convert = move |compiler: &mut Self| {
                compiler.convert(&met);
                compiler.asm.jump(joined);
            };
            self.asides.push((label, pc, context, Box::new(convert)));
        }
    }

    fn go_to(&mut self, target: Pc) {
        if self.unit.is_head(target) {
            return self.go_to_head(target);
        }
        let label = self.edge(target);
        if self.pending.keys().next() != Some(&(self.has_delayed, target)) {
            self.asm.jump(label);
        }
    }

    /// A label that leads to `target` with the present context. Not for asides, which come too late.
    pub(super) fn edge(&mut self, target: Pc) -> Label {
        self.edge_on_way(target, self.has_delayed)
    }

    /// As `edge`, to code that makes a thunk in place of a value.
    pub(super) fn delaying_edge(&mut self, target: Pc) -> Label {
        self.edge_on_way(target, self.unit.computes_floats)
    }

    fn edge_on_way(&mut self, target: Pc, has_delayed: bool) -> Label {
        if self.unit.is_head(target) {
            return self.aside(move |compiler| compiler.go_to_head(target));
        }
        let (label, mut context) = (self.asm.label(), self.context);
        context.keep(target.live());
        self.pending.entry((has_delayed, target)).or_default().push((label, context));
        label
    }

    fn go_to_head(&mut self, head: Pc) {
        self.pc = head;
        self.context.keep(head.live());
        let version = Version::assuming(head, true, |register| self.context.kind(register));
        self.convert(&version.context);
        self.go_to_version(version);
    }

    /// The registers must be as `version` expects them.
    pub(super) fn go_to_version(&mut self, version: Version) {
        if let Some(&label) = self.heads.get(&version) {
            return self.asm.jump(label);
        }
        if let Some(address) = self.store.code_of(&version) {
            return self.asm.jump_to(address);
        }
        let (link, is_new) = self.store.link_to(version);
        self.asm.jump_through(Address::Data(link + link::CODE as u64));
        if is_new {
            self.pc = version.pc;
            self.context = version.context;
            self.aside(move |compiler| compiler.miss(link));
        }
    }

    /// Where a link leads until its version is compiled.
    fn miss(&mut self, link: u64) {
        *self.store.memory.word(link, link::CODE) = self.asm.address();
        self.spill();
        self.asm.address_to(A, Address::Data(link));
        self.asm.copy(B, Address::At(A, link::OP));
        self.asm.copy(C, Address::At(B, OP_RUN));
        self.asm.jump_to(self.store.routines.miss);
    }

    /// A label that leaves the current op to its handler.
    pub(super) fn exit(&mut self) -> Label {
        let key = (self.pc, self.context.unsaved(), self.context.raw());
        if let Some(&label) = self.exits.get(&key) {
            return label;
        }
        let label = self.aside(Self::exit_here);
        self.exits.insert(key, label);
        label
    }

    pub(super) fn exit_here(&mut self) {
        self.spill();
        self.load_op();
        self.asm.jump_to(self.store.routines.exit);
    }

    pub(super) fn load_op(&mut self) {
        load_op(&mut self.asm, self.pc, self.unit.handler(self.pc));
    }

    /// The current op has no fast path. Native code is entered again at its `successors`.
    pub(super) fn leave_to_handler(&mut self, successors: impl IntoIterator<Item = Pc>) -> Option<Pc> {
        self.exit_here();
        self.context = Context::IN_FRAME;
        for successor in successors {
            if self.is_main && !self.unit.is_head(successor) && self.is_first_return_to(successor) {
                self.edge(successor);
            }
        }
        None
    }

    /// Counts a step. No check may follow.
    pub(super) fn take_step(&mut self) {
        let refused = self.aside(|compiler| {
            compiler.asm.compute(Add, FUEL, 1);
            let exit = compiler.exit();
            compiler.asm.jump(exit);
        });
        self.asm.count_down(FUEL, refused);
    }

    pub(super) fn kind(&self, register: usize) -> Known {
        self.context.kind(register)
    }
}
