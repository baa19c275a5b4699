//! The Java grammar, and how deep a text may nest for the code that walks its trees.

use tree_sitter::{Node, Parser, Tree};

/// Of statements, blocks and class bodies. Expressions are free: generated sources nest them thousands deep.
const MAX_NESTING: usize = 2000;

/// The error is the byte at which the text nests too deep. Any other fault is in the tree.
pub fn parse(java: &[u8]) -> Result<Tree, usize> {
    let mut parser = Parser::new();
    let tree = parser.set_language(&tree_sitter_java::LANGUAGE.into()).ok().and_then(|()| parser.parse(java, None));
    let tree = tree.ok_or(0usize)?;
    // Where each of the enclosing levels ends.
    let mut ends: Vec<usize> = Vec::new();
    let is_level = |node: &Node<'_>| ["block", "_statement", "_body"].iter().any(|kind| node.kind().ends_with(kind));
    let too_deep = nodes(&tree).filter(is_level).find(|node| {
        while ends.pop_if(|end| *end <= node.start_byte()).is_some() {}
        ends.push(node.end_byte());
        ends.len() > MAX_NESTING
    });
    too_deep.map(|node| node.start_byte()).map_or(Ok(tree), Err)
}

/// In the order of the text, each before those within it. There is no recursion.
pub fn nodes(tree: &Tree) -> impl Iterator<Item = Node<'_>> {
    let mut cursor = tree.walk();
    std::iter::successors(Some(tree.root_node()), move |_| {
        if !cursor.goto_first_child() {
            while !cursor.goto_next_sibling() {
                cursor.goto_parent().then_some(())?;
            }
        }
        Some(cursor.node())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn nested(depth: usize, open: &str, close: &str) -> Vec<u8> {
        format!("class Main {{ {{ {} f(); {} }} }}", open.repeat(depth), close.repeat(depth)).into()
    }

    #[test]
    fn statements_nest_only_so_deep_and_may_follow_one_another_without_end() {
        for (open, close) in [("{", "}"), ("if (a) f(); else ", ""), ("try {} finally {", "}"), ("class A { {", "} }")]
        {
            assert!(parse(&nested(500, open, close)).is_ok_and(|tree| !tree.root_node().has_error()), "{open}");
            assert!(parse(&nested(MAX_NESTING, open, close)).is_err(), "{open}");
        }
        assert!(parse(&nested(MAX_NESTING, "{}", "{}")).is_ok());
    }
}
