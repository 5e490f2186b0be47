//! Sets the sizes of the module's memory.

/// Twice the limit of the Curry heap, which leaves room for the compiler and for answers as text.
const MEMORY_BYTES: usize = 1 << 30;
/// As much as a main thread has on Linux.
const STACK_BYTES: usize = 8 << 20;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-link-arg=--max-memory={MEMORY_BYTES}");
    println!("cargo::rustc-link-arg=-zstack-size={STACK_BYTES}");
}
