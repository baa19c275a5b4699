// Advice: the nesting tree at a shadow, and what each advice did in the run.

import { classes, disclosure, el, firstFew } from "./dom.js";
import { sourceLink } from "./view.js";
import { baseName, counted, fullPlace, shortPlace, times, warningBanner } from "./words.js";

/** @param {AdviceName} advice */
function adviceLink({ file, line, member }) {
  return file === null || line === null
    ? el("span", "faint", member)
    : el("a", { href: sourceLink({ file, line }) }, shortPlace({ file, line }));
}

/** @param {Shadow} shadow */
function shadowName(shadow) {
  return el("code", "", `${shadow.kind}(${shadow.signature})`);
}

/**
 * Siblings are in the order in which they run.
 * @param {WovenShadow} shadow
 */
function nestingTree(shadow) {
  /** @type {(placeholder: string, meaning: string, nodes: Nested[]) => Child} */
  const beneath = (placeholder, meaning, nodes) => [
    el("div", "placeholder", el("code", "", placeholder), ` ${meaning}`),
    el("ol", "", nodes.map(item)),
  ];
  const item = (/** @type {Nested} */ node) =>
    "aspect" in node
      ? el(
          "li",
          "",
          node.ph_decision &&
            el(
              "div",
              "placeholder",
              el("code", "", "ph_decision"),
              " only if ",
              el("code", "residue", node.ph_decision.join(", ")),
            ),
          el("div", "", el("strong", "advice-kind", node.kind), ` of ${node.aspect} `, adviceLink(node)),
          node.ph_proceed && beneath("ph_proceed", "at each proceed, in this order", node.ph_proceed),
        )
      : el("li", "", el("div", "", `the ${shadow.kind} itself`));
  return el("div", "nesting", beneath("ph_root", "at the join point, in this order", shadow.ph_root));
}

/**
 * Puts a button on a line's row that shows the trees of its shadows, and gives the place for them.
 * @param {WovenShadow[]} shadows
 * @param {HTMLElement} row
 * @param {boolean} startsOpen
 */
export function shadowTrees(shadows, row, startsOpen) {
  const trees = el("div", "shadows");
  const toggle = () => {
    const opens = trees.childElementCount === 0;
    trees.replaceChildren(
      ...(opens ? shadows.map((shadow) => el("div", "", shadowName(shadow), nestingTree(shadow))) : []),
    );
    button.setAttribute("aria-expanded", String(opens));
  };
  const button = el(
    "button",
    { class: "tag shadow", title: "Show the advice at this line", "aria-expanded": "false", onclick: toggle },
    "advised",
  );
  row.lastElementChild?.prepend(button);
  if (startsOpen) toggle();
  return trees;
}

/**
 * @param {AdviceEffects} advice
 * @param {Map<string, WovenShadow>} shadows
 */
function adviceCard(advice, shadows) {
  const failures = (/** @type {number} */ count) => (count > 0 ? `, and its residue failed ${times(count)}` : "");
  const site = (/** @type {AdviceEffects["shadows"][number]} */ own) => {
    const woven = shadows.get(shadowKey(own));
    const summary = [
      el("a", { href: sourceLink(own) }, shortPlace(own)),
      shadowName(own),
      el("span", "faint", `${times(own.runs)}${failures(own.residue_failures)}`),
    ];
    return disclosure({ class: "site" }, summary, () => woven && nestingTree(woven));
  };
  const linesOfFile = (/** @type {[string, Place[]]} */ [file, lines]) =>
    el(
      "div",
      "line-list",
      el("span", { title: file }, baseName(file)),
      firstFew(lines, 24, (own) => el("a", { href: sourceLink(own) }, String(own.line))),
    );
  /** @type {(name: string, isShown: boolean, content: () => Child) => Child} */
  const fact = (name, isShown, content) => isShown && [el("dt", "", name), el("dd", "", content())];
  const verdict = advice.runs === 0 ? "never ran" : advice.only_observed ? "only observed" : "changed the program";
  return el(
    "article",
    classes("card", advice.runs > 0 && !advice.only_observed && "has-effect"),
    el("h2", "", el("span", "advice-kind", advice.kind), adviceLink(advice), el("span", "tag verdict", verdict)),
    el(
      "dl",
      "",
      fact("Pointcut", true, () => el("code", "", advice.pointcut)),
      fact("What it did", advice.deeds.length > 0, () =>
        advice.deeds.map((deed) => el("div", "deed", `${deed.words} ${times(deed.times)}`)),
      ),
      fact("Wrote", advice.changed_fields.length > 0, () => [
        firstFew(advice.changed_fields, 8, (field) => [el("code", "", field), ", "]),
        "which base code later read",
      ]),
      fact(advice.runs ? `Ran ${times(advice.runs)}` : "Applies", advice.shadows.length > 0, () =>
        firstFew(advice.shadows, 8, site),
      ),
      fact(`Affected ${counted(advice.affected_lines.length, "line")}`, advice.affected_lines.length > 0, () =>
        firstFew([...Map.groupBy(advice.affected_lines, (own) => own.file)], 6, linesOfFile),
      ),
      fact("Affected advice", advice.affected_advice.length > 0, () =>
        advice.affected_advice.map((other) => el("div", "", `${other.kind} `, adviceLink(other))),
      ),
    ),
  );
}

/** @param {Shadow} shadow */
function shadowKey(shadow) {
  return [fullPlace(shadow), shadow.kind, shadow.signature, shadow.within].join(" ");
}

/**
 * @param {AdviceReport} report
 * @param {Weave} weave
 */
export function adviceView(report, weave) {
  if (report.advice.length === 0) return el("p", "empty", "This run has no advice.");
  const shadows = new Map(weave.shadows.map((shadow) => [shadowKey(shadow), shadow]));
  const rank = (/** @type {AdviceEffects} */ advice) => (advice.runs === 0 ? 2 : Number(advice.only_observed));
  const cards = report.advice
    .toSorted((one, other) => rank(one) - rank(other))
    .map((advice) => adviceCard(advice, shadows));
  return [warningBanner(report.warnings, report.complete), el("div", "cards", cards)];
}
