//! Reads messages. Unlike the protocol crate's reader, it finds the next one after anything malformed.

use std::io::{BufRead, Read};

use lsp_server::{ErrorCode, Message};
use serde_json::Value;

use super::Refusal;

/// The most bytes of a message; a source file may have a quarter of that.
const LARGEST: u64 = 256 << 20;
const LONGEST_HEADER: u64 = 1 << 20;

/// A message from the editor, or what was wrong with one.
pub struct Incoming(pub(super) Result<Message, Malformed>);

pub(super) struct Malformed {
    /// `null` if it has none.
    pub id: Value,
    pub refusal: Refusal,
}

/// The next message, unless the input has ended.
pub fn read(input: &mut dyn BufRead) -> Option<Incoming> {
    let malformed = |id, code, cause: String| Malformed { id, refusal: Refusal(code, cause) };
    let Some(length) = read_length(input)? else {
        let cause = "a message needs a header `Content-Length` with its size in bytes";
        return Some(Incoming(Err(malformed(Value::Null, ErrorCode::ParseError, cause.into()))));
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok()?;
    let json = serde_json::from_slice::<Value>(&body)
        .map_err(|error| malformed(Value::Null, ErrorCode::ParseError, format!("this is not JSON: {error}")));
    Some(Incoming(json.and_then(|json| {
        let id = json.get("id").cloned().unwrap_or_default();
        match serde_json::from_value(json) {
            Ok(message) if id.is_null() || !matches!(message, Message::Notification(_)) => Ok(message),
            _ => Err(malformed(id, ErrorCode::InvalidRequest, "this is no request or notification".into())),
        }
    })))
}

/// Reads up to the blank line, and gives the size that the headers state.
fn read_length(input: &mut dyn BufRead) -> Option<Option<u64>> {
    let mut length = None;
    let mut has_headers = false;
    loop {
        let mut line = Vec::new();
        input.take(LONGEST_HEADER).read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if line.trim().is_empty() && has_headers {
            return Some(length);
        }
        has_headers |= !line.trim().is_empty();
        // The rest of a body whose size was wrong may stand before it.
        if let Some((_, size)) = line.rsplit_once("content-length:") {
            length = size.trim().parse().ok().filter(|&size| size <= LARGEST);
        }
    }
}
