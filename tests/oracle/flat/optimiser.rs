//! The optimiser against the reference interpreter, with no machine involved.

use compiler::flat;

use super::{FUEL, Specimen, reference};

/// Each level must give the same output and answers, in the same order, by the same decisions.
pub fn check(Specimen { files, meaning, .. }: &Specimen, level: u8) -> Result<(), String> {
    let mut module = files.flat(level)?;
    let checked = flat::check(&mut module, None);
    match checked.map(|()| reference::meaning(&module, 20 * FUEL)) {
        Ok(Ok(found)) if found == *meaning => Ok(()),
        found => Err(format!("level {level} makes it\n{module}\nwhich gives {found:?}")),
    }
}
