//! Strategies, parts, threads, fingerprints and the views of a search space.

use std::ops::ControlFlow;

use vm::{ErrorKind, Machine, Search, Strategy, TreeNodeKind};

use crate::{answers, machine, program};

const STRATEGIES: [Strategy; 4] = [Strategy::Dfs, Strategy::Bfs, Strategy::Ids, Strategy::Fair];

const PERMUTATIONS: &str = "
    goal main()
    function main()
        delay numbers, range(1, 7)
        tailcall permute(numbers)";

/// A long spine, with a small tree at each of its joints.
const LOPSIDED: &str = "
    goal main()
    function main()
        delay first, any_to(3000)
        delay second, either(0, 1)
        construct pair, (,) (first, second)
        return pair";

fn sorted_answers(goal: &str, search: Search) -> Vec<String> {
    let mut found: Vec<_> = Machine::new(&program(goal))
        .set_search(search)
        .run_goal()
        .unwrap()
        .map(|answer| answer.unwrap().to_string())
        .collect();
    found.sort();
    found
}

#[test]
fn all_strategies_agree_also_under_stress() {
    let arguments = [vec![1, 2, 3].into(), vec![4, 5].into()];
    for strategy in STRATEGIES {
        let machine = &mut machine();
        machine.set_stress(true).set_search(Search::default().strategy(strategy).time_slice(1));
        let mut found = answers(machine, "permutations_of_either", &arguments);
        found.sort();
        assert_eq!(
            found,
            ["[[1,2,3],[1,3,2],[2,1,3],[2,3,1],[3,1,2],[3,2,1]]", "[[4,5],[5,4]]"],
            "{strategy:?}"
        );
    }
}

#[test]
fn breadth_first_search_keeps_its_order_along_two_deep_branches() {
    let two = "
        export function test()
            delay left, leftwards(0)
            delay right, leftwards(0)
            tailcall either(left, right)";
    let mut machine = Machine::new(&program(two));
    let call = machine.set_search(Search::default().strategy(Strategy::Bfs)).call("test", &[]).unwrap();
    let found: Vec<i64> = call.take(100_000).map(|answer| answer.unwrap().value.to().unwrap()).collect();
    assert_eq!(found, (0..100_000).map(|index| index / 2).collect::<Vec<_>>());
}

#[test]
fn parts_give_every_answer_once_and_are_balanced() {
    for goal in [PERMUTATIONS, LOPSIDED] {
        let whole = sorted_answers(goal, Search::default());
        let part = |number: u32| {
            sorted_answers(goal, Search::default().strategy(STRATEGIES[number as usize % 4]).part(number, 5))
        };
        let parts: Vec<_> = (1..=5).map(part).collect();
        assert!(
            parts.iter().all(|part| part.len() * 5 < whole.len() * 3 / 2),
            "{:?}",
            parts.iter().map(Vec::len).collect::<Vec<_>>()
        );
        let mut joined = parts.concat();
        joined.sort();
        assert_eq!(joined, whole);
    }
}

#[test]
fn threads_give_every_answer_once() {
    for (goal, strategy) in
        [PERMUTATIONS, LOPSIDED].into_iter().flat_map(|goal| STRATEGIES.map(|strategy| (goal, strategy)))
    {
        let (program, mut found) = (program(goal), Vec::new());
        let mut machine = Machine::new(&program);
        machine.set_search(Search::default().strategy(strategy).time_slice(16));
        let collect = |answer: vm::Answer| {
            found.push(answer.to_string());
            ControlFlow::Continue(())
        };
        assert_eq!(machine.run_goal_on_threads(3, || Machine::new(&program), collect), Ok(None));
        found.sort();
        assert_eq!(found, sorted_answers(goal, Search::default()), "{strategy:?}");
    }
}

#[test]
fn a_fingerprint_replays_its_answer_and_no_other() {
    let mut machine = Machine::new(&program(PERMUTATIONS));
    let search = Search::default().strategy(Strategy::Bfs).fingerprints(true);
    let found: Vec<_> =
        machine.set_search(search).run_goal().unwrap().step_by(500).map(Result::unwrap).collect();
    for answer in found {
        let token = answer.fingerprint.as_ref().unwrap().to_string();
        let replay = Search::default().replay(token.parse().unwrap());
        assert_eq!(sorted_answers(PERMUTATIONS, replay.clone()), [answer.to_string()]);
        let misfit = Machine::new(&program(LOPSIDED)).set_search(replay).run_goal().unwrap().next().unwrap();
        assert_eq!(misfit.unwrap_err().kind(), ErrorKind::Usage);
    }
}

#[test]
fn a_choice_bubbles_only_to_its_dominator() {
    let goal = "
        goal main()
        function main()
            delay x, either(0, 1)
            delay y, plus(x, 10)
            construct shared, (,) (x, y)
            delay z, any_to(3)
            construct own, (,) (z, 4)
            construct list, : (own, [])
            construct list, : (shared, list)
            return list";
    let term = Machine::new(&program(goal)).set_stress(true).goal_with_choices().unwrap().unwrap();
    assert_eq!(term.to_string(), "[(0,10) ? (1,11), (1 ? 2 ? 3, 4)]");
}

#[test]
fn a_tree_has_choices_values_failures_and_cuts() {
    let goal = "goal main()\n function main()\n delay one, any_to (1)\n delay many, leftwards (5)\n tailcall either (one, many)";
    let tree = Machine::new(&program(goal)).goal_tree(2, 100).unwrap();
    let labels = tree.nodes.iter().map(|node| match &node.kind {
        TreeNodeKind::Choice { place, sides } => format!("{} {sides:?}", place.as_ref().unwrap().function),
        TreeNodeKind::Value(answer) => answer.to_string(),
        TreeNodeKind::NoValue(vm::NoAnswer::Cut) => "cut".into(),
        _ => "none".into(),
    });
    assert_eq!(
        labels.collect::<Vec<_>>(),
        ["either [1, 2]", "any_of [3, 4]", "leftwards [5, 6]", "1", "none", "cut", "5"]
    );
}
