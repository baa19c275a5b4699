//! Which part of AspectJ's machinery a method is, for explaining a woven slice.

use ddst_program::translation::{Role, Translation};
use ddst_program::{MethodId, Program};

/// This names a part of the code that AspectJ needs at run time, and that a woven slice may pass through.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Machinery {
    /// The counters and stacks behind `cflow`.
    ControlFlow,
    /// Finding and making aspect instances.
    LookUp,
    /// A proxy of Spring's or Guice's, and what makes it.
    Proxy,
}

/// `translation` is the method at the source level.
pub fn machinery(program: &Program, translation: &Translation, method: MethodId) -> Option<Machinery> {
    let owner = &program.class(program.owner(method)).name;
    let counts_flows = super::names::is_runtime(owner) && owner.to_lowercase().contains("cflow");
    if super::proxies::is_machinery(owner) {
        return Some(Machinery::Proxy);
    }
    counts_flows.then_some(Machinery::ControlFlow).or((translation.role == Role::LookUp).then_some(Machinery::LookUp))
}
