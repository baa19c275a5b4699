//! An attribute spelled out byte by byte, and then damaged.

use super::super::{Declarations, Error, read};
use ddst_bytecode::Class;

#[rustfmt::skip]
const DECLARE_SOFT: &[u8] = &[
    3,                                  // declare soft
    2, 1, 0, 4, 1, 0, 7, 0, 0,          // exact type: version, constant 4, subtypes, and nothing else
    0, 0, 0, 1, 0, 0, 0, 2,             //   its location
    5,                                  // and
    1, 1,                               //   kinded: method call
    1, 0, 1, 0, 8,                      //     a method, public, not static
    5, 5, 0, 2, b'm', b'*',             //     any result, any declarer, the name
    0, 1, 4, 0, 0, 0, 0, 7,             //     parameters `..`, no exceptions, no annotation
    0, 0, 0, 3, 0, 0, 0, 4,             //     the signature's location
    0, 0, 0, 3, 0, 0, 0, 4,             //     the designator's location
    14,                                 //   if(true)
    0, 0, 0, 3, 0, 0, 0, 5,             //   the conjunction's location
    0, 0, 0, 1, 0, 0, 0, 5,             // the declaration's location
];

/// Reads a class that has nothing but this `Declare` attribute.
fn read_declare(attribute: &[u8]) -> Result<Declarations, Error> {
    let mut file = vec![0xCA, 0xFE, 0xBA, 0xBE, 0, 0, 0, 52, 0, 5, 7, 0, 2]; // four constants, the first a class
    for text in ["A", "org.aspectj.weaver.Declare", "La/Oops;"] {
        file.extend([1, 0, text.len() as u8].into_iter().chain(text.bytes()));
    }
    file.extend([0, 1, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0]); // public, its name, no supertypes, fields or methods
    file.extend([0, 1, 0, 3]); // one attribute, and its name
    file.extend((attribute.len() as u32).to_be_bytes().iter().chain(attribute));
    read(&Class::parse(&file).unwrap())
}

#[test]
fn the_sound_attribute_is_read() {
    let soften = &read_declare(DECLARE_SOFT).unwrap().softens[0];
    assert_eq!(soften.exception.to_string(), "a.Oops+");
    assert_eq!(soften.pointcut.to_string(), "call(public !static * m*(..)) && if(true)");
    assert_eq!(soften.line, None);
}

#[test]
fn a_wrong_length_is_an_error() {
    for length in 1..DECLARE_SOFT.len() {
        assert_eq!(read_declare(&DECLARE_SOFT[..length]).unwrap_err(), ddst_bytecode::Error::Truncated.into());
    }
    assert_eq!(read_declare(&[DECLARE_SOFT, &[0]].concat()).unwrap_err(), Error::TrailingBytes);
}

#[test]
fn no_value_of_any_byte_panics() {
    for at in 0..DECLARE_SOFT.len() {
        for value in 0..=u8::MAX {
            let mut damaged = DECLARE_SOFT.to_vec();
            damaged[at] = value;
            for soften in read_declare(&damaged).unwrap_or_default().softens {
                assert!(!format!("{}{}", soften.exception, soften.pointcut).is_empty());
            }
        }
    }
}

#[test]
fn nesting_is_bounded() {
    // Negations without end: of a type, of an annotation, of a pointcut.
    for (start, not) in [(&[3][..], 6), (&[3, 10], 3), (&[3, 5], 7)] {
        assert_eq!(read_declare(&[start, &[not; 10_000]].concat()).unwrap_err(), Error::TooDeep);
    }
}
