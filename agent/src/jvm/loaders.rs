//! Where a class comes from. Loaders are numbered by JVMTI tags, which keep nothing alive.

use super::with_jni;
use ::jni::objects::{JObject, JString};
use ddst_trace::LoaderId;
use jvmti_bindings::env::Jvmti;
use jvmti_bindings::sys::jni::{JNIEnv, jobject};
use jvmti_bindings::sys::jvmti::jvmtiEnv;
use parking_lot::Mutex;
use std::sync::atomic::{AtomicPtr, Ordering};

static ENVIRONMENT: AtomicPtr<jvmtiEnv> = AtomicPtr::new(std::ptr::null_mut());
static LAST_NUMBER: Mutex<u32> = Mutex::new(0);

pub(super) fn remember(jvmti: *mut jvmtiEnv) {
    ENVIRONMENT.store(jvmti, Ordering::Release);
}

pub(super) fn number(loader: &JObject<'_>) -> LoaderId {
    if loader.is_null() {
        return LoaderId::default();
    }
    let mut last = LAST_NUMBER.lock();
    // SAFETY: a JVMTI environment lives as long as the JVM, and `loader` is a live reference.
    unsafe {
        let jvmti = Jvmti::from_raw(ENVIRONMENT.load(Ordering::Acquire));
        match jvmti.get_tag(loader.as_raw().cast()) {
            Ok(tag @ 1..) => LoaderId(tag as u32),
            _ => {
                *last += 1;
                let _ = jvmti.set_tag(loader.as_raw().cast(), (*last).into());
                LoaderId(*last)
            }
        }
    }
}

/// The loader and its parents, up to but without the bootstrap loader.
///
/// # Safety
/// `jni` is the running callback's environment, and `loader` a local reference in it.
pub(super) unsafe fn with_parents(jni: *mut JNIEnv, loader: jobject) -> Vec<LoaderId> {
    // No real hierarchy is deeper, and a subclass's own field called `parent` could form a cycle.
    const MAX_DEPTH: usize = 12;
    let mut chain = Vec::new();
    // SAFETY: see above.
    unsafe {
        with_jni(jni, |env| {
            let mut current = JObject::from_raw(env, loader.cast());
            while !current.is_null() && chain.len() < MAX_DEPTH {
                chain.push(number(&current));
                current = env
                    .get_field(&current, ::jni::jni_str!("parent"), ::jni::jni_sig!("Ljava/lang/ClassLoader;"))?
                    .l()?;
            }
            Ok(())
        });
    }
    chain
}

/// The URL of a protection domain's code source, read from its fields so that no Java code runs.
///
/// # Safety
/// `jni` is the running callback's environment, and `domain` null or a local reference in it.
pub(super) unsafe fn origin(jni: *mut JNIEnv, domain: jobject) -> String {
    let read = |env: &mut ::jni::Env<'_>| {
        // SAFETY: see above.
        let domain = unsafe { JObject::from_raw(env, domain.cast()) };
        let source = env
            .get_field(&domain, ::jni::jni_str!("codesource"), ::jni::jni_sig!("Ljava/security/CodeSource;"))?
            .l()?;
        let url = env
            .get_field(&source, ::jni::jni_str!("locationNoFragString"), ::jni::jni_sig!("Ljava/lang/String;"))?
            .l()?;
        env.cast_local::<JString<'_>>(url)?.try_to_string(env)
    };
    // A JDK with other fields must not see our NoSuchFieldError.
    // SAFETY: see above.
    unsafe { with_jni(jni, |env| read(env).inspect_err(|_| env.exception_clear())) }.unwrap_or_default()
}
