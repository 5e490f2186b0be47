//! Prints a verified module as text that assembles to the same tables in the same order.

use std::collections::BTreeSet;

use bytecode_spec::*;

use crate::namespace::Namespace;
use crate::word::{is_register, numbered, quote, spell, spell_whole};

pub fn module(module: &Module) -> String {
    let mut printer = Printer::new(module);
    printer.preamble();
    module.functions.iter().for_each(|function| printer.function(function));
    printer.define_constants(module.constants.len());
    if let Some(interface) = &module.interface {
        printer.paragraph();
        for part in interface.split_inclusive('\n').chain(interface.is_empty().then_some("")) {
            printer.line(format!("interface {}", quote(part, '"')));
        }
    }
    printer.text
}

struct Printer<'a> {
    module: &'a Module,
    text: String,
    types: Vec<String>,
    constructors: Vec<Vec<String>>,
    functions: Vec<String>,
    /// Whether a constant is printed by value where it is used: it has no parts and no earlier equal.
    inline: Vec<bool>,
    /// How many constants the assembler will have made of the text so far.
    known_constants: usize,
}

impl<'a> Printer<'a> {
    fn new(module: &'a Module) -> Self {
        let types = module.types.iter().map(|data_type| data_type.name.clone());
        let types = Namespace::new("type", &module.name, types.collect());
        let constructors = module.types.iter().flat_map(|data_type| {
            data_type
                .constructors
                .iter()
                .map(|constructor| QualifiedName::new(&data_type.name.module, &constructor.name))
        });
        let constructors = Namespace::new("constructor", &module.name, constructors.collect());
        let mut constructors = constructors.spellings(|name| !is_register(&name.name)).into_iter();
        let functions = module.functions.iter().map(|function| function.name.clone());
        let functions = Namespace::new("function", &module.name, functions.collect());

        let mut pool = ConstantPool::default();
        let inline = module.constants.iter().map(|constant| {
            let has_parts = matches!(constant, Constant::Constructor(_, parts) | Constant::Function(_, parts) if !parts.is_empty());
            pool.push(constant.clone()) == pool.intern(constant.clone()) && !has_parts
        });
        Printer {
            module,
            text: String::new(),
            types: types.spellings(|name| name.name != "Char" && numbered(&name.name, 'a').is_none()),
            constructors: module
                .types
                .iter()
                .map(|data| constructors.by_ref().take(data.constructors.len()).collect())
                .collect(),
            functions: functions.spellings(|name| name.module == module.name),
            inline: inline.collect(),
            known_constants: 0,
        }
    }

    fn preamble(&mut self) {
        let module = self.module;
        let hash = |hash: Option<u64>| hash.map(|hash| format!(" hash {hash:#018x}")).unwrap_or_default();
        self.line(format!(
            "module {}{}",
            spell_whole(&module.name),
            hash(Some(module.interface_hash).filter(|&hash| hash != 0))
        ));
        for import in &module.imports {
            self.line(format!("import {}{}", spell_whole(&import.module), hash(import.interface_hash)));
        }
        for source in &module.sources {
            self.line(format!("source {} {}", spell_whole(&source.module), quote(&source.file, '"')));
        }
        if let Some(goal) = &module.goal {
            let variables = list(goal.variables.iter().map(|variable| spell_whole(variable)));
            let distinct = when(goal.flags.contains(GoalFlags::DISTINCT), " distinct");
            let terms = when(goal.flags.contains(GoalFlags::TERM_NOTATION), " terms");
            self.line(format!(
                "goal {}{variables}{distinct}{terms}",
                self.functions[goal.function.0 as usize]
            ));
        }
        self.paragraph();
        module.types.iter().for_each(|data_type| self.data_type(data_type));
    }

    fn data_type(&mut self, data_type: &DataType) {
        let mut line =
            format!("{}type {}", when(data_type.transparent, "new"), self.declared(&data_type.name));
        for (index, constructor) in data_type.constructors.iter().enumerate() {
            line += match index {
                0 => " = ",
                _ if data_type.constructors.len() > 4 => "\n    | ",
                _ => " | ",
            };
            line += &(spell(None, &constructor.name) + &self.type_list(&constructor.fields));
            line.extend(constructor.infix.map(|precedence| format!(" infix {precedence}")));
        }
        self.line(line);
    }

