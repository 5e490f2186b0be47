//! The keyword arguments of `compile` and `load`.

use compiler::{Language, Semantics};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use toolchain::Loader;
use vm::Grants;

use crate::classes::Classes;
use crate::options::one_of;

#[derive(Default)]
pub struct Settings {
    pub loader: Loader,
    pub classes: Classes,
    /// The externals, under the names that the user has given.
    pub functions: Vec<(String, Py<PyAny>)>,
    pub grants: Grants,
    pub is_native: bool,
}

impl Settings {
    pub fn of(keywords: Option<&Bound<'_, PyDict>>) -> PyResult<Settings> {
        let mut settings = Settings::default();
        for (key, value) in keywords.into_iter().flatten() {
            let key: String = key.extract()?;
            match &*key {
                "externals" => settings.add_each(&key, &value, Settings::add_external)?,
                "types" => {
                    settings.add_each(&key, &value, |settings, class| settings.classes.add(class.cast()?))?
                }
                "grants" => settings.add_each(&key, &value, Settings::add_grant)?,
                "include" => settings.add_each(&key, &value, Settings::add_folder)?,
                "native" => settings.is_native = value.is_truthy()?,
                "lang" => {
                    let languages = [("curry", Language::Curry), ("report", Language::Report)];
                    settings.loader.language = Some(one_of(&key, &value, &languages)?);
                }
                "semantics" => {
                    let all: Vec<_> = Semantics::ALL.iter().map(|&each| (each.name(), each)).collect();
                    settings.loader.semantics = Some(one_of(&key, &value, &all)?);
                }
                _ => return Err(PyTypeError::new_err(format!("unexpected keyword argument '{key}'"))),
            }
        }
        Ok(settings)
    }

    fn add_each(
        &mut self,
        key: &str,
        value: &Bound<'_, PyAny>,
        add: fn(&mut Settings, &Bound<'_, PyAny>) -> PyResult<()>,
    ) -> PyResult<()> {
        if value.is_instance_of::<PyString>() {
            return Err(PyTypeError::new_err(format!("{key} takes a collection, not a string")));
        }
        let items = if key == "externals" { &value.call_method0("items")? } else { value };
        items.try_iter()?.try_for_each(|item| add(self, &item?))
    }

    fn add_external(&mut self, item: &Bound<'_, PyAny>) -> PyResult<()> {
        let (name, function): (String, Bound<'_, PyAny>) = item.extract()?;
        if !function.is_callable() {
            return Err(PyTypeError::new_err(format!("the external {name} is not callable")));
        }
        self.functions.push((name, function.unbind()));
        Ok(())
    }

    fn add_grant(&mut self, name: &Bound<'_, PyAny>) -> PyResult<()> {
        let name: String = name.extract()?;
        self.grants |= Grants::from_name(&name.to_uppercase()).ok_or_else(|| {
            let names: Vec<String> =
                Grants::all().iter_names().map(|(name, _)| name.to_lowercase()).collect();
            PyValueError::new_err(format!("there is no grant '{name}'; choose from {}", names.join(", ")))
        })?;
        Ok(())
    }

    fn add_folder(&mut self, folder: &Bound<'_, PyAny>) -> PyResult<()> {
        let folder = std::path::absolute(folder.extract::<std::path::PathBuf>()?)?;
        self.loader.source_folders.push(folder.clone());
        self.loader.module_folders.push(folder);
        Ok(())
    }
}
