//! A client of the language server, for tests and for the benchmark.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(300);

pub struct Client {
    pub server: Child,
    input: ChildStdin,
    messages: Receiver<Value>,
    root: PathBuf,
    /// The latest number of a request or of a document's version.
    counter: u64,
}

impl Client {
    /// Starts `command`, which is `cvm lsp`, on the folder `root`.
    pub fn start(command: &mut Command, root: &Path) -> Self {
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let input = server.stdin.take().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read(&mut output)).try_for_each(|each| sender.send(each))
        });
        let mut client = Client { server, input, messages, root: root.canonicalize().unwrap(), counter: 0 };
        let symbols = json!({ "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } });
        client.request(
            "initialize",
            json!({ "rootUri": client.uri(""), "capabilities": { "textDocument": symbols } }),
        );
        client.notify("initialized", json!({}));
        client
    }

    pub fn uri(&self, file: &str) -> String {
        format!("file://{}", self.root.join(file).display()).replace(' ', "%20")
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.input.write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: &str) {
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// Passes over messages until one fits. None may tell of a panic.
    pub fn wait_for(&mut self, fits: impl Fn(&Value) -> bool) -> Value {
        loop {
            let message = self.messages.recv_timeout(PATIENCE).expect("the server should answer");
            let complaint = message["error"]["message"].as_str().or(message["params"]["message"].as_str());
            assert!(!complaint.unwrap_or("").contains("internal error"), "{message}");
            if fits(&message) {
                return message;
            }
        }
    }

    /// Gives the whole response.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.counter += 1;
        let id = self.counter;
        self.send(&json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params }).to_string());
        self.wait_for(|message| message["id"] == id)
    }

    /// A request about a position. It has the further parameters of every such request.
    pub fn ask(&mut self, method: &str, file: &str, position: &Value, new_name: &str) -> Value {
        let params = json!({
            "textDocument": { "uri": self.uri(file) },
            "position": position,
            "range": { "start": position, "end": position },
            "context": { "includeDeclaration": true, "diagnostics": [], "triggerKind": 1, "isRetrigger": false },
            "newName": new_name,
        });
        self.request(&format!("textDocument/{method}"), params)
    }

    /// Gives the diagnostics.
    pub fn open(&mut self, file: &str, text: &str) -> Value {
        self.counter += 1;
        let document =
            json!({ "uri": self.uri(file), "languageId": "curry", "version": self.counter, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self.latest_diagnostics()
    }

    /// Replaces a range, or without one the whole text, and gives the diagnostics.
    pub fn change(&mut self, file: &str, range: Option<[&Value; 2]>, text: &str) -> Value {
        self.counter += 1;
        let document = json!({ "uri": self.uri(file), "version": self.counter });
        let range = range.map(|[start, end]| json!({ "start": start, "end": end }));
        let changes = json!([{ "range": range, "text": text }]);
        self.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
        self.latest_diagnostics()
    }

    fn latest_diagnostics(&mut self) -> Value {
        let version = self.counter;
        self.wait_for(|message| message["params"]["version"] == version)["params"]["diagnostics"].take()
    }

    /// The server's resident memory, where the system tells it.
    pub fn resident_kilobytes(&self) -> Option<u64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.server.id())).ok()?;
        status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?.parse().ok()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

fn read(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    output.read_line(&mut header).ok()?;
    let length: u64 = header.strip_prefix("Content-Length: ")?.trim().parse().ok()?;
    let mut body = Vec::new();
    output.take(length + 2).read_to_end(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

/// The position that follows `text`.
pub fn position_after(text: &str) -> Value {
    let line = text.rsplit('\n').next().unwrap();
    json!({ "line": text.matches('\n').count(), "character": line.encode_utf16().count() })
}
