//! A line as a user names it, and the file of the program that it means.

use crate::Error;
use ddst_program::{FileId, Program};
use ddst_source::is_source_name;
use std::collections::BTreeSet;

/// A position is a line as a user names it: `Main.java:12`, `demo/Main.java:12`, a path on disk, `demo.Main:12`, or a
/// line of a stack trace.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Position {
    pub file: String,
    pub line: u32,
}

impl std::str::FromStr for Position {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let (package, place) = split_stack_frame(text).unwrap_or((String::new(), text));
        let is_number = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
        let malformed = || "expected FILE:LINE, such as Main.java:12".to_owned();
        let (file, line) = place.trim_end_matches(':').rsplit_once(':').ok_or_else(malformed)?;
        // Compilers and editors add a column.
        let (file, line) = file.rsplit_once(':').filter(|(_, line)| is_number(line)).unwrap_or((file, line));
        match line.trim().parse() {
            Ok(0) => Err("lines count from 1".to_owned()),
            Ok(line) if !file.is_empty() => Ok(Position { file: package + &file.replace('\\', "/"), line }),
            _ => Err(malformed()),
        }
    }
}

/// `at app//demo.Main.run(Main.java:12)` gives `demo/` and `Main.java:12`.
fn split_stack_frame(text: &str) -> Option<(String, &str)> {
    let (method, rest) = text.rsplit_once('(')?;
    let place = rest.split_once(')').filter(|(place, _)| place.contains(':'))?.0;
    let mut parts: Vec<&str> = method.rsplit([' ', '\t', '/']).next()?.split('.').collect();
    parts.truncate(parts.len().saturating_sub(2));
    Some((parts.iter().map(|part| format!("{part}/")).collect(), place))
}

impl Position {
    /// Only the files in `among` are considered.
    pub(crate) fn file_in(&self, program: &Program, among: &BTreeSet<FileId>) -> Result<FileId, Error> {
        let given = self.file.trim_start_matches("./");
        let name = given.rsplit('/').next().unwrap_or(given);
        let ends_with_path = |long: &str, short: &str| {
            long.strip_suffix(short).is_some_and(|rest| rest.is_empty() || rest.ends_with('/'))
        };
        let files = |fits: &dyn Fn(&str) -> bool| -> Vec<FileId> {
            among.iter().copied().filter(|&file| fits(&program.files[file])).collect()
        };
        let on_disk =
            std::path::absolute(given).ok().filter(|path| path.is_file()).map(|path| path.display().to_string());
        let within = |path: &str| {
            files(&|file| ends_with_path(path, file)).into_iter().max_by_key(|&file| program.files[file].len())
        };
        let of_class = |class: &str| {
            let wanted = class.replace(['.', '$'], "/");
            let classes = program.classes.iter().filter(|loaded| {
                among.contains(&loaded.file) && ends_with_path(&loaded.class.name.replace('$', "/"), &wanted)
            });
            classes.map(|loaded| loaded.file).collect::<BTreeSet<_>>().into_iter().collect()
        };
        let readings: [&dyn Fn() -> Vec<FileId>; 6] = [
            &|| files(&|file| file == given),
            &|| files(&|file| ends_with_path(file, given)),
            &|| within(on_disk.as_deref().unwrap_or(given)).into_iter().collect(),
            &|| of_class(given),
            // A file on disk need not lie in its package's folder.
            &|| files(&|file| on_disk.is_some() && ends_with_path(file, name)),
            // Maven's summary of failures has `Class.method`.
            &|| {
                given
                    .rsplit_once('.')
                    .filter(|_| !is_source_name(given))
                    .map_or(Vec::new(), |(class, _)| of_class(class))
            },
        ];
        let names = |found: Vec<FileId>| {
            found.into_iter().map(|file| program.files[file].clone()).collect::<BTreeSet<_>>().into_iter().collect()
        };
        match readings.iter().map(|reading| reading()).find(|found| !found.is_empty()) {
            Some(found) if found.len() == 1 => Ok(found[0]),
            Some(found) => Err(Error::AmbiguousFile { given: self.file.clone(), candidates: names(found) }),
            None => {
                let stem = |path: &str| {
                    path.rsplit('/').next().and_then(|name| name.split('.').next()).unwrap_or_default().to_lowercase()
                };
                let mut similar = files(&|file| strsim::damerau_levenshtein(&stem(file), &stem(name)) <= 2);
                similar.truncate(8);
                Err(Error::UnknownFile { given: self.file.clone(), similar: names(similar) })
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_are_taken_as_people_paste_them() {
        for text in [
            "demo/Main.java:12",
            " demo\\Main.java:12:5: ",
            "\tat demo.Main$Part.run(Main.java:12)",
            "at app//demo.Main.<init>(Main.java:12) ~[x]",
        ] {
            assert_eq!(text.parse(), Ok(Position { file: "demo/Main.java".into(), line: 12 }), "{text}");
        }
        assert_eq!("C:\\a (2)\\Main.java:3".parse(), Ok(Position { file: "C:/a (2)/Main.java".into(), line: 3 }));
    }

    #[test]
    fn a_position_needs_a_file_and_a_line() {
        for text in ["Main.java", "12", ":12", "Main.java:x", "Main.java:0", "Main.java:-1"] {
            assert!(text.parse::<Position>().is_err(), "{text}");
        }
    }
}
