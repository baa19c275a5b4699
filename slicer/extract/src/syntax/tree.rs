//! Finds the units in the grammar's tree, and gives each its tokens and lines.

use super::aspects::Construct;
use super::{FILE, Kind, Syntax, Unit, UnitId};
use ddst_source::tokens::Tokens;
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use tree_sitter::Node;

/// The nodes that hold any number of statements.
const STATEMENT_LISTS: [&str; 3] = ["block", "constructor_body", "switch_block_statement_group"];

/// A node of the grammar's tree, with its parent and the innermost unit that holds it.
#[derive(Clone, Copy)]
pub struct NodeInUnit<'a> {
    pub node: Node<'a>,
    pub parent: Node<'a>,
    pub unit: UnitId,
}

/// A [`Syntax`] while it is being built, together with the grammar's tree that it is built from.
pub struct Tree<'a> {
    pub tokens: &'a Tokens<'a>,
    pub syntax: Syntax,
    pub nodes: IndexVec<UnitId, Node<'a>>,
    /// Every named node, in the order of the text.
    pub all_nodes: Vec<NodeInUnit<'a>>,
    /// For each unit, the positions of its tokens that lie in no unit within it.
    pub direct_tokens: IndexVec<UnitId, Vec<usize>>,
    pub locals_by_name: FxHashMap<&'a str, Vec<usize>>,
    constructs: BTreeMap<usize, Construct>,
    units_by_node: FxHashMap<usize, UnitId>,
}

/// If the text is not understood, the line where that shows.
pub fn parse(java: &[u8], tokens: &Tokens<'_>) -> Result<tree_sitter::Tree, u32> {
    let tree = ddst_source::grammar::parse(java).map_err(|byte| tokens.line_of(byte))?;
    let root = tree.root_node();
    let faulty = |node: &Node<'_>| node.has_error();
    let fault = std::iter::successors(Some(root).filter(faulty), |node| node.children(&mut node.walk()).find(faulty));
    // A compact source file declares no class, so nothing names it.
    let is_loose = |node: &Node<'_>| matches!(node.kind(), "method_declaration" | "local_variable_declaration");
    let line =
        fault.last().or_else(|| parts(root).into_iter().find(is_loose)).map(|node| tokens.line_of(node.start_byte()));
    line.map_or(Ok(tree), Err)
}

