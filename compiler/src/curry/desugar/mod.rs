//! Checked programs to flat ones. Nothing here can fail.

mod bindings;
mod build;
mod calls;
mod classes;
mod derive;
mod dictionaries;
mod equations;
mod expressions;
mod matching;
mod plural_arguments;
mod records;
mod report;

pub(crate) use build::{Frame, int, list, unit, wrap};

use rustc_hash::FxHashMap;

use self::matching::Use;
use self::plural_arguments::PluralVariable;
use crate::base::name::{Name, Symbol};
use crate::base::source::Span;
use crate::curry::check::context::Context;
use crate::curry::check::declare::Declared;
use crate::curry::check::infer::{EvidenceId, Typing};
use crate::curry::check::resolve::tree::{self, Binding, VariableId, Variables};
use crate::curry::check::resolve::{Goal, ResolvedModule};
use crate::curry::env::interface::{Entity, Sort, Value};
use crate::curry::env::types::Type;
use crate::flat::{self, Expr, Origin, Role, Var};

pub struct Lowering<'a, 'c, 'i> {
    cx: &'c mut Context<'i>,
    variables: &'c Variables,
    typing: &'c Typing,
    /// What each local variable has become. A rule that is lowered twice binds its variables anew.
    pub(crate) locals: Vec<Local<'a>>,
    dictionaries: FxHashMap<EvidenceId, Var>,
    derived_equalities: FxHashMap<Name, equations::Derived>,
    /// For each variable of the current function, what patterns have done with it.
    uses: Vec<Use>,
    /// For each label of the current function, the number of jumps to it.
    jumps: Vec<u32>,
    /// What run-time messages call the function that is being lowered, and the top-level one around it.
    function: Name,
    outermost: Symbol,
    functions: Vec<flat::Function>,
}

#[derive(Clone, Copy)]
pub enum Local<'a> {
    Shared(Var),
    Plural(PluralVariable<'a>),
}

impl<'a, 'c, 'i> Lowering<'a, 'c, 'i> {
    pub fn new(cx: &'c mut Context<'i>, variables: &'c Variables, typing: &'c Typing) -> Self {
        // A goal stands in no file, so messages must not name a line of its module.
        let function = Name::new("Goal", "goal#");
        Lowering {
            cx,
            variables,
            typing,
            locals: vec![Local::Shared(Var(0)); variables.count()],
            dictionaries: FxHashMap::default(),
            derived_equalities: FxHashMap::default(),
            uses: Vec::new(),
            jumps: Vec::new(),
            function,
            outermost: function.base,
            functions: Vec::new(),
        }
    }

    /// Also enters the top-level functions in the environment. Of them and the labels, `is_public` picks.
    pub fn module(
        mut self,
        program: &ResolvedModule<'a>,
        declared: &Declared,
        is_public: impl Fn(Name) -> bool,
    ) -> Vec<flat::Function> {
        program.functions.bindings.iter().for_each(|binding| self.announce(binding));
        for (instance, proof) in declared.instances.iter().zip(&self.typing.proofs) {
            self.announce_solver(instance, proof);
        }
        for binding in program.functions.bindings {
            match *binding {
                Binding::Function(function) => self.top_level(&function, &is_public),
                Binding::External(variable) => self.external(variable, &is_public),
                Binding::Pattern(..) | Binding::Free(_) => {}
            }
        }
        program.methods.iter().for_each(|method| self.top_level(method, &|_| true));
        for &(name, span) in &declared.entities {
            match self.cx.env.entity(name) {
                Some(Entity::Data(data)) => self.selectors(&data, span, &is_public),
                Some(Entity::Class(class)) => self.class(&class, span),
                _ => {}
            }
        }
        declared
            .instances
            .iter()
            .zip(&self.typing.proofs)
            .for_each(|(instance, proof)| self.instance(instance, proof));
        self.functions
    }

    /// Just enters those top-level functions in the environment that have a type. The module may be faulty.
    pub fn announce_all(mut self, program: &ResolvedModule<'a>) {
        for binding in program.functions.bindings {
            if let Binding::Function(tree::Function { variable, .. }) | Binding::External(variable) = binding
                && self.typing.schemes.contains_key(variable)
            {
                self.announce(binding);
            }
        }
    }

    pub fn goal(
        mut self,
        goal: &Goal<'a>,
        parameters: &[VariableId],
        name: Name,
        signature: Type,
    ) -> flat::Function {
        let params = parameters.iter().map(|&variable| self.bind_fresh(variable)).collect();
        let mut frames = self.block(goal.locals);
        // The block has made variables of its own for those that the caller provides.
        for (&variable, &param) in parameters.iter().zip(&params) {
            let own = self.shared(variable);
            if let Some(frame) =
                frames.iter_mut().find(|frame| matches!(frame, Frame::Free(free) if *free == [own]))
            {
                *frame = Frame::Let(own, Expr::Var(param));
            }
        }
        let body = wrap(frames, self.expression(goal.body));
        let signature = Some(self.cx.env.types.to_flat(signature));
        flat::Function { name, params, body, public: true, role: Role::Written, signature, line: 0 }
    }

