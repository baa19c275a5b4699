//! Field and method descriptors (JVMS 4.3).

use crate::{Error, Result};
use smallvec::SmallVec;

/// A type as the operand stack sees it: `boolean`, `byte`, `char` and `short` are `Int`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Int,
    Long,
    Float,
    Double,
    Reference,
}

impl Kind {
    /// The kind of a field descriptor; `None` for `V`.
    pub fn of(descriptor: &str) -> Option<Kind> {
        match descriptor.as_bytes().first()? {
            b'B' | b'C' | b'I' | b'S' | b'Z' => Some(Kind::Int),
            b'J' => Some(Kind::Long),
            b'F' => Some(Kind::Float),
            b'D' => Some(Kind::Double),
            b'L' | b'[' => Some(Kind::Reference),
            _ => None,
        }
    }

    /// How many local variable slots, or stack words, a value takes.
    pub fn words(self) -> u16 {
        if matches!(self, Kind::Long | Kind::Double) { 2 } else { 1 }
    }
}

/// A parameter of a method.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Parameter<'a> {
    pub descriptor: &'a str,
    pub kind: Kind,
}

/// A parsed method descriptor.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Signature<'a> {
    pub parameters: SmallVec<[Parameter<'a>; 6]>,
    pub result: &'a str,
}

impl<'a> Signature<'a> {
    pub fn parse(descriptor: &'a str) -> Result<Self> {
        let malformed = || Error::BadDescriptor(descriptor.to_owned());
        let mut rest = descriptor.strip_prefix('(').ok_or_else(malformed)?;
        let mut parameters = SmallVec::new();
        while !rest.starts_with(')') {
            let (first, others) = split_type(rest).ok_or_else(malformed)?;
            parameters.push(Parameter { descriptor: first, kind: Kind::of(first).ok_or_else(malformed)? });
            rest = others;
        }
        let result = &rest[1..];
        let is_valid = result == "V" || split_type(result).is_some_and(|(_, rest)| rest.is_empty());
        if !is_valid || parameters.len() > 255 {
            return Err(malformed());
        }
        Ok(Signature { parameters, result })
    }

    /// Each parameter with its local variable slot, where the first one has `first_slot`.
    pub fn slots(&self, first_slot: u16) -> impl Iterator<Item = (u16, Parameter<'a>)> + '_ {
        self.parameters.iter().scan(first_slot, |next, &parameter| {
            let slot = *next;
            *next += parameter.kind.words();
            Some((slot, parameter))
        })
    }

    /// The locals that a method starts with: its receiver, unless it `is_static`, and then its parameters.
    pub fn locals(&self, is_static: bool) -> impl Iterator<Item = (u16, Kind)> + '_ {
        let declared = self.slots((!is_static).into()).map(|(slot, parameter)| (slot, parameter.kind));
        (!is_static).then_some((0, Kind::Reference)).into_iter().chain(declared)
    }

    pub fn parameter_words(&self) -> u16 {
        self.parameters.iter().map(|parameter| parameter.kind.words()).sum()
    }
}

fn split_type(text: &str) -> Option<(&str, &str)> {
    let element = text.trim_start_matches('[');
    let length = match Kind::of(element)? {
        Kind::Reference => element.find(';')? + 1,
        _ => 1,
    };
    Some(text.split_at(text.len() - element.len() + length))
}

/// The descriptor of a method's result. A field's descriptor is returned as it is.
pub fn result_of(descriptor: &str) -> &str {
    descriptor.rsplit(')').next().unwrap_or_default()
}

/// The class that a descriptor such as `Ljava/util/List;` names.
pub fn class_name(descriptor: &str) -> Option<&str> {
    descriptor.strip_prefix('L')?.strip_suffix(';')
}

/// A descriptor as Java spells it: `java.lang.String[]`.
pub fn java_name(descriptor: &str) -> String {
    let element = descriptor.trim_start_matches('[');
    let name = match element {
        "B" => "byte",
        "C" => "char",
        "D" => "double",
        "F" => "float",
        "I" => "int",
        "J" => "long",
        "S" => "short",
        "Z" => "boolean",
        "V" => "void",
        other => class_name(other).unwrap_or(other),
    };
    name.replace('/', ".") + &"[]".repeat(descriptor.len() - element.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_parameters_take_two_slots() {
        let signature = Signature::parse("(J[[Ljava/lang/String;Z)[I").unwrap();
        let slots: Vec<_> = signature.slots(1).map(|(slot, p)| (slot, java_name(p.descriptor))).collect();
        assert_eq!(slots, [(1, "long".into()), (3, "java.lang.String[][]".into()), (4, "boolean".into())]);
        assert_eq!(signature.result, "[I");
    }

    #[test]
    fn malformed_descriptors_are_refused() {
        for bad in ["", "(", "(I", "(V)V", "(Lx)V", "()", "()II", "([)V", "(é)V"] {
            assert_eq!(Signature::parse(bad), Err(Error::BadDescriptor(bad.into())));
        }
    }
}
