//! Integrated code: text of another language between back quotes, which only `currypp` translates.

use std::path::Path;
use std::sync::Arc;

use super::{Compiler, Error};
use crate::base::source::Source;
use crate::curry::front::{self, Dialect};

/// From a file and its text to plain Curry, or to the reason why not.
pub type Translator = fn(&Path, &str) -> Result<String, String>;

/// `source`, with its integrated code translated if it has any and its pragma asks for that.
pub fn translated(
    compiler: &Compiler,
    path: &Path,
    source: Arc<Source>,
    dialect: Dialect,
) -> Result<Arc<Source>, Error> {
    let Some(piece) = front::integrated_code(&source, dialect) else { return Ok(source) };
    let outcome = match compiler.translator {
        Some(translate) => translate(path, source.text()),
        None => Err("only the commands, such as `cvm run` and `cvm check`, start another program".into()),
    };
    outcome.map(|text| Arc::new(Source::new(source.file(), &text))).map_err(|reason| {
        let fault = source.error(piece, "this integrated code needs `currypp`, which has not translated it");
        reason.lines().fold(fault, |fault, line| fault.hint(line)).into()
    })
}
