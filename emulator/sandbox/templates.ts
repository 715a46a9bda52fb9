import { Liquid } from "liquidjs";

const liquid = new Liquid();

/** A text as a provider with Django's or Liquid's syntax sends it. Undefined if it does not compile. */
export function expanded(text: string, values: object = {}): string | undefined {
  try {
    return liquid.parseAndRenderSync(text.replace(/\{#.*?#\}/g, ""), values);
  } catch {
    return undefined;
  }
}
