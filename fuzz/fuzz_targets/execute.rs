//! The machine, on any file with right checksums, under limits.

#![no_main]

use vm::{Limits, Machine, Program, Search, Strategy};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut bytes = input.to_vec();
    bytecode_spec::repair_checksums(&mut bytes);
    let Ok(program) = Program::from_bytes(bytes) else { return };
    // The low byte of the interface hash means nothing to a lone module, so it picks the settings.
    let settings = usize::from(input[16]);
    let strategy = [Strategy::Dfs, Strategy::Bfs, Strategy::Ids, Strategy::Fair][settings % 4];

    let mut machine = Machine::new(&program);
    machine.set_limits(Limits::default().heap(4 << 20).steps(3000));
    machine.set_search(Search::default().strategy(strategy).distinct(settings & 4 != 0));
    for answer in machine.run_goal().into_iter().flatten().take(8).map_while(Result::ok) {
        std::hint::black_box(answer.to_string());
    }
});
