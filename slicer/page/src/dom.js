// Builds elements. A string only ever becomes text, so nothing from a source or a class file can become markup.

/** What could hide or reorder the text around it. */
const HARMFUL = /(?!\t)[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;

/** @param {string} text */
export function printable(text) {
  return text.replace(HARMFUL, (found) => `\\u{${found.charCodeAt(0).toString(16)}}`);
}

/**
 * @template {Element} E
 * @param {E} parent
 * @param {Child[]} children
 * @returns {E}
 */
function append(parent, children) {
  for (const child of children) {
    if (Array.isArray(child)) append(parent, child);
    else if (child) parent.append(typeof child === "string" ? printable(child) : child);
  }
  return parent;
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes | string} attributes a string is the class
 */
function withAttributes(element, attributes) {
  for (const [name, value] of Object.entries(
    typeof attributes === "string" ? { class: attributes || null } : attributes,
  )) {
    if (typeof value === "function") element.addEventListener(name.replace(/^on/, ""), value);
    else if (value !== false && value !== null && value !== undefined)
      element.setAttribute(name, value === true ? "" : String(value));
  }
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag
 * @param {Attributes | string} attributes a string is the class
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[T]}
 */
export function el(tag, attributes = "", ...children) {
  return append(withAttributes(document.createElement(tag), attributes), children);
}

/**
 * @param {string} tag
 * @param {Attributes | string} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes, ...children) {
  return append(withAttributes(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes), children);
}

/**
 * @param {Element} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
  parent.replaceChildren();
  append(parent, children);
}

/** @param {(string | false | null | undefined)[]} names */
export function classes(...names) {
  return names.filter(Boolean).join(" ");
}

/**
 * A section that is built when it is first opened.
 * @param {Attributes} attributes
 * @param {Child} summary
 * @param {() => Child | Promise<Child>} content
 */
export function disclosure(attributes, summary, content) {
  const details = el("details", attributes, el("summary", "", summary));
  let isBuilt = false;
  const build = () => {
    if (!details.open || isBuilt) return;
    isBuilt = true;
    const built = content();
    if (built instanceof Promise) built.catch(String).then((later) => append(details, [later]));
    else append(details, [built]);
  };
  details.addEventListener("toggle", build);
  build();
  return details;
}

/**
 * The first `limit` items, and a button for the rest.
 * @template T
 * @param {T[]} items
 * @param {number} limit
 * @param {(item: T) => Child} render
 * @returns {Child[]}
 */
export function firstFew(items, limit, render) {
  if (items.length <= limit + 1) return items.map(render);
  const showRest = () =>
    more.replaceWith(...el("div", "", firstFew(items.slice(limit), 10 * limit, render)).childNodes);
  const more = el(
    "button",
    { class: "more", onclick: showRest },
    `${(items.length - limit).toLocaleString("en")} more`,
  );
  return [items.slice(0, limit).map(render), more];
}

/**
 * How far below the top of its scrolling pane an element is.
 * @param {Element} pane
 * @param {Element} element
 */
export function topWithin(pane, element) {
  return element.getBoundingClientRect().top - pane.getBoundingClientRect().top;
}

/**
 * Scrolls the element to the middle of the pane. `scrollIntoView` would also make Tab go on from there.
 * @param {Element} pane
 * @param {Element} element
 * @param {number} [top] where else it should be
 */
export function bringIntoView(pane, element, top = pane.clientHeight / 2) {
  // Blocks that come into view take their real heights, which moves the element once more.
  for (let round = 0; round < 2; round++) pane.scrollTop += topWithin(pane, element) - top;
}

/**
 * As `fill`. If the focus was on something that is replaced, its successor takes it.
 * @param {Element} parent
 * @param {Child[]} children
 */
export function refill(parent, ...children) {
  const controls = () => [...parent.querySelectorAll("a[href], button, input, select")];
  const nameOf = (/** @type {Element} */ own) => own.getAttribute("aria-label") ?? own.textContent;
  const focused = controls().find((own) => own === document.activeElement);
  fill(parent, ...children);
  const successor = focused && controls().find((own) => nameOf(own) === nameOf(focused));
  if (successor instanceof HTMLElement) successor.focus({ preventScroll: true });
}
