//! The type of a value that is being exported. It restores what the heap does not show: the
//! constructors of newtypes, and that an empty list is a string.

use std::sync::Arc;

use bytecode_spec::Type;

use crate::Result;
use crate::heap::ConId;
use crate::link::{Declared, Linker};
use crate::term::ConstructorName;

#[derive(Clone)]
pub(crate) enum Shape {
    Unknown,
    Char,
    Data(Arc<Applied>),
}

pub(crate) struct Applied {
    module: usize,
    data_type: Arc<Declared>,
    arguments: Vec<Shape>,
    /// Polymorphic recursion nests types as deeply as values.
    depth: usize,
}

/// Beyond this, a type counts as unknown.
const MAX_DEPTH: usize = 200;

impl Shape {
    /// A type of `module`, whose parameters stand for `parameters`.
    pub fn of(linker: &mut Linker, module: usize, written: &Type, parameters: &[Shape]) -> Result<Shape> {
        let (head, more) = match written {
            Type::Char => return Ok(Shape::Char),
            Type::Parameter(index, more) => match parameters.get(*index as usize) {
                Some(shape) if more.is_empty() => return Ok(shape.clone()),
                Some(Shape::Data(head)) => ((head.data_type.clone(), head.arguments.clone()), more),
                _ => return Ok(Shape::Unknown),
            },
            Type::Data(id, more) => ((linker.declared(module, *id)?, Vec::new()), more),
            _ => return Ok(Shape::Unknown),
        };
        let (data_type, mut arguments) = head;
        for argument in more {
            arguments.push(Shape::of(linker, module, argument, parameters)?);
        }
        let depth =
            1 + arguments.iter().filter_map(Shape::applied).map(|argument| argument.depth).max().unwrap_or(0);
        let is_small = depth.max(arguments.len()) < MAX_DEPTH;
        Ok(if is_small {
            Shape::Data(Arc::new(Applied { module, data_type, arguments, depth }))
        } else {
            Shape::Unknown
        })
    }

    fn applied(&self) -> Option<&Applied> {
        if let Shape::Data(applied) = self { Some(applied) } else { None }
    }

    /// The type of the elements, if this is a list type.
    pub fn element(&self) -> Shape {
        self.applied().and_then(|list| list.arguments.first()).cloned().unwrap_or(Shape::Unknown)
    }

    /// The type of a field of a value that has this type.
    pub fn field(&self, linker: &mut Linker, constructor: ConId, field: usize) -> Result<Shape> {
        let Some(Applied { module, data_type, arguments, .. }) = self.applied() else {
            return Ok(Shape::Unknown);
        };
        let declaration =
            data_type.declaration.constructors.get(constructor.0.wrapping_sub(data_type.first.0) as usize);
        match declaration.and_then(|declaration| declaration.fields.get(field)) {
            Some(written) => Shape::of(linker, *module, written, arguments),
            None => Ok(Shape::Unknown),
        }
    }

    /// Replaces a newtype by what it stands for, and gives the constructors that this leaves out,
    /// outermost first.
    pub fn unwrap_newtypes(&mut self, linker: &mut Linker) -> Result<Vec<ConstructorName>> {
        let mut wrappers = Vec::new();
        while let Some(newtype) = self.applied().filter(|applied| applied.data_type.declaration.transparent) {
            let constructor = newtype.data_type.first;
            wrappers.push(linker.types.name(constructor).clone());
            *self =
                if wrappers.len() < MAX_DEPTH { self.field(linker, constructor, 0)? } else { Shape::Unknown };
        }
        Ok(wrappers)
    }
}
