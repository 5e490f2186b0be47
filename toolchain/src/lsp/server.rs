//! The server's life, and the order of its work: messages, then the edited files, and in a pause their importers.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use compiler::Language;
use lsp_server::{ErrorCode, Message, Notification, Request};
use lsp_types::notification::{self as notes, Notification as _};
use lsp_types::request::{self as requests, Request as _};
use lsp_types::{FileChangeType, PublishDiagnosticsParams};
use serde_json::{Value, json};

use super::diagnostics::Published;
use super::inbox::Inbox;
use super::workspace::Workspace;
use super::{
    Answer, Incoming, Refusal, completion, fixes, hover, navigation, places, rename, signatures, symbols,
};
use crate::Loader;

/// How long there must be no edit before files other than the edited one are checked.
const PAUSE: Duration = Duration::from_millis(120);

/// How a session has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The editor asked for `shutdown` first.
    Orderly,
    /// It did not.
    Abrupt,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Starting,
    Running,
    ShutDown,
}

struct Server<'a> {
    inbox: Inbox,
    output: &'a mut dyn Write,
    phase: Phase,
    workspace: Workspace,
    published: Published,
    /// The open files whose diagnostics are out of date.
    edited: BTreeSet<PathBuf>,
    others_are_due: bool,
    last_edit: Instant,
    can_watch_files: bool,
    nests_symbols: bool,
}

/// Answers the `messages` on `output`, until the editor says `exit` or the messages end.
pub fn serve(loader: Loader, messages: Receiver<Incoming>, output: &mut dyn Write) -> io::Result<Ending> {
    let mut server = Server {
        inbox: Inbox::new(messages),
        output,
        phase: Phase::Starting,
        workspace: Workspace::new(loader),
        published: Published::default(),
        edited: BTreeSet::new(),
        others_are_due: false,
        last_edit: Instant::now(),
        can_watch_files: false,
        nests_symbols: false,
    };
    server.run()?;
    Ok(if server.phase == Phase::ShutDown { Ending::Orderly } else { Ending::Abrupt })
}

