//! `advice --at`: which advice ran at a call or a method, and why the rest did not.

use super::census::{Call, Census};
use super::reasons::{Advice, Examiner, Findings, Subject, miss};
use crate::query::Position;
use crate::{Error, Run};
use ddst_answer::{AdviceAtLine, AdviceName, AdviceOutcome, Level, Location, Miss, Provenance, Reason, construct};
use ddst_aspectj::proxies::{Interceptor, KnownInterceptor, Request};
use ddst_aspectj::{self as aspectj, MethodShadow, Representation};
use ddst_bytecode::{Access, Op};
use ddst_program::translation::{Declaration, DeclaredAt, Role};
use ddst_program::{Line, MethodId};
use ddst_source::Sources;
use std::collections::BTreeSet;

impl Run {
    /// The line stands for the calls on it of the user's methods. If it has none, or declares a method, it stands for that method.
    /// With a `test`, only what happened in that counts.
    pub fn advice_at(&self, position: &Position, test: Option<&str>) -> Result<AdviceAtLine, Error> {
        self.advice_at_with_sources(position, test, &Sources::none())
    }

    /// Only the source shows that a line declares a method: a class file has no line for a method's head.
    #[doc(hidden)]
    pub fn advice_at_with_sources(
        &self,
        position: &Position,
        test: Option<&str>,
        sources: &Sources,
    ) -> Result<AdviceAtLine, Error> {
        let (representation, window) = (&self.represent(Level::Source), self.window_of(test)?);
        let files = self.program.classes.iter().map(|loaded| loaded.file).collect();
        let line = Line { file: position.file_in(&self.program, &files)?, number: position.line };
        let finder = Finder { representation, line, sources };
        let (calls, declared, enclosing) = (finder.calls(), finder.declared(), finder.enclosing());
        let names = BTreeSet::from_iter(calls.iter().map(|&(_, callee)| &*self.program.member(callee).name));
        let is_called = |call: Call| call.from == Some(line) && names.contains(&*self.program.member(call.method).name);
        // What a method's other callers met shows that an advice matches it.
        let is_wanted = |call: Call| {
            names.contains(&*self.program.member(call.method).name)
                || call.from == Some(line)
                || [declared, enclosing].contains(&Some(call.method))
        };
        let (census, summary) = self.census(representation, &window, &is_wanted)?;
        let examiner = Examiner {
            representation,
            census: &census,
            applied: &aspectj::applied_advice(&self.program, &self.aspects),
        };

        let mut subjects = finder.callees(&calls, &census, is_called);
        let is_new = |indirect: &Subject| subjects.iter().all(|subject| subject.method != indirect.method);
        subjects.extend(Vec::from_iter(finder.indirect_callees(&census).filter(is_new)));
        let has_shadows = !examiner.applications(None, Some(line)).is_empty();
        let method = declared.or(enclosing.filter(|_| subjects.is_empty() && !has_shadows));
        subjects.extend(method.map(|method| Subject { method, from: None, call: None }));
        if subjects.is_empty() && !has_shadows {
            return Err(Error::NoCallOrMethod { location: representation.location(line) });
        }
        let outcome = |(advice, name)| {
            let on_line = if let Advice::OfAspect(advice) = advice {
                examiner.examine_applications(advice, None, Some(line))
            } else {
                None
            };
            let is_woven_here = on_line.is_some();
            let at_subjects = subjects.iter().map(|&subject| {
                examiner.examine(advice, Subject { call: subject.call.filter(|_| !is_woven_here), ..subject })
            });
            outcome(name, on_line.into_iter().chain(at_subjects))
        };
        let mut advice = Vec::from_iter(finder.advice(&subjects, &census).into_iter().map(outcome));
        advice.sort_by_cached_key(|it| {
            (it.ran == 0, it.misses.first().map(|miss| miss.reason).filter(|_| it.ran == 0), it.advice.clone())
        });
        let words = |subject: &Subject| {
            let member = &representation.translation(subject.method).member;
            if subject.from.is_some() { format!("the call of {member}") } else { format!("the method {member}") }
        };
        let gaps = self.gaps(&summary);
        Ok(construct!(AdviceAtLine {
            location: representation.location(line),
            subjects: subjects.iter().map(words).collect::<indexmap::IndexSet<_>>().into_iter().collect(),
            advice,
            complete: gaps.is_empty(),
            warnings: gaps.into_iter().chain(self.unreadable_aspects()).collect(),
        }))
    }
}