/// The named children, without comments.
pub fn parts(node: Node<'_>) -> Vec<Node<'_>> {
    node.named_children(&mut node.walk()).filter(|child| !child.is_extra()).collect()
}

fn kind_of(node: Node<'_>, parent: Node<'_>) -> Option<Kind> {
    Some(match node.kind() {
        "import_declaration" => Kind::Import,
        "class_declaration" | "interface_declaration" | "enum_declaration" | "record_declaration" => Kind::Type,
        "annotation_type_declaration" => Kind::Type,
        "class_body" if matches!(parent.kind(), "object_creation_expression" | "enum_constant") => Kind::Type,
        "method_declaration" | "constructor_declaration" | "compact_constructor_declaration" => Kind::Method,
        "static_initializer" | "annotation_type_element_declaration" => Kind::Method,
        "block" if matches!(parent.kind(), "lambda_expression" | "class_body" | "enum_body_declarations") => {
            Kind::Method
        }
        "field_declaration" | "constant_declaration" => Kind::Variable,
        "local_variable_declaration" if parent.kind() != "for_statement" => Kind::Variable,
        "while_statement" | "do_statement" | "for_statement" | "enhanced_for_statement" => Kind::Loop,
        "try_statement" | "try_with_resources_statement" => Kind::Try,
        "switch_expression" | "explicit_constructor_invocation" | "enum_constant" => Kind::Statement,
        kind if kind.ends_with("_statement") => Kind::Statement,
        _ => return None,
    })
}

/// Whether `node` stands where the grammar demands one statement.
fn is_body(node: Node<'_>, parent: Node<'_>) -> bool {
    matches!(parent.kind(), "switch_rule" | "labeled_statement")
        || parent.kind().ends_with("_statement")
            && ["body", "consequence", "alternative"].iter().any(|name| parent.child_by_field_name(name) == Some(node))
}

impl<'a> Tree<'a> {
    pub fn of(root: Node<'a>, tokens: &'a Tokens<'a>, constructs: BTreeMap<usize, Construct>) -> Self {
        let units = [Unit::new(Kind::File, None, 0..tokens.text.len(), tokens)].into_iter().collect();
        let syntax = Syntax { units, locals: Vec::new(), reparented: Vec::new() };
        let (all_nodes, direct_tokens, locals_by_name, units_by_node) = Default::default();
        let nodes = [root].into_iter().collect();
        let mut tree =
            Tree { tokens, syntax, nodes, all_nodes, direct_tokens, locals_by_name, constructs, units_by_node };
        // No recursion: generated sources nest expressions thousands deep.
        let mut pending: Vec<_> = parts(root).into_iter().rev().map(|node| (node, root, FILE)).collect();
        // An `if` that may lose its `else`, since no other `else` follows that could then be taken for it.
        let mut unnested = FxHashSet::default();
        while let Some((node, parent, mut unit)) = pending.pop() {
            let is_else = unnested.contains(&parent.id()) && parent.child_by_field_name("alternative") == Some(node);
            if node.kind() == "if_statement" && (is_else || STATEMENT_LISTS.contains(&parent.kind())) {
                unnested.insert(node.id());
            }
            if is_else {
                unit = tree.add_with_token_before(Kind::Else, node, unit);
            }
            unit = tree.add_units(node, parent, unit);
            tree.all_nodes.push(NodeInUnit { node, parent, unit });
            pending.extend(parts(node).into_iter().rev().map(|child| (child, node, unit)));
        }
        tree.deal_out_tokens();
        tree
    }

    /// Gives the innermost unit that holds `node`.
    fn add_units(&mut self, node: Node<'a>, parent: Node<'a>, mut outer: UnitId) -> UnitId {
        let is_value = parent.kind() == "variable_declarator" && parent.child_by_field_name("value") == Some(node);
        if is_value && self.syntax.units[outer].kind == Kind::Variable {
            outer = self.add_with_token_before(Kind::Initialiser, node, outer);
        }
        let Some(kind) = kind_of(node, parent) else { return outer };
        let mut bytes = node.byte_range();
        // The mask has blanked what stood first in the header of `privileged aspect` or `Box.new`.
        let mut first = self.tokens.within(&bytes).start;
        while matches!(kind, Kind::Type | Kind::Method)
            && node.kind().ends_with("_declaration")
            && !matches!(self.tokens.before(first), "" | ";" | "{" | "}" | ":")
        {
            first -= 1;
            bytes.start = self.tokens.all[first].bytes.start;
        }
        let id = self.add(Unit::new(kind, Some(outer), bytes, self.tokens), node);
        self.units_by_node.insert(node.id(), id);
        let is_operand = match node.kind() {
            "switch_expression" => !STATEMENT_LISTS.contains(&parent.kind()) && !is_body(node, parent),
            kind => kind == "class_body" || parent.kind() == "lambda_expression",
        };
        if is_operand || parent.kind() == "labeled_statement" {
            self.syntax.units[outer].companions.push(id);
        } else if is_body(node, parent) {
            self.syntax.units[id].stand_in = "{}".into();
        }
        id
    }

    /// A unit of `node` and the `=` or `else` before it.
    fn add_with_token_before(&mut self, kind: Kind, node: Node<'a>, parent: UnitId) -> UnitId {
        let first = self.tokens.within(&node.byte_range()).start;
        let start = self.tokens.all[first.saturating_sub(2)].bytes.end;
        let mut unit = Unit::new(kind, Some(parent), start..node.end_byte(), self.tokens);
        unit.span = self.tokens.line_of(self.tokens.all[first - 1].bytes.start)..=*unit.span.end();
        self.add(unit, node)
    }

    fn add(&mut self, unit: Unit, node: Node<'a>) -> UnitId {
        self.nodes.push(node);
        self.syntax.units.push(unit)
    }

    /// A line belongs to the units that have code on it; if it only closes blocks, to the units of those.
    fn deal_out_tokens(&mut self) {
        let (tokens, units) = (self.tokens, &mut self.syntax.units);
        let mut owners = vec![FILE; tokens.all.len()];
        units.iter_enumerated().for_each(|(id, unit)| owners[tokens.within(&unit.bytes)].fill(id));
        self.direct_tokens = units.iter().map(|_| Vec::new()).collect();
        let mut lines: BTreeMap<u32, Vec<(bool, UnitId)>> = BTreeMap::new();
        for (position, mut owner) in owners.into_iter().enumerate() {
            self.direct_tokens[owner].push(position);
            if units[owner].kind == Kind::Else {
                owner = units[owner].parent.unwrap_or(FILE);
            }
            // Resources are closed, and monitors left, at a brace.
            let acts_at_braces = units[owner].kind == Kind::Try || self.nodes[owner].kind() == "synchronized_statement";
            let is_code = acts_at_braces || !matches!(tokens.at(position), "{" | "}" | ";" | "else");
            tokens
                .lines_of(&tokens.all[position].bytes)
                .for_each(|line| lines.entry(line).or_default().push((is_code, owner)));
        }
        for (line, owners) in lines {
            let has_code = owners.iter().any(|&(is_code, _)| is_code);
            for (_, owner) in owners.into_iter().filter(|&(is_code, _)| is_code == has_code) {
                let lines = &mut units[owner].lines;
                lines.extend((lines.last() != Some(&line)).then_some(line));
            }
        }
    }

    pub fn unit_of(&self, node: Node<'_>) -> Option<UnitId> {
        self.units_by_node.get(&node.id()).copied()
    }

    pub fn text(&self, node: Node<'_>) -> &'a str {
        self.tokens.text.get(node.byte_range()).unwrap_or_default()
    }

    pub fn direct_words(&self, id: UnitId) -> impl Iterator<Item = &'a str> + '_ {
        self.direct_tokens[id].iter().map(|&position| self.tokens.at(position))
    }

    /// What a declaration was before it was masked.
    pub fn construct(&self, id: UnitId) -> Option<Construct> {
        let starts = self.direct_tokens[id].iter().map(|&position| self.tokens.all[position].bytes.start);
        starts.filter(|_| !self.constructs.is_empty()).find_map(|start| self.constructs.get(&start)).cloned()
    }

    /// The modifiers of a declaration, and the simple names of its annotations.
    pub fn modifiers(&self, node: Node<'a>) -> Vec<&'a str> {
        let Some(list) = node.child(0).filter(|first| first.kind() == "modifiers") else { return Vec::new() };
        let word =
            |modifier: Node<'_>| self.text(modifier.child_by_field_name("name").unwrap_or(modifier)).rsplit('.').next();
        list.children(&mut list.walk()).filter_map(word).collect()
    }

    pub fn accompany(&mut self, id: UnitId, companions: impl IntoIterator<Item = UnitId>) {
        self.syntax.units[id].companions.extend(companions);
    }

    /// The units within `id` that are of one of the grammar's `kinds`.
    pub fn descendants_of_kind(&self, id: UnitId, kinds: &[&str]) -> Vec<UnitId> {
        let is_unit_of_its_node = |unit: UnitId| self.unit_of(self.nodes[unit]) == Some(unit);
        self.syntax
            .descendants(id)
            .filter(|&unit| kinds.contains(&self.nodes[unit].kind()) && is_unit_of_its_node(unit))
            .collect()
    }
}
