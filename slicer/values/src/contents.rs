//! What a collection, an `Optional` or a `StringBuilder` holds.
//!
//! The trace lists a small collection when it introduces it. From there the common calls are followed here. After any other
//! call that may change it, by replay's models, its contents are unknown.

use crate::order::Time;
use crate::printing::string_value_of;
use crate::value::{Constant, Value};
use ddst_bytecode::MemberRef;
use ddst_replay::NodeId;
use ddst_trace::value_token::MAX_CHARACTERS;

/// Looking a key up takes time in proportion to this.
const MAX_FOLLOWED: usize = 1000;

/// What an object held after its last change.
pub struct Contents {
    pub held: Held,
    /// What replay had for the object then.
    pub last_change: Option<[NodeId; 2]>,
    pub time: Time,
}

/// The elements of a set or a map are in the order in which they came.
#[derive(Debug, Clone)]
pub enum Held {
    List(Vec<Value>),
    Set(Vec<Value>),
    Map(Vec<(Value, Value)>),
    Characters(Vec<u16>),
}

impl Contents {
    pub fn values(&self) -> impl Iterator<Item = &Value> {
        let (single, pairs) = match &self.held {
            Held::List(elements) | Held::Set(elements) => (&elements[..], &[][..]),
            Held::Map(entries) => (&[][..], &entries[..]),
            Held::Characters(_) => (&[][..], &[][..]),
        };
        single.iter().chain(pairs.iter().flat_map(|(key, value)| [key, value]))
    }
}

/// A call that has come back.
pub struct Done<'c> {
    pub callee: MemberRef<'c>,
    /// The receiver's exact class.
    pub class: &'c str,
    /// Without the receiver, a word each.
    pub arguments: &'c [Value],
    pub result: &'c Value,
}

impl Held {
    /// What a builder holds after a call that tells it outright.
    pub fn of_builder_after(Done { callee, arguments, result, .. }: &Done<'_>) -> Option<Held> {
        let whole = |text: &Value| Some(Held::Characters(text.text().filter(|text| text.is_whole())?.units.clone()));
        match (callee.owner, callee.name, callee.descriptor) {
            ("java/lang/StringBuilder", "<init>", "()V" | "(I)V") => Some(Held::Characters(Vec::new())),
            ("java/lang/StringBuilder", "<init>", _) => whole(arguments.first()?),
            ("java/lang/StringBuilder", "toString", _) => whole(result),
            _ => None,
        }
    }

    /// What is held after a call, if that can be told. `is_unchanged` is what replay's models say of it.
    pub fn after(mut self, done: &Done<'_>, is_unchanged: bool) -> Option<Held> {
        let followed = match (&mut self, done.class) {
            (Held::Characters(units), _) => return follow_builder(units, done).map(|()| self),
            (Held::List(elements), "java/util/ArrayList" | "java/util/LinkedList" | "java/util/ArrayDeque") => {
                follow_list(elements, done)
            }
            (Held::Set(elements), "java/util/HashSet" | "java/util/LinkedHashSet") => follow_set(elements, done),
            (Held::Map(entries), "java/util/HashMap" | "java/util/LinkedHashMap") => follow_map(entries, done),
            _ => None,
        };
        (followed.is_some() || is_unchanged).then_some(self)
    }
}

fn follow_builder(units: &mut Vec<u16>, Done { callee, arguments, .. }: &Done<'_>) -> Option<()> {
    let parameters = callee.descriptor.strip_prefix('(')?.split(')').next()?;
    match (callee.name, parameters) {
        ("length" | "charAt" | "indexOf" | "lastIndexOf" | "substring" | "isEmpty", _) => {}
        ("setLength", _) => {
            units.resize(usize::try_from(arguments.first()?.int()?).ok().filter(|&length| length <= units.len())?, 0)
        }
        (
            "append",
            "I"
            | "J"
            | "C"
            | "Z"
            | "F"
            | "D"
            | "Ljava/lang/String;"
            | "Ljava/lang/Object;"
            | "Ljava/lang/CharSequence;",
        ) => units.extend(string_value_of(arguments.first()?, parameters.as_bytes()[0])?),
        _ => return None,
    }
    (units.len() <= MAX_CHARACTERS as usize).then_some(())
}

