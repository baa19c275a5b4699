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
        !class.starts_with('[')
            && !is_proxy(class)
            && !self.exclude.iter().any(matches)
            && self.include.iter().any(matches)
    }
}

/// The JDK's own code, which it puts in the program's package if the interface is not public.
fn is_proxy(class: &str) -> bool {
    class
        .rsplit('/')
        .next()
        .and_then(|name| name.strip_prefix("$Proxy"))
        .is_some_and(|number| number.parse::<u32>().is_ok())
}

/// A pattern that names a class also covers the classes nested in it.
fn matches_outer_class(pattern: &str, class: &str) -> bool {
    !pattern.ends_with('*') && class.match_indices('$').any(|(end, _)| matches_pattern(pattern, &class[..end]))
}

/// Whether `text` fits a pattern in which a star matches any run of characters.
pub fn matches_pattern(pattern: &str, text: &str) -> bool {
    // Most patterns differ from the text within a few letters, so the search for a star ends there too.
    let common =
        pattern.bytes().zip(text.bytes()).take_while(|&(wanted, found)| wanted == found && wanted != b'*').count();
    if pattern.as_bytes().get(common) != Some(&b'*') {
        return common == pattern.len() && common == text.len();
    }
    let (after_star, mut rest) = (&pattern[common + 1..], &text[common..]);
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
    fn the_jdks_proxies_are_out_of_scope_in_any_package() {
        let scope = Scope { include: vec!["*".into()], exclude: Vec::new() };
        assert_eq!(["app/$Proxy12", "app/$ProxyMaker"].map(|class| scope.contains(class)), [false, true]);
    }

    #[test]
    fn exclusion_wins_and_covers_nested_classes() {
        let scope = Scope { include: vec!["app/*".into()], exclude: vec!["app/Noisy".into()] };
        let verdicts = ["app/Main", "app/Noisy", "app/Noisy$Part", "app/NoisyToo", "lib/X"].map(|c| scope.contains(c));
        assert_eq!(verdicts, [true, false, false, true, false]);
    }
}
