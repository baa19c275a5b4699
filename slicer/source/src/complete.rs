//! Adds the lines of methods' declarations and of annotations to a slice, and notices sources that have changed since they were compiled.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use rayon::prelude::*;

use crate::annotations::Annotations;
use crate::file::is_java;
use crate::outline::Outline;
use crate::{Lookup, SourceFile, Sources};
use ddst_answer::{
    Level, LineKind, Location, Provenance, ReadAnnotation, Slice, SliceLine, UndeclaredMethod, construct,
};

/// What a slice holds of one file.
#[derive(Default)]
struct Excerpt<'a> {
    origin: Provenance,
    statements: Vec<&'a SliceLine>,
    methods: Vec<&'a UndeclaredMethod>,
    annotations: Vec<&'a ReadAnnotation>,
}

impl Sources {
    /// Lists the declaration line of each of `slice.undeclared` and `slice.annotations` where the source gives it, and warns of each source
    /// that is ambiguous or no longer fits its class. From those, no line is added.
    pub fn complete(&self, slice: &mut Slice) {
        let mut excerpts: BTreeMap<&str, Excerpt> = BTreeMap::new();
        for lines in slice.lines.chunk_by(|a, b| a.location.file == b.location.file) {
            let excerpt = excerpts.entry(&lines[0].location.file).or_default();
            excerpt.statements.extend(lines.iter().filter(|line| line.kind == LineKind::Statement));
        }
        for method in &slice.undeclared {
            let excerpt = excerpts.entry(&method.first_line.file).or_default();
            excerpt.origin = method.origin;
            excerpt.methods.push(method);
        }
        for annotation in &slice.annotations {
            let excerpt = excerpts.entry(&annotation.file).or_default();
            excerpt.origin = annotation.origin;
            excerpt.annotations.push(annotation);
        }
        let outcomes: Vec<_> =
            excerpts.par_iter().map(|(file, excerpt)| self.declarations(file, excerpt, slice.level)).collect();
        // A file that plainly does not fit has a better warning.
        let fitting = excerpts.keys().zip(&outcomes).filter(|(_, outcome)| outcome.is_ok());
        let newer = self.saved_since_run(fitting.map(|(file, _)| *file));
        slice.warnings.extend(newer.filter(|warning| !slice.warnings.contains(warning)));
        let (known, least) =
            (slice.lines.len(), slice.lines.iter().map(|line| line.occurrences.min(1)).max().unwrap_or(0));
        for outcome in outcomes {
            match outcome {
                Ok(mut declarations) => {
                    declarations.iter_mut().for_each(|line| line.occurrences = line.occurrences.max(least));
                    slice.lines.extend(declarations);
                }
                Err(warning) if slice.warnings.contains(&warning) => {}
                Err(warning) => slice.warnings.push(warning),
            }
        }
        if slice.lines.len() > known {
            slice.lines.sort_by(|a, b| a.location.cmp(&b.location).then(b.kind.cmp(&a.kind)));
            slice.lines.dedup_by(|lesser, greater| lesser.location == greater.location);
        }
        self.name_generated_members(slice);
    }

    fn name_generated_members(&self, slice: &mut Slice) {
        let is_users = |origin| origin != Provenance::Library && slice.level == Level::Source;
        // Several members can come of one annotation, and a line names only one.
        let mut members: BTreeMap<&Location, Vec<&str>> = BTreeMap::new();
        for method in slice.undeclared.iter().filter(|method| is_users(method.origin)) {
            members.entry(&method.first_line).or_default().push(&method.member);
        }
        for line in slice.lines.iter_mut().filter(|line| is_users(line.origin) && line.kind == LineKind::Statement) {
            let Some(source) = self.file(&line.location.file) else { continue };
            let members = members.get(&line.location).into_iter().flatten().copied().chain([&*line.member]);
            let generated = members.filter_map(|member| source.generated_member(line.location.line, member));
            line.generated = Vec::from_iter(BTreeSet::from_iter(generated));
        }
    }

    /// The line on which the source names the method.
    pub fn declaration_line(&self, method: &UndeclaredMethod) -> Option<u32> {
        let source = self.file(&method.first_line.file).filter(|_| is_java(&method.first_line.file))?;
        source.outline()?.name_line(method, |_| true)
    }

    /// The line on which the source has the annotation.
    pub fn annotation_line(&self, annotation: &ReadAnnotation) -> Option<u32> {
        let source = self.file(&annotation.file).filter(|_| is_java(&annotation.file))?;
        Annotations::of(source.text()).lines_of(annotation).first().copied()
    }

