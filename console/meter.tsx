import type { ReactElement } from "react";
import type { Status } from "./status.ts";

const COUNT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const DOLLARS = new Intl.NumberFormat("en", { style: "currency", currency: "USD" });

export interface Use {
  label: string;
  used: number;
  cap?: number;
  format(amount: number): string;
}

export const USE_LABELS = {
  messages: "Messages",
  aiTokens: "AI tokens",
  chargesUsd: "X’s charges",
};

export function usesOf({ site, use }: Status): Use[] {
  return [
    {
      label: USE_LABELS.messages,
      used: use.messages,
      cap: site.monthlyMessages,
      format: (count) => count.toLocaleString("en"),
    },
    {
      label: USE_LABELS.aiTokens,
      used: use.aiTokens,
      cap: site.aiMonthlyTokens,
      format: COUNT.format,
    },
    {
      label: USE_LABELS.chargesUsd,
      used: use.chargesUsd,
      cap: site.monthlyChargesUsd,
      format: DOLLARS.format,
    },
  ];
}

/** How much of something a site has used this month, against its cap if it has one. */
export function UseMeter({ used, cap, format }: Use): ReactElement {
  if (cap === undefined) return <span className="console-use">{format(used)}</span>;
  const share = cap === 0 ? 1 : Math.min(used / cap, 1);
  const level = share === 1 ? "full" : share >= 0.8 ? "high" : "low";
  return (
    <span className="console-use">
      {format(used)} <span className="crier-muted">of {format(cap)}</span>
      <span className={`console-meter console-meter--${level}`}>
        <span style={{ width: `${share * 100}%` }} />
      </span>
    </span>
  );
}
