//! The lines that can be suspects, and the nodes that stand for each.

use crate::evidence::{LineEvidence, Shape};
use ddst_answer::{LineKind, Location, Provenance};
use ddst_aspectj::Representation;
use ddst_bytecode::{Literal, Op};
use ddst_engines::graph::Graph;
use ddst_program::translation::{Declaration, DeclaredAt, Role};
use ddst_program::{Line, MethodId};
use ddst_replay::{Template, TemplateId};
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

index_vec::define_index_type! {
    /// A position in [`Candidates::lines`].
    pub struct CandidateId = u32;
}

/// The candidates of one run: the user's lines that ran, and the declarations of their advice and pointcuts.
pub struct Candidates {
    pub lines: IndexVec<CandidateId, (Location, LineEvidence)>,
    /// For each template, the candidates that its nodes stand for, each with those nodes as bits.
    pub of_templates: IndexVec<TemplateId, SmallVec<[(CandidateId, u64); 1]>>,
    by_line: FxHashMap<Line, CandidateId>,
    by_method: FxHashMap<MethodId, CandidateId>,
    /// Whose lines are candidates.
    eligible: &'static [Provenance],
}

impl Candidates {
    pub fn of(graph: &Graph, representation: &Representation<'_>) -> Candidates {
        let program = representation.program;
        let mut files = graph.templates().iter().filter_map(|template| template.line).map(|line| line.file);
        // Tests of a library that is only there as a jar have no product code beside them.
        let eligible: &[_] = match files.any(|file| program.provenance(file) == Provenance::Own) {
            true => &[Provenance::Own, Provenance::Test],
            false => &[Provenance::Own, Provenance::Test, Provenance::Library],
        };
        let (lines, of_templates, by_line, by_method) = Default::default();
        let mut candidates = Candidates { lines, of_templates, by_line, by_method, eligible };
        for template in graph.templates() {
            let of_template = candidates.of_template(representation, template);
            candidates.of_templates.push(of_template);
        }
        candidates.add_advice(representation);
        let methods: FxHashSet<MethodId> = graph.templates().iter().map(|template| template.method).collect();
        methods.into_iter().for_each(|method| candidates.add_shapes(representation, method));
        candidates
    }

    pub fn at(&self, line: Line) -> Option<CandidateId> {
        self.by_line.get(&line).copied()
    }

    pub fn evidence(&mut self, candidate: CandidateId) -> &mut LineEvidence {
        &mut self.lines[candidate].1
    }

    fn of_template(
        &mut self,
        representation: &Representation<'_>,
        template: &Template,
    ) -> SmallVec<[(CandidateId, u64); 1]> {
        let member = &representation.translation(template.method).member;
        let code = template.line.and_then(|line| self.add_line(representation, line, LineKind::Statement, member));
        let mut found = SmallVec::from_iter(code.map(|candidate| (candidate, template.nodes_on_line)));
        for (position, node) in template.nodes.iter().enumerate() {
            let appearance = representation.appearance(node.statement);
            if let Some(candidate) = code.filter(|_| appearance.kind() == LineKind::Pointcut) {
                self.evidence(candidate).kind = LineKind::Pointcut;
            }
            let declared = appearance.declarations.iter().filter_map(|it| self.add_declaration(representation, it));
            found.extend(declared.map(|candidate| (candidate, 1 << position)));
        }
        found
    }

    /// An advice that should have run, and did not, has no node.
    fn add_advice(&mut self, representation: &Representation<'_>) {
        let program = representation.program;
        let aspects = program.classes.indices().filter(|&class| representation.aspects.declared_in(class).is_some());
        for method in aspects.flat_map(|class| program.methods_of(class)) {
            let translation = representation.translation(method);
            if matches!(translation.role, Role::Advice(_)) {
                translation.declarations.iter().for_each(|it| _ = self.add_declaration(representation, it));
            }
        }
    }

    fn add_line(
        &mut self,
        representation: &Representation<'_>,
        line: Line,
        kind: LineKind,
        member: &str,
    ) -> Option<CandidateId> {
        let (program, file) = (representation.program, line.file);
        if !self.by_line.contains_key(&line) {
            let origin = Some(program.provenance(file)).filter(|origin| self.eligible.contains(origin))?;
            if line.number == 0 || ddst_program::test_frameworks::is_framework(&program.files[file]) {
                return None;
            }
            let candidate = self.lines.push((representation.location(line), LineEvidence::new(kind, member, origin)));
            self.by_line.insert(line, candidate);
        }
        let candidate = self.by_line[&line];
        self.evidence(candidate).kind = kind.max(self.evidence(candidate).kind);
        Some(candidate)
    }

    /// A method's header computes nothing, and so is no candidate.
    fn add_declaration(
        &mut self,
        representation: &Representation<'_>,
        declaration: &Declaration,
    ) -> Option<CandidateId> {
        match declaration.place {
            _ if declaration.kind == LineKind::Entry => None,
            DeclaredAt::Line(line) => self.add_line(representation, line, declaration.kind, &declaration.member),
            DeclaredAt::Method(method) if self.by_method.contains_key(&method) => Some(self.by_method[&method]),
            DeclaredAt::Method(method) => {
                let undeclared = representation.undeclared(method, declaration.clone(), 0);
                let undeclared = undeclared.filter(|it| self.eligible.contains(&it.origin))?;
                // The line above its code stands in until the source has been asked.
                let location =
                    Location { line: undeclared.first_line.line.saturating_sub(1), ..undeclared.first_line.clone() };
                let line = LineEvidence::new(declaration.kind, &declaration.member, undeclared.origin);
                let candidate = self.lines.push((location, LineEvidence { undeclared: Some(undeclared), ..line }));
                Some(*self.by_method.entry(method).or_insert(candidate))
            }
        }
    }

    fn add_shapes(&mut self, representation: &Representation<'_>, method: MethodId) {
        let (program, translation) = (representation.program, representation.translation(method));
        let Some(body) = program.body(method) else { return };
        for (op, meaning) in body.code.ops.iter().zip(&translation.meanings) {
            let Some(candidate) = meaning.line.and_then(|number| self.at(translation.line(number))) else { continue };
            let shape: &mut Shape = &mut self.evidence(candidate).shape;
            shape.instructions += 1;
            shape.initialises |= program.member(method).name.starts_with('<');
            match op {
                Op::If(condition, _) if condition.is_of_order() => (shape.branches, shape.tests_order) = (true, true),
                Op::If(..) | Op::Switch(_) => shape.branches = true,
                Op::Compute { .. } | Op::Increment(..) => shape.computes = true,
                Op::Push(Literal::Int(_) | Literal::Number(_)) => shape.has_constant = true,
                Op::Return(_) => shape.returns = true,
                Op::Throw => shape.throws = true,
                Op::Put(_) | Op::ArrayStore(_) => shape.stores_field = true,
                _ => {}
            }
        }
    }
}
