//! Keeps a retransformation from undoing a redefinition, which it would do before JDK 20 (JDK-8228604).
//!
//! A retransformation starts from the class's current code. But once an agent that can retransform has changed a
//! class, as ours does, it starts from a copy that the JVM made before that change. Those JDKs do not renew the copy
//! when the class is redefined. So this module keeps the bytes that the JVM would start from without our agent.
//!
//! The JVM passes a class's bytes from agent to agent, and we see them at three places:
//!
//! | Place | On loading and redefinition | On retransformation |
//! |---|---|---|
//! | After the agents that cannot retransform | [`Redefinitions::define`] | |
//! | At our flag, among those that can | [`Redefinitions::restore`] | the same |
//! | After all agents | [`Redefinitions::finish`] | the same |

use ddst_trace::LoaderId;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::hash::{DefaultHasher, Hasher};

/// The first release that renews its copy.
pub const FIXED_IN_JDK: u32 = 20;

/// A class's loader and name.
pub type ClassKey = (LoaderId, String);

/// What has become of each traced class since it was loaded.
#[derive(Default)]
pub struct Redefinitions(Mutex<FxHashMap<ClassKey, History>>);

#[derive(Default)]
struct History {
    /// The hash of the JVM's copy. `None` if the class was loaded without a name.
    copy: Option<u64>,
    /// The bytes of the redefinition that retransformations must start from.
    current: Option<Vec<u8>>,
    /// Whether another agent has changed the class. The JVM then keeps its copy even without our agent.
    is_changed_by_others: bool,
    /// The last redefinition, which the JVM may have rejected after we saw it.
    attempt: Option<Attempt>,
    /// The hash of the bytes that are on their way through the agents, as they were at the start.
    passing: Option<u64>,
}

struct Attempt {
    bytes: Vec<u8>,
    version: i32,
    is_changed_by_others: bool,
}

/// An agent ahead of ours has already changed the JVM's outdated copy.
#[derive(Debug, PartialEq, Eq)]
pub struct TooLate;

fn hash(bytes: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    hasher.finish()
}

impl History {
    /// The last redefinition took effect if the class's version has changed since.
    fn settle(&mut self, version: i32) {
        if let Some(attempt) =
            self.attempt.take().filter(|attempt| attempt.version != version && !self.is_changed_by_others)
        {
            (self.current, self.is_changed_by_others) = (Some(attempt.bytes), attempt.is_changed_by_others);
        }
    }
}

impl Redefinitions {
    /// A class is being loaded, or redefined if it has a `version`: a number that changes whenever its code does.
    pub fn define(&self, class: ClassKey, bytes: &[u8], version: Option<i32>) {
        let hash = hash(bytes);
        let mut classes = self.0.lock();
        let history = classes.entry(class).or_default();
        history.passing = Some(hash);
        match version {
            None => _ = history.copy.get_or_insert(hash),
            Some(version) => {
                history.settle(version);
                history.attempt = Some(Attempt { bytes: bytes.to_vec(), version, is_changed_by_others: false });
            }
        }
    }

    /// For a class that is already loaded. Gives the bytes to go on with, if `bytes` are an outdated copy.
    pub fn restore(&self, class: ClassKey, bytes: &[u8], version: i32) -> Result<Option<Vec<u8>>, TooLate> {
        let mut classes = self.0.lock();
        let history = classes.entry(class).or_default();
        if history.passing.is_some() {
            // This is a redefinition, which brings its own bytes.
            return Ok(None);
        }
        history.settle(version);
        history.passing = history.current.as_deref().map(hash).or(history.copy);
        match &history.current {
            Some(current) if history.copy.is_none_or(|copy| copy == hash(bytes)) => Ok(Some(current.clone())),
            Some(current) if current != bytes => Err(TooLate),
            _ => Ok(None),
        }
    }

    /// All other agents have had their turn, and `bytes` is the outcome.
    pub fn finish(&self, class: &ClassKey, bytes: &[u8]) {
        let hash = hash(bytes);
        if let Some(history) = self.0.lock().get_mut(class)
            && history.passing.take().is_some_and(|before| before != hash)
        {
            match &mut history.attempt {
                Some(attempt) => attempt.is_changed_by_others = true,
                None => history.is_changed_by_others = true,
            }
        }
    }
}
