//! Chooses how the interpreter goes from one instruction to the next, and whether there is native code.
//!
//! Stable Rust does not promise that a call in tail position is a jump, and a handler whose call is none
//! overflows the stack. LLVM makes it one in plain optimised builds for the processors below. In any other
//! build each instruction returns to a loop.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(tail_calls)");
    println!("cargo::rustc-check-cfg=cfg(native_code)");
    let is_set = |name| env::var_os(name).is_some();
    let is_x64 = env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|processor| processor == "x86_64");
    let has_wide_pointers = env::var("CARGO_CFG_TARGET_POINTER_WIDTH").is_ok_and(|bits| bits == "64");
    let has_windows_abi = env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "cygwin");
    if is_set("CARGO_FEATURE_NATIVE")
        && is_set("CARGO_CFG_UNIX")
        && is_x64
        && has_wide_pointers
        && !has_windows_abi
        && !is_set("CARGO_CFG_MIRI")
    {
        println!("cargo::rustc-cfg=native_code");
    }
    if has_tail_calls(|name| env::var(name).ok()) {
        println!("cargo::rustc-cfg=tail_calls");
    }
}

/// `variable` gives what Cargo tells a build script.
pub fn has_tail_calls(variable: impl Fn(&str) -> Option<String>) -> bool {
    let mut level = variable("OPT_LEVEL").unwrap_or_default();
    let mut has_assertions = variable("CARGO_CFG_DEBUG_ASSERTIONS").is_some();
    // These come after the flags of the profile, and the last of a kind wins.
    let flags = variable("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    let mut flags = flags.split('\x1f');
    while let Some(flag) = flags.next() {
        let option = match flag {
            "-O" => "opt-level=3",
            "-C" | "--codegen" => flags.next().unwrap_or_default(),
            // Unstable flags, such as sanitisers, and a file of flags may do anything.
            _ if flag.starts_with("-Z") || flag.starts_with('@') => return false,
            _ => flag.strip_prefix("-C").or(flag.strip_prefix("--codegen=")).unwrap_or_default(),
        };
        let (name, value) = option.split_once('=').unwrap_or((option, "yes"));
        let is_on = !matches!(value, "n" | "no" | "off" | "false");
        match name.replace('_', "-").as_str() {
            "opt-level" => level = value.into(),
            "debug-assertions" => has_assertions = is_on,
            "instrument-coverage" if is_on => return false,
            "profile-generate" | "llvm-args" | "passes" | "no-prepopulate-passes" => return false,
            _ => {}
        }
    }
    matches!(level.as_str(), "2" | "3")
        && !has_assertions
        && variable("CARGO_CFG_MIRI").is_none()
        && matches!(variable("CARGO_CFG_TARGET_ARCH").as_deref(), Some("x86_64" | "aarch64"))
}