    fn function(&mut self, function: &Function) {
        if let Some(body) = &function.body {
            self.prepare_constants(body);
            self.paragraph();
        }
        let mut head = format!(
            "{}{}{} {}{}",
            when(function.flags.contains(FunctionFlags::EXPORTED), "export "),
            when(function.flags.contains(FunctionFlags::ACTION), "action "),
            if function.body.is_some() { "function" } else { "extern" },
            self.declared(&function.name),
            list((0..function.arity).map(Reg).map(register)),
        );
        for (index, printing_type) in function.signature.iter().enumerate() {
            head += if index == 0 { " :: " } else { " -> " };
            head += &self.printing_type(printing_type);
        }
        self.line(head);
        if let Some(body) = &function.body {
            self.body(function, body);
            self.paragraph();
        }
    }

    fn body(&mut self, function: &Function, body: &Body) {
        let mut labels = BTreeSet::new();
        let mut mentioned = function.arity;
        let mut mention = |register: Reg| mentioned = mentioned.max(register.0 + 1);
        for instruction in &body.code {
            instruction.reads(&mut mention);
            instruction.writes(&mut mention);
            instruction.targets(|label, fields| {
                labels.insert(label);
                fields.iter().flatten().for_each(|field| mention(field.0));
            });
        }
        if body.registers != mentioned {
            self.line(format!("    registers {}", body.registers));
        }

        let mut lines = body.lines.iter().peekable();
        let mut origin = &function.name;
        for at in (0..=body.code.len() as u32).map(Label) {
            if labels.contains(&at) {
                self.line(label(at) + ":");
            }
            while let Some(entry) = lines.next_if(|entry| entry.from == at) {
                let renamed =
                    (entry.function != *origin).then(|| format!(" in {}", self.declared(&entry.function)));
                self.line(format!("  line {}{}", entry.line, renamed.unwrap_or_default()));
                origin = &entry.function;
            }
            if let Some(instruction) = body.code.get(at.0 as usize) {
                self.line(self.instruction(instruction));
            }
        }
    }

    fn instruction(&self, instruction: &Instruction) -> String {
        let mut line = format!("    {}", instruction.mnemonic());
        for (index, operand) in instruction.operands().enumerate() {
            if !matches!(operand, Operand::Sources(_) | Operand::Arms(_) | Operand::Fallback(_)) {
                line += if index == 0 { " " } else { ", " };
            }
            line += &match operand {
                Operand::Dest(&Dest(number)) | Operand::Register(&number) => register(number),
                Operand::Source(source) => self.source(source),
                Operand::Sources(sources) => list(sources.iter().map(|source| self.source(source))),
                Operand::Function(id) => self.functions[id.0 as usize].clone(),
                Operand::Constructor(&id) => self.constructor(id),
                Operand::Number(number) => number.to_string(),
                Operand::Name(name) => spell_whole(&name.0),
                Operand::Label(&target) => label(target),
                Operand::Fallback(target) => target.map(|target| arm("_", target)).unwrap_or_default(),
                Operand::Arms(arms) => {
                    arms.iter().map(|each| arm(&self.pattern(&each.pattern), each.target)).collect()
                }
            };
        }
        line
    }

    fn pattern(&self, pattern: &Pattern) -> String {
        match pattern {
            Pattern::Literal(id) => self.constant(*id),
            Pattern::Constructor(id, fields) => {
                self.constructor(*id)
                    + &list(fields.iter().map(|field| field.map_or("_".into(), |dest| register(dest.0))))
            }
        }
    }

    fn source(&self, source: &Source) -> String {
        match *source {
            Source::Reg(number) => register(number),
            Source::Constant(id) => self.constant(id),
        }
    }

