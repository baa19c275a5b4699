//! Keeps the field that the agent adds out of reflection, by wrapping `Class.getDeclaredFields0`.

use super::HAS_PROBES;
use super::{guarded, with_jni};
use ::jni::objects::JObject;
use jvmti_bindings::sys::jni::{JNIEnv, jboolean, jclass, jobject};
use std::ffi::c_void;
use std::sync::LazyLock;
use std::sync::atomic::Ordering;

type DeclaredFields = unsafe extern "system" fn(*mut JNIEnv, jclass, jboolean) -> jobject;

/// The method is bound before JVMTI can tell method names, so it is recognised by its address.
static ORIGINAL: LazyLock<Option<DeclaredFields>> = LazyLock::new(|| {
    // SAFETY: the name is NUL-terminated, and HotSpot exports it with this signature. Null becomes `None`.
    unsafe { std::mem::transmute(libc::dlsym(libc::RTLD_DEFAULT, c"JVM_GetClassDeclaredFields".as_ptr())) }
});

/// The function to bind a native method to instead of `address`, if it is that method.
pub(super) fn wrapper_for(address: *mut c_void) -> Option<*mut c_void> {
    let is_original = ORIGINAL.is_some_and(|original| original as *mut c_void == address);
    is_original.then_some(declared_fields as DeclaredFields as *mut c_void)
}

unsafe extern "system" fn declared_fields(jni: *mut JNIEnv, class: jclass, public_only: jboolean) -> jobject {
    // SAFETY: the arguments are passed on as the JVM gave them.
    let all = ORIGINAL.map_or(std::ptr::null_mut(), |original| unsafe { original(jni, class, public_only) });
    if all.is_null() || public_only != 0 || !HAS_PROBES.load(Ordering::Acquire) {
        return all;
    }
    let filter = |env: &mut ::jni::Env<'_>| {
        // SAFETY: `all` is a local reference that the JVM has just made in this frame.
        let fields = unsafe { JObject::from_raw(env, all.cast()) };
        let signature = ::jni::jni_sig!("([Ljava/lang/reflect/Field;)[Ljava/lang/reflect/Field;");
        let (class, name) = (::jni::jni_str!("java/lang/DdstIdentity"), ::jni::jni_str!("withoutAddedField"));
        Ok(env.call_static_method(class, name, signature, &[(&fields).into()])?.l()?.into_raw().cast())
    };
    // SAFETY: `jni` is this native method's environment.
    guarded(|_| unsafe { with_jni(jni, filter) }).flatten().unwrap_or(all)
}