impl Server<'_> {
    fn run(&mut self) -> io::Result<()> {
        loop {
            if self.inbox.is_empty() {
                self.check_edited()?;
            }
            let patience = self.others_are_due.then(|| PAUSE.saturating_sub(self.last_edit.elapsed()));
            match self.inbox.next(patience).map(|incoming| incoming.0) {
                Ok(Ok(Message::Request(request))) => self.answer(request)?,
                Ok(Ok(Message::Notification(note))) if note.method == notes::Exit::METHOD => return Ok(()),
                Ok(Ok(Message::Notification(note))) => self.take_note(note)?,
                Ok(Ok(Message::Response(_))) => {}
                Ok(Err(malformed)) => self.respond(malformed.id, Err(malformed.refusal))?,
                Err(RecvTimeoutError::Timeout) => self.check_others()?,
                Err(RecvTimeoutError::Disconnected) => return self.check_edited(),
            }
        }
    }

    fn answer(&mut self, request: Request) -> io::Result<()> {
        let id = json!(request.id);
        if self.inbox.is_cancelled(&request.id) {
            return self.respond(id, Err(Refusal(ErrorCode::RequestCanceled, "cancelled".into())));
        }
        self.check_edited()?;
        self.refresh(&request.params["textDocument"]["uri"])?;
        let answer = guarded(|| self.dispatch(&request.method, request.params)).flatten();
        self.respond(id, answer)
    }

    fn dispatch(&mut self, method: &str, params: Value) -> Answer<Value> {
        use requests::*;
        let refuse = |code, reason: &str| Err(Refusal(code, reason.into()));
        let workspace = &mut self.workspace;
        match (self.phase, method) {
            (Phase::Starting, Initialize::METHOD) => self.initialise(&params),
            (Phase::Starting, _) => refuse(ErrorCode::ServerNotInitialized, "`initialize` comes first"),
            (Phase::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server has been shut down"),
            (_, Initialize::METHOD) => refuse(ErrorCode::InvalidRequest, "the server is initialised already"),
            (_, Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                self.others_are_due = false;
                Ok(Value::Null)
            }
            (_, HoverRequest::METHOD) => call::<HoverRequest>(workspace, params, hover::hover),
            (_, GotoDefinition::METHOD) => call::<GotoDefinition>(workspace, params, navigation::definition),
            (_, References::METHOD) => call::<References>(workspace, params, navigation::references),
            (_, PrepareRenameRequest::METHOD) => {
                call::<PrepareRenameRequest>(workspace, params, rename::prepare)
            }
            (_, Rename::METHOD) => call::<Rename>(workspace, params, rename::rename),
            (_, Completion::METHOD) => call::<Completion>(workspace, params, completion::complete),
            (_, SignatureHelpRequest::METHOD) => {
                call::<SignatureHelpRequest>(workspace, params, signatures::help)
            }
            (_, CodeActionRequest::METHOD) => call::<CodeActionRequest>(workspace, params, fixes::offer),
            (_, WorkspaceSymbolRequest::METHOD) => {
                call::<WorkspaceSymbolRequest>(workspace, params, symbols::search)
            }
            (_, DocumentSymbolRequest::METHOD) => {
                let outline = if self.nests_symbols { symbols::tree } else { symbols::list };
                call::<DocumentSymbolRequest>(workspace, params, outline)
            }
            #[cfg(test)]
            (_, "test/panic") => panic!("on purpose"),
            _ => refuse(ErrorCode::MethodNotFound, &format!("cvm does not know the request `{method}`")),
        }
    }

    /// It reads single fields, since old and new editors each send others that the protocol crate refuses.
    fn initialise(&mut self, params: &Value) -> Answer<Value> {
        match params["initializationOptions"]["lang"].as_str() {
            None => {}
            Some("curry") => self.workspace.loader.language = Some(Language::Curry),
            Some("report") => self.workspace.loader.language = Some(Language::Report),
            Some(other) => {
                return Err(Refusal(
                    ErrorCode::InvalidParams,
                    format!("`lang` is curry or report, not `{other}`"),
                ));
            }
        }
        let folders =
            params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        let uris = folders.chain([&params["rootUri"]]).filter_map(|uri| uri.as_str()?.parse().ok());
        self.workspace.roots = uris.map(|uri| places::path_of(&uri)).collect();
        let offers = |pointer| params["capabilities"].pointer(pointer) == Some(&Value::Bool(true));
        self.can_watch_files = offers("/workspace/didChangeWatchedFiles/dynamicRegistration");
        self.nests_symbols = offers("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport");
        self.phase = Phase::Running;
        Ok(json!({
            "serverInfo": { "name": "cvm", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "textDocumentSync": { "openClose": true, "change": lsp_types::TextDocumentSyncKind::INCREMENTAL, "save": true },
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "renameProvider": { "prepareProvider": true },
                "completionProvider": { "triggerCharacters": ["."] },
                "signatureHelpProvider": { "triggerCharacters": [" "] },
                "documentSymbolProvider": true,
                "workspaceSymbolProvider": true,
                "codeActionProvider": { "codeActionKinds": ["quickfix"] },
                "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
            },
        }))
    }

    fn take_note(&mut self, note: Notification) -> io::Result<()> {
        if self.phase != Phase::Running {
            return Ok(());
        }
        if note.method == notes::Initialized::METHOD && self.can_watch_files {
            let modules = crate::CURRY_SUFFIXES.map(|suffix| format!("**/*.{suffix}"));
            let globs = modules.into_iter().chain(["**/package.json".into()]);
            let watchers: Vec<_> = globs.map(|glob| json!({ "globPattern": glob })).collect();
            let method = notes::DidChangeWatchedFiles::METHOD;
            let watch =
                json!({ "id": "files", "method": method, "registerOptions": { "watchers": watchers } });
            let params = json!({ "registrations": [watch] });
            let request = Request::new(0.into(), requests::RegisterCapability::METHOD.into(), params);
            return Message::from(request).write(&mut self.output);
        }
        let outcome = guarded(|| self.apply(&note.method, note.params)).flatten();
        self.publish(
            outcome.map_err(|Refusal(code, cause)| Refusal(code, format!("{}: {cause}", note.method))),
        )
    }

    /// Gives the diagnostics that the notification withdraws.
    fn apply(&mut self, method: &str, params: Value) -> Answer<Vec<PublishDiagnosticsParams>> {
        use notes::*;
        let workspace = &mut self.workspace;
        match method {
            DidOpenTextDocument::METHOD => {
                self.edited.insert(workspace.open(parse::<DidOpenTextDocument>(params)?.text_document));
            }
            DidChangeTextDocument::METHOD => {
                self.last_edit = Instant::now();
                self.edited.insert(workspace.change(parse::<DidChangeTextDocument>(params)?)?);
                return Ok(Vec::new());
            }
            DidCloseTextDocument::METHOD => {
                let file = places::path_of(&parse::<DidCloseTextDocument>(params)?.text_document.uri);
                self.edited.remove(&file);
                workspace.close(&file);
                self.others_are_due = true;
                return Ok(Vec::from_iter(self.published.withdraw(&file)));
            }
            DidChangeWatchedFiles::METHOD => {
                let changes = parse::<DidChangeWatchedFiles>(params)?.changes;
                let deleted = changes.iter().filter(|change| change.typ == FileChangeType::DELETED);
                deleted.for_each(|change| workspace.forget(&places::path_of(&change.uri)));
            }
            DidChangeWorkspaceFolders::METHOD => {
                let event = parse::<DidChangeWorkspaceFolders>(params)?.event;
                event
                    .removed
                    .iter()
                    .for_each(|folder| _ = workspace.roots.remove(&places::path_of(&folder.uri)));
                workspace.roots.extend(event.added.iter().map(|folder| places::path_of(&folder.uri)));
            }
            DidSaveTextDocument::METHOD => {}
            _ => return Ok(Vec::new()),
        }
        workspace.invalidate();
        self.others_are_due = true;
        Ok(Vec::new())
    }

    fn check_edited(&mut self) -> io::Result<()> {
        while let Some(file) = self.edited.pop_first() {
            let outcome = guarded(|| {
                let (news, concerns_others) = self.published.check_edited(&mut self.workspace, &file);
                self.others_are_due |= concerns_others;
                vec![news]
            });
            self.publish(outcome)?;
        }
        Ok(())
    }

    /// An answer about a document must fit the diagnostics that it shows, even if one of its imports has just changed.
    fn refresh(&mut self, uri: &Value) -> io::Result<()> {
        let file = uri.as_str().and_then(|uri| uri.parse().ok()).map(|uri| places::path_of(&uri));
        let Some(file) =
            file.filter(|file| self.others_are_due && self.workspace.documents.contains_key(file))
        else {
            return Ok(());
        };
        let outcome = guarded(|| {
            let outcome = self.workspace.outcome(&file);
            Vec::from_iter(self.published.update(&self.workspace, file, &outcome))
        });
        self.publish(outcome)
    }

    fn check_others(&mut self) -> io::Result<()> {
        let is_stale = || !self.inbox.is_empty();
        let outcome = guarded(|| self.published.check_all(&mut self.workspace, &is_stale));
        self.others_are_due = matches!(outcome, Ok(None));
        self.publish(outcome.map(Option::unwrap_or_default))
    }

    /// A notification cannot be refused, so a failure goes to the editor's log.
    fn publish(&mut self, outcome: Answer<Vec<PublishDiagnosticsParams>>) -> io::Result<()> {
        let notes = match outcome {
            Ok(news) => news
                .iter()
                .map(|each| Notification::new(notes::PublishDiagnostics::METHOD.into(), each))
                .collect(),
            Err(Refusal(_, cause)) => {
                let entry = json!({ "type": lsp_types::MessageType::ERROR, "message": cause });
                vec![Notification::new(notes::LogMessage::METHOD.into(), entry)]
            }
        };
        notes.into_iter().try_for_each(|note| Message::from(note).write(&mut self.output))
    }

    /// The protocol crate's responses cannot have the `null` that stands for an unknown `id`.
    fn respond(&mut self, id: Value, answer: Answer<Value>) -> io::Result<()> {
        let mut response = json!({ "jsonrpc": "2.0", "id": id });
        match answer {
            Ok(result) => response["result"] = result,
            Err(Refusal(code, message)) => {
                response["error"] = json!({ "code": code as i32, "message": message })
            }
        }
        let body = response.to_string();
        write!(self.output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        self.output.flush()
    }
}

fn call<R: requests::Request>(
    workspace: &mut Workspace,
    params: Value,
    handler: fn(&mut Workspace, R::Params) -> Answer<R::Result>,
) -> Answer<Value> {
    Ok(json!(handler(workspace, serde_json::from_value(params).map_err(invalid)?)?))
}

fn parse<N: notes::Notification>(params: Value) -> Answer<N::Params> {
    serde_json::from_value(params).map_err(invalid)
}

fn invalid(error: serde_json::Error) -> Refusal {
    Refusal(ErrorCode::InvalidParams, format!("the parameters are wrong: {error}"))
}

/// A panic leaves the server sound, since a result is stored only when it is complete.
fn guarded<T>(work: impl FnOnce() -> T) -> Answer<T> {
    let apology =
        || "internal error: this is a fault of cvm, not of your program; please report it".to_owned();
    catch_unwind(AssertUnwindSafe(work)).map_err(|_| Refusal(ErrorCode::InternalError, apology()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What the server writes when all of `messages` are waiting from the start.
    fn replies(messages: &[Value]) -> Vec<Value> {
        let (sender, receiver) = std::sync::mpsc::channel();
        for message in [&[json!({ "id": 0, "method": "initialize" })], messages].concat() {
            sender.send(Incoming(Ok(serde_json::from_value(message).unwrap()))).unwrap();
        }
        drop(sender);
        let mut output = Vec::new();
        serve(Loader::default(), receiver, &mut output).unwrap();
        let mut output = &output[..];
        std::iter::from_fn(|| Message::read(&mut output).unwrap()).skip(1).map(|each| json!(each)).collect()
    }

    #[test]
    fn a_panic_costs_one_request() {
        let replies =
            replies(&[json!({ "id": 1, "method": "test/panic" }), json!({ "id": 2, "method": "shutdown" })]);
        assert_eq!(replies[0]["error"]["code"], ErrorCode::InternalError as i32);
        assert_eq!(replies[1], json!({ "id": 2, "result": null }));
    }

    #[test]
    fn stale_work_is_dropped() {
        let document =
            |version| json!({ "uri": "untitled:1", "languageId": "curry", "version": version, "text": "" });
        let change = |version| {
            let params =
                json!({ "textDocument": document(version), "contentChanges": [{ "text": "f = g" }] });
            json!({ "method": "textDocument/didChange", "params": params })
        };
        let replies = replies(&[
            json!({ "method": "textDocument/didOpen", "params": { "textDocument": document(1) } }),
            change(2),
            json!({ "id": 1, "method": "workspace/symbol", "params": { "query": "" } }),
            json!({ "method": "$/cancelRequest", "params": { "id": 1 } }),
            change(3),
        ]);
        assert_eq!(replies.len(), 2, "{replies:#?}");
        assert_eq!(replies[0]["error"]["code"], ErrorCode::RequestCanceled as i32);
        assert_eq!(replies[1]["params"]["version"], 3);
    }
}
