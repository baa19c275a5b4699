//! The names that each unit uses. Locals are resolved by their scopes; all else is left to be matched by name.

use super::tree::{NodeInUnit, Tree, parts};
use super::{Kind, Local, Mention, UnitId};
use ddst_source::tokens::{TokenKind, Tokens};
use tree_sitter::Node;

/// Adds what the token at `position` may name. `reads_strings` says that those hold pointcuts or patterns.
pub fn mention(tokens: &Tokens<'_>, position: usize, reads_strings: bool, mentions: &mut Vec<Mention>) {
    let text = tokens.at(position);
    match tokens.all[position].kind {
        TokenKind::Word => {
            let mut first = position;
            while tokens.before(first) == "." && tokens.is_word(first.wrapping_sub(2)) {
                first -= 2;
            }
            let qualifier = (first..position).step_by(2).map(|part| tokens.at(part)).collect::<Vec<_>>().join("/");
            mentions.push(Mention { name: text.into(), qualifier, is_call: is_call(tokens, position) });
        }
        // Elsewhere a string may still be a class's name, for reflection.
        TokenKind::Text if reads_strings || text.contains('.') && !text.contains(char::is_whitespace) => {
            let content = text.trim_matches(['"', '\'']).replace('$', ".");
            let inner = Tokens::of(&content);
            let words = (0..inner.all.len()).filter(|&token| inner.is_word(token));
            words.for_each(|word| mention(&inner, word, false, mentions));
        }
        _ => {}
    }
}

fn follows_colons(tokens: &Tokens<'_>, position: usize) -> bool {
    tokens.before(position) == ":" && tokens.before(position - 1) == ":"
}

fn is_call(tokens: &Tokens<'_>, position: usize) -> bool {
    tokens.at(position + 1) == "(" || follows_colons(tokens, position)
}

/// Where the scope of a declaration in `list` ends. That of a switch's group reaches into the later ones.
pub fn end_of_scope(list: Node<'_>) -> usize {
    list.parent().filter(|_| list.kind() == "switch_block_statement_group").unwrap_or(list).end_byte()
}

impl<'a> Tree<'a> {
    pub fn find_locals(&mut self) {
        for NodeInUnit { node, parent, unit } in self.all_nodes.clone() {
            let name = node.child_by_field_name("name");
            let rest_of = |list: Option<Node<'_>>| list.map(|list| node.start_byte()..end_of_scope(list));
            let (name, scope, hides) = match (node.kind(), parent.kind()) {
                ("variable_declarator", "local_variable_declaration") => (name, rest_of(parent.parent()), true),
                ("formal_parameter", _) => {
                    (name, rest_of(parent.parent().filter(|owner| owner.kind() != "record_declaration")), true)
                }
                ("catch_formal_parameter", _) => (name, rest_of(Some(parent)), true),
                ("enhanced_for_statement", _) => {
                    (name, node.child_by_field_name("body").map(|body| body.byte_range()), true)
                }
                // Where a pattern's variable is in scope depends on the flow, so the rest of the block is assumed.
                ("instanceof_expression", _) => (name, rest_of(self.block_around(unit)), false),
                ("record_pattern_component", _) => (parts(node).pop(), rest_of(self.block_around(unit)), false),
                (kind, "block" | "constructor_body" | "switch_block_statement_group")
                    if kind.ends_with("_declaration") =>
                {
                    (name, rest_of(Some(parent)), false)
                }
                _ => continue,
            };
            let Some((name, scope)) = name.map(|name| self.text(name)).zip(scope) else { continue };
            self.locals_by_name.entry(name).or_default().push(self.syntax.locals.len());
            self.syntax.locals.push(Local { name: name.into(), scope, unit, hides });
        }
    }

    fn block_around(&self, unit: UnitId) -> Option<Node<'a>> {
        let mut outwards = std::iter::successors(self.nodes[unit].parent(), Node::parent);
        outwards.find(|node| matches!(node.kind(), "block" | "constructor_body" | "switch_block"))
    }

    /// The local that the word at `position` means, if any.
    pub fn local_at(&self, position: usize) -> Option<&Local> {
        let tokens = self.tokens;
        if tokens.before(position) == "." || follows_colons(tokens, position) {
            return None;
        }
        let namesakes =
            self.locals_by_name.get(tokens.at(position))?.iter().rev().map(|&index| &self.syntax.locals[index]);
        let mut in_scope = namesakes.filter(|local| local.scope.contains(&tokens.all[position].bytes.start));
        in_scope.find(|local| !local.hides || !is_call(tokens, position))
    }

    pub fn read_names(&mut self, id: UnitId) {
        // The only strings in a declaration's header are those of its annotations.
        let is_header = matches!(self.syntax.units[id].kind, Kind::Type | Kind::Method | Kind::Variable);
        let (mut mentions, mut declarations) = (Vec::new(), Vec::new());
        for &position in &self.direct_tokens[id] {
            let local = self.local_at(position);
            declarations.extend(local.map(|local| local.unit).filter(|&unit| unit != id));
            // A class within the local's scope may have a field of that name.
            let is_certain = |local: &Local| {
                let mut between = self.syntax.ancestry(id).take_while(|&outer| outer > local.unit);
                local.hides && !between.any(|outer| self.syntax.units[outer].kind == Kind::Type)
            };
            if !local.is_some_and(is_certain) {
                mention(self.tokens, position, is_header, &mut mentions);
            }
        }
        self.syntax.units[id].mentions = mentions;
        self.accompany(id, declarations);
    }
}
