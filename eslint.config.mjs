import js from "@eslint/js";
import globals from "globals";
import tseslint from "typescript-eslint";

/** If an arrow function lies between `node` and its plain function: whether that can save `this`. */
function captureOf(node) {
  let isInArrow = false;
  let isInField = false;
  for (let child = node; child.parent; child = child.parent) {
    const { parent } = child;
    isInArrow ||= parent.type === "ArrowFunctionExpression";
    // esbuild goes wrong in a field even if the arrow function is around the whole class.
    isInField ||= parent.type === "PropertyDefinition";
    if (/^(FunctionDeclaration|FunctionExpression|StaticBlock|Program)$/.test(parent.type)) {
      if (!isInArrow) return undefined;
      return { scope: parent, isInBody: child === parent.body && !isInField };
    }
  }
}

function isDerivedConstructor({ parent: method }) {
  return method.kind === "constructor" && method.parent.parent.superClass !== null;
}

/**
 * The firmware's build has esbuild turn arrow functions into plain ones. It saves `this` at the top
 * of the enclosing function's body, and where that cannot work it writes broken code in silence.
 */
const lowerableArrows = {
  create(context) {
    const report = (node, where = "") => {
      const word = context.sourceCode.getText(node);
      const message = `The firmware cannot compile an arrow function that uses '${word}'${where}. Use a method.`;
      context.report({ node, message });
    };
    return {
      "Super, MetaProperty[meta.name='new']"(node) {
        if (captureOf(node)) report(node);
      },
      "ThisExpression, Identifier[name='arguments']"(node) {
        const capture = captureOf(node);
        if (!capture) return;
        if (!capture.isInBody) report(node, " in a class field, static block or default value");
        else if (node.type === "ThisExpression" && isDerivedConstructor(capture.scope)) {
          report(node, " in the constructor of a subclass");
        }
      },
    };
  },
};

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
  {
    files: ["src/**/*.ts", "hal/{cortex-m,xs}/**/*.ts"],
    ignores: ["hal/cortex-m/app/**"],
    plugins: { firmware: { rules: { "lowerable-arrows": lowerableArrows } } },
    rules: { "firmware/lowerable-arrows": "error" },
  },
  {
    files: ["host-sim/**/*.ts"],
    rules: {
      "no-restricted-syntax": [
        "error",
        {
          selector: "MethodDefinition[kind='get'] > PrivateIdentifier.key",
          message: "Node 20 reads a private getter through a call into V8's runtime. Use a method.",
        },
      ],
    },
  },
  {
    // One effect to a statement.
    files: ["src/**/*.ts", "hal/{node,moddable}/**/*.ts"],
    ignores: ["src/targets/**"],
    rules: {
      "no-multi-assign": "error",
      "no-return-assign": ["error", "always"],
      "no-cond-assign": ["error", "always"],
    },
  },
);
