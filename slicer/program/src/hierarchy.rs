//! Resolution of classes, fields and methods (JVMS 5.4.3), over the traced classes only.

use crate::{ClassId, MethodId, Program};
use ddst_bytecode::{Access, MemberRef, Op};
use ddst_trace::LoaderId;

/// Bounds a walk up the hierarchy. A trace can hold a ring of classes that the JVM went on to reject.
const MAX_ANCESTORS: usize = 256;

pub const ANNOTATION: &str = "java/lang/annotation/Annotation";

/// This is the result of resolving a field or method: its declaration, or the untraced class at which the search
/// stopped.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Resolved<'a, T> {
    Traced(T),
    /// The search left traced code at this class.
    Untraced(&'a str),
}

impl<'a, T> Resolved<'a, T> {
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Resolved<'a, U> {
        match self {
            Resolved::Traced(found) => Resolved::Traced(change(found)),
            Resolved::Untraced(name) => Resolved::Untraced(name),
        }
    }

    pub fn traced(self) -> Option<T> {
        if let Resolved::Traced(found) = self { Some(found) } else { None }
    }
}

impl Program {
    /// The class that code in `from` means by `name`.
    pub fn find_class(&self, from: ClassId, name: &str) -> Option<ClassId> {
        self.find_class_in(&self.classes[from].loaders, name)
    }

    /// Of several classes with one name: that of the nearest of `loaders`, else the first that loaded.
    pub fn find_class_in(&self, loaders: &[LoaderId], name: &str) -> Option<ClassId> {
        let by_name = self.classes_by_name.read();
        let namesakes = by_name.get(name)?;
        let defined_by = |&loader| namesakes.defined_by(Some(loader)).last().copied();
        loaders.iter().find_map(defined_by).or_else(|| namesakes.first())
    }

    /// Whether `class` is of the loader of `from`, or of one of that loader's parents.
    pub fn is_visible(&self, from: ClassId, class: ClassId) -> bool {
        self.classes[class].loaders.first().is_none_or(|loader| self.classes[from].loaders.contains(loader))
    }

    /// The JDK implements every annotation, whoever declares it.
    pub fn is_annotation(&self, class: ClassId) -> bool {
        self.class(class).interfaces.iter().any(|interface| &**interface == ANNOTATION)
    }

    /// Whether `method` is an element of an annotation type, as `percent()` is of `@Off(percent = 5)`.
    pub fn is_annotation_element(&self, from: ClassId, method: MemberRef<'_>) -> bool {
        method.descriptor.starts_with("()")
            && self.find_class(from, method.owner).is_some_and(|class| {
                self.is_annotation(class) && self.declared_method(class, method.name, method.descriptor).is_some()
            })
    }

    pub fn superclass(&self, class: ClassId) -> Option<ClassId> {
        self.find_class(class, self.class(class).super_name.as_deref()?)
    }

