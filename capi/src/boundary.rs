//! What crosses the boundary: errors become statuses, panics stop here, and C strings become text.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

use vm::ErrorKind;

pub const OK: c_int = 0;
pub const ANSWER: c_int = 1;
pub const PAUSED: c_int = 2;
pub const DONE: c_int = 3;
const RUNTIME: c_int = -1;
const PROGRAM: c_int = -2;
const USAGE: c_int = -3;
const LIMIT: c_int = -4;
const CANCELLED: c_int = -5;
const INTERNAL: c_int = -6;

pub struct Error {
    status: c_int,
    message: String,
}

pub type Result<T> = std::result::Result<T, Error>;

impl From<vm::Error> for Error {
    fn from(error: vm::Error) -> Self {
        let status = match error.kind() {
            ErrorKind::BadProgram => PROGRAM,
            ErrorKind::Usage => USAGE,
            ErrorKind::Limit(_) => LIMIT,
            ErrorKind::Cancelled => CANCELLED,
            _ => RUNTIME,
        };
        Error { status, message: error.to_string() }
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Error { status: RUNTIME, message: format!("cannot write the program's output: {error}") }
    }
}

pub fn usage(message: impl Into<String>) -> Error {
    Error { status: USAGE, message: message.into() }
}

pub fn required<T>(pointer: Option<T>, what: &str) -> Result<T> {
    pointer.ok_or_else(|| usage(format!("{what} is NULL")))
}

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_error() -> *const c_char {
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// Runs `work`. If it fails or panics, keeps the message and gives the status.
pub fn guard<T>(work: impl FnOnce() -> Result<T>) -> std::result::Result<T, c_int> {
    let outcome = catch_unwind(AssertUnwindSafe(work));
    outcome
        .unwrap_or_else(|_| Err(Error { status: INTERNAL, message: "an internal fault in cvm".into() }))
        .map_err(|error| {
            // A thread that is ending has no place for the message, and still gets the status.
            let _ = MESSAGE.try_with(|message| {
                message.replace(CString::new(error.message.replace('\0', "\\0")).unwrap_or_default())
            });
            error.status
        })
}

/// [`guard`] for a function that returns a status.
pub fn status(work: impl FnOnce() -> Result<()>) -> c_int {
    guard(work).err().unwrap_or(OK)
}

/// [`guard`] for a function that returns a new object.
pub fn boxed<T>(work: impl FnOnce() -> Result<T>) -> Option<Box<T>> {
    guard(work).ok().map(Box::new)
}

pub unsafe fn text<'a>(pointer: *const c_char, what: &str) -> Result<&'a str> {
    required((!pointer.is_null()).then_some(()), what)?;
    // SAFETY: not null, so by the caller's promise a string that ends in NUL.
    unsafe { CStr::from_ptr(pointer) }.to_str().map_err(|_| usage(format!("{what} is not UTF-8")))
}

pub unsafe fn slice<'a, T>(pointer: *const T, count: usize) -> Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    required((!pointer.is_null()).then_some(()), "an array")?;
    // SAFETY: not null, so by the caller's promise `count` elements.
    Ok(unsafe { std::slice::from_raw_parts(pointer, count) })
}
