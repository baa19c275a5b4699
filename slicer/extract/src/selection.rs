//! Chooses the units to keep: the least set that holds the criterion, and all that the run and the language need for it.

use crate::file_selection::{Exit, FileSelection, empty_selections, may_run, skips_kept_code};
use crate::needs::{Aspect, ContextId, Need, NeedId, Needs};
use crate::project::{Project, SourceId, class_name, package_of};
use crate::syntax::{FILE, Kind, Name, Namespace, Trigger, UnitId};
use ddst_answer::Origin;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

/// An entry of the worklist: a unit to keep, or a need to meet.
enum Task {
    Keep(SourceId, UnitId),
    Meet(NeedId),
}

/// The selection is the set of units that the extract keeps. It grows from the criterion to a fixed point.
pub struct Selection<'a> {
    project: &'a Project,
    needs: &'a Needs,
    per_file: IndexVec<SourceId, FileSelection<'a>>,
    is_met: IndexVec<NeedId, bool>,
    /// Whether all the calls that lead to a context are kept.
    is_live: IndexVec<ContextId, bool>,
    pending: Vec<Task>,
    names: FxHashSet<(Namespace, &'a str)>,
    /// Packages and simple names.
    top_level: FxHashSet<(&'a str, &'a str)>,
    kept_packages: FxHashSet<&'a str>,
    kept_types: FxHashSet<&'a str>,
    sealed_types: FxHashSet<&'a str>,
    keeps_all_members: bool,
}

impl<'a> Selection<'a> {
    pub fn of(project: &'a Project, needs: &'a Needs, origins: &'a [Origin]) -> Self {
        let (names, top_level, kept_packages, kept_types, sealed_types, keeps_all_members) = Default::default();
        let (per_file, is_met) = (empty_selections(project, needs), index_vec![false; needs.all.len()]);
        let pending = needs.of_criterion.iter().copied().map(Task::Meet).collect();
        let mut selection = Selection {
            project,
            needs,
            per_file,
            is_met,
            is_live: index_vec![false; needs.contexts.len()],
            pending,
            names,
            top_level,
            kept_packages,
            kept_types,
            sealed_types,
            keeps_all_members,
        };
        selection.names.extend(project.linked_names.iter().map(|name| (name.0, &*name.1)));
        origins.iter().for_each(|origin| selection.keep_variable(origin));
        while !selection.pending.is_empty() {
            while let Some(task) = selection.pending.pop() {
                match task {
                    Task::Keep(file, unit) => selection.keep(file, unit),
                    Task::Meet(need) => selection.meet(need),
                }
            }
            selection.find_live_contexts();
            selection.pending = project.files.indices().flat_map(|file| selection.now_called_for(file)).collect();
        }
        selection
    }

    pub fn kept(&self, file: SourceId) -> &IndexVec<UnitId, bool> {
        &self.per_file[file].is_kept
    }

    pub fn met_needs(&self) -> impl Iterator<Item = &Need> {
        self.needs.all.iter().zip(&self.is_met).filter(|(_, is_met)| **is_met).map(|(need, _)| need)
    }

    fn find_live_contexts(&mut self) {
        for (context, call) in self.needs.contexts.iter_enumerated() {
            self.is_live[context] = self.is_live[context]
                || call.as_ref().is_none_or(|(caller, at)| {
                    let is_made =
                        |&file: &SourceId| may_run(&self.project.files[file].syntax, &self.per_file[file], at.line);
                    self.is_live[*caller] && self.project.by_name.get(&at.file).is_none_or(is_made)
                });
        }
    }

