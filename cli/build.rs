//! Links the commands so that they start fast, on Linux with the usual tools.
//!
//! GCC's unwinder is linked in, which spares a shared library. `cvm` gets a fixed address, so that no start
//! has to patch the pointers in its tables, most of which belong to parts that the run never uses. Its
//! libraries, heap and stack still lie at random addresses.

use std::env;
use std::path::Path;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=cli/build.rs");
    let target = env::var("TARGET").unwrap_or_default();
    let is_usual = env::var("HOST").is_ok_and(|host| host == target)
        && env::var_os("RUSTC_LINKER").is_none()
        && !env::var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|features| features.contains("crt-static"));
    if !is_usual || !target.ends_with("-linux-gnu") {
        return;
    }
    println!("cargo::rustc-link-arg-bin=cvm=-no-pie");
    if let Ok(found) = Command::new("cc").arg("-print-file-name=libgcc_eh.a").output()
        && let Ok(archive) = str::from_utf8(found.stdout.trim_ascii())
        && Path::new(archive).is_file()
    {
        for argument in ["-Wl,--whole-archive", archive, "-Wl,--no-whole-archive"] {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
}