/// Sums up the findings for one advice.
fn outcome(advice: AdviceName, findings: impl Iterator<Item = Findings>) -> AdviceOutcome {
    let (ran, mut misses) =
        findings.fold((0, Vec::new()), |(ran, misses), more| (ran + more.ran, [misses, more.misses].concat()));
    misses.sort();
    misses.dedup_by(|later: &mut Miss, earlier| {
        let is_same = later.explanation == earlier.explanation;
        earlier.count += if is_same { later.count } else { 0 };
        is_same
    });
    // That it does not match some other call on the line is no news.
    let is_matched = ran > 0 || misses.iter().any(|miss| miss.reason != Reason::NoMatch);
    misses.retain(|miss| {
        !is_matched || miss.reason != Reason::NoMatch && (ran == 0 || miss.count > 0 || miss.reason != Reason::Unknown)
    });
    misses.extend(
        (ran == 0 && misses.is_empty())
            .then(|| miss(Reason::NoMatch, 0, "the weaver has not applied it on this line", None)),
    );
    construct!(AdviceOutcome { advice, ran, misses })
}

/// Finds what a line stands for.
struct Finder<'a> {
    representation: &'a Representation<'a>,
    line: Line,
    sources: &'a Sources,
}

impl<'a> Finder<'a> {
    fn methods(&self) -> impl Iterator<Item = MethodId> {
        let program = self.representation.program;
        let classes = program
            .classes
            .iter_enumerated()
            .filter(|(id, loaded)| loaded.file == self.line.file && loaded.original == *id);
        classes.flat_map(|(class, _)| program.methods_of(class))
    }

    /// The programmer's calls on the line that name a traced method, each with that method.
    fn calls(&self) -> Vec<(MethodShadow, MethodId)> {
        let (program, mut calls) = (self.representation.program, Vec::new());
        for method in self.methods() {
            let (translation, class) = (self.representation.translation(method), program.owner(method));
            let ops = program.body(method).into_iter().flat_map(|body| body.code.ops.iter().zip(&translation.meanings));
            calls.extend(ops.filter_map(|(op, meaning)| {
                let Op::Invoke(invoke) = op else { return None };
                (meaning.line.map(|number| translation.line(number)) == Some(self.line) && !meaning.is_generated)
                    .then_some(())?;
                let named =
                    program.class(class).pool.member(invoke.method).ok().filter(|named| named.name != "<init>")?;
                let (receiver, callee) =
                    (program.find_class(class, named.owner)?, program.resolve_method(class, named).traced()?);
                Some((MethodShadow::Call { caller: translation.home, receiver, callee }, callee))
            }));
        }
        calls
    }

    /// The methods that those calls ran, or else name. A library's count only if they have advice.
    fn callees(
        &self,
        calls: &[(MethodShadow, MethodId)],
        census: &Census,
        is_called: impl Fn(Call) -> bool,
    ) -> Vec<Subject> {
        let (program, mut subjects) = (self.representation.program, BTreeSet::new());
        for &(call, named) in calls {
            let ran = census.visits.iter().filter(|(call, _)| {
                is_called(**call) && program.member(call.method).name == program.member(named).name
            });
            let mut ran = Vec::from_iter(ran.map(|(call, visits)| (call.method, !visits.runs.is_empty())));
            ran.extend(ran.is_empty().then_some((named, false)));
            let counts = |&(method, has_advice): &(MethodId, bool)| {
                has_advice || program.provenance_of(program.owner(method)) != Provenance::Library
            };
            subjects.extend(ran.into_iter().filter(counts).map(|(method, _)| Subject {
                method,
                from: Some(self.line),
                call: Some(call),
            }));
        }
        let mut subjects = Vec::from_iter(subjects);
        subjects.dedup_by_key(|subject| subject.method);
        subjects
    }

    /// The user's methods that the line ran, whether or not it names them, as through a method reference.
    fn indirect_callees(&self, census: &Census) -> impl Iterator<Item = Subject> {
        let program = self.representation.program;
        let is_written = move |method: MethodId| {
            program.provenance_of(program.owner(method)) != Provenance::Library
                && !program.is_lambda_body(method)
                && !program.member(method).access.has(Access::SYNTHETIC)
                && !program.member(method).name.starts_with('<')
        };
        let calls = census.visits.keys().filter(move |call| call.from == Some(self.line) && is_written(call.method));
        calls.map(|call| Subject { method: call.method, from: call.from, call: None })
    }

