//! The expressions that a user writes about one moment: `id == 7 && cart.items.size() > limits[0]`.
//!
//! They are a small part of Java, and run none of the program's code. `==` compares the contents of strings.

mod evaluate;
mod parse;

pub use evaluate::Unanswerable;
pub use parse::BadExpression;

/// An expression, parsed.
#[derive(Debug, Clone, PartialEq)]
pub struct Expression {
    text: String,
    tree: Tree,
}

impl std::fmt::Display for Expression {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.text)
    }
}

impl Expression {
    /// The name, if that is all that it is.
    pub fn as_name(&self) -> Option<&str> {
        if let Tree::Name(name) = &self.tree { Some(name) } else { None }
    }
}

#[derive(Debug, Clone, PartialEq)]
enum Tree {
    Null,
    Boolean(bool),
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    String(String),
    Name(String),
    Field(Box<Tree>, String),
    /// `size()` or `length()`.
    Size(Box<Tree>),
    Element(Box<Tree>, Box<Tree>),
    Unary(&'static str, Box<Tree>),
    Binary(&'static str, Box<Tree>, Box<Tree>),
}
