//! The assembler. Whatever it accepts must survive disassembly.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    match assembler::assemble(&bytecode_spec::decode_text(input)) {
        Ok(bytes) => {
            let text = assembler::disassemble(&bytes).expect("the assembler's output verifies");
            assert!(assembler::assemble(&text) == Ok(bytes), "{text}");
        }
        Err(error) => assert!(!error.to_string().is_empty()),
    }
});
