//! Which classes are traced, judged by name alone.

/// Patterns in internal form, such as `com/acme/*`. A star matches any run of characters.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Scope {
    pub include: Vec<String>,
    pub exclude: Vec<String>,
}

impl Scope {
    pub fn contains(&self, class: &str) -> bool {
        let matches = |pattern: &String| matches_pattern(pattern, class) || matches_outer_class(pattern, class);
        !class.starts_with('[') && !self.exclude.iter().any(matches) && self.include.iter().any(matches)
    }
}

/// A pattern that names a class also covers the classes nested in it.
fn matches_outer_class(pattern: &str, class: &str) -> bool {
    !pattern.ends_with('*') && class.match_indices('$').any(|(end, _)| matches_pattern(pattern, &class[..end]))
}

/// Whether `text` fits a pattern in which a star matches any run of characters.
pub fn matches_pattern(pattern: &str, text: &str) -> bool {
    let Some((prefix, after_star)) = pattern.split_once('*') else { return pattern == text };
    let Some(mut rest) = text.strip_prefix(prefix) else { return false };
    let (middle, suffix) = after_star.rsplit_once('*').unwrap_or(("", after_star));
    for part in middle.split('*') {
        let Some((_, after)) = rest.split_once(part) else { return false };
        rest = after;
    }
    rest.ends_with(suffix)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stars_match_any_run() {
        assert!(matches_pattern("com/*/Main*", "com/a/b/Main$1"));
        assert!(matches_pattern("*", ""));
        assert!(!matches_pattern("a*a", "a"));
        assert!(!matches_pattern("com/acme/*", "com/acmeister/X"));
    }

    #[test]
    fn exclusion_wins_and_covers_nested_classes() {
        let scope = Scope { include: vec!["app/*".into()], exclude: vec!["app/Noisy".into()] };
        let verdicts = ["app/Main", "app/Noisy", "app/Noisy$Part", "app/NoisyToo", "lib/X"].map(|c| scope.contains(c));
        assert_eq!(verdicts, [true, false, false, true, false]);
    }
}
