//! Which methods a call may enter, by the hierarchy of the classes that the run loaded.

use ddst_answer::Provenance;
use ddst_bytecode::{Access, MemberRef};
use ddst_program::{ClassId, MethodId, Program, Resolved, test_frameworks};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Of a library's overrides of one method, more than this many are not followed. `toString` has thousands.
const MAX_LIBRARY_OVERRIDES: usize = 8;

/// What a call may lead to.
#[derive(Default)]
pub(crate) struct Callees<'a> {
    pub traced: Vec<MethodId>,
    /// The class in which the method is untraced, if it may be.
    pub untraced: Option<&'a str>,
    /// Whether its class would have been traced, but was never loaded.
    pub is_unloaded: bool,
}

/// The class that a call names, the names of that class and of the method, and whether the call is virtual.
type CallKey<'a> = (Option<ClassId>, [&'a str; 3], bool);

/// The dispatcher finds the callees of calls, and keeps what it has found.
pub(crate) struct Dispatcher<'a> {
    program: &'a Program,
    /// The instance methods that have code, by name and descriptor.
    namesakes: FxHashMap<(&'a str, &'a str), Vec<MethodId>>,
    known: FxHashMap<CallKey<'a>, Rc<Callees<'a>>>,
}

impl<'a> Dispatcher<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut namesakes: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (class, loaded) in program.classes.iter_enumerated().filter(|(class, loaded)| loaded.original == *class) {
            for (method, member) in program.methods_of(class).zip(&loaded.class.methods) {
                if !member.access.has(Access::STATIC | Access::PRIVATE | Access::ABSTRACT) && !member.is_constructor() {
                    namesakes.entry((&*member.name, &*member.descriptor)).or_default().push(method);
                }
            }
        }
        Dispatcher { program, namesakes, known: FxHashMap::default() }
    }

    pub fn callees(&mut self, from: ClassId, callee: MemberRef<'a>, is_virtual: bool) -> Rc<Callees<'a>> {
        let owner = self.program.find_class(from, callee.owner);
        let key = (owner, [callee.owner, callee.name, callee.descriptor], is_virtual);
        if !self.known.contains_key(&key) {
            self.known.insert(key, Rc::new(self.find(from, owner, callee, is_virtual)));
        }
        self.known[&key].clone()
    }

    fn find(&self, from: ClassId, owner: Option<ClassId>, callee: MemberRef<'a>, is_virtual: bool) -> Callees<'a> {
        let program = self.program;
        if test_frameworks::is_framework(callee.owner) || callee.owner.starts_with("org/aspectj/") {
            return Callees::default();
        }
        let mut callees = match program.resolve_method(from, callee) {
            Resolved::Traced(method) => Callees { traced: vec![method], ..Callees::default() },
            Resolved::Untraced(_) if owner.is_none() && program.scope.contains(callee.owner) => {
                return Callees { is_unloaded: true, ..Callees::default() };
            }
            Resolved::Untraced(base) => Callees { untraced: Some(base), ..Callees::default() },
        };
        if is_virtual {
            let namesakes = self.namesakes.get(&(callee.name, callee.descriptor)).into_iter().flatten().copied();
            let overrides = namesakes.filter(|&method| self.may_serve(program.owner(method), owner, callee.owner));
            let (of_libraries, own): (Vec<_>, Vec<_>) =
                overrides.partition(|&method| program.provenance_of(program.owner(method)) == Provenance::Library);
            let are_few = of_libraries.len() <= MAX_LIBRARY_OVERRIDES;
            callees.traced.extend(own.into_iter().chain(of_libraries.into_iter().filter(|_| are_few)));
        }
        callees.traced.retain(|&method| {
            program.body(method).is_some() && !test_frameworks::is_framework(&program.class(program.owner(method)).name)
        });
        // An abstract method that no loaded class implements.
        callees.is_unloaded = callees.traced.is_empty() && callees.untraced.is_none();
        callees
    }

    /// Whether a method of `class` can be what a call on the type `name` enters.
    fn may_serve(&self, class: ClassId, owner: Option<ClassId>, name: &str) -> bool {
        let (program, supertypes) = (self.program, self.program.supertypes(class));
        let parents = |&class: &ClassId| {
            let class = program.class(class);
            class.super_name.iter().chain(&class.interfaces)
        };
        // The JDK's hierarchy is in no trace. A class that extends anything in a package may be any of its types.
        let package = |name: &str| name.rfind('/').map(|end| name[..end].to_owned());
        let may_be_named =
            |parent: &str| parent == name || parent != "java/lang/Object" && package(parent) == package(name);
        match owner {
            Some(owner) => supertypes.contains(&owner),
            None => {
                name == "java/lang/Object" || supertypes.iter().flat_map(parents).any(|parent| may_be_named(parent))
            }
        }
    }
}
