/** Puts the stack's clock under the build without its knowing. */
export function shiftDate(offsetMs: () => number): void {
  const realNow = Date.now;
  Date.now = () => realNow() + offsetMs();
  globalThis.Date = new Proxy(Date, {
    construct: (target, args, newTarget) =>
      Reflect.construct(target, args.length > 0 ? args : [Date.now()], newTarget),
  });
}
