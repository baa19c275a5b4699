//! One source file, and the name by which a class file refers to it.

use std::io::Read;
use std::path::{Component, Path, PathBuf};
use std::sync::OnceLock;
use std::time::SystemTime;

use crate::decode::decode;
use crate::outline::Outline;

/// Only sources are ever shown, so that a forged class cannot have `.env` quoted in a report.
const EXTENSIONS: [&str; 7] = ["java", "aj", "kt", "kts", "groovy", "scala", "clj"];

/// Larger than any real source; a jar entry can inflate without end.
const MAX_BYTES: u64 = 32 << 20;

pub fn is_source_name(name: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, extension)| EXTENSIONS.contains(&extension))
}

/// Whether the file has Java's syntax, or AspectJ's extension of it.
pub fn is_java(name: &str) -> bool {
    name.ends_with(".java") || name.ends_with(".aj")
}

pub(crate) fn last_saved(file: &Path) -> Option<SystemTime> {
    file.metadata().ok().filter(|metadata| metadata.is_file())?.modified().ok()
}

/// This is a name like `demo/Main.java` that is safe to join to a root.
pub(crate) struct SourceName<'a> {
    pub path: &'a str,
    pub base: &'a str,
    package: String,
}

impl<'a> SourceName<'a> {
    pub fn parse(path: &'a str) -> Option<Self> {
        let is_plain = |part: &str| {
            matches!(Path::new(part).components().next(), Some(Component::Normal(_))) && !part.contains(['\\', '\0'])
        };
        let (folders, base) = path.rsplit_once('/').unwrap_or(("", path));
        (path.split('/').all(is_plain) && is_source_name(base)).then(|| SourceName {
            path,
            base,
            package: folders.replace('/', "."),
        })
    }

    /// Of `candidates`, which all have the right base name, those that fit and have the lowest rank.
    /// A file that lies under its package's folders beats every one that does not.
    pub fn best_of<'p, Rank: Ord>(
        &self,
        candidates: impl Iterator<Item = &'p Path>,
        rank: impl Fn(&Path) -> Rank,
        read: impl Fn(&Path) -> Option<SourceFile>,
    ) -> Vec<SourceFile> {
        let mut ranked: Vec<_> = candidates.map(|path| ((!path.ends_with(self.path), rank(path)), path)).collect();
        ranked.sort();
        let fitting = |tied: &[(_, &Path)]| -> Vec<_> {
            tied.iter().filter_map(|(_, path)| read(path)).filter(|source| self.fits(source)).collect()
        };
        ranked.chunk_by(|a, b| a.0 == b.0).map(fitting).find(|fits| !fits.is_empty()).unwrap_or_default()
    }

    pub fn fits(&self, source: &SourceFile) -> bool {
        // Other languages have other ways to state a package, so there the folders are proof enough.
        (!is_java(self.base) && source.path.ends_with(self.path)) || source.package() == self.package
    }
}

/// This is a source file that has been read and decoded.
#[derive(Debug)]
pub struct SourceFile {
    /// Where the file is, for display: `src/demo/Main.java`, or `lib-sources.jar!/demo/Main.java`.
    pub path: PathBuf,
    /// When the text that was read had last been saved. An entry of a jar has no such time.
    pub(crate) saved: Option<SystemTime>,
    bytes: Vec<u8>,
    text: String,
    line_starts: Vec<usize>,
    outline: OnceLock<Option<Outline>>,
}

impl SourceFile {
    pub(crate) fn read(path: PathBuf, input: impl Read) -> Option<SourceFile> {
        let mut bytes = Vec::new();
        if input.take(MAX_BYTES).read_to_end(&mut bytes).ok()? as u64 == MAX_BYTES {
            return None;
        }
        let text = decode(&bytes);
        let after_line_ends = text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts = std::iter::once(0).chain(after_line_ends).filter(|&start| start < text.len()).collect();
        Some(SourceFile { saved: last_saved(&path), path, bytes, text, line_starts, outline: OnceLock::new() })
    }

    /// Line `n`, counted from 1, without its line end.
    pub fn line(&self, n: u32) -> Option<&str> {
        let start = *self.line_starts.get(n.checked_sub(1)? as usize)?;
        self.text[start..].lines().next()
    }

    pub(crate) fn outline(&self) -> Option<&Outline> {
        self.outline.get_or_init(|| Outline::parse(&self.text)).as_ref()
    }

    /// As they are on disk.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The name by which a class file would refer to it.
    pub(crate) fn name(&self) -> Option<String> {
        let (package, base) = (self.package(), self.path.file_name()?.to_str()?);
        Some(if package.is_empty() { base.into() } else { format!("{}/{base}", package.replace('.', "/")) })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text with its comments dropped and its literals emptied, every line staying where it was.
    pub(crate) fn bare_code(&self) -> String {
        let mut code = String::with_capacity(self.text.len());
        let mut rest = self.text.as_str();
        while let Some(at) = rest.find(['/', '"', '\'']) {
            code.push_str(&rest[..at]);
            rest = &rest[at..];
            let (length, stand_in) = if rest.starts_with("//") {
                (rest.find('\n').unwrap_or(rest.len()), " ")
            } else if let Some(comment) = rest.strip_prefix("/*") {
                (comment.find("*/").map_or(rest.len(), |end| end + 4), " ")
            } else if rest.starts_with('/') {
                (1, "/")
            } else {
                (literal_length(rest), "\"")
            };
            code.push_str(&vec![stand_in; rest[..length].split('\n').count()].join("\n"));
            rest = &rest[length..];
        }
        code + rest
    }

    /// The declared package; empty for the unnamed one.
    fn package(&self) -> String {
        let code = self.bare_code();
        let mut words = code.split(|c: char| c.is_whitespace() || c == ';').filter(|word| !word.is_empty());
        words.find(|&word| word == "package").and_then(|_| words.next()).unwrap_or_default().into()
    }
}

/// The length of the string, text block or character literal with which `text` starts.
pub(crate) fn literal_length(text: &str) -> usize {
    let quote = if text.starts_with("\"\"\"") { &text[..3] } else { &text[..1] };
    let mut characters = text.char_indices().skip(quote.len());
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => _ = characters.next(),
            '\n' if quote.len() == 1 => return at,
            _ if text[at..].starts_with(quote) => return at + quote.len(),
            _ => {}
        }
    }
    text.len()
}