    /// The criterion's variable is to be seen there, even if no kept statement names it.
    fn keep_variable(&mut self, origin: &'a Origin) {
        let (Some(path), Some(&file)) = (&origin.variable, self.project.by_name.get(&origin.location.file)) else {
            return;
        };
        let syntax = &self.project.files[file].syntax;
        let units = self.per_file[file].units_on_line.get(&origin.location.line).cloned().unwrap_or_default();
        for name in path.split('.') {
            let is_in_scope = |scope: &std::ops::Range<usize>| {
                units.iter().any(|&unit| scope.contains(&(syntax.units[unit].bytes.end - 1)))
            };
            let locals = syntax.locals.iter().filter(|local| local.name == name && is_in_scope(&local.scope));
            self.pending.extend(locals.map(|local| Task::Keep(file, local.unit)));
            self.names.insert((Namespace::Variable, name));
        }
    }

    fn meet(&mut self, need: NeedId) {
        if std::mem::replace(&mut self.is_met[need], true) {
            return;
        }
        self.pending.extend(self.needs.further[need].iter().copied().map(Task::Meet));
        let need = &self.needs.all[need];
        self.keeps_all_members |= *need == Need::AllMembers;
        if let Need::Weaving(aspect) = need {
            self.keep_weaving(aspect);
        }
        let (Need::Line(at, _) | Need::Unreached(at) | Need::Advice(at) | Need::Declaration(at)) = need else { return };
        let Some(&file) = self.project.by_name.get(&at.file) else { return };
        let syntax = &self.project.files[file].syntax;
        let around = |kinds: &[Kind]| -> Vec<UnitId> {
            let all = syntax.units.iter_enumerated();
            all.filter(|(_, unit)| kinds.contains(&unit.kind) && unit.span.contains(&at.line))
                .map(|(id, _)| id)
                .collect()
        };
        let units = match need {
            Need::Line(..) | Need::Unreached(_) => {
                let mut units = self.per_file[file].units_on_line.get(&at.line).cloned().unwrap_or_default();
                let variables = units.iter().filter(|&&unit| syntax.units[unit].kind == Kind::Variable);
                units.extend(variables.flat_map(|&variable| syntax.children(variable)).collect::<Vec<_>>());
                units
            }
            Need::Advice(_) => around(&[Kind::Advice]),
            _ => match around(&[Kind::Type, Kind::Aspect, Kind::Method]) {
                // What ajc makes up, such as a default constructor, is on line 1.
                none if none.is_empty() => {
                    syntax.children(FILE).filter(|&child| syntax.units[child].kind != Kind::Import).collect()
                }
                some => some,
            },
        };
        self.pending.extend(units.into_iter().chain([FILE]).map(|unit| Task::Keep(file, unit)));
    }

    fn keep_weaving(&mut self, aspect: &Aspect) {
        let Some(&file) = self.project.by_name.get(&aspect.file) else { return };
        let syntax = &self.project.files[file].syntax;
        for (id, unit) in syntax.units.iter_enumerated() {
            let is_woven = unit.kind == Kind::Advice
                || unit.triggers.iter().any(|trigger| matches!(trigger, Trigger::Introduced { .. }));
            if is_woven && class_name(&aspect.file, syntax, id, "$") == aspect.class {
                self.pending.push(Task::Keep(file, id));
            }
        }
    }

    fn keep(&mut self, file: SourceId, id: UnitId) {
        let (source, in_file) = (&self.project.files[file], &mut self.per_file[file]);
        if std::mem::replace(&mut in_file.is_kept[id], true) {
            return;
        }
        let (syntax, unit) = (&source.syntax, &source.syntax.units[id]);
        syntax.ancestry(id).for_each(|outer| in_file.last_kept[outer] = in_file.last_kept[outer].max(id));
        self.pending.extend(unit.parent.iter().chain(&unit.companions).map(|&other| Task::Keep(file, other)));

        let declared_on = unit
            .parent
            .filter(|_| unit.kind == Kind::Initialiser)
            .map_or(&[][..], |variable| &syntax.units[variable].lines);
        // The header of an aspect, an advice or a pointcut can hold an `if`.
        let runs = !matches!(
            unit.kind,
            Kind::File | Kind::Import | Kind::Type | Kind::Method | Kind::Variable | Kind::Delegation
        );
        in_file.running.extend(unit.lines.iter().chain(declared_on).filter(|_| runs));
        let is_declared = |class: &str| unit.declared_type.as_ref().is_some_and(|facts| class.ends_with(&facts.name));
        let instances = in_file
            .instances
            .iter()
            .filter(|(class, _)| is_declared(class) || source.whole_since.is_some())
            .map(|(_, need)| need);
        self.pending.extend(instances.copied().map(Task::Meet));

        self.kept_packages.insert(package_of(&source.name));
        if let Some(facts) = &unit.declared_type {
            self.kept_types.insert(&facts.name);
            self.sealed_types.extend(facts.is_sealed.then_some(&*facts.name));
        }
        for mention in &unit.mentions {
            let name = &*mention.name;
            in_file.names.insert(name);
            self.names.insert((if mention.is_call { Namespace::Method } else { Namespace::Variable }, name));
            if self.project.type_names.contains(name) {
                self.names.insert((Namespace::Type, name));
                let packages = in_file.visible_packages.iter().copied().chain([&*mention.qualifier]);
                self.top_level.extend(packages.map(|package| (package, name)));
            }
        }
    }

