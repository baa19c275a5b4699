// The list of files, and the box above it that finds a file by its name or its class, or goes to a line.

import { bringIntoView, el, fill, firstFew, topWithin } from "./dom.js";
import { fileTree, leafLink, leavesOf } from "./tree.js";
import { goTo, linkTo, slicingFrom } from "./view.js";
import { baseName } from "./words.js";

const finder = el("input", {
  type: "search",
  placeholder: "File, class, or File.java:12",
  "aria-label": "Find a file or a line",
  spellcheck: "false",
});
const fileList = el("div", "files");

const withoutSuffix = (/** @type {string} */ file) => file.replace(/\.(java|aj|kt|scala|groovy)$/i, "");

/**
 * How well a file fits a path or a name: 0 is best, and -1 not at all.
 * @param {string} file
 * @param {string} sought with slashes, and without a suffix
 */
function fitOf(file, sought) {
  const path = `/${withoutSuffix(file)}`;
  const [lowerPath, lower] = [path.toLowerCase(), sought.toLowerCase()];
  return [
    path.endsWith(`/${sought}`) || `/${sought}`.endsWith(path),
    lowerPath.endsWith(`/${lower}`),
    baseName(lowerPath).startsWith(lower),
    baseName(lowerPath).includes(lower),
    lowerPath.includes(lower),
  ].indexOf(true);
}

/**
 * The files that fit what was typed, the best first. Of equals, the user's own come first, and then those in the slice.
 * @param {import("./tree.js").Leaf[]} leaves
 * @param {string} typed
 */
function matchesOf(leaves, typed) {
  const parts = withoutSuffix(typed.replace(/[:#].*/, ""))
    .split(/[./\\$]/)
    .filter(Boolean);
  // What follows a class's name may be an inner class or a method.
  for (let length = parts.length; length > 0; length--) {
    const fits = leaves.map((leaf) => ({ leaf, fit: fitOf(leaf.file, parts.slice(0, length).join("/")) }));
    const found = fits.filter(({ fit }) => fit === 0 || (fit > 0 && length === parts.length));
    const isOfLibrary = (/** @type {(typeof found)[0]} */ { leaf }) => Number(leaf.library !== null);
    found.sort(
      (one, other) =>
        one.fit - other.fit || isOfLibrary(one) - isOfLibrary(other) || other.leaf.lines.length - one.leaf.lines.length,
    );
    if (found.length > 0) return found.map(({ leaf }) => leaf);
  }
  return [];
}

/**
 * @param {Run} run
 * @param {Slice | undefined} slice
 * @param {string} current
 */
export function showFiles(run, slice, current) {
  const link = (/** @type {string} */ file) => linkTo({ tab: null, file, line: null });
  const leaves = leavesOf(slice, run.files);
  const match = (/** @type {import("./tree.js").Leaf} */ leaf) =>
    el("div", "match", leafLink(leaf, { link }), el("p", "faint", leaf.file.split("/").slice(0, -1).join(".")));
  const found = () => {
    const matches = matchesOf(leaves, finder.value.trim());
    if (matches.length > 0) return el("nav", { class: "tree", "aria-label": "Matches" }, firstFew(matches, 30, match));
    return el("p", "faint", finder.value.includes(":") ? "Enter slices from that line." : "No such file ran.");
  };
  finder.oninput = () => {
    fill(fileList, finder.value.trim() ? found() : fileTree(leaves, { link, current }));
    const shown = fileList.querySelector("[aria-current]") ?? fileList.querySelector("a");
    const top = shown ? topWithin(fileList, shown) : 0;
    if (shown && (top < 0 || top > fileList.clientHeight - 24)) bringIntoView(fileList, shown);
  };
  finder.dispatchEvent(new Event("input"));
}

/** Puts the cursor in the box. A view that hides the files shows them for as long as the focus is there. */
export function startFinding() {
  document.body.classList.add("finding");
  finder.select();
  finder.focus();
}

function stopFinding() {
  document.body.classList.remove("finding");
  finder.value = "";
  finder.dispatchEvent(new Event("input"));
  finder.blur();
}

export function filesPanel() {
  finder.addEventListener("keydown", (event) => {
    const first = fileList.querySelector("a");
    if (event.key === "ArrowDown") first?.focus();
    else if (event.key === "Enter" && finder.value.includes(":")) goTo(slicingFrom({ at: finder.value }));
    else if (event.key === "Enter" && finder.value.trim()) first?.click();
    else if (event.key !== "Escape") return;
    event.preventDefault();
    if (event.key !== "ArrowDown") stopFinding();
  });
  addEventListener("hashchange", () => finder.value && stopFinding());
  const panel = el("div", "finder", el("h2", "", "Files", el("span", "faint", "in slice / ran")), finder, fileList);
  panel.addEventListener("focusout", ({ relatedTarget }) => {
    if (!(relatedTarget instanceof Node && panel.contains(relatedTarget))) document.body.classList.remove("finding");
  });
  return panel;
}
