//! What a rule says of a call.

/// A mode says how a library call treats one operand. Each of these also depends on the operand's own value, except
/// those that keep it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Uses only the value of the operand, and none of its state.
    Value,
    /// Reads its state, but not its elements.
    Shape,
    /// Reads its state and its keys, as going through a hash table does.
    Walk,
    /// Reads its state and its elements.
    Count,
    /// Reads its state, its elements and their states.
    Read,
    /// Reads its state, and writes it but not what it is a view of.
    Step,
    /// Reads and writes its state, but not its elements.
    Edit,
    /// Reads and writes everything of it.
    Write,
    /// As `Write`, and it shares one state with the others that are linked.
    Link,
    /// It becomes an element of the target.
    Keep,
    /// As `Keep`, and the call's result and other kept operands depend on it.
    Key,
    /// Its elements become elements of the target.
    From,
    /// `Link` for an array that the caller can still reach, and `From` for one made for this call alone.
    Wrap,
    /// The target will call it back, perhaps on another thread.
    Task,
    /// The target reads all of it, whenever the target is read.
    Follow,
    /// Changes it in a way that only `Count`, `Read` and a call that fails can see, as taking a lock does.
    Note,
    /// Reads its traced fields.
    Fields,
    /// Reads and writes its traced fields.
    Poke,
    /// Reads all that can be reached from it.
    Deep,
}

/// An outcome says how the result of a library call is related to its operands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    /// Not an object with state, or one that is tied to nothing.
    Value,
    /// A new object, which is the call's target.
    New,
    /// A new object that reads and writes through to the receiver, or else to the first argument.
    View,
    /// One of the receiver's elements.
    Element,
    Receiver,
    /// It shares the state of the linked operands.
    Link,
}

/// A built-in is an effect of a library call that no combination of modes can express.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Builtin {
    Print,
    ArrayCopy,
    CopyOf,
    Clone,
    ToArray,
    Invoke,
    FieldGet,
    FieldSet,
    /// It prints its receiver to its argument, or else to standard error.
    StackTrace,
    /// It replaces `System.in`, `System.out` or `System.err`.
    SetStream,
    /// Unless it is given an object, it uses memory off the heap, or a static field.
    RawMemory,
    /// From now on, reading the receiver changes its shape.
    Reordering,
    /// It throws what its callback returns.
    Throws,
    /// Its callback is given the exceptions that end threads.
    Uncaught,
}

/// A property of a call that adds to what its modes say. A rule can have several.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Property {
    /// What its callbacks return is only kept or passed on. Without this, the call may look into it and act on it.
    PassesOn,
    /// It compares the elements of its first operand with each other or with an argument, and so reads their states.
    /// If its result is a view, that happens whenever the view is used.
    Compares,
    /// The array that it takes elements from is read when its result is used, not when that is made.
    Late,
    /// The elements of its result are entries, which read and write through to the first operand.
    Entries,
    /// Its result is shared by all callers, and has no state.
    Constant,
    /// It runs the elements of its arguments as tasks.
    RunsElements,
}

/// State that the JVM keeps for everyone, and that a call uses without being given it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum JvmState {
    Files,
    Properties,
    /// Whether any thread is interrupted.
    Interrupts,
    /// The default locale.
    Locale,
    /// The default time zone.
    Zone,
    /// Memory off the heap.
    Memory,
    /// The properties that the JDK itself reads, and whatever else its static setters change.
    Settings,
}

impl JvmState {
    pub const COUNT: usize = JvmState::Settings as usize + 1;
    /// Those that a call with no model is taken to read.
    pub(super) const DEFAULTS: &[JvmState] = &[JvmState::Locale, JvmState::Zone, JvmState::Settings];
}

/// A model says what one untraced method does with its operands, and what it returns.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Model {
    /// The receiver first, if there is one. The last mode also serves any further operands.
    pub(super) modes: Vec<Mode>,
    pub outcome: Outcome,
    pub builtin: Option<Builtin>,
    pub(super) properties: Vec<Property>,
    /// The state that it reads and writes, and that its linked operands share.
    pub changes: Option<JvmState>,
    pub(super) reads: Vec<JvmState>,
    /// Whether it is the worst case, for want of a model.
    pub is_assumed: bool,
    /// Whether the code may also touch the fields of traced objects, as the JDK does only by reflection.
    pub touches_fields: bool,
}

impl Model {
    /// Whether the call may change the operand's state or elements, by its mode or as a built-in.
    pub fn may_change(&self, operand: usize) -> bool {
        let by_builtin = matches!(
            (self.builtin, operand),
            (Some(Builtin::Print), 0) | (Some(Builtin::StackTrace), 1) | (Some(Builtin::ArrayCopy), 2)
        );
        by_builtin || self.mode(operand).changes()
    }

    pub fn mode(&self, operand: usize) -> Mode {
        self.modes.get(operand).or(self.modes.last()).copied().unwrap_or(if self.is_assumed {
            Mode::Link
        } else {
            Mode::Value
        })
    }

    pub fn has(&self, property: Property) -> bool {
        self.properties.contains(&property)
    }

    /// The states of the JVM that it reads, beside the one that it changes. Reflection can run any method.
    pub fn reads(&self) -> &[JvmState] {
        let is_unknown = self.is_assumed || self.builtin == Some(Builtin::Invoke);
        if is_unknown && self.reads.is_empty() { JvmState::DEFAULTS } else { &self.reads }
    }

    /// What is assumed of a call that has no model.
    pub const ASSUMED: &Model = &Model {
        modes: Vec::new(),
        outcome: Outcome::Link,
        builtin: None,
        properties: Vec::new(),
        changes: None,
        reads: Vec::new(),
        is_assumed: true,
        touches_fields: false,
    };
}

impl Mode {
    /// Whether the call may change the operand.
    pub fn changes(self) -> bool {
        matches!(self, Mode::Step | Mode::Edit | Mode::Write | Mode::Link | Mode::Poke | Mode::Note)
    }

    /// Whether the call's target may hold the operand, or its elements, afterwards.
    pub fn is_kept(self) -> bool {
        matches!(self, Mode::Keep | Mode::Key | Mode::From | Mode::Wrap | Mode::Link)
    }
}
