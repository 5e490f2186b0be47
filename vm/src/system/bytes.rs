//! The externals of the package `bindata`: handles whose bytes are not text.

use super::handles::open_file;
use super::{Fault, Input, Service, System, argument};
use crate::Term;

pub(super) fn service(name: &str) -> Option<Service> {
    Some(match name.strip_prefix("System.IO.BinaryFile.")? {
        "prim_openBinaryFile" => open,
        "prim_hGetByte" => {
            |system, args| system.handles.read_some(argument(args, 0)?, Input::read_byte).map(Term::from)
        }
        "prim_hPutByte" => put,
        _ => return None,
    })
}

fn open(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    let handle = open_file(system, args)?;
    let opened = system.handles.get(argument(std::slice::from_ref(&handle), 0)?);
    if let Some(input) = opened.and_then(|opened| opened.input.as_mut()) {
        input.keep_bytes();
    }
    Ok(handle)
}

fn put(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    let (handle, number): (i64, i64) = (argument(args, 0)?, argument(args, 1)?);
    let byte = u8::try_from(number).map_err(|_| Fault::Io(format!("{number} is not a byte")))?;
    let Some(output) = system.handles.get(handle).and_then(|open| open.output.as_mut()) else {
        return Err(system.handles.not_open(handle, "writing"));
    };
    if output.push_bytes(&[byte]) {
        system.handles.flush_one(handle)?;
    }
    Ok(Term::unit())
}
