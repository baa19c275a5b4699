//! The JVM's arithmetic, conversions and comparisons (JVMS 6.5).
//!
//! Rust's floats are IEEE 754 too, and its casts from them saturate and take NaN to 0, as Java's do.

use crate::value::Value::{self, *};
use ddst_bytecode::opcode::*;
use std::cmp::Ordering;

/// Each operation has an opcode for `int`, `long`, `float` and `double`, or for the first two.
macro_rules! of_integers {
    ($opcode:expr, $left:expr, $right:expr, $variant:ident) => {
        match $opcode {
            IADD..ISUB => $variant($left.wrapping_add($right)),
            ISUB..IMUL => $variant($left.wrapping_sub($right)),
            IMUL..IDIV => $variant($left.wrapping_mul($right)),
            IDIV..IREM if $right != 0 => $variant($left.wrapping_div($right)),
            IREM..INEG if $right != 0 => $variant($left.wrapping_rem($right)),
            IAND..IOR => $variant($left & $right),
            IOR..IXOR => $variant($left | $right),
            IXOR..=LXOR => $variant($left ^ $right),
            LCMP => Int($left.cmp(&$right) as i32),
            _ => Unknown,
        }
    };
}

macro_rules! of_floats {
    ($opcode:expr, $left:expr, $right:expr, $variant:ident) => {
        match $opcode {
            IADD..ISUB => $variant($left + $right),
            ISUB..IMUL => $variant($left - $right),
            IMUL..IDIV => $variant($left * $right),
            IDIV..IREM => $variant($left / $right),
            IREM..INEG => $variant($left % $right),
            // The opcode says which way a NaN counts.
            FCMPG | DCMPG => Int($left.partial_cmp(&$right).unwrap_or(Ordering::Greater) as i32),
            _ => Int($left.partial_cmp(&$right).unwrap_or(Ordering::Less) as i32),
        }
    };
}

#[inline(always)]
pub fn binary(opcode: u8, left: &Value, right: &Value) -> Value {
    match (left, right) {
        // A wrapping shift takes only the low bits of its distance, as the JVM does.
        (&Int(value), &Int(distance)) if (ISHL..=LUSHR).contains(&opcode) => Int(match opcode {
            ISHL => value.wrapping_shl(distance as u32),
            ISHR => value.wrapping_shr(distance as u32),
            _ => value.cast_unsigned().wrapping_shr(distance as u32).cast_signed(),
        }),
        (&Long(value), &Int(distance)) => Long(match opcode {
            ..ISHR => value.wrapping_shl(distance as u32),
            LUSHR => value.cast_unsigned().wrapping_shr(distance as u32).cast_signed(),
            _ => value.wrapping_shr(distance as u32),
        }),
        (&Int(left), &Int(right)) => of_integers!(opcode, left, right, Int),
        (&Long(left), &Long(right)) => of_integers!(opcode, left, right, Long),
        (&Float(left), &Float(right)) => of_floats!(opcode, left, right, Float),
        (&Double(left), &Double(right)) => of_floats!(opcode, left, right, Double),
        _ => Unknown,
    }
}

/// The conversions from one type come in a row, to each of the other three in order.
pub fn unary(opcode: u8, operand: &Value) -> Value {
    let target = opcode.wrapping_sub(I2L) % 3;
    match (opcode, operand) {
        (INEG..=DNEG, &Int(value)) => Int(value.wrapping_neg()),
        (INEG..=DNEG, &Long(value)) => Long(value.wrapping_neg()),
        (INEG..=DNEG, &Float(value)) => Float(-value),
        (INEG..=DNEG, &Double(value)) => Double(-value),
        (I2B..=I2S, value) => narrowed(value, b"BCS"[usize::from(target)]),
        (_, &Int(value)) => pick(target, [Long(value.into()), Float(value as f32), Double(value.into())]),
        (_, &Long(value)) => pick(target, [Int(value as i32), Float(value as f32), Double(value as f64)]),
        (_, &Float(value)) => pick(target, [Int(value as i32), Long(value as i64), Double(value.into())]),
        (_, &Double(value)) => pick(target, [Int(value as i32), Long(value as i64), Float(value as f32)]),
        _ => Unknown,
    }
}

fn pick(position: u8, choices: [Value; 3]) -> Value {
    choices.into_iter().nth(position.into()).unwrap_or_default()
}

/// The value as a field, or a result, of the type with this letter holds it.
pub fn narrowed(value: &Value, letter: u8) -> Value {
    match (value, letter) {
        (&Int(value), b'Z') => Int(value & 1),
        (&Int(value), b'B') => Int((value as i8).into()),
        (&Int(value), b'C') => Int((value as u16).into()),
        (&Int(value), b'S') => Int((value as i16).into()),
        _ => value.clone(),
    }
}

/// Whether a conditional jump is taken. `right` is 0 or null if it has only one operand.
#[inline(always)]
pub fn is_taken(opcode: u8, left: &Value, right: &Value) -> Option<bool> {
    if opcode >= IF_ACMPEQ {
        // Equal strings need not be one object.
        let is_same = left.is_same_as(right).filter(|&is_same| !is_same || left.constant().is_none())?;
        return Some(is_same == matches!(opcode, IF_ACMPEQ | IFNULL));
    }
    let order = left.int()?.cmp(&right.int()?);
    Some(
        [order.is_eq(), order.is_ne(), order.is_lt(), order.is_ge(), order.is_gt(), order.is_le()]
            [usize::from(opcode - IFEQ) % 6],
    )
}
