//! Gives a program the world, until Ctrl-C: then it has no further effect, and what it has written is kept.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;
use std::time::Duration;

use vm::{Grants, Machine, PendingOutput, Supervisor, System};

use crate::{interrupt, supervisor};

/// How long a rescue may take. It would wait for ever on a pipe that nobody reads.
const PATIENCE: Duration = Duration::from_secs(1);

type Outputs = Mutex<Vec<PendingOutput>>;

static FILES: Outputs = Mutex::new(Vec::new());
static STREAMS: Outputs = Mutex::new(Vec::new());

/// Says whether a piece of work is still wanted.
#[derive(Clone, Default)]
pub struct Permit {
    is_revoked: Arc<AtomicBool>,
}

impl Permit {
    /// Lets `machine` do all that a program can, for as long as this holds, and in native code.
    pub fn grant<'m>(&self, machine: &'m mut Machine) -> &'m mut System {
        machine.set_native(true).system().grant(Grants::all()).supervise(self.clone())
    }

    /// Makes a Ctrl-C last for this work, before the prompt forgets it.
    pub fn revoke(&self) {
        self.is_revoked.store(true, SeqCst);
    }
}

impl Supervisor for Permit {
    fn must_stop(&self) -> bool {
        interrupt::is_pending() || self.is_revoked.load(SeqCst)
    }

    fn follow_file(&self, output: PendingOutput) {
        follow(&FILES, output);
        // From now on there is something to lose by the signal's usual effect.
        if !interrupt::is_caught() {
            supervisor::start();
        }
    }

    fn follow_stream(&self, output: PendingOutput) {
        follow(&STREAMS, output);
    }
}

fn lock(outputs: &Outputs) -> MutexGuard<'_, Vec<PendingOutput>> {
    outputs.lock().unwrap_or_else(PoisonError::into_inner)
}

fn follow(outputs: &Outputs, output: PendingOutput) {
    let mut outputs = lock(outputs);
    if outputs.len() == outputs.capacity() {
        outputs.retain(PendingOutput::is_open);
    }
    outputs.push(output);
}

/// Writes out the buffers of programs that are given up, because they do not stop by themselves.
pub fn rescue_output() {
    let outputs = [&FILES, &STREAMS].map(|outputs| lock(outputs).clone());
    let (done, wait) = mpsc::channel();
    let _ = thread::Builder::new().spawn(move || {
        outputs.iter().flatten().for_each(PendingOutput::rescue);
        done.send(())
    });
    let _ = wait.recv_timeout(PATIENCE);
}
