//! Building and reading terms.

use std::ffi::{c_char, c_int};

use vm::{BigInt, Term};

use crate::boundary::{Result, boxed, guard, required, slice, status, text, usage};

type Owned = Option<Box<Term>>;

/// Takes over an array of terms. All are freed even if one is null.
pub unsafe fn consume(terms: *const *mut Term, count: usize) -> Result<Vec<Term>> {
    // SAFETY: the caller's promise; a term that is not null came from a `Box` of this module.
    let owned: Vec<Option<Term>> = unsafe {
        slice(terms, count)?.iter().map(|&term| (!term.is_null()).then(|| *Box::from_raw(term))).collect()
    };
    required(owned.into_iter().collect(), "a term")
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_int(value: i64) -> Box<Term> {
    Box::new(Term::Int(value))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn cvm_big_int(digits: *const c_char) -> Owned {
    boxed(|| {
        // SAFETY: the caller's promise.
        let digits = unsafe { text(digits, "the number") }?;
        digits.parse::<BigInt>().map(Term::from).map_err(|_| usage(format!("`{digits}` is not an integer")))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_float(value: f64) -> Box<Term> {
    Box::new(Term::Float(value))
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_char(code: u32) -> Owned {
    boxed(|| {
        char::from_u32(code).map(Term::Char).ok_or_else(|| usage(format!("{code:#x} is not a character")))
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn cvm_string(contents: *const c_char) -> Owned {
    // SAFETY: the caller's promise.
    boxed(|| Ok(unsafe { text(contents, "the string") }?.into()))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn cvm_list(items: *const *mut Term, count: usize) -> Owned {
    // SAFETY: the caller's promise.
    boxed(|| Ok(unsafe { consume(items, count) }?.into()))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn cvm_tuple(items: *const *mut Term, count: usize) -> Owned {
    // SAFETY: the caller's promise.
    boxed(|| Ok(Term::Tuple(unsafe { consume(items, count) }?.into_iter().collect())))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn cvm_constructor(
    name: *const c_char,
    fields: *const *mut Term,
    count: usize,
) -> Owned {
    boxed(|| {
        // SAFETY: the caller's promise.
        let (fields, name) = unsafe { (consume(fields, count)?, text(name, "the constructor's name")?) };
        Ok(Term::constructor(name, fields))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_variable(number: u32) -> Box<Term> {
    Box::new(Term::Variable(number))
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_term_copy(term: Option<&Term>) -> Owned {
    boxed(|| required(term, "the term").cloned())
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_term_free(_term: Owned) {}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_kind(term: Option<&Term>) -> c_int {
    let kind = |term: &Term| match term {
        Term::Int(_) => 0,
        Term::BigInt(_) => 1,
        Term::Float(_) => 2,
        Term::Char(_) | Term::Surrogate(_) => 3,
        Term::String(_) => 4,
        Term::List(_) => 5,
        Term::Tuple(_) => 6,
        Term::Constructor(..) => 7,
        Term::Variable(_) => 8,
        _ => 9,
    };
    guard(|| required(term, "the term")).map_or_else(|status| status, kind)
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_get_int(term: Option<&Term>, value: Option<&mut std::mem::MaybeUninit<i64>>) -> c_int {
    status(|| {
        required(value, "the place for the value")?.write(match required(term, "the term")? {
            Term::Char(c) => u32::from(*c).into(),
            Term::Surrogate(code) => (*code).into(),
            Term::Variable(number) => (*number).into(),
            term => term.to()?,
        });
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_get_float(
    term: Option<&Term>,
    value: Option<&mut std::mem::MaybeUninit<f64>>,
) -> c_int {
    status(|| {
        required(value, "the place for the value")?.write(required(term, "the term")?.to()?);
        Ok(())
    })
}

fn parts(term: &Term) -> &[Term] {
    match term {
        Term::List(parts) | Term::Tuple(parts) | Term::Constructor(_, parts) => parts,
        _ => &[],
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_count(term: Option<&Term>) -> usize {
    term.map_or(0, |term| parts(term).len())
}

#[unsafe(no_mangle)]
pub extern "C" fn cvm_part(term: Option<&Term>, index: usize) -> Option<&Term> {
    guard(|| {
        parts(required(term, "the term")?)
            .get(index)
            .ok_or_else(|| usage(format!("the term has no part {index}")))
    })
    .ok()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn cvm_get_text(term: Option<&Term>, buffer: *mut u8, size: usize) -> isize {
    let text = |term: &Term| term.as_constructor().map_or_else(|| term.to(), |(name, _)| Ok(name.to_owned()));
    // SAFETY: the caller's promise.
    unsafe { store(buffer, size, || Ok(text(required(term, "the term")?)?)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn cvm_show(term: Option<&Term>, buffer: *mut u8, size: usize) -> isize {
    // SAFETY: the caller's promise.
    unsafe { store(buffer, size, || Ok(required(term, "the term")?.to_string())) }
}

/// As `snprintf`, but cutting between characters. After an error the buffer holds the empty string.
unsafe fn store(buffer: *mut u8, size: usize, make: impl FnOnce() -> Result<String>) -> isize {
    let made = guard(make);
    if size > 0 && !buffer.is_null() {
        let text = made.as_deref().unwrap_or_default();
        let length = text.floor_char_boundary(size - 1);
        // SAFETY: by the caller's promise the buffer has `size` bytes, and `length < size`.
        unsafe {
            buffer.copy_from_nonoverlapping(text.as_ptr(), length);
            buffer.add(length).write(0);
        }
    }
    made.map_or_else(|status| status as isize, |text| text.len() as isize)
}
