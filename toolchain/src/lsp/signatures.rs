//! Signature help: the type of the function that is being applied, and the parameter that the cursor is at.

use compiler::Analysis;
use compiler::source::Span;
use lsp_types::{
    Documentation, ParameterInformation, ParameterLabel, SignatureHelp, SignatureHelpParams,
    SignatureInformation,
};

use super::Answer;
use super::completion::{split_qualifier, visible};
use super::workspace::Workspace;

pub fn help(workspace: &mut Workspace, params: SignatureHelpParams) -> Answer<Option<SignatureHelp>> {
    let Some((analysis, offset)) = workspace.cursor(&params.text_document_position_params) else {
        return Ok(None);
    };
    let mut calls = analysis.calls_at(offset).into_iter();
    Ok(calls.find_map(|(function, argument)| signature(&analysis, function, argument)).map(|signature| {
        SignatureHelp {
            active_signature: Some(0),
            active_parameter: signature.active_parameter,
            signatures: vec![signature],
        }
    }))
}

fn signature(analysis: &Analysis, function: Span, argument: usize) -> Option<SignatureInformation> {
    let (qualifier, name) = split_qualifier(analysis.main(), &analysis.text()[function.range()]);
    let is_named = |candidate: &str| candidate == name;
    let (home, definition) = match analysis.main().occurrence_at(function.end - 1) {
        Some(occurrence) => analysis.definition(analysis.main(), &occurrence.target)?,
        None => visible(analysis, function.start, qualifier, &is_named).next()?,
    };
    let label = &definition.declaration;
    let parameters = parameters(label, label.len() - definition.type_text()?.len());
    (argument < parameters.len()).then(|| SignatureInformation {
        label: label.clone(),
        documentation: home.documentation(definition).map(Documentation::String),
        parameters: Some(parameters),
        active_parameter: Some(argument as u32),
    })
}

/// The parts before the outermost arrows of the type that starts at `start`.
fn parameters(label: &str, mut start: usize) -> Vec<ParameterInformation> {
    let column = |offset: usize| label[..offset].encode_utf16().count() as u32;
    let mut parameters = Vec::new();
    let mut depth = 0;
    for (at, c) in label.char_indices() {
        depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        let is_arrow = label[at..].starts_with("->");
        if at >= start && depth == 0 && (is_arrow || label[at..].starts_with("=>")) {
            if is_arrow {
                let end = label[..at].trim_end().len().max(start);
                let label = ParameterLabel::LabelOffsets([column(start), column(end)]);
                parameters.push(ParameterInformation { label, documentation: None });
            }
            start = label.len() - label[at + 2..].trim_start().len();
        }
    }
    parameters
}
