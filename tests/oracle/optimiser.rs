//! The optimiser against the reference interpreter, with no machine involved.

use compiler::flat;
use compiler::optimise::{NoImports, optimise};

use crate::{FUEL, Specimen, reference};

/// Each level must give the same answers, in the same order, by the same decisions.
pub fn check(specimen: &Specimen, level: u8) -> Result<(), String> {
    let mut module = optimise(specimen.module.clone(), level, &NoImports).module;
    let checked = flat::check(&mut module, None);
    let found = checked.map(|()| reference::answers(&module, 20 * FUEL));
    match found {
        Ok(Ok(answers)) if answers == specimen.answers => Ok(()),
        _ => Err(format!("level {level} makes it\n{module}\nwhich gives {found:?}")),
    }
}
