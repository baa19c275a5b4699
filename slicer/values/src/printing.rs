//! Values as text, and primitives exactly as Java prints them.

use crate::value::{Constant, Text, Value};
use ddst_answer::{NamedValue, Quoting, construct};
use ddst_bytecode::descriptor::java_name;
use ddst_bytecode::probes::has_identity;
use std::fmt::LowerExp;
use std::sync::Arc;

/// A value with all that is needed to print it later, when its object may be gone.
pub struct Portrait {
    pub value: Value,
    /// An object's class, or an array's descriptor.
    pub class: Option<Arc<str>>,
    pub length: Option<u32>,
}

impl Portrait {
    /// `descriptor` is the declared type.
    pub fn named(&self, name: String, descriptor: &str) -> NamedValue {
        let of_text =
            |text: &Text| Some(String::from_utf16_lossy(&text.units) + if text.is_whole() { "" } else { "…" });
        let of_primitive =
            |value, letter| (primitive(value, letter), if letter == b'C' { Quoting::Character } else { Quoting::None });
        let (text, quoting) = match (&self.value, self.value.constant()) {
            (_, Some(Constant::Text(text))) => (of_text(text), Quoting::String),
            (_, Some(Constant::Printed(text))) => (of_text(text), Quoting::None),
            (_, Some(Constant::Boxed(letter, value))) => of_primitive(value, *letter),
            (Value::Null, _) => (Some("null".to_owned()), Quoting::None),
            (Value::Object(_) | Value::Unnumbered { .. }, _) => (self.title(descriptor), Quoting::None),
            (value, _) => of_primitive(value, descriptor.bytes().next().unwrap_or_default()),
        };
        let length =
            self.length.or(self.value.text().filter(|text| !text.is_whole()).map(|text| text.length)).map(u64::from);
        construct!(NamedValue { name, type_name: java_name(descriptor), text, quoting, length, parts: None })
    }

    /// `Cart#12`. `None` for a string or a box of which only the number is known, and for what may be one.
    fn title(&self, declared: &str) -> Option<String> {
        let descriptor = match self.class.as_deref() {
            Some(array) if array.starts_with('[') => array.to_owned(),
            Some(class) => format!("L{class};"),
            None if declared.starts_with("Ljava/lang/") || declared == "Ljava/io/Serializable;" => return None,
            None => declared.to_owned(),
        };
        let name = has_identity(&descriptor).then(|| java_name(&descriptor))?;
        let name = if name.contains("$$Lambda") { "lambda" } else { name.rsplit('.').next().unwrap_or_default() };
        Some(if let Value::Object(number) = self.value { format!("{name}#{number}") } else { name.to_owned() })
    }
}

/// `letter` is that of the declared type. `None` unless it is a primitive, and known.
fn primitive(value: &Value, letter: u8) -> Option<String> {
    Some(match (value, letter) {
        (&Value::Int(value), b'Z') => (value != 0).to_string(),
        (&Value::Int(value), b'C') => String::from_utf16_lossy(&[value as u16]),
        (Value::Int(value), _) => value.to_string(),
        (Value::Long(value), _) => value.to_string(),
        (&Value::Float(value), _) => floating(value, value.into()),
        (&Value::Double(value), _) => floating(value, value),
        _ => return None,
    })
}

/// As `Double.toString` and `Float.toString` since JDK 19: the fewest digits that tell the number from its neighbours, but at
/// least two. `exact` is the same number.
fn floating(value: impl LowerExp, exact: f64) -> String {
    let sign = if exact.is_sign_negative() { "-" } else { "" };
    if !exact.is_finite() {
        return if exact.is_nan() { "NaN".to_owned() } else { format!("{sign}Infinity") };
    }
    let shortest = format!("{value:e}");
    let scientific = if shortest.contains('.') { shortest } else { format!("{value:.1e}") };
    let (mantissa, exponent) = scientific.trim_start_matches('-').split_once('e').unwrap_or_default();
    let exponent: i32 = exponent.parse().unwrap_or_default();
    let digits = mantissa.replace('.', "");
    match exponent {
        -3..0 => format!("{sign}0.{}{}", "0".repeat((-exponent - 1) as usize), digits.trim_end_matches('0')),
        0..7 => {
            let point = exponent as usize + 1;
            let padded = format!("{digits:0<width$}", width = point + 1);
            format!("{sign}{}.{}", &padded[..point], &padded[point..])
        }
        _ => format!("{sign}{mantissa}E{exponent}"),
    }
}

/// What `String.valueOf` has given in the program, if that is sure.
pub fn string_value_of(value: &Value, letter: u8) -> Option<Vec<u16>> {
    let text = match (value, value.constant()) {
        (&Value::Int(character), _) if letter == b'C' => return Some(vec![character as u16]),
        (_, Some(Constant::Text(text))) => return text.is_whole().then(|| text.units.clone()),
        (_, Some(Constant::Boxed(letter, value))) => return string_value_of(value, *letter),
        (Value::Null, _) => "null".to_owned(),
        // Before JDK 19, some long or large numbers get a digit more.
        (Value::Float(_) | Value::Double(_), _) => {
            primitive(value, letter).filter(|text| text.len() <= 7 && !text.contains('E'))?
        }
        _ => primitive(value, letter)?,
    };
    Some(text.encode_utf16().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_are_printed_as_in_java() {
        let doubles = [0.0, -0.0, 100.0, 0.001, 0.00099, 1234567.125, 1e7, 0.1 + 0.2, 5e-324, -1.0 / 0.0, f64::NAN];
        let printed = doubles.map(|value| primitive(&Value::Double(value), b'D').unwrap()).join(" ");
        assert_eq!(printed, "0.0 -0.0 100.0 0.001 9.9E-4 1234567.125 1.0E7 0.30000000000000004 4.9E-324 -Infinity NaN");
        let printed = [0.1, 1e-45, f32::MAX].map(|value| primitive(&Value::Float(value), b'F').unwrap()).join(" ");
        assert_eq!(printed, "0.1 1.4E-45 3.4028235E38");
    }
}
