//! One view of the linker's inputs, whether they are modules in memory or files.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use crate::error::{Error, Result, require};
use crate::module::*;
use crate::operand::*;
use crate::read::{FunctionHead, Image};

#[allow(clippy::large_enum_variant, reason = "there is one for each module")]
pub enum Input<'a> {
    Built(Built<'a>),
    Stored(Image<&'a [u8]>),
}

pub struct Built<'a> {
    /// Its bodies are empty.
    module: &'a Module,
    /// Each moves to the output when its function is reached.
    bodies: Vec<Cell<Body>>,
    exports: FxHashMap<(&'a str, &'a str), FunctionId>,
}

impl<'a> Input<'a> {
    pub fn built(module: &'a mut Module) -> Self {
        let take = |function: &mut Function| function.body.as_mut().map(std::mem::take).unwrap_or_default();
        let bodies = module.functions.iter_mut().map(take).map(Cell::new).collect();
        let exports = (0..)
            .zip(&module.functions)
            .filter(|(_, function)| {
                function.flags.contains(FunctionFlags::EXPORTED) && function.body.is_some()
            })
            .map(|(id, Function { name, .. })| ((&*name.module, &*name.name), FunctionId(id)))
            .collect();
        Input::Built(Built { module, bodies, exports })
    }

    pub fn name(&self) -> &str {
        match self {
            Input::Built(built) => &built.module.name,
            Input::Stored(image) => image.name(),
        }
    }

    pub fn interface_hash(&self) -> u64 {
        match self {
            Input::Built(built) => built.module.interface_hash,
            Input::Stored(image) => image.interface_hash(),
        }
    }

    pub fn interface(&self) -> Result<Option<&str>> {
        match self {
            Input::Built(built) => Ok(built.module.interface.as_deref()),
            Input::Stored(image) => image.interface(),
        }
    }

    pub fn goal(&self) -> Result<Option<Goal>> {
        match self {
            Input::Built(built) => Ok(built.module.goal.clone()),
            Input::Stored(image) => image.goal(),
        }
    }

    pub fn imports(&self) -> Result<Vec<Import>> {
        match self {
            Input::Built(built) => Ok(built.module.imports.clone()),
            Input::Stored(image) => image.imports(),
        }
    }

    /// Pairs of a module and its file.
    pub fn sources(&self) -> Result<Vec<(&str, &str)>> {
        match self {
            Input::Built(built) => {
                Ok(built.module.sources.iter().map(|source| (&*source.module, &*source.file)).collect())
            }
            Input::Stored(image) => image.tables().sources(),
        }
    }

    /// The functions that are marked as exported, imports included.
    pub fn exported(&self) -> Result<Vec<FunctionId>> {
        let flags: Vec<FunctionFlags> = match self {
            Input::Built(built) => built.module.functions.iter().map(|function| function.flags).collect(),
            Input::Stored(image) => (0..image.function_count() as u32)
                .map(|id| Ok(image.function(FunctionId(id))?.flags))
                .collect::<Result<_>>()?,
        };
        let exported = (0..).zip(flags).filter(|(_, flags)| flags.contains(FunctionFlags::EXPORTED));
        Ok(exported.map(|(id, _)| FunctionId(id)).collect())
    }

    pub fn find_export(&self, name: &QualifiedName) -> Result<Option<FunctionId>> {
        match self {
            Input::Built(built) => Ok(built.exports.get(&(&*name.module, &*name.name)).copied()),
            Input::Stored(image) => image.find_export(&name.module, &name.name),
        }
    }

    pub fn function(&self, id: FunctionId) -> Result<FunctionHead> {
        match self {
            Input::Built(built) => {
                let Function { name, arity, flags, body, .. } =
                    row(&built.module.functions, id.0, "function")?;
                Ok(FunctionHead {
                    name: name.clone(),
                    arity: *arity,
                    flags: *flags,
                    imported: body.is_none(),
                })
            }
            Input::Stored(image) => image.function(id),
        }
    }

    pub fn signature(&self, id: FunctionId) -> Result<Vec<Type>> {
        match self {
            Input::Built(built) => Ok(row(&built.module.functions, id.0, "function")?.signature.clone()),
            Input::Stored(image) => image.signature(id),
        }
    }

    /// The code of a function. It may be asked for only once.
    pub fn take_body(&self, id: FunctionId) -> Result<Body> {
        match self {
            Input::Built(built) => Ok(row(&built.bodies, id.0, "function")?.take()),
            Input::Stored(image) => Ok(image.body(id)?.into_body()),
        }
    }

    /// A constant, which refers only to earlier ones.
    pub fn constant(&self, id: ConstantId) -> Result<Constant> {
        match self {
            Input::Built(built) => {
                let constant = row(&built.module.constants, id.0, "constant")?;
                if let Constant::Constructor(_, parts) | Constant::Function(_, parts) = constant {
                    let is_ordered = parts.iter().all(|part| *part < id);
                    require!(is_ordered, "constant {} refers to one that does not come before it", id.0);
                }
                Ok(constant.clone())
            }
            Input::Stored(image) => image.constant(id),
        }
    }

    pub fn type_count(&self) -> usize {
        match self {
            Input::Built(built) => built.module.types.len(),
            Input::Stored(image) => image.type_count(),
        }
    }

    pub fn data_type(&self, id: TypeId) -> Result<DataType> {
        match self {
            Input::Built(built) => row(&built.module.types, id.0, "type").cloned(),
            Input::Stored(image) => image.data_type(id),
        }
    }
}

fn row<'a, T>(table: &'a [T], number: u32, noun: &str) -> Result<&'a T> {
    table.get(number as usize).ok_or_else(|| Error::invalid(format!("there is no {noun} {number}")))
}
