use crate::assembled;

const DECLARATIONS: &str = "\ntype T = A | B(_, _)\ntype U = C\nnewtype N = N(_)\nextern M.two(_, _)";

/// `code` is the body of a function of one argument, and starts on line 2.
#[track_caller]
fn check(code: &str, expected: &str) {
    let error = assembler::assemble(&format!("function f(x)\n{code}{DECLARATIONS}")).unwrap_err();
    assert_eq!(format!("{}:{}: {}", error.line, error.column, error.message), expected);
}

#[test]
fn an_error_shows_its_line() {
    let error = assembler::assemble("function f\n\tretrun 1\n").unwrap_err();
    assert_eq!(error.to_string(), "2:9: error: there is no instruction `retrun`\n2 |  retrun 1\n  |  ^");
}

#[test]
fn syntax() {
    check("return", "2:7: expected a value, found the end of the line");
    check("return x y", "2:10: expected the end of the line, found `y`");
    check("return \"abc", "2:8: this \" is not closed on its line");
    check("return \u{201c}a\u{201d}", "2:8: \u{201c} is a typographic quote; use ' or \"");
    check("return 'ab'", "2:8: a character literal holds exactly one character");
    check("return 1x", "2:8: expected a value, found `1x`");
    check("tailcall two(x x)", "2:16: expected `,` or `)`, found `x`");
    check(&format!("return {}", "B(".repeat(100_000)), "2:209: parentheses nest more than 100 deep");
    check("fail\nmodule M", "3:1: `module` must be the first statement");
    check("fail\nextern g\nfail", "4:1: expected a declaration, found `fail`");
}

#[test]
fn names() {
    check("jump out", "2:6: this function has no label `out`");
    check("a: a: fail", "2:4: the label `a` is defined twice");
    check("tailcall g", "2:10: the function `g` is not declared");
    check("tailcall f(x)\nfunction f\nfail", "2:10: more than one function is called `f`");
    check("return D", "2:8: the constructor `D` is not declared");
    check("return $c", "2:8: the constant `$c` is not defined above");
    check("free y\nfree r1", "3:6: the registers of a function are either all named or all numbered");
    check("free r65535", "2:6: a function has at most 65535 registers");
    check("fail\ntype U", "5:6: another has the same name");
}

#[test]
fn bounds() {
    check("", "1:10: it has no instructions");
    check("eval x", "2:1: the code runs off its end after `eval`");
    check("jump end\nend:", "2:1: it jumps past the end of the code");
    check("registers 0\nfail", "1:10: its 1 arguments do not fit in 0 registers");
    check("registers 1\nfree r1\nfail", "3:1: r1 is not among its 1 registers");
    check("registers 1\na: fcase x | B(_, r1) -> a", "3:4: r1 is not among its 1 registers");
}

#[test]
fn counts() {
    check("tailcall two(x)", "2:1: M.two has arity 2 but is given 1");
    check(
        "partial x, two(x, x)\nfail",
        "2:1: M.two has arity 2, so with 2 arguments it is not a function value",
    );
    check("return fn f(1)", "2:8: Main.f has arity 1, so with 1 arguments it is not a function value");
    check("construct x, B(x)\nfail", "2:1: `B` has arity 2 but is given 1");
    check("return A(1)", "2:8: `A` has arity 0 but is given 1");
    check("select x, x, B, 2\nfail", "2:1: `B` has no field 2");
    check("tailapply x", "2:1: `tailapply` needs at least one argument");
    check("construct x, N(x)\nfail", "2:1: the constructor of a newtype is never built or matched");
}

#[test]
fn arms() {
    check("fcase x", "2:1: a case needs at least one arm");
    check("a: fcase x | B(y) -> a", "2:4: `B` has arity 2 but is given 1");
    check("a: fcase x | A -> a | A -> a", "2:4: two arms match the same value");
    check("a: fcase x | A -> a | C -> a", "2:4: the arms match values of different types");
    check("a: fcase x | 1 -> a | '1' -> a", "2:4: the arms match values of different types");
    check("a: fcase x | \"s\" -> a", "2:4: a literal arm must be an integer, a float or a character");
}

#[test]
fn reads_before_writes() {
    check("add y, y, 1\nreturn y", "2:1: `y` may be read before it is written");
    check("choose a\nfree y\na: return y", "4:4: `y` may be read before it is written");
    check("fcase x | A -> a | B(y, _) -> a\na: return y", "3:4: `y` may be read before it is written");
    check(
        "jump b\na: return r200\nb: choose a\nfree r200\njump a",
        "3:4: r200 may be read before it is written",
    );
    assembled("function f\njump b\na: return y\nb: free y\njump a");
}

/// The verifier's sparse analysis against a plain search of all paths, on random control flow.
#[test]
fn reads_before_writes_agrees_with_a_search() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut accepted = 0;
    for _ in 0..3000 {
        let length = random.usize(2..12);
        let steps: Vec<_> =
            (0..length).map(|_| (random.u8(..6), random.usize(..3), random.usize(..length))).collect();
        let mut text = String::from("type T = A | B(_)\nfunction f(r0)\n");
        for (at, &(kind, register, to)) in steps.iter().enumerate() {
            let register = 1 + register * 40;
            text += &match kind {
                0 | 1 => format!("L{at}: free r{register}\n"),
                2 => format!("L{at}: eval r{register}\n"),
                3 => format!("L{at}: choose L{to}\n"),
                4 => format!("L{at}: jump L{to}\n"),
                _ => format!("L{at}: fcase r0 | B(r{register}) -> L{to} | A -> L{}\n", at + 1),
            };
        }
        text += &format!("L{length}: fail");

        let (mut pending, mut seen, mut sound) = (vec![(0, 0_u8)], std::collections::HashSet::new(), true);
        while let Some((at, written)) = pending.pop() {
            let Some(&(kind, register, to)) = steps.get(at).filter(|_| seen.insert((at, written))) else {
                continue;
            };
            sound &= kind != 2 || written & 1 << register != 0;
            match kind {
                0..=2 => pending.push((at + 1, written | 1 << register)),
                3 => pending.extend([(at + 1, written), (to, written)]),
                4 => pending.push((to, written)),
                _ => pending.extend([(at + 1, written), (to, written | 1 << register)]),
            }
        }
        assert_eq!(assembler::assemble(&text).is_ok(), sound, "{text}");
        accepted += usize::from(sound);
    }
    assert!((300..2700).contains(&accepted));
}
