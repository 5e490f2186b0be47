use bytecode_spec::{ErrorKind, link};

use crate::{assembled, module};

const LIBRARY: &str = "
module Library hash 0x1
import Far hash 0x2
source Library \"Library.curry\"
type Unused = Unused
type Prelude.Maybe = Nothing | Just(a0)
extern Far.away
export function unused
    return Unused
export function wrap(x)
  line 5
    call y, Far.away
    return Just(7)
";

fn linked(main: &str) -> Result<String, bytecode_spec::Error> {
    Ok(assembler::disassemble(&link(vec![module(main)], &[&assembled(LIBRARY)])?.to_bytes()?).unwrap())
}

#[test]
fn only_what_is_reached_is_kept() {
    let main = "
import Library hash 0x1
type Prelude.Maybe = Nothing | Just(a0)
extern Library.wrap(_)
function dead
    fail
export function main
    tailcall wrap(Just(7))
";
    let expected = "\
module Main
import Far hash 0x0000000000000002
source Library \"Library.curry\"

type Prelude.Maybe = Nothing | Just(a0)

const $0 = 7
const $1 = Just(7)

export function main
    tailcall Library.wrap($1)

function Library.wrap(r0)
  line 5
    call r1, Far.away
    return $1

extern Far.away
";
    assert_eq!(linked(main).unwrap(), expected);
}

#[test]
fn an_exported_import_stays_exported() {
    assert!(linked("export extern Library.wrap(_)").unwrap().contains("export function Library.wrap(r0)"));
}

#[test]
fn a_module_without_a_hash_satisfies_any_import() {
    let main = module("import Fast hash 0x9\nexport extern Fast.f");
    assert_eq!(link(vec![main, module("module Fast\nexport function f\nfail")], &[]).unwrap().imports, []);
}

#[test]
fn modules_that_do_not_fit_are_refused() {
    for (main, expected) in [
        ("export extern Library.gone", "module Main needs `gone`, which module Library does not export"),
        (
            "export extern Library.wrap",
            "module Main expects Library.wrap to have arity 0, but it has arity 1",
        ),
        (
            "import Library hash 0x9\nexport extern Library.unused",
            "module Main was compiled against another version of module Library; compile Main again",
        ),
        (
            "type Prelude.Maybe = None\nexport function f\nreturn None\nexport extern Library.wrap(_)",
            "module Library has other constructors for Prelude.Maybe than an earlier module",
        ),
    ] {
        let error = linked(main).unwrap_err();
        assert_eq!((error.kind(), error.to_string().as_str()), (ErrorKind::Link, expected));
    }
}

#[test]
fn a_long_constant_needs_no_stack() {
    let mut text = String::from("type List = Nil | Cons(_, _)\nconst $0 = Nil\n");
    text.extend((0..50_000).map(|number| format!("const ${} = Cons(1, ${number})\n", number + 1)));
    text += "export function list\nreturn $50000";
    assert_eq!(link(vec![], &[&assembled(&text)]).unwrap().constants.len(), 50_002);
}
