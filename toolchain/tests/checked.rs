//! Calls whose arguments are checked against the types that the program stores.

use toolchain::Loader;
use vm::{Machine, Term};

const RULES: &str = "\
import Prelude hiding (Either (..))
data Side = Left | Right
newtype Rec f = Rec (f Int)
turn :: Side -> Side
turn Left = Right
scale :: Float -> [(Int, Maybe Char)] -> Float
scale x _ = x
unwrap :: Rec Maybe -> Maybe Int
unwrap (Rec x) = x
double x = x + x
";

#[test]
fn an_argument_that_does_not_fit_is_named() {
    let loader = Loader::default();
    let source = loader.compiler().load_text("Main.curry", RULES).unwrap();
    let mut machine = Machine::new(&loader.exports(&source).unwrap());
    let mut call = |name, arguments: &[Term]| match machine.call_checked(name, arguments) {
        Ok(mut answers) => answers.next().unwrap().unwrap().to_string(),
        Err(error) => error.to_string(),
    };
    let rec = |field: Term| Term::constructor("Rec", [field]);

    assert_eq!(call("turn", &[Term::constructor("Left", [])]), "Right");
    assert_eq!(call("turn", &[Term::Variable(0)]), "{_a=Left} Right");
    assert_eq!(call("scale", &[0.5.into(), vec![(1, Some('a'))].into()]), "0.5");
    assert_eq!(call("unwrap", &[rec(Some(1).into())]), "Just 1");

    assert_eq!(call("turn", &[]), "turn takes 1 argument, not 0");
    assert_eq!(call("scale", &[1.into(), Term::Variable(0)]), "argument 1 of scale: expected Float, found 1");
    assert_eq!(
        call("scale", &[0.5.into(), vec![(1, 'a')].into()]),
        "argument 2 of scale, of type [(Int, Maybe Char)]: expected Maybe Char, found 'a'"
    );
    assert_eq!(
        call("unwrap", &[rec(Some(true).into())]),
        "argument 1 of unwrap, of type Rec Maybe: expected Int, found True"
    );
    assert!(call("double", &[1.into()]).starts_with("double has a class constraint"));
}
