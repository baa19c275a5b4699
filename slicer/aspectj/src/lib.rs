//! Recovers the source level from woven classes alone. Every name that ajc generates stays in here.
//!
//! [`Aspects`] gathers what the aspects declare. [`recover`] then reads one method: which instructions
//! the weaver added, which advice they apply at which shadow, and in which order. [`proxies`] does
//! the like for Spring and Guice, and a [`Verdict`] says why a pointcut does not match.

mod aop_xml;
mod catalog;
mod configured;
pub mod declarations;
mod machinery;
mod made_up;
mod matcher;
mod moves;
mod names;
mod nesting;
pub mod proxies;
mod recovery;
mod representation;
mod roles;
mod support;
mod unloaded;
mod verdict;

pub use catalog::{AdviceInfo, Aspects};
pub use machinery::{Machinery, machinery};
pub use names::{is_moved_body, is_runtime};
pub use nesting::{advice_name, annotation_name, applied_advice, execution_shadow, shadow_of, weave};
pub use recovery::{as_woven, recover};
pub use representation::{AnnotationsRead, Appearance, Mention, Representation};
pub use support::{Support, is_introduction, written_field_name, written_method_name};
pub use unloaded::Unloaded;
pub use verdict::{MethodShadow, Verdict};
