//! Constants appended to a class's pool. The existing ones keep their indexes.

use super::Error;
use ddst_bytecode::{Class, constant_tag};
use rustc_hash::FxHashMap;

pub const LOG_CLASS: &str = "java/lang/DdstLog";

/// A static method of `DdstProbes`: its name, and its descriptor with `@` for the log's type and `O` for `Object`.
pub type Probe = (&'static str, &'static str);

/// The constants that the probes add to one class's pool. Each is added only once.
#[derive(Debug)]
pub struct PoolAdditions {
    bytes: Vec<u8>,
    count: usize,
    by_content: FxHashMap<Vec<u8>, u16>,
    members: FxHashMap<Probe, u16>,
}

impl PoolAdditions {
    pub fn new(class: &Class) -> Self {
        PoolAdditions {
            bytes: Vec::new(),
            count: class.pool.count(),
            by_content: FxHashMap::default(),
            members: FxHashMap::default(),
        }
    }

    /// Past the pool's limit the indexes are nonsense, and `finish` fails.
    fn add(&mut self, tag: u8, parts: &[&[u8]]) -> u16 {
        let mut entry = vec![tag];
        parts.iter().for_each(|part| entry.extend(*part));
        *self.by_content.entry(entry).or_insert_with_key(|entry| {
            self.bytes.extend(entry);
            self.count += 1;
            (self.count - 1) as u16
        })
    }

    pub fn utf8(&mut self, text: &str) -> u16 {
        // Modified UTF-8: each UTF-16 unit on its own, and no zero byte.
        let mut encoded = Vec::with_capacity(text.len());
        for unit in text.encode_utf16() {
            let tail = |shift: u16| 0x80 | (unit >> shift & 0x3F) as u8;
            match unit {
                1..0x80 => encoded.push(unit as u8),
                0 | 0x80..0x800 => encoded.extend([0xC0 | (unit >> 6) as u8, tail(0)]),
                _ => encoded.extend([0xE0 | (unit >> 12) as u8, tail(6), tail(0)]),
            }
        }
        self.add(constant_tag::UTF8, &[&(encoded.len() as u16).to_be_bytes(), &encoded])
    }

    pub fn integer(&mut self, value: i32) -> u16 {
        self.add(constant_tag::INTEGER, &[&value.to_be_bytes()])
    }

    pub fn class(&mut self, name: &str) -> u16 {
        let name = self.utf8(name);
        self.add(constant_tag::CLASS, &[&name.to_be_bytes()])
    }

    pub fn probe(&mut self, probe: Probe) -> u16 {
        self.member(constant_tag::METHODREF, probe)
    }

    /// A field of `DdstLog`.
    pub fn log_field(&mut self, name: &'static str, descriptor: &'static str) -> u16 {
        self.member(constant_tag::FIELDREF, (name, descriptor))
    }

    fn member(&mut self, tag: u8, member: Probe) -> u16 {
        if let Some(&index) = self.members.get(&member) {
            return index;
        }
        let descriptor = member.1.replace('O', "Ljava/lang/Object;").replace('@', "Ljava/lang/DdstLog;");
        let (owner, name, descriptor) = (self.class(LOG_CLASS), self.utf8(member.0), self.utf8(&descriptor));
        let name_and_type = self.add(constant_tag::NAME_AND_TYPE, &[&name.to_be_bytes(), &descriptor.to_be_bytes()]);
        let index = self.add(tag, &[&owner.to_be_bytes(), &name_and_type.to_be_bytes()]);
        self.members.insert(member, index);
        index
    }

    /// The new `constant_pool_count`, and the bytes to append.
    pub fn finish(self) -> Result<(u16, Vec<u8>), Error> {
        Ok((u16::try_from(self.count).map_err(|_| Error::PoolTooLarge)?, self.bytes))
    }
}
