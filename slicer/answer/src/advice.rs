//! Where advice applies, and what it did in a run.

use crate::construct::{apply, constructible};
use crate::{AdviceChange, Location};

/// A shadow is a place in the code at which a join point arises.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Shadow {
    pub location: Location,
    /// As ajc spells it: `method-call`, `field-get`.
    pub kind: String,
    /// `int demo.Cart.price()`
    pub signature: String,
    /// The member that holds it.
    pub within: String,
}

/// This identifies an advice by its declaration.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct AdviceName {
    /// Where the class file does not give the declaration's line, that of its first statement.
    pub location: Option<Location>,
    /// `before`, `after`, `after returning`, `after throwing` or `around`; `advice` if its aspect is not to be had.
    pub kind: String,
    pub member: String,
    pub pointcut: String,
}

/// This is one node of an advice nesting tree. Siblings are in the order in which they run.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Nested {
    /// The join point's own call, access or body.
    Operation,
    Advice(Box<AppliedAdvice>),
}

/// This is one advice as it applies at one shadow.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct AppliedAdvice {
    pub advice: AdviceName,
    /// The aspect that is instantiated, which may inherit the advice.
    pub aspect: String,
    /// What its `ph_decision` tests at run time. Empty if it has none.
    pub residues: Vec<String>,
    /// For around advice: the children of its `ph_proceed`.
    pub beneath: Vec<Nested>,
}

/// A weave lists where advice applies in a program, and in which order.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Weave {
    /// Each shadow that has advice, with the children of its `ph_root`.
    pub shadows: Vec<(Shadow, Vec<Nested>)>,
    pub warnings: Vec<String>,
    /// The user's advice that applies at none of them.
    pub unapplied: Vec<AdviceName>,
}

/// These count how often an advice changed the course of its join points, in each of the ways that it can.
#[apply(constructible)]
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Deeds {
    pub changed_argument: u64,
    pub changed_result: u64,
    pub skipped: u64,
    pub repeated: u64,
    pub threw: u64,
    /// It returned although what lay beneath it had thrown.
    pub swallowed: u64,
}

/// This counts how often an advice ran at one shadow, and how often a run-time test kept it from running.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct AdviceSite {
    pub shadow: Shadow,
    pub runs: u64,
    pub residue_failures: u64,
}

/// This says where one advice ran, and what it changed for the rest of the program.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct AdviceEffects {
    pub advice: AdviceName,
    pub sites: Vec<AdviceSite>,
    pub deeds: Deeds,
    /// What it wrote that base code later read: `demo.Cart.total`, `an array element`, `a library object`.
    pub changed_fields: Vec<String>,
    /// The base lines that depend on something that it changed.
    pub affected_lines: Vec<Location>,
    /// The other advice that does.
    pub affected_advice: Vec<AdviceName>,
    /// Its first changes to arguments and results, if the trace has values.
    pub changes: Vec<AdviceChange>,
    pub swallowed: Vec<SwallowedException>,
}

/// These are exceptions of one class, from one line, that an around advice did not let through.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct SwallowedException {
    /// `java.lang.IllegalStateException`
    pub class: String,
    pub thrown_at: Option<Location>,
    pub count: u64,
}

impl AdviceEffects {
    pub fn runs(&self) -> u64 {
        self.sites.iter().map(|site| site.runs).sum()
    }

    pub fn residue_failures(&self) -> u64 {
        self.sites.iter().map(|site| site.residue_failures).sum()
    }

    /// Whether it ran, and nothing of the base code depends on it.
    pub fn only_observed(&self) -> bool {
        self.runs() > 0
            && self.deeds == Deeds::default()
            && self.changed_fields.is_empty()
            && self.affected_lines.is_empty()
    }
}

/// This report says what each advice did in a run.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct AdviceReport {
    pub advice: Vec<AdviceEffects>,
    pub complete: bool,
    pub warnings: Vec<String>,
}

/// Why an advice did not run. They are in the order of how much each tells.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Reason {
    /// The call came through `this`, and so never met the proxy.
    SelfInvocation,
    /// The object had no proxy, the call went round it, or no proxy can override the method.
    NotProxied,
    /// An around advice further out did not proceed.
    NotProceeded,
    /// What is tested at run time did not hold.
    Residue,
    /// Neither Spring nor the weaver was given the aspect.
    NotRegistered,
    NotWoven,
    Unknown,
    NoMatch,
}

/// A miss says why an advice did not run, for some of the times that it might have.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Miss {
    pub reason: Reason,
    pub explanation: String,
    pub remedy: Option<String>,
    /// How often, or 0 if the reason holds whether or not the code ran.
    pub count: u64,
}

/// This is what became of one advice at a line.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct AdviceOutcome {
    pub advice: AdviceName,
    pub ran: u64,
    /// The most telling first. An advice that never ran there has at least one.
    pub misses: Vec<Miss>,
}

/// This says which advice ran at a call or a method, and why the rest did not.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct AdviceAtLine {
    pub location: Location,
    /// What the line was taken to mean: `the call of demo.Cart.price`.
    pub subjects: Vec<String>,
    pub advice: Vec<AdviceOutcome>,
    pub complete: bool,
    pub warnings: Vec<String>,
}
