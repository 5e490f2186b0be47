//! C functions that implement `external` declarations.

use std::ffi::{CStr, c_char, c_int, c_void};

use vm::Term;

use crate::boundary::{required, status, text};
use crate::machine::Handle;

type Results = Result<Vec<Term>, String>;
type Function = unsafe extern "C" fn(*mut c_void, *const &Term, usize, &mut Results);

struct Closure {
    function: Function,
    context: *mut c_void,
}

// SAFETY: the machine calls it only on the thread that is in `cvm_next`, which the host chose.
unsafe impl Send for Closure {}

impl Closure {
    fn call(&self, arguments: &[Term]) -> Results {
        let pointers: Vec<&Term> = arguments.iter().collect();
        let mut results = Ok(Vec::new());
        // SAFETY: the host defined this function for this context, and all three outlive the call.
        unsafe { (self.function)(self.context, pointers.as_ptr(), pointers.len(), &mut results) };
        results
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn cvm_define(
    handle: Option<&Handle>,
    name: *const c_char,
    function: Option<Function>,
    context: *mut c_void,
) -> c_int {
    status(|| {
        // SAFETY: the caller's promise.
        let name = unsafe { text(name, "the name") }?;
        let closure = Closure { function: required(function, "the function")?, context };
        Handle::state(handle)?.idle_machine().define(name, move |arguments| closure.call(arguments));
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_yield(results: Option<&mut Results>, result: Option<Box<Term>>) {
    match (results, result) {
        (Some(Ok(results)), Some(result)) => results.push(*result),
        (Some(results @ Ok(_)), None) => *results = Err("a host function yields NULL".into()),
        _ => {}
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn cvm_raise(results: Option<&mut Results>, message: *const c_char) {
    // SAFETY: the caller's promise.
    let message =
        if message.is_null() { c"a host function failed" } else { unsafe { CStr::from_ptr(message) } };
    if let Some(results) = results {
        *results = Err(message.to_string_lossy().into_owned());
    }
}
