//! Type and signature patterns in the pointcut text of an annotation.

use super::error::Result;
use super::generics::exact_pattern;
use super::parse::Parser;
use super::pattern::{MODIFIERS, MemberKind, NamedType, SignaturePattern, TypeName, TypePattern};
use ddst_bytecode::descriptor::java_name;

fn type_name(word: &str) -> TypeName {
    match ["B", "C", "D", "F", "I", "J", "S", "V", "Z"].into_iter().find(|primitive| java_name(primitive) == word) {
        Some(primitive) => TypeName::Resolved(primitive.to_owned()),
        None => TypeName::Written(word.to_owned()),
    }
}

impl Parser<'_> {
    pub fn type_pattern(&mut self) -> Result<TypePattern> {
        let left = self.type_conjunction()?;
        if !self.eat("||") {
            return Ok(left);
        }
        Ok(TypePattern::Or(Box::new(left), Box::new(self.nested(Self::type_pattern)?)))
    }

    fn type_conjunction(&mut self) -> Result<TypePattern> {
        let left = self.nested(Self::type_operand)?;
        if !self.eat("&&") {
            return Ok(left);
        }
        Ok(TypePattern::And(Box::new(left), Box::new(self.nested(Self::type_conjunction)?)))
    }

    fn type_operand(&mut self) -> Result<TypePattern> {
        let annotations = self.annotation_patterns().join(" ");
        let parenthesised = self.rest().starts_with('(');
        let mut pattern = if self.eat("!") {
            TypePattern::Not(Box::new(self.nested(Self::type_operand)?))
        } else if parenthesised {
            self.parenthesised(Self::type_pattern)?
        } else {
            let word = self.word()?;
            self.named_type(&word)?
        };
        if parenthesised && self.eat("...") {
            pattern = TypePattern::Opaque(format!("({pattern})..."));
        }
        Ok(pattern.annotated(annotations, parenthesised))
    }

    /// The type that starts with `word`, which has been read.
    fn named_type(&mut self, word: &str) -> Result<TypePattern> {
        if matches!(word, "is" | "hasmethod" | "hasfield") && self.rest().starts_with('(') {
            return Ok(TypePattern::Opaque(format!("{word}({})", self.bracketed("(", ")")?)));
        } else if !self.has_type_suffix() {
            return Ok(self.plain_type(word));
        }
        let mut named = NamedType::new(type_name(word));
        if self.rest().starts_with('<') {
            named.arguments = self.bracketed("<", ">")?.to_owned();
        }
        named.subtypes = self.eat("+");
        while self.eat("[") {
            self.expect("]")?;
            named.dimensions += 1;
        }
        named.subtypes |= self.eat("+");
        named.varargs = self.eat("...");
        named.dimensions += usize::from(named.varargs);
        Ok(if self.is_type_variable(word) { TypePattern::Opaque(named.to_string()) } else { TypePattern::Named(named) })
    }

    fn plain_type(&self, word: &str) -> TypePattern {
        match word {
            "*" => TypePattern::Any,
            _ if self.is_type_variable(word) => TypePattern::Opaque(word.to_owned()),
            _ => TypePattern::Named(NamedType::new(type_name(word))),
        }
    }

    fn has_type_suffix(&mut self) -> bool {
        self.rest().starts_with(['<', '+', '[']) || self.rest().starts_with("...")
    }

    /// The operand of `this`, `target` or `args`: a type, or a formal that stands for its own type.
    pub fn value_pattern(&mut self) -> Result<TypePattern> {
        let pattern = self.type_pattern()?;
        let TypePattern::Named(NamedType { element: TypeName::Written(name), .. }) = &pattern else {
            return Ok(pattern.instance_of());
        };
        Ok(self.formal(name).map_or(pattern, |descriptor| exact_pattern(descriptor, false, false)).instance_of())
    }

    /// Patterns and `..`, with commas between, up to a closing parenthesis.
    pub fn pattern_list(&mut self, item: fn(&mut Self) -> Result<TypePattern>) -> Result<Vec<TypePattern>> {
        let mut patterns = Vec::new();
        while !self.rest().starts_with(')') {
            if !patterns.is_empty() {
                self.expect(",")?;
            }
            patterns.push(if self.eat("..") { TypePattern::Ellipsis } else { item(self)? });
        }
        Ok(patterns)
    }

    /// Any number of `@A`, `!@A`, `@A(x=1)` and `@(A || B)`, as text.
    fn annotation_patterns(&mut self) -> Vec<String> {
        let one = |parser: &mut Self| {
            let sign = if parser.eat("!") { "!" } else { "" };
            parser.expect("@").ok()?;
            let name = if parser.rest().starts_with('(') { String::new() } else { parser.word().ok()? };
            // After a space, a parenthesis opens the annotated type instead.
            let values = if parser.touches('(') { Some(parser.bracketed("(", ")").ok()?) } else { None };
            Some(format!("{sign}@{name}{}", values.map(|values| format!("({values})")).unwrap_or_default()))
        };
        std::iter::from_fn(|| self.attempt(one)).collect()
    }

    fn qualifiers(&mut self) -> Vec<String> {
        let modifier = |parser: &mut Self| {
            let sign = if parser.eat("!") { "!" } else { "" };
            let word = parser.word().ok()?;
            MODIFIERS.iter().any(|(modifier, _)| *modifier == word).then(|| format!("{sign}{word}"))
        };
        let mut qualifiers = self.annotation_patterns();
        qualifiers.extend(std::iter::from_fn(|| self.attempt(modifier)));
        qualifiers
    }

    /// A member's name, and the declaring type in front of it.
    fn member_name(&mut self) -> Result<(TypePattern, String)> {
        let declarer = if self.rest().starts_with(['(', '!', '@']) {
            self.type_operand()?
        } else {
            let word = self.word()?;
            if !self.has_type_suffix() && !self.rest().starts_with('.') {
                return Ok(match word.rsplit_once('.') {
                    // In `p..m` both dots belong to the type.
                    Some((owner, name)) if owner.ends_with('.') => {
                        (self.plain_type(&format!("{owner}.")), name.to_owned())
                    }
                    Some((owner, name)) => (self.plain_type(owner), name.to_owned()),
                    None => (TypePattern::Any, word),
                });
            }
            self.named_type(&word)?
        };
        self.expect(".")?;
        Ok((declarer, self.word()?))
    }

    pub fn field_pattern(&mut self) -> Result<SignaturePattern> {
        let (qualifiers, result, (declarer, name)) = (self.qualifiers(), self.type_pattern()?, self.member_name()?);
        Ok(SignaturePattern { qualifiers, result, declarer, name, ..SignaturePattern::any(MemberKind::Field) })
    }

    /// A method or constructor pattern.
    pub fn method_pattern(&mut self) -> Result<SignaturePattern> {
        let qualifiers = self.qualifiers();
        let constructor = self.attempt(|parser| parser.member_name().ok().filter(|(_, name)| name == "new"));
        let (kind, result, (declarer, name)) = match constructor {
            Some(member) => (MemberKind::Constructor, TypePattern::Any, member),
            None => (MemberKind::Method, self.type_pattern()?, self.member_name()?),
        };
        let parameters = self.parenthesised(|parser| parser.pattern_list(Self::type_pattern))?;
        let throws = if self.eat_word("throws") { self.pattern_list(Self::type_pattern)? } else { Vec::new() };
        Ok(SignaturePattern { kind, qualifiers, result, declarer, name, parameters, throws })
    }
}