    /// The lines to add for one file, or else a warning about it.
    fn declarations(&self, file: &str, excerpt: &Excerpt, level: Level) -> Result<Vec<SliceLine>, String> {
        let source = match self.lookup(file) {
            Lookup::Found(source) if is_java(file) => source,
            Lookup::Found(_) | Lookup::Missing => return Ok(Vec::new()),
            Lookup::Ambiguous(one, other) => {
                let (one, other) = (one.display(), other.display());
                return Err(format!("{file} could be {one} or {other}; choose with --source-path"));
            }
        };
        let outline = if excerpt.methods.is_empty() { None } else { source.outline() };
        // Woven line tables point past the file's end on purpose.
        if level == Level::Source {
            source.check_lines(excerpt.statements.iter().map(|statement| statement.location.line))?;
            if let Some(misfit) = outline.and_then(|outline| excerpt.misplaced_method(outline)) {
                return Err(source.no_longer_fits(&misfit));
            }
        }
        let methods = excerpt.methods.iter().filter_map(|method| excerpt.declaration(method, outline?));
        Ok(methods.chain(excerpt.annotation_lines(&source)).collect())
    }
}

impl Excerpt<'_> {
    fn declaration(&self, method: &UndeclaredMethod, outline: &Outline) -> Option<SliceLine> {
        let is_sliced = |lines: &RangeInclusive<u32>| {
            self.statements
                .iter()
                .any(|statement| statement.member == method.member && lines.contains(&statement.location.line))
        };
        Some(construct!(SliceLine {
            location: Location { file: method.first_line.file.clone(), line: outline.name_line(method, is_sliced)? },
            kind: method.kind,
            member: method.member.clone(),
            is_in_advice: false,
            occurrences: method.occurrences,
            expression: None,
            generated: Vec::new(),
            values: Vec::new(),
            origin: self.origin,
        }))
    }

    fn annotation_lines(&self, source: &SourceFile) -> Vec<SliceLine> {
        let Some(in_source) = self.annotations.first().map(|_| Annotations::of(source.text())) else {
            return Vec::new();
        };
        let listed = |annotation: &ReadAnnotation, line| {
            let member = annotation.member.as_ref().map(|member| format!("{}.{member}", annotation.class));
            construct!(SliceLine {
                location: Location { file: annotation.file.clone(), line },
                kind: LineKind::Declaration,
                member: member.unwrap_or(annotation.class.clone()),
                is_in_advice: false,
                occurrences: 0,
                expression: None,
                generated: Vec::new(),
                values: Vec::new(),
                origin: self.origin,
            })
        };
        let lines =
            self.annotations.iter().flat_map(|&it| in_source.lines_of(it).into_iter().map(move |line| (it, line)));
        // A line that ran stays a statement, although it also bears an annotation.
        let has_run = |line| self.statements.iter().any(|statement| statement.location.line == line);
        lines.filter(|&(_, line)| !has_run(line)).map(|(annotation, line)| listed(annotation, line)).collect()
    }

    fn misplaced_method(&self, outline: &Outline) -> Option<String> {
        let method = self.methods.iter().find(|method| outline.contradicts(method))?;
        Some(format!("{} is not at line {}", method.member, method.first_line.line))
    }
}

impl SourceFile {
    /// `getTotal()`, if `member` has code on the line although the source does not declare it there.
    pub fn generated_member(&self, line: u32, member: &str) -> Option<String> {
        let (class, name) = member.rsplit_once('.').filter(|_| self.path.extension().is_some_and(|it| it == "java"))?;
        let code = self.line(line)?.trim();
        // A field's initialiser is the programmer's, although it runs in a constructor.
        let is_constructor = name == "<init>" && code.starts_with('@') && !code.contains(';');
        let may_be_generated = is_constructor || !name.contains(['<', '$']);
        (may_be_generated && self.outline()?.is_generated(name, line)).then(|| {
            if is_constructor {
                format!("{}()", class.rsplit(['.', '$']).next().unwrap_or(class))
            } else {
                format!("{name}()")
            }
        })
    }

    /// A warning if any of the lines that ran holds no code here.
    pub fn check_lines(&self, ran: impl Iterator<Item = u32>) -> Result<(), String> {
        let code = self.bare_code();
        let lines: Vec<_> = code.lines().collect();
        // Line 0 stands for no line, and ECJ and ajc put what they make on line 1.
        let misfit = ran.filter(|&line| line > 1).find_map(|line| match lines.get(line as usize - 1) {
            None => Some(format!("line {line} ran, but is past the end")),
            Some(text) => text.trim().is_empty().then(|| format!("line {line} ran, but holds no code")),
        });
        misfit.map_or(Ok(()), |misfit| Err(self.no_longer_fits(&misfit)))
    }

    fn no_longer_fits(&self, misfit: &str) -> String {
        format!(
            "{} no longer fits its class ({misfit}); rebuild and record again, or name the matching sources with \
             --source-path",
            self.path.display()
        )
    }
}
