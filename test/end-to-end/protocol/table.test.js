import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import * as stub from "xs-gdbstub";
import * as ext from "../../../src/ext/index.ts";
import { Session } from "../../../src/stub/session.ts";
import { projectRoot } from "../../support/process.js";
import { registerBank } from "./serve.js";

const FACTORIES = Object.keys(ext).filter((name) => typeof ext[name] === "function");
const USERS = { simulator: "host-sim/debug", board: "src/targets/native" };

/** A target with every optional method. */
const anyTarget = new Proxy({}, { get: () => () => {} });
const ARGUMENTS = {
  agentExpressions: [{ print() {} }],
  consoleOutput: [],
  customPacket: [{ name: "qacme.cycles" }],
  descriptionOverride: [{ "target.xml": "" }],
  flashMemoryMap: [[], anyTarget],
  lldbInfo: [],
  lldbRegisterInfo: [],
  memoryCrc: [],
  memoryMap: [[]],
  memorySearch: [],
  monitor: [[]],
};

const codeIn = (text) => [...text.matchAll(/`([^`]+)`/g)].map((match) => match[1]);

const ENTRY = /^- \*\*(.+?)\*\* \((.+?)\): [^]*?^ {2}Requests: (.*(?:\n {2}.*)*)/gm;

function readEntries() {
  const page = readFileSync(join(projectRoot, "docs/protocol.md"), "utf8");
  return [...page.matchAll(ENTRY)].map(([, extensions, available, packets]) => ({
    requests: codeIn(packets.split(/;\s+it\s+adds\s/)[0]),
    extensions: codeIn(extensions),
    available,
  }));
}

/** The names of the requests that a stub with these options sets a handler for, in order. */
function handledBy(options) {
  const names = [];
  const { on } = Session.prototype;
  Session.prototype.on = function (name, ...rest) {
    names.push(name.replace(/(?<=.)[:;,]$/, ""));
    on.call(this, name, ...rest);
  };
  try {
    new stub.GdbStub({
      uart: new stub.BufferedUart(),
      target: registerBank(stub.armv4t()),
      ...options,
    });
  } finally {
    Session.prototype.on = on;
  }
  return names;
}

function sourceOf(folder) {
  const names = readdirSync(join(projectRoot, folder));
  return names.map((name) => readFileSync(join(projectRoot, folder, name), "utf8")).join("");
}

const sorted = (names) => [...new Set(names)].sort();

describe("the list of packets in docs/protocol.md", () => {
  const rows = readEntries();
  const listedFor = (name) => rows.filter((row) => row.extensions.includes(name));
  const requestsOf = (list) => sorted(list.flatMap((row) => row.requests));
  const withRun = (...extensions) => handledBy({ run: stub.multiThread(anyTarget), extensions });

  it("lists the requests of the bare stub, and those that run control adds", () => {
    const bare = handledBy({});
    assert.deepEqual(requestsOf(listedFor("GdbStub")), sorted(bare));
    const running = withRun();
    const shared = bare.findIndex((name, index) => name !== running[index]);
    assert.deepEqual(requestsOf(listedFor("multiThread")), sorted(running.slice(shared)));
  });

  it("names every extension, and no other", () => {
    const named = sorted(rows.flatMap((row) => row.extensions));
    assert.deepEqual(named, sorted([...FACTORIES, "GdbStub", "singleThread", "multiThread"]));
  });

  it("lists exactly the requests that each extension handles", () => {
    const own = (name) =>
      withRun(ext[name](...(ARGUMENTS[name] ?? [anyTarget]))).slice(withRun().length);
    const byFactory = (list) => Object.fromEntries(FACTORIES.map((name) => [name, list(name)]));
    assert.deepEqual(
      byFactory((name) => requestsOf(listedFor(name))),
      byFactory((name) => sorted(own(name))),
    );
  });

  it("says where each is available", () => {
    const sources = Object.entries(USERS).map(([user, folder]) => [user, sourceOf(folder)]);
    for (const { extensions, available } of rows) {
      const names = `(${extensions.join("|")})`;
      const use = new RegExp(String.raw`\bext\.${names}\(|^import \{[^}]*\b${names}\b`, "m");
      const users = sources.filter(([, source]) => use.test(source)).map(([user]) => user);
      assert.equal(available, ["library", ...users].join(", "), extensions.join());
    }
  });
});
