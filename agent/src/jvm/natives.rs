//! The native methods of `java.lang.DdstNative`.
//!
//! They are exported by name, because `RegisterNatives` on a `java.lang` class makes the JVM print a warning.

use super::spilled::{self, IdentityHash};
use super::{guarded, loaders, with_jni};
use crate::own_memory;
use crate::value_buffer::ValueBuffer;
use ::jni::objects::{JClass, JIntArray, JObject, JString};
use ddst_trace::ThreadId;
use jvmti_bindings::sys::jni::{JNIEnv, jboolean, jint, jlong, jobject};

/// # Safety
/// `jni` is the running native method's environment.
unsafe fn read(jni: *mut JNIEnv, text: &JString<'_>) -> Option<String> {
    // SAFETY: see above.
    (!text.is_null()).then(|| unsafe { with_jni(jni, |env| text.try_to_string(env)) })?
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_DdstNative_openThread(jni: *mut JNIEnv, _: JClass<'_>, name: JString<'_>) -> jint {
    // SAFETY: the JVM passes this thread's environment.
    guarded(|agent| agent.recorder.open_thread(unsafe { read(jni, &name) }.unwrap_or_default()).0 as jint).unwrap_or(0)
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_DdstNative_closeThread(_: *mut JNIEnv, _: JClass<'_>, thread: jint) {
    guarded(|agent| agent.recorder.close_thread(ThreadId(thread as u32)));
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_DdstNative_exchange(
    _: *mut JNIEnv,
    _: JClass<'_>,
    thread: jint,
    used: jint,
    capacity: jint,
) -> jlong {
    let address = guarded(|agent| agent.recorder.exchange(ThreadId(thread as u32), used as usize, capacity as usize));
    // The probes write to whatever they are given, so even after a panic it must be real memory.
    address.unwrap_or_else(|| vec![0u8; capacity as usize].leak().as_mut_ptr().expose_provenance()) as jlong
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_DdstNative_exchangeValues(
    _: *mut JNIEnv,
    _: JClass<'_>,
    thread: jint,
    capacity: jint,
) -> jlong {
    let address = guarded(|agent| agent.recorder.exchange_values(ThreadId(thread as u32), capacity as usize));
    // As for events.
    address.unwrap_or_else(|| Box::leak(Box::<ValueBuffer>::default()).restart(capacity as usize)) as jlong
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_DdstNative_objectsDied(
    jni: *mut JNIEnv,
    _: JClass<'_>,
    thread: jint,
    stamp: jlong,
    numbers: JIntArray<'_>,
    count: jint,
) {
    guarded(|agent| {
        let mut dead = vec![0; count as usize];
        // SAFETY: the JVM passes this thread's environment.
        unsafe { with_jni(jni, |env| numbers.get_region(env, 0, &mut dead)) }?;
        agent.recorder.note_deaths(ThreadId(thread as u32), stamp as u64, dead.into_iter().map(i32::cast_unsigned));
        Some(())
    });
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_DdstNative_beginEpoch(
    _: *mut JNIEnv,
    _: JClass<'_>,
    thread: jint,
    epoch: jint,
    first_number: jint,
) {
    guarded(|agent| agent.recorder.begin_epoch(ThreadId(thread as u32), epoch as u32, first_number as u32));
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_DdstNative_renewLease(_: *mut JNIEnv, _: JClass<'_>, number: jint, epoch: jint) {
    guarded(|agent| agent.recorder.renewals.add(number as u32, epoch as u32));
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_DdstNative_canReadWords(_: *mut JNIEnv, _: JClass<'_>) -> jboolean {
    guarded(|_| own_memory::is_readable()).unwrap_or(false).into()
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_DdstNative_readWord(_: *mut JNIEnv, _: JClass<'_>, address: jlong) -> jlong {
    guarded(|_| own_memory::word_at(address as u64)).flatten().unwrap_or(0) as jlong
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_DdstNative_spill(
    jni: *mut JNIEnv,
    _: JClass<'_>,
    thread: jint,
    object: JObject<'_>,
    hash: jint,
    number: jint,
) -> jboolean {
    let spilled = guarded(|agent| {
        let add = |env: &mut ::jni::Env<'_>| spilled::add(env, &object, IdentityHash(hash as u32), number as u32);
        // SAFETY: the JVM passes this thread's environment.
        let dead = unsafe { with_jni(jni, add) }?;
        if !dead.is_empty() {
            agent.recorder.note_deaths(ThreadId(thread as u32), crate::recorder::newest_stamp(), dead.into_iter());
        }
        Some(())
    });
    spilled.flatten().is_some().into()
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_DdstNative_findSpilled(
    jni: *mut JNIEnv,
    _: JClass<'_>,
    object: JObject<'_>,
    hash: jint,
) -> jint {
    let find = |env: &mut ::jni::Env<'_>| Ok(spilled::find(env, &object, IdentityHash(hash as u32)));
    // SAFETY: the JVM passes this thread's environment.
    guarded(|_| unsafe { with_jni(jni, find) }?).flatten().unwrap_or(0) as jint
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_DdstNative_clock(_: *mut JNIEnv, _: JClass<'_>) -> jlong {
    crate::recorder::clock_address() as jlong
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_DdstNative_isLive(_: *mut JNIEnv, _: JClass<'_>) -> jboolean {
    guarded(|agent| agent.recorder.is_live).unwrap_or(false).into()
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_DdstNative_volatileNames(_: *mut JNIEnv, _: JClass<'_>) -> jlong {
    guarded(|agent| agent.rewriter.symbols().volatile_names_address() as jlong).unwrap_or(0)
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_DdstNative_ownerName(jni: *mut JNIEnv, _: JClass<'_>, owner: jint) -> jobject {
    let name = guarded(|agent| {
        let name = agent.rewriter.symbols().owner_name(owner as u16)?.replace('/', ".");
        // SAFETY: the JVM passes this thread's environment.
        unsafe { with_jni(jni, |env| Ok(env.new_string(name)?.into_raw().cast())) }
    });
    name.flatten().unwrap_or(std::ptr::null_mut())
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_DdstNative_declareType(
    jni: *mut JNIEnv,
    _: JClass<'_>,
    name: JString<'_>,
    loader: JObject<'_>,
    declaring_type: jint,
    field: JString<'_>,
) -> jint {
    let number = guarded(|agent| {
        // SAFETY: the JVM passes this thread's environment.
        let (name, field) = unsafe { (read(jni, &name)?, read(jni, &field)) };
        Some(agent.declare_type(&name, loaders::number(&loader), field.map(|field| (declaring_type as u32, field))))
    });
    number.flatten().unwrap_or(0) as jint
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_DdstNative_ranUntraced(_: *mut JNIEnv, _: JClass<'_>, method: jint) {
    guarded(|agent| agent.ran_untraced(method as u32));
}

#[unsafe(no_mangle)]
extern "system" fn Java_java_lang_DdstNative_stopRecording(jni: *mut JNIEnv, _: JClass<'_>, cause: JString<'_>) {
    // SAFETY: the JVM passes this thread's environment.
    guarded(|agent| agent.recorder.stop(unsafe { read(jni, &cause) }.unwrap_or_default()));
}
