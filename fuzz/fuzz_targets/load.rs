//! The reader, the verifier and the linker. Whatever verifies must survive disassembly.

#![no_main]

use bytecode_spec::{Module, link, repair_checksums};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut bytes = input.to_vec();
    repair_checksums(&mut bytes);
    if let Ok(linked) = link(vec![], &[&bytes]).and_then(|module| module.to_bytes()) {
        Module::from_bytes(&linked).expect("the linker's output verifies");
    }
    if let Ok(module) = Module::from_bytes(&bytes) {
        let text = assembler::disassemble(&bytes).expect("it has verified");
        assert!(assembler::assemble(&text).ok() == module.to_bytes().ok(), "{text}");
    }
});
