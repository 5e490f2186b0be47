//! *Leaves*: functions that neither call, delay nor loop. Evaluating a thunk of one is no step.
//!
//! Whether such a thunk is made at all can depend on the collector: it reduces selectors, and `ifready`
//! sees the values that it has put in place. No loop can consist of leaves, so every loop still takes steps.

use bytecode_spec::{FunctionId, Instruction, Source};

use super::{
    CONTINUE_CAPSULE, Linker, NEW_VARIABLE, NORMALISE, NORMALISE_GROUND, RESUME, RESUME_IN_ORDER, SELECT,
    Scope,
};
use crate::Result;
use crate::heap::FunId;
use crate::interpreter::is_free_primitive;

impl Linker {
    /// A thunk that resumes a frame or a search, or normalises a term, stands for work that is counted otherwise.
    pub(super) fn mark_fixed_leaves(&mut self) {
        for function in
            [SELECT, NEW_VARIABLE, RESUME, RESUME_IN_ORDER, CONTINUE_CAPSULE, NORMALISE, NORMALISE_GROUND]
        {
            self.callees[function.0 as usize].thunk_steps = 0;
        }
    }

    /// The function for a thunk of `id`. Those that only make a variable become one that the machine knows.
    pub fn thunk_function(&mut self, scope: Scope, id: FunctionId) -> Result<FunId> {
        let function = self.function(scope, id)?;
        let Scope::Module(module) = scope else { return Ok(function) };
        // A damaged body is reported when it is called.
        let Some(code) = self.file(module).image.code_if(id, &suits_leaf) else { return Ok(function) };
        if let [Instruction::Free { to }, Instruction::Return { value }] = code[..]
            && value == Source::Reg(to.0)
            && self.callee(function).arity == 0
            && self.file(module).image.body(id).is_ok()
        {
            return Ok(NEW_VARIABLE);
        }
        if !code.is_empty() {
            self.callees[function.0 as usize].thunk_steps = 0;
            #[cfg(native_code)]
            self.directory.new_leaves.push(function);
        }
        Ok(function)
    }
}

fn suits_leaf(index: usize, instruction: &Instruction) -> bool {
    let mut suits = match instruction {
        Instruction::Primitive { name, .. } => is_free_primitive(&name.0),
        Instruction::Delay { .. }
        | Instruction::Call { .. }
        | Instruction::TailCall { .. }
        | Instruction::Apply { .. }
        | Instruction::TailApply { .. }
        | Instruction::Perform { .. } => false,
        _ => true,
    };
    instruction.targets(|label, _| suits &= label.0 as usize > index);
    suits
}
