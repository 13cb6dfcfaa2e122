import js from "@eslint/js";
import globals from "globals";
import tseslint from "typescript-eslint";

/** Imports run one way: cli, host-sim, hal, src. */
function forbidImports(folder, above, ...morePatterns) {
  const upward = { regex: `^(\\.\\./)+(${above.join("|")})/`, message: "Imports run downward." };
  return {
    files: [`${folder}/**`],
    rules: { "no-restricted-imports": ["error", { patterns: [upward, ...morePatterns] }] },
  };
}

const outsideProduct = ["test", "bench", "scripts"];

export default tseslint.config(
  { ignores: ["dist", "**/build"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    rules: {
      eqeqeq: "error",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }],
    },
  },
  {
    files: ["**/*.ts"],
    ignores: ["test/**"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  { files: ["**/*.js", "**/*.mjs"], languageOptions: { globals: globals.node } },
  { files: ["test/**"], languageOptions: { globals: globals.mocha } },
  forbidImports("cli", outsideProduct),
  forbidImports("host-sim", ["cli", ...outsideProduct]),
  forbidImports("tools", ["host-sim", "cli", ...outsideProduct]),
  forbidImports("hal", ["tools", "host-sim", "cli", ...outsideProduct]),
  forbidImports("src", ["hal", "tools", "host-sim", "cli", ...outsideProduct], {
    regex: "^[^.]",
    message: "The core has no dependencies.",
  }),
);
