use std::sync::{Arc, Mutex};

use super::*;

fn call(system: &mut System, name: &str, args: &[Term]) -> Result<Term, Fault> {
    service(name).expect("a known service")(system, args)
}

fn shown(system: &mut System, name: &str, args: &[Term]) -> String {
    call(system, name, args).expect(name).to_string()
}

/// A system with every grant but the streams, whose current directory is a new one.
fn in_new_folder() -> (System, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let mut system = System::default();
    system.grant(Grants::all() - Grants::STREAMS);
    call(&mut system, "System.Directory.prim_setCurrentDirectory", &[folder.path().to_str().unwrap().into()])
        .unwrap();
    (system, folder)
}

#[derive(Clone, Default)]
struct Shared(Arc<Mutex<Vec<u8>>>);

impl Write for Shared {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Gives one byte at a time, so that characters straddle reads.
struct Trickle(std::vec::IntoIter<u8>);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Ok(self.0.next().map(|byte| buffer[0] = byte).into_iter().count())
    }
}

#[test]
fn nothing_is_reachable_without_a_grant() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("file");
    let path = Term::from(file.to_str().unwrap());
    let mut system = System::default();
    let mode = |name| Term::constructor(name, []);
    for (name, args) in [
        ("Prelude.writeFile", vec![path.clone(), "text".into()]),
        ("System.IO.openFile", vec![path.clone(), mode("ReadMode")]),
        ("System.IO.openFile", vec![path.clone(), mode("AppendMode")]),
        ("System.Directory.prim_doesFileExist", vec![path.clone()]),
        ("System.Directory.prim_createDirectory", vec![path.clone()]),
        ("System.Directory.getCurrentDirectory", vec![]),
        ("System.Environment.getEnv", vec!["PATH".into()]),
        ("System.Environment.getHostname", vec![]),
        ("System.CPUTime.getCPUTime", vec![]),
        ("Data.Time.getClockTime", vec![]),
        ("System.Process.prim_system", vec!["true".into()]),
        ("System.IOExts.prim_execCmd", vec!["true".into()]),
    ] {
        let result = call(&mut system, name, &args);
        assert!(
            matches!(&result, Err(Fault::Io(text)) if text.contains("does not allow")),
            "{name}: {result:?}"
        );
    }
    assert!(!file.exists());
    assert_eq!(system.put_char(1, 'x'), Err(Fault::Io("standard output is not open for writing".into())));
    assert_eq!(system.get_char(0), Err(Fault::Io("standard input is not open for reading".into())));
    assert_eq!(call(&mut system, "Debug.Trace.traceIO", &["dropped".into()]), Ok(Term::unit()));
}

#[test]
fn input_is_decoded_across_reads_and_malformed_bytes_are_replaced() {
    let mut system = System::default();
    system.set_stdin(Trickle(b"\xce\xbb\xf0\x9f\x98\x80\xe4x\nlast".to_vec().into_iter()));
    let read: String = (0..4).map(|_| system.get_char(0).unwrap()).collect();
    assert_eq!(read, "λ😀\u{fffd}x");
    assert_eq!(call(&mut system, "System.IO.hGetLine", &[0.into()]), Ok("".into()));
    assert_eq!(call(&mut system, "System.IO.hGetLine", &[0.into()]), Ok("last".into()));
    assert_eq!(system.get_char(0), Err(Fault::Io("cannot read standard input: end of file".into())));
}

#[test]
fn a_prompt_is_out_before_reading_and_the_two_outputs_keep_their_order() {
    let written = Shared::default();
    let mut system = System::default();
    system.set_stdin(&b"y"[..]).set_stdout(written.clone()).set_stderr(written.clone());
    system.put_char(1, '?').unwrap();
    assert_eq!(*written.0.lock().unwrap(), b"");
    system.get_char(0).unwrap();
    assert_eq!(*written.0.lock().unwrap(), b"?");
    system.put_char(1, '1').unwrap();
    call(&mut system, "Debug.Trace.traceIO", &["2".into()]).unwrap();
    system.put_char(1, '3').unwrap();
    drop(system);
    assert_eq!(*written.0.lock().unwrap(), b"?12\n3");
}

