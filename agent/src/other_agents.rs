//! Finds the classes of the other Java agents on the command line, which are not traced unless `include` asks for them.
//!
//! An agent's own code is what its jar holds in and beneath the package of its `Premain-Class`. Libraries that the jar
//! bundles stay traced, since the program may use classes of the same names.

use percent_encoding::percent_decode_str;
use std::collections::BTreeSet;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};
use zip::ZipArchive;

/// Mocking libraries are given as agents too, but the program's values pass through them.
const LIBRARIES: &[&str] = &["org/mockito/", "mockit/"];
/// An agent with more classes has a package to itself, and one pattern is quicker to match than so many names.
const MAX_NAMED_CLASSES: usize = 32;
const MAX_MANIFEST_BYTES: u64 = 1 << 20;

/// The class patterns for the agents among the JVM's `arguments`. `command` is the main class and its arguments.
pub fn patterns(arguments: &[String], class_path: &[String], command: &str) -> Vec<String> {
    let main_class = command.split(' ').next().unwrap_or_default().replace('.', "/");
    let jars = arguments.iter().filter_map(|argument| argument.strip_prefix("-javaagent:")?.split('=').next());
    jars.filter_map(|jar| own_classes(Path::new(jar), class_path, &main_class)).flatten().collect()
}

/// `None` for an agent that is part of the program, and for a jar that the JVM is about to reject.
fn own_classes(jar: &Path, class_path: &[String], main_class: &str) -> Option<Vec<String>> {
    let mut jar = Jar::open(jar)?;
    let premain = jar.attribute("Premain-Class")?.replace('.', "/");
    let is_part_of_program = LIBRARIES.iter().any(|package| premain.starts_with(package))
        || jar.holds(main_class)
        || class_path.iter().any(|entry| provides(Path::new(entry), &premain));
    if is_part_of_program {
        return None;
    }
    let package = &premain[..premain.rfind('/').map_or(0, |slash| slash + 1)];
    let classes = jar.0.file_names().filter_map(|name| name.strip_suffix(".class"));
    let is_own = |class: &&str| if package.is_empty() { !class.contains('/') } else { class.starts_with(package) };
    // A pattern that names a class covers the classes nested in it.
    let outermost: BTreeSet<&str> = classes.filter(is_own).filter(|class| !class.contains('$')).collect();
    Some(match outermost.len() > MAX_NAMED_CLASSES && !package.is_empty() && !main_class.starts_with(package) {
        true => vec![format!("{package}*")],
        false => outermost.into_iter().map(str::to_owned).collect(),
    })
}

/// Whether an entry of the class path has the class. Build tools pass a long class path in the manifest of an empty jar.
fn provides(entry: &Path, class: &str) -> bool {
    let in_folder = |folder: &Path| folder.join(format!("{class}.class")).is_file();
    let Some(mut jar) = Jar::open(entry) else { return in_folder(entry) };
    let resolve = |url: &str| -> PathBuf {
        entry.with_file_name(&*percent_decode_str(url.strip_prefix("file:").unwrap_or(url)).decode_utf8_lossy())
    };
    let listed = jar.attribute("Class-Path").unwrap_or_default();
    jar.holds(class)
        || (listed.split_whitespace().map(resolve))
            .any(|entry| Jar::open(&entry).map_or_else(|| in_folder(&entry), |jar| jar.holds(class)))
}

struct Jar(ZipArchive<BufReader<File>>);

impl Jar {
    fn open(path: &Path) -> Option<Jar> {
        let file = path.is_file().then(|| File::open(path).ok())??;
        ZipArchive::new(BufReader::new(file)).ok().map(Jar)
    }

    fn holds(&self, class: &str) -> bool {
        self.0.index_for_name(&format!("{class}.class")).is_some()
    }

    /// An attribute of the manifest.
    fn attribute(&mut self, name: &str) -> Option<String> {
        let mut bytes = Vec::new();
        self.0.by_name("META-INF/MANIFEST.MF").ok()?.take(MAX_MANIFEST_BYTES).read_to_end(&mut bytes).ok()?;
        // A line that starts with a space continues the one before it.
        let manifest = String::from_utf8_lossy(&bytes).replace("\r\n", "\n").replace("\n ", "");
        let mut attributes = manifest.lines().filter_map(|line| line.split_once(':'));
        attributes.find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value.trim().to_owned())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Write;

    fn write_jar(path: &Path, manifest: &str, classes: &[impl AsRef<str>]) -> String {
        let (mut jar, options) =
            (zip::ZipWriter::new(File::create(path).unwrap()), zip::write::SimpleFileOptions::default());
        jar.start_file("META-INF/MANIFEST.MF", options).unwrap();
        jar.write_all(manifest.as_bytes()).unwrap();
        classes.iter().for_each(|class| jar.start_file(format!("{}.class", class.as_ref()), options).unwrap());
        jar.finish().unwrap();
        path.display().to_string()
    }

    #[test]
    fn an_agent_is_left_out_unless_it_is_part_of_the_program() {
        let folder = tempfile::tempdir().unwrap();
        let classes = ["acme/Spy", "acme/Spy$1", "acme/util/Log", "org/objectweb/asm/Type"];
        let agent = write_jar(&folder.path().join("a b.jar"), "Premain-Class: acme.\r\n Spy\r\n", &classes);
        let booter = write_jar(&folder.path().join("booter.jar"), "Class-Path: x/ a%20b.jar\n", &[""; 0]);
        let arguments = ["-Xmx1g".to_owned(), format!("-javaagent:{agent}=a=b")];
        assert_eq!(patterns(&arguments, &[], "acme.Main x"), ["acme/Spy", "acme/util/Log"]);
        assert!(patterns(&arguments, &[], "acme.Spy x").is_empty());
        assert!(patterns(&arguments, &[agent], "acme.Main").is_empty());
        assert!(patterns(&arguments, &[booter], "acme.Main").is_empty());
    }

    #[test]
    fn a_large_agent_is_left_out_by_its_package() {
        let folder = tempfile::tempdir().unwrap();
        let classes: Vec<String> = (0..=MAX_NAMED_CLASSES).map(|number| format!("acme/C{number}")).collect();
        let arguments =
            [format!("-javaagent:{}", write_jar(&folder.path().join("a.jar"), "Premain-Class: acme.C0\n", &classes))];
        assert_eq!(patterns(&arguments, &[], "shop.Main"), ["acme/*"]);
        assert_eq!(patterns(&arguments, &[], "acme.shop.Main").len(), classes.len());
    }
}
