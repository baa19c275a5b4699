//! What Tab does in each real shell, with the script that `ddst-slice completions` prints.

use ddst_tests::{installed, run, slicer};
use std::fs;

/// What is typed after `ddst-slice`, and what its last word must become.
const CASES: [(&str, &str); 6] = [
    ("agent-p", "agent-path"),
    ("run --li", "--live"),
    ("info --format js", "json"),
    ("--forw", "--forward"),
    ("trace.bin --level w", "woven"),
    ("trace.bin --at Main.java:3 --forw", "--forward"),
];

/// `press_tab` runs in a folder that holds the script as `_ddst-slice`, and prints a line for each of its arguments.
fn assert_completes(shell: &str, options: &[&str], press_tab: &str) {
    let folder = tempfile::tempdir().unwrap();
    let script = run(slicer().args(["completions", shell])).succeeded().stdout;
    fs::write(folder.path().join("_ddst-slice"), script).unwrap();
    fs::write(folder.path().join("press-tab"), press_tab).unwrap();
    let mut command = installed(shell);
    command.current_dir(&folder).env("HOME", folder.path()).env("TERM", "dumb").args(options).arg("press-tab");
    let completed = run(command.args(CASES.map(|(typed, _)| format!("ddst-slice {typed}")))).succeeded();
    assert_eq!(completed.stdout.lines().collect::<Vec<_>>(), CASES.map(|(_, word)| word), "{}", completed.stderr);
}

#[test]
fn bash_completes_subcommands_options_and_values() {
    let press_tab = r#"
        source ./_ddst-slice
        completer=$(complete -p ddst-slice | grep -oP -- '-F \K\S+')
        for typed; do
            read -ra COMP_WORDS <<< "$typed"
            COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
            "$completer" ddst-slice "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
            echo "${COMPREPLY[*]}"
        done"#;
    assert_completes("bash", &[], press_tab);
}

#[test]
fn fish_completes_subcommands_options_and_values() {
    let press_tab = r"
        source ./_ddst-slice
        for typed in $argv
            echo (complete --do-complete $typed | cut -f 1)
        end";
    assert_completes("fish", &["--no-config"], press_tab);
}

#[test]
fn zsh_completes_subcommands_options_and_values() {
    // It completes only on a terminal. There, Ctrl-T shows the line's last word and clears the line.
    let press_tab = r#"
        zmodload zsh/zpty
        zpty terminal zsh -f -i
        zpty -w terminal 'fpath=($PWD $fpath); autoload compinit; compinit -u -D'
        zpty -w terminal 'show() { print "<<${${=BUFFER}[-1]}>>"; BUFFER= }; zle -N show; bindkey "^T" show; print ${:-rea}dy'
        zpty -r terminal shown '*ready*'
        for typed; do
            zpty -w -n terminal "$typed"$'\t\C-t'
            zpty -r terminal shown '*<<*>>*'
            print -r -- "${${shown##*<<}%%>>*}"
        done
        zpty -d terminal"#;
    assert_completes("zsh", &["-f"], press_tab);
}