#[test]
fn a_closed_handle_stays_closed() {
    let (mut system, _folder) = in_new_folder();
    let open = |system: &mut System| {
        call(system, "System.IO.openFile", &["a".into(), Term::constructor("WriteMode", [])]).unwrap()
    };
    let first = open(&mut system);
    call(&mut system, "System.IO.hClose", std::slice::from_ref(&first)).unwrap();
    assert_ne!(open(&mut system), first);
    assert!(system.put_char(first.to().unwrap(), 'x').is_err());
}

#[test]
fn directories_are_made_listed_and_removed() {
    let (mut system, folder) = in_new_folder();
    call(&mut system, "System.Directory.prim_createDirectory", &["d".into()]).unwrap();
    call(&mut system, "Prelude.writeFile", &["d/a".into(), "λ".into()]).unwrap();
    call(&mut system, "System.Directory.prim_renameFile", &["d/a".into(), "d/b".into()]).unwrap();
    assert!(folder.path().join("d/b").is_file());
    assert_eq!(shown(&mut system, "System.Directory.prim_fileSize", &["d/b".into()]), "2");
    assert_eq!(
        shown(&mut system, "System.Directory.prim_getDirectoryContents", &["d".into()]),
        r#"[".","..","b"]"#
    );
    let refused = call(&mut system, "System.Directory.prim_removeDirectory", &["d".into()]);
    assert!(matches!(refused, Err(Fault::Io(text)) if text.starts_with("cannot remove d: ")));
    call(&mut system, "System.Directory.prim_removeFile", &["d/b".into()]).unwrap();
    call(&mut system, "System.Directory.prim_removeDirectory", &["d".into()]).unwrap();
    assert_eq!(shown(&mut system, "System.Directory.prim_doesDirectoryExist", &["d".into()]), "False");
}

#[cfg(unix)]
#[test]
fn commands_see_the_machines_own_environment_and_directory() {
    let (mut system, folder) = in_new_folder();
    call(&mut system, "System.Environment.setEnv", &["CVM_TEST_WORD".into(), "word".into()]).unwrap();
    assert_eq!(
        shown(&mut system, "System.Process.prim_system", &["echo $CVM_TEST_WORD >out; exit 3".into()]),
        "3"
    );
    assert_eq!(std::fs::read_to_string(folder.path().join("out")).unwrap(), "word\n");
    assert_eq!(std::env::var_os("CVM_TEST_WORD"), None);

    let cat = call(&mut system, "System.IOExts.prim_connectToCmd", &["cat".into()]).unwrap();
    let wait = |milliseconds: i64| [vec![cat.clone()].into(), milliseconds.into()];
    assert_eq!(shown(&mut system, "System.IO.hWaitForInputs", &wait(1)), "-1");
    system.put_char(cat.to().unwrap(), 'x').unwrap();
    assert_eq!(shown(&mut system, "System.IO.hWaitForInputs", &wait(-1)), "0");
    assert_eq!(system.get_char(cat.to().unwrap()), Ok('x'));

    let args = ["tr".into(), vec!["a-z", "A-Z"].into(), "text".into()];
    assert_eq!(call(&mut system, "System.IOExts.prim_evalCmd", &args), Ok((0, "TEXT", "").into()));
}

#[test]
fn the_calendar_knows_leap_days_zones_and_fields_that_run_over() {
    let mut system = System::default();
    system.grant(Grants::CLOCKS).set_variable("TZ", "CET-1");
    let numbers = |term: Term| -> Vec<i64> {
        term.as_constructor().unwrap().1.iter().map(|n| n.to().unwrap()).collect()
    };
    let leap_day = [Term::constructor("CTime", [951_782_400.into()])];
    let mut convert = |name, args: &[Term]| numbers(call(&mut system, name, args).unwrap());
    assert_eq!(convert("Data.Time.prim_toUTCTime", &leap_day), [2000, 2, 29, 0, 0, 0, 0]);
    assert_eq!(convert("Data.Time.prim_toCalendarTime", &leap_day), [2000, 2, 29, 1, 0, 0, 3600]);
    let overrun = Term::constructor("CalendarTime", [1999, 13, 60, 1, 0, 0, 3600].map(Term::from));
    assert_eq!(convert("Data.Time.prim_toClockTime", &[overrun]), [951_782_400]);
}
