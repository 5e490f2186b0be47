//! Native code against the interpreter. `NATIVE_SEED` and `NATIVE_CASES` choose the programs of the fuzzer.

mod generator;

use vm::{ErrorKind, Limit, Limits, Machine, NativeMode, Program, Search, Strategy, Term};

const HAS_NATIVE_CODE: bool = cfg!(all(unix, target_arch = "x86_64"));

fn assemble(text: &str) -> Program {
    Program::from_bytes(assembler::assemble(text).unwrap_or_else(|error| panic!("{error}\n{text}"))).unwrap()
}

/// All that a host can see of a call.
#[derive(Debug, PartialEq)]
struct Observed {
    answers: Vec<String>,
    steps: u64,
    choices: u64,
}

/// Nothing if the heap ran out, which code and boxes have a part in.
fn observe(machine: &mut Machine) -> Option<Observed> {
    let mut answers = Vec::new();
    for answer in machine.call("main", &[]).unwrap().take(12) {
        answers.push(match answer {
            Ok(answer) => format!("{answer} {:?}", answer.fingerprint),
            Err(error) if error.kind() == ErrorKind::Limit(Limit::Heap) => return None,
            Err(error) => format!("{error:?}"),
        });
    }
    Some(Observed { answers, steps: machine.stats().steps, choices: machine.stats().choices })
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect("a number"))
}

#[test]
fn random_programs_do_the_same_in_both_tiers() {
    let (first, cases) = (setting("NATIVE_SEED", 0), setting("NATIVE_CASES", 300));
    let mut with_a_value = 0;
    for seed in first..first + cases {
        let (text, mut rng) = (generator::program(seed), fastrand::Rng::with_seed(seed));
        let program = assemble(&text);
        let strategy =
            [Strategy::Dfs, Strategy::Dfs, Strategy::Bfs, Strategy::Ids, Strategy::Fair][rng.usize(..5)];
        let search = Search::default().strategy(strategy).time_slice(rng.u64(1..50)).fingerprints(rng.bool());
        let run = |mode, steps, stress| {
            let mut machine = Machine::new(&program);
            machine.set_limits(Limits::default().heap(32 << 20).steps(steps)).set_search(search.clone());
            observe(machine.set_native_mode(mode).set_stress(stress))
        };
        let Some(whole) = run(NativeMode::Off, 5000, false) else { continue };
        with_a_value += u64::from(whole.answers.iter().any(|answer| answer.starts_with("Two")));
        let cut = rng.u64(..=whole.steps);
        for (steps, stress) in [(5000, false), (cut, false), (cut.min(300), true)] {
            let expected = run(NativeMode::Off, steps, stress);
            for mode in [NativeMode::Eager, NativeMode::Chaos(seed)] {
                let found = run(mode, steps, stress);
                assert!(
                    found == expected || found.is_none() || expected.is_none(),
                    "{text}\nseed {seed}, {mode:?}, {steps} steps, stress {stress}:\n{found:?}, not\n{expected:?}"
                );
            }
        }
    }
    println!("{with_a_value} of {cases} programs have a value");
    assert!(cases < 100 || with_a_value * 4 > cases, "too many programs end early");
}

/// A profile makes no forecasts, so it runs every side.
#[test]
fn random_programs_have_the_same_answers_without_forecasts() {
    let first = setting("NATIVE_SEED", 0);
    for seed in first..first + setting("NATIVE_CASES", 300) {
        let text = generator::program(seed);
        let [foreseen, forked] = [false, true].map(|is_profiled| {
            let mut machine = Machine::new(&assemble(&text));
            machine.set_limits(Limits::default().heap(32 << 20).steps(5000));
            machine.set_search(Search::default().fingerprints(true)).set_profiling(is_profiled);
            observe(&mut machine).filter(|seen| seen.steps < 5000).map(|seen| seen.answers)
        });
        if let (Some(foreseen), Some(forked)) = (foreseen, forked) {
            assert_eq!(foreseen, forked, "{text}\nseed {seed}");
        }
    }
}

