//! Which builds get tail calls.

#[allow(dead_code, reason = "only Cargo calls its `main`")]
#[path = "../../build.rs"]
mod build;

fn has_tail_calls(level: &str, flags: &str) -> bool {
    build::has_tail_calls(|name| match name {
        "OPT_LEVEL" => Some(level.into()),
        "CARGO_ENCODED_RUSTFLAGS" => Some(flags.replace(' ', "\x1f")),
        "CARGO_CFG_TARGET_ARCH" => Some("x86_64".into()),
        _ => None,
    })
}

#[test]
fn a_plain_optimised_build_has_tail_calls() {
    for flags in ["", "-C target-cpu=native -D warnings", "-Copt-level=0 -O", "-Cdebug-assertions=off"] {
        assert!(has_tail_calls("3", flags), "{flags}");
    }
}

#[test]
fn any_doubt_means_the_loop() {
    for level in ["0", "1", "s", "z"] {
        assert!(!has_tail_calls(level, ""));
        for spelling in
            ["-C opt-level", "-Copt-level", "-Copt_level", "--codegen opt-level", "--codegen=opt-level"]
        {
            assert!(!has_tail_calls("3", &format!("-O {spelling}={level}")), "{spelling}");
        }
    }
    for flags in
        ["-Cinstrument-coverage", "-C debug-assertions", "-Zsanitizer=address", "-Cllvm-args=x", "@flags"]
    {
        assert!(!has_tail_calls("3", flags), "{flags}");
    }
}
