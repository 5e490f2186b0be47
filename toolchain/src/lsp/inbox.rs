//! The messages that wait, which the server looks through before it spends time on an earlier one.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use lsp_server::{Message, RequestId};

use super::Incoming;

/// How many messages are looked ahead.
const LOOKAHEAD: usize = 64;

pub struct Inbox {
    receiver: Receiver<Incoming>,
    waiting: RefCell<VecDeque<Incoming>>,
}

impl Inbox {
    pub fn new(receiver: Receiver<Incoming>) -> Self {
        Inbox { receiver, waiting: RefCell::default() }
    }

    fn fill(&self) {
        let mut waiting = self.waiting.borrow_mut();
        let room = LOOKAHEAD.saturating_sub(waiting.len());
        waiting.extend(self.receiver.try_iter().take(room));
    }

    pub fn is_empty(&self) -> bool {
        self.fill();
        self.waiting.borrow().is_empty()
    }

    /// Waits for a message, for ever if there is no `patience`.
    pub fn next(&self, patience: Option<Duration>) -> Result<Incoming, RecvTimeoutError> {
        let waiting = self.waiting.borrow_mut().pop_front();
        match (waiting, patience) {
            (Some(message), _) => Ok(message),
            (None, Some(patience)) => self.receiver.recv_timeout(patience),
            (None, None) => Ok(self.receiver.recv()?),
        }
    }

    pub fn is_cancelled(&self, request: &RequestId) -> bool {
        self.fill();
        let id = serde_json::json!(request);
        self.waiting.borrow().iter().any(|message| {
            matches!(&message.0, Ok(Message::Notification(later))
                if later.method == "$/cancelRequest" && later.params["id"] == id)
        })
    }
}
