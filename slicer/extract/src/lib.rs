//! Writes a slice as a source tree that compiles, and computes the same at the criterion (after Cui, 2003).
//!
//! `needs` says what each line needs in order to run as it did. `syntax` divides each source into
//! units, and says what each needs in order to compile. `selection` closes the criterion over both.

mod commands;
mod error;
mod file_selection;
mod folder;
#[cfg(feature = "fuzzing")]
pub mod fuzzing;
mod links;
mod needs;
mod precedence;
mod project;
mod render;
mod selection;
mod syntax;

pub use error::Error;
pub use folder::Folder;
pub use needs::Needs;
pub use project::Project;

use commands::Commands;
use ddst_answer::{Location, Slice};
use ddst_aspectj::Aspects;
use ddst_program::Program;
use ddst_source::Sources;
use ddst_trace::Header;
use needs::Need;
use selection::Selection;
use std::collections::BTreeSet;
use std::path::PathBuf;

/// The parts of a recorded run that an extract uses, beside the [`Needs`] of its lines.
pub struct Recorded<'a> {
    pub header: &'a Header,
    pub program: &'a Program,
    pub aspects: &'a Aspects,
}

/// Describes an extract that has been written: its files, its size, and how to run it.
pub struct Extract {
    /// The plain slice of the same criterion.
    pub slice: Slice,
    pub folder: PathBuf,
    pub files: Vec<ExtractedFile>,
    /// The files whose classes ran and have no source, so that they stay on the class path as they are.
    pub without_source: Vec<String>,
    pub sizes: Sizes,
    pub compile: Vec<String>,
    pub run: Option<Vec<String>>,
    /// The warnings that the slice does not have already.
    pub warnings: Vec<String>,
}

/// One source file of an extract.
pub struct ExtractedFile {
    pub name: String,
    /// The lines that still hold code.
    pub lines: Vec<u32>,
    /// 0 for the aspect that is added to declare precedence.
    pub original_lines: usize,
    pub is_whole: bool,
}

/// The sizes of the program, the extract and the slice. They count lines that hold more than blanks and comments, in
/// the files that have a source.
pub struct Sizes {
    /// Of each file that the run loaded or the extract needs.
    pub original: usize,
    pub extract: usize,
    pub slice: usize,
    /// The lines that ran,
    pub executed: usize,
    /// and those of them whose code the extract runs as well.
    pub executed_in_extract: usize,
}

/// Writes the sources that the criterion of `slice` needs into `folder`.
pub fn write(
    run: &Recorded<'_>,
    project: &Project,
    mut slice: Slice,
    needs: &Needs,
    sources: &Sources,
    folder: &Folder,
) -> Result<Extract, Error> {
    if let Some(origin) = slice.origins.iter().find(|origin| !project.by_name.contains_key(&origin.location.file)) {
        return Err(Error::NoSource { file: origin.location.file.clone() });
    }
    check_fit(project, needs, sources, &mut slice)?;

    let selection = Selection::of(project, needs, &slice.origins);
    let (mut files, mut kept, mut original, mut warnings) = (Vec::new(), Vec::new(), 0, Vec::new());
    for (id, file) in project.files.iter_enumerated() {
        let (is_kept, original_lines) = (selection.kept(id)[syntax::FILE], render::lines_of_code(file));
        original += if is_kept || file.has_loaded { original_lines } else { 0 };
        if is_kept {
            let rendered = render::render(file, selection.kept(id));
            folder.write(&file.name, &rendered.bytes)?;
            warnings.extend(file.whole_since.iter().map(|cause| format!("{} is kept whole, since {cause}", file.name)));
            let (name, lines, is_whole) =
                (file.name.clone(), Vec::from_iter(rendered.lines), file.whole_since.is_some());
            files.push(ExtractedFile { name, lines, original_lines, is_whole });
            kept.push(file);
        }
    }
    let precedence = precedence::of(run, project, &selection);
    if let Some((name, bytes)) = precedence.file {
        folder.write(&name, &bytes)?;
        let lines = (2..=bytes.iter().filter(|&&byte| byte == b'\n').count() as u32).collect();
        files.push(ExtractedFile { name, lines, original_lines: 0, is_whole: false });
    }
    warnings.extend(precedence.warnings.into_iter().chain(selection.met_needs().filter_map(doubt)));
    files.sort_by(|a, b| a.name.cmp(&b.name));

    let has_source = |line: &&Location| project.by_name.contains_key(&line.file);
    let sizes = Sizes {
        original,
        extract: files.iter().map(|file| file.lines.len()).sum(),
        slice: slice.lines.iter().map(|line| &line.location).filter(has_source).count(),
        executed: lines_that_ran(&needs.all).into_iter().filter(has_source).count(),
        executed_in_extract: lines_that_ran(selection.met_needs()).into_iter().filter(has_source).count(),
    };
    let without_source = slice.lines.iter().map(|line| &line.location).filter(|line| !has_source(line));
    let without_source = without_source.map(|line| line.file.clone()).collect::<BTreeSet<_>>().into_iter().collect();
    let Commands { compile, run, doubts } =
        Commands::of(run, project, &kept, &folder.shown, needs.main_class.as_deref());
    warnings.extend(doubts);
    Ok(Extract { slice, folder: folder.shown.clone(), files, without_source, sizes, compile, run, warnings })
}

fn doubt(need: &Need) -> Option<String> {
    let cause = match need {
        Need::Schedule => "runs on several threads, so a value that depends on their schedule",
        Need::Chance => "reads the clock, random numbers or identity hash codes, so a value that depends on those",
        _ => return None,
    };
    Some(format!("the extract {cause} may differ from the recorded one"))
}

fn lines_that_ran<'a>(needs: impl IntoIterator<Item = &'a Need>) -> BTreeSet<&'a Location> {
    needs.into_iter().filter_map(|need| if let Need::Line(line, _) = need { Some(line) } else { None }).collect()
}

/// Statements are chosen by their lines, so a source that has changed since the run would give a wrong program.
fn check_fit(project: &Project, needs: &Needs, sources: &Sources, slice: &mut Slice) -> Result<(), Error> {
    let known = slice.warnings.len();
    sources.complete(slice);
    if let Some(misfit) = slice.warnings.get(known) {
        return Err(Error::Misfit(misfit.clone()));
    }
    let ran = Vec::from_iter(lines_that_ran(&needs.all));
    for lines in ran.chunk_by(|a, b| a.file == b.file).filter(|lines| project.is_divisible(&lines[0].file)) {
        let source = &project.files[project.by_name[&lines[0].file]].source;
        source.check_lines(lines.iter().map(|location| location.line)).map_err(Error::Misfit)?;
    }
    Ok(())
}
