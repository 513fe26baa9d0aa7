// ESLint's configuration, for scripts/lint.sh.
import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import js from "@eslint/js";
import globals from "globals";

// The text of the other scripts in the folder of a script.
function otherScripts(path) {
  return readdirSync(dirname(path)).filter(name => name.endsWith(".js") && name !== basename(path))
    .map(name => `${readFileSync(join(dirname(path), name), "utf8")}\n`).join("");
}

// The report joins its scripts into one, so they share their top-level names. This processor lints
// each script with the others before it, and keeps the messages about its own lines. So a name is
// undefined if no script declares it, and unused if no script uses it.
const joined = {
  preprocess: (text, path) => [otherScripts(path) + text],
  postprocess([messages], path) {
    const before = otherScripts(path).split("\n").length - 1;
    return messages.flatMap(message => {
      if (message.line > before) return [{ ...message, line: message.line - before }];
      return message.fatal ? [{ ...message, line: 0, message: `In another script: ${message.message}` }] : [];
    });
  },
};

export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": ["error", { destructuring: "all" }] } },
  {
    files: ["stdlib/report/*.js"],
    processor: joined,
    languageOptions: {
      sourceType: "script",
      parserOptions: { ecmaFeatures: { impliedStrict: true } },
      globals: globals.browser,
    },
  },
];
