//! The symbolic frame that a segment is compiled on, and the template and moves that it comes to.

use crate::code::register::{Register, SCRATCH_REGISTERS};
use crate::code::routine::Routine;
use crate::code::segment::{Action, Move, NodeRef, Operand};
use crate::records::template::{Access, Arcs, MAX_PER_TEMPLATE, Node, Source, Template};
use ddst_answer::Dependence;
use ddst_bytecode::{BlockId, Insn, Kind};
use ddst_program::MethodId;
use ddst_program::statement::{Sort, Statement};
use smallvec::SmallVec;

/// What a value depends on, and in which way.
pub type Needs = SmallVec<[(NodeRef, Dependence); 4]>;

/// What a symbol depends on: one node, or a list that has not been made into a node yet.
#[derive(Debug, Clone)]
pub enum Origin {
    Node(NodeRef),
    /// Computed by this instruction from these, and not yet a node.
    Pending {
        insn: Insn,
        needs: Needs,
        is_copy: bool,
    },
}

/// A value on the operand stack while a segment is compiled. It says where the value will be, not what it is.
#[derive(Debug, Clone)]
pub struct Symbol {
    pub origin: Origin,
    pub word: Register,
}

impl Symbol {
    pub const EMPTY: Symbol = Symbol { origin: Origin::Node(NodeRef::NONE), word: Register::EMPTY };

    pub fn in_register(register: Register) -> Symbol {
        Symbol { origin: Origin::Node(NodeRef::in_register(register)), word: register }
    }
}

impl From<Operand> for Symbol {
    fn from(value: Operand) -> Symbol {
        Symbol { origin: Origin::Node(value.node), word: value.word }
    }
}

/// The frame while a segment is compiled, with all that the segment has been found to do so far.
pub struct Symbols {
    method: MethodId,
    /// One entry a word. The upper word of a `long` or `double` is empty.
    pub stack: Vec<Symbol>,
    /// The locals and special registers that have changed.
    changed: Vec<Move>,
    actions: Vec<Action>,
    /// Each with whether it is a copy.
    nodes: Vec<(Statement, Needs, bool)>,
    accesses: Vec<(Insn, Needs, Register)>,
    first_scratch: Register,
    next_scratch: Register,
    /// The registers whose nodes are used so far.
    inputs: Vec<Register>,
}

/// The parts of a compiled segment.
pub struct Finished {
    pub template: Template,
    pub actions: Vec<Action>,
    pub inputs: Vec<Register>,
    pub moves: Vec<Move>,
}

fn operand_in(register: Register) -> Operand {
    Operand { node: NodeRef::in_register(register), word: register }
}

impl Symbols {
    pub fn new(routine: &Routine<'_>, height: usize) -> Symbols {
        let first_scratch = Register::new(routine.frame_size);
        Symbols {
            method: routine.method,
            stack: (0..height).map(|height| Symbol::in_register(routine.stack(height))).collect(),
            changed: Vec::new(),
            actions: Vec::new(),
            nodes: Vec::new(),
            accesses: Vec::new(),
            first_scratch,
            next_scratch: first_scratch,
            inputs: Vec::new(),
        }
    }

    /// Whether one more instruction could exceed a template's limits.
    pub fn is_nearly_full(&self) -> bool {
        let pending = self.stack.iter().filter(|symbol| matches!(symbol.origin, Origin::Pending { .. })).count();
        (self.nodes.len() + pending).max(self.inputs.len()) + 12 > MAX_PER_TEMPLATE
    }

    pub fn get(&self, register: Register) -> Operand {
        self.changed.iter().find(|change| change.to == register).map_or(operand_in(register), |change| change.value)
    }

    pub fn set(&mut self, to: Register, value: Operand) {
        self.changed.retain(|change| change.to != to);
        self.changed.push(Move { to, value });
    }

    pub fn set_node(&mut self, to: Register, node: NodeRef) {
        self.set(to, Operand { node, word: Register::EMPTY });
    }

    pub fn push(&mut self, kind: Kind, symbol: Symbol) {
        self.stack.push(symbol);
        self.stack.extend((kind.words() == 2).then_some(Symbol::EMPTY));
    }

    pub fn pop(&mut self, kind: Kind) -> Symbol {
        let base = self.stack.len().saturating_sub(kind.words().into());
        self.stack.drain(base..).next().unwrap_or(Symbol::EMPTY)
    }

    /// Adds a action that writes a fresh scratch register.
    pub fn produce(&mut self, action: impl FnOnce(Register) -> Action) -> Register {
        self.actions.push(action(self.next_scratch));
        self.next_scratch += 1;
        self.next_scratch - 1
    }

    pub fn actions(&self) -> &[Action] {
        &self.actions
    }

    pub fn perform(&mut self, action: Action) {
        self.actions.push(action);
    }

    fn need(&mut self, needs: &mut Needs, node: NodeRef, dependence: Dependence) {
        if node != NodeRef::NONE && !needs.contains(&(node, dependence)) {
            needs.push((node, dependence));
            if node.register != Register::BASE && !self.inputs.contains(&node.register) {
                self.inputs.push(node.register);
            }
        }
    }

    /// What something depends on if it uses `operands` in the given ways, under `control`.
    pub fn needs(&mut self, control: (NodeRef, Dependence), operands: &[(&Symbol, Dependence)]) -> Needs {
        let mut needs = Needs::new();
        self.need(&mut needs, control.0, control.1);
        for &(operand, usage) in operands {
            match &operand.origin {
                Origin::Node(node) => self.need(&mut needs, *node, usage),
                Origin::Pending { needs: inner, .. } => {
                    for &(node, dependence) in inner {
                        // What an address or a receiver is computed from is no more than that to the user.
                        let is_weaker = dependence == Dependence::Control || usage == Dependence::Value;
                        self.need(&mut needs, node, if is_weaker { dependence } else { usage });
                    }
                }
            }
        }
        needs
    }

