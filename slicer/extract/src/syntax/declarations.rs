//! When each declaration must be kept, and what must then be kept with it.

use super::aspects::Construct;
use super::flow::{default_value, marked};
use super::tree::{NodeInUnit, Tree, parts};
use super::{FILE, Kind, Name, Namespace, Patch, Trigger, TypeFacts, UnitId};
use crate::syntax::names::end_of_scope;
use std::ops::Range;
use tree_sitter::Node;

/// What the JDK calls on any object, or finds in it by name.
const OF_OBJECT: [&str; 5] = ["toString", "equals", "hashCode", "clone", "finalize"];
const ADVICE: [&str; 5] = ["Before", "After", "AfterReturning", "AfterThrowing", "Around"];
const DECLARES: [&str; 4] = ["DeclarePrecedence", "DeclareParents", "DeclareMixin", "DeclareAnnotation"];
const CONSTRUCTORS: [&str; 2] = ["constructor_declaration", "compact_constructor_declaration"];
const EXITS: [&str; 5] =
    ["return_statement", "throw_statement", "break_statement", "continue_statement", "yield_statement"];

impl<'a> Tree<'a> {
    pub fn read_declaration(&mut self, id: UnitId) {
        let (node, kind) = (self.nodes[id], self.syntax.units[id].kind);
        if kind == Kind::Import {
            return self.read_import(id);
        }
        if !matches!(kind, Kind::Type | Kind::Method | Kind::Variable) {
            return;
        }
        let (modifiers, construct) = (self.modifiers(node), self.construct(id));
        let has_any = |words: &[&str]| words.iter().any(|word| modifiers.contains(word));
        let mut triggers = Vec::new();
        match (kind, &construct) {
            (_, Some(Construct::Advice)) => return self.syntax.units[id].kind = Kind::Advice,
            (_, Some(Construct::Pointcut(name))) => triggers.push(Trigger::Named((Namespace::Method, name.clone()))),
            // Whether a softened exception is thrown by anything kept cannot be told from names.
            (_, Some(Construct::Declare(what))) if what == "soft" => triggers.push(Trigger::Always),
            (_, Some(Construct::Declare(what))) if what == "warning" || what == "error" => {}
            (_, Some(Construct::Declare(_))) => triggers.push(self.by_pattern(id)),
            (Kind::Type, _) => triggers.extend(self.read_type(id, &modifiers)),
            (Kind::Method, _) => triggers.extend(self.read_method(id, &modifiers)),
            _ => triggers.extend(self.read_variable(id, &modifiers).into_iter().map(Trigger::Named)),
        }
        if has_any(&DECLARES) {
            triggers.push(self.by_pattern(id));
        }
        if has_any(&DECLARES[1..]) || construct == Some(Construct::Declare("parents".into())) {
            self.syntax.reparented.extend(self.syntax.units[id].mentions.iter().map(|mention| mention.name.clone()));
        }
        if let Some(Construct::Introduction(target)) = &construct {
            // A public method may implement anything, and a constructor has no name of its own.
            let is_unnamed = kind == Kind::Method && (has_any(&["public"]) || triggers.is_empty());
            let names = triggers
                .into_iter()
                .filter_map(|trigger| if let Trigger::Named(name) = trigger { Some(Some(name)) } else { None });
            let names = names.chain(is_unnamed.then_some(None));
            triggers = names.map(|name| Trigger::Introduced { target: target.clone(), name }).collect();
        }
        if kind == Kind::Method && has_any(&["Pointcut"]) {
            self.accompany(id, self.syntax.descendants(id).collect::<Vec<_>>());
        }
        let unit = &mut self.syntax.units[id];
        unit.kind = match construct {
            Some(Construct::Pointcut(_) | Construct::Declare(_)) => Kind::Pointcut,
            _ if kind == Kind::Type && (construct.is_some() || has_any(&["Aspect"])) => Kind::Aspect,
            _ if kind == Kind::Method && has_any(&ADVICE) && self.tokens.text.contains("org.aspectj") => Kind::Advice,
            _ => kind,
        };
        triggers.retain(|trigger| unit.kind != Kind::Advice || *trigger != Trigger::MayOverride);
        unit.triggers = triggers;
    }

