// One file's source, with a slice's lines lit and the rest dimmed or folded.

import { classes, el } from "./dom.js";
import { counted, grouped, times } from "./words.js";

/** Lines around a lit one that stay in view, and the fewest that are worth a fold. */
const CONTEXT = 2;
const MIN_FOLD = 3;
/** The browser lays out only the blocks that are in view. */
const ROWS_PER_BLOCK = 60;

/**
 * @typedef {object} Lighting
 * @property {Source} source
 * @property {Slice | undefined} slice
 * @property {boolean} isFolded
 * @property {number} [cursor] a line to keep in view
 * @property {Set<number>} [unfolded] the lines that the user has unfolded; it adds to them
 * @property {Map<number, SliceLine>} [valued] the lines with their values, where those come after the slice
 * @property {(line: number, row: HTMLElement) => Child} [decorate] gives what goes beneath the row
 */

/**
 * The expressions of a line that the criterion's variable, or its values, stand for.
 * @param {Executed | undefined} ran
 * @param {string | null | undefined} variable
 * @param {Slice["values"]} values
 */
export function chosenExpressions(ran, variable, values) {
  const all = ran?.expressions ?? [];
  if (!variable) return all.filter((own) => values?.some((value) => value.variable === own));
  // A name that the line does not spell in just that way stands for each of its fields of that name.
  const isField = (/** @type {string} */ own) => own.endsWith(`.${variable.split(".").at(-1)}`);
  return all.includes(variable) || variable.startsWith("this.") ? [variable] : all.filter(isField);
}

/**
 * @param {Source} source
 * @param {number} line
 * @param {string} [member] stands in if there is no text
 * @param {string[]} [chosen] the expressions of the criterion
 */
