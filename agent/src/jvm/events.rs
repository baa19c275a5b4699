//! The agent's entry point and its JVMTI callbacks.

use super::class_files::{AT_OUR_FLAG, on_class_file};
use super::{AGENT, HAS_PROBES, flags, guarded, last_place, loaders, reflection, text, with_jni};
use crate::agent::Setup;
use crate::output::warn;
use crate::panics::catch_panic;
use ::jni::objects::{JClassLoader, JObjectArray, JString};
use ::jni::strings::JNIStr;
use jvmti_bindings::env::Jvmti;
use jvmti_bindings::sys::jni::{JNI_OK, JNIEnv, JavaVM, jint, jmethodID, jthread};
use jvmti_bindings::sys::jvmti;
use parking_lot::Mutex;
use std::ffi::{c_char, c_void};
use std::sync::atomic::Ordering;

/// Waits here from the agent's loading until the JVM has started.
static SETUP: Mutex<Option<Setup>> = Mutex::new(None);

const PROBE_CLASSES: &[&[u8]] = include!(concat!(env!("OUT_DIR"), "/probe_classes.rs"));

/// Returning an error would make the JVM add its own lines, on standard output.
fn refuse_to_start(message: &str) -> ! {
    warn(message);
    // SAFETY: `_exit` takes any status and does not return.
    unsafe { libc::_exit(1) }
}

/// # Safety
/// Only the JVM calls this, with its own pointer and a null or NUL-terminated option string.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn Agent_OnLoad(vm: *mut JavaVM, options: *const c_char, _reserved: *mut c_void) -> jint {
    if SETUP.lock().is_some() {
        warn("the agent is given twice; the second is ignored");
        return JNI_OK;
    }
    // SAFETY: see above.
    let (jvmti, options) = unsafe { (Jvmti::from_java_vm_raw(vm), text(options)) };
    let jvmti = jvmti.unwrap_or_else(|_| refuse_to_start("this JVM does not offer JVMTI"));
    let property = |name: &str| jvmti.get_system_property(name).unwrap_or_default();
    // Panics are reported in the trace, and in one line.
    std::panic::set_hook(Box::new(|_| {}));
    let setup = catch_panic(|| Setup::new(&options, property)).flatten();
    let Some(setup) = setup.unwrap_or_else(|message| refuse_to_start(&message)) else { return JNI_OK };
    let watches_redefinitions = setup.watches_redefinitions;
    *SETUP.lock() = Some(setup);
    flags::allow_for_probes();
    // SAFETY: see above.
    let subscribed =
        subscribe(&jvmti, watches_redefinitions).and_then(|()| unsafe { last_place::take(vm, watches_redefinitions) });
    subscribed.unwrap_or_else(|error| refuse_to_start(&format!("this JVM lacks a JVMTI feature: {error:?}")));
    JNI_OK
}

fn subscribe(jvmti: &Jvmti, watches_redefinitions: bool) -> Result<(), jvmti::jvmtiError> {
    jvmti.add_capabilities_with(|wanted| {
        wanted.set_can_retransform_classes(true);
        wanted.set_can_tag_objects(true);
        wanted.set_can_generate_native_method_bind_events(true);
    })?;
    let mut callbacks = jvmti::jvmtiEventCallbacks::default();
    callbacks.VMStart = Some(on_start);
    callbacks.VMInit = Some(on_init);
    callbacks.VMDeath = Some(on_death);
    callbacks.ClassFileLoadHook = watches_redefinitions.then_some(on_class_file::<AT_OUR_FLAG>);
    callbacks.NativeMethodBind = Some(on_native_bind);
    jvmti.set_event_callbacks(callbacks)?;
    jvmti.enable_events_global(&[
        jvmti::JVMTI_EVENT_VM_START,
        jvmti::JVMTI_EVENT_VM_INIT,
        jvmti::JVMTI_EVENT_VM_DEATH,
        jvmti::JVMTI_EVENT_CLASS_FILE_LOAD_HOOK,
        jvmti::JVMTI_EVENT_NATIVE_METHOD_BIND,
    ])
}

/// The JVM's own arguments, from the command line, its argument files and the environment.
fn jvm_arguments(env: &mut ::jni::Env<'_>) -> ::jni::errors::Result<Vec<String>> {
    let (class, name) = (::jni::jni_str!("jdk/internal/misc/VM"), ::jni::jni_str!("getRuntimeArguments"));
    let all = env.call_static_method(class, name, ::jni::jni_sig!("()[Ljava/lang/String;"), &[])?.l()?;
    let all = env.cast_local::<JObjectArray<'_, JString<'_>>>(all)?;
    let count = all.len(env)?;
    let read = |position| {
        let argument = all.get_element(env, position)?;
        let text = argument.try_to_string(env);
        env.delete_local_ref(argument);
        text
    };
    (0..count).map(read).collect()
}

unsafe extern "system" fn on_start(jvmti: *mut jvmti::jvmtiEnv, jni: *mut JNIEnv) {
    loaders::remember(jvmti);
    let Some(setup) = SETUP.lock().take() else { return };
    let started = catch_panic(|| {
        // SAFETY: `jni` is this callback's environment.
        let arguments = unsafe { with_jni(jni, |env| jvm_arguments(env).inspect_err(|_| env.exception_clear())) };
        setup.start(&arguments.unwrap_or_default())
    });
    let _ = AGENT.set(started.flatten().unwrap_or_else(|message| refuse_to_start(&message)));
    let define = |env: &mut ::jni::Env<'_>| {
        for class in PROBE_CLASSES {
            env.define_class(None::<&JNIStr>, JClassLoader::null(), class)?;
        }
        // Initialised now, none of them can fail to initialise later, on a full stack or heap.
        env.call_static_method(
            ::jni::jni_str!("java/lang/DdstProbes"),
            ::jni::jni_str!("prepare"),
            ::jni::jni_sig!("()V"),
            &[],
        )
        .map(drop)
    };
    // SAFETY: `jni` is this callback's environment.
    if guarded(|_| unsafe { with_jni(jni, define) }).flatten().is_none() {
        refuse_to_start("this JVM rejects the agent's probe classes; ddst needs a HotSpot JVM, version 17 or later");
    }
    HAS_PROBES.store(true, Ordering::Release);
}

/// By now the JVM has loaded the native agents whose flags come after ours.
unsafe extern "system" fn on_init(_: *mut jvmti::jvmtiEnv, _: *mut JNIEnv, _: jthread) {
    last_place::retake(None);
}

unsafe extern "system" fn on_death(_: *mut jvmti::jvmtiEnv, _: *mut JNIEnv) {
    guarded(|agent| agent.recorder.finish());
}

unsafe extern "system" fn on_native_bind(
    jvmti: *mut jvmti::jvmtiEnv,
    _: *mut JNIEnv,
    _: jthread,
    method: jmethodID,
    address: *mut c_void,
    new_address: *mut *mut c_void,
) {
    // SAFETY: these are this callback's arguments.
    let of_instrumentation = || guarded(|_| unsafe { last_place::wrapper_for(jvmti, method, address) }).flatten();
    if let Some(wrapper) = reflection::wrapper_for(address).or_else(of_instrumentation) {
        // SAFETY: the JVM passes a valid out-pointer, and a wrapper has its original's signature.
        unsafe { *new_address = wrapper };
    }
}
