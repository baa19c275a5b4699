//! A method as one level sees it: who wrote each instruction, on which line, and under which placeholder.
//!
//! This is the representation that replay runs on. At the woven level every instruction is taken at its
//! word. At the source level `ddst-aspectj` fills it in, and no generated name gets past it.
//!
//! AJANA's placeholders appear as follows.
//! - `ph_root` is the node that [`Meaning::opens_join_point`] makes when a shadow is reached.
//! - `ph_decision` is the node of an [`Act::Residue`] branch.
//! - `ph_proceed` is the entry of a [`Role::Beneath`] method, which holds what lies under an around advice.

use crate::{FileId, Line, MethodId, Program, dotted};
use ddst_answer::LineKind;
use ddst_bytecode::{Code, Insn, LocalVariable, MemberRef, Op, Slot};
use index_vec::IndexVec;

index_vec::define_index_type! {
    /// This identifies one advice at one shadow, within a method's [`Translation::applications`].
    pub struct ApplicationId = u32;
}

/// The author of an instruction is the programmer, or one of two kinds of generated code.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Author {
    Programmer,
    /// Generated code that does a real access or call on the programmer's behalf. It has no line.
    Accessor,
    /// Generated code that only moves values from place to place, and never combines them. It makes no node.
    Carrier,
}

/// This says what an instruction is control dependent on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Control {
    /// The branch whose control region it lies in, or else the method's entry.
    Flow,
    Entry,
    /// The `ph_root` of the shadow in progress.
    JoinPoint,
    /// The last residue test of the advice in progress, or else its join point.
    Decision,
    /// Nothing at all. This is for work whose result is cached, and so serves later callers too.
    Nothing,
}

/// An act is the part that an instruction plays in running advice, beyond what its opcode does.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Act {
    #[default]
    Plain,
    /// A branch of a residue test. Without an application, it guards the entry into a `cflow`.
    Residue(Option<ApplicationId>),
    /// The call of an advice.
    Advise(ApplicationId),
    /// The call of what lies beneath an around advice whose residue failed.
    Bypass(ApplicationId),
    /// Pushes the value of an annotation's element, which the weaver has read for this advice.
    BindConstant(ApplicationId),
    /// A `proceed`. `arguments` is the local that holds the array given to an inlined `proceed(Object[])`.
    Proceed {
        arguments: Option<Slot>,
    },
    /// Entering, leaving and testing one control flow, by its number.
    EnterFlow(u32),
    LeaveFlow(u32),
    TestFlow(u32),
    /// A generated handler throws its exception on.
    Rethrow,
    /// A generated handler throws its exception on, wrapped, by this entry of [`Translation::softenings`].
    Soften(u32),
}

/// A meaning says how one instruction counts in a slice: who wrote it, on which line, and what controls it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Meaning {
    pub author: Author,
    /// Its line. For the call of an around advice or its bypass, the line that takes the result.
    pub line: Option<u32>,
    pub control: Control,
    pub act: Act,
    /// A shadow on this line is reached just before the instruction.
    pub opens_join_point: Option<u32>,
    /// An advice's residue and call begin here, under this control.
    pub opens_advice: Option<Control>,
    /// That advice also depends on the exception in flight.
    pub follows_throw: bool,
    /// Whether the weaver made it. Only measures use this: the woven level must not.
    pub is_generated: bool,
}

impl Meaning {
    pub fn by(author: Author, line: Option<u32>) -> Meaning {
        Meaning {
            author,
            line: line.filter(|_| author == Author::Programmer),
            control: Control::Flow,
            act: Act::Plain,
            opens_join_point: None,
            opens_advice: None,
            follows_throw: false,
            is_generated: author != Author::Programmer,
        }
    }
}

/// A role says what a whole method is to the source.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// This advice, or an inlined copy of it.
    Advice(MethodId),
    /// The expression of an `if` pointcut.
    Test,
    /// What lies beneath an around advice. For a call, get or set, `line` is the line that it is part of.
    Beneath {
        line: Option<u32>,
    },
    /// All of it is by this author, and it has no entry of its own.
    Generated(Author),
    /// Finds or makes an aspect. Nothing in it depends on its caller.
    LookUp,
}

/// The part that a method plays in a proxy. Such a method is a carrier, and replay settles which advice it runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ProxyPart {
    /// Of a class that was made at run time: the proxy itself, or one that calls a method by its number.
    Generated,
    /// It is given each call of a proxy. Its first parameter is the proxy, and one more is the array of arguments.
    Handler,
    /// It runs the next advice of a call, or else the operation. Its receiver is the *invocation*, which stands for the call.
    Proceed,
    Other,
}

/// A declaration is a line, such as a method's header, that a slice lists along with the code that it declares.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Declaration {
    pub place: DeclaredAt,
    pub kind: LineKind,
    pub member: String,
    /// The pointcut that it states, if it stands in an `aop.xml` and so in no source.
    pub expression: Option<String>,
}

impl Declaration {
    pub fn new(place: DeclaredAt, kind: LineKind, member: String) -> Declaration {
        Declaration { place, kind, member, expression: None }
    }
}

/// This says where a [`Declaration`] stands in the source.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DeclaredAt {
    Line(Line),
    /// Wherever the source declares this method; the class file does not say.
    Method(MethodId),
}

/// This is a field, method or constructor as the source names it, whatever accessor the bytecode goes through.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct WrittenMember {
    pub owner: String,
    pub name: String,
    pub descriptor: String,
}

impl WrittenMember {
    pub fn new(owner: &str, name: &str, descriptor: &str) -> WrittenMember {
        WrittenMember { owner: owner.to_owned(), name: name.to_owned(), descriptor: descriptor.to_owned() }
    }