    /// Defines the constants that the assembler would not number rightly by meeting them in `body`.
    fn prepare_constants(&mut self, body: &Body) {
        let mut known = self.known_constants;
        let mut defined = self.known_constants;
        for id in body.code.iter().flat_map(Instruction::operands).flat_map(constants_of) {
            let id = id.0 as usize;
            if id > known || id == known && !self.inline[id] {
                defined = id + 1;
            }
            known = known.max(id + 1);
        }
        self.define_constants(defined);
        self.known_constants = known;
    }

    fn define_constants(&mut self, end: usize) {
        if self.known_constants < end {
            self.paragraph();
        }
        for id in self.known_constants..end {
            self.line(format!("const ${id} = {}", self.value(&self.module.constants[id])));
        }
    }

    fn constant(&self, ConstantId(id): ConstantId) -> String {
        if self.inline[id as usize] {
            self.value(&self.module.constants[id as usize])
        } else {
            format!("${id}")
        }
    }

    fn value(&self, constant: &Constant) -> String {
        let parts = |parts: &[ConstantId]| list(parts.iter().map(|&part| self.constant(part)));
        match constant {
            Constant::Int(value) => value.to_string(),
            Constant::Float(value) if value.is_finite() => format!("{value:?}"),
            Constant::Float(value) => format!("0f{:016x}", value.to_bits()),
            Constant::Char(code) if let Some(c) = char::from_u32(*code) => quote(&c.to_string(), '\''),
            Constant::Char(code) => format!("'\\u{{{code:x}}}'"),
            Constant::String(text) => quote(text, '"'),
            Constant::Constructor(id, fields) => self.constructor(*id) + &parts(fields),
            Constant::Function(id, arguments) => {
                format!("fn {}{}", self.functions[id.0 as usize], parts(arguments))
            }
            // A kind of constant that is newer than this crate; the text will not assemble.
            other => format!("<{other:?}>"),
        }
    }

    fn constructor(&self, id: ConstructorId) -> String {
        self.constructors[id.data_type.0 as usize][id.index as usize].clone()
    }

    fn printing_type(&self, printing_type: &Type) -> String {
        match printing_type {
            Type::Char => "Char".into(),
            Type::Parameter(position, arguments) => format!("a{position}{}", self.type_list(arguments)),
            Type::Data(id, arguments) => self.types[id.0 as usize].clone() + &self.type_list(arguments),
            _ => "_".into(),
        }
    }

    fn type_list(&self, types: &[Type]) -> String {
        list(types.iter().map(|printing_type| self.printing_type(printing_type)))
    }

    fn declared(&self, name: &QualifiedName) -> String {
        spell(Some(name.module.as_str()).filter(|&module| module != self.module.name), &name.name)
    }

    fn line(&mut self, line: String) {
        self.text += &line;
        self.text.push('\n');
    }

    fn paragraph(&mut self) {
        if !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }
}

fn constants_of(operand: Operand) -> impl Iterator<Item = ConstantId> {
    let (sources, arms): (&[Source], &[Arm]) = match operand {
        Operand::Source(source) => (std::slice::from_ref(source), &[]),
        Operand::Sources(sources) => (sources, &[]),
        Operand::Arms(arms) => (&[], arms),
        _ => (&[], &[]),
    };
    let sources =
        sources.iter().filter_map(|source| if let Source::Constant(id) = source { Some(*id) } else { None });
    sources.chain(
        arms.iter().filter_map(|arm| if let Pattern::Literal(id) = arm.pattern { Some(id) } else { None }),
    )
}

fn arm(pattern: &str, target: Label) -> String {
    format!("\n      | {pattern} -> {}", label(target))
}

fn register(Reg(number): Reg) -> String {
    format!("r{number}")
}

fn label(Label(number): Label) -> String {
    format!("L{number}")
}

fn list(items: impl Iterator<Item = String>) -> String {
    let items: Vec<String> = items.collect();
    if items.is_empty() { String::new() } else { format!("({})", items.join(", ")) }
}

fn when(condition: bool, text: &str) -> &str {
    if condition { text } else { "" }
}
