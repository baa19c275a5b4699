//! Which site each method and placeholder belongs to, and what a call means for the sites on its two sides.

use super::ambient::{self, Ambient, AmbientAccess};
use super::contexts::{Call, ROOT};
use super::sites::{Site, Sites};
use super::{ContextId, NeedId};
use ddst_aspectj::Representation;
use ddst_aspectj::declarations::{AdviceKind, PerClause};
use ddst_program::statement::{Sort, Statement};
use ddst_program::translation::{ApplicationId, Role};
use ddst_program::{FileId, Line, MethodId};
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

/// Where a frame is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place {
    /// The line that it is on, or its entry. Code that cannot be divided stays at the site that called it.
    pub site: NeedId,
    pub context: ContextId,
    /// Whether it, or any frame below, is of divisible code.
    pub is_hosted: bool,
    is_in_advice: bool,
    /// Whether it finds or makes an aspect.
    is_look_up: bool,
}

pub struct Siting<'a> {
    pub representation: &'a Representation<'a>,
    pub is_divisible: &'a IndexVec<FileId, bool>,
    pub sites: Sites,
    /// The methods that ran, each with the site that it was part of, unless it has lines of its own.
    ran: FxHashSet<(MethodId, Option<NeedId>)>,
    main: Option<MethodId>,
}

impl<'a> Siting<'a> {
    pub fn new(representation: &'a Representation<'a>, is_divisible: &'a IndexVec<FileId, bool>) -> Self {
        Siting { representation, is_divisible, sites: Sites::default(), ran: FxHashSet::default(), main: None }
    }

    /// Whether the method has lines of its own to be kept or dropped.
    pub fn is_written(&self, method: MethodId) -> bool {
        let translation = self.representation.translation(method);
        self.is_divisible[translation.file] && !matches!(translation.role, Role::Generated(_) | Role::LookUp)
    }

    fn entry_site(&mut self, method: MethodId, context: ContextId) -> NeedId {
        let translation = self.representation.translation(method);
        match translation.role {
            Role::Advice(advice) => self.leading_to(Site::Entry(advice, context), Some(advice)),
            Role::Beneath { line: Some(number) } => self.sites.id(Site::Line(translation.line(number), context)),
            _ => {
                let entry = self.sites.id(Site::Entry(translation.home, context));
                self.sites.link_to(entry, Site::Declaration(translation.home));
                entry
            }
        }
    }

    fn leading_to(&mut self, site: Site, advice: Option<MethodId>) -> NeedId {
        let site = self.sites.id(site);
        advice.into_iter().for_each(|advice| self.sites.link_to(site, Site::Advice(advice)));
        site
    }

    /// The site of a node that is no part of the line on which it is made.
    pub fn own_site(&mut self, statement: Statement, place: Place) -> Option<NeedId> {
        let applications = &self.representation.translation(statement.method).applications;
        let advice_of = |id: ApplicationId| applications[id].advice.filter(|&advice| self.is_written(advice));
        let advice = match statement.sort {
            _ if !place.is_hosted => None,
            Sort::Entry if self.is_written(statement.method) => {
                return Some(self.entry_site(statement.method, place.context));
            }
            Sort::Pointcut(id) => Some(advice_of(id)?),
            Sort::Decision(id) => id.and_then(advice_of),
            _ => return None,
        };
        Some(self.leading_to(Site::Alone(statement, place.context), advice))
    }

    /// For what untraced code does before and after it calls `method` on a thread of its own.
    pub fn around_root(&mut self, method: MethodId) -> Place {
        let site = self.sites.id(Site::Entry(method, ROOT));
        Place { site, context: ROOT, is_hosted: true, is_in_advice: false, is_look_up: false }
    }

    /// Whether nothing in the method depends on what set it off: a class initialiser, or an aspect's constructor.
    pub fn initialises(&self, method: MethodId, caller: Option<Place>) -> bool {
        let is_of_class = self.representation.program.member(method).is_class_initialiser();
        self.is_written(method) && (is_of_class || caller.is_some_and(|caller| caller.is_look_up))
    }

