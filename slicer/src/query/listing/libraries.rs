//! Sums up the parts of a slice that lie in libraries.

use ddst_answer::{Library, LibraryCall, Provenance, construct};
use ddst_aspectj::Representation;
use ddst_bytecode::Op;
use ddst_program::statement::{Sort, Statement};
use ddst_program::{FileId, dotted};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

pub fn of(
    representation: &Representation<'_>,
    files: BTreeSet<FileId>,
    statements: impl Iterator<Item = Statement>,
) -> Vec<Library> {
    let program = representation.program;
    let mut parts: BTreeMap<String, (BTreeSet<String>, BTreeSet<LibraryCall>)> = BTreeMap::new();
    for (file, name) in files.into_iter().filter_map(|file| Some((file, program.library(file)?))) {
        parts.entry(name).or_default().0.insert(program.files[file].clone());
    }
    if !parts.is_empty() {
        for (name, call) in statements.filter_map(|statement| call_of_library(representation, statement)) {
            parts.get_mut(&name).into_iter().for_each(|part| _ = part.1.insert(call.clone()));
        }
    }
    let library = |(name, (files, calls))| {
        construct!(Library { name, files: Vec::from_iter(files), calls: Vec::from_iter(calls) })
    };
    let mut libraries = Vec::from_iter(parts.into_iter().map(library));
    libraries.sort_by_key(|library| Reverse(library.files.len()));
    libraries
}

/// The library's name and the call, if the statement is a call of one by the user's code.
fn call_of_library(representation: &Representation<'_>, statement: Statement) -> Option<(String, LibraryCall)> {
    let (program, class) = (representation.program, representation.program.owner(statement.method));
    let Op::Invoke(invoke) = program.body(statement.method)?.code.ops[statement.insn] else { return None };
    let line = representation.appearance(statement).line.filter(|_| statement.sort == Sort::Code)?;
    (program.provenance(line.file) != Provenance::Library).then_some(())?;
    let callee = program.class(class).pool.member(invoke.method).ok()?;
    let declaring = program.owner(program.resolve_method(class, callee).traced()?);
    let name = program.library(program.classes[declaring].file)?;
    let callee = format!("{}.{}", dotted(callee.owner), callee.name);
    Some((name, construct!(LibraryCall { location: representation.location(line), callee })))
}
