//! Compiles a module.

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use super::{Compiled, Definition, Dialect, Header, Interface, Options, Scope};
use crate::base::diagnostic::Diagnostic;
use crate::base::known::{DERIVING_HELPERS, KNOWN};
use crate::base::name::{Name, Symbol};
use crate::base::source::{Source, Span};
use crate::curry::check::context::{Context, in_source_order};
use crate::curry::check::declare::{Declared, declare};
use crate::curry::check::infer::Checker;
use crate::curry::check::lint;
use crate::curry::check::resolve::{self, Contracts, Resolver, TopLevel};
use crate::curry::desugar::Lowering;
use crate::curry::env::interface::{Entity, Namespace, Sort, Writer};
use crate::curry::syntax::tree::{self, Declaration};
use crate::curry::syntax::{Code, Extensions, Settings, WarningOptions};
use crate::flat;

type Exports = FxHashSet<(Namespace, Name)>;

/// Reads a module's name and imports, and no further.
pub(crate) fn read_header(source: &Source, dialect: Dialect) -> Result<Header, Vec<Diagnostic>> {
    Ok(summarise(&Code::of_module(source, Settings::new(dialect))?.parse_header()?, dialect))
}

/// Where the first piece of integrated code opens, if the module asks `currypp` to translate such.
pub(crate) fn integrated_code(source: &Source, dialect: Dialect) -> Option<Span> {
    if !source.text().contains("``") {
        return None;
    }
    Code::of_module(source, Settings::new(dialect)).ok()?.integrated_code()
}

pub(super) fn summarise(header: &tree::Header, dialect: Dialect) -> Header {
    let name = header.name.map(|name| (name.symbol, name.span));
    let written = header
        .imports
        .iter()
        .map(|import| (resolve::imported_module(import.module.symbol, dialect), import.module.span));
    let preludes = [KNOWN.prelude, resolve::imported_module(KNOWN.prelude, dialect)]
        .map(|module| (module, Span::default()));
    let implicit = preludes.into_iter().filter(|_| name.is_none_or(|(name, _)| name != KNOWN.prelude));
    let mut seen = FxHashSet::default();
    Header { name, imports: written.chain(implicit).filter(|&(module, _)| seen.insert(module)).collect() }
}

/// `interfaces` are those of all modules that it imports, directly or not.
pub(crate) fn compile_module(
    source: &Source,
    options: &Options,
    interfaces: &[Interface],
) -> Result<Compiled, Vec<Diagnostic>> {
    let written = compile_with(None, source, options, interfaces)?;
    if !written.scope.settings.extensions.contains(Extensions::CHECKED_CONTRACTS) {
        return Ok(written);
    }
    // Errors and warnings are those of the module as it is written. A check that does not compile gives way.
    let mut contracts = Contracts::default();
    let checked = loop {
        match compile_with(Some(&mut contracts), source, &Options { warnings: None, ..*options }, interfaces)
        {
            Err(errors) if contracts.give_way(source, &errors) => {}
            outcome => break outcome?,
        }
    };
    let mut warnings = written.warnings;
    warnings.extend(contracts.warnings(source).filter(|_| options.warnings.is_some()));
    Ok(Compiled { warnings: in_source_order(warnings), ..checked })
}

fn compile_with(
    contracts: Option<&mut Contracts>,
    source: &Source,
    options: &Options,
    interfaces: &[Interface],
) -> Result<Compiled, Vec<Diagnostic>> {
    let given = Settings { warnings: options.warnings.unwrap_or_default(), ..Settings::new(options.dialect) };
    let arena = Bump::new();
    let mut code = Code::of_module(source, given)?;
    if options.warnings.is_none() {
        code.settings.warnings = WarningOptions::SILENT;
    }
    let unnamed = Symbol::new(&options.name.as_str().replace(char::is_whitespace, "_"));
    let module = code.parse_module(unnamed, &arena)?;
    let header = summarise(&module.header, options.dialect);
    let name = header.name.map_or(unnamed, |(name, _)| name);
    let cx = &mut Context::new(source, Scope::empty(name, code.settings), interfaces, options.library);
    cx.marks = options.marks;
    cx.may_predate_classes = !module.declarations.iter().any(uses_classes);

    resolve::import_all(cx, &module.header.imports);
    cx.checkpoint()?;
    let mut top = TopLevel::declare(cx, &arena, module.declarations);
    if let Some(contracts) = contracts {
        top.check_contracts(cx, &arena, contracts);
    }
    let mut declared = declare(cx, &mut top);
    let exports = resolve::exports(cx, module.header.exports.as_deref());
    let program = Resolver::new(cx, &arena).module(&top.values, std::mem::take(&mut declared.methods));
    let typing = Checker::new(cx, &program.variables).module(&program, &declared);
    cx.checkpoint()?;
    lint::check_module(cx, &code, &module, &program, &typing);

    let is_helper =
        |name: Name| name.module == KNOWN.prelude && DERIVING_HELPERS.contains(&name.base.as_str());
    let is_public = |name: Name| exports.contains(&(Namespace::Values, name)) || is_helper(name);
    let functions = Lowering::new(cx, &program.variables, &typing).module(&program, &declared, is_public);
    let imports: Vec<Symbol> = header.imports.into_iter().map(|(module, _)| module).collect();
    let [interface, private] =
        interfaces_of(cx, &declared, &exports, is_public).map(|writer| writer.finish(&imports));
    let types = declared.entities.iter().filter_map(|&(name, _)| match cx.env.entity(name)? {
        Entity::Data(data) => Some(data.flat.clone()),
        Entity::Class(class) => Some(class.dictionary.data_type.clone()),
        Entity::Synonym(_) => None,
    });
    let flat = flat::Module {
        name,
        file: source.file_name(),
        imports,
        types: types.collect(),
        functions,
        goal: None,
    };
    let mut scope = cx.scope.clone();
    scope.private = Some(private);
    scope.definitions = definitions(cx, &top);
    Ok(Compiled { flat, interface, warnings: in_source_order(std::mem::take(&mut cx.warnings)), scope })
}

