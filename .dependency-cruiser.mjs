// The rules for imports. Imports of types count too.

/** Lowest first. */
const LAYERS = ["src", "hal", "tools", "host-sim", "cli", "(test|bench|scripts|examples)"];
const SIMULATOR_LAYERS = [
  ...["host", "memory", "translator", "machine", "cpu", "history", "devices", "semihosting"],
  ...["platforms", "reports", "recording", "debug", "api"],
];

/** Rules that let each of `layers` import only from those before it. */
function downwardOnly(parent, layers) {
  return layers.slice(0, -1).map((layer, index) => ({
    name: "upward-import",
    from: { path: `^${parent}${layer}/` },
    to: { path: layers.slice(index + 1).map((above) => `^${parent}${above}/`) },
  }));
}

const rules = [
  { name: "circular-import", from: {}, to: { circular: true } },
  { name: "core-has-a-dependency", from: { path: "^src/" }, to: { pathNot: "^src/" } },
  {
    name: "simulator-file-in-no-layer",
    from: {
      path: "^host-sim/",
      pathNot: `^host-sim/(index\\.ts|(${SIMULATOR_LAYERS.join("|")})/)`,
    },
    to: {},
  },
  ...downwardOnly("", LAYERS),
  ...downwardOnly("host-sim/", SIMULATOR_LAYERS),
];

export default {
  forbidden: rules.map((rule) => ({ ...rule, severity: "error" })),
  options: { tsPreCompilationDeps: true, doNotFollow: { path: "node_modules" } },
};
