/** The layers of functions/src, from the top. Each may import only from itself and those below. */
const LAYERS = [
  ["index.ts", "task.ts", "api/"],
  ["rotation/"],
  ["doctor/"],
  ["channels/actions/"],
  ["channels/reports/"],
  ["channels/dispatch/"],
  ["channels/store/"],
  ["channels/model/"],
  ["channels/registry.ts", "channels/services.ts"],
  ["channels/integrations/"],
  ["channels/toolkit/"],
  ["channels/media/"],
  ["channels/content/"],
  ["channels/contracts/"],
  ["platform/"],
];

const within = (places) => places.map((place) => `^functions/src/${RegExp.escape(place)}`);

const rules = [
  {
    name: "no-circle",
    comment: "Move what both files need into a third, below them.",
    from: {},
    to: { circular: true },
  },
  ...LAYERS.slice(1).map((layer, above) => ({
    name: "no-import-upwards",
    comment: "Move what is needed down a layer, or have the caller pass it in.",
    from: { path: within(layer) },
    to: { path: within(LAYERS.slice(0, above + 1).flat()) },
  })),
  {
    name: "pure-model",
    comment: "The model decides and does no I/O. Read and write in store/ or dispatch/.",
    from: { path: within(["channels/model/"]) },
    to: { path: within(["platform/firestore.ts", "platform/tasks.ts", "platform/keyring.ts"]) },
  },
  {
    name: "no-file-outside-the-layers",
    comment: "Put the file in a layer, or give its folder a place in .dependency-cruiser.mjs.",
    from: {},
    to: { path: "^functions/src/", pathNot: within(LAYERS.flat()) },
  },
];

export default {
  forbidden: rules.map((rule) => ({ ...rule, severity: "error" })),
  options: {
    includeOnly: "^functions/src/",
    exclude: "\\.test\\.ts$",
    // An import of types ties two files together as much as any other.
    tsPreCompilationDeps: true,
  },
};
