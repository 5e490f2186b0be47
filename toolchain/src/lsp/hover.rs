//! Hover: the type, the documentation, and whether and why a function may choose.

use compiler::Analysis;
use compiler::analysis::{Cause, Definition, Kind, Module, Occurrence, Step, Target};
use compiler::source::Span;
use lsp_types::{Hover, HoverContents, HoverParams, MarkupContent, MarkupKind};

use super::workspace::Workspace;
use super::{Answer, places};

const MOST_REASONS: usize = 3;

pub fn hover(workspace: &mut Workspace, params: HoverParams) -> Answer<Option<Hover>> {
    let Some((analysis, offset)) = workspace.cursor(&params.text_document_position_params) else {
        return Ok(None);
    };
    Ok(analysis.main().occurrence_at(offset).and_then(|occurrence| {
        let value = paragraphs(workspace, &analysis, occurrence)?.join("\n\n");
        Some(Hover {
            contents: HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value }),
            range: Some(places::range(&analysis.main().source, occurrence.span)),
        })
    }))
}

fn paragraphs(workspace: &Workspace, analysis: &Analysis, occurrence: &Occurrence) -> Option<Vec<String>> {
    let block = |code: &str| format!("```curry\n{code}\n```");
    if let Target::Module(name) = &occurrence.target {
        let introduction = analysis.module(name)?.introduction().map(|text| as_text(&text));
        return Some([block(&format!("module {name}"))].into_iter().chain(introduction).collect());
    }
    let (home, definition) = analysis.definition(analysis.main(), &occurrence.target)?;
    let mut paragraphs = vec![block(&definition.declaration)];
    paragraphs.extend(home.documentation(definition).map(|text| as_text(&text)));
    paragraphs.extend(choices(workspace, analysis, home, definition));
    let general = definition.type_text().and_then(|of| of.rsplit("=> ").next());
    let instance = occurrence.instance.as_deref().filter(|&instance| Some(instance) != general);
    paragraphs.extend(instance.map(|instance| format!("Used here as {}.", code(instance))));
    if home.name != analysis.main().name {
        paragraphs.push(format!("From {}.", code(&home.name)));
    }
    Some(paragraphs)
}

fn choices(
    workspace: &Workspace,
    analysis: &Analysis,
    home: &Module,
    definition: &Definition,
) -> Option<String> {
    let name = code(&definition.name);
    if home.name == "Prelude" && definition.name == "?" {
        return Some(format!("{name} may choose: it is the choice itself."));
    }
    let chains = analysis.choices(&definition.target, MOST_REASONS);
    if chains.is_empty() {
        let is_known = definition.kind == Kind::Function && !definition.is_incomplete;
        return is_known.then(|| format!("{name} makes no choice of its own."));
    }
    let reasons = chains.iter().map(|chain| {
        let steps: Vec<String> = chain.iter().map(|step| describe(workspace, analysis, step)).collect();
        format!("\n- {}", steps.join(" → "))
    });
    Some(format!("{name} may choose:{}", reasons.collect::<String>()))
}

fn describe(workspace: &Workspace, analysis: &Analysis, step: &Step) -> String {
    let module = step.module;
    let cite = |span: Span| {
        let line = module.source.line_of(span.start);
        let is_here = module.name == analysis.main().name;
        let place = if is_here {
            format!("line {line}")
        } else {
            format!("line {line} of {}", as_text(&module.name))
        };
        let link =
            workspace.locate(module, span).map(|at| format!("[{place}](<{}#L{line}>)", at.uri.as_str()));
        let words: Vec<&str> = module.text()[span.range()].split_whitespace().collect();
        format!("{} on {}", code(&words.join(" ")), link.unwrap_or(place))
    };
    match *step.cause {
        Cause::Overlap(other) => format!("the rules {} and {} overlap", cite(step.span), cite(other)),
        Cause::FreeVariable => format!("the free variable {} may be narrowed", cite(step.span)),
        Cause::FunctionalPattern => {
            format!("the functional pattern {} may match in several ways", cite(step.span))
        }
        Cause::Use(_) => cite(step.span),
    }
}

fn code(text: &str) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest + 1);
    if longest == 0 { format!("`{text}`") } else { format!("{fence} {text} {fence}") }
}

/// Markdown in which a comment's code spans are code, and nothing is a link, an image, HTML or emphasis.
fn as_text(comment: &str) -> String {
    let line = |line: &str| {
        let parts: Vec<&str> = line.split('`').collect();
        let is_balanced = parts.len() % 2 == 1 && !line.contains("``");
        let mut text = String::new();
        for (index, part) in parts.into_iter().enumerate() {
            if index > 0 {
                text += if is_balanced { "`" } else { "\\`" };
            }
            for c in part.chars() {
                let is_code = is_balanced && index % 2 == 1;
                text.extend((!is_code && "\\<[*~".contains(c)).then_some('\\'));
                text.push(c);
            }
        }
        text
    };
    comment.lines().map(line).collect::<Vec<_>>().join("\n")
}
