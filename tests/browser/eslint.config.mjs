import js from "@eslint/js";
import globals from "globals";

export default [js.configs.recommended, {
  languageOptions: { globals: { Buffer: "readonly", console: "readonly", process: "readonly" } },
}, {
  files: ["server/export/web/*.js"],
  languageOptions: { globals: globals.browser },
}];
