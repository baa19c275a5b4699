//! The text after `libddst.so=`.

use ddst_bytecode::Scope;
use ddst_trace::{BadSize, SizeCap};
use std::path::PathBuf;

/// Traced only if `include` asks for it.
const WEAVER: &[&str] = &[
    "org/aspectj/weaver/*",
    "org/aspectj/apache/*",
    "org/aspectj/asm/*",
    "org/aspectj/bridge/*",
    "org/aspectj/mirror/*",
    "org/aspectj/util/*",
    "aj/org/objectweb/*",
];
/// Woven code passes its values through these, so they are traced along with whatever `include` names.
const WOVEN_CODE_RUNTIME: &[&str] = &["org/aspectj/runtime/*", "org/aspectj/lang/*"];

/// What is wrong with the agent's options.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("unknown agent option `{0}`; the options are out, live, lease, maxsize, values, include and exclude")]
    UnknownKey(String),
    #[error("the agent option `{0}` needs a value, as in `{0}=…`")]
    NoValue(String),
    #[error("the agent option `maxsize` is wrong: {0}")]
    Size(#[from] BadSize),
    #[error("the agent option `values` is `on` or `off`, not `{0}`")]
    NoSwitch(String),
}

/// The agent's options, with the defaults filled in.
#[derive(Debug, PartialEq, Eq)]
pub struct Options {
    pub out: PathBuf,
    /// The socket of a slicer that takes the trace instead.
    pub live: Option<PathBuf>,
    /// A file that `ddst-slice run` keeps locked for as long as it wants JVMs to be recorded.
    pub lease: Option<PathBuf>,
    pub cap: Option<SizeCap>,
    pub has_values: bool,
    pub scope: Scope,
    /// Whether `include` was left out.
    pub has_default_scope: bool,
}

impl Options {
    pub fn parse(text: &str, process_id: u32) -> Result<Options, Error> {
        let mut out = PathBuf::from("trace.bin");
        let (mut live, mut lease, mut cap, mut scope) = (None, None, None, Scope::default());
        let mut has_values = false;
        for option in text.split(',').filter(|option| !option.is_empty()) {
            let (key, value) = option.split_once('=').unwrap_or((option, ""));
            let patterns = value.split(':').filter(|part| !part.is_empty()).map(|part| part.trim().replace('.', "/"));
            match key {
                "out" | "live" | "lease" | "maxsize" | "values" | "include" | "exclude" if value.is_empty() => {
                    return Err(Error::NoValue(key.to_owned()));
                }
                "out" => out = expand(value, process_id).into(),
                "live" => live = Some(expand(value, process_id).into()),
                "lease" => lease = Some(expand(value, process_id).into()),
                "maxsize" => cap = Some(value.parse()?),
                "values" if matches!(value, "on" | "off") => has_values = value == "on",
                "values" => return Err(Error::NoSwitch(value.to_owned())),
                "include" => scope.include.extend(patterns),
                "exclude" => scope.exclude.extend(patterns),
                _ => return Err(Error::UnknownKey(key.to_owned())),
            }
        }
        let owned = |patterns: &[&str]| patterns.iter().map(|&pattern| pattern.to_owned()).collect::<Vec<_>>();
        scope.exclude.extend(owned(ddst_jdk::packages::PACKAGES));
        let has_default_scope = scope.include.is_empty();
        if has_default_scope {
            scope.include.push("*".to_owned());
            scope.exclude.extend(owned(WEAVER));
        } else {
            scope.include.extend(owned(WOVEN_CODE_RUNTIME));
        }
        Ok(Options { out, live, lease, cap, has_values, scope, has_default_scope })
    }
}

/// `%p` is the process id, `%c` a comma and `%%` a percent sign.
fn expand(path: &str, process_id: u32) -> String {
    let parts = path.split("%%").map(|part| part.replace("%p", &process_id.to_string()).replace("%c", ","));
    parts.collect::<Vec<_>>().join("%")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn traces(options: &str, class: &str) -> bool {
        Options::parse(options, 1).unwrap().scope.contains(class)
    }

    #[test]
    fn the_path_is_expanded() {
        assert_eq!(Options::parse("", 7).unwrap().out, PathBuf::from("trace.bin"));
        assert_eq!(Options::parse("out=a%c%%p-%p=.bin", 7).unwrap().out, PathBuf::from("a,%p-7=.bin"));
    }

    #[test]
    fn the_weaver_is_traced_only_on_request_and_the_jdk_never() {
        assert!(traces("", "demo/Main") && !traces("", "org/aspectj/weaver/World"));
        assert!(traces("include=org.aspectj.*", "org/aspectj/weaver/World"));
        assert!(!traces("include=*", "java/util/List"));
        assert!(!traces("include=a.*:b.*,exclude=b.c.*", "b/c/D") && traces("include=a.*:b.*", "b/c/D"));
    }

    #[test]
    fn mistakes_are_named() {
        assert_eq!(Options::parse("output=x", 1), Err(Error::UnknownKey("output".into())));
        assert_eq!(Options::parse("out", 1), Err(Error::NoValue("out".into())));
        assert_eq!(Options::parse("values=yes", 1), Err(Error::NoSwitch("yes".into())));
    }
}
