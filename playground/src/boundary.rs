//! What the module exports and imports. `page/engine.ts` is the other side.

use std::cell::RefCell;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::{future, mem, panic};

use serde_json::{Value, json};

#[link(wasm_import_module = "page")]
unsafe extern "C" {
    /// Writes the request, whose length [`start`] was given, to `buffer`.
    fn read_request(buffer: *mut u8);
    fn take_event(json: *const u8, length: usize);
}

thread_local! {
    /// A future, since a paused search borrows from its machine and must outlive the call that began it.
    static JOB: RefCell<Option<Pin<Box<dyn Future<Output = ()>>>>> = const { RefCell::new(None) };
}

/// Takes a request of `length` bytes. The work is left to [`advance`].
#[unsafe(no_mangle)]
extern "C" fn start(length: usize) {
    panic::set_hook(Box::new(|panic| report(&json!({ "kind": "panic", "message": panic.to_string() }))));
    let mut request = vec![0; length];
    // SAFETY: the buffer has the length that the page has announced.
    unsafe { read_request(request.as_mut_ptr()) };
    JOB.set(Some(Box::pin(crate::perform(request))));
}

/// Works until the job's next [`pause`], or its end.
#[unsafe(no_mangle)]
extern "C" fn advance() {
    let mut context = Context::from_waker(Waker::noop());
    JOB.with_borrow_mut(|job| job.take_if(|job| job.as_mut().poll(&mut context).is_ready()));
}

/// Returns to the page, which decides whether and when the job goes on.
pub async fn pause() {
    let mut has_paused = false;
    future::poll_fn(|_| if mem::replace(&mut has_paused, true) { Poll::Ready(()) } else { Poll::Pending })
        .await;
}

/// Hands an event to the page.
pub fn report(event: &Value) {
    let json = event.to_string();
    // SAFETY: the page copies these bytes before it returns.
    unsafe { take_event(json.as_ptr(), json.len()) };
}
