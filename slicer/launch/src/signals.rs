//! Ctrl-C and SIGTERM are how a server is stopped, and then its slice is wanted. So they end only the command.

use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process, waitid};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use signal_hook::iterator::Signals;
use std::process::{Child, ExitStatus};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::{io, thread};

/// Waits for the command to end. From then on, both signals end the slicer as they would any program.
pub fn outlast(child: &mut Child) -> io::Result<ExitStatus> {
    let [is_interruptible, has_ended] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
    // The terminal sends Ctrl-C to the command as well. A second one is for a command that will not stop.
    flag::register_conditional_default(SIGINT, is_interruptible.clone())?;
    flag::register(SIGINT, is_interruptible.clone())?;
    // SIGTERM may come to the slicer alone, or as from `timeout`, to it and then again to its whole group.
    flag::register_conditional_default(SIGTERM, has_ended.clone())?;
    let mut terminations = Signals::new([SIGTERM])?;

    let (process, relay) = (Pid::from_child(child), terminations.handle());
    thread::scope(|scope| {
        let pass_on = || terminations.forever().for_each(|_| _ = kill_process(process, Signal::TERM));
        thread::Builder::new().spawn_scoped(scope, pass_on)?;
        // Until the command is reaped, no other process can get its id. If this fails, so will the wait below.
        let _ =
            rustix::io::retry_on_intr(|| waitid(WaitId::Pid(process), WaitIdOptions::EXITED | WaitIdOptions::NOWAIT));
        relay.close();
        io::Result::Ok(())
    })?;
    [is_interruptible, has_ended].iter().for_each(|flag| flag.store(true, Relaxed));
    child.wait()
}
