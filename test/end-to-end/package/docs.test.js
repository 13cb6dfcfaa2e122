import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import ts from "typescript";
import { projectRoot } from "../../support/process.js";

const FENCED = /^ *```(\w*)\n([^]*?)^ *```$/gm;

const pages = [
  "README.md",
  "CONTRIBUTING.md",
  ...readdirSync(join(projectRoot, "docs")).map((name) => `docs/${name}`),
]
  .filter((name) => name.endsWith(".md"))
  .map((name) => join(projectRoot, name));

const read = (page) => readFileSync(page, "utf8");
const prose = (page) => read(page).replace(FENCED, "");

/** Each `ts` block as a module beside its page, with its lines where the page has them. */
function blocksOf(page) {
  const text = read(page);
  const blocks = [...text.matchAll(FENCED)].filter(([, language]) =>
    /^(ts|typescript)$/.test(language),
  );
  return blocks.map(({ 2: code, index }) => {
    const linesBefore = text.slice(0, index).replace(/[^\n]/g, "");
    return [`${page}.${index}.ts`, `${linesBefore}export {};\n${code}`];
  });
}

function typeErrors(modules) {
  const { config } = ts.readConfigFile(join(projectRoot, "tsconfig.json"), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, projectRoot);
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => modules.get(path) ?? ts.sys.readFile(path);
  const program = ts.createProgram([...modules.keys()], options, host);
  return [...modules.keys()].flatMap((path) => {
    const file = program.getSourceFile(path);
    const errors = [
      ...program.getSyntacticDiagnostics(file),
      ...program.getSemanticDiagnostics(file),
    ];
    return errors.map((error) => ts.formatDiagnostic(error, host).trim());
  });
}

/** The anchors that GitHub gives a page's headings. */
function anchorsOf(page) {
  return [...prose(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, "")
      .replaceAll(" ", "-"),
  );
}

function brokenLinks(page) {
  const links = [
    ...prose(page)
      .replace(/`[^`\n]*`/g, "")
      .matchAll(/\]\((?!\w+:)([^)\s]+)\)/g),
  ];
  return links.flatMap(([, link]) => {
    const [path, anchor] = link.split("#");
    const target = path ? join(dirname(page), path) : page;
    const sound = existsSync(target) && (!anchor || anchorsOf(target).includes(anchor));
    return sound ? [] : `${relative(projectRoot, page)}: ${link}`;
  });
}

describe("the manual", () => {
  it("has examples that compile", () => {
    const modules = new Map(pages.flatMap(blocksOf));
    assert.ok(modules.size > 0);
    const control = 'import { openTcp } from "xs-gdbstub/node"; openTcp("1234");';
    modules.set(join(projectRoot, "control.ts"), control);
    const errors = typeErrors(modules);
    assert.match(errors.pop(), /control\.ts.*'string' is not assignable/);
    assert.deepEqual(errors, []);
  });

  it("has no broken link", () => {
    assert.deepEqual(pages.flatMap(brokenLinks), []);
  });

  it("lists every page in the README", () => {
    const [readme, ...others] = pages;
    const names = others.map((page) => relative(projectRoot, page));
    assert.deepEqual(
      names.filter((name) => !read(readme).includes(`(${name}`)),
      [],
    );
  });
});