    /// A pattern with a wildcard or an annotation can concern types that it does not name.
    fn by_pattern(&self, id: UnitId) -> Trigger {
        let is_open = self.direct_words(id).any(|word| word.contains('*'));
        if is_open { Trigger::Always } else { Trigger::ConcernsKeptType }
    }

    fn read_import(&mut self, id: UnitId) {
        let is_wildcard = self.direct_words(id).any(|word| word == "*");
        let unit = &mut self.syntax.units[id];
        let Some(last) = unit.mentions.last().cloned() else { return };
        let path =
            if last.qualifier.is_empty() { last.name.clone() } else { format!("{}/{}", last.qualifier, last.name) };
        unit.triggers.push(if is_wildcard { Trigger::ImportsAll(path) } else { Trigger::Imported(last.name.clone()) });
        // A static import may be of a method.
        unit.mentions.push(super::Mention { is_call: true, ..last });
    }

    fn read_type(&mut self, id: UnitId, modifiers: &[&str]) -> Option<Trigger> {
        let node = self.nodes[id];
        let name = node.child_by_field_name("name").map_or("", |name| self.text(name)).to_owned();
        let members: Vec<UnitId> = self.syntax.children(id).collect();
        let is_abstract = |&member: &UnitId| {
            self.nodes[member].kind() == "method_declaration"
                && self.nodes[member].child_by_field_name("body").is_none()
        };
        // A lambda implements its interface's method without naming it.
        let is_functional = node.kind() == "interface_declaration"
            && (members.iter().filter(|member| is_abstract(member)).count() == 1
                || modifiers.contains(&"FunctionalInterface"));
        let is_essential = |member: &UnitId| match self.nodes[*member].kind() {
            "enum_constant" | "annotation_type_element_declaration" => true,
            kind if CONSTRUCTORS.contains(&kind) => self.construct(*member).is_none(),
            _ => is_functional && is_abstract(member),
        };
        self.accompany(id, members.into_iter().filter(is_essential).collect::<Vec<_>>());
        let facts =
            TypeFacts { name: name.clone(), supertypes: self.supertypes(id), is_sealed: modifiers.contains(&"sealed") };
        let parent = self.syntax.units[id].parent.unwrap_or(FILE);
        self.syntax.units[id].declared_type = Some(facts);
        match self.syntax.units[parent].kind {
            Kind::File => Some(Trigger::TopLevel(name)),
            Kind::Type | Kind::Aspect => Some(Trigger::Named((Namespace::Type, name))),
            _ => None,
        }
    }

    fn supertypes(&self, id: UnitId) -> Vec<String> {
        let node = self.nodes[id];
        if node.kind() == "class_body" {
            let created = node.parent().and_then(|creation| creation.child_by_field_name("type"));
            let enumeration = || self.nodes[self.syntax.host(id)].child_by_field_name("name");
            return created.or_else(enumeration).map(|supertype| self.simple_name(supertype)).into_iter().collect();
        }
        let clauses = parts(node)
            .into_iter()
            .filter(|clause| matches!(clause.kind(), "superclass" | "super_interfaces" | "extends_interfaces"));
        let types = clauses
            .flat_map(parts)
            .flat_map(|clause| if clause.kind() == "type_list" { parts(clause) } else { vec![clause] });
        types.map(|supertype| self.simple_name(supertype)).collect()
    }

    fn simple_name(&self, of_type: Node<'_>) -> String {
        let raw = self.text(of_type).split('<').next().unwrap_or_default();
        raw.trim().rsplit(|c: char| c == '.' || c.is_whitespace()).next().unwrap_or_default().into()
    }

    fn read_method(&mut self, id: UnitId, modifiers: &[&str]) -> Vec<Trigger> {
        let (node, owner) = (self.nodes[id], self.syntax.host(id));
        if CONSTRUCTORS.contains(&node.kind()) {
            let is_of_record = node.kind() == CONSTRUCTORS[0] && self.nodes[owner].kind() == "record_declaration";
            let delegates = |&inner: &UnitId| self.nodes[inner].kind() == "explicit_constructor_invocation";
            // A record's fields are final, and declared nowhere.
            let essential: Vec<_> =
                self.syntax.descendants(id).filter(|inner| is_of_record || delegates(inner)).collect();
            self.accompany(id, essential);
        }
        let Some(name) = node.child_by_field_name("name").filter(|_| node.kind() == "method_declaration") else {
            return Vec::new();
        };
        let mut triggers = vec![Trigger::Named((Namespace::Method, self.text(name).into()))];
        if OF_OBJECT.contains(&self.text(name)) && self.construct(id).is_none() {
            self.accompany(owner, [id]);
        } else if !modifiers.contains(&"private") && !modifiers.contains(&"static") {
            triggers.push(Trigger::MayOverride);
        }
        triggers
    }

