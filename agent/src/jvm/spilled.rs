//! The numbers of the objects for which `DdstWeakTable` has no room in the Java heap.
//!
//! They are kept here with JNI weak references, which take none of that heap. A look-up costs a native call.

use ::jni::Env;
use ::jni::errors::Result;
use ::jni::objects::JObject;
use ::jni::refs::Weak;
use hashbrown::HashTable;
use parking_lot::Mutex;

const SHARD_BITS: u32 = 6;
/// A shard is not searched for dead objects before it has this many.
const FIRST_SWEEP: usize = 256;

static SHARDS: [Mutex<Shard>; 1 << SHARD_BITS] =
    [const { Mutex::new(Shard { entries: HashTable::new(), sweep_at: FIRST_SWEEP }) }; _];

/// What `System.identityHashCode` gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct IdentityHash(pub u32);

impl IdentityHash {
    fn shard(self) -> &'static Mutex<Shard> {
        &SHARDS[self.0 as usize % SHARDS.len()]
    }

    /// The table needs both the lowest and the highest bits of its hash to vary.
    fn spread(self) -> u64 {
        u64::from(self.0 >> SHARD_BITS) | u64::from(self.0) << 33
    }
}

struct Shard {
    entries: HashTable<Entry>,
    /// The size at which the dead objects are next taken out.
    sweep_at: usize,
}

struct Entry {
    object: Weak<JObject<'static>>,
    hash: IdentityHash,
    number: u32,
}

pub fn find(env: &Env<'_>, object: &JObject<'_>, hash: IdentityHash) -> Option<u32> {
    let is_it = |entry: &Entry| entry.hash == hash && matches!(env.is_same_object(&entry.object, object), Ok(true));
    hash.shard().lock().entries.find(hash.spread(), is_it).map(|entry| entry.number)
}

/// Adds an object. Returns the numbers of any others that were found dead meanwhile.
pub fn add(env: &Env<'_>, object: &JObject<'_>, hash: IdentityHash, number: u32) -> Result<Vec<u32>> {
    let entry = Entry { object: env.new_weak_ref(object)?, hash, number };
    let mut shard = hash.shard().lock();
    shard.entries.insert_unique(hash.spread(), entry, |entry| entry.hash.spread());
    if shard.entries.len() < shard.sweep_at {
        return Ok(Vec::new());
    }
    let dead = shard.entries.extract_if(|entry| matches!(entry.object.is_garbage_collected(env), Ok(true)));
    let numbers = dead.map(|entry| entry.number).collect();
    shard.sweep_at = FIRST_SWEEP.max(2 * shard.entries.len());
    Ok(numbers)
}
