//! Stands in for the C library's mathematical functions, and loads the real ones when one is first called.
//!
//! Few programs need them, and loading their library takes a tenth of a short run. With nothing left to take
//! from it, the linker drops it. A function that is missing here still works, but brings that cost back.

use std::ffi::{CStr, c_void};
use std::sync::LazyLock;

macro_rules! stand_ins {
    ($($name:ident($($argument:ident),*))*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name($($argument: f64),*) -> f64 {
            type Function = extern "C" fn($($argument: f64),*) -> f64;
            static REAL: LazyLock<Function> = LazyLock::new(|| {
                // SAFETY: the C standard gives the function of this name this type.
                unsafe { std::mem::transmute::<*mut c_void, Function>(address_of(concat!(stringify!($name), "\0"))) }
            });
            // Calls of it may appear only when machine code is made, after unused functions have been removed.
            #[used]
            static KEPT: Function = $name;
            REAL($($argument),*)
        }
    )*};
}

stand_ins! {
    acos(x) asin(x) atan(x) cos(x) cosh(x) exp(x) hypot(x, y) log(x) log1p(x) log2(x) pow(x, y)
    sin(x) sinh(x) tan(x) tanh(x)
}

const LIBRARY: &CStr = c"libm.so.6";

/// `name` ends with a NUL.
fn address_of(name: &str) -> *mut c_void {
    // SAFETY: both strings end with a NUL, and the library is never closed.
    let address = unsafe {
        let library = libc::dlopen(LIBRARY.as_ptr(), libc::RTLD_LAZY);
        if library.is_null() { library } else { libc::dlsym(library, name.as_ptr().cast()) }
    };
    assert!(!address.is_null(), "cannot load {LIBRARY:?}");
    address
}
