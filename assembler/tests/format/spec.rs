//! `SPEC.md` against the code.

use bytecode_spec::{Instruction, Module};

use crate::assembled;

const SPEC: &str = include_str!("../../../bytecode-spec/SPEC.md");

#[test]
fn its_instruction_table_is_the_declared_one() {
    let mut table = String::from("| Opcode | Mnemonic | Operands | Meaning |\n|---|---|---|---|\n");
    for row in Instruction::TABLE {
        let operands: Vec<String> =
            row.operands.iter().map(|(name, kind)| format!("`{name}` {kind}")).collect();
        table += &format!(
            "| {:02x} | `{}` | {} | {} |\n",
            row.opcode,
            row.mnemonic,
            operands.join(", "),
            row.meaning
        );
    }
    assert!(SPEC.contains(&format!("\n{table}\n")), "the table in SPEC.md should be:\n{table}");
}

#[test]
fn its_examples_assemble() {
    let examples: Vec<&str> =
        SPEC.split("```casm\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(!examples.is_empty());
    for example in examples {
        assert!(!Module::from_bytes(&assembled(example)).unwrap().types.is_empty());
    }
}
