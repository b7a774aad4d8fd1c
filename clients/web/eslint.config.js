import js from "@eslint/js";
import ts from "typescript-eslint";

export default [
  { ignores: ["dist", "src/messages.ts"] },
  js.configs.recommended,
  ...ts.configs.recommendedTypeChecked.map((config) => ({ ...config, files: ["**/*.ts"] })),
  {
    files: ["**/*.ts"],
    languageOptions: { parserOptions: { project: "./tsconfig.json" } },
    rules: {
      eqeqeq: "error",
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      // Users' text stays text: nothing is ever parsed as HTML.
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property })),
      ],
    },
  },
  // tsc checks the names in tools/, and a test that uses an unknown one fails.
  { files: ["**/*.js"], rules: { "no-undef": "off" } },
];
