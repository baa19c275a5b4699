//! The weaver's type signatures. They are those of JVMS 4.7.9.1, except that a parameterized type starts with `P`.

use super::pattern::{NamedType, TypeName, TypePattern, source_name};
use ddst_bytecode::descriptor::class_name;

/// The descriptor of a type or method signature. A type variable's bound is not at hand, so it becomes `Object`.
pub(super) fn erase(signature: &str) -> String {
    let mut erased = String::new();
    let mut characters = signature.chars();
    while let Some(start) = characters.next() {
        if !matches!(start, 'L' | 'P' | 'T') {
            erased.push(start);
            continue;
        }
        let (mut name, mut depth) = (String::new(), 0);
        for character in characters.by_ref() {
            match character {
                '<' => depth += 1,
                '>' => depth -= 1,
                _ if depth > 0 => {}
                ';' => break,
                '.' => name.push('$'),
                _ => name.push(character),
            }
        }
        erased.extend(["L", if start == 'T' { "java/lang/Object" } else { &name }, ";"]);
    }
    erased
}

/// The internal name of the class in a signature.
pub(super) fn erased_class(signature: &str) -> String {
    let descriptor = erase(signature);
    class_name(&descriptor).unwrap_or(&descriptor).to_owned()
}

/// The pattern that matches the type of this signature.
pub(super) fn exact_pattern(signature: &str, subtypes: bool, varargs: bool) -> TypePattern {
    let element = signature.trim_start_matches('[');
    if element.starts_with(['T', '*', '+', '-']) {
        return TypePattern::Opaque(spell(signature) + if subtypes { "+" } else { "" });
    }
    let arguments = element.split_once('<').and_then(|(_, rest)| rest.strip_suffix(">;"));
    TypePattern::Named(NamedType {
        element: TypeName::Resolved(erase(element)),
        arguments: arguments.map(spell).unwrap_or_default(),
        subtypes,
        dimensions: signature.len() - element.len(),
        varargs,
    })
}

/// A run of type signatures as source code spells them, with commas between.
fn spell(signatures: &str) -> String {
    let mut text = String::new();
    let mut dimensions = 0;
    // The dimensions of each type whose arguments are being spelled: its brackets follow them.
    let mut open = Vec::new();
    let mut rest = signatures;
    while let Some(start) = rest.chars().next() {
        let mut length = start.len_utf8();
        let mut is_complete = true;
        match start {
            '[' => (dimensions, is_complete) = (dimensions + 1, false),
            '+' | '-' => {
                text += if start == '+' { "? extends " } else { "? super " };
                is_complete = false;
            }
            '*' => text.push('?'),
            'L' | 'P' | 'T' | '.' => {
                length = rest.find([';', '<']).unwrap_or(rest.len());
                text += &rest[usize::from(start != '.')..length].replace(['/', '$'], ".");
                is_complete = false;
            }
            '<' => {
                text.push('<');
                open.push(std::mem::take(&mut dimensions));
                is_complete = false;
            }
            '>' => {
                text.push('>');
                (dimensions, is_complete) = (open.pop().unwrap_or(0), false);
            }
            ';' => {}
            _ => text += &source_name(&rest[..length]),
        }
        rest = &rest[length..];
        if is_complete {
            text += &"[]".repeat(std::mem::take(&mut dimensions));
            text += if rest.is_empty() || rest.starts_with('>') { "" } else { ", " };
        }
    }
    text
}
