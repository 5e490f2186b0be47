//! Compiles every Curry file under `lib/`, for `src/lib.rs` to embed.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=lib");
    let mut files = vec![];
    collect(Path::new("lib"), &mut files)?;
    files.sort();
    // This program holds the compiler, so its bytes tell one build of that from another.
    let library = compiler::build_library(&files, &fs::read(env::current_exe()?)?)?;
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("Cargo sets OUT_DIR")?);
    fs::write(out.join("library.bin"), library.bytes)?;
    fs::write(out.join("modules.rs"), format!("&{:?}", library.modules))?;
    Ok(())
}

fn collect(folder: &Path, files: &mut Vec<(String, Vec<u8>)>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            collect(&path, files)?;
        } else if path.extension().is_some_and(|suffix| suffix == "curry") {
            files.push((path.to_string_lossy().into_owned(), fs::read(&path)?));
        }
    }
    Ok(())
}