    /// What the units kept by now give a reason to keep or to meet, in one file.
    fn now_called_for(&self, file: SourceId) -> Vec<Task> {
        let (source, in_file) = (&self.project.files[file], &self.per_file[file]);
        let declarations = source.syntax.units.iter_enumerated().filter(|&(id, unit)| {
            // A sealed type must have subtypes, and an abstract aspect's advice runs only for its concrete ones.
            let completes = |supertype: &String| {
                self.sealed_types.contains(&**supertype)
                    || unit.kind == Kind::Aspect && source.has_loaded && self.kept_types.contains(&**supertype)
            };
            !in_file.is_kept[id]
                && (unit.triggers.iter().any(|trigger| self.is_triggered(file, id, trigger))
                    || unit.declared_type.iter().flat_map(|facts| &facts.supertypes).any(completes))
        });
        let exits = in_file.exits.iter().filter(|&&Exit { statement: exit, scope, context }| {
            !in_file.is_kept[exit] && self.is_live[context] && skips_kept_code(&source.syntax, in_file, exit, scope)
        });
        let occasions = in_file.running.iter().filter_map(|line| in_file.lines.get(line)).flatten();
        let needs = occasions.filter(|&&(context, need)| self.is_live[context] && !self.is_met[need]);
        let units = declarations.map(|(id, _)| id).chain(exits.map(|exit| exit.statement));
        units.map(|unit| Task::Keep(file, unit)).chain(needs.map(|&(_, need)| Task::Meet(need))).collect()
    }

    fn is_triggered(&self, file: SourceId, id: UnitId, trigger: &Trigger) -> bool {
        let (source, in_file) = (&self.project.files[file], &self.per_file[file]);
        let unit = &source.syntax.units[id];
        let parent = unit.parent.unwrap_or(FILE);
        let is_named = |name: &Name| self.names.contains(&(name.0, &*name.1));
        let is_reflected = self.keeps_all_members && unit.kind != Kind::Advice;
        match trigger {
            Trigger::Named(name) => in_file.is_kept[parent] && (is_named(name) || is_reflected),
            Trigger::MayOverride => in_file.is_kept[parent] && self.project.open_types.contains(&(file, parent)),
            Trigger::TopLevel(name) => self.top_level.contains(&(package_of(&source.name), &**name)),
            Trigger::Imported(name) => in_file.names.contains(&**name),
            Trigger::ImportsAll(package) => {
                in_file.is_kept[parent]
                    && (self.kept_packages.contains(&**package) || !self.project.packages_with_source.contains(package))
            }
            Trigger::Introduced { target, name } => {
                self.kept_types.contains(&**target) && (is_reflected || name.as_ref().is_none_or(is_named))
                    || !self.project.type_names.contains(target) && name.as_ref().is_some_and(is_named)
            }
            Trigger::ConcernsKeptType => unit.mentions.iter().any(|mention| self.kept_types.contains(&*mention.name)),
            Trigger::Always => true,
        }
    }
}
