/** One text that holds a deployment's address and a site's admin key, to paste into the WordPress plugin. */
export function connectionCode(baseUrl: string, key: string): string {
  // Without `Buffer`, since the console runs this in a browser.
  const bytes = new TextEncoder().encode(JSON.stringify({ url: baseUrl, key }));
  const base64 = btoa(String.fromCharCode(...bytes));
  return `crier1.${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}
