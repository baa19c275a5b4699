//! Keeps the compiler's flow analysis content: nothing is unreachable, nothing ends without its value.
//!
//! Every `break` and `continue` stays with its target, so whatever could complete normally still can. What is left to
//! repair is the opposite: a body that could not complete normally, and now can.

use super::tree::{Tree, parts};
use super::{Kind, Patch, UnitId};
use ddst_source::tokens::TokenKind;
use tree_sitter::Node;

/// A `catch` of these is legal whatever its `try` block holds.
const ALWAYS_CATCHABLE: [&str; 14] = [
    "Throwable",
    "Exception",
    "RuntimeException",
    "ArithmeticException",
    "ArrayIndexOutOfBoundsException",
    "ClassCastException",
    "IllegalArgumentException",
    "IllegalStateException",
    "IndexOutOfBoundsException",
    "NullPointerException",
    "NumberFormatException",
    "UnsupportedOperationException",
    "SoftException",
    "Error",
];

const LEAVING: [&str; 2] = ["return_statement", "throw_statement"];

/// Text that the programmer did not write.
pub fn marked(text: &str) -> String {
    format!("{text} /* ddst */")
}

/// For the type of `declaration`. `declarator` is what may add brackets to that.
pub fn default_value(declaration: Node<'_>, declarator: Node<'_>) -> &'static str {
    let scalar =
        declaration.child_by_field_name("type").filter(|_| declarator.child_by_field_name("dimensions").is_none());
    match scalar.map(|of_type| of_type.kind()) {
        Some("boolean_type") => "false",
        Some("integral_type" | "floating_point_type") => "0",
        _ => "null",
    }
}

