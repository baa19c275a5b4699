//! Reads this process's memory through the kernel, so that an address that is no longer valid gives an error and no crash.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::sync::LazyLock;

static MEMORY: LazyLock<Option<File>> = LazyLock::new(|| File::open("/proc/self/mem").ok());

pub fn word_at(address: u64) -> Option<u64> {
    let mut word = [0; 8];
    MEMORY.as_ref()?.read_exact_at(&mut word, address).ok()?;
    Some(u64::from_ne_bytes(word))
}

/// A sandbox may forbid it.
pub fn is_readable() -> bool {
    static SAMPLE: u64 = 0x0123_4567_89AB_CDEF;
    word_at(std::ptr::from_ref(&SAMPLE).expose_provenance() as u64) == Some(SAMPLE)
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_address_without_memory_gives_none() {
        assert!(super::is_readable());
        assert_eq!([8, u64::MAX - 7].map(super::word_at), [None, None]);
    }
}
