//! The manual is true: its commands print what it shows, its messages exist, and its links lead somewhere.

use ddst_tests::{Jdk, paths, run};
use regex::Regex;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

const END_OF_OUTPUT: &str = "\u{1e}";

/// The pages outside `docs/`.
const TOP_PAGES: [&str; 2] = ["README.md", "CONTRIBUTING.md"];

/// A reader ends the explorer once it has printed its address.
const PREAMBLE: &str = r#"exec 2>&1
ddst-slice() {
    [[ $1 == explore ]] || { command ddst-slice "$@"; return; }
    coproc { exec ddst-slice "$@" 2> /dev/null; }
    head -n 1 <&"${COPROC[0]}" && kill "$COPROC_PID" && { wait || true; } 2> /dev/null
}
"#;

struct Example {
    command: String,
    /// `…` stands for any text.
    output: String,
}

fn page(name: &str) -> String {
    fs::read_to_string(paths::root().join(name)).unwrap()
}

/// Those of a page's `console` blocks.
fn examples(page: &str) -> Vec<Example> {
    let blocks = page.split("```console").skip(1).map(|rest| rest.split_once("\n```").unwrap().0);
    let example = |text: &str| {
        let (command, output) = text.split_once('\n').unwrap_or((text, ""));
        Example { command: command.to_owned(), output: output.to_owned() }
    };
    blocks.flat_map(|block| block.split("\n$ ").skip(1)).map(example).collect()
}

/// Types them into one shell, in a folder that has the built demo where the checkout has it.
fn assert_hold(examples: &[Example]) {
    let folder = tempfile::tempdir().unwrap();
    let demo = ["examples/src", "examples/target/classes", "target/lib"].map(|part| format!("java-harness/{part}"));
    run(Command::new("cp").current_dir(paths::root()).args(["-r", "--parents"]).args(demo).arg(folder.path()))
        .succeeded();
    let typed = examples.iter().map(|own| format!("{} || echo \"exit code $?\"\necho {END_OF_OUTPUT}\n", own.command));
    let (slicer, java) = (paths::slicer(), Jdk::usual().home.join("bin"));
    let path = format!("{}:{}:{}", slicer.parent().unwrap().display(), java.display(), std::env::var("PATH").unwrap());
    let mut shell = Command::new("bash");
    shell.current_dir(&folder).env("PATH", path).env_remove("JAVA_TOOL_OPTIONS");
    let printed = run(shell.arg("-c").arg(PREAMBLE.to_owned() + &typed.collect::<String>())).succeeded().stdout;

    let printed: Vec<&str> = printed.split(&format!("{END_OF_OUTPUT}\n")).collect();
    assert_eq!(printed.len(), examples.len() + 1);
    for (Example { command, output }, printed) in examples.iter().zip(printed) {
        let pattern = Vec::from_iter(output.trim_end().split('…').map(regex::escape)).join(".*");
        let fits = Regex::new(&format!("(?s)^{pattern}$")).unwrap().is_match(printed.trim_end());
        assert!(fits && !printed.contains("exit code "), "`{command}` printed:\n{printed}\nand not:\n{output}");
    }
}

#[test]
fn the_readmes_commands_do_what_it_says() {
    let readme = page("README.md");
    let mut all = examples(&readme);
    let rows = readme.lines().filter(|line| line.starts_with('|'));
    let listed = rows.flat_map(|row| row.split('`')).filter(|code| code.starts_with("ddst-slice "));
    // These need a project or a server of the reader's own. The tests of suites and of live slicing bring theirs.
    let listed =
        listed.filter(|code| !["mvn test", "server.jar", "ddst-slice ask"].iter().any(|own| code.contains(own)));
    all.extend(listed.map(|code| Example { command: code.to_owned(), output: "…".to_owned() }));
    assert!(all.len() > 10);
    assert_hold(&all);
}

#[test]
fn the_tutorial_finds_and_mends_the_demos_fault() {
    let all = examples(&page("docs/tutorial.md"));
    assert!(all.last().unwrap().output.contains("Total: 41.00"));
    assert_hold(&all);
}

