//! Parses an expression, by precedence climbing.

use super::{Expression, Tree};

/// From the loosest to the tightest. Where one operator starts another, the longer comes first.
const OPERATORS: [&[&str]; 6] =
    [&["||"], &["&&"], &["==", "!="], &["<=", ">=", "<", ">"], &["+", "-"], &["*", "/", "%"]];
/// It bounds the depth of the tree, and so of the recursion over it.
const MAX_TERMS: usize = 100;

/// What is wrong with the text of an expression.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BadExpression {
    #[error("expected {wanted}, but {}", if rest.is_empty() { "the expression ends".to_owned() } else { format!("found `{rest}`") })]
    Expected { wanted: &'static str, rest: String },
    #[error("`{0}()` would run the program's code; only size() and length() can be used, and == compares strings")]
    Call(String),
    #[error("it has more than {MAX_TERMS} terms")]
    TooLong,
}

struct Parser<'t> {
    rest: &'t str,
    terms: usize,
}

impl std::str::FromStr for Expression {
    type Err = BadExpression;

    fn from_str(text: &str) -> Result<Expression, BadExpression> {
        let mut parser = Parser { rest: text.trim(), terms: 0 };
        let tree = parser.binary(0)?;
        match parser.rest {
            "" => Ok(Expression { text: text.trim().to_owned(), tree }),
            rest => Err(parser.expected(if rest.starts_with('=') { "==" } else { "an operator" })),
        }
    }
}

impl<'t> Parser<'t> {
    fn expected(&self, wanted: &'static str) -> BadExpression {
        BadExpression::Expected { wanted, rest: self.rest.to_owned() }
    }

    fn take(&mut self, symbol: &str) -> bool {
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn expect(&mut self, symbol: &'static str) -> Result<(), BadExpression> {
        if self.take(symbol) { Ok(()) } else { Err(self.expected(symbol)) }
    }

    fn count_term(&mut self) -> Result<(), BadExpression> {
        self.terms += 1;
        if self.terms > MAX_TERMS { Err(BadExpression::TooLong) } else { Ok(()) }
    }

    fn take_length(&mut self, length: usize) -> &'t str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest.trim_start();
        taken
    }

    fn binary(&mut self, level: usize) -> Result<Tree, BadExpression> {
        let Some(operators) = OPERATORS.get(level) else { return self.unary() };
        let mut tree = self.binary(level + 1)?;
        while let Some(operator) = operators.iter().find(|operator| self.take(operator)) {
            tree = Tree::Binary(operator, tree.into(), self.binary(level + 1)?.into());
        }
        Ok(tree)
    }

    fn unary(&mut self) -> Result<Tree, BadExpression> {
        self.count_term()?;
        if let Some(operator) = ["!", "-"].into_iter().find(|operator| self.take(operator)) {
            return Ok(Tree::Unary(operator, self.unary()?.into()));
        }
        let mut tree = self.primary()?;
        loop {
            if self.take("[") {
                tree = Tree::Element(tree.into(), self.binary(0)?.into());
                self.expect("]")?;
            } else if self.take(".") {
                self.count_term()?;
                tree = match (self.name()?, self.take("(")) {
                    ("size" | "length", true) => self.expect(")").map(|()| Tree::Size(tree.into()))?,
                    (method, true) => return Err(BadExpression::Call(method.to_owned())),
                    (field, false) => Tree::Field(tree.into(), field.to_owned()),
                };
            } else {
                return Ok(tree);
            }
        }
    }

