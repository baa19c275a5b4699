//! A recursive-descent parser for the pointcut text of an annotation.

use super::PerClause;
use super::error::{Error, MAX_DEPTH, Result};
use super::pattern::{MemberKind, SignaturePattern, source_name};
use super::pointcut::{Designator, Pointcut, ShadowKind};

const ANNOTATION_DESIGNATORS: [&str; 6] = ["@annotation", "@within", "@withincode", "@this", "@target", "@args"];

/// The context is what the annotated method and its class contribute to the meaning of a pointcut's text.
#[derive(Default)]
pub(super) struct Context<'a> {
    /// The names and descriptors of its parameters.
    pub formals: Vec<(String, &'a str)>,
    /// The position of each of those among all its parameters.
    pub positions: Vec<usize>,
    /// The method that `if()` calls.
    pub test_method: Option<&'a str>,
    pub line: Option<u32>,
    /// The generic signature of its class, which declares any type variables.
    pub class_signature: &'a str,
}

pub(super) fn parse_pointcut(text: &str, context: &Context<'_>) -> Result<Pointcut> {
    Parser::whole(text, context, |parser| match parser.rest() {
        "" => Ok(parser.node(Designator::Constant(false))),
        _ => parser.pointcut(),
    })
}

/// For the `within` of an `aop.xml`, which may spell its operators as words.
pub fn parse_type_pattern(text: &str) -> Result<super::TypePattern> {
    let text = text.replace(" AND ", " && ").replace(" OR ", " || ");
    Parser::whole(&text, &Context::default(), Parser::type_pattern)
}

pub(super) fn parse_per_clause(text: &str, context: &Context<'_>) -> Result<PerClause> {
    Parser::whole(text, context, |parser| {
        let keyword = parser.word()?;
        if keyword == "issingleton" && parser.rest().is_empty() {
            return Ok(PerClause::Singleton);
        }
        parser.parenthesised(|parser| match keyword.as_str() {
            "issingleton" => Ok(PerClause::Singleton),
            "perthis" => parser.pointcut().map(PerClause::This),
            "pertarget" => parser.pointcut().map(PerClause::Target),
            "percflow" | "percflowbelow" => Ok(PerClause::Cflow(parser.pointcut()?)),
            "pertypewithin" => parser.type_pattern().map(|_| PerClause::TypeWithin),
            _ => parser.fail("a per-clause"),
        })
    })
}

