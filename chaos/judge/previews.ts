// A preview is the message, and says truly whether and when it goes.
import type { OutputOf } from "../../client/index.ts";

type Preview = OutputOf<"POST /v1/preview">["data"][number];

interface Piece {
  kind: string;
  text?: string;
  url?: string;
  description?: string;
}

/** One connection's preview of a post that was then published, while nothing failed. */
export interface Showing {
  name: string;
  preview: Pick<Preview, "skipped" | "forecast" | "parts" | "modelWillWrite">;
  /** What a reader got, with any replies. Absent if nothing came. */
  received?: Piece[];
  /** A record has fields and no lines, and the words of a WhatsApp template are stored at Meta. */
  hasLines: boolean;
  /** The time until which the provider was watched. */
  until: number;
}

/** Leaves out where lines break, and the addresses of pictures, which a provider may copy. */
export function outline(parts: Piece[]): string {
  const pieces = parts.map(({ kind, text = "", url, description = "" }) => {
    if (kind === "image") return `[picture: ${text}]`;
    if (kind === "card") return `[card: ${url} ${text} ${description}]`;
    // Threads shows the first hashtag as the post's topic.
    return kind === "html" ? "[email]" : text.replaceAll("#", "");
  });
  return pieces.join(" ").replace(/\s+/g, " ").trim();
}

export function faultsOfPreview({ name, preview, received, hasLines, until }: Showing): string[] {
  const { skipped, forecast, parts = [], modelWillWrite } = preview;
  const isTimely = forecast?.outcome === "scheduled" && Date.parse(forecast.at ?? "") <= until;
  const isDue = !skipped && (forecast?.outcome === "sent" || isTimely);
  if (isDue !== (received !== undefined))
    return [
      `${name}: ${received ? "came" : "did not come"}, and was to be ${skipped?.code ?? forecast?.outcome}`,
    ];
  if (!received || !hasLines || modelWillWrite || outline(parts) === outline(received)) return [];
  return [`${name}: showed "${outline(parts)}", and sent "${outline(received)}"`];
}
