//! The agent's entry point and its JVMTI callbacks.

use super::{AGENT, HAS_PROBES, guarded, loaders, reflection, with_jni};
use crate::agent::Agent;
use crate::output::warn;
use crate::panics::catch_panic;
use ::jni::objects::JClassLoader;
use ::jni::strings::JNIStr;
use jvmti_bindings::env::Jvmti;
use jvmti_bindings::sys::jni::{JNI_OK, JNIEnv, JavaVM, jclass, jint, jobject};
use jvmti_bindings::sys::jvmti;
use std::ffi::{CStr, c_char, c_void};
use std::sync::atomic::Ordering;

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
    if AGENT.get().is_some() {
        warn("the agent is given twice; the second is ignored");
        return JNI_OK;
    }
    // SAFETY: see above.
    let (jvmti, options) = unsafe { (Jvmti::from_java_vm_raw(vm), text(options)) };
    let jvmti = jvmti.unwrap_or_else(|_| refuse_to_start("this JVM does not offer JVMTI"));
    let property = |name: &str| jvmti.get_system_property(name).unwrap_or_default();
    if property("java.vm.specification.version").parse::<u32>().is_ok_and(|version| version < 17) {
        refuse_to_start("the agent needs Java 17 or later");
    }
    // Panics are reported in the trace, and in one line.
    std::panic::set_hook(Box::new(|_| {}));
    let agent = catch_panic(|| Agent::start(&options, property)).flatten();
    let _ = AGENT.set(agent.unwrap_or_else(|message| refuse_to_start(&message)));
    subscribe(&jvmti).unwrap_or_else(|error| refuse_to_start(&format!("this JVM lacks a JVMTI feature: {error:?}")));
    JNI_OK
}

/// # Safety
/// `pointer` is null or a NUL-terminated string.
unsafe fn text(pointer: *const c_char) -> String {
    // SAFETY: see above.
    if pointer.is_null() { String::new() } else { unsafe { CStr::from_ptr(pointer) }.to_string_lossy().into_owned() }
}

fn subscribe(jvmti: &Jvmti) -> Result<(), jvmti::jvmtiError> {
    jvmti.add_capabilities_with(|wanted| {
        // This puts our hook after every load-time weaver's, whatever the order of the flags.
        wanted.set_can_retransform_classes(true);
        wanted.set_can_tag_objects(true);
        wanted.set_can_generate_native_method_bind_events(true);
    })?;
    let mut callbacks = jvmti::jvmtiEventCallbacks::default();
    callbacks.VMStart = Some(on_start);
    callbacks.VMDeath = Some(on_death);
    callbacks.ClassFileLoadHook = Some(on_class_file);
    callbacks.NativeMethodBind = Some(reflection::on_native_bind);
    jvmti.set_event_callbacks(callbacks)?;
    jvmti.enable_events_global(&[
        jvmti::JVMTI_EVENT_VM_START,
        jvmti::JVMTI_EVENT_VM_DEATH,
        jvmti::JVMTI_EVENT_CLASS_FILE_LOAD_HOOK,
        jvmti::JVMTI_EVENT_NATIVE_METHOD_BIND,
    ])
}

unsafe extern "system" fn on_start(jvmti: *mut jvmti::jvmtiEnv, jni: *mut JNIEnv) {
    loaders::remember(jvmti);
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

unsafe extern "system" fn on_death(_: *mut jvmti::jvmtiEnv, _: *mut JNIEnv) {
    guarded(|agent| agent.recorder.finish());
}

unsafe extern "system" fn on_class_file(
    jvmti: *mut jvmti::jvmtiEnv,
    jni: *mut JNIEnv,
    redefined: jclass,
    loader: jobject,
    name: *const c_char,
    protection_domain: jobject,
    length: jint,
    bytes: *const u8,
    new_length: *mut jint,
    new_bytes: *mut *mut u8,
) {
    if loader.is_null() || bytes.is_null() || !HAS_PROBES.load(Ordering::Acquire) {
        return;
    }
    // SAFETY: the JVM passes its environment, a name or null, and `length` bytes, all valid during this call.
    let (jvmti, name, bytes) =
        unsafe { (Jvmti::from_raw(jvmti), text(name), std::slice::from_raw_parts(bytes, length as usize)) };
    guarded(|agent| {
        if !name.is_empty() && !agent.rewriter.scope().contains(&name) {
            return None;
        }
        // SAFETY: `jni` is this callback's environment, and the objects are local references in it.
        let (loaders, origin) =
            unsafe { (loaders::with_parents(jni, loader), loaders::origin(jni, protection_domain)) };
        let rewritten = catch_panic(|| agent.load_class(&name, bytes, loaders, origin, !redefined.is_null()))
            .map_err(|cause| agent.report_untraced(&name, cause))
            .ok()??;
        let mut copy = jvmti
            .allocate(rewritten.len())
            .inspect_err(|_| agent.report_untraced(&name, "no memory".to_owned()))
            .ok()?;
        copy.as_mut_slice().copy_from_slice(&rewritten);
        // SAFETY: both out-pointers are the JVM's, and it takes over the memory that it allocated.
        unsafe { (*new_length, *new_bytes) = (rewritten.len() as jint, copy.into_raw()) };
        Some(())
    });
}