    pub fn as_member_ref(&self) -> MemberRef<'_> {
        MemberRef { owner: &self.owner, name: &self.name, descriptor: &self.descriptor }
    }
}

/// An application is one advice at one shadow.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Application {
    /// The advice's own method, unless its aspect is not to be had.
    pub advice: Option<MethodId>,
    /// Its shadow's operation, the around advice that replaced that, or its handler. `None` for the method's own shadow.
    pub at: Option<Insn>,
    /// For around advice, the method that holds what lies beneath it.
    pub beneath: Option<MethodId>,
    /// The member that its shadow uses or is.
    pub member: WrittenMember,
    /// Whether its shadow is the call of a constructor.
    pub constructs: bool,
    /// The named pointcuts that it uses.
    pub pointcuts: Vec<Declaration>,
    /// The pointcuts that state its residue tests.
    pub tests: Vec<Declaration>,
    /// What a slice through this application must warn of.
    pub doubt: Option<String>,
}

/// A softening holds the `declare soft` lines that can have made one generated handler.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Softening {
    pub declarations: Vec<Declaration>,
    pub doubt: Option<String>,
}

/// This gives the source's name for a field that an instruction uses under a generated name, or through an accessor.
#[derive(Debug, Clone, PartialEq)]
pub struct FieldUse {
    pub insn: Insn,
    pub name: String,
    pub descriptor: String,
}

/// A translation is one method as the source level or the woven level sees it, with a [`Meaning`] for each instruction.
#[derive(Debug, Clone, PartialEq)]
pub struct Translation {
    /// `demo.Main.total`
    pub member: String,
    pub file: FileId,
    pub role: Role,
    pub proxy_part: Option<ProxyPart>,
    /// The method that the programmer wrote this code in, if it was moved or copied from there.
    pub home: MethodId,
    pub is_in_advice: bool,
    /// The lines that come with its entry.
    pub declarations: Vec<Declaration>,
    /// Whether the programmer declared the method as such. Only measures use this.
    pub has_written_entry: bool,
    /// The local that holds the `this` of the programmer's code.
    pub this: Option<Slot>,
    pub variables: Vec<LocalVariable>,
    /// The instructions that use a field under another name, or through an accessor.
    pub field_uses: Vec<FieldUse>,
    pub meanings: IndexVec<Insn, Meaning>,
    pub applications: IndexVec<ApplicationId, Application>,
    pub softenings: Vec<Softening>,
    /// The first instructions of generated handlers, which are no `catch` blocks.
    pub generated_handlers: Vec<Insn>,
    /// What a slice through this method must warn of.
    pub doubt: Option<String>,
}

impl Translation {
    /// The method as its class file describes it.
    pub fn literal(program: &Program, method: MethodId) -> Translation {
        let owner = &program.classes[program.owner(method)];
        let starts = program.body(method).map(|body| body.code.line_starts()).unwrap_or_default();
        // Proxy generators name a source such as `<generated>`. Their code has no line at all.
        let has_source = !owner.class.source_file().is_some_and(|file| file.starts_with('<'));
        let unlisted = (has_source && starts.iter().all(Option::is_none)).then_some(0);
        let lines = starts.iter().scan(unlisted, |in_force, start| {
            *in_force = start.or(*in_force);
            Some(*in_force)
        });
        Translation {
            member: format!("{}.{}", dotted(&owner.class.name), program.member(method).name),
            file: owner.file,
            role: Role::Plain,
            proxy_part: None,
            home: method,
            is_in_advice: false,
            declarations: Vec::new(),
            has_written_entry: true,
            this: (!program.member(method).is_static()).then_some(0),
            variables: program
                .body(method)
                .map(|body| {
                    let mut variables = body.code.local_variables(&owner.class.pool);
                    variables.iter_mut().for_each(|variable| crate::coverage::start_before_probe(variable, &body.code));
                    variables
                })
                .unwrap_or_default(),
            field_uses: Vec::new(),
            meanings: lines.map(|line| Meaning::by(Author::Programmer, line)).collect(),
            applications: IndexVec::new(),
            softenings: Vec::new(),
            generated_handlers: Vec::new(),
            doubt: None,
        }
    }

    /// A compiler ends a `finally` or `synchronized` block by throwing its exception on, under the closing brace.
    pub fn unline_rethrows(&mut self, code: &Code) {
        for handler in code.handlers.iter().filter(|handler| handler.catch_type.is_none()) {
            let Op::Store(kind, slot) = code.ops[handler.target] else { continue };
            let rethrow = [Op::Load(kind, slot), Op::Throw];
            if let Some(offset) = code.ops.raw[handler.target.index()..].windows(2).position(|pair| pair == rethrow) {
                (self.meanings[handler.target + offset].line, self.meanings[handler.target + offset + 1].line) =
                    (None, None);
            }
        }
    }

    pub fn line(&self, number: u32) -> Line {
        Line { file: self.file, number }
    }

    /// Whether it is the first branch of its residue, which runs each time that the residue is tested.
    pub fn begins_residue(&self, branch: Insn) -> bool {
        !self.meanings[..branch].iter().any(|earlier| earlier.act == self.meanings[branch].act)
    }

    pub fn uses_field_at(&self, insn: Insn) -> bool {
        self.field_uses.iter().any(|field| field.insn == insn)
    }

    /// For what lies beneath the around advice on a call, get or set: the line of that.
    pub fn moved_from_line(&self) -> Option<u32> {
        if let Role::Beneath { line } = self.role { line } else { None }
    }

    /// The lines that hold its code, with repeats.
    pub fn lines(&self) -> impl Iterator<Item = u32> + '_ {
        self.meanings.iter().flat_map(|meaning| [meaning.opens_join_point, meaning.line]).flatten()
    }
}
