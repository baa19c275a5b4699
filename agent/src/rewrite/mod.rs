//! Puts probes into a class file: appends to its pool, rebuilds each `Code` attribute, copies the rest.

mod assembler;
mod far_jumps;
mod frames;
mod handlers;
mod method;
mod ordering;
mod pool;
mod room;
mod symbols;
mod values;

pub use symbols::Symbols;

use ddst_bytecode::probes::{FormatVersion, Planner, may_lack_notes};
use ddst_bytecode::{Access, Body, Class, Constant, Member, Scope};
use ddst_trace::LoaderId;
use method::Context;
use pool::PoolAdditions;

/// The probes follow the rules of the format that the trace's writer announces.
const WRITTEN_VERSION: FormatVersion =
    FormatVersion::from_number(ddst_trace::FORMAT_VERSION).expect("the planner lacks rules for the current format");
/// The field in which an object keeps its number; `DdstIdentity.java` reads it.
const NUMBER_FIELD: &str = "$ddst";
/// A forged method of a few bytes can need 64 KB of frames, and a class can have thousands of them.
const MAX_METHOD_TABLE_BYTES: usize = 64 << 20;

/// Why a method or a class cannot be given probes.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Malformed(#[from] ddst_bytecode::Error),
    #[error("with probes, its code would be larger than the JVM's limit of 64 KB")]
    CodeTooLarge,
    #[error("with probes, one of its jumps would be longer than the JVM's limit of 32 KB")]
    JumpTooFar,
    #[error("with probes, it would have more locals, stack or handlers than the JVM allows")]
    TableTooLarge,
    #[error("with probes, its constant pool would be larger than the JVM allows")]
    PoolTooLarge,
    #[error("with probes, it would be larger than {} MiB", MAX_METHOD_TABLE_BYTES >> 20)]
    ClassTooLarge,
}

/// A method that got no probes.
#[derive(Debug)]
pub struct Skipped {
    /// Its position in the class.
    pub method: usize,
    pub cause: Error,
    /// Whether it still got the one call that tells the agent when it runs.
    pub announces_itself: bool,
}

/// A class file with probes, and the methods in it that got none.
#[derive(Debug)]
pub struct Rewritten {
    pub bytes: Vec<u8>,
    pub skipped: Vec<Skipped>,
}

/// Adds probes to classes. One rewriter serves all the classes and threads of a JVM.
#[derive(Debug)]
pub struct Rewriter {
    scope: Scope,
    symbols: Symbols,
    has_values: bool,
}

impl Rewriter {
    pub fn new(scope: Scope) -> Rewriter {
        Rewriter { scope, symbols: Symbols::default(), has_values: false }
    }

    pub fn with_values(self, has_values: bool) -> Rewriter {
        Rewriter { has_values, ..self }
    }

    pub fn scope(&self) -> &Scope {
        &self.scope
    }

    pub fn symbols(&self) -> &Symbols {
        &self.symbols
    }

    /// `class` is `bytes`, parsed. Its methods get the numbers from `first_method` on.
    pub fn rewrite(
        &self,
        class: &Class,
        bytes: &[u8],
        loader: LoaderId,
        first_method: u32,
    ) -> Result<Rewritten, Error> {
        self.symbols.note_class(class);
        let planner = Planner::new(class, &self.scope, WRITTEN_VERSION);
        let mut pool = PoolAdditions::new(class);
        let mut methods = Vec::with_capacity(bytes.len() * 2);
        let mut skipped = Vec::new();
        for (position, member) in class.methods.iter().enumerate() {
            let number = first_method + position as u32;
            let context = Context { rewriter: self, class, loader, member, number, has_notes: self.has_values };
            let mut skip =
                |cause, announces_itself| skipped.push(Skipped { method: position, cause, announces_itself });
            let code = match Body::analyse(class, member) {
                Ok(None) => None,
                Ok(Some(body)) => with_probes(context, &planner, &body, &mut pool).map(Some).unwrap_or_else(|cause| {
                    let announcing = method::announce_only(context, &body, &mut pool).ok();
                    skip(cause, announcing.is_some());
                    announcing
                }),
                Err(cause) => {
                    skip(cause.into(), false);
                    None
                }
            };
            write_method(&mut methods, member, bytes, code.as_deref());
            if methods.len() > MAX_METHOD_TABLE_BYTES {
                return Err(Error::ClassTooLarge);
            }
        }
        Ok(Rewritten { bytes: write_class(class, bytes, pool, &methods)?, skipped })
    }
}

