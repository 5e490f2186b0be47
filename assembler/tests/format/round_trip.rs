use assembler::disassemble;
use bytecode_spec::*;

use crate::{EVERY_FORM, assembled, module};

#[track_caller]
fn check(bytes: &[u8]) {
    let text = disassemble(bytes).unwrap();
    assert!(assembled(&text) == bytes, "this text assembles to other bytes:\n{text}");
}

#[test]
fn the_sample_uses_every_instruction_and_survives() {
    let module = module(EVERY_FORM);
    let code: Vec<_> =
        module.functions.iter().flat_map(|function| &function.body).flat_map(|body| &body.code).collect();
    for row in Instruction::TABLE {
        assert!(code.iter().any(|instruction| instruction.opcode() == row.opcode), "{}", row.mnemonic);
    }
    check(&module.to_bytes().unwrap());
}

#[test]
fn disassembly_reads_like_the_source() {
    let text = "\
module Lists

type Prelude.[] = [] | :(a0, [](a0)) infix 5

export function length(r0) :: [](_) -> _
  line 7
    fcase r0
      | [] -> L1
      | :(_, r1) -> L2
L1:
    return 0
L2:
    call r1, length(r1)
    add r1, r1, 1
    return r1

";
    assert_eq!(disassemble(&assembled(text)).unwrap(), text);
}

#[test]
fn any_name_survives() {
    let pieces = [
        "", "a", "A", "r", "0", "1", ".", "(", ")", ",", "()", "(,)", "`", "'", "\"", "\\", ";", " ", "\n",
        "\0", "|", "_", "=", "->", "::", ":", "$", "#", "-", "fn", "Char", "infix", "hash", "in", "λ",
        "\u{a0}", "\u{201c}", "\u{feff}",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let mut name =
        || (0..random.usize(1..4)).map(|_| pieces[random.usize(..pieces.len())]).collect::<String>();
    let original = module(EVERY_FORM);
    let mut written = 0;
    for round in 0..1000 {
        let mut module = original.clone();
        module.name = name();
        let owners = [module.name.clone(), name(), "Prelude".into()];
        for (index, function) in module.functions.iter_mut().enumerate() {
            function.name = QualifiedName::new(&owners[(round + index) % 3], name());
            for instruction in function.body.iter_mut().flat_map(|body| &mut body.code) {
                if let Instruction::Primitive { name: primitive, .. } = instruction {
                    primitive.0 = name();
                }
            }
        }
        for (index, data_type) in module.types.iter_mut().enumerate() {
            data_type.name = QualifiedName::new(&owners[(round + index) % 3], name());
            data_type.constructors.iter_mut().for_each(|constructor| constructor.name = name());
        }
        module.imports[0].module = name();
        module.goal.as_mut().unwrap().variables = vec![name()];
        // Exports and types may not share a name.
        if let Ok(bytes) = module.to_bytes() {
            check(&bytes);
            written += 1;
        }
    }
    assert!(written > 900);
}

#[test]
fn constants_keep_their_order_their_copies_and_the_unused() {
    check(&assembled(
        "const $a = 2\nconst $b = 1\nconst $c = 1\nfunction f\n add x, $c, 2\n return 1\nconst $d = 'x'",
    ));
}

#[test]
fn text_is_read_as_people_save_it() {
    let text = "; caf\u{e9}\nfunction f\n\treturn \"\u{e9}\"  ";
    let utf16 =
        |order: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(order).collect();
    let variants: [Vec<u8>; 7] = [
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        format!("#!/usr/bin/env cvm\n{text}\n").into(),
        text.chars().map(|c| c as u8).collect(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    for variant in variants {
        assert_eq!(assembled(&decode_text(&variant)), assembled(text), "{variant:?}");
    }
}