    pub fn compute(
        &mut self,
        insn: Insn,
        control: NodeRef,
        operands: &[(&Symbol, Dependence)],
        word: Register,
    ) -> Symbol {
        Symbol {
            origin: Origin::Pending {
                insn,
                needs: self.needs((control, Dependence::Control), operands),
                is_copy: false,
            },
            word,
        }
    }

    /// As [`Symbols::compute`], for an instruction that only passes `value` on.
    pub fn copy(&mut self, insn: Insn, control: NodeRef, value: &Symbol, word: Register) -> Symbol {
        let is_copy = !matches!(value.origin, Origin::Pending { is_copy: false, .. });
        Symbol {
            origin: Origin::Pending {
                insn,
                needs: self.needs((control, Dependence::Control), &[(value, Dependence::Value)]),
                is_copy,
            },
            word,
        }
    }

    pub fn node(&mut self, insn: Insn, sort: Sort, arcs: &[(NodeRef, Dependence)]) -> NodeRef {
        let mut needs = Needs::new();
        arcs.iter().for_each(|&(node, dependence)| self.need(&mut needs, node, dependence));
        self.nodes.push((Statement { method: self.method, insn, sort }, needs, false));
        NodeRef { register: Register::BASE, offset: (self.nodes.len() - 1) as u8 }
    }

    /// Gives the symbol a node, if it has none yet.
    pub fn settle(&mut self, symbol: &Symbol) -> Operand {
        let node = match &symbol.origin {
            Origin::Node(node) => *node,
            Origin::Pending { insn, needs, is_copy } => {
                let node = self.node(*insn, Sort::Code, needs);
                self.nodes[usize::from(node.offset)].2 = *is_copy;
                node
            }
        };
        Operand { node, word: symbol.word }
    }

    pub fn note_access(&mut self, insn: Insn, value: &Symbol) {
        let needs = self.needs((NodeRef::NONE, Dependence::Control), &[(value, Dependence::Value)]);
        self.accesses.push((insn, needs, value.word));
    }

    /// `None` if the code is too odd to fit a template, which no verified code is.
    pub fn finish(
        mut self,
        routine: &Routine<'_>,
        line: Option<u32>,
        first_insn: Insn,
        insns: Vec<Insn>,
        blocks: SmallVec<[BlockId; 2]>,
    ) -> Option<Finished> {
        for (height, symbol) in std::mem::take(&mut self.stack).iter().enumerate() {
            let value = self.settle(symbol);
            self.changed.push(Move { to: routine.stack(height), value });
        }
        // On entry the control register is not yet set, and the caller's node stands in for it.
        let control = self.changed.iter().any(|change| change.to == Register::CONTROL).then_some(Register::EXIT);
        let control = control.unwrap_or(Register::CONTROL);
        if line.is_some() {
            self.inputs.retain(|&input| input != control);
            self.inputs.insert(0, control);
        }
        let moves = self.ordered_moves();

        let arcs = |needs: &Needs| -> Option<Arcs> {
            let source = |node: NodeRef| match node.register {
                Register::BASE => Some(Source::Node(node.offset)),
                input => {
                    self.inputs.iter().position(|&known| known == input).map(|position| Source::Input(position as u8))
                }
            };
            needs.iter().map(|&(node, dependence)| Some((source(node)?, dependence))).collect()
        };
        let nodes = self.nodes.iter().map(|(statement, needs, is_copy)| {
            Some(Node { statement: *statement, arcs: arcs(needs)?, is_copy: *is_copy })
        });
        let accesses = self
            .accesses
            .iter()
            .map(|(insn, needs, register)| Some(Access { insn: *insn, value: arcs(needs)?, register: *register }));
        let is_on_line = |statement: &Statement| match statement.sort {
            Sort::Code => routine.translation.meanings[statement.insn].line.is_some(),
            sort => sort == Sort::Root,
        };
        let template = Template {
            nodes_on_line: self.nodes.iter().rev().fold(0, |bits, node| bits << 1 | u64::from(is_on_line(&node.0))),
            method: self.method,
            line: line.map(|number| routine.translation.line(number)),
            first_insn,
            insns,
            inputs: self.inputs.len() as u8,
            nodes: nodes.collect::<Option<_>>()?,
            accesses: accesses.collect::<Option<_>>()?,
            blocks,
            is_of_segment: true,
        };
        let fits = self.nodes.len().max(self.inputs.len()) <= MAX_PER_TEMPLATE
            && (self.next_scratch - self.first_scratch).index() <= SCRATCH_REGISTERS;
        fits.then(|| Finished { template, actions: self.actions, inputs: self.inputs, moves })
    }

    /// The moves happen one after another, so a register that an earlier one overwrites is saved first.
    fn ordered_moves(&mut self) -> Vec<Move> {
        let mut moves = std::mem::take(&mut self.changed);
        moves.retain(|change| change.value != operand_in(change.to));
        for later in 0..moves.len() {
            let (earlier, rest) = moves.split_at_mut(later);
            let Operand { node, word } = &mut rest[0].value;
            for from in [&mut node.register, word] {
                if earlier.iter().any(|change| change.to == *from) {
                    *from = self.produce(|to| Action::Copy { to, from: *from });
                }
            }
        }
        moves
    }
}