pub(super) fn uses_classes(declaration: &Declaration) -> bool {
    match declaration {
        Declaration::Class(_) | Declaration::Instance(_) | Declaration::Default(_) => true,
        Declaration::Data(data) => data.newtype || !data.deriving.is_empty(),
        Declaration::Signature(_, signature) => !signature.context.is_empty(),
        _ => false,
    }
}

/// The interface for importers, and the one for goals, which also has the private functions.
pub(super) fn interfaces_of<'c>(
    cx: &'c mut Context,
    declared: &Declared,
    exports: &Exports,
    is_public: impl Fn(Name) -> bool,
) -> [Writer<'c>; 2] {
    let implied = implied_constructors(cx, exports);
    let env = &mut cx.env;
    let values: Vec<_> =
        cx.scope.own_names(Namespace::Values).filter_map(|name| env.value_named(name)).collect();
    let entities: Vec<_> =
        declared.entities.iter().filter_map(|&(name, _)| Some((name.base, env.entity(name)?))).collect();
    let instances = declared.instances.iter().map(|declared| &declared.instance);
    let instances: Vec<_> =
        instances.filter_map(|instance| Some((instance, env.class(instance.head.class)?))).collect();
    // An instance needs the types of all its class's methods, exported or not.
    let (public, private): (Vec<_>, Vec<_>) = values.iter().partition(|value| {
        is_public(value.name) || implied.contains(&value.name) || matches!(value.sort, Sort::Method(..))
    });

    let mut writer = Writer::new(cx.scope.module, &env.types);
    exports.iter().for_each(|&(namespace, name)| writer.export(namespace, name));
    implied.iter().for_each(|&name| writer.implied_constructor(name));
    entities.iter().for_each(|(name, entity)| writer.entity(*name, entity));
    instances.iter().for_each(|(instance, class)| writer.instance(instance, &class.methods));
    public.iter().for_each(|value| writer.value(value));
    let mut complete = writer.clone();
    private.iter().for_each(|value| complete.value(value));
    [writer, complete]
}

/// The constructors that have an exported label, and are not exported themselves.
fn implied_constructors(cx: &mut Context, exports: &Exports) -> FxHashSet<Name> {
    let mut implied = FxHashSet::default();
    for &(_, label) in exports.iter().filter(|export| export.0 == Namespace::Values) {
        if let Some(value) = cx.env.value_named(label)
            && let Sort::Label(data) = &value.sort
        {
            let owners = data.constructors.iter().filter(|each| each.labels.contains(&label.base));
            implied.extend(owners.map(|owner| Name { base: owner.name, ..label }));
        }
    }
    implied.retain(|&name| !exports.contains(&(Namespace::Values, name)));
    implied
}

fn definitions(cx: &mut Context, top: &TopLevel) -> Vec<Definition> {
    let mut names: Vec<_> = top
        .values
        .functions
        .iter()
        .map(|function| function.name)
        .filter(|name| !resolve::is_made_for_contracts(name.symbol))
        .chain(top.values.external.clone())
        .collect();
    names.sort_by_key(|name| name.span);
    let define = |name: tree::Ident| {
        let value = cx.env.value_named(cx.own(name.symbol))?;
        let flatten = |&of| cx.env.types.to_flat(of);
        let context = value
            .scheme
            .context
            .iter()
            .map(|each| (each.class, each.arguments.iter().map(flatten).collect()))
            .collect();
        Some(Definition {
            name: value.name,
            line: cx.source.line_of(name.span.start),
            context,
            signature: flatten(&value.scheme.body),
        })
    };
    names.into_iter().filter_map(define).collect()
}
