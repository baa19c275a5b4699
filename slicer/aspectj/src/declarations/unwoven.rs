//! The class as it was before weaving. Load-time weaving does not keep it, so it only serves to test recovery.

use super::decode::{Decoder, weaver_attributes};
use super::error::Result;
use ddst_bytecode::{Class, Reader};

// The flags of `WeaverState`.
const REWEAVABLE: u8 = 0x10;
const COMPRESSED: u8 = 0x20;
const STORED_AS_DIFF: u8 = 0x40;

/// The class file as it was before weaving, if the weaver stored it. `woven` is the file that `class` was parsed from.
pub fn unwoven_class(class: &Class, woven: &[u8]) -> Option<Vec<u8>> {
    let bytes = weaver_attributes(&class.attributes, "WeaverState").next()?;
    let (flags, stored) = Decoder::whole(bytes, &class.pool, None, weaver_state).ok()?;
    if stored.is_empty() || flags & COMPRESSED != 0 {
        return None;
    } else if flags & STORED_AS_DIFF == 0 {
        return Some(stored.to_vec());
    }
    // The diff leaves out the header, and the start of the constant pool that both files share.
    let mut diff = Reader::new(stored);
    let (pool_count, shared_length) = (diff.take(2).ok()?, diff.u32().ok()? as usize);
    Some([woven.get(..8)?, pool_count, woven.get(10..)?.get(..shared_length)?, &stored[diff.position()..]].concat())
}

/// The flags, and what is stored of the unwoven class.
fn weaver_state<'a>(decoder: &mut Decoder<'a>) -> Result<(u8, &'a [u8])> {
    let (flags, is_pooled) = (decoder.u8()?, decoder.bool()?);
    decoder.list(Decoder::u16, |applied| Ok((applied.text(is_pooled)?, applied.munger()?)))?;
    if flags & REWEAVABLE == 0 {
        return Ok((flags, &[]));
    }
    decoder.list(Decoder::u16, |aspect| aspect.text(is_pooled))?;
    let length = decoder.u32()?;
    Ok((flags, decoder.take(length as usize)?))
}
