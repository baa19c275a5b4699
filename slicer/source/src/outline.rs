//! Where a source file declares its methods and constructors, and which of them a compiled method is.

use std::ops::RangeInclusive;

use tree_sitter::Node;

use crate::grammar;
use ddst_answer::UndeclaredMethod;

type Lines = RangeInclusive<u32>;

const CONSTRUCTOR: &str = "<init>";

/// An outline lists the methods and constructors that a source file declares, with their lines.
#[derive(Debug, Default)]
pub(crate) struct Outline {
    /// In the order of the text, so that a nested declaration follows the one around it.
    declarations: Vec<Declaration>,
    /// From a type's first annotation to its opening brace.
    type_headers: Vec<Lines>,
    /// Fields and annotations. To these and to type headers compilers and Lombok attribute the methods they make.
    generator_lines: Vec<Lines>,
    /// False if the grammar stumbled, as it does on advice and on some of the newest Java.
    is_exact: bool,
}

#[derive(Debug)]
struct Declaration {
    /// As a class file has it.
    name: String,
    name_line: u32,
    lines: Lines,
    /// The declaring type's simple name; empty if it is anonymous. A compact source file declares no type.
    owner: Option<String>,
    owner_lines: Lines,
    /// A constructor that starts with `this(...)` runs no field initialisers.
    delegates: bool,
}

impl Outline {
    pub fn parse(text: &str) -> Option<Outline> {
        let mut text = text.to_string();
        let mut tree = grammar::parse(text.as_bytes()).ok()?;
        let mut outline = Outline { is_exact: !tree.root_node().has_error(), ..Outline::default() };
        if !outline.is_exact && text.contains("aspect ") {
            // The grammar knows no aspects, but recovers their ordinary methods if they pass for classes.
            text = text.replace("privileged aspect ", "aspect ").replace("aspect ", "class ");
            tree = grammar::parse(text.as_bytes()).ok()?;
        }
        grammar::nodes(&tree).for_each(|node| outline.note(node, &text));
        Some(outline)
    }

    fn note(&mut self, node: Node, text: &str) {
        match node.kind() {
            "method_declaration" | "constructor_declaration" | "compact_constructor_declaration" => {
                self.declarations.extend(Declaration::of(node, text));
            }
            "class_body" | "interface_body" | "enum_body" | "annotation_type_body" => {
                self.type_headers.extend(node.parent().map(|owner| *lines_of(owner).start()..=*lines_of(node).start()));
            }
            "field_declaration" | "annotation" | "marker_annotation" => self.generator_lines.push(lines_of(node)),
            _ => {}
        }
    }

    /// Whether a method of this name that has code on the line was made by a tool such as Lombok.
    pub fn is_generated(&self, name: &str, line: u32) -> bool {
        self.is_exact
            && covers(&self.generator_lines, line)
            && !self.declarations.iter().any(|it| it.name == name && it.lines.contains(&line))
    }

    /// The line of the method's name, if that is certain. `is_sliced` says whether some lines hold a statement of the
    /// method that is in the slice.
    pub fn name_line(&self, method: &UndeclaredMethod, is_sliced: impl Fn(&Lines) -> bool) -> Option<u32> {
        let (first, last) = (method.first_line.line, method.last_line);
        let owner = simple_name(method.member.rsplit_once('.').map_or("", |(class, _)| class));
        let is_owner = |declared: &Declaration| declared.owner.as_ref().is_none_or(|name| name == owner);
        let namesakes = self.declarations.iter().filter(|declared| declared.name == method.name && is_owner(declared));
        if method.name != CONSTRUCTOR {
            return namesakes
                .rev()
                .find(|declared| declared.lines.contains(&first) && declared.lines.contains(&last))
                .map(|declared| declared.name_line);
        }
        // Field initialisers are copied into constructors, and may lie before them and after.
        if let Some(found) =
            namesakes.clone().rev().find(|declared| declared.lines.contains(&first) || declared.lines.contains(&last))
        {
            return Some(found.name_line);
        }
        if covers(&self.type_headers, first) {
            return None;
        }
        let mut between: Vec<_> = namesakes
            .filter(|declared| {
                !declared.delegates
                    && declared.owner_lines.contains(&first)
                    && (first..=last).contains(&declared.name_line)
            })
            .collect();
        if between.len() > 1 {
            between.retain(|declared| is_sliced(&declared.lines));
        }
        if let [only] = between[..] { Some(only.name_line) } else { None }
    }

    /// Whether the programmer must have written the method, and yet the text does not have it at its lines.
    pub fn contradicts(&self, method: &UndeclaredMethod) -> bool {
        let ends = [method.first_line.line, method.last_line];
        // ECJ and ajc put what they make on line 1.
        let may_be_made = |line| line <= 1 || covers(&self.type_headers, line) || covers(&self.generator_lines, line);
        let is_here = |declared: &Declaration| {
            declared.name == method.name && ends.iter().all(|line| *line <= 1 || declared.lines.contains(line))
        };
        self.is_exact
            && !method.name.contains(['$', '<'])
            && !method.is_moved_body
            && !ends.into_iter().all(may_be_made)
            && !self.declarations.iter().any(is_here)
    }
}

impl Declaration {
    fn of(node: Node, text: &str) -> Option<Declaration> {
        let name = node.child_by_field_name("name")?;
        let body = node.child_by_field_name("body")?;
        let type_body =
            std::iter::successors(node.parent(), Node::parent).find(|ancestor| ancestor.kind().ends_with("_body"));
        let owner = type_body.and_then(|type_body| type_body.parent());
        // An enum constant has a name, but its class has none.
        let owner_name =
            owner.filter(|owner| owner.kind() != "enum_constant").and_then(|owner| owner.child_by_field_name("name"));
        let delegates = body.named_children(&mut body.walk()).any(|statement| {
            statement.child_by_field_name("constructor").is_some_and(|target| target.kind() == "this")
        });
        Some(Declaration {
            name: if node.kind() == "method_declaration" { &text[name.byte_range()] } else { CONSTRUCTOR }.into(),
            name_line: *lines_of(name).start(),
            lines: lines_of(node),
            owner: owner.map(|_| owner_name.map_or("", |name| simple_name(&text[name.byte_range()])).into()),
            owner_lines: lines_of(owner.unwrap_or(node)),
            delegates,
        })
    }
}

/// `Inner` for `demo.Main$Inner` and `demo.Main$1Inner`; empty for `demo.Main$1`.
pub(crate) fn simple_name(class: &str) -> &str {
    class.rsplit(['.', '$']).next().unwrap_or(class).trim_start_matches(|c: char| c.is_ascii_digit())
}

fn lines_of(node: Node) -> Lines {
    node.start_position().row as u32 + 1..=node.end_position().row as u32 + 1
}

fn covers(ranges: &[Lines], line: u32) -> bool {
    ranges.iter().any(|range| range.contains(&line))
}
