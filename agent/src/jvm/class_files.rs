//! The callbacks for the JVM's `ClassFileLoadHook` event, at the three places that [`crate::redefinitions`] lists.

use super::{HAS_PROBES, guarded, loaders, text, with_jni};
use crate::agent::Agent;
use crate::output::warn;
use crate::panics::catch_panic;
use crate::redefinitions::{ClassKey, TooLate};
use ::jni::objects::{JClass, JObject};
use jvmti_bindings::env::Jvmti;
use jvmti_bindings::sys::jni::{JNIEnv, jclass, jint, jobject};
use jvmti_bindings::sys::jvmti::jvmtiEnv;
use std::ffi::c_char;
use std::sync::atomic::Ordering;

/// The places in the order of agents.
pub(super) const AFTER_DEFINING_AGENTS: u8 = 0;
pub(super) const AT_OUR_FLAG: u8 = 1;
pub(super) const LAST: u8 = 2;

/// The arguments of a callback that is running. Its pointers are valid until the callback returns.
struct ClassFile<'a> {
    jni: *mut JNIEnv,
    /// Null for a class that is being loaded.
    redefined: jclass,
    loader: jobject,
    protection_domain: jobject,
    /// Empty if the loader gave none.
    name: &'a str,
    bytes: &'a [u8],
}

pub(super) unsafe extern "system" fn on_class_file<const PLACE: u8>(
    jvmti: *mut jvmtiEnv,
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
    let file = ClassFile { jni, redefined, loader, protection_domain, name: &name, bytes };
    guarded(|agent| {
        if !name.is_empty() && !agent.rewriter.scope().contains(&name) {
            return None;
        }
        let replacement = match PLACE {
            AFTER_DEFINING_AGENTS => {
                agent.redefinitions.as_ref()?.define(file.key()?, bytes, file.version());
                return None;
            }
            AT_OUR_FLAG => file.restore(agent)?,
            _ => file.rewrite(agent)?,
        };
        let mut copy = jvmti
            .allocate(replacement.len())
            .inspect_err(|_| agent.report_untraced(&name, "no memory".to_owned()))
            .ok()?;
        copy.as_mut_slice().copy_from_slice(&replacement);
        // SAFETY: both out-pointers are the JVM's, and it takes over the memory that it allocated.
        unsafe { (*new_length, *new_bytes) = (replacement.len() as jint, copy.into_raw()) };
        Some(())
    });
}

impl ClassFile<'_> {
    fn restore(&self, agent: &Agent) -> Option<Vec<u8>> {
        let (redefinitions, version) = (agent.redefinitions.as_ref()?, self.version()?);
        redefinitions.restore(self.key()?, self.bytes, version).unwrap_or_else(|TooLate| {
            warn(&format!(
                "another agent has retransformed {} from its code before it was redefined; \
                 put -agentpath ahead of that agent, or use JDK 20 or later",
                self.name.replace('/', ".")
            ));
            None
        })
    }

    fn rewrite(&self, agent: &Agent) -> Option<Vec<u8>> {
        if let Some(redefinitions) = &agent.redefinitions {
            self.key().inspect(|key| redefinitions.finish(key, self.bytes));
        }
        // SAFETY: `jni` is the callback's environment, and the objects are local references in it.
        let (loaders, origin) = unsafe {
            (loaders::with_parents(self.jni, self.loader), loaders::origin(self.jni, self.protection_domain))
        };
        catch_panic(|| agent.load_class(self.name, self.bytes, loaders, origin, !self.redefined.is_null()))
            .map_err(|cause| agent.report_untraced(self.name, cause))
            .ok()?
    }

    fn key(&self) -> Option<ClassKey> {
        // SAFETY: `jni` is the callback's environment, and the loader a local reference in it.
        let loader =
            unsafe { with_jni(self.jni, |env| Ok(loaders::number(&JObject::from_raw(env, self.loader.cast())))) };
        loader.filter(|_| !self.name.is_empty()).map(|loader| (loader, self.name.to_owned()))
    }

    /// A number that changes whenever the class gets new code. `None` for a class that is being loaded.
    fn version(&self) -> Option<i32> {
        if self.redefined.is_null() {
            return None;
        }
        let read = |env: &mut ::jni::Env<'_>| {
            // SAFETY: `redefined` is a local reference to a class in the callback's environment.
            let class = unsafe { JClass::from_raw(env, self.redefined.cast()) };
            let parent = match env.get_superclass(&class)? {
                Some(parent) => parent,
                None => env.find_class(::jni::jni_str!("java/lang/Object"))?,
            };
            let mut count =
                |class| env.get_field(class, ::jni::jni_str!("classRedefinedCount"), ::jni::jni_sig!("I"))?.i();
            // The JVM also counts the redefinitions of superclasses.
            Ok(count(&class)?.wrapping_sub(count(&parent)?))
        };
        // A JDK with other fields must not see our NoSuchFieldError.
        // SAFETY: `jni` is the callback's environment.
        unsafe { with_jni(self.jni, |env| read(env).inspect_err(|_| env.exception_clear())) }
    }
}
