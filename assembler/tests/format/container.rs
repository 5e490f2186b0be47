use std::fmt::Write;

use bytecode_spec::*;

use crate::{EVERY_FORM, assembled, module};

fn fault(bytes: &[u8]) -> ErrorKind {
    Module::from_bytes(bytes).unwrap_err().kind()
}

#[test]
fn every_changed_bit_and_every_truncation_is_noticed() {
    let mut bytes = assembled(EVERY_FORM);
    for at in 0..bytes.len() {
        assert_eq!(fault(&bytes[..at]), if at < 4 { ErrorKind::NotBytecode } else { ErrorKind::Damaged });
        for bit in 0..8 {
            bytes[at] ^= 1 << bit;
            let kind = fault(&bytes);
            assert!(at < 8 || kind == ErrorKind::Damaged, "byte {at}, bit {bit}: {kind:?}");
            bytes[at] ^= 1 << bit;
        }
    }
}

#[test]
fn a_newer_format_is_told_from_damage() {
    let mut bytes = assembled("");
    bytes[4] = 2;
    assert_eq!(fault(&bytes), ErrorKind::NewerFormat);
    assert!(Image::open(bytes).unwrap_err().to_string().contains("upgrade cvm"));
}

#[test]
fn a_damaged_function_does_not_stop_the_others() {
    let mut bytes = assembled("export function good\nreturn 1\nexport function bad\nreturn 2");
    *bytes.last_mut().unwrap() ^= 1;
    let image = Image::open(bytes).unwrap();
    assert!(image.body(FunctionId(0)).is_ok());
    let error = image.body(FunctionId(1)).unwrap_err();
    assert_eq!(
        error.to_string(),
        "function Main.bad: the file is damaged: block 1 of its code records fails its checksum"
    );
}

#[test]
fn names_are_found_among_many() {
    let mut text = String::from("function hidden\nfail\nexport extern Other.f\n");
    (0..2000).for_each(|number| writeln!(text, "type T{number}\nexport function f{number}\nfail").unwrap());
    let image = Image::open(assembled(&text)).unwrap();
    for number in 0..2000 {
        assert_eq!(image.find_export("Main", &format!("f{number}")), Ok(Some(FunctionId(number + 2))));
        assert_eq!(image.find_type("Main", &format!("T{number}")), Ok(Some(TypeId(number))));
    }
    for (module, name) in [("Main", "hidden"), ("Other", "f"), ("Other", "f1")] {
        assert_eq!(image.find_export(module, name), Ok(None));
    }
}

#[test]
fn the_writer_keeps_to_the_limits() {
    let mut module = module("type T\nextern M.f");
    module.functions[0].signature =
        vec![(0..300).fold(Type::Char, |inner, _| Type::Data(TypeId(0), vec![inner]))];
    let bytes = module.to_bytes().unwrap();
    assert_eq!(assembled(&assembler::disassemble(&bytes).unwrap()), bytes);

    module.functions[0].name.name = "x".repeat(MAX_NAME_LENGTH + 1);
    assert!(module.to_bytes().unwrap_err().to_string().ends_with("is longer than 1024 bytes"));
}

#[test]
fn changed_files_with_right_checksums_are_refused_or_survive_a_round_trip() {
    let original = assembled(EVERY_FORM);
    let mut random = fastrand::Rng::with_seed(3);
    let mut accepted = 0;
    for _ in 0..10_000 {
        let mut bytes = original.clone();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..bytes.len());
            bytes[at] = [0, 1, 0xff, bytes[at].wrapping_add(1), random.u8(..)][random.usize(..5)];
        }
        repair_checksums(&mut bytes);
        let linked = link(vec![], &[&bytes]);
        if let Ok(module) = Module::from_bytes(&bytes) {
            let text = assembler::disassemble(&bytes).unwrap();
            assert!(assembled(&text) == module.to_bytes().unwrap(), "{text}");
            assert!(linked.is_ok() || linked.is_err_and(|error| error.kind() == ErrorKind::Link));
            accepted += 1;
        }
    }
    assert!(accepted > 500, "only {accepted} files got past the verifier");
}

#[test]
fn changed_text_is_refused_or_verifies() {
    let original: Vec<char> = EVERY_FORM.chars().collect();
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..3000 {
        let mut text = original.clone();
        for _ in 0..random.usize(1..4) {
            let (at, from) = (random.usize(..text.len() - 8), random.usize(..original.len() - 8));
            text.splice(at..at + random.usize(..8), original[from..from + random.usize(..8)].iter().copied());
        }
        let text: String = text.into_iter().collect();
        match assembler::assemble(&text) {
            Ok(bytes) => assert!(Module::from_bytes(&bytes).is_ok()),
            Err(error) => assert!(error.line <= text.lines().count() + 1),
        }
    }
}

#[test]
fn a_file_is_replaced_in_one_step() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.cbc");
    write_file(&path, b"old").unwrap();
    let reader = std::fs::File::open(&path).unwrap();
    write_file(&path, b"new").unwrap();
    assert_eq!(std::io::read_to_string(reader).unwrap(), "old");
    assert_eq!(std::fs::read(&path).unwrap(), b"new");
    assert!(write_file(folder.path(), b"").is_err());
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}
