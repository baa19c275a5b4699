//! Keeps the rewriter behind every other agent, so that the code they add to a class gets probes too.
//!
//! The JVM passes a class to the JVMTI environments in the order in which they were made: first to those that cannot
//! retransform, then to those that can. An agent that comes after our flag, or attaches itself as Mockito does, would
//! come after us. So whenever a Java agent adds its first transformer, the rewriter moves to a new environment.

use super::class_files::{AFTER_DEFINING_AGENTS, LAST, on_class_file};
use super::guarded;
use jvmti_bindings::env::Jvmti;
use jvmti_bindings::sys::jni::{JNIEnv, JavaVM, jboolean, jlong, jmethodID, jobject};
use jvmti_bindings::sys::jvmti::{self, JVMTI_EVENT_CLASS_FILE_LOAD_HOOK, jvmtiEnv, jvmtiError};
use parking_lot::Mutex;
use std::ffi::c_void;
use std::sync::OnceLock;

const INSTRUMENTATION: &str = "Lsun/instrument/InstrumentationImpl;";
/// Its native methods that turn an agent's transformers on and off, and the descriptor that they share.
const SWITCHES: [&str; 2] = ["setHasTransformers", "setHasRetransformableTransformers"];
const SWITCH_DESCRIPTOR: &str = "(JZ)V";

type Switch = unsafe extern "system" fn(*mut JNIEnv, jobject, jlong, jboolean);

static ORIGINAL_SWITCHES: [OnceLock<Switch>; 2] = [const { OnceLock::new() }; 2];
static PLACE: Mutex<Option<Place>> = Mutex::new(None);

struct Place {
    vm: *mut JavaVM,
    watches_redefinitions: bool,
    /// Those that now get the classes. Earlier ones are never disposed of, since a callback may still be running in them.
    environments: Vec<*mut jvmtiEnv>,
    /// The Java agents that those come after.
    passed_agents: Vec<jlong>,
}

// SAFETY: the JVM and its JVMTI environments may be used from any of its threads.
unsafe impl Send for Place {}

impl Place {
    fn move_to_end(&mut self) -> Result<(), jvmtiError> {
        let mut newer = vec![self.listen::<LAST>()?];
        if self.watches_redefinitions {
            newer.push(self.listen::<AFTER_DEFINING_AGENTS>()?);
        }
        // In this order, a class that is loading meanwhile may come twice, but cannot be missed.
        std::mem::replace(&mut self.environments, newer).into_iter().try_for_each(|older| {
            // SAFETY: the environment came from the JVM, and is never disposed of.
            unsafe { Jvmti::from_raw(older) }.disable_events_global(&[JVMTI_EVENT_CLASS_FILE_LOAD_HOOK])
        })
    }

    fn listen<const PLACE: u8>(&self) -> Result<*mut jvmtiEnv, jvmtiError> {
        // SAFETY: `vm` is the JVM's own pointer.
        let jvmti = unsafe { Jvmti::from_java_vm_raw(self.vm) }.map_err(|_| jvmtiError::NOT_AVAILABLE)?;
        jvmti.add_capabilities_with(|wanted| wanted.set_can_retransform_classes(PLACE == LAST))?;
        let mut callbacks = jvmti::jvmtiEventCallbacks::default();
        callbacks.ClassFileLoadHook = Some(on_class_file::<PLACE>);
        jvmti.set_event_callbacks(callbacks)?;
        jvmti.enable_events_global(&[JVMTI_EVENT_CLASS_FILE_LOAD_HOOK]).map(|()| jvmti.raw())
    }
}

/// Starts to listen for classes, after the agents that the JVM has loaded so far.
///
/// # Safety
/// `vm` is the JVM's own pointer.
pub(super) unsafe fn take(vm: *mut JavaVM, watches_redefinitions: bool) -> Result<(), jvmtiError> {
    let place = Place { vm, watches_redefinitions, environments: Vec::new(), passed_agents: Vec::new() };
    PLACE.lock().insert(place).move_to_end()
}

/// Moves behind all agents that there are now, unless that was done for this Java agent before.
pub(super) fn retake(java_agent: Option<jlong>) {
    guarded(|agent| {
        let mut place = PLACE.lock();
        let Some(place) = place.as_mut() else { return };
        if java_agent.is_none_or(|other| !place.passed_agents.contains(&other)) {
            place.passed_agents.extend(java_agent);
            if let Err(error) = place.move_to_end() {
                agent.report_untraced("the code that another agent adds", format!("JVMTI gave {error:?}"));
            }
        }
    });
}

/// The function to bind a native method to instead of `address`, if it is one of the switches.
///
/// # Safety
/// The arguments are those of a running `NativeMethodBind` callback.
pub(super) unsafe fn wrapper_for(jvmti: *mut jvmtiEnv, method: jmethodID, address: *mut c_void) -> Option<*mut c_void> {
    // SAFETY: see above. While the JVM is too young to tell a method's name, the call only fails.
    let (jvmti, (name, descriptor, _)) =
        unsafe { (Jvmti::from_raw(jvmti), Jvmti::from_raw(jvmti).get_method_name(method).ok()?) };
    let which = SWITCHES.iter().position(|switch| *switch == name && descriptor == SWITCH_DESCRIPTOR)?;
    // SAFETY: see above.
    let (owner, _) = unsafe { jvmti.get_class_signature(jvmti.get_method_declaring_class(method).ok()?) }.ok()?;
    (owner == INSTRUMENTATION).then(|| {
        // SAFETY: this is the C signature of a native method with that descriptor.
        ORIGINAL_SWITCHES[which].get_or_init(|| unsafe { std::mem::transmute::<*mut c_void, Switch>(address) });
        [switch::<0> as Switch, switch::<1>][which] as *mut c_void
    })
}

unsafe extern "system" fn switch<const WHICH: usize>(jni: *mut JNIEnv, this: jobject, agent: jlong, is_on: jboolean) {
    // The agent's environments are as old as the agent, so we are behind them before its transformer first runs.
    retake(Some(agent));
    if let Some(original) = ORIGINAL_SWITCHES[WHICH].get() {
        // SAFETY: the arguments are passed on as the JVM gave them.
        unsafe { original(jni, this, agent, is_on) };
    }
}