    /// Gives the names of fields.
    fn read_variable(&mut self, id: UnitId, modifiers: &[&str]) -> Vec<Name> {
        let node = self.nodes[id];
        let is_local = node.kind() == "local_variable_declaration";
        let is_final = modifiers.contains(&"final") || node.kind() == "constant_declaration";
        let mut names = Vec::new();
        for declarator in parts(node).into_iter().filter(|part| part.kind() == "variable_declarator") {
            let Some(name) = declarator.child_by_field_name("name").map(|name| self.text(name)) else { continue };
            names.extend((!is_local).then(|| (Namespace::Variable, name.to_owned())));
            let stand_in = marked(&format!(" = {}", default_value(node, declarator)));
            let value = declarator.child_by_field_name("value");
            if let Some(initialiser) =
                value.and_then(|value| self.syntax.children(id).find(|&child| self.nodes[child] == value))
            {
                // A constant is copied to its uses, so nothing depends on its line.
                let may_be_constant =
                    is_final && !self.direct_tokens[initialiser].iter().any(|&position| self.starts_call(position));
                if may_be_constant
                    || node.child_by_field_name("type").is_some_and(|of_type| self.text(of_type) == "var")
                {
                    self.accompany(id, [initialiser]);
                }
                self.syntax.units[initialiser].stand_in = if is_local || is_final { stand_in } else { String::new() };
            } else if is_local {
                let scope = declarator.end_byte()..node.parent().map_or(0, end_of_scope);
                let assigning = self.assigning(name, self.syntax.host(id), &scope);
                if is_final || self.is_captured(name, &scope) {
                    self.accompany(id, assigning);
                } else {
                    self.syntax.units[id].patches.push(Patch {
                        at: scope.start,
                        text: stand_in,
                        if_any_is_dropped: assigning,
                    });
                }
            } else if is_final {
                let members = self
                    .syntax
                    .children(self.syntax.host(id))
                    .filter(|&member| self.nodes[member].kind() != "method_declaration");
                let assigning =
                    members.flat_map(|member| self.assigning(name, member, &self.syntax.units[member].bytes));
                self.accompany(id, assigning.collect::<Vec<_>>());
            }
        }
        names
    }

    fn starts_call(&self, position: usize) -> bool {
        self.tokens.at(position) == "new" || self.tokens.is_word(position) && self.tokens.at(position + 1) == "("
    }

    /// All that the rules of definite assignment look at: the assignments to `name` and, if there are any, the exits.
    fn assigning(&self, name: &str, host: UnitId, scope: &Range<usize>) -> Vec<UnitId> {
        let tokens = self.tokens;
        let is_in_scope = |unit: &UnitId| {
            self.syntax.units[*unit].bytes.end > scope.start && self.syntax.units[*unit].bytes.start < scope.end
        };
        let assigns = |&at: &usize| tokens.at(at) == name && tokens.at(at + 1) == "=" && tokens.at(at + 2) != "=";
        let mut units: Vec<_> = self
            .syntax
            .descendants(host)
            .filter(is_in_scope)
            .filter(|&unit| self.direct_tokens[unit].iter().any(assigns))
            .collect();
        if !units.is_empty() {
            units.extend(self.descendants_of_kind(host, &EXITS).into_iter().filter(is_in_scope));
        }
        units
    }

    /// Whether a local must be effectively final, so that it cannot be given a second value.
    fn is_captured(&self, name: &str, scope: &Range<usize>) -> bool {
        let first = self.all_nodes.partition_point(|NodeInUnit { node, .. }| node.start_byte() < scope.start);
        let within = self.all_nodes[first..].iter().take_while(|NodeInUnit { node, .. }| node.start_byte() < scope.end);
        let mut capturing = within.filter(|NodeInUnit { node, .. }| {
            matches!(node.kind(), "lambda_expression" | "class_body" | "guard" | "resource")
        });
        capturing.any(|NodeInUnit { node, .. }| {
            self.tokens.within(&node.byte_range()).any(|position| self.tokens.at(position) == name)
        })
    }
}
