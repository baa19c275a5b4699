// Light or dark: the system's choice, until the user makes one.

import { el, svg } from "./dom.js";

const THEME_KEY = "ddst-theme";

/**
 * A file that is opened from a bug tracker may have no storage.
 * @param {(storage: Storage) => void} use
 */
function withStorage(use) {
  try {
    use(localStorage);
  } catch {
    // The choice then lasts as long as the page.
  }
}

export function toggleTheme() {
  const chosen = document.documentElement.dataset.theme;
  const isDark = chosen ? chosen === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  const theme = isDark ? "light" : "dark";
  document.documentElement.dataset.theme = theme;
  withStorage((storage) => storage.setItem(THEME_KEY, theme));
}

export function themeButton() {
  withStorage((storage) => {
    const stored = storage.getItem(THEME_KEY);
    if (stored) document.documentElement.dataset.theme = stored;
  });
  const icon = svg(
    "svg",
    { viewBox: "0 0 16 16", class: "icon" },
    svg("circle", { cx: 8, cy: 8, r: 6 }),
    svg("path", { class: "solid", d: "M8 2a6 6 0 0 1 0 12z" }),
  );
  return el(
    "button",
    { class: "tool", title: "Light or dark", "aria-label": "Light or dark", onclick: toggleTheme },
    icon,
  );
}
