//! The language server. It only reads and checks programs: it runs none, nor any preprocessor.
//!
//! The host [`read`]s messages on a thread of its own and sends them to [`serve`], which can so tell that the
//! work in hand has become stale.

mod completion;
mod diagnostics;
mod fixes;
mod hover;
mod inbox;
mod navigation;
mod places;
mod rename;
mod server;
mod signatures;
mod symbols;
mod wire;
mod workspace;

pub use server::{Ending, serve};
pub use wire::{Incoming, read};

use lsp_server::ErrorCode;

/// Why a request has no answer.
struct Refusal(ErrorCode, String);

type Answer<T> = Result<T, Refusal>;

impl Refusal {
    fn because(reason: impl Into<String>) -> Self {
        Refusal(ErrorCode::RequestFailed, reason.into())
    }
}
