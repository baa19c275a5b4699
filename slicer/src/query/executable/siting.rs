//! Which site each method and placeholder belongs to, and what a call means for the sites on its two sides.

use super::NeedId;
use super::ambient::{self, Ambient, Bearing};
use super::sites::{Site, Sites};
use crate::aspectj::declarations::{AdviceKind, PerClause};
use crate::program::{FileId, Line, MethodId};
use crate::representation::Representation;
use crate::statement::{Sort, Statement};
use crate::translation::{ApplicationId, Role};
use index_vec::IndexVec;
use rustc_hash::FxHashSet;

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

    fn entry_site(&self, method: MethodId) -> Site {
        let translation = self.representation.translation(method);
        match translation.role {
            Role::Advice(advice) => Site::Advice(advice),
            Role::Beneath { line: Some(number) } => Site::Line(translation.line(number)),
            _ => Site::Entry(translation.home),
        }
    }

    /// The site of a node that is no part of the line on which it is made.
    pub fn own_site(&mut self, statement: Statement) -> Option<NeedId> {
        let applications = &self.representation.translation(statement.method).applications;
        let advice_of =
            |id: ApplicationId| applications[id].advice.filter(|&advice| self.is_written(advice)).map(Site::Advice);
        match statement.sort {
            Sort::Entry if self.is_written(statement.method) => Some(self.sites.id(self.entry_site(statement.method))),
            Sort::Pointcut(id) => advice_of(id).map(|advice| self.sites.id(advice)),
            Sort::Decision(id) => {
                let advice = id.and_then(advice_of);
                let residue = self.sites.id(Site::Alone(statement));
                advice.into_iter().for_each(|advice| self.sites.link_to(residue, advice));
                Some(residue)
            }
            _ => None,
        }
    }

    /// The first site of a method that is entered from `caller`, and what that call means for the two.
    pub fn enter_from(&mut self, method: MethodId, caller: Option<NeedId>, is_hosted: bool) -> NeedId {
        let (program, aspects) = (self.representation.program, self.representation.aspects);
        let (is_written, owner) = (self.is_written(method), program.owner(method));
        let site = caller.filter(|_| !is_written).unwrap_or_else(|| self.sites.id(self.entry_site(method)));
        self.ran.extend((is_written || is_hosted).then_some((method, (!is_written).then_some(site))));
        let Some(caller) = caller else {
            match self.main {
                None if &*program.member(method).name == "main" => self.main = Some(method),
                Some(_) if is_written => self.sites.link_to(site, Site::Ambient(Ambient::Threads)),
                _ => {}
            }
            return site;
        };
        let has_instances = |class| {
            let aspect = aspects.declared_in(class).and_then(|declared| declared.aspect.as_ref());
            aspect.is_some_and(|aspect| !matches!(aspect.per_clause, PerClause::Singleton | PerClause::Inherited))
        };
        match self.representation.translation(method).role {
            // Without it the operation would run, which the advice may have prevented.
            Role::Advice(advice) if aspects.advice(advice).is_some_and(|it| it.kind() == AdviceKind::Around) => {
                self.sites.link(caller, site);
            }
            Role::LookUp if program.lineage(owner).any(has_instances) => {
                self.sites.link_from(Site::Instances(owner), caller);
            }
            // Reflection and callbacks reach a method without naming it.
            Role::Plain if is_hosted && !aspects.is_aspect(owner) => {
                self.sites.link_to(caller, Site::Declaration(method))
            }
            _ => {}
        }
        if !is_written && is_hosted && aspects.advice(method).is_some() {
            self.sites.link_to(caller, Site::Declaration(method));
        }
        site
    }

    /// The graph, and the main method.
    pub fn finish(mut self, criteria: Vec<Line>) -> (Sites, Option<MethodId>) {
        for &(method, host) in &self.ran {
            let translation = self.representation.translation(method);
            for (line, bearing) in ambient::bearings(self.representation, method) {
                match (host.or_else(|| self.sites.find(Site::Line(translation.line(line?)))), bearing) {
                    (Some(site), Bearing::ReliesOn(what)) => self.sites.link_to(site, Site::Ambient(what)),
                    (None, Bearing::Shapes(Ambient::Order)) => {
                        let unreached = line.map(|number| self.sites.id(Site::Unreached(translation.line(number))));
                        self.sites.link_from(Site::Ambient(Ambient::Order), unreached);
                    }
                    (site, Bearing::Shapes(what)) => self.sites.link_from(Site::Ambient(what), site),
                    (None, _) => {}
                }
            }
        }
        let threads = self.sites.id(Site::Ambient(Ambient::Threads));
        self.sites.link_to(threads, Site::Ambient(Ambient::Order));
        let criterion = self.sites.id(Site::Criterion);
        let always = self.main.map(Site::Declaration).into_iter().chain([Site::Ambient(Ambient::Settings)]);
        always.chain(criteria.into_iter().map(Site::Line)).for_each(|site| self.sites.link_to(criterion, site));
        (self.sites, self.main)
    }
}
