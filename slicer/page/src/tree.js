// The files of a run as a tree of packages, with how many lines of each are in the slice.

import { classes, disclosure, el } from "./dom.js";
import { baseName, grouped, statementCount } from "./words.js";

/** With no more files than this, every folder starts open. */
const FEW_FILES = 40;

/**
 * @typedef {{file: string, lines: SliceLine[], executed: number | undefined, library: string | null}} Leaf
 * @typedef {object} Browsing
 * @property {(file: string) => string} link
 * @property {string} [current]
 */

/**
 * The folders that the user has opened or closed.
 * @type {Map<string, boolean>}
 */
const chosenFolders = new Map();
/** @type {string | undefined} */
let lastCurrent;

/**
 * @param {Slice | undefined} slice
 * @param {Run["files"]} files
 * @returns {Leaf[]}
 */
export function leavesOf(slice, files) {
  const lines = Map.groupBy(slice?.lines ?? [], (line) => line.file);
  const executed = new Map(files.map((own) => [own.file, own.executed_lines]));
  const libraries = new Map([
    ...files.map((own) => /** @type {const} */ ([own.file, own.library])),
    ...(slice?.libraries ?? []).flatMap((own) => own.files.map((file) => /** @type {const} */ ([file, own.name]))),
  ]);
  return [...new Set([...lines.keys(), ...executed.keys()])].sort().map((file) => ({
    file,
    lines: lines.get(file) ?? [],
    executed: executed.get(file),
    library: libraries.get(file) ?? null,
  }));
}

/**
 * @param {string} name
 * @param {Leaf[]} leaves
 */
function treeLabel(name, leaves) {
  const lit = leaves.reduce((sum, leaf) => sum + statementCount(leaf.lines), 0);
  const executed = leaves.reduce((sum, leaf) => sum + (leaf.executed ?? 0), 0);
  const title = executed
    ? `${grouped(lit)} of the ${grouped(executed)} lines that ran are in the slice`
    : "Statements in the slice";
  return [
    el("span", "label", name),
    el("span", { class: "counts", title }, el("b", "", grouped(lit)), executed > 0 && `/${grouped(executed)}`),
  ];
}

/**
 * @param {Leaf} leaf
 * @param {Browsing} browsing
 */
export function leafLink(leaf, { link, current }) {
  const hasAdvice = leaf.lines.some((line) => line.in_advice || line.kind === "advice");
  const attributes = { href: link(leaf.file), title: leaf.file, "aria-current": leaf.file === current && "true" };
  return el(
    "a",
    { ...attributes, class: classes(leaf.lines.length === 0 && "unlit", hasAdvice && "of-aspect") },
    treeLabel(baseName(leaf.file), [leaf]),
  );
}

/**
 * @param {Leaf[]} leaves
 * @param {Browsing} browsing
 */
export function fileTree(leaves, { link, current }) {
  const hasMoved = current !== lastCurrent;
  lastCurrent = current;
  /** @type {(name: string, within: Leaf[], isByDefault: boolean) => boolean} */
  const isOpen = (name, within, isByDefault) => {
    const holdsCurrent = within.some((leaf) => leaf.file === current);
    // Going to a file opens its folders again.
    if (holdsCurrent && hasMoved) chosenFolders.delete(name);
    return chosenFolders.get(name) ?? (holdsCurrent || isByDefault);
  };
  /** @type {(leaves: Leaf[], depth: number) => Child} */
  const level = (within, depth) => {
    const folderAt = (/** @type {Leaf} */ leaf, /** @type {number} */ at) => leaf.file.split("/").slice(0, -1).at(at);
    const groups = Map.groupBy(within, (leaf) => folderAt(leaf, depth));
    const folders = [...groups]
      .filter(([name]) => name !== undefined)
      .map(([, own]) => {
        // A folder that holds only a folder is one row with it.
        let end = depth + 1;
        while (own.every((leaf) => folderAt(leaf, end) !== undefined && folderAt(leaf, end) === folderAt(own[0], end)))
          end++;
        const parts = own[0].file.split("/").slice(0, end);
        const path = `${parts.join("/")}/`;
        const open = isOpen(path, own, within.length <= FEW_FILES);
        const folder = disclosure(
          { open, class: classes(own.every((leaf) => leaf.lines.length === 0) && "unlit") },
          treeLabel(parts.slice(depth).join("."), own),
          () => level(own, end),
        );
        folder.firstElementChild?.addEventListener("click", () => chosenFolders.set(path, !folder.open));
        return folder;
      });
    const files = groups.get(undefined)?.map((leaf) => leafLink(leaf, { link, current }));
    return [folders, files];
  };
  const byLibrary = Map.groupBy(leaves, (leaf) => leaf.library);
  // Each library is one folded row beneath the user's own files, if there are any.
  const library = (/** @type {[string | null, Leaf[]]} */ [name, own]) => {
    if (name === null) return undefined;
    const open = isOpen(name, own, false);
    const row = disclosure(
      { open, class: classes(own.every((leaf) => leaf.lines.length === 0) && "unlit") },
      treeLabel(name, own),
      () => level(own, 0),
    );
    row.firstElementChild?.addEventListener("click", () => chosenFolders.set(name, !row.open));
    return row;
  };
  const users = byLibrary.get(null);
  return el(
    "nav",
    { class: "tree", "aria-label": "Files" },
    users ? [level(users, 0), [...byLibrary].map(library)] : level(leaves, 0),
  );
}