    fn name(&mut self) -> Result<&'t str, BadExpression> {
        match self
            .rest
            .find(|letter: char| !letter.is_alphanumeric() && !"_$".contains(letter))
            .unwrap_or(self.rest.len())
        {
            0 => Err(self.expected("a name or a value")),
            length => Ok(self.take_length(length)),
        }
    }

    fn primary(&mut self) -> Result<Tree, BadExpression> {
        match self.rest.chars().next() {
            Some('(') if self.take("(") => self.binary(0).and_then(|tree| self.expect(")").map(|()| tree)),
            Some('0'..='9') => self.number().ok_or_else(|| self.expected("a number")),
            Some('"') => self.quoted('"').map(Tree::String),
            Some('\'') => match Vec::from_iter(self.quoted('\'')?.encode_utf16())[..] {
                [unit] => Ok(Tree::Int(unit.into())),
                _ => Err(BadExpression::Expected {
                    wanted: "one character, or a string in double quotes",
                    rest: "'".to_owned(),
                }),
            },
            _ => Ok(match self.name()? {
                "null" => Tree::Null,
                truth @ ("true" | "false") => Tree::Boolean(truth == "true"),
                method if self.take("(") => return Err(BadExpression::Call(method.to_owned())),
                name => Tree::Name(name.to_owned()),
            }),
        }
    }

    fn number(&mut self) -> Option<Tree> {
        let (bytes, is_hexadecimal) = (self.rest.as_bytes(), self.rest.starts_with("0x"));
        let is_sign_of_exponent =
            |at: usize| b"+-".contains(&bytes[at]) && b"eE".contains(&bytes[at - 1]) && !is_hexadecimal;
        let length = (0..bytes.len())
            .take_while(|&at| {
                bytes[at].is_ascii_alphanumeric() || b"._".contains(&bytes[at]) || is_sign_of_exponent(at)
            })
            .count();
        let text = self.rest[..length].replace('_', "").to_ascii_lowercase();
        let tree = match (text.strip_prefix("0x"), text.strip_suffix('l')) {
            (Some(_), Some(long)) => Tree::Long(u64::from_str_radix(&long[2..], 16).ok()?.cast_signed()),
            (Some(digits), None) => Tree::Int(u32::from_str_radix(digits, 16).ok()?.cast_signed()),
            (None, Some(long)) => Tree::Long(long.parse().ok()?),
            _ if text.ends_with('f') => Tree::Float(text.trim_end_matches('f').parse().ok()?),
            _ => (text.parse().map(Tree::Int).or(text.parse().map(Tree::Long)).ok()).or(text
                .trim_end_matches('d')
                .parse()
                .map(Tree::Double)
                .ok())?,
        };
        self.take_length(length);
        Some(tree)
    }

    fn quoted(&mut self, quote: char) -> Result<String, BadExpression> {
        let (mut text, mut letters) = (String::new(), self.rest.char_indices().skip(1));
        while let Some((at, letter)) = letters.next() {
            text.push(match letter {
                _ if letter == quote => {
                    self.take_length(at + 1);
                    return Ok(text);
                }
                '\\' => match letters.next().map(|next| next.1) {
                    Some('n') => '\n',
                    Some('r') => '\r',
                    Some('t') => '\t',
                    Some(plain @ ('\\' | '"' | '\'')) => plain,
                    _ => return Err(self.expected("n, r, t, a quote or a backslash after the backslash")),
                },
                _ => letter,
            });
        }
        Err(self.expected("a closing quote"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tree(text: &str) -> Tree {
        text.parse::<Expression>().unwrap().tree
    }

    #[test]
    fn operators_bind_as_in_java() {
        assert_eq!(
            tree("a || b && !c.d[1] == 2 - 3 - 4 * 5"),
            tree("a || (b && ((!((c.d)[1])) == ((2 - 3) - (4 * 5))))")
        );
        assert_ne!(tree("2 - 3 - 4"), tree("2 - (3 - 4)"));
        assert_eq!(
            ["1_000", "3000000000", "0xFF", "1e-3", "0.1f", "'a'"].map(tree),
            [
                Tree::Int(1000),
                Tree::Long(3_000_000_000),
                Tree::Int(255),
                Tree::Double(0.001),
                Tree::Float(0.1),
                Tree::Int(97)
            ]
        );
    }

    #[test]
    fn mistakes_are_named() {
        let problem = |text: &str| text.parse::<Expression>().unwrap_err().to_string();
        assert_eq!(problem("id = 7"), "expected ==, but found `= 7`");
        assert_eq!(problem("id =="), "expected a name or a value, but the expression ends");
        assert!(problem("name.equals(\"x\")").starts_with("`equals()` would run"));
        assert_eq!(problem(&"(".repeat(100_000)), "it has more than 100 terms");
    }
}
