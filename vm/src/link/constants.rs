//! Building a module's constants, each once, outside the collected heap.

use bytecode_spec::{Constant, ConstantId};

use super::{CONS, Linker, NIL, Scope};
use crate::heap::{Header, Heap, Kind, Word};
use crate::primitives::integers;
use crate::{Error, Limit, Result};

impl Linker {
    pub fn constant(&mut self, heap: &mut Heap, scope: Scope, id: ConstantId) -> Result<Word> {
        let Scope::Module(module) = scope else { unreachable!("the machine's own code has no constants") };
        // A constant refers only to earlier ones, so this ends.
        let mut pending = vec![id];
        while let Some(&next) = pending.last() {
            let known = &self.modules[module].constants;
            if known.contains_key(&next) {
                pending.pop();
                continue;
            }
            let constant = self.file(module).read(|image| image.constant(next))?;
            let parts = match &constant {
                Constant::Constructor(_, parts) | Constant::Function(_, parts) => &parts[..],
                _ => &[],
            };
            match parts.iter().map(|part| known.get(part).copied()).collect::<Option<Vec<Word>>>() {
                Some(parts) => {
                    let word = self.build(heap, scope, &constant, &parts)?;
                    self.modules[module].constants.insert(next, word);
                }
                None => pending.extend(parts.iter().filter(|part| !known.contains_key(part))),
            }
        }
        Ok(self.modules[module].constants[&id])
    }

    fn build(&mut self, heap: &mut Heap, scope: Scope, constant: &Constant, parts: &[Word]) -> Result<Word> {
        let word = match constant {
            Constant::Int(value) => integers::from_big(heap, value),
            Constant::Float(value) => heap.float(*value),
            Constant::Char(code) => Word::char(*code),
            Constant::String(text) if !heap.has_room_for(3 * text.len()) => {
                return Err(Error::limit(Limit::Heap));
            }
            Constant::String(text) => {
                return Ok(text.chars().rfold(NIL, |rest, c| {
                    let cell = heap.construct(CONS, &[Word::char(c.into()), rest]);
                    heap.make_constant(cell)
                }));
            }
            Constant::Constructor(constructor, _) => {
                heap.construct(self.constructor(scope, *constructor)?, parts)
            }
            Constant::Function(function, _) => {
                let header = Header::new(Kind::Partial, parts.len(), self.function(scope, *function)?.0);
                heap.allocate(header, parts.iter().copied()).word()
            }
            _ => return Err(Error::bad_program("this machine lacks a kind of constant that the file uses")),
        };
        Ok(heap.make_constant(word))
    }
}