fn finally_of(statement: Node<'_>) -> Option<Node<'_>> {
    parts(statement).into_iter().find(|part| part.kind() == "finally_clause")
}

impl<'a> Tree<'a> {
    pub fn read_flow(&mut self, id: UnitId) {
        let node = self.nodes[id];
        if self.unit_of(node) != Some(id) {
            return;
        }
        match node.kind() {
            "break_statement" | "continue_statement" | "yield_statement" => {
                self.target_of(id).into_iter().for_each(|target| self.accompany(target, [id]));
            }
            "return_statement" => {
                self.syntax.units[id].is_return = true;
                // The type of a lambda's result is not in the text, so nothing can stand in for it.
                let host = self.syntax.host(id);
                let is_of_lambda = self.nodes[host].kind() == "block" && !parts(node).is_empty();
                self.accompany(host, is_of_lambda.then_some(id));
            }
            "method_declaration" => self.give_result(id),
            "block" => self.accompany(id, self.endings(node, false)),
            "switch_expression" if self.is_operand(id) => {
                let arms = node.child_by_field_name("body").map(parts).unwrap_or_default();
                let last = arms.last().copied();
                let ending = arms.into_iter().filter(|&arm| arm.kind() == "switch_rule" || Some(arm) == last);
                let results = ending.filter_map(|arm| parts(arm).pop()).flat_map(|body| match body.kind() {
                    "expression_statement" => self.unit_of(body).into_iter().collect(),
                    _ => self.endings(body, true),
                });
                self.accompany(id, results.collect::<Vec<_>>());
            }
            "try_statement" | "try_with_resources_statement" => self.read_try(id),
            "explicit_constructor_invocation" if self.only_passes_on(id) => {
                self.syntax.units[id].kind = Kind::Delegation
            }
            _ => {}
        }
        // `if (!(o instanceof T t)) return;` declares `t` only as long as it has its jump.
        let binds = |local: &super::Local| local.unit == id && !local.hides && self.syntax.units[id].kind != Kind::Type;
        if self.direct_words(id).any(|word| word == "instanceof") && self.syntax.locals.iter().any(binds) {
            let kinds = [&LEAVING[..], &["break_statement", "continue_statement", "yield_statement"]].concat();
            self.accompany(id, self.descendants_of_kind(id, &kinds));
        }
    }

    fn is_operand(&self, id: UnitId) -> bool {
        let parent = self.nodes[id].parent().map_or("", |parent| parent.kind());
        let is_statement = self.syntax.units[id].stand_in == "{}"
            || matches!(parent, "block" | "constructor_body" | "switch_block_statement_group" | "labeled_statement");
        !is_statement
    }

    fn target_of(&self, jump: UnitId) -> Option<UnitId> {
        let node = self.nodes[jump];
        let label = parts(node).pop().filter(|_| node.kind() != "yield_statement").map(|label| self.text(label));
        self.syntax.ancestry(jump).filter(|&outer| self.unit_of(self.nodes[outer]) == Some(outer)).find(|&outer| {
            let (around, is_loop) = (self.nodes[outer], self.syntax.units[outer].kind == Kind::Loop);
            match (label, node.kind()) {
                (Some(_), _) => {
                    around.kind() == "labeled_statement" && around.child(0).map(|first| self.text(first)) == label
                }
                (_, "yield_statement") => around.kind() == "switch_expression" && self.is_operand(outer),
                (_, "break_statement") => is_loop || around.kind() == "switch_expression",
                _ => is_loop,
            }
        })
    }

    /// The statements that keep `body` from completing normally; without any one of them it can.
    /// Unless it `is_known` that it cannot, only a plainly endless loop counts.
    fn endings(&self, body: Node<'a>, is_known: bool) -> Vec<UnitId> {
        let (mut endings, mut pending) = (Vec::new(), vec![body]);
        while let Some(node) = pending.pop() {
            let field = |name| node.child_by_field_name(name);
            let is_endless = || {
                field("condition").is_none_or(|condition| self.text(condition).trim_matches(['(', ')', ' ']) == "true")
            };
            match node.kind() {
                "return_statement" | "throw_statement" | "yield_statement" => endings.extend(self.unit_of(node)),
                "do_statement" if !is_endless() => pending.extend(field("body")),
                "while_statement" | "for_statement" | "do_statement" if is_known || is_endless() => {
                    endings.extend(self.unit_of(node))
                }
                "if_statement" => pending.extend(field("consequence").into_iter().chain(field("alternative"))),
                "try_statement" | "try_with_resources_statement" => {
                    match finally_of(node).map(|finally| self.endings(finally, false)) {
                        Some(of_finally) if !of_finally.is_empty() && self.always_leaves(finally_of(node)) => {
                            endings.extend(of_finally)
                        }
                        _ => pending.extend(
                            parts(node).into_iter().filter(|part| matches!(part.kind(), "block" | "catch_clause")),
                        ),
                    }
                }
                "switch_block" if parts(node).iter().any(|arm| arm.kind() == "switch_rule") => {
                    pending.extend(parts(node))
                }
                "block"
                | "labeled_statement"
                | "synchronized_statement"
                | "catch_clause"
                | "finally_clause"
                | "switch_expression"
                | "switch_block"
                | "switch_rule"
                | "switch_block_statement_group" => pending.extend(parts(node).pop()),
                _ => {}
            }
        }
        endings
    }

    fn always_leaves(&self, node: Option<Node<'_>>) -> bool {
        node.is_some_and(|node| match node.kind() {
            "if_statement" => {
                ["consequence", "alternative"].iter().all(|arm| self.always_leaves(node.child_by_field_name(arm)))
            }
            "block" | "finally_clause" => self.always_leaves(parts(node).pop()),
            kind => LEAVING.contains(&kind),
        })
    }

    /// Where a kept call takes a method's result, its real `return` is kept. So this one only has to compile.
    fn give_result(&mut self, id: UnitId) {
        let node = self.nodes[id];
        let has_result = node.child_by_field_name("type").is_some_and(|of_type| of_type.kind() != "void_type");
        let Some(body) = node.child_by_field_name("body").filter(|_| has_result) else { return };
        let text = marked(&format!("return {};", default_value(node, node))) + " ";
        let patch = Patch { at: body.end_byte() - 1, text, if_any_is_dropped: self.endings(body, true) };
        self.syntax.units[id].patches.push(patch);
    }

    fn read_try(&mut self, id: UnitId) {
        let node = self.nodes[id];
        let Some(body) = node.child_by_field_name("body") else { return };
        self.syntax.units[id].handlers = Some(self.tokens.lines_of(&(body.end_byte() - 1..node.end_byte())));
        let lying_in = |part: Node<'_>, units: Vec<UnitId>| -> Vec<UnitId> {
            units.into_iter().filter(|&unit| part.byte_range().contains(&self.syntax.units[unit].bytes.start)).collect()
        };
        let tried = lying_in(body, self.syntax.descendants(id).collect());
        // A jump out of a `finally` overrules whatever was under way.
        let overruling = finally_of(node).map(|finally| lying_in(finally, self.descendants_of_kind(id, &LEAVING)));
        self.accompany(id, overruling.unwrap_or_default());

        for clause in parts(node).into_iter().filter(|part| part.kind() == "catch_clause") {
            self.read_catch(id, clause, body.start_byte() + 1, &tried);
        }
    }

    /// A checked exception may be caught only where something can throw it.
    fn read_catch(&mut self, id: UnitId, clause: Node<'a>, start_of_try: usize, tried: &[UnitId]) {
        let Some(&parameter) = parts(clause).first() else { return };
        let caught = parts(parameter).into_iter().filter(|part| part.kind() == "catch_type").flat_map(parts);
        let mut checked: Vec<String> =
            caught.map(|exception| self.text(exception).split_whitespace().collect()).collect();
        checked.retain(|exception| !ALWAYS_CATCHABLE.contains(&exception.as_str()));
        for exception in &checked {
            let text = marked(&format!(" if (false) throw ({exception}) null;"));
            self.syntax.units[id].patches.push(Patch { at: start_of_try, text, if_any_is_dropped: tried.to_vec() });
        }
        // A rethrow throws only what the `try` block can, which that patch might widen.
        let name = parameter.child_by_field_name("name").filter(|_| !checked.is_empty()).map(|name| self.text(name));
        for throw in self.descendants_of_kind(id, &["throw_statement"]) {
            let is_in_clause = clause.byte_range().contains(&self.nodes[throw].start_byte());
            if is_in_clause && parts(self.nodes[throw]).pop().map(|thrown| self.text(thrown)) == name {
                self.accompany(throw, tried.iter().copied());
            }
        }
    }

    fn only_passes_on(&self, id: UnitId) -> bool {
        self.direct_tokens[id].iter().all(|&position| {
            matches!(self.tokens.at(position), "this" | "super" | "null" | "true" | "false" | "(" | ")" | "," | ";")
                || matches!(self.tokens.all[position].kind, TokenKind::Number | TokenKind::Text)
                || self.local_at(position).is_some()
        })
    }
}