    /// The class, then its traced superclasses.
    pub fn lineage(&self, class: ClassId) -> impl Iterator<Item = ClassId> + '_ {
        std::iter::successors(Some(self.classes[class].original), |&class| self.superclass(class)).take(MAX_ANCESTORS)
    }

    /// The nearest superclass that is not traced.
    pub fn untraced_base(&self, class: ClassId) -> &str {
        let highest = self.lineage(class).last().unwrap_or(class);
        self.class(highest).super_name.as_deref().unwrap_or("java/lang/Object")
    }

    /// The lineage, then the traced interfaces.
    pub fn supertypes(&self, class: ClassId) -> Vec<ClassId> {
        let mut all: Vec<ClassId> = self.lineage(class).collect();
        let mut next = 0;
        while let Some(&current) = all.get(next) {
            for interface in self.class(current).interfaces.iter().filter_map(|name| self.find_class(current, name)) {
                if !all.contains(&interface) {
                    all.push(interface);
                }
            }
            next += 1;
        }
        all
    }

    /// The names of all of a class's supertypes, itself included, unless some are beyond the trace.
    pub fn supertype_names(&self, from: ClassId, name: &str) -> Option<Vec<String>> {
        let known = self.supertypes(self.find_class(from, name)?);
        let mut names: Vec<String> = known.iter().map(|&class| self.class(class).name.to_string()).collect();
        names.push("java/lang/Object".to_owned());
        let mut parents =
            known.iter().map(|&class| self.class(class)).flat_map(|c| c.super_name.iter().chain(&c.interfaces));
        parents.all(|parent| names.iter().any(|name| **name == **parent)).then_some(names)
    }

    /// The declaring class, and the field's position in it.
    pub fn resolve_field<'a>(&'a self, from: ClassId, field: MemberRef<'a>) -> Resolved<'a, (ClassId, usize)> {
        self.resolve(from, field.owner, |class| {
            let mut fields = self.class(class).fields.iter();
            Some((
                class,
                fields
                    .position(|declared| (&*declared.name, &*declared.descriptor) == (field.name, field.descriptor))?,
            ))
        })
    }

    pub fn resolve_method<'a>(&'a self, from: ClassId, method: MemberRef<'a>) -> Resolved<'a, MethodId> {
        self.resolve(from, method.owner, |class| self.declared_method(class, method.name, method.descriptor))
    }

    pub fn declared_method(&self, class: ClassId, name: &str, descriptor: &str) -> Option<MethodId> {
        let mut methods = self.class(class).methods.iter();
        Some(
            self.method_at(
                class,
                methods.position(|method| (&*method.name, &*method.descriptor) == (name, descriptor))?,
            ),
        )
    }

    /// The method that a call of this name runs on an object of the class, if it is traced and has code.
    pub fn dispatch(&self, class: ClassId, name: &str, descriptor: &str) -> Option<MethodId> {
        let mut methods =
            self.supertypes(class).into_iter().filter_map(|it| self.declared_method(it, name, descriptor));
        let found = methods.find(|&method| self.body(method).is_some())?;
        Some(self.bridged_by(found).unwrap_or(found))
    }

    /// The method, and those that it overrides or hides in the traced supertypes of `class`.
    pub fn declarations_of(&self, method: MethodId, class: ClassId) -> Vec<MethodId> {
        let member = self.member(method);
        let parameters = |method: MethodId| self.member(method).descriptor.split(')').next();
        let bridges = self.methods_of(self.owner(method)).filter(|&other| self.bridged_by(other) == Some(method));
        let forms = Vec::from_iter(bridges.chain([method]).map(parameters));
        let is_overridden = |&other: &MethodId| {
            let declared = self.member(other);
            other != method
                && declared.name == member.name
                && !declared.access.has(Access::PRIVATE | Access::BRIDGE)
                && forms.contains(&parameters(other))
        };
        let others = self.supertypes(class).into_iter().flat_map(|class| self.methods_of(class)).filter(is_overridden);
        std::iter::once(method).chain(others).collect()
    }

    /// If it is a compiler's bridge, the method that it passes its calls on to.
    pub fn bridged_by(&self, method: MethodId) -> Option<MethodId> {
        let (class, member) = (self.owner(method), self.member(method));
        let ops = self.body(method).filter(|_| member.access.has(Access::BRIDGE))?.code.ops.iter();
        let calls = ops.filter_map(|op| if let Op::Invoke(call) = op { Some(call.method) } else { None });
        let mut callees = calls.filter_map(|callee| self.class(class).pool.member(callee).ok());
        self.resolve_method(class, callees.find(|callee| callee.name == &*member.name)?).traced()
    }

    /// The method that names lead to: that of the class's first definition, if this one is from a redefinition.
    pub fn original_method(&self, method: MethodId) -> MethodId {
        let (original, member) = (self.classes[self.owner(method)].original, self.member(method));
        self.declared_method(original, &member.name, &member.descriptor).unwrap_or(method)
    }

    fn resolve<'a, T>(
        &'a self,
        from: ClassId,
        owner: &'a str,
        declared: impl Fn(ClassId) -> Option<T>,
    ) -> Resolved<'a, T> {
        let Some(class) = self.find_class(from, owner) else { return Resolved::Untraced(owner) };
        let found =
            self.lineage(class).find_map(&declared).or_else(|| self.supertypes(class).into_iter().find_map(&declared));
        found.map_or_else(|| Resolved::Untraced(self.untraced_base(class)), Resolved::Traced)
    }
}
