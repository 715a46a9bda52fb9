/** Whether two addresses name one site: scheme, `www.`, host case and a final slash do not matter. */
export function isSameSite(a: string, b: string): boolean {
  return identityOf(a) === identityOf(b);
}

function identityOf(address: string): string {
  const { host, pathname } = new URL(address);
  return host.replace(/^www\./, "") + pathname.replace(/\/+$/, "");
}
