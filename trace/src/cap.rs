//! The size that a trace may not outgrow, as a user writes it.

use std::fmt;

/// Below this, a long class path could leave no room for anything else.
const SMALLEST: u64 = 64 << 10;
const UNITS: [(char, u64); 3] = [('G', 1 << 30), ('M', 1 << 20), ('K', 1 << 10)];

/// The most bytes that a trace file may have. It is written as the JVM's sizes are: `65536`, `64k`, `500M`, `2g`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SizeCap(u64);

/// The error for text that is not a size, or is too small a size for a [`SizeCap`].
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected a size of {} or more, such as 500M or 2G", SizeCap(SMALLEST))]
pub struct BadSize;

impl SizeCap {
    pub fn bytes(self) -> u64 {
        self.0
    }
}

impl std::str::FromStr for SizeCap {
    type Err = BadSize;

    fn from_str(text: &str) -> Result<SizeCap, BadSize> {
        let text = text.to_ascii_uppercase();
        let with_unit = UNITS.iter().find_map(|&(letter, unit)| Some((text.strip_suffix(letter)?, unit)));
        let (count, unit) = with_unit.unwrap_or((&text, 1));
        let bytes = count.parse::<u64>().ok().and_then(|count| count.checked_mul(unit));
        bytes.filter(|&bytes| bytes >= SMALLEST).map(SizeCap).ok_or(BadSize)
    }
}

impl fmt::Display for SizeCap {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match UNITS.iter().find(|(_, unit)| self.0.is_multiple_of(*unit)) {
            Some((letter, unit)) => write!(out, "{}{letter}", self.0 / unit),
            None => write!(out, "{}", self.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_and_written_as_the_jvm_has_them() {
        for (given, bytes, shown) in [("64k", 65_536, "64K"), ("2048M", 1 << 31, "2G"), ("70000", 70_000, "70000")] {
            let cap: SizeCap = given.parse().unwrap();
            assert_eq!((cap.bytes(), cap.to_string().as_str()), (bytes, shown));
        }
        for wrong in ["", "M", "63k", "-1G", "1.5G", "1T", "99999999999999G"] {
            assert_eq!(wrong.parse::<SizeCap>(), Err(BadSize), "{wrong}");
        }
    }
}