    /// The programmer's methods in the file, each with the first and the last line of its code.
    fn spans(&self) -> impl Iterator<Item = (MethodId, (u32, u32))> {
        let Representation { program, .. } = self.representation;
        let is_written = |&method: &MethodId| {
            self.representation.translation(method).role == Role::Plain
                && !program.is_lambda_body(method)
                && !program.member(method).name.starts_with('<')
        };
        self.methods().filter(is_written).filter_map(|method| Some((method, self.representation.span(method)?)))
    }

    /// The method whose name is on the line, if the class file or the source says so.
    fn declared(&self) -> Option<MethodId> {
        let line_of = |method, header: &Declaration| match header.place {
            DeclaredAt::Line(line) => Some(line.number),
            DeclaredAt::Method(_) => {
                self.sources.declaration_line(&self.representation.undeclared(method, header.clone(), 0)?)
            }
        };
        let is_it = |&method: &MethodId| {
            let header = self.representation.translation(method).declarations.first();
            header.and_then(|header| line_of(method, header)) == Some(self.line.number)
        };
        self.spans().map(|span| span.0).find(is_it)
    }

    /// The method that holds the line or, for a header or an annotation, the one whose code comes next.
    fn enclosing(&self) -> Option<MethodId> {
        let number = self.line.number;
        let around =
            self.spans().filter(|(_, span)| span.0 <= number && number <= span.1).max_by_key(|(_, span)| span.0);
        let next = || {
            let (method, span) = self.spans().filter(|(_, span)| span.0 > number).min_by_key(|(_, span)| span.0)?;
            let is_between = |other: u32| (number..span.0).contains(&other);
            self.methods()
                .all(|other| !self.representation.translation(other).lines().any(is_between))
                .then_some((method, span))
        };
        around.or_else(next).map(|(method, _)| method)
    }

    /// All of the user's advice, the annotations at the subjects, and whatever else ran there.
    fn advice(&self, subjects: &[Subject], census: &Census) -> Vec<(Advice<'a>, AdviceName)> {
        let Representation { program, aspects, .. } = *self.representation;
        let is_subject = |call: &Call| {
            subjects.iter().any(|it| it.method == call.method && (it.from.is_none() || it.from == call.from))
        };
        let proxied =
            census.visits.iter().filter(|(call, _)| is_subject(call)).flat_map(|(_, visits)| visits.runs.keys());
        let examiner = Examiner { representation: self.representation, census, applied: &Default::default() };
        let places = subjects.iter().map(|subject| (Some(subject.method), None)).chain([(None, Some(self.line))]);
        let woven =
            places.flat_map(|(method, line)| examiner.applications(method, line)).map(|application| application.1);
        let there = BTreeSet::from_iter(proxied.copied().chain(woven));
        let mut all = Vec::new();
        for method in
            super::own_advice(self.representation).into_iter().chain(there.iter().copied()).collect::<BTreeSet<_>>()
        {
            let advice = aspects.advice(method).map_or(Advice::Interceptor(method), Advice::OfAspect);
            let is_known = Interceptor::at(program, method).is_some_and(|it| it.known.is_some());
            all.extend(aspectj::advice_name(program, aspects, method).filter(|_| !is_known).map(|name| (advice, name)));
        }
        for known in KnownInterceptor::all() {
            let request = subjects.iter().find_map(|subject| known.request_at(program, subject.method));
            let request = request.filter(|request| !aspectj::declarations::is_woven(program.class(request.class)));
            let has_run =
                there.iter().any(|&method| Interceptor::at(program, method).is_some_and(|it| it.known == Some(known)));
            let name = request
                .map(|request| self.name_of(request))
                .or(has_run.then(|| aspectj::annotation_name(known.annotations[0])));
            all.extend(name.map(|name| (Advice::Known(known), name)));
        }
        all
    }

    /// It is placed at its annotation or, without the source, at the method's first line.
    fn name_of(&self, request: Request<'_>) -> AdviceName {
        let (written, mut name) = (self.representation.written(request), aspectj::annotation_name(request.annotation));
        let first_line = || Some(self.representation.span(request.method?)?.0);
        let line = self.sources.annotation_line(&written).or_else(first_line).unwrap_or(0);
        name.location = Some(Location { file: written.file, line });
        name
    }
}
