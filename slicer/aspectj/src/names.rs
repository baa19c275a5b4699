//! The names that ajc gives to what it generates.

use ddst_bytecode::MemberRef;

pub const CLOSURE: &str = "org/aspectj/runtime/internal/AroundClosure";
pub const CLOSURE_DESCRIPTOR: &str = "Lorg/aspectj/runtime/internal/AroundClosure;";
pub const CONVERSIONS: &str = "org/aspectj/runtime/internal/Conversions";
pub const PROCEEDING_JOIN_POINT: &str = "org/aspectj/lang/ProceedingJoinPoint";
pub const SOFT_EXCEPTION: &str = "org/aspectj/lang/SoftException";

/// The library that woven code runs on.
pub fn is_runtime(class: &str) -> bool {
    class.starts_with("org/aspectj/runtime/") || class.starts_with("org/aspectj/lang/")
}

/// Whether only the weaver's code uses the class: to count control flows, to make join points, or as a closure.
pub fn keeps_books(class: &str) -> bool {
    class.starts_with("org/aspectj/runtime/") && class != CONVERSIONS || closure_number(class).is_some()
}

/// This is the parsed name of a moved body, `<member>_aroundBody<number>`, or of an inlined advice, which adds
/// `$advice`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct AroundBody<'a> {
    /// The member that the shadow uses or is, not the method that holds the shadow.
    pub member: &'a str,
    pub number: u32,
    pub is_advice: bool,
}

pub fn around_body(method: &str) -> Option<AroundBody<'_>> {
    let plain = method.strip_suffix("$advice");
    let (member, number) = plain.unwrap_or(method).rsplit_once("_aroundBody")?;
    Some(AroundBody { member, number: number.parse().ok()?, is_advice: plain.is_some() })
}

/// Whether the weaver made this method, to hold what lies beneath an around advice or a copy of that advice.
pub fn is_moved_body(method: &str) -> bool {
    around_body(method).is_some()
}

/// The number of the closure class `Host$AjcClosure<number>`. Its body has the number before.
pub fn closure_number(class: &str) -> Option<u32> {
    class.rsplit_once("$AjcClosure")?.1.parse().ok()
}

/// This says what a generated member is for, as told by the word after `ajc$` in its name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Advice,
    /// The static method behind a code-style `proceed` that was not inlined.
    Proceed,
    Test,
    /// The body or initialiser of an inter-type declaration.
    Introduced,
    /// Stands for a use of a member that the calling class could not name.
    Access,
    /// Aspect instances, join point objects, control flow counters and markers.
    Bookkeeping,
    /// Something that no release read here generates.
    Unknown,
}

/// How the names of bookkeeping members start, after `ajc$`.
const BOOKKEEPING: [&str; 16] = [
    "anno$",
    "cflowCounter$",
    "cflowStack$",
    "clinit",
    "createAspectInstance",
    "declare_",
    "getInstance",
    "initFailureCause",
    "instance$",
    "perCflow",
    "perObjectBind",
    "perSingletonInstance",
    "pointcut$",
    "postClinit",
    "preClinit",
    "tjp_",
];
/// How those end that have an aspect's name in the middle.
const PER_ASPECT: [&str; 6] =
    ["localAspectOf", "perObjectField", "perObjectGet", "perObjectSet", "ptwAspectInstance", "withinType"];

pub fn purpose(member: &str) -> Option<Purpose> {
    let rest = member.strip_prefix("ajc$")?;
    Some(match rest.split('$').next().unwrap_or(rest) {
        _ if PER_ASPECT.iter().any(|end| rest.ends_with(end)) => Purpose::Bookkeeping,
        "around" if rest.ends_with("proceed") => Purpose::Proceed,
        "before" | "after" | "afterReturning" | "afterThrowing" | "around" => Purpose::Advice,
        "if" => Purpose::Test,
        "interMethod" | "interFieldInit" | "preInterConstructor" | "postInterConstructor" => Purpose::Introduced,
        "get" | "set" | "privMethod" | "privFieldGet" | "privFieldSet" | "superDispatch" | "protectedDispatch" => {
            Purpose::Access
        }
        word if word.starts_with("inlineAccess") || word.starts_with("inter") => Purpose::Access,
        _ if BOOKKEEPING.iter().any(|start| rest.starts_with(start)) => Purpose::Bookkeeping,
        _ => Purpose::Unknown,
    })
}

/// The kind that the name of a code-style advice spells out.
pub fn advice_kind(method: &str) -> Option<super::declarations::AdviceKind> {
    use super::declarations::AdviceKind::*;
    Some(match method.strip_prefix("ajc$")?.split('$').next()? {
        "before" => Before,
        "after" => After,
        "afterReturning" => AfterReturning,
        "afterThrowing" => AfterThrowing,
        "around" => Around,
        _ => return None,
    })
}

pub fn is_aspect_look_up(method: &str) -> bool {
    method == "aspectOf" || method.starts_with("ajc$") && method.ends_with("$localAspectOf")
}

/// Whether the method computes what an inter-type constructor passes to `this(…)` or `super(…)`.
pub fn computes_constructor_arguments(method: &str) -> bool {
    method.starts_with("ajc$preInterConstructor$")
}

pub fn initialises_introduced_field(method: &str) -> bool {
    method.starts_with("ajc$interFieldInit$")
}

/// Whether the weaver gave a class this interface, to keep the instance of a `perthis` or `pertarget` aspect in it.
pub fn is_marker_interface(class: &str) -> bool {
    class.ends_with("$ajcMightHaveAspect")
}

/// Whether the method marks a `declare @type`, `@method`, `@constructor` or `@field`, and bears its annotation.
pub fn declares_annotation(method: &str) -> bool {
    method.starts_with("ajc$declare_at_")
}

/// The name of the inter-type member whose body or initialiser this method is.
pub fn introduced_member(method: &str) -> Option<&str> {
    let name = if method.contains("InterConstructor$") { Some("<init>") } else { method.rsplit('$').next() };
    name.filter(|_| purpose(method) == Some(Purpose::Introduced) || method.starts_with("ajc$interMethodDispatch1$"))
}

pub fn caches_annotation(field: &str) -> bool {
    field.starts_with("ajc$anno$")
}

/// Whether using the member shows that a shadow has advice, or enters a control flow.
pub fn starts_advice(used: MemberRef<'_>) -> bool {
    is_aspect_look_up(used.name) || used.name.starts_with("ajc$cflow") || used.name.starts_with("ajc$per")
}

/// The field that a generated accessor, or a renamed inter-type field, stands for.
pub fn accessed_field(member: &str) -> Option<&str> {
    let word = member.strip_prefix("ajc$")?.split('$').next()?;
    let is_field = matches!(word, "get" | "set") || word.contains("Field") && word != "interFieldInit";
    member.rsplit('$').next().filter(|_| is_field && purpose(member) == Some(Purpose::Access))
}