    /// Where a method starts that is entered from `caller`.
    pub fn enter(&mut self, method: MethodId, caller: Option<Place>) -> Place {
        let (translation, is_written) = (self.representation.translation(method), self.is_written(method));
        let is_look_up = translation.role == Role::LookUp;
        let place = caller.filter(|_| !is_written).map(|caller| Place { is_look_up, ..caller }).unwrap_or_else(|| {
            let mut context = match caller
                .filter(|_| !self.initialises(method, caller))
                .map(|caller| (caller, self.sites[caller.site]))
            {
                Some((caller, Site::Line(on, from))) => {
                    self.sites.contexts.after(Call { from, on, is_in_advice: caller.is_in_advice })
                }
                other => other.map_or(ROOT, |(caller, _)| caller.context),
            };
            if matches!(translation.role, Role::Beneath { .. }) {
                context = self.sites.contexts.outside_advice(context);
            }
            let (site, is_in_advice) = (self.entry_site(method, context), translation.is_in_advice);
            Place { site, context, is_hosted: is_written, is_in_advice, is_look_up }
        });
        self.ran.extend(place.is_hosted.then_some((method, (!is_written).then_some(place.site))));
        match (caller, self.main) {
            (Some(caller), _) if caller.is_hosted => self.note_call(method, caller.site),
            (None, None) if &*self.representation.program.member(method).name == "main" => self.main = Some(method),
            // A caller that no line has called is still at the site where its thread began.
            (_, Some(main))
                if is_written && caller.is_none_or(|caller| self.sites[caller.site] != Site::Entry(main, ROOT)) =>
            {
                self.sites.link_to(place.site, Site::Ambient(Ambient::Threads))
            }
            _ => {}
        }
        place
    }

    fn note_call(&mut self, method: MethodId, caller: NeedId) {
        let (program, aspects) = (self.representation.program, self.representation.aspects);
        let owner = program.owner(method);
        let has_instances = |class| {
            let aspect = aspects.declared_in(class).and_then(|declared| declared.aspect.as_ref());
            aspect.is_some_and(|aspect| !matches!(aspect.per_clause, PerClause::Singleton | PerClause::Inherited))
        };
        match self.representation.translation(method).role {
            Role::Advice(_) if !self.is_written(method) => self.sites.link_to(caller, Site::Declaration(method)),
            // Without it the operation would run, which the advice may have prevented.
            Role::Advice(advice)
                if aspects.advice(advice).is_some_and(|advice| advice.kind() == AdviceKind::Around) =>
            {
                let advised = if let Site::Entry(executed, _) = self.sites[caller] {
                    Site::Declaration(executed)
                } else {
                    self.sites[caller]
                };
                let advice = self.sites.id(Site::Advice(advice));
                self.sites.link_from(advised, advice);
            }
            Role::LookUp if program.lineage(owner).any(has_instances) => {
                self.sites.link_from(Site::Instances(owner), caller);
            }
            // Reflection and callbacks reach a method without naming it.
            Role::Plain if !aspects.is_aspect(owner) => self.sites.link_to(caller, Site::Declaration(method)),
            _ => {}
        }
    }

    /// The graph, and the main method.
    pub fn finish(mut self, criteria: Vec<Line>) -> (Sites, Option<MethodId>) {
        let mut on_line: FxHashMap<Line, Vec<NeedId>> = FxHashMap::default();
        for (id, site) in self.sites.iter().enumerate() {
            if let Site::Line(line, _) = site {
                on_line.entry(line).or_default().push(NeedId::new(id));
            }
        }
        let mut accesses = FxHashMap::default();
        for &(method, host) in &self.ran {
            for &(line, ambient_access) in
                &*accesses.entry(method).or_insert_with(|| ambient::accesses(self.representation, method))
            {
                let line =
                    line.filter(|_| host.is_none()).map(|number| self.representation.translation(method).line(number));
                let mut sites =
                    line.map_or(Vec::from_iter(host), |line| on_line.get(&line).cloned().unwrap_or_default());
                if sites.is_empty() && ambient_access == AmbientAccess::Writes(Ambient::Order) {
                    sites.extend(line.map(|line| self.sites.id(Site::Unreached(line))));
                }
                sites.into_iter().for_each(|site| match ambient_access {
                    AmbientAccess::Reads(what) => self.sites.link_to(site, Site::Ambient(what)),
                    AmbientAccess::Writes(what) => self.sites.link_from(Site::Ambient(what), site),
                });
            }
        }
        let threads = self.sites.id(Site::Ambient(Ambient::Threads));
        self.sites.link_to(threads, Site::Ambient(Ambient::Order));
        let criterion = self.sites.id(Site::Criterion);
        let always = self.main.map(Site::Declaration).into_iter().chain([Site::Ambient(Ambient::Settings)]);
        always.for_each(|site| self.sites.link_to(criterion, site));
        // All its occurrences stay, so that each keeps its number.
        criteria
            .iter()
            .filter_map(|line| on_line.get(line))
            .flatten()
            .for_each(|&site| self.sites.link(criterion, site));
        (self.sites, self.main)
    }
}
