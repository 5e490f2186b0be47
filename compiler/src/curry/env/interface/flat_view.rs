//! What an interface says of its module's flat program, for code that is linked against stored bytecode.

use std::sync::Arc;

use super::read::{self, Reader};
use super::{Environment, Interface, Sort};
use crate::base::name::{Name, Symbol};
use crate::flat::DataType;

impl Interface {
    /// The arity of any public function of the module, generated ones included.
    pub(crate) fn arity(&self, function: Name) -> Option<usize> {
        let mut env = Environment::new([self.clone()].into_iter());
        let text = function.base.as_str();
        let is_prelude = function.module.as_str() == "Prelude";
        // Only the Prelude's functions for solving equations are called from other modules.
        match text.rsplit_once('#').filter(|_| is_prelude) {
            Some(("Eq" | "Data", "solve" | "refute")) => return Some(3),
            Some(("Eq", "structural")) => return Some(1),
            Some((served, suffix @ ("solve" | "structural"))) => {
                let instance = &served[served.find("instance#")?..];
                let dictionary = Name { base: Symbol::new(instance), ..function };
                let context = self.instance_arity(&mut env, dictionary, instance)?;
                return Some(context + if suffix == "solve" { 2 } else { 0 });
            }
            _ => {}
        }
        if let Some(start) = text.find("instance#") {
            return self.instance_arity(&mut env, function, &text[start..]);
        }
        if let Some(method) = text.strip_suffix("#default") {
            let value = env.value_named(Name { base: Symbol::new(method), ..function })?;
            let Sort::Method(class, index) = &value.sort else { return None };
            return Some(1 + class.methods[*index as usize].default? as usize);
        }
        if text.contains("#super") {
            return Some(1);
        }
        match env.value_named(function)?.sort {
            Sort::Function { arity, .. } => Some(arity as usize),
            Sort::Label(_) | Sort::Method(..) => Some(1),
            Sort::Constructor(..) => None,
        }
    }

    fn instance_arity(&self, env: &mut Environment, function: Name, instance: &str) -> Option<usize> {
        let (instance, methods) = self.facts("i ".to_owned()).find_map(|fact| {
            let mut parts = fact.splitn(3, ' ');
            let class = parts.next()?;
            let rest = parts.nth(1)?;
            (rest.split(' ').next()? == instance).then_some(())?;
            Reader::new(env, rest).instance_with_methods(self.name(), read::name(class))
        })?;
        let method = methods.into_iter().position(|method| instance.method_function(method) == function);
        Some(instance.context.len() + method.map_or(0, |index| instance.arities[index] as usize))
    }

    /// One of the module's data types, or the dictionary of one of its classes.
    pub(crate) fn data_type(&self, name: Name) -> Option<Arc<DataType>> {
        let mut env = Environment::new([self.clone()].into_iter());
        match name.base.as_str().strip_suffix('#') {
            Some(class) => {
                Some(env.class(Name { base: Symbol::new(class), ..name })?.dictionary.data_type.clone())
            }
            None => Some(env.data(name)?.flat.clone()),
        }
    }
}
