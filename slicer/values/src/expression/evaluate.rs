//! Works out an expression at one moment. What rests on an unknown value is unknown, unless the rest decides it.

use super::{Expression, Tree};
use crate::arithmetic::{binary, unary};
use crate::contents::Held;
use crate::scene::{Binding, Scene};
use crate::value::{Constant, Text, Value};
use ddst_bytecode::opcode::{DCMPG, I2L, IADD, IDIV, IMUL, INEG, IREM, ISUB, LCMP};

/// Why an expression has no value at a place.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Unanswerable {
    /// With the names that there are.
    NoSuchName { name: String, in_scope: Vec<String> },
    /// It says which part is of the wrong type.
    WrongType(String),
}

type Outcome = Result<Binding, Unanswerable>;

fn nameless(descriptor: &str, value: Value) -> Binding {
    Binding::of("", descriptor, value)
}

fn of_truth(truth: Option<bool>) -> Binding {
    nameless("Z", truth.map_or(Value::Unknown, |truth| Value::Int(truth.into())))
}

/// The letter of its primitive type, and its value, out of its box if it has one.
fn unboxed(binding: &Binding) -> (u8, &Value) {
    match binding.value.constant() {
        Some(Constant::Boxed(letter, value)) => (*letter, value),
        _ => (binding.descriptor.bytes().next().unwrap_or_default(), &binding.value),
    }
}

fn truth_of(binding: &Binding) -> Result<Option<bool>, Unanswerable> {
    match unboxed(binding) {
        (_, Value::Unknown) => Ok(None),
        (b'Z', &Value::Int(truth)) => Ok(Some(truth != 0)),
        _ => Err(Unanswerable::WrongType("a condition must be true or false".to_owned())),
    }
}

/// A number's place in the order `int`, `long`, `float`, `double`, which is also that of their opcodes.
fn rank(binding: &Binding) -> Option<u8> {
    match unboxed(binding) {
        (b'Z', _) => None,
        (_, Value::Int(_)) => Some(0),
        (_, Value::Long(_)) => Some(1),
        (_, Value::Float(_)) => Some(2),
        (_, Value::Double(_)) => Some(3),
        _ => None,
    }
}

/// Both numbers as the wider of their types (JLS 5.6), with that type's rank.
fn promoted(left: &Binding, right: &Binding) -> Option<(Value, Value, u8)> {
    let widest = rank(left)?.max(rank(right)?);
    let widen = |number: &Binding| {
        let (from, value) = (rank(number)?, unboxed(number).1);
        Some(if from == widest { value.clone() } else { unary(I2L + 3 * from + widest - 1, value) })
    };
    Some((widen(left)?, widen(right)?, widest))
}

fn descriptor_of(rank: u8) -> &'static str {
    ["I", "J", "F", "D"][usize::from(rank)]
}

impl Expression {
    pub(crate) fn evaluate(&self, scene: &mut Scene<'_, '_, '_, '_>) -> Outcome {
        scene.evaluate(&self.tree).map(|binding| Binding { name: self.text.clone(), ..binding })
    }

    pub(crate) fn holds(&self, scene: &mut Scene<'_, '_, '_, '_>) -> Result<Option<bool>, Unanswerable> {
        truth_of(&scene.evaluate(&self.tree)?)
    }
}

impl Scene<'_, '_, '_, '_> {
    fn evaluate(&mut self, tree: &Tree) -> Outcome {
        let unknown = nameless("Ljava/lang/Object;", Value::Unknown);
        let of_length =
            |length: Option<u32>| nameless("I", length.map_or(Value::Unknown, |length| Value::Int(length as i32)));
        Ok(match tree {
            Tree::Null => Binding { value: Value::Null, ..unknown },
            Tree::Boolean(truth) => of_truth(Some(*truth)),
            Tree::Int(value) => nameless("I", Value::Int(*value)),
            Tree::Long(value) => nameless("J", Value::Long(*value)),
            Tree::Float(value) => nameless("F", Value::Float(*value)),
            Tree::Double(value) => nameless("D", Value::Double(*value)),
            Tree::String(text) => nameless("Ljava/lang/String;", Constant::Text(Text::of(text)).into()),
            Tree::Name(name) => named(name, self.in_scope())?,
            Tree::Field(object, name) => match self.evaluate(object)? {
                array if name == "length" && array.descriptor.starts_with('[') => {
                    of_length(self.length_of(&array.value))
                }
                object => self.fields_of(&object).map_or(Ok(unknown), |fields| named(name, fields))?,
            },
            Tree::Size(whole) => self.evaluate(whole).map(|whole| of_length(self.length_of(&whole.value)))?,
            Tree::Element(whole, index) => {
                let (whole, index) = (self.evaluate(whole)?, self.evaluate(index)?);
                self.looked_up(&whole, &index).unwrap_or(unknown)
            }
            Tree::Unary("!", operand) => of_truth(truth_of(&self.evaluate(operand)?)?.map(|truth| !truth)),
            Tree::Unary(_, operand) => {
                let zero = nameless("I", Value::Int(0));
                let number = promoted(&self.evaluate(operand)?, &zero);
                number.map_or(unknown, |(value, _, rank)| nameless(descriptor_of(rank), unary(INEG + rank, &value)))
            }
            Tree::Binary(operator @ ("&&" | "||"), left, right) => {
                let deciding = *operator == "||";
                let left = truth_of(&self.evaluate(left)?)?;
                let right = if left == Some(deciding) { None } else { truth_of(&self.evaluate(right)?)? };
                of_truth(if [left, right].contains(&Some(deciding)) { Some(deciding) } else { left.and(right) })
            }
            Tree::Binary(operator, left, right) => {
                let (left, right) = (self.evaluate(left)?, self.evaluate(right)?);
                self.combine(operator, &left, &right)?
            }
        })
    }

