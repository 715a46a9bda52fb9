/** The layers of functions/src, from the top. Each may import only from itself and those below. */
const LAYERS = [
  ["index.ts", "runtimes/"],
  ["jobs/", "api/"],
  ["rotation/", "backup/"],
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

/** The same within a layer, from the top. Its own files, where they are not listed, are at the bottom. */
const ROOMS = {
  "channels/actions/": [
    "setups/",
    "sources/",
    "sites/",
    "posts/",
    "shares/",
    "deliveries/",
    "connections/",
  ],
  "channels/dispatch/": [
    ...["events/", "waiting/", "slots/", "upkeep/", "attempt/", "digests/", "provider/"],
    ...["credentials/", "privacy/", "alerts/"],
  ],
  "channels/model/": [
    "source/",
    "upkeep/",
    "routing/",
    "admission/",
    "owed/",
    "delivery/",
    "post/",
    "connection/",
    "site/",
  ],
  "channels/content/": ["ai/", "message/", "compose.ts", "typed.ts", "template/", "html/", "text/"],
};

const within = (places) => places.map((place) => `^functions/src/${RegExp.escape(place)}`);

const GOOGLE = "(^|node_modules/)(firebase-(admin|functions)|@google-cloud|@grpc|google-gax)\\b";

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
  ...Object.entries(ROOMS).flatMap(([layer, rooms]) =>
    rooms.map((room, above) => ({
      name: "no-import-upwards",
      comment: "Move what is needed down a room, or have the caller pass it in.",
      from: {
        path: within([layer]),
        pathNot: within(rooms.slice(0, above + 1).map((each) => layer + each)),
      },
      to: { path: within([layer + room]) },
    })),
  ),
  {
    name: "pure-model",
    comment: "The model decides and does no I/O. Read and write in store/ or dispatch/.",
    from: { path: within(["channels/model/"]) },
    to: { path: within(["platform/store/", "platform/wake.ts", "platform/keyring.ts"]) },
  },
  {
    name: "google-only-in-its-runtime",
    comment: "Use the store, the clock and the waker that the service is handed.",
    from: { pathNot: within(["runtimes/firebase/"]) },
    to: { path: GOOGLE },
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
    includeOnly: ["^functions/src/", GOOGLE],
    doNotFollow: "node_modules",
    exclude: "\\.(test|stand-in)\\.ts$",
    // An import of types ties two files together as much as any other.
    tsPreCompilationDeps: true,
  },
};
