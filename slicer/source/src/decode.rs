//! Turns a source file's bytes into text. Nothing records the encoding that the compiler was told, so it is guessed.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text, with every line end made a line feed.
pub fn decode(bytes: &[u8]) -> String {
    // A byte order mark overrides the guess, and is dropped.
    let (text, _, _) = guess_encoding(bytes).decode(bytes);
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// This holds the encoding of a file and whether it has a byte order mark, so that an edited text can be written alike.
#[derive(Debug, Clone, Copy)]
pub struct Spelling {
    pub encoding: &'static Encoding,
    has_mark: bool,
}

impl Spelling {
    /// With the text, whose line ends are as they were.
    pub fn of(bytes: &[u8]) -> (Spelling, String) {
        let (text, encoding, _) = guess_encoding(bytes).decode(bytes);
        (Spelling { encoding, has_mark: Encoding::for_bom(bytes).is_some() }, text.into_owned())
    }

    pub fn encode(self, text: &str) -> Vec<u8> {
        let text = format!("{}{text}", if self.has_mark { "\u{feff}" } else { "" });
        // `encoding_rs` writes no UTF-16.
        match self.encoding {
            encoding if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            encoding if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            encoding => encoding.encode(&text).0.into_owned(),
        }
    }
}

fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    // Code is mostly ASCII, so in UTF-16 many high bytes are zero. This comes first: such bytes are valid UTF-8 too.
    let zeros_from = |start| bytes.iter().skip(start).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros_from(0), zeros_from(1));
    if even.max(odd) > bytes.len() / 16 {
        if even > odd { UTF_16BE } else { UTF_16LE }
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

#[cfg(test)]
mod tests {
    use super::{Spelling, decode};

    const TEXT: &str = "class Café {\n  // 5 €\n}\n";

    #[test]
    fn unicode_with_and_without_a_byte_order_mark() {
        for text in [TEXT.to_string(), format!("\u{feff}{TEXT}")] {
            assert_eq!(decode(text.as_bytes()), TEXT);
            for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(decode(&text.encode_utf16().flat_map(to_bytes).collect::<Vec<_>>()), TEXT);
            }
        }
    }

    #[test]
    fn legacy_code_page() {
        assert_eq!(decode(b"class Caf\xe9 {\n  // 5 \x80\n}\n"), TEXT);
    }

    #[test]
    fn a_text_is_spelled_again_as_it_was() {
        let marked = format!("\u{feff}{TEXT}\r\n");
        let wide = |to_bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(to_bytes).collect();
        let legacy = (1..=255).collect();
        for bytes in [TEXT.into(), marked.clone().into(), wide(u16::to_le_bytes), wide(u16::to_be_bytes), legacy] {
            let bytes: Vec<u8> = bytes;
            let (spelling, text) = Spelling::of(&bytes);
            assert_eq!(spelling.encode(&text), bytes);
        }
    }

    #[test]
    fn mixed_line_ends() {
        assert_eq!(decode(b"a\r\nb\rc\n\r\r\nd"), "a\nb\nc\n\n\nd");
        assert_eq!(decode(b""), "");
    }
}
