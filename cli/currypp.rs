//! Runs `currypp`, the only program that a source file can have started, and only by that fixed name.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

use toolchain::package::Settings;

/// Translates the integrated code in `text`, which `file` holds.
pub fn translate(file: &Path, text: &str) -> Result<String, String> {
    let program = find().ok_or("it is not installed; `cvm install currypp` installs it")?;
    let unable = |error: io::Error| format!("cannot run {}: {error}", program.display());
    let folder = tempfile::tempdir().map_err(unable)?;
    let [input, output] = ["input.curry", "output.curry"].map(|name| folder.path().join(name));
    fs::write(&input, text).map_err(unable)?;
    // The dot keeps a name that starts with `-` from being read as a flag.
    let files = [&Path::new(".").join(file), &input, &output];
    let run = Command::new(&program)
        .args(files)
        .arg("foreigncode")
        .stdin(Stdio::null())
        .output()
        .map_err(unable)?;
    match fs::read(&output) {
        Ok(translation) if run.status.success() => Ok(bytecode_spec::decode_text(&translation)),
        _ => {
            let said = String::from_utf8_lossy(&[run.stdout, run.stderr].concat()).into_owned();
            let result = if run.status.success() { "no output".into() } else { run.status.to_string() };
            Err(format!("{} has ended with {result}\n{}", program.display(), said.trim()))
        }
    }
}

/// On the `PATH`, or among the installed applications. A relative folder might be a stranger's package.
fn find() -> Option<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    let folders = env::split_paths(&path).chain(Settings::of_user().map(|settings| settings.executables));
    let name = format!("currypp{}", env::consts::EXE_SUFFIX);
    folders.filter(|folder| folder.is_absolute()).map(|folder| folder.join(&name)).find(|file| file.is_file())
}
