//! Changed bytecode with right checksums, through the loader, the verifier and the machine.
//! `fuzz/` does the same with coverage for a guide.

use bytecode_spec::{Module, repair_checksums};
use fastrand::Rng;
use vm::{Limits, Machine, Program, Search, Strategy};

const SOURCE: &str = r#"
import Control.Search.SetFunctions

data Tree = Leaf | Node Tree Int Tree

insert :: Int -> Tree -> Tree
insert x Leaf = Node Leaf x Leaf
insert x (Node l y r) | x < y = Node (insert x l) y r | otherwise = Node l y (insert x r)

final :: Data a => [a] -> a
final (_ ++ [x]) = x

main = (foldr insert Leaf [3, 1 ? 2 ^ 70], final "ab", take 2 ones, isEmpty (set1 not b), sqrt 2.0, x + 1 =:= 2 & x =:= 1)
  where ones = 1 : ones
        b, x free
"#;

fn original() -> Vec<u8> {
    let program = compiler::Compiler::new(stdlib::LIBRARY).load_text("Main.curry", SOURCE);
    program.and_then(|program| program.link(Some("main"))).unwrap_or_else(|error| panic!("{error}"))
}

/// Whether the program gives an answer. Any error is fine; a panic or a crash is not.
fn answers(bytes: Vec<u8>, random: &mut Rng) -> bool {
    let Ok(program) = Program::from_bytes(bytes) else { return false };
    let mut machine = Machine::new(&program);
    machine.set_limits(Limits::default().heap(4 << 20).steps(5000));
    let strategies = [Strategy::Dfs, Strategy::Bfs, Strategy::Ids, Strategy::Fair];
    machine.set_search(Search::default().strategy(strategies[random.usize(..4)]));
    let Ok(answers) = machine.run_goal() else { return false };
    answers.take(8).map_while(Result::ok).filter(|answer| !answer.to_string().is_empty()).count() > 0
}

#[test]
fn changed_bytes() {
    let (original, mut random) = (original(), Rng::with_seed(1));
    assert!(answers(original.clone(), &mut random));
    let survivors = (0..3000).filter(|_| {
        let mut bytes = original.clone();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..bytes.len());
            bytes[at] = [0, bytes[at] ^ 1, bytes[at].wrapping_add(2), random.u8(..)][random.usize(..4)];
        }
        repair_checksums(&mut bytes);
        answers(bytes, &mut random)
    });
    assert!(survivors.count() > 100);
}

/// Whole instructions mostly pass the verifier, and so meet the machine with values of the wrong kind.
#[test]
fn changed_instructions() {
    let (original, mut random) = (Module::from_bytes(&original()).unwrap(), Rng::with_seed(2));
    let all: Vec<_> =
        original.functions.iter().flat_map(|function| &function.body).flat_map(|body| &body.code).collect();
    let survivors = (0..3000).filter(|_| {
        let mut module = original.clone();
        let function = random.choice(&mut module.functions).unwrap();
        let code = &mut function.body.as_mut().unwrap().code;
        *random.choice(code).unwrap() = all[random.usize(..all.len())].clone();
        let (left, right) = (random.usize(..module.constants.len()), random.usize(..module.constants.len()));
        if random.bool() {
            module.constants[left] = module.constants[right].clone();
        }
        answers(module.to_bytes().unwrap(), &mut random)
    });
    assert!(survivors.count() > 100);
}
