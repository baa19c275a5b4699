import js from "@eslint/js";
import globals from "globals";

const MARKUP = "Build elements with `el`, which keeps text from becoming markup.";

export default [
  js.configs.recommended,
  { languageOptions: { globals: globals.browser }, rules: { eqeqeq: "error", "no-shadow": "error" } },
  {
    files: ["src/**"],
    rules: {
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property, message: MARKUP })),
      ],
    },
  },
  { files: ["tests/**"], languageOptions: { globals: globals.node } },
];
