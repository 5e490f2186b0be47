//! Programs that are large in one direction. A quadratic stage shows here as a test that takes minutes.

use crate::sandbox::Sandbox;

fn each(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[track_caller]
fn gives(program: String, answer: &str) {
    let sandbox = Sandbox::with("Main.curry", program);
    for level in ["0", "2"] {
        sandbox.cvm(&["run", "Main.curry", "--opt", level]).prints(&format!("{answer}\n"));
    }
}

#[test]
fn a_list_of_100_000_constants() {
    gives(format!("main :: Int\nmain = length [{}]", each(100_000, ",", |n| n.to_string())), "100000");
}

#[test]
fn a_list_of_100_000_calls() {
    let list = each(100_000, ",", |n| format!("x+{}", n % 2));
    gives(format!("f :: Int -> [Int]\nf x = [{list}]\nmain = foldr (+) 0 (f (0 ? failed))"), "50000");
}

#[test]
fn a_pattern_of_20_000_items() {
    for pattern in [format!("\"{}\"", "a".repeat(20_000)), format!("[{}]", each(20_000, ",", |_| "_".into()))]
    {
        gives(format!("main = case \"b\" of {{ {pattern} -> True; _ -> False }}"), "False");
    }
}

#[test]
fn a_function_of_5000_rules() {
    let rules = each(5000, "\n", |n| format!("f {n} = {}", n + 1));
    gives(format!("f :: Int -> Int\n{rules}\nmain = foldr (+) 0 (map f [0, 4999])"), "5001");
}

#[test]
fn a_do_block_of_2000_statements() {
    let statements = each(2000, "\n", |n| format!("  x{} <- return (x{n} + 1)\n  putStr \"\"", n + 1));
    gives(
        format!("main :: IO ()\nmain = do\n  x0 <- return (0 :: Int)\n{statements}\n  print x2000"),
        "2000",
    );
}

#[test]
fn a_type_of_1000_constructors() {
    let constructors = each(1000, " | ", |n| format!("C{n}"));
    let goal = "(succ C998, C1 < C2, C7 == C7, read \"C500\" :: T, show C3, x =:= C9) where x free";
    let program =
        format!("data T = {constructors} deriving (Eq, Ord, Show, Read, Enum, Bounded)\nmain = {goal}");
    gives(program, "(C999,True,True,C500,\"C3\",True)");
}

#[test]
fn a_chain_of_500_modules() {
    let sandbox = Sandbox::with("M0.curry", "f0 :: Int -> Int\nf0 x = x");
    for n in 1..=500 {
        let text = format!("import M{0}\nf{n} :: Int -> Int\nf{n} x = f{0} x + 1", n - 1);
        sandbox.write(&format!("M{n}.curry"), text);
    }
    let script =
        "cvm run M500.curry -e 'f500 0'; cvm compile M500.curry -o one.cbc; cvm run one.cbc -e 'f500 1'
        cvm compile M500.curry --separate -o many; cvm run many/M500.cbc -e 'f500 2'";
    sandbox.shell(script).prints("500\n501\n502\n");
}

#[test]
fn a_file_without_end_is_refused() {
    Sandbox::new().shell("ln -s /dev/zero Zero.curry; cvm run Zero.curry").fails(3, "at most 64 MB");
}

#[test]
fn a_variable_that_200_000_threads_wait_for() {
    let waiting = "foldr (&) True (map (\\i -> x + i > 0) [1 .. 200000])";
    gives(format!("main :: Int\nmain | {waiting} & x =:= 1 = x\n where x free"), "1");
}
