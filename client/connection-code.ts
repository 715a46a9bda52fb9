/** One text that holds a deployment's address and a site's admin key, to paste into the WordPress plugin. */
export function connectionCode(baseUrl: string, key: string): string {
  return `crier1.${Buffer.from(JSON.stringify({ url: baseUrl, key })).toString("base64url")}`;
}