#[test]
fn the_page_on_values_shows_what_the_commands_print() {
    let all = examples(&page("docs/values.md"));
    assert!(all.len() > 5);
    assert_hold(&all);
}

#[test]
fn the_architectures_program_gives_the_slice_that_it_shows() {
    let text = page("docs/architecture.md");
    let source = text.split_once("```java\n").unwrap().1.split_once("```").unwrap().0;
    let save = Example { command: format!("{{ cat > Sum.java << 'END'\n{source}END\n}}"), output: String::new() };
    let mut all = vec![save];
    all.extend(examples(&text));
    assert!(all.last().unwrap().output.contains("[criterion]"));
    assert_hold(&all);
}

#[test]
fn the_paths_that_the_manual_cites_exist() {
    let mut pages: Vec<PathBuf> = paths::files(&paths::root().join("docs"), &["md"]);
    pages.extend(TOP_PAGES.map(|name| paths::root().join(name)));
    let cited =
        Regex::new(r"`((?:agent|bundle|bytecode|fuzz|jdk|scripts|slicer|tests|trace)/[a-zA-Z0-9_./-]*)`").unwrap();
    let mut count = 0;
    for from in pages {
        let text = fs::read_to_string(&from).unwrap();
        // `TARGET` stands for the name of a fuzz target.
        for found in cited.captures_iter(&text).filter(|found| !found[1].contains("TARGET")) {
            assert!(paths::root().join(&found[1]).exists(), "{} cites {}", from.display(), &found[0]);
            count += 1;
        }
    }
    assert!(count > 0, "the pattern finds no path");
}

#[test]
fn each_message_under_troubleshooting_is_one_that_ddst_has() {
    let folders = ["agent", "trace", "slicer"].map(|name| paths::root().join(name));
    // A folder may hold several crates. Only their `src` counts, since a test may quote a message that is gone.
    let is_in_src = |file: &PathBuf| file.strip_prefix(paths::root()).unwrap().iter().any(|part| part == "src");
    let sources = folders.iter().flat_map(|folder| paths::files(folder, &["rs"])).filter(is_in_src);
    let code: String = sources.map(|file| fs::read_to_string(file).unwrap()).collect();
    let text = page("docs/troubleshooting.md");
    let first_cells = text.lines().filter_map(|row| row.strip_prefix("| ")?.split(" | ").next());
    let messages: Vec<&str> = first_cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    let unknown: Vec<_> = messages.iter().filter(|message| !code.contains(**message)).collect();
    assert!(messages.len() > 30 && unknown.is_empty(), "{unknown:?}");
}

#[test]
fn links_lead_to_pages_and_headings_and_the_readme_lists_every_page() {
    let mut pages: Vec<PathBuf> = paths::files(&paths::root().join("docs"), &["md"]);
    assert!(!pages.is_empty(), "docs/ holds no pages");
    for own in &pages {
        let name = own.file_name().unwrap().display();
        assert!(page("README.md").contains(&format!("](docs/{name}) |")), "the README's table lacks {name}");
    }
    pages.extend(TOP_PAGES.map(|name| paths::root().join(name)));

    let link = Regex::new(r"\]\(([^)#:]*)(?:#([^)]+))?\)").unwrap();
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|letter: char| !letter.is_alphanumeric() && letter != '-', "")
    };
    let mut links = 0;
    for from in pages {
        for found in link.captures_iter(&fs::read_to_string(&from).unwrap()) {
            let to = if found[1].is_empty() { from.clone() } else { from.with_file_name(&found[1]) };
            let has_heading = |wanted: regex::Match<'_>| {
                let text = fs::read_to_string(&to).unwrap();
                text.lines().any(|line| line.starts_with('#') && anchor(line) == wanted.as_str())
            };
            assert!(to.exists() && found.get(2).is_none_or(has_heading), "{} has {}", from.display(), &found[0]);
            links += 1;
        }
    }
    assert!(links > 0, "the pattern finds no link");
}
