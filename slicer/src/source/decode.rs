//! Turns a source file's bytes into text. Nothing records the encoding that the compiler was told, so it is guessed.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text, with every line end made a line feed.
pub(crate) fn decode(bytes: &[u8]) -> String {
    // A byte order mark overrides the guess, and is dropped.
    let (text, _, _) = guess_encoding(bytes).decode(bytes);
    text.replace("\r\n", "\n").replace('\r', "\n")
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
    use super::decode;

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
    fn mixed_line_ends() {
        assert_eq!(decode(b"a\r\nb\rc\n\r\r\nd"), "a\nb\nc\n\n\nd");
        assert_eq!(decode(b""), "");
    }
}
