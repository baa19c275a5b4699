//! Why an advice did not run at a call or a method. Each reason rests on what the run or the class files show.

use super::census::{Bypass, Call, Census, Course, Visits};
use super::observer::ApplicationKey;
use ddst_answer::{Miss, Reason, construct};
use ddst_aspectj::declarations::{self, AdviceKind};
use ddst_aspectj::proxies::{self, Interceptor, KnownInterceptor};
use ddst_aspectj::{AdviceInfo, MethodShadow, Representation, Verdict};
use ddst_bytecode::Access;
use ddst_program::{ClassId, Line, MethodId, dotted};

/// Something that may have been meant to run.
#[derive(Debug, Clone, Copy)]
pub enum Advice<'a> {
    OfAspect(AdviceInfo<'a>),
    Known(&'static KnownInterceptor),
    /// An interceptor's method. The program gives it its pointcut at run time.
    Interceptor(MethodId),
}

/// Where it may have been meant to: the executions of a method, from one line or from all.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Subject {
    pub method: MethodId,
    pub from: Option<Line>,
    /// The call on that line, if it names a traced method.
    pub call: Option<MethodShadow>,
}

/// How often an advice ran, and why it did not the other times.
#[derive(Default)]
pub struct Findings {
    pub ran: u64,
    pub misses: Vec<Miss>,
}

pub fn miss(reason: Reason, count: u64, explanation: impl Into<String>, remedy: Option<&str>) -> Miss {
    construct!(Miss { reason, explanation: explanation.into(), remedy: remedy.map(str::to_owned), count })
}

/// What the reasons are drawn from.
pub struct Examiner<'a> {
    pub representation: &'a Representation<'a>,
    pub census: &'a Census,
    /// The advice that is woven into some class.
    pub applied: &'a rustc_hash::FxHashSet<MethodId>,
}

