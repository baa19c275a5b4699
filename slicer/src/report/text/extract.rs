//! What `extract` wrote, how large it is, and how to compile and run it.

use super::page::{gap, width};
use crate::report::words::{counted, grouped, printable};
use ddst_answer::Origin;
use ddst_extract::Extract;
use std::io::{self, Write};

pub fn extract(out: &mut dyn Write, extract: &Extract) -> io::Result<()> {
    let (folder, sizes) = (extract.folder.display(), &extract.sizes);
    let mut lines = vec![format!("Wrote {} to {folder}", counted(extract.files.len(), "file"))];
    let column = extract.files.iter().map(|file| width(&file.name)).max().unwrap_or(0);
    for file in &extract.files {
        let size = match file.original_lines {
            0 => format!("{}, added", counted(file.lines.len(), "line")),
            all => format!("{} of {}", grouped(file.lines.len() as u64), counted(all, "line")),
        };
        lines.push(format!("  {}{}{size}", file.name, gap(&file.name, column)));
    }
    let [kept, slice] = [sizes.extract, sizes.slice].map(|count| grouped(count as u64));
    let (all, share) = (counted(sizes.original, "line"), 100 * sizes.extract / sizes.original.max(1));
    lines.extend([
        String::new(),
        format!("It has {kept} of the program's {all} of code ({share}%); the plain slice has {slice}."),
    ]);
    if !extract.without_source.is_empty() {
        let files = counted(extract.without_source.len(), "file");
        lines.push(format!("The slice also runs through {files} without source, which the class path must give."));
    }
    if !extract.slice.complete {
        lines.push(
            "Not complete: the trace was cut short or some code was not traced, so it may compute otherwise.".into(),
        );
    }
    lines.extend(extract.slice.origins.iter().map(|origin| criterion(extract, origin)));
    lines.extend([
        String::new(),
        if extract.run.is_some() {
            "To compile and run it:"
        } else {
            "To compile it, before running it as the recorded command did:"
        }
        .into(),
    ]);
    for command in [&extract.compile].into_iter().chain(&extract.run) {
        lines.push(format!("  {}", command.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ")));
    }
    lines.iter().try_for_each(|line| writeln!(out, "{}", printable(line)))
}

fn criterion(extract: &Extract, origin: &Origin) -> String {
    let variable = origin.variable.as_ref().map(|name| format!("{name} at ")).unwrap_or_default();
    let place = extract.folder.join(&origin.location.file);
    let occurrence = match origin.occurrence {
        Some(which) if origin.occurrences > 1 => {
            format!(", occurrence {} of {}", grouped(which), grouped(origin.occurrences))
        }
        _ => String::new(),
    };
    let reason = origin.reason.as_ref().map(|reason| format!(" ({reason})")).unwrap_or_default();
    format!("The criterion is {variable}{}:{}{occurrence}{reason}.", place.display(), origin.location.line)
}

/// For a POSIX shell. The words come from a trace, and are not trusted.
fn quoted(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "_-+=./:,@%".contains(c));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

#[cfg(test)]
mod tests {
    use super::quoted;

    #[test]
    fn a_shell_takes_each_word_as_it_is() {
        assert_eq!(
            ["a/b.jar:c", "Main$1", "it's; rm", ""].map(quoted),
            ["a/b.jar:c", "'Main$1'", r"'it'\''s; rm'", "''"]
        );
    }
}
