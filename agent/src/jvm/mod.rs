//! Everything that touches JVMTI or JNI, and with it all of the agent's `unsafe`.
//!
//! No panic may unwind into the JVM, so every entry point runs under [`guarded`].
#![allow(unsafe_code)]

mod class_files;
mod events;
mod flags;
mod last_place;
mod loaders;
mod natives;
mod reflection;
mod spilled;

use crate::agent::Agent;
use std::ffi::{CStr, c_char};
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

static AGENT: OnceLock<Agent> = OnceLock::new();
/// Whether the probe classes are ready for use.
static HAS_PROBES: AtomicBool = AtomicBool::new(false);

/// Runs `work`; `None` before the agent has started, or after a panic, which ends the trace.
fn guarded<T>(work: impl FnOnce(&'static Agent) -> T) -> Option<T> {
    let agent = AGENT.get()?;
    agent.recorder.guard(|| work(agent))
}

/// Runs `work` with a JNI environment. `None` if a JNI call failed; its exception stays pending.
///
/// # Safety
/// `raw` is the JNI environment that the JVM passed to the running callback or native method.
unsafe fn with_jni<'frame, T>(
    raw: *mut jvmti_bindings::sys::jni::JNIEnv,
    work: impl FnOnce(&mut ::jni::Env<'frame>) -> ::jni::errors::Result<T>,
) -> Option<T> {
    // SAFETY: the caller vouches for the pointer; the two crates declare the same C type.
    let mut env = unsafe { ::jni::EnvUnowned::from_raw(raw.cast()) };
    match env.with_env_no_catch(work).into_outcome() {
        ::jni::Outcome::Ok(value) => Some(value),
        _ => None,
    }
}

/// # Safety
/// `pointer` is null or a NUL-terminated string.
unsafe fn text(pointer: *const c_char) -> String {
    // SAFETY: see above.
    if pointer.is_null() { String::new() } else { unsafe { CStr::from_ptr(pointer) }.to_string_lossy().into_owned() }
}
