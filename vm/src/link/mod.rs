//! Linking on demand: a function is declared when code that names it is translated, and is itself
//! read, verified and translated when it is first called. So start-up does not grow with the program.

mod assumptions;
#[cfg(feature = "term-text")]
mod catalogue;
mod constants;
#[cfg(native_code)]
mod directory;
mod internal;
mod leaves;
mod profile;
mod reach;
mod types;

#[cfg(feature = "term-text")]
pub(crate) use catalogue::Named;
pub(crate) use internal::*;
pub use profile::ProfileEntry;
pub(crate) use reach::Reach;
pub(crate) use types::*;

use std::sync::Arc;

use bytecode_spec::{Body, ConstantId, FunctionId, Image, Line, QualifiedName, TypeId};
use rustc_hash::FxHashMap;

use crate::dictionary::Dictionary;
use crate::heap::{FunId, Heap, Word};
use crate::interpreter::{CallSite, Code, Pc, translate};
use crate::primitives::Foreign;
use crate::program::ModuleFile;
use crate::{Error, Place, Program, Result};
use assumptions::Assumption;
use profile::Profile;
use reach::Determinate;

pub(crate) struct Linker {
    program: Program,
    /// The main module comes first.
    modules: Vec<Module>,
    assumptions: Dictionary<Assumption>,
    /// What calls need to know of each function; `functions` has the rest.
    callees: Vec<Callee>,
    functions: Vec<Function>,
    primitives: Dictionary<FunId>,
    /// The names that the host has defined.
    hosted: Dictionary<()>,
    helpers: FxHashMap<Helper, FunId>,
    /// The module and the function of each top-level constant.
    held: Vec<(usize, FunctionId)>,
    determinate: Determinate,
    pub foreign: Vec<Foreign>,
    pub types: Types,
    #[cfg(feature = "term-text")]
    catalogue: catalogue::Catalogue,
    #[cfg(native_code)]
    directory: directory::Directory,
    pub profile: Profile,
    /// The size of the largest frame.
    width: usize,
}

/// What the numbers in a body refer to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// The tables of a loaded module.
    Module(usize),
    /// The machine's own functions, and types by their first constructor.
    Internal,
}

pub(crate) const MAIN_MODULE: usize = 0;

struct Module {
    file: Arc<ModuleFile>,
    /// Whether its imports are known to be those that it was compiled against.
    is_checked: bool,
    functions: FxHashMap<FunctionId, FunId>,
    constants: FxHashMap<ConstantId, Word>,
    /// The numbers of its top-level constants.
    held: FxHashMap<FunctionId, usize>,
    types: FxHashMap<TypeId, Arc<Declared>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Callee {
    pub entry: Pc,
    arity: u32,
    /// 1, or 0 if evaluating a thunk of it is no step; see `leaves.rs`.
    thunk_steps: u32,
}

impl Callee {
    #[inline(always)]
    pub fn arity(self) -> usize {
        self.arity as usize
    }

    #[inline(always)]
    pub fn thunk_steps(self) -> i64 {
        self.thunk_steps.into()
    }
}

struct Function {
    definition: Definition,
    /// The entry until the function is linked. Frames may refer to it afterwards.
    stub: Code,
    code: Code,
    lines: Vec<Line>,
    /// The first op of each instruction.
    starts: Vec<usize>,
    /// The calls that go to the stub.
    callers: Vec<CallSite>,
}

#[derive(Clone, Copy)]
enum Definition {
    Stored(usize, FunctionId),
    Internal(Internal),
}

impl Linker {
    pub fn new(program: Program) -> Linker {
        let mut linker = Linker {
            modules: vec![Module::new(program.main.clone())],
            assumptions: Dictionary::default(),
            program,
            callees: Vec::with_capacity(32),
            functions: Vec::with_capacity(32),
            primitives: Dictionary::default(),
            hosted: Dictionary::default(),
            helpers: FxHashMap::default(),
            held: Vec::new(),
            determinate: Determinate::default(),
            foreign: Vec::new(),
            types: Types::new(),
            #[cfg(feature = "term-text")]
            catalogue: Default::default(),
            #[cfg(native_code)]
            directory: Default::default(),
            profile: Profile::default(),
            width: 0,
        };
        linker.declare_fixed_functions();
        linker.mark_fixed_leaves();
        linker
    }