#[test]
fn a_function_that_meets_data_fails_with_and_without_a_forecast() {
    let text = "type T = A | B(_)\nfunction same(x)\n return x\nexport function main\n partial f, same()\n \
        choose other\n construct b, B(A)\n primitive r, Prelude.constrEq(f, b)\nother:\n return A";
    for is_profiled in [false, true] {
        let mut machine = Machine::new(&assemble(text));
        assert_eq!(observe(machine.set_profiling(is_profiled)).unwrap().answers, ["A None"]);
    }
}

const LOOP: &str = "
export function halves(n)
    move total, 0.0
again:
    ifgt n, 0, done
    fadd total, total, 0.5
    sub n, n, 1
    jump again
done:
    return total
";

fn halves(machine: &mut Machine, count: i64) {
    let answer = machine.call("halves", &[Term::from(count)]).unwrap().next().unwrap().unwrap();
    assert_eq!(answer.value.to::<f64>().unwrap(), count as f64 / 2.0);
}

#[test]
fn only_a_long_run_of_a_host_that_asks_is_compiled() {
    let mut machine = Machine::new(&assemble(LOOP));
    halves(&mut machine, 1_000_000);
    assert_eq!(machine.stats().native_bytes, 0);

    let mut machine = Machine::new(&assemble(LOOP));
    halves(machine.set_native(true), 10_000);
    assert_eq!(machine.stats().native_bytes, 0);
    halves(&mut machine, 1_000_000);
    assert_eq!(machine.stats().native_functions, u64::from(HAS_NATIVE_CODE));
    halves(machine.set_native(false), 1000);
    assert!(machine.native_symbols().is_empty());
}

#[test]
fn a_loop_over_floats_allocates_next_to_nothing() {
    let mut machine = Machine::new(&assemble(LOOP));
    halves(machine.set_native(true), 1_000_000);
    let before = machine.stats().allocated_bytes;
    halves(&mut machine, 1_000_000);
    assert!(!HAS_NATIVE_CODE || machine.stats().allocated_bytes - before < 10_000);
}

#[test]
fn code_keeps_to_its_share_of_the_heap_limit() {
    let link = |index| {
        format!("function f{index}(n)\n add n, n, 1\n call m, f{}(n)\n add m, m, n\n return m\n", index + 1)
    };
    let chain: String = (0..1000).map(link).collect();
    let program =
        assemble(&format!("{chain}function f1000(n)\n return n\nexport function main\n tailcall f0(0)"));
    let mut machine = Machine::new(&program);
    machine.set_limits(Limits::default().heap(1 << 20)).set_native_mode(NativeMode::Eager);
    assert!(observe(&mut machine).unwrap().answers[0].starts_with("501500"));
    let stats = machine.stats();
    assert!(stats.native_bytes <= 1 << 17 && (stats.native_bytes > 0) == HAS_NATIVE_CODE);
}

#[test]
fn the_panic_of_a_host_function_unwinds() {
    let text =
        "export function main\n move n, 9\nagain:\n primitive r, Host.check(n)\n sub n, n, 1\n jump again";
    let mut machine = Machine::new(&assemble(text));
    machine.set_native_mode(NativeMode::Eager).define("Host.check", |arguments| {
        assert!(arguments[0] != Term::from(0), "on purpose");
        Ok(arguments.to_vec())
    });
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| observe(&mut machine))).is_err());
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn code_is_executable_and_not_writable() {
    let mut machine = Machine::new(&assemble(LOOP));
    halves(machine.set_native(true), 1_000_000);
    let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
    let access = |address: u64| {
        maps.lines().find_map(|line| {
            let (start, rest) = line.split_once('-')?;
            let (end, rest) = rest.split_once(' ')?;
            let [start, end] = [start, end].map(|bound| u64::from_str_radix(bound, 16).unwrap());
            (start..end).contains(&address).then(|| &rest[..3])
        })
    };
    let symbols = machine.native_symbols();
    assert!(symbols.iter().any(|symbol| symbol.name == "halves"));
    assert!(symbols.iter().all(|symbol| access(symbol.code.start) == Some("r-x")));
}