fn with_probes(
    context: Context<'_>,
    planner: &Planner<'_>,
    body: &Body,
    pool: &mut PoolAdditions,
) -> Result<Vec<u8>, Error> {
    let plan = planner.plan(context.member, body)?;
    match method::instrument(context, body, &plan, pool) {
        // Its slices matter more than its values.
        Err(Error::CodeTooLarge | Error::JumpTooFar) if context.has_notes && may_lack_notes(body) => {
            method::instrument(Context { has_notes: false, ..context }, body, &plan, pool)
        }
        outcome => outcome,
    }
}

/// Whether the class has been through the rewriter already.
pub fn has_probes(class: &Class) -> bool {
    let mut classes = class.pool.iter().filter(|(_, constant)| matches!(constant, Constant::Class(_)));
    classes.any(|(index, _)| class.pool.class_name(index) == Ok(pool::LOG_CLASS))
}

/// The class with only its number field added. A redefinition must keep the fields that the first definition had.
pub fn without_probes(class: &Class, bytes: &[u8]) -> Option<Vec<u8>> {
    let [_, methods_at, attributes_at] = class.table_offsets;
    write_class(class, bytes, PoolAdditions::new(class), &bytes[methods_at + 2..attributes_at]).ok()
}

fn write_method(out: &mut Vec<u8>, method: &Member, class_bytes: &[u8], code: Option<&[u8]>) {
    // access_flags, name_index, descriptor_index, attributes_count
    out.extend(&class_bytes[method.span.start..][..8]);
    for attribute in &method.attributes {
        let content = code.filter(|_| &*attribute.name == "Code").unwrap_or(&attribute.bytes);
        write_attribute(out, attribute.name_index.0, content);
    }
}

fn write_attribute(out: &mut Vec<u8>, name: u16, content: &[u8]) {
    out.extend(name.to_be_bytes());
    out.extend((content.len() as u32).to_be_bytes());
    out.extend(content);
}

/// Whether a class gets the number field. Classes below it inherit it.
///
/// This must not depend on anything that a redefinition can change. A subclass cannot know whether its
/// superclass is traced in the end, so it goes by the superclass being part of the JDK.
fn needs_number_field(class: &Class) -> bool {
    !class.access.has(Access::INTERFACE)
        && class.super_name.as_deref().is_some_and(|name| name.starts_with("java/"))
        && !mirrors_layout(class)
        && class.fields.len() < usize::from(u16::MAX)
        && !class.fields.iter().any(|field| &*field.name == NUMBER_FIELD)
}

/// AspectJ, Byte Buddy and Lombok find the offset of `AccessibleObject.override` from a look-alike class:
/// a `boolean` first, and no methods. One more field would move it, and they would write to the wrong place.
fn mirrors_layout(class: &Class) -> bool {
    let first_field = class.fields.iter().find(|field| !field.is_static());
    first_field.is_some_and(|field| &*field.descriptor == "Z")
        && class.methods.iter().all(|method| method.name.starts_with('<'))
}

fn write_class(class: &Class, bytes: &[u8], mut pool: PoolAdditions, methods: &[u8]) -> Result<Vec<u8>, Error> {
    // Private and transient, so that the default `serialVersionUID` and the serialised form stay as they were.
    let flags = Access::PRIVATE | Access::TRANSIENT | Access::SYNTHETIC;
    let field = needs_number_field(class).then(|| [flags, pool.utf8(NUMBER_FIELD), pool.utf8("I"), 0]);
    let (pool_count, added_constants) = pool.finish()?;
    let [fields_at, methods_at, attributes_at] = class.table_offsets;

    let mut out = Vec::with_capacity(bytes.len() + added_constants.len() + methods.len());
    out.extend(&bytes[..8]);
    out.extend(pool_count.to_be_bytes());
    out.extend(&bytes[10..class.pool_end]);
    out.extend(added_constants);
    out.extend(&bytes[class.pool_end..fields_at]);
    out.extend((class.fields.len() as u16 + u16::from(field.is_some())).to_be_bytes());
    out.extend(&bytes[fields_at + 2..methods_at]);
    out.extend(field.iter().flatten().flat_map(|item| item.to_be_bytes()));
    out.extend(&bytes[methods_at..methods_at + 2]);
    out.extend(methods);
    out.extend(&bytes[attributes_at..]);
    Ok(out)
}
