import type { Engagement } from "../functions/src/channels/contracts/after.ts";

const FIGURES = ["likes", "reposts", "replies", "views"] as const;

export const FIGURE_HEADINGS: string[] = FIGURES.map((name) => name.toUpperCase());

/** A figure that the provider does not give is a dash, and not 0. */
export function figuresOf(measured: { engagement?: Engagement } | undefined): (number | string)[] {
  return FIGURES.map((name) => measured?.engagement?.[name] ?? "-");
}
