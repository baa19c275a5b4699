//! Finds on a source line the variables that its bytecode reads and writes.
//!
//! Both sides are spelled alike: a chain of names such as `a.next.size`, with `[]` for any index. A chain starts afresh at
//! a call, as in `next().size`.

use crate::Look;

/// Stands in a chain for an object that has no such spelling, as in `(a == null ? b : a).size`.
pub const UNKNOWN_OBJECT: &str = "…";

/// For each of a line's `pieces` that is the last name of one of the `expressions`: its position, and that expression.
pub fn mentions<'e>(pieces: &[(Look, &str)], expressions: &'e [String]) -> Vec<(usize, &'e str)> {
    let (mut code, mut found) = (String::new(), Vec::new());
    for (position, &(look, text)) in pieces.iter().enumerate() {
        let is_call = pieces.get(position + 1).is_some_and(|next| next.1.trim_start().starts_with('('));
        match look {
            Look::Comment => continue,
            Look::Text => code.push('"'),
            // So that `return (a).size` is not read as a call of `return`.
            Look::Keyword if !matches!(text, "this" | "super" | "class") => code.push(';'),
            Look::Plain => code.extend(text.chars().map(|c| if c.is_whitespace() { ' ' } else { c })),
            _ => code.push_str(text),
        }
        if look == Look::Name && !is_call {
            let candidates = Vec::from_iter(expressions.iter().map(String::as_str).filter(|it| last_name(it) == text));
            let meant = Some(&candidates).filter(|all| !all.is_empty()).and_then(|all| meant(&chain(&code), all));
            found.extend(meant.map(|expression| (position, expression)));
        }
    }
    found
}

fn last_name(chain: &str) -> &str {
    chain.rsplit('.').next().unwrap_or(chain)
}

/// The chain that `code` ends with.
fn chain(code: &str) -> String {
    let code = code.trim_end();
    if let Some(array) = before_brackets(code, '[', ']') {
        return chain(array) + "[]";
    }
    let (is_call, code) = before_brackets(code, '(', ')').map_or((false, code), |callee| (true, callee.trim_end()));
    let rest = code.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_' || c == '$');
    match (&code[rest.len()..], rest.trim_end().strip_suffix('.')) {
        ("", _) => UNKNOWN_OBJECT.to_owned(),
        (name, _) if is_call => format!("{name}()"),
        (name, Some(owner)) => format!("{}.{name}", chain(owner)),
        ("super", None) => "this".to_owned(),
        (name, None) => name.to_owned(),
    }
}

/// What comes before the pair of brackets that `code` ends with.
fn before_brackets(code: &str, open: char, close: char) -> Option<&str> {
    let mut depth = 0;
    let start = code.strip_suffix(close)?.rfind(|c| {
        depth += i32::from(c == close) - i32::from(c == open);
        depth < 0
    });
    Some(&code[..start.unwrap_or(0)])
}

/// Which of the expressions with the same last name is the one that the source spells as `written`.
fn meant<'e>(written: &str, candidates: &[&'e str]) -> Option<&'e str> {
    // The source may leave out `this.` and a class's name, and may put a package before that.
    let is_implicit = |owner: &str| last_name(owner) == "this" || last_name(owner).starts_with(char::is_uppercase);
    let owner_before = |whole: &'e str| whole.strip_suffix(written)?.strip_suffix('.');
    let is_in_package =
        |it: &str| it.starts_with(char::is_uppercase) && written.strip_suffix(it).is_some_and(|it| it.ends_with('.'));
    let first = |fits: &dyn Fn(&'e str) -> bool| candidates.iter().copied().find(|&it| fits(it));
    let only =
        |fits: &dyn Fn(&'e str) -> bool| first(fits).filter(|_| candidates.iter().filter(|it| fits(it)).count() == 1);
    first(&|it| it == written)
        .or_else(|| first(&|it| owner_before(it).is_some_and(is_implicit) || is_in_package(it)))
        .or_else(|| first(&|it| it.starts_with(UNKNOWN_OBJECT)))
        // A cast, a line break or a static field's instance hides the object from one of the two sides.
        .or_else(|| {
            let is_of_another = |it: &str| it.rsplit_once('.').is_some_and(|(owner, _)| last_name(owner) != "this");
            only(&|it| written.starts_with(UNKNOWN_OBJECT) && is_of_another(it))
        })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::SourceFile;

    fn marked(line: &str, expressions: &str) -> String {
        let source = SourceFile::read("A.java".into(), line.as_bytes()).unwrap();
        let expressions = Vec::from_iter(expressions.split(' ').map(str::to_owned));
        Vec::from_iter(mentions(&source.highlighted()[0], &expressions).into_iter().map(|it| it.1)).join(" ")
    }

    #[test]
    fn each_name_gets_its_own_expression() {
        for (line, expressions) in [
            ("n = a.size + b . size + size;", "n a a.size b b.size this.size"),
            ("this.size = size;", "this.size size"),
            ("java.lang.System.out.println(count);", "System.out A.count"),
            ("f(next.size, a.next.size)", "this.next this.next.size a a.next a.next.size"),
            ("x = all[at[0]].size + get(\")\").size;", "x all at all[].size get().size"),
            ("return (p ? a : b).size + super.size;", "p a b ….size this.size"),
            ("return ((Box) o).size + size;", "o o.size Outer.this.size"),
        ] {
            assert_eq!(marked(line, expressions), expressions, "{line}");
        }
    }

    #[test]
    fn a_name_that_did_not_run_is_not_taken_for_another() {
        assert_eq!(marked("return size > 0 || a.size > size();", "size"), "size");
        assert_eq!(marked("return size > 0 || a.size > 0;", "this.size"), "this.size");
    }
}
