//! The class `Weigh`, its instances, and functions that are overloaded in it.

use super::Generator;
use crate::source::tree::{Class, Expr, Function, Pattern, Rule, Type};

fn method(name: &str, rules: Vec<Rule>) -> Function {
    Function { name: name.into(), signature: None, rules }
}

fn at_parameter(name: &str) -> Expr {
    Expr::Overloaded(name.into(), Type::Parameter)
}

/// The types at which programs use the class.
fn instance_types() -> [Type; 4] {
    [Type::Int, Type::Shape, Type::Int.list(), Type::Shape.list()]
}

impl Generator {
    pub fn class(&mut self) -> Class {
        let defaults = vec![self.scoped(Self::default_blend)];
        let instances = vec![self.instance(Type::Int), self.instance(Type::Shape), self.list_instance()];
        for used in instance_types() {
            self.declare_at("sample", &used, &[], &used);
            self.declare_at("weigh", &used, std::slice::from_ref(&used), &Type::Int);
            self.declare_at("blend", &used, &[used.clone(), used.clone()], &used);
        }
        Class { defaults, instances }
    }

    pub fn overloaded_function(&mut self) -> Function {
        let name = self.name('f');
        let (other, result) = (self.data_type(), self.small_type());
        let rule = self.rule(&result, 10, |this| vec![this.lenient_pattern(&other), this.weighed_variable()]);
        let rule = Rule { patterns: rule.patterns.into_iter().rev().collect(), ..rule };
        for used in instance_types() {
            self.declare_at(&name, &used, &[used.clone(), other.clone()], &result);
        }
        Function {
            name,
            signature: Some(Type::function(&[Type::Parameter, other], &result)),
            rules: vec![rule],
        }
    }

    fn declare_at(&mut self, name: &str, used: &Type, arguments: &[Type], result: &Type) {
        let head = Expr::Overloaded(name.into(), used.clone()).typed(&Type::function(arguments, result));
        self.declare(head, arguments, result);
    }

    /// A variable of the type `a`. No annotation can name that type, so only what the methods make of
    /// the variable comes into scope.
    fn weighed_variable(&mut self) -> Pattern {
        let name = self.name('x');
        let blended = at_parameter("blend").applied(vec![Expr::Name(name.clone()), at_parameter("sample")]);
        for operand in [blended, Expr::Name(name.clone())] {
            self.declare(at_parameter("weigh").applied(vec![operand]), &[], &Type::Int);
        }
        Pattern::Variable(name)
    }

    fn default_blend(&mut self) -> Function {
        let [first, second] = ["first", "second"].map(|name| Expr::Name(name.into()));
        self.declare(at_parameter("weigh").applied(vec![first.clone()]), &[], &Type::Int);
        let body = Expr::If(Box::new([self.particular(&Type::Bool, 3), first, second]));
        let patterns = ["first", "second"].map(|name| Pattern::Variable(name.into()));
        method("blend", vec![Rule::plain(patterns.into(), body)])
    }

    fn instance(&mut self, head: Type) -> (Type, Vec<Function>) {
        let mut methods = vec![
            method("sample", self.rules(&[], &head, 3)),
            method("weigh", self.rules(std::slice::from_ref(&head), &Type::Int, 3)),
        ];
        if self.one_in(3) {
            methods.push(method("blend", self.rules(&[head.clone(), head.clone()], &head, 3)));
        }
        (head, methods)
    }

    fn list_instance(&mut self) -> (Type, Vec<Function>) {
        let head = Type::Parameter.list();
        let sample = Rule::plain(vec![], Expr::list(vec![at_parameter("sample"); self.rng.usize(1..3)]));
        let empty = Rule::plain(vec![Pattern::Construct("[]", vec![])], self.leaf(&Type::Int));
        let longer = self.rule(&Type::Int, 4, |this| {
            let first = this.weighed_variable();
            let recursion =
                Expr::Overloaded("weigh".into(), head.clone()).applied(vec![Expr::Name("rest".into())]);
            this.declare(recursion, &[], &Type::Int);
            vec![Pattern::Construct(":", vec![first, Pattern::Variable("rest".into())])]
        });
        (head, vec![method("sample", vec![sample]), method("weigh", vec![empty, longer])])
    }
}
