//! Shell completions, made from the definition that parses the arguments.
//!
//! The generators do not expect the first word to be either a subcommand or a trace, so their scripts are mended.

use crate::arguments::Arguments;
use crate::options::{Format, Output};
use crate::terminal::{self, Failure};
use clap::{ColorChoice, Command, CommandFactory};
use clap_complete::Shell;

pub fn print(shell: Shell) -> Result<(), Failure> {
    let (mut slicer, mut generated) = (Arguments::command(), Vec::new());
    clap_complete::generate(shell, &mut slicer, "ddst-slice", &mut generated);
    let generated = String::from_utf8_lossy(&generated);
    let subcommands: Vec<&str> = slicer.get_subcommands().map(Command::get_name).collect();
    let script = match shell {
        Shell::Bash => mend_bash(&generated),
        Shell::Fish => mend_fish(&generated, &subcommands),
        Shell::Zsh => mend_zsh(&generated, &subcommands),
        _ => generated.into_owned(),
    };
    let to_stdout =
        Output { format: Format::Text, file: None, unfold: Vec::new(), color: ColorChoice::Never, threads: None };
    terminal::write(&to_stdout, |out, _| out.write_all(script.as_bytes()))
}

/// The generator spells a hyphenated name in two ways, which leaves the subcommands without their options.
fn mend_bash(script: &str) -> String {
    script.replace("ddst__subcmd__slice", "ddst__slice")
}

/// The generator takes a trace for a subcommand, and offers no options after it.
fn mend_fish(script: &str, subcommands: &[&str]) -> String {
    let no_subcommand = format!("not __fish_seen_subcommand_from {}", subcommands.join(" "));
    ["-l", "-s"].iter().fold(script.to_owned(), |script, option| {
        script.replace(&format!("__fish_ddst_slice_needs_command\" {option}"), &format!("{no_subcommand}\" {option}"))
    })
}

/// The generator looks for the subcommand after the trace, and leaves a colon in a value's name unescaped.
fn mend_zsh(script: &str, subcommands: &[&str]) -> String {
    let choice = format!(
        "    local -a operands=(':trace:_files')
    (( CURRENT == 2 )) && operands=(': :{{_ddst-slice_commands; _files}}')
    (( CURRENT > 2 )) && [[ $words[2] == ({}) ]] && operands=(': :' '*::: :->ddst-slice')",
        subcommands.join("|")
    );
    let mut lines: Vec<&str> = script.lines().collect();
    if let Some(subcommand) = lines.iter().position(|line| line.contains(":_ddst-slice_commands\"")) {
        // With the trace before it, and the subcommand's words after it.
        lines.splice(subcommand - 1..=subcommand + 1, [r#""${operands[@]}" \"#]);
    }
    let locals = "    local ret=1";
    (lines.join("\n") + "\n")
        .replacen(locals, &format!("{locals}\n{choice}"), 1)
        .replace("$line[2]", "$line[1]")
        .replace(":FILE:LINE:", r":FILE\:LINE:")
}