    fn announce(&mut self, binding: &Binding) {
        let (variable, arguments) = match *binding {
            Binding::Function(function) => (function.variable, function.arity()),
            Binding::External(variable) => {
                let (arrows, action) = self.external_shape(variable);
                (variable, arrows + usize::from(action))
            }
            Binding::Pattern(..) | Binding::Free(_) => return,
        };
        let scheme = (*self.typing.schemes[&variable]).clone();
        let variable = &self.variables[variable];
        let sort = Sort::Function {
            arity: (scheme.context.len() + arguments) as u32,
            plural: variable.plural.clone(),
        };
        self.cx.env.define_value(Value {
            name: self.cx.own(variable.name.symbol),
            scheme,
            fixity: variable.fixity,
            sort,
        });
    }

    /// The number of arrows in an external function's type, and whether it ends in `IO`.
    fn external_shape(&self, variable: VariableId) -> (usize, bool) {
        let types = &self.cx.env.types;
        let (parameters, result) = types.parameters_and_result(self.typing.schemes[&variable].body);
        (parameters.len(), types.spine(result).0 == Type::IO)
    }

    fn external(&mut self, variable: VariableId, is_public: &impl Fn(Name) -> bool) {
        let name = self.variables[variable].name;
        self.start(name.symbol);
        let (arrows, action) = self.external_shape(variable);
        let (params, body) = flat::external_body(self.origin(name.span), arrows as u32, action);
        // The primitive is not given the dictionaries. The body's variables are those below the first of them.
        let dictionaries =
            (0..self.typing.schemes[&variable].context.len()).map(|index| Var((arrows + 2 + index) as u32));
        self.finish_written(variable, dictionaries.chain(params).collect(), body, is_public);
    }

    fn top_level(&mut self, function: &tree::Function<'a>, is_public: &impl Fn(Name) -> bool) {
        self.start(self.variables[function.variable].name.symbol);
        let (params, body) = self.function_body(function);
        self.finish_written(function.variable, params, body, is_public);
    }

    fn finish_written(
        &mut self,
        variable: VariableId,
        params: Vec<Var>,
        body: Expr,
        is_public: &impl Fn(Name) -> bool,
    ) {
        let scheme = self.typing.schemes.get(&variable).filter(|scheme| scheme.context.is_empty());
        let signature = scheme.map(|scheme| self.cx.env.types.to_flat(scheme.body));
        let variable = &self.variables[variable];
        let name = variable.global.unwrap_or(self.function);
        let line = self.origin(variable.name.span).line;
        self.functions.push(flat::Function {
            name,
            params,
            body,
            public: is_public(name),
            role: Role::Written,
            signature,
            line,
        });
    }

    /// Begins a top-level function that messages call `shown`.
    fn start(&mut self, shown: Symbol) {
        self.function = self.cx.own(shown);
        self.outermost = shown;
        self.uses.clear();
        self.jumps.clear();
    }

    /// Adds a public function that the user did not write.
    fn finish_generated(
        &mut self,
        name: Name,
        params: Vec<Var>,
        body: Expr,
        span: Span,
    ) -> &mut flat::Function {
        let line = self.origin(span).line;
        self.functions.push_mut(flat::Function {
            name,
            params,
            body,
            public: true,
            role: Role::Generated,
            signature: None,
            line,
        })
    }

    pub(crate) fn origin(&self, span: Span) -> Origin {
        Origin { function: self.function, line: self.cx.source.line_of(span.start) }
    }

    pub(crate) fn fresh(&mut self) -> Var {
        self.uses.push(Use::None);
        Var(self.uses.len() as u32 - 1)
    }

    fn fresh_many(&mut self, count: usize) -> Vec<Var> {
        (0..count).map(|_| self.fresh()).collect()
    }

    fn bind(&mut self, variable: VariableId, to: Var) {
        self.locals[variable.0 as usize] = Local::Shared(to);
    }

    fn bind_fresh(&mut self, variable: VariableId) -> Var {
        let fresh = self.fresh();
        self.bind(variable, fresh);
        fresh
    }

    /// What a variable that is not plural has become.
    fn shared(&self, variable: VariableId) -> Var {
        match self.locals[variable.0 as usize] {
            Local::Shared(var) => var,
            Local::Plural(plural) => plural.source,
        }
    }
}
