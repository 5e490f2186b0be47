//! `cvm tree`.

use crate::sandbox::Sandbox;

const PROGRAM: &str = "data Nat = Z | S Nat

add :: Nat -> Nat -> Nat
add Z y = y
add (S x) y = S (add x y)

outcome :: Int
outcome = 1 ? failed ? (let x free in x + 1) ? error \"boom\"
";

fn tree(arguments: &[&str]) -> String {
    Sandbox::with("T.curry", PROGRAM).cvm(&[&["tree", "T.curry", "-e"], arguments].concat()).output()
}

#[test]
fn narrowing_steps_have_their_bindings() {
    insta::assert_snapshot!(tree(&["add x y =:= S Z where x, y free"]));
}

#[test]
fn branches_end_in_every_way() {
    insta::assert_snapshot!(tree(&["outcome"]));
}

#[test]
fn an_endless_space_is_cut() {
    assert_eq!(tree(&["add x Z where x free", "--depth", "2"]).matches("cut by --depth").count(), 1);
    assert!(tree(&["add x Z where x free", "--max-nodes", "3"]).contains("not followed further"));
}

#[test]
fn text_stays_text_in_dot() {
    let dot = tree(&[r#""a\"] &lt;" ? (x =:= "" &> "\\N") where x free"#, "--format", "dot"]);
    assert!(
        dot.contains(r#"[label="\"a\\\"] &amp;lt;\"", "#) && dot.contains(r#"n0 -> n2 [label=" x=\"\" "]"#),
        "{dot}"
    );
}

#[test]
fn an_action_has_no_tree() {
    Sandbox::new().cvm(&["tree", "-e", "print 1"]).fails(1, "I/O action");
}
