//! The JDKs of this machine.

use crate::{paths, quick_start, run};
use std::env;
use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

const OLDEST_SUPPORTED: u32 = 17;
const HOW_TO_ADD_ONE: &str = "scripts/test installs one, or DDST_TEST_JDKS can name its home";

#[derive(Debug)]
pub struct Jdk {
    pub home: PathBuf,
    /// The feature release, such as 17.
    pub version: u32,
}

impl Jdk {
    /// The one whose `java` is on the path.
    pub fn usual() -> &'static Jdk {
        &Jdk::all()[0]
    }

    /// The usual one first, then each other under `/usr/lib/jvm` or `target/jdks`, or in `DDST_TEST_JDKS`.
    pub fn all() -> &'static [Jdk] {
        static ALL: LazyLock<Vec<Jdk>> = LazyLock::new(find_all);
        &ALL
    }

    /// All but the usual one. The test fails unless one of them is of another release.
    #[track_caller]
    pub fn others() -> &'static [Jdk] {
        let (usual, others) = (Jdk::usual(), &Jdk::all()[1..]);
        let has_second = others.iter().any(|jdk| jdk.version != usual.version);
        assert!(has_second, "this test needs a second JDK beside {usual}; {HOW_TO_ADD_ONE}");
        others
    }

    /// The newest one. The test fails if that is older than `version`.
    #[track_caller]
    pub fn at_least(version: u32) -> &'static Jdk {
        let newest = Jdk::all().iter().max_by_key(|jdk| jdk.version).unwrap();
        assert!(newest.version >= version, "this test needs JDK {version} or later, not {newest}; {HOW_TO_ADD_ONE}");
        newest
    }

    /// A tool in its `bin`, free of the options that the environment would add.
    pub fn tool(&self, name: &str) -> Command {
        let mut command = Command::new(self.home.join("bin").join(name));
        for variable in ["JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS", "CLASSPATH"] {
            command.env_remove(variable);
        }
        command
    }

    /// `javac`, set to start quickly.
    pub fn javac(&self) -> Command {
        let with = |flags: &[String]| {
            let mut javac = self.tool("javac");
            javac.args(flags.iter().map(|flag| format!("-J{flag}")));
            javac
        };
        with(&quick_start::flags(&format!("javac-{}", self.version), |flags, classes| {
            let mut sample = with(flags);
            sample.arg("-d").arg(classes).args(paths::sources(&[paths::program("chained")]));
            sample
        }))
    }

    fn at(home: &Path) -> Option<Jdk> {
        let release = std::fs::read_to_string(home.join("release")).ok()?;
        let version = release.lines().find_map(|line| line.strip_prefix("JAVA_VERSION=\""))?;
        let version = version.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()?;
        let home = home.canonicalize().ok()?;
        (version >= OLDEST_SUPPORTED && home.join("bin/javac").exists()).then_some(Jdk { home, version })
    }

    fn required(home: &Path) -> Jdk {
        Jdk::at(home).unwrap_or_else(|| panic!("{} is no JDK {OLDEST_SUPPORTED} or later", home.display()))
    }
}

impl fmt::Display for Jdk {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "JDK {}", self.version)
    }
}

fn find_all() -> Vec<Jdk> {
    // Asked, because the `java` on the path may be a version manager's script.
    let settings = run(Command::new("java").args(["-XshowSettings:properties", "-version"])).succeeded().stderr;
    let home = settings.lines().find_map(|line| line.trim().strip_prefix("java.home = ")).unwrap();
    let mut all = vec![Jdk::required(Path::new(home))];

    // `provide_jdk` in scripts/test-tools.sh looks in the same places.
    let folders = [PathBuf::from("/usr/lib/jvm"), paths::root().join("target/jdks")];
    let installed = folders.iter().filter(|folder| folder.is_dir()).flat_map(|folder| paths::entries(folder));
    let listed = env::var_os("DDST_TEST_JDKS").unwrap_or_default();
    let listed = env::split_paths(&listed).filter(|home| !home.as_os_str().is_empty());
    for jdk in installed.filter_map(|home| Jdk::at(&home)).chain(listed.map(|home| Jdk::required(&home))) {
        if all.iter().all(|known| known.home != jdk.home) {
            all.push(jdk);
        }
    }
    all
}