impl<'a> Examiner<'a> {
    fn name_of(&self, method: MethodId) -> &'a str {
        &self.representation.program.member(method).name
    }

    fn class_name(&self, class: ClassId) -> String {
        dotted(&self.representation.program.class(class).name)
    }

    fn visits(&self, subject: Subject) -> impl Iterator<Item = &'a Visits> {
        let of_method = self.census.visits.range(Call { method: subject.method, from: None }..);
        let of_method = of_method.take_while(move |(call, _)| call.method == subject.method);
        of_method.filter(move |(call, _)| subject.from.is_none() || call.from == subject.from).map(|(_, visits)| visits)
    }

    /// Whether a weaver would have to apply it, rather than a proxy.
    pub fn is_woven(&self, advice: AdviceInfo<'_>) -> bool {
        let Representation { program, aspects, .. } = self.representation;
        self.applied.contains(&advice.method)
            || aspects.is_configured(program, advice.aspect) == Some(true)
            || !proxies::are_in(program) && !proxies::has_container(program)
            || aspects.is_for_weaving(program, advice.aspect) && !self.census.entered_advice.contains(&advice.method)
    }

    pub fn examine(&self, advice: Advice<'_>, subject: Subject) -> Findings {
        let Representation { program, aspects, .. } = self.representation;
        let verdict = match advice {
            Advice::OfAspect(advice) if self.is_woven(advice) => return self.examine_woven(advice, subject),
            Advice::OfAspect(advice) => Verdict::of(program, aspects, advice, MethodShadow::Execution(subject.method)),
            Advice::Known(known) => {
                known.request_at(program, subject.method).map_or(Verdict::Unknown, |_| Verdict::Always)
            }
            Advice::Interceptor(_) => Verdict::Unknown,
        };
        let is_it = |method: MethodId| match advice {
            Advice::OfAspect(AdviceInfo { method: own, .. }) | Advice::Interceptor(own) => own == method,
            Advice::Known(known) => Interceptor::at(program, method).is_some_and(|it| it.known == Some(known)),
        };
        let runs = |visits: &Visits| visits.runs.iter().filter(|run| is_it(*run.0)).map(|run| run.1).sum::<u64>();
        let ran = self.visits(subject).map(runs).sum();
        // That it has run at the method proves more than any verdict.
        let has_matched = self.visits(Subject { from: None, ..subject }).any(|visits| runs(visits) > 0);
        let verdict = if has_matched && !matches!(verdict, Verdict::Tested(_)) { Verdict::Always } else { verdict };
        let misses = match (&verdict, self.unregistered(advice).filter(|_| !has_matched)) {
            (Verdict::Never(why), _) => vec![miss(Reason::NoMatch, 0, why, None)],
            (_, Some(unregistered)) => vec![unregistered],
            (Verdict::Unknown, _) => vec![self.undecided(advice)],
            _ => {
                let mut misses = Vec::new();
                for visits in self.visits(subject) {
                    misses.extend(
                        visits.bypasses.iter().map(|(&bypass, &count)| self.bypassed(subject.method, bypass, count)),
                    );
                    let without = visits
                        .courses
                        .iter()
                        .filter(|(course, _)| !course.steps.iter().any(|step| step.0.is_some_and(is_it)));
                    misses.extend(
                        without.map(|(course, &count)| self.left_out(advice, has_matched, &verdict, course, count)),
                    );
                }
                misses.extend((misses.is_empty() && ran == 0).then(|| self.unreached(subject)));
                misses
            }
        };
        Findings { ran, misses }
    }

    fn unreached(&self, subject: Subject) -> Miss {
        let place = if subject.from.is_some() { " from this line" } else { "" };
        miss(Reason::Unknown, 0, format!("`{}` was never called{place}", self.name_of(subject.method)), None)
    }

    fn undecided(&self, advice: Advice<'_>) -> Miss {
        let why = match advice {
            Advice::OfAspect(_) => "the class files do not show whether its pointcut matches here",
            _ => "the program gives it its pointcut at run time, and it never ran at this method",
        };
        miss(Reason::Unknown, 0, why, None)
    }

    /// If Spring surely does not have it.
    fn unregistered(&self, advice: Advice<'_>) -> Option<Miss> {
        let (Representation { program, aspects, .. }, census) = (self.representation, self.census);
        let is_loaded = |class: &str| program.find_class_in(&[], class);
        let (why, remedy) = match advice {
            Advice::Known(known) if is_loaded(known.class).is_none_or(|class| !census.constructed.contains(&class)) => {
                program.scope.contains(known.class).then_some(())?;
                (
                    "Spring never made the interceptor for that annotation".to_owned(),
                    format!("add `{}` to a configuration class", known.switch),
                )
            }
            Advice::OfAspect(advice)
                if !census.entered_advice.contains(&advice.method) && !census.has_aspect_factory =>
            {
                let aspect = self.class_name(advice.aspect);
                let is_made = program.classes.indices().any(|class| {
                    census.constructed.contains(&class) && program.lineage(class).any(|above| above == advice.aspect)
                });
                match is_loaded(proxies::ASPECT_FINDER) {
                    _ if !aspects.was_loaded(advice.aspect) => (
                        format!("`{aspect}` was never loaded, so it is no bean"),
                        "add `@Component` to the aspect, in a package that is scanned".to_owned(),
                    ),
                    None if is_made => (
                        "Spring did not look for aspects".to_owned(),
                        "add `@EnableAspectJAutoProxy` to a configuration class".to_owned(),
                    ),
                    None => (
                        format!("no `{aspect}` was made, and Spring did not look for aspects"),
                        "make it a bean, and add `@EnableAspectJAutoProxy`".to_owned(),
                    ),
                    // A lazy bean is made only when its advice first runs.
                    Some(_) => return None,
                }
            }
            _ => return None,
        };
        Some(miss(Reason::NotRegistered, 0, why, Some(&remedy)))
    }

    fn bypassed(&self, method: MethodId, bypass: Bypass, count: u64) -> Miss {
        let (member, name) = (self.representation.program.member(method), self.name_of(method));
        let class = self.class_name(self.representation.program.owner(method));
        let unproxied = |why: String, remedy| miss(Reason::NotProxied, count, why, Some(remedy));
        let inject = "use the bean that Spring injects";
        match bypass {
            _ if member.is_static() => unproxied(
                format!("`{name}` is static, and a proxy stands only before an object"),
                "make it an instance method of a bean",
            ),
            _ if member.access.has(Access::PRIVATE) => unproxied(
                format!("`{name}` is private, so no proxy can stand before it"),
                "make it public, and call it from another bean",
            ),
            Bypass::OnProxy if member.access.has(Access::FINAL) => unproxied(
                format!("`{name}` is final, so the proxy cannot override it; it ran on the proxy's own fields"),
                "remove `final`",
            ),
            Bypass::ThroughThis => miss(
                Reason::SelfInvocation,
                count,
                format!("`{name}` was called through `this`, so the call never met the proxy"),
                Some("move the method to another bean, or call it on an injected reference to this bean"),
            ),
            Bypass::ThroughSuper => miss(
                Reason::SelfInvocation,
                count,
                format!("`{name}` was called with `super`; a proxy stands only before the method that overrides it"),
                None,
            ),
            Bypass::ToTarget => {
                unproxied(format!("the call went to the `{class}` itself, and not to its proxy"), inject)
            }
            Bypass::OnProxy => unproxied(
                format!("`{name}` ran on the proxy itself, which did not intercept it"),
                "make it public, and do not call it from a constructor",
            ),
            Bypass::BeforeProxy => unproxied(
                "the call came before the proxy existed, as from a constructor or `@PostConstruct`".to_owned(),
                "make the call once the context has started, through the injected bean",
            ),
            Bypass::NoBean => unproxied(
                format!("the `{class}` is no bean: it was made with `new`, or otherwise behind Spring's back"),
                inject,
            ),
            Bypass::PlainBean => unproxied(
                format!("the `{class}` is a bean, but Spring made it no proxy"),
                "see that it is not made while the post-processors are",
            ),
            Bypass::Unproxied => unproxied(format!("the `{class}` had no proxy"), inject),
            Bypass::UnknownObject => miss(
                Reason::Unknown,
                count,
                "the call did not come through a proxy, and the trace does not say on which object",
                None,
            ),
        }
    }

    /// The call came through a proxy, and took this course. `has_matched` says whether the advice ran at other calls of the method.
    fn left_out(&self, advice: Advice<'_>, has_matched: bool, verdict: &Verdict, course: &Course, count: u64) -> Miss {
        let declared = if let Advice::OfAspect(advice) = advice { Some(advice) } else { None };
        let kind = declared.map_or(AdviceKind::Around, |advice| advice.kind());
        let is_sibling = |step: MethodId| {
            self.representation.aspects.advice(step).map(|it| it.aspect) == declared.map(|it| it.aspect)
        };
        let has_aspect = has_matched || course.steps.iter().filter_map(|step| step.0).any(is_sibling);
        let typed = match kind {
            AdviceKind::AfterThrowing => Some("what the method threw"),
            _ => declared.and_then(|advice| advice.declared.returned.as_ref()).map(|_| "what the method returned"),
        };
        let last = course.steps.iter().max_by_key(|step| step.1).and_then(|step| step.0).filter(|_| !course.has(None));
        let is_around = |&advice: &MethodId| self.representation.advice_kind(advice) == Some(AdviceKind::Around);
        match (last, verdict) {
            (Some(last), Verdict::Always) if is_around(&last) => self.not_proceeded(last, count),
            (Some(last), _) => {
                miss(Reason::Unknown, count, format!("the call got no further than {}", self.advice_words(last)), None)
            }
            (None, _) => unmet_by_outcome(kind, course.has_thrown, count)
                .filter(|_| course.was_advised)
                .unwrap_or_else(|| match (verdict, typed.filter(|_| course.was_advised)) {
                    (Verdict::Always, Some(what)) if has_aspect => {
                        miss(Reason::Residue, count, format!("{what} is not of the type that the advice takes"), None)
                    }
                    (_, Some(what)) => {
                        let why =
                            format!("either {what} is not of the type that the advice takes, or the proxy left it out");
                        miss(Reason::Unknown, count, why, None)
                    }
                    (Verdict::Tested(tests), _) if course.was_advised => residue(tests, count),
                    _ => miss(
                        Reason::Unknown,
                        count,
                        "the call came through a proxy, which did not have this advice for it",
                        None,
                    ),
                }),
        }
    }

    fn advice_words(&self, advice: MethodId) -> String {
        let name = ddst_aspectj::advice_name(self.representation.program, self.representation.aspects, advice);
        name.map_or_else(String::new, |name| {
            name.location.map_or(format!("`{}`", name.member), |at| format!("the {} advice at {at}", name.kind))
        })
    }

    fn not_proceeded(&self, around: MethodId, count: u64) -> Miss {
        let why = format!("{} lies further out, and did not proceed", self.advice_words(around));
        miss(Reason::NotProceeded, count, why, Some("have that one proceed, or give this one the higher precedence"))
    }

    /// Each place that the weaver has called some advice from, at the subject's execution or on its line.
    pub fn applications(&self, method: Option<MethodId>, line: Option<Line>) -> Vec<(ApplicationKey, MethodId, bool)> {
        let Representation { program, aspects, .. } = self.representation;
        let is_near = |class: &ClassId| {
            let file = program.classes[*class].file;
            declarations::is_woven(program.class(*class))
                && (method.is_some_and(|method| program.owner(method) == *class)
                    || line.is_some_and(|line| line.file == file))
        };
        let mut found = Vec::new();
        for host in program.classes.indices().filter(is_near).flat_map(|class| program.methods_of(class)) {
            let translation = self.representation.translation(host);
            for (id, application) in translation.applications.iter_enumerated() {
                let is_execution = application.at.is_none() && translation.moved_from_line().is_none();
                let is_on_line = |line| {
                    let shadow = ddst_aspectj::shadow_of(program, aspects, host, id);
                    shadow.is_some_and(|shadow| shadow.0.location == self.representation.location(line))
                };
                let is_here =
                    if is_execution { Some(translation.home) == method } else { line.is_some_and(is_on_line) };
                found.extend(
                    application
                        .advice
                        .filter(|_| is_here)
                        .map(|advice| (ApplicationKey { method: host, id }, advice, is_execution)),
                );
            }
        }
        found
    }

    /// How often it ran, and how often it was tested. Only calls `from` that line count, if it is given.
    fn counts(&self, key: ApplicationKey, from: Option<Line>) -> (u64, u64) {
        let counted =
            self.census.woven.iter().filter(|((other, line), _)| *other == key && (from.is_none() || *line == from));
        counted.fold((0, 0), |sum, (_, counts)| (sum.0 + counts.0, sum.1 + counts.1))
    }

    /// What became of the advice where it is woven: at the executions of `subject`, or else at the shadows on `line`.
    pub fn examine_applications(
        &self,
        advice: AdviceInfo<'_>,
        subject: Option<Subject>,
        line: Option<Line>,
    ) -> Option<Findings> {
        let all = self.applications(subject.map(|subject| subject.method), line);
        let from = subject.and_then(|subject| subject.from);
        let own = Vec::from_iter(all.iter().filter(|application| application.1 == advice.method).map(|it| it.0));
        let first = *own.first()?;
        let (ran, tests) =
            own.iter().map(|&key| self.counts(key, from)).fold((0, 0), |sum, it| (sum.0 + it.0, sum.1 + it.1));
        let mut misses = Vec::from_iter((tests > ran).then(|| residue(&self.tests_of(advice, subject), tests - ran)));
        if ran == 0 && misses.is_empty() {
            // The innermost around advice that ran, of those whose `proceed` leads to it.
            let holder = |method| {
                let holds = |it: &&(ApplicationKey, MethodId, bool)| {
                    self.representation.translation(it.0.method).applications[it.0.id].beneath == Some(method)
                };
                all.iter().find(holds)
            };
            let mut outer = std::iter::successors(holder(first.method), |inner| holder(inner.0.method)).take(all.len());
            let outer = outer.find_map(|around| Some((around.1, self.counts(around.0, from).0)).filter(|it| it.1 > 0));
            let (entries, throws) = subject
                .into_iter()
                .flat_map(|it| self.visits(it))
                .fold((0, 0), |sum, it| (sum.0 + it.entries, sum.1 + it.throws));
            let has_reached = self.census.entered.contains(&first.method);
            let unmet = unmet_by_outcome(advice.kind(), throws > 0, entries)
                .filter(|_| entries > 0 && (throws == 0 || throws == entries));
            misses.push(match (outer, subject) {
                (Some((around, count)), _) if !has_reached => self.not_proceeded(around, count),
                (_, Some(subject)) if entries == 0 => self.unreached(subject),
                (_, None) if line.is_some_and(|line| !self.census.executed.contains(&line)) => {
                    miss(Reason::Unknown, 0, "the line never ran", None)
                }
                _ => unmet.unwrap_or_else(|| {
                    miss(Reason::Unknown, 0, "it is woven here, but the run never came to its call", None)
                }),
            });
        }
        Some(Findings { ran, misses })
    }

    fn tests_of(&self, advice: AdviceInfo<'_>, subject: Option<Subject>) -> Vec<String> {
        let Representation { program, aspects, .. } = self.representation;
        match subject.map(|subject| Verdict::of(program, aspects, advice, MethodShadow::Execution(subject.method))) {
            Some(Verdict::Tested(tests)) => tests,
            _ => vec![advice.declared.pointcut.to_string()],
        }
    }

    fn examine_woven(&self, advice: AdviceInfo<'_>, subject: Subject) -> Findings {
        if let Some(findings) = self.examine_applications(advice, Some(subject), None) {
            return findings;
        }
        let Representation { program, aspects, .. } = self.representation;
        let shadows = subject.call.into_iter().chain([MethodShadow::Execution(subject.method)]);
        let judged = shadows.map(|shadow| {
            let (MethodShadow::Execution(host) | MethodShadow::Call { caller: host, .. }) = shadow;
            match Verdict::of(program, aspects, advice, shadow) {
                Verdict::Never(why) => miss(Reason::NoMatch, 0, why, None),
                Verdict::Unknown => self.unweavable(advice).unwrap_or_else(|| self.undecided(Advice::OfAspect(advice))),
                _ => self.unweavable(advice).unwrap_or_else(|| self.unwoven(advice, program.owner(host))),
            }
        });
        // That a `call` is no `execution` goes without saying, if the other has more to say.
        let best = judged.min_by_key(|miss| (miss.reason, miss.explanation.matches(": this is the ").count()));
        Findings { ran: 0, misses: Vec::from_iter(best) }
    }

    /// If no weaver can have had the aspect.
    fn unweavable(&self, advice: AdviceInfo<'_>) -> Option<Miss> {
        let Representation { program, aspects, .. } = self.representation;
        let aspect = self.class_name(advice.aspect);
        let is_in_use = aspects.advice_in(program, advice.aspect).any(|any| self.applied.contains(&any.method));
        if !program.scope.contains(proxies::ASPECT_FINDER) && !aspects.is_for_weaving(program, advice.aspect) {
            return Some(miss(
                Reason::Unknown,
                0,
                "nothing has woven it, and Spring's proxies were not traced",
                Some("record without `include` and `exclude`"),
            ));
        }
        match aspects.is_configured(program, advice.aspect) {
            _ if is_in_use || self.census.entered_advice.contains(&advice.method) => None,
            Some(false) => Some(miss(
                Reason::NotRegistered,
                0,
                format!("no `aop.xml` lists `{aspect}`"),
                Some("add an `<aspect>` element for it"),
            )),
            None if !aspects.is_for_weaving(program, advice.aspect) => Some(miss(
                Reason::NotRegistered,
                0,
                format!("neither ajc, the load-time weaver nor Spring was given `{aspect}`"),
                Some(
                    "compile with ajc, list it in `META-INF/aop.xml`, or make it a bean with `@EnableAspectJAutoProxy`",
                ),
            )),
            _ => None,
        }
    }

    /// The pointcut matches in `class`, which has no call of the advice.
    fn unwoven(&self, advice: AdviceInfo<'_>, class: ClassId) -> Miss {
        let Representation { program, aspects, .. } = self.representation;
        let (name, is_woven) = (self.class_name(class), |class| declarations::is_woven(program.class(class)));
        let (why, remedy) = match (aspects.exclusion_of(program, class), aspects.is_configured(program, advice.aspect))
        {
            (Some(exclusion), _) => (format!("`{name}` was not woven: {exclusion}"), "change the `<weaver>` element"),
            _ if is_woven(class) => (
                format!("`{name}` was woven without this advice"),
                "give the weaver the aspect together with the class",
            ),
            (_, Some(true)) if self.applied.is_empty() => (
                format!("`{name}` was not woven, and nor was any other class"),
                "start the JVM with `-javaagent:aspectjweaver.jar`",
            ),
            (_, Some(true)) => (
                format!(
                    "`{name}` was not woven: it was loaded before the weaver, or by a loader that does not see `aop.xml`"
                ),
                "load it after the weaver has started",
            ),
            _ => {
                (format!("`{name}` was not woven"), "compile it with ajc and the aspect, or put it on ajc's `-inpath`")
            }
        };
        miss(Reason::NotWoven, 0, why, Some(remedy))
    }
}

fn residue(tests: &[String], count: u64) -> Miss {
    miss(Reason::Residue, count, format!("the run-time test of `{}` did not hold", tests.join("` and `")), None)
}

/// If the advice is for the other way of ending.
fn unmet_by_outcome(kind: AdviceKind, has_thrown: bool, count: u64) -> Option<Miss> {
    let why = match (kind, has_thrown) {
        (AdviceKind::AfterThrowing, false) => "it runs only if the method throws, and the method returned",
        (AdviceKind::AfterReturning, true) => "it runs only if the method returns, and the method threw",
        _ => return None,
    };
    Some(miss(Reason::Residue, count, why, None))
}
