//! From a file of any kind and a goal to bytecode files, or to a stage of the compiler as text.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use bytecode_spec::{FunctionId, Image, find_module_file, link};
use compiler::Stage;

use super::{Input, Loader, folder_of, stored_file};
use crate::{Error, Host, Result};

impl Loader {
    /// One `.cbc` file that needs no other. Without a goal, it keeps every export.
    pub fn link(&self, file: Option<&Path>, goal: Option<&str>, host: &dyn Host) -> Result<Vec<u8>> {
        let Some((file, input)) = stored_file(file) else { return Ok(self.source(file, host)?.link(goal)?) };
        let modules = self.add_imports(file, self.stored(file, input, goal, host)?)?;
        Ok(link(vec![], &modules.iter().map(Vec::as_slice).collect::<Vec<_>>())?.to_bytes()?)
    }

    /// As [`Loader::link`], but it must have a goal to run: `goal`, or else the default of `file`.
    pub fn link_goal(&self, file: Option<&Path>, goal: Option<&str>, host: &dyn Host) -> Result<Vec<u8>> {
        if goal.is_none() && stored_file(file).is_none() && file.is_some_and(compiler::reads_as_curry) {
            // Naming the goal leaves out the other exports. If there is no `main`, not naming it says so best.
            let source = self.source(file, host)?;
            return Ok(source
                .link(Some("main"))
                .map_err(|error| source.runnable(None).err().unwrap_or(error))?);
        }
        let bytes = self.link(file, goal, host)?;
        let image = Image::open(&bytes[..])?;
        if image.goal()?.is_none() && image.find_export(image.name(), "main")?.is_none() {
            return Err(Error::BadProgram(format!("{} has no `main`; name a goal with -e", image.name())));
        }
        Ok(bytes)
    }

    /// The name and the bytecode of each module.
    pub fn separate(
        &self,
        file: Option<&Path>,
        goal: Option<&str>,
        host: &dyn Host,
    ) -> Result<Vec<(String, Vec<u8>)>> {
        let Some((file, input)) = stored_file(file) else {
            return Ok(self.source(file, host)?.separate(goal)?);
        };
        let named = |bytes: Vec<u8>| match Image::open(&bytes)?.name().to_owned() {
            name if name.contains(['/', '\\']) => {
                Err(Error::Unable(format!("no file can be named after module {name}")))
            }
            name => Ok((name, bytes)),
        };
        self.add_imports(file, self.stored(file, input, goal, host)?)?.into_iter().map(named).collect()
    }

    /// The main module at a stage of the compiler.
    pub fn emit(
        &self,
        stage: Stage,
        file: Option<&Path>,
        goal: Option<&str>,
        host: &dyn Host,
    ) -> Result<String> {
        if stored_file(file).is_some() {
            return Err(Error::Unable("assembly and bytecode can be emitted only as casm".into()));
        }
        Ok(self.source(file, host)?.emit(stage, goal)?)
    }

    /// The main module as assembly.
    pub fn assembly(&self, file: Option<&Path>, goal: Option<&str>, host: &dyn Host) -> Result<String> {
        let module = match stored_file(file) {
            Some((file, input)) => self.stored(file, input, goal, host)?.swap_remove(0),
            None => self.source(file, host)?.main_module(goal)?,
        };
        Ok(assembler::disassemble(&module)?)
    }

    /// Adds every module that `modules` import, found as the machine would find it beside `file`.
    fn add_imports(&self, file: &Path, mut modules: Vec<Vec<u8>>) -> Result<Vec<Vec<u8>>> {
        let mut known = HashSet::new();
        for module in &modules {
            known.insert(Image::open(module)?.name().to_owned());
        }
        let mut next = 0;
        while let Some(module) = modules.get(next) {
            let image = Image::open(module)?;
            let mut wanted: Vec<String> = image.imports()?.into_iter().map(|import| import.module).collect();
            for id in (0..image.function_count() as u32).map(FunctionId) {
                wanted.extend(
                    Some(image.function(id)?).filter(|head| head.imported).map(|head| head.name.module),
                );
            }
            for name in wanted.into_iter().filter(|name| known.insert(name.clone())) {
                modules.push(self.find_module(folder_of(file), &name)?);
            }
            next += 1;
        }
        Ok(modules)
    }

    fn find_module(&self, beside: &Path, name: &str) -> Result<Vec<u8>> {
        let folders = [beside].into_iter().chain(self.module_folders.iter().map(PathBuf::as_path));
        match find_module_file(folders, name) {
            Some(file) => Input::Bytecode.verified_bytes(&file),
            None => {
                stdlib::bytecode(name).map(<[u8]>::to_vec).ok_or_else(|| Error::MissingModule(name.into()))
            }
        }
    }
}
