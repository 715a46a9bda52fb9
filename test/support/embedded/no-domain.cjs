// The Functions Framework catches stray errors with a domain, which would slow every promise of the
// tests' process. Without one, such an error fails the run.
const nothing = () => {};
const domain = { on: nothing, enter: nothing, exit: nothing, bind: (f) => f, run: (f) => f() };
process.domain = domain;
exports.create = () => domain;