/// A parser is a position in the text of a pointcut. It backtracks by going back to a copy of itself.
#[derive(Clone, Copy)]
pub(super) struct Parser<'a> {
    text: &'a str,
    context: &'a Context<'a>,
    offset: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn whole<T>(text: &'a str, context: &'a Context<'a>, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mut parser = Parser { text, context, offset: 0, depth: 0 };
        let value = parse(&mut parser)?;
        if parser.rest().is_empty() { Ok(value) } else { parser.fail("the end") }
    }

    pub fn fail<T>(&self, expected: &'static str) -> Result<T> {
        Err(Error::Syntax { text: self.text.to_owned(), offset: self.offset, expected })
    }

    /// The text from the next token on, past any space and comments.
    pub fn rest(&mut self) -> &'a str {
        loop {
            let rest = self.text[self.offset..].trim_start();
            self.offset = self.text.len() - rest.len();
            self.offset += match rest.get(..2) {
                Some("/*") => rest[2..].find("*/").map_or(rest.len(), |end| end + 4),
                Some("//") => rest.find('\n').unwrap_or(rest.len()),
                _ => return rest,
            };
        }
    }

    /// Whether `token` comes next with no space before it.
    pub fn touches(&self, token: char) -> bool {
        self.text[self.offset..].starts_with(token)
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let is_next = self.rest().starts_with(token);
        self.offset += if is_next { token.len() } else { 0 };
        is_next
    }

    pub fn eat_word(&mut self, wanted: &str) -> bool {
        self.attempt(|parser| parser.word().ok().filter(|word| word == wanted)).is_some()
    }

    pub fn expect(&mut self, token: &'static str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { self.fail(token) }
    }

    /// Moves on only if `parse` finds something.
    pub fn attempt<T>(&mut self, parse: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        parse(&mut ahead).inspect(|_| *self = ahead)
    }

    /// A name with its dots and wildcards, up to any `...`.
    pub fn word(&mut self) -> Result<String> {
        let mut word = String::new();
        loop {
            // A long name may be broken after a dot.
            let rest = if word.is_empty() || word.ends_with('.') { self.rest() } else { &self.text[self.offset..] };
            match rest.chars().next() {
                Some('.') if word.is_empty() || rest.starts_with("...") => break,
                Some(next) if next.is_alphanumeric() || "_$*.".contains(next) => {
                    word.push(next);
                    self.offset += next.len_utf8();
                }
                _ => break,
            }
        }
        if word.is_empty() { self.fail("a name") } else { Ok(word) }
    }

    /// The text between `open` and the `close` that matches it, unparsed.
    pub fn bracketed(&mut self, open: &'static str, close: &'static str) -> Result<&'a str> {
        self.expect(open)?;
        let rest = &self.text[self.offset..];
        let (mut depth, mut is_quoted) = (1, false);
        for (at, character) in rest.char_indices() {
            is_quoted ^= character == '"';
            if !is_quoted {
                depth += i32::from(open.starts_with(character)) - i32::from(close.starts_with(character));
            }
            if depth == 0 {
                self.offset += at + 1;
                return Ok(rest[..at].trim());
            }
        }
        self.fail(close)
    }

    pub fn parenthesised<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.expect("(")?;
        // Parentheses take the most stack, so they count as a level of their own.
        let value = self.nested(parse)?;
        self.expect(")").map(|()| value)
    }

    /// Parses one level further down a tree.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_DEPTH {
            return Err(Error::TooDeep);
        }
        self.depth += 1;
        let value = parse(self);
        self.depth -= 1;
        value
    }

    /// The descriptor of the formal with this name.
    pub fn formal(&self, name: &str) -> Option<&'a str> {
        self.context.formals.iter().find(|(formal, _)| formal == name).map(|(_, descriptor)| *descriptor)
    }

    pub fn is_type_variable(&self, name: &str) -> bool {
        ['<', ';'].iter().any(|before| self.context.class_signature.contains(&format!("{before}{name}:")))
    }

    fn node(&self, designator: Designator) -> Pointcut {
        Pointcut { designator, line: self.context.line, bound: Vec::new() }
    }

    fn pointcut(&mut self) -> Result<Pointcut> {
        let left = self.conjunction()?;
        if !self.eat("||") {
            return Ok(left);
        }
        let right = self.nested(Self::pointcut)?;
        Ok(self.node(Designator::Or(Box::new(left), Box::new(right))))
    }

    fn conjunction(&mut self) -> Result<Pointcut> {
        let left = self.nested(Self::operand)?;
        if !self.eat("&&") {
            return Ok(left);
        }
        let right = self.nested(Self::conjunction)?;
        Ok(self.node(Designator::And(Box::new(left), Box::new(right))))
    }

    /// The parameters that the operands of the next designator name.
    fn bound_ahead(mut self) -> Vec<Option<usize>> {
        self.eat("@");
        let operands = self.word().and_then(|_| self.bracketed("(", ")")).unwrap_or_default();
        let position = |operand: &str| {
            let formal = self.context.formals.iter().position(|(name, _)| name == operand.trim())?;
            self.context.positions.get(formal).copied()
        };
        operands.split(',').map(position).collect()
    }

    fn operand(&mut self) -> Result<Pointcut> {
        let bound = self.bound_ahead();
        let designator = if self.eat("!") {
            Designator::Not(Box::new(self.nested(Self::operand)?))
        } else if self.rest().starts_with('(') {
            return self.parenthesised(Self::pointcut);
        } else if self.eat("@") {
            self.annotation_designator()?
        } else {
            match self.word()?.as_str() {
                keyword @ ("cflow" | "cflowbelow") => {
                    let entry = Box::new(self.parenthesised(Self::pointcut)?);
                    Designator::Cflow { below: keyword == "cflowbelow", entry }
                }
                // A pointcut of the program's own may have that name too. Its operands are parameters, if it has any.
                "bean" if !self.rest().starts_with("()") && bound.iter().all(Option::is_none) => {
                    Designator::Bean(self.bracketed("(", ")")?.to_owned())
                }
                keyword => self.parenthesised(|parser| parser.primitive_designator(keyword))?,
            }
        };
        Ok(Pointcut { bound, ..self.node(designator) })
    }

    fn annotation_designator(&mut self) -> Result<Designator> {
        let keyword = self.word()?;
        let Some(designator) = ANNOTATION_DESIGNATORS.into_iter().find(|known| known[1..] == keyword) else {
            return self.fail("an annotation designator");
        };
        let operands = self.bracketed("(", ")")?.split(',').map(str::trim);
        let types: Vec<_> = operands.map(|text| self.formal(text).map_or(text.to_owned(), source_name)).collect();
        Ok(Designator::Annotation { designator, text: types.join(", ") })
    }

    /// What stands in the parentheses after `keyword`.
    fn primitive_designator(&mut self, keyword: &str) -> Result<Designator> {
        let unnamed = |kind| Designator::Kinded(kind, SignaturePattern::any(MemberKind::Unnamed));
        Ok(match keyword {
            "call" | "execution" => {
                let signature = self.method_pattern()?;
                let kind = match (keyword, signature.kind) {
                    ("call", MemberKind::Method) => ShadowKind::MethodCall,
                    ("call", _) => ShadowKind::ConstructorCall,
                    (_, MemberKind::Method) => ShadowKind::MethodExecution,
                    _ => ShadowKind::ConstructorExecution,
                };
                Designator::Kinded(kind, signature)
            }
            "get" => Designator::Kinded(ShadowKind::FieldGet, self.field_pattern()?),
            "set" => Designator::Kinded(ShadowKind::FieldSet, self.field_pattern()?),
            "initialization" => Designator::Kinded(ShadowKind::Initialization, self.method_pattern()?),
            "preinitialization" => Designator::Kinded(ShadowKind::PreInitialization, self.method_pattern()?),
            "staticinitialization" => {
                let any = SignaturePattern::any(MemberKind::StaticInitializer);
                let signature = SignaturePattern { declarer: self.type_pattern()?, ..any };
                Designator::Kinded(ShadowKind::StaticInitialization, signature)
            }
            "adviceexecution" => unnamed(ShadowKind::AdviceExecution),
            "lock" => unnamed(ShadowKind::Lock),
            "unlock" => unnamed(ShadowKind::Unlock),
            "handler" => Designator::Handler(self.type_pattern()?),
            "within" => Designator::Within(self.type_pattern()?.enclosing()),
            "withincode" => Designator::WithinCode(self.method_pattern()?),
            "this" => Designator::This(self.value_pattern()?),
            "target" => Designator::Target(self.value_pattern()?),
            "args" => Designator::Args(self.pattern_list(Self::value_pattern)?),
            "if" if self.eat_word("true") => Designator::Constant(true),
            "if" if self.eat_word("false") => Designator::Constant(false),
            "if" => Designator::If { method: self.context.test_method.map(str::to_owned) },
            reference => {
                self.pattern_list(Self::value_pattern)?;
                let (owner, name) = reference.rsplit_once('.').map_or((None, reference), |(a, b)| (Some(a), b));
                Designator::Named { owner: owner.map(|owner| owner.replace('.', "/")), name: name.to_owned() }
            }
        })
    }
}