    #[inline(always)]
    pub fn callee(&self, function: FunId) -> Callee {
        self.callees[function.0 as usize]
    }

    #[inline(always)]
    pub fn callees(&self) -> &[Callee] {
        &self.callees
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn note_width(&mut self, registers: usize) -> Result<()> {
        if registers > usize::from(u16::MAX) - 16 {
            return Err(Error::bad_program("a function has too many arguments for this machine"));
        }
        self.width = self.width.max(registers + 8);
        Ok(())
    }

    pub fn file(&self, module: usize) -> &Arc<ModuleFile> {
        &self.modules[module].file
    }

    #[inline(never)]
    fn declare(&mut self, definition: Definition, arity: usize) -> FunId {
        let function = FunId(self.callees.len() as u32);
        let stub = Code::stub(function, arity);
        self.width = self.width.max(arity + 8);
        self.callees.push(Callee { entry: stub.entry(), arity: arity as u32, thunk_steps: 1 });
        self.functions.push(Function {
            definition,
            stub,
            code: Code::default(),
            lines: Vec::new(),
            starts: Vec::new(),
            callers: Vec::new(),
        });
        function
    }

    /// The function that `id` means in `scope`.
    #[inline(never)]
    pub fn function(&mut self, scope: Scope, id: FunctionId) -> Result<FunId> {
        let Scope::Module(module) = scope else { return Ok(FunId(id.0)) };
        if let Some(&function) = self.modules[module].functions.get(&id) {
            return Ok(function);
        }
        let arity = self.file(module).read(|image| image.function(id))?.arity.into();
        self.note_width(arity)?;
        let function = self.declare(Definition::Stored(module, id), arity);
        self.modules[module].functions.insert(id, function);
        Ok(function)
    }

    /// The verified code of a function that `scope` itself defines. Any fault in it is left for its first call.
    pub fn stored_body(&self, scope: Scope, id: FunctionId) -> Option<Body> {
        let Scope::Module(module) = scope else { return None };
        let image = &self.file(module).image;
        (!image.function(id).ok()?.imported).then_some(())?;
        Some(image.body(id).ok()?.into_body())
    }

    /// Translates `function` if need be, and gives its first op.
    pub fn link(&mut self, heap: &mut Heap, function: FunId) -> Result<Pc> {
        let callee = self.callee(function);
        let (index, entry, arity) = (function.0 as usize, callee.entry, callee.arity());
        if entry != self.functions[index].stub.entry() {
            return Ok(entry);
        }
        let entry = match self.functions[index].definition {
            Definition::Internal(internal) => match self.internal_code(internal, arity) {
                Ok(code) => self.install(function, code),
                Err(body) => self.translate(heap, function, Scope::Internal, body)?,
            },
            Definition::Stored(module, id) => {
                self.check_assumptions(module)?;
                let file = self.file(module).clone();
                let head = file.read(|image| image.function(id))?;
                if head.imported {
                    let (module, id) = self.definition_of(&file, &head.name, arity)?;
                    let definition = self.function(Scope::Module(module), id)?;
                    self.link(heap, definition)?
                } else {
                    let mut body = file.read(|image| image.body(id))?.into_body();
                    if body.lines.first().is_none_or(|line| line.from.0 > 0) {
                        body.lines
                            .insert(0, Line { from: bytecode_spec::Label(0), function: head.name, line: 0 });
                    }
                    self.translate(heap, function, Scope::Module(module), body)?
                }
            }
        };
        self.callees[index].entry = entry;
        for call in std::mem::take(&mut self.functions[index].callers) {
            call.patch(entry);
        }
        Ok(entry)
    }

    fn translate(&mut self, heap: &mut Heap, function: FunId, scope: Scope, body: Body) -> Result<Pc> {
        let translation = translate(self, heap, scope, body)?;
        self.note_width(translation.width)?;
        for (call, callee) in translation.calls {
            let entry = self.callee(callee).entry;
            call.patch(entry);
            let callee = &mut self.functions[callee.0 as usize];
            if entry == callee.stub.entry() {
                callee.callers.push(call);
            }
        }
        self.functions[function.0 as usize].lines = translation.lines;
        self.functions[function.0 as usize].starts = translation.starts;
        Ok(self.install(function, translation.code))
    }

    fn install(&mut self, function: FunId, code: Code) -> Pc {
        let entry = code.entry();
        self.functions[function.0 as usize].code = code;
        #[cfg(native_code)]
        self.directory.unlisted.push(function);
        entry
    }

    /// The definition of a function that `importer` expects to take `arity` arguments.
    fn definition_of(
        &mut self,
        importer: &ModuleFile,
        name: &QualifiedName,
        arity: usize,
    ) -> Result<(usize, FunctionId)> {
        let module = &name.module;
        let refuse = |cause: String| Err(Error::bad_program(format!("{importer}: {cause}")));
        let stale = |detail: &str| {
            format!("module {module} has changed since this file was compiled ({detail}); compile it again")
        };
        let Some((index, id)) = self.find_export(module, &name.name)? else {
            return refuse(match self.program.find(module)? {
                Some(_) => stale(&format!("it does not export {}", name.name)),
                None => format!(
                    "cannot find module {module}; put {module}.cbc beside this file, or name its folder with -L"
                ),
            });
        };
        let file = self.file(index).clone();
        // A module written by hand has no hash, and fits whatever was assumed of it.
        let actual = file.image.interface_hash();
        let assumed =
            importer.read(Image::imports)?.into_iter().find(|import| import.module == file.image.name());
        if assumed.and_then(|import| import.interface_hash).is_some_and(|hash| hash != actual && actual != 0)
        {
            return refuse(stale(&format!("{file} has another interface")));
        }
        let head = file.read(|image| image.function(id))?;
        if head.imported || usize::from(head.arity) != arity {
            return refuse(stale(&format!("{} does not take {arity} arguments", name.name)));
        }
        Ok((index, id))
    }

    /// Looks in the modules that are in memory, which may hold several, and then in the one named.
    pub fn find_export(&mut self, module: &str, name: &str) -> Result<Option<(usize, FunctionId)>> {
        let given = [&self.program.main].into_iter().chain(self.program.given_modules());
        let (named, others): (Vec<_>, Vec<_>) = given.cloned().partition(|file| file.image.name() == module);
        for file in named.into_iter().chain(others) {
            if let Some(id) = file.read(|image| image.find_export(module, name))? {
                return Ok(Some((self.load(file), id)));
            }
        }
        let Some(file) = self.program.find(module)? else { return Ok(None) };
        Ok(file.read(|image| image.find_export(module, name))?.map(|id| (self.load(file), id)))
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    fn load(&mut self, file: Arc<ModuleFile>) -> usize {
        self.modules.iter().position(|module| Arc::ptr_eq(&module.file, &file)).unwrap_or_else(|| {
            self.modules.push(Module::new(file));
            self.modules.len() - 1
        })
    }

    /// The line that the op at `pc` was compiled from. It takes a search, so it is for messages only.
    pub fn place(&self, pc: Pc) -> Option<Place> {
        let (function, position) = self.functions.iter().find_map(|f| Some((f, f.code.position(pc)?)))?;
        let Definition::Stored(module, _) = function.definition else { return None };
        let line = function.lines.iter().rfind(|line| line.from.0 as usize <= position)?;
        let file = self.file(module).image.source_file(&line.function.module).ok().flatten();
        Some(Place {
            module: line.function.module.clone(),
            function: line.function.name.clone(),
            source: file.filter(|_| line.line > 0).map(|file| (file.into(), line.line)),
        })
    }

    pub fn function_name(&self, function: FunId) -> String {
        match self.functions[function.0 as usize].definition {
            Definition::Stored(module, id) if let Ok(head) = self.file(module).image.function(id) => {
                head.name.name
            }
            _ => "apply".into(),
        }
    }
}

impl Module {
    fn new(file: Arc<ModuleFile>) -> Module {
        Module {
            file,
            is_checked: false,
            functions: FxHashMap::default(),
            constants: FxHashMap::default(),
            held: FxHashMap::default(),
            types: FxHashMap::default(),
        }
    }
}