export function lineCode(source, line, member, chosen) {
  const [pieces, ran] = [source.text[line], source.executed[line]];
  /** @type {(expression: string, text: string) => HTMLElement} */
  const variable = (expression, text) =>
    el(
      "span",
      { class: classes("variable", chosen?.includes(expression) && "chosen"), "data-variable": expression },
      text,
    );
  if (!pieces) {
    const names = ran?.expressions.map((expression) => ["  ", variable(expression, expression)]);
    return el("code", "", el("span", "comment", `in ${member ?? ran?.member}`), names);
  }
  const piece = (/** @type {Piece} */ [look, text], /** @type {number} */ at) => {
    if (look !== "name") return look ? el("span", look, text) : text;
    if (/^\s*\(/.test(pieces[at + 1]?.[1] ?? "")) return el("span", "callee", text);
    const expression = ran?.mentions[at];
    if (expression) return variable(expression, text);
    return /^\p{Lu}/u.test(text) ? el("span", "type", text) : text;
  };
  return el("code", "", pieces.map(piece));
}

/** @param {SliceLine | undefined} lit */
export function litClasses(lit) {
  const isAspects = lit?.in_advice || (lit && lit.kind !== "statement" && lit.kind !== "entry");
  return classes(lit && "lit", isAspects && "of-aspect");
}

/**
 * The values of a line's occurrences in the slice.
 * @param {SliceLine | undefined} lit
 */
export function lineValues(lit) {
  const isPlain = lit?.values?.length === 1 && lit.values[0].occurrence === 1 && lit.occurrences <= 1;
  const row = (/** @type {LineValues} */ { occurrence, text }) =>
    el("span", "", !isPlain && el("span", "faint", `#${grouped(occurrence)} `), text);
  return lit?.values && el("span", "values", lit.values.map(row));
}

/** @param {Lighting} lighting */
export function listing({ source, slice, isFolded, cursor, unfolded = new Set(), valued, decorate }) {
  /** @type {<T extends Place>(places: T[] | undefined) => Map<number, T>} */
  const byLine = (places) => new Map(places?.filter((own) => own.file === source.file).map((own) => [own.line, own]));
  const [lit, origins, assumed] = [byLine(slice?.lines), byLine(slice?.criteria), byLine(slice?.assumptions)];
  const suspects = byLine(slice?.suspects?.map((suspect, before) => ({ ...suspect, rank: before + 1 })));

  const row = (/** @type {number} */ line) => {
    const [own, ran, callee] = [lit.get(line), source.executed[line], assumed.get(line)?.callee];
    const origin = origins.get(line);
    const share = own?.occurrences && ran ? `; ${grouped(own.occurrences)} in the slice` : "";
    const element = el(
      "div",
      {
        class: classes("row", litClasses(own), ran && "ran", origin && "origin"),
        "data-line": line,
        tabindex: -1,
      },
      el("span", { class: "number", title: ran && `Ran ${times(ran.occurrences)}${share}` }, String(line)),
      lineCode(source, line, own?.member, origin && chosenExpressions(ran, origin.variable, slice?.values)),
      lineValues(valued?.get(line) ?? own),
      el(
        "span",
        "notes",
        suspects.has(line) &&
          el(
            "span",
            { class: "tag caution", title: suspects.get(line)?.reasons.join("; ") },
            `suspect ${suspects.get(line)?.rank}`,
          ),
        callee &&
          el("span", { class: "tag caution", title: `${callee} is not traced and has no model` }, "worst assumed"),
        own && own.kind !== "statement" && own.kind !== "entry" && el("span", "tag", own.kind),
        own?.generated?.map((member) => el("span", "tag", `generated ${member}`)),
        own &&
          own.occurrences > 1 &&
          el("span", { class: "count", title: "Occurrences in the slice" }, `×${grouped(own.occurrences)}`),
      ),
    );
    return [element, decorate?.(line, element)];
  };

  const rows = (/** @type {number[]} */ lines) =>
    Array.from({ length: Math.ceil(lines.length / ROWS_PER_BLOCK) }, (_, position) => {
      const own = lines.slice(position * ROWS_PER_BLOCK, (position + 1) * ROWS_PER_BLOCK);
      const block = el("div", "block", own.map(row));
      block.style.setProperty("--rows", String(own.length));
      return block;
    });

  const fold = (/** @type {number[]} */ lines) => {
    const isAtHand = lines.every((line) => source.text[line] || source.executed[line]);
    if (!isAtHand) return el("div", "fold", counted(lines.length, "line"));
    if (lines.length < MIN_FOLD) return rows(lines);
    const unfold = () => {
      lines.forEach((line) => unfolded.add(line));
      button.replaceWith(...rows(lines));
    };
    const button = el(
      "button",
      { class: "fold", "data-from": lines[0], onclick: unfold },
      counted(lines.length, "line"),
    );
    return button;
  };

  const kept = new Set(unfolded);
  for (const line of [...lit.keys(), ...suspects.keys(), ...(cursor ? [cursor] : [])]) {
    for (let near = line - CONTEXT; near <= line + CONTEXT; near++) kept.add(near);
  }
  // Without its source, or beyond the end of it, a file still has the lines that ran.
  const known = [
    ...Array.from({ length: source.length }, (_, before) => before + 1),
    ...Object.keys(source.executed).map(Number),
    ...lit.keys(),
    ...suspects.keys(),
  ];
  /** @type {{isKept: boolean, lines: number[]}[]} */
  const stretches = [];
  for (const line of [...new Set(known)].sort((one, other) => one - other)) {
    const [isKept, last] = [!isFolded || kept.has(line), stretches.at(-1)];
    if (last?.isKept === isKept) last.lines.push(line);
    else stretches.push({ isKept, lines: [line] });
  }
  return el(
    "div",
    classes("listing", slice && "has-slice"),
    stretches.map(({ isKept, lines }) => (isKept ? rows(lines) : fold(lines))),
  );
}

/** @param {Source} source */
export function sourceNote(source) {
  return (
    source.path === null &&
    el("span", { class: "tag", title: "Name a folder or a source jar with --source-path" }, "no source")
  );
}
