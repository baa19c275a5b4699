//! What a static graph is made from: a program at one level, and the models of the code beyond it.

use super::procedure::ValueKind;
use ddst_answer::Level;
use ddst_aspectj::{Representation, Support};
use ddst_bytecode::descriptor::{class_name, result_of};
use ddst_bytecode::{Kind, MemberRef};
use ddst_jdk::models::Models;
use ddst_program::{ClassId, Program};

/// This is the input of the static analyses: a program at one level, and the models of the code beyond it.
pub struct World<'a> {
    pub program: &'a Program,
    pub representation: Representation<'a>,
    pub models: &'a Models,
}

impl World<'_> {
    /// Whether the class is one of the AspectJ runtime or a closure, which the source level does not look into.
    pub fn is_support(&self, class: &str) -> bool {
        let any_method = MemberRef { owner: class, name: "", descriptor: "" };
        self.representation.level == Level::Source && Support::of(any_method).is_some()
    }

    /// The class that code in `from` means by `name`, if its code is analysed.
    pub fn class(&self, from: ClassId, name: &str) -> Option<ClassId> {
        self.program.find_class(from, name).filter(|_| !self.is_support(name))
    }

    /// The classes whose code is analysed.
    pub fn classes(&self) -> impl Iterator<Item = ClassId> + '_ {
        let classes = self.program.classes.iter_enumerated();
        classes.filter(|(id, loaded)| loaded.original == *id && !self.is_support(&loaded.class.name)).map(|(id, _)| id)
    }

    pub fn holds(&self, descriptor: &str) -> ValueKind {
        match Kind::of(descriptor) {
            Some(Kind::Reference) => {
                class_name(descriptor).map_or(ValueKind::Object, |class| self.holds_instance(class))
            }
            _ => ValueKind::Plain,
        }
    }

    pub fn holds_instance(&self, class: &str) -> ValueKind {
        if self.models.is_immutable(class) { ValueKind::Immutable } else { ValueKind::Object }
    }

    pub fn holds_result(&self, method: MemberRef<'_>) -> ValueKind {
        self.holds(result_of(method.descriptor))
    }
}
