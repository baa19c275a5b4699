// The JSON that the page reads. `report/json` writes it.

type Place = { file: string; line: number };
type Direction = "backward" | "forward";

type SliceLine = Place & {
  kind: "statement" | "entry" | "advice" | "pointcut" | "declaration";
  member: string;
  occurrences: number;
  in_advice: boolean;
  origin: "own" | "test" | "library";
  generated?: string[];
  values?: LineValues[];
};

type LineValues = { occurrence: number; text: string };

type Library = { name: string; files: string[]; calls: (Place & { callee: string })[] };
type Suspect = Place & { reasons: string[]; member: string; code?: string; values: LineValues[] };

type Origin = Place & {
  variable: string | null;
  occurrence: number | null;
  occurrences: number;
  reason: string | null;
};

type Slice = {
  level: "source" | "woven";
  direction: Direction;
  deps: "all" | "data" | "thin" | "potential";
  criteria: Origin[];
  from?: Place;
  complete: boolean;
  warnings: string[];
  lines: SliceLine[];
  assumptions: (Place & { callee: string })[];
  libraries: Library[];
  suspects?: Suspect[];
  /** In the explorer: the values that it starts from, unless that is all of its line or a variable. */
  values?: { words: string; variable: string | null }[];
  executed_lines: number;
  reachable_lines: number | null;
  nodes: number;
  relevance: number;
};

type Comparison = { source: Slice; woven: Slice; differences: (Place & { cause: string; words: string })[] };

/** How it is coloured, and its text. */
type Piece = [string, string];

/** `mentions` says, by their positions, which of the line's pieces stand for which of the `expressions`. */
type Executed = {
  occurrences: number;
  member: string;
  expressions: string[];
  mentions: Partial<Record<number, string>>;
};

type Source = {
  file: string;
  path: string | null;
  length: number;
  text: Partial<Record<number, Piece[]>>;
  executed: Partial<Record<number, Executed>>;
};

type Start = {
  kind: "test" | "uncaught" | "output";
  test?: string;
  run?: number;
  runs?: number;
  exception?: string | null;
  place: Place | null;
  occurrence?: number | null;
};

type Run = {
  command: string;
  files: { file: string; executed_lines: number; library: string | null }[];
  starts: Start[];
  has_aspects: boolean;
  has_values: boolean;
};

type ArcKind =
  "control-true" | "control-false" | "data-loop-independent" | "data-loop-carried" | "weaving" | "potential";

type Neighbour = Place & {
  code: string | null;
  member: string;
  in_advice: boolean;
  occurrence: number;
  occurrences: number;
  thread: string;
  unlisted: number;
};

type Tie = {
  near: number;
  far: number;
  kind: ArcKind;
  how: string;
  library: string | null;
  address: boolean;
  value: string;
};
type Surroundings = { neighbours: Neighbour[]; ties: Tie[]; truncated: boolean };

type Point = [number, number];
type Layout = { width: number; height: number; boxes: Point[]; arcs: Point[][] };

type AdviceName = { file: string | null; line: number | null; kind: string; member: string; pointcut: string };
type Shadow = Place & { kind: string; signature: string; within: string };
type Nested = { kind: "operation" } | (AdviceName & { aspect: string; ph_decision?: string[]; ph_proceed?: Nested[] });
type WovenShadow = Shadow & { ph_root: Nested[] };
type Weave = { warnings: string[]; shadows: WovenShadow[] };

type AdviceEffects = AdviceName & {
  runs: number;
  residue_failures: number;
  deeds: { words: string; times: number }[];
  only_observed: boolean;
  changed_fields: string[];
  shadows: (Shadow & { runs: number; residue_failures: number })[];
  affected_lines: Place[];
  affected_advice: AdviceName[];
};

type AdviceReport = { complete: boolean; warnings: string[]; advice: AdviceEffects[] };

type Routes = {
  run: Run;
  source: Source;
  slice: Slice;
  values: Slice;
  suspects: { suspects: Suspect[] };
  steps: Surroundings;
  landing: { occurrence: number };
  layout: Layout;
  compare: Comparison;
  advice: AdviceReport;
  weave: Weave;
};

/** What a self-contained file holds. */
type Embedded = { slice?: Slice; comparison?: Comparison; sources: Record<string, Source> };

type Child = Node | string | null | undefined | false | Child[];
type Attributes = Record<string, string | number | boolean | null | undefined | ((event: Event) => void)>;
type ViewChanges = Record<string, string | number | null | undefined>;
