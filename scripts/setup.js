// Installs what `npm start` or `npm test` needs and is missing: node scripts/setup.js start|test
// It runs before node_modules exists, which is why it is JavaScript.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, isAbsolute, join } from "node:path";

/**
 * @typedef {object} Tool
 * @property {string} name What to call it on a system that is not Debian.
 * @property {string[]} packages The Debian packages that provide it.
 * @property {() => boolean} isPresent
 */

const isWindows = process.platform === "win32";

/** @param {string} command */
function isOnPath(command) {
  const file = isWindows ? `${command}.exe` : command;
  return (process.env.PATH ?? "").split(delimiter).some((folder) => existsSync(join(folder, file)));
}

/** @returns {boolean} */
function hasArmCompiler() {
  const { stdout } = spawnSync("arm-none-eabi-gcc", ["-print-file-name=rdimon.specs"]);
  return isAbsolute(String(stdout).trim());
}

/**
 * @param {string} name
 * @param {string[]} packages
 * @returns {Tool}
 */
function command(name, ...packages) {
  return { name, packages, isPresent: () => isOnPath(name) };
}

/** @type {Tool} */
const armCompiler = {
  name: "arm-none-eabi-gcc with newlib",
  packages: ["gcc-arm-none-eabi", "libnewlib-arm-none-eabi"],
  isPresent: hasArmCompiler,
};

/** @type {Tool} */
const armGdb = {
  name: "gdb-multiarch or arm-none-eabi-gdb",
  packages: ["gdb-multiarch"],
  isPresent: () => isOnPath("gdb-multiarch") || isOnPath("arm-none-eabi-gdb"),
};

const hostCompiler = command("cc", "gcc", "libc6-dev");

/** @type {Record<string, Tool[]>} */
const TOOLS = {
  start: [armCompiler, armGdb, hostCompiler],
  test: [
    armCompiler,
    command("gdb-multiarch", "gdb-multiarch"),
    command("avr-gdb", "gdb-avr"),
    hostCompiler,
    command("chromium", "chromium"),
    command("clang", "clang"),
    command("genhtml", "lcov"),
    command("git", "git"),
    command("ld.lld", "lld"),
    command("lldb", "lldb"),
    command("qemu-system-arm", "qemu-system-arm"),
    command("socat", "socat"),
  ],
};

/**
 * @param {string} message
 * @returns {never}
 */
function fail(message) {
  console.error(message);
  process.exit(1);
}

/**
 * @param {string[]} words
 * @param {string} [cwd]
 * @returns {boolean} Whether it succeeded.
 */
function run([program, ...args], cwd) {
  return spawnSync(program, args, { cwd, stdio: "inherit", shell: isWindows }).status === 0;
}

/** @returns {string[] | undefined} The words that run a command as root, if that is possible. */
function rootPrefix() {
  if (process.getuid?.() === 0) return [];
  if (!isOnPath("sudo")) return undefined;
  // With no terminal, sudo could not ask for a password.
  return process.stdin.isTTY ? ["sudo"] : ["sudo", "-n"];
}

/** @param {Tool[]} tools */
function installTools(tools) {
  const missing = tools.filter((tool) => !tool.isPresent());
  if (missing.length === 0) return;
  const packages = missing.flatMap((tool) => tool.packages);
  const root = rootPrefix();
  if (root && isOnPath("apt-get")) {
    console.error(`Installing these missing packages with apt-get: ${packages.join(" ")}`);
    const apt = [...root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"];
    // One broken source fails the update, and the install may work all the same.
    run([...apt, "update"]);
    run([...apt, "install", "--yes", "--no-install-recommends", ...packages]);
  }
  const names = missing.filter((tool) => !tool.isPresent()).map((tool) => tool.name);
  if (names.length === 0) return;
  fail(
    `Install these and try again: ${names.join(", ")}.\n` +
      `On Debian or Ubuntu: sudo apt-get install ${packages.join(" ")}`,
  );
}

/**
 * @param {string} path
 * @returns {[string, { version?: string, optional?: boolean }][]}
 */
function lockedPackages(path) {
  return existsSync(path) ? Object.entries(JSON.parse(readFileSync(path, "utf8")).packages) : [];
}

/** @param {string} folder */
function installNpmPackages(folder) {
  const installed = new Map(lockedPackages(join(folder, "node_modules/.package-lock.json")));
  const upToDate = lockedPackages(join(folder, "package-lock.json")).every(
    ([path, { version, optional }]) =>
      !path || optional || installed.get(path)?.version === version,
  );
  if (upToDate) return;
  console.error(`Installing the npm packages of ${join(folder, "package.json")}.`);
  // The native addons come built, and our own build is not due yet.
  const flags = ["--ignore-scripts", "--include=dev", "--no-audit", "--no-fund"];
  if (!run(["npm", "ci", ...flags], folder)) fail("The npm packages could not be installed.");
}

const purpose = process.argv[2];
installTools(TOOLS[purpose] ?? fail("Usage: node scripts/setup.js start|test"));
installNpmPackages(".");
if (purpose === "test") installNpmPackages("test/support/dap");