fn follow_list(elements: &mut Vec<Value>, Done { callee, arguments, .. }: &Done<'_>) -> Option<()> {
    let below = |index: i32, end: usize| usize::try_from(index).ok().filter(|&index| index < end);
    let takes_index = callee.descriptor.starts_with("(I");
    match (callee.name, *arguments) {
        ("add" | "addLast" | "offer" | "offerLast", [element]) => elements.push(element.clone()),
        ("addFirst" | "offerFirst" | "push", [element]) => elements.insert(0, element.clone()),
        ("add", [Value::Int(index), element]) => elements.insert(below(*index, elements.len() + 1)?, element.clone()),
        ("set", [Value::Int(index), element]) => *elements.get_mut(usize::try_from(*index).ok()?)? = element.clone(),
        ("remove", [Value::Int(index)]) if takes_index => _ = elements.remove(below(*index, elements.len())?),
        ("remove" | "removeFirst" | "poll" | "pollFirst" | "pop", []) => _ = elements.drain(..elements.len().min(1)),
        ("removeLast" | "pollLast", []) => _ = elements.pop(),
        ("clear", []) => elements.clear(),
        _ => return None,
    }
    (elements.len() <= MAX_FOLLOWED).then_some(())
}

fn follow_set(elements: &mut Vec<Value>, Done { callee, arguments, result, .. }: &Done<'_>) -> Option<()> {
    match (callee.name, *arguments) {
        ("add" | "remove", [_]) if result.int()? == 0 => {}
        ("add", [element]) => elements.push(element.clone()),
        ("remove", [element]) => _ = elements.remove(position_of(element, elements.iter())??),
        ("clear", []) => elements.clear(),
        _ => return None,
    }
    (elements.len() <= MAX_FOLLOWED).then_some(())
}

fn follow_map(entries: &mut Vec<(Value, Value)>, Done { callee, arguments, result, .. }: &Done<'_>) -> Option<()> {
    let position = |entries: &[(Value, Value)]| position_of(arguments.first()?, entries.iter().map(|entry| &entry.0));
    let (key, value) = match (callee.name, *arguments) {
        ("put", [key, value]) => (key, value),
        // A function may have changed the map, but a `HashMap` then throws.
        ("merge" | "compute" | "computeIfAbsent", [key, ..]) if !matches!(result, Value::Null | Value::Unknown) => {
            (key, *result)
        }
        ("remove", [_]) => {
            return position(entries).map(|found| found.into_iter().for_each(|at| _ = entries.remove(at)));
        }
        ("clear", []) => {
            entries.clear();
            return Some(());
        }
        _ => return None,
    };
    match position(entries)? {
        Some(at) => entries[at].1 = value.clone(),
        None => entries.push((key.clone(), value.clone())),
    }
    (entries.len() <= MAX_FOLLOWED).then_some(())
}

/// Where the key that equals `wanted` is, if anywhere. `None` if only an object's own `equals` could tell.
fn position_of<'k>(wanted: &Value, keys: impl Iterator<Item = &'k Value>) -> Option<Option<usize>> {
    let is_plain = |key: &Value| {
        matches!(key, Value::Null) || matches!(key.constant(), Some(Constant::Text(_) | Constant::Boxed(..)))
    };
    let mut is_sure = true;
    for (position, key) in keys.enumerate() {
        match key.is_same_as(wanted) {
            Some(true) => return Some(Some(position)),
            outcome => is_sure &= outcome.is_some() && is_plain(key) && is_plain(wanted),
        }
    }
    is_sure.then_some(None)
}