    /// The locals, then the fields of `this`, and then the static fields of the class, of its supertypes and of those around it.
    pub(crate) fn in_scope(&mut self) -> Vec<Binding> {
        let (program, mut found) = (self.world.code.program, Vec::new());
        found.extend(self.frames().first().into_iter().flat_map(|&top| self.locals(top)));
        let this = found.iter().find(|local| local.name == "this").cloned();
        found.extend(this.and_then(|this| self.fields_of(&this)).into_iter().flatten());
        let outer = |&inner: &_| program.find_class(inner, program.class(inner).name.rsplit_once('$')?.0);
        for class in Vec::from_iter(std::iter::successors(self.home_class(), outer)) {
            program.supertypes(class).into_iter().for_each(|class| found.extend(self.fields(class, None)));
        }
        found
    }

    fn looked_up(&self, whole: &Binding, index: &Binding) -> Option<Binding> {
        let Some(Held::Map(entries)) = self.held_by(&whole.value) else {
            return self.element_of(whole, u32::try_from(unboxed(index).1.int()?).ok()?);
        };
        let is_it = |key: &Value| self.are_equal(&nameless("L", key.clone()), index) == Some(true);
        entries.iter().find(|entry| is_it(&entry.0)).map(|entry| nameless("Ljava/lang/Object;", entry.1.clone()))
    }

    /// An enum constant, or another object that has been printed, equals the string that it prints as.
    fn are_equal(&self, left: &Binding, right: &Binding) -> Option<bool> {
        match (promoted(left, right), left.value.text(), right.value.text()) {
            (Some((left, right, rank)), ..) => Some(order(&left, &right, rank) == Some(0)),
            (_, Some(text), None) if right.value.identity().is_some() || self.printed(&right.value).is_some() => {
                self.printed(&right.value)?.equals(text)
            }
            (_, None, Some(_)) if left.value.is_known() => self.are_equal(right, left),
            _ => unboxed(left).1.is_same_as(unboxed(right).1),
        }
    }

    fn combine(&self, operator: &str, left: &Binding, right: &Binding) -> Outcome {
        let is_primitive = |side: &Binding| side.descriptor.len() == 1 && side.value.is_known();
        let is_mixed = |number: &Binding, other: &Binding| {
            is_primitive(number) && (other.value.text().is_some() || self.printed(&other.value).is_some())
        };
        if let "==" | "!=" = operator {
            if is_mixed(left, right) || is_mixed(right, left) {
                return Err(Unanswerable::WrongType(format!(
                    "{operator} compares a number with a string or an object; put the number in quotes"
                )));
            }
            return Ok(of_truth(self.are_equal(left, right).map(|are_equal| are_equal == (operator == "=="))));
        }
        let opcode = [("+", IADD), ("-", ISUB), ("*", IMUL), ("/", IDIV), ("%", IREM)]
            .into_iter()
            .find(|known| known.0 == operator);
        let Some((left, right, rank)) = promoted(left, right) else {
            let lacks_value = |side: &Binding| matches!(side.value, Value::Unknown | Value::Null);
            return match lacks_value(left) || lacks_value(right) {
                true => Ok(nameless(if opcode.is_some() { "I" } else { "Z" }, Value::Unknown)),
                false => Err(Unanswerable::WrongType(format!("{operator} needs a number on each side"))),
            };
        };
        Ok(match opcode {
            Some((_, opcode)) => nameless(descriptor_of(rank), binary(opcode + rank, &left, &right)),
            None => of_truth(Some(order(&left, &right, rank).is_some_and(|order| match operator {
                "<" => order < 0,
                "<=" => order <= 0,
                ">" => order > 0,
                _ => order >= 0,
            }))),
        })
    }
}

/// -1, 0 or 1. `None` if either is NaN.
fn order(left: &Value, right: &Value, rank: u8) -> Option<i32> {
    // Of floats, the first opcode takes NaN as less, and the second as greater.
    let lowest = binary(LCMP, left, right).int();
    lowest.filter(|_| rank < 2 || lowest == binary(DCMPG, left, right).int())
}

fn named(name: &str, among: Vec<Binding>) -> Outcome {
    match among.iter().position(|binding| binding.name == name) {
        Some(position) => Ok(among[position].clone()),
        None => Err(Unanswerable::NoSuchName {
            name: name.to_owned(),
            in_scope: among.into_iter().map(|it| it.name).collect(),
        }),
    }
}
