declare function native(name: string): never;

/** The app's milliseconds. They wrap, so compare two by their signed difference. */
export const clock: () => number = /* @__PURE__ */ native("xs_runtime_milliseconds");
