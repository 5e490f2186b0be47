//! A function as the compiler sees it: its ops, their own handlers, and the shape of its control flow.

use crate::heap::FunId;
use crate::interpreter::{Handler, Meaning, Pc, Site};

pub(super) struct Unit {
    pub function: FunId,
    pub arity: usize,
    ops: Vec<UnitOp>,
    pub computes_floats: bool,
}

struct UnitOp {
    site: Site,
    handler: Handler,
    /// How many ops lead here.
    predecessors: u32,
    /// Whether it is the first, or one of those lies at or after it.
    is_head: bool,
}

impl Unit {
    /// None of the ops may have been redirected.
    pub fn new(function: FunId, arity: usize, sites: Vec<Site>) -> Unit {
        let op = |site: Site| UnitOp { site, handler: site.pc().handler(), predecessors: 0, is_head: false };
        let mut unit =
            Unit { function, arity, ops: sites.into_iter().map(op).collect(), computes_floats: false };
        unit.ops[0].is_head = true;
        for position in 0..unit.len() {
            let pc = unit.pc(position);
            let meaning = pc.meaning();
            unit.computes_floats |= matches!(meaning, Meaning::Float { .. });
            let takers = pc.takers().into_iter().flatten().flat_map(|arm| successors(&arm.meaning(), None));
            for successor in successors(&meaning, unit.after(pc)).into_iter().chain(takers) {
                let index = unit.position(successor);
                unit.ops[index].predecessors += 1;
                unit.ops[index].is_head |= successor <= pc;
            }
        }
        unit
    }

    pub fn len(&self) -> usize {
        self.ops.len()
    }

    pub fn pc(&self, position: usize) -> Pc {
        self.ops[position].site.pc()
    }

    pub fn position(&self, pc: Pc) -> usize {
        pc.distance_from(self.pc(0))
    }

    pub fn contains(&self, pc: Pc) -> bool {
        self.position(pc) < self.len()
    }

    pub fn after(&self, pc: Pc) -> Option<Pc> {
        self.ops.get(self.position(pc) + 1).map(|op| op.site.pc())
    }

    pub fn handler(&self, pc: Pc) -> Handler {
        self.ops[self.position(pc)].handler
    }

    /// Whether versions start at `pc`: it is the entry of the function or of a loop.
    pub fn is_head(&self, pc: Pc) -> bool {
        self.ops[self.position(pc)].is_head
    }

    pub fn is_join(&self, pc: Pc) -> bool {
        self.ops[self.position(pc)].predecessors > 1
    }

    /// Makes `entry`, if there is one, run in place of the handler at `pc`.
    ///
    /// # Safety
    /// All must be executable code that was made for this op, and that stays until `restore`.
    pub unsafe fn redirect(&self, pc: Pc, entry: Option<u64>, lands: [u32; 3]) {
        let op = &self.ops[self.position(pc)];
        // SAFETY: an entry has the ABI of a handler.
        unsafe {
            let run = entry.map(|entry| std::mem::transmute::<*const (), Handler>(entry as *const ()));
            op.site.redirect(run.unwrap_or(op.handler), lands);
        }
    }

    /// Leaves every op to its handler.
    pub fn restore(&self) {
        for op in &self.ops {
            // SAFETY: so the op was made.
            unsafe { op.site.redirect(op.handler, [0; 3]) };
        }
    }
}

/// Where native code goes on after an op, or is entered again.
fn successors(meaning: &Meaning, next: Option<Pc>) -> Vec<Pc> {
    use Meaning::*;
    match *meaning {
        Fail | SelectField | Return { .. } | Call { is_tail: true, .. } | Apply { is_tail: true, .. } => {
            Vec::new()
        }
        Jump { target: only, .. }
        | Equate { after: only, .. }
        | Convert { after: only, .. }
        | ShortCut { after: only, .. }
        | End { after: only } => vec![only],
        Choose { right: other, .. }
        | IfReady { otherwise: other, .. }
        | MatchFields { target: other, .. }
        | MatchAtom { target: other, .. }
        | Compare { otherwise: other, .. }
        | Begin { passed_over: other, .. } => next.into_iter().chain([other]).collect(),
        Switch { ref arms, otherwise, .. } => arms.iter().map(|arm| arm.1).chain([otherwise]).collect(),
        _ => next.into_iter().collect(),
    }
}
