//! Class files, as far as recording and slicing need them.
//!
//! [`Class::parse`] reads a class, [`Code::decode`] a method's body, and [`Body::analyse`] adds its
//! [`FlowGraph`] and [`Operands`]. [`probes::Plan`] then says what a run of that method records. The
//! agent writes probes by that plan and the slicer reads the trace by it.
//!
//! This crate knows nothing of trace files or of AspectJ.

mod annotation;
mod class;
mod code;
pub mod constant_tag;
pub mod descriptor;
mod dominators;
mod error;
mod flow;
mod instruction;
mod limits;
mod loops;
pub mod opcode;
mod operands;
mod pool;
pub mod probes;
mod reader;
mod scope;

pub use annotation::Annotation;
pub use class::{Access, Attribute, Bootstrap, Class, Member};
pub use code::{Code, Handler, LocalVariable};
pub use descriptor::Kind;
pub use dominators::PostDominators;
pub use error::{Error, Result};
pub use flow::{Block, BlockId, FlowGraph};
pub use instruction::{Arithmetic, Condition, Dispatch, FieldOp, Insn, Invoke, Literal, Op, Shuffle, Slot, Switch};
pub use loops::Loops;
pub use operands::{Operands, Producers};
pub use pool::{Constant, MemberRef, Pool, PoolIndex};
pub use reader::Reader;
pub use scope::{Scope, matches_pattern};

/// A method's code with the analyses that every consumer needs.
#[derive(Debug)]
pub struct Body {
    pub code: Code,
    pub flow: FlowGraph,
    pub operands: Operands,
}

impl Body {
    /// Decodes and analyses `method`. Abstract and native methods have no body.
    pub fn analyse(class: &Class, method: &Member) -> Result<Option<Body>> {
        let Some(attribute) = method.attribute("Code") else { return Ok(None) };
        let code = Code::decode(attribute, &class.pool)?;
        limits::check(&code)?;
        let flow = FlowGraph::of(&code);
        let operands = Operands::of(&code, &flow, &class.pool)?;
        Ok(Some(Body { code, flow, operands }))
    }
}
