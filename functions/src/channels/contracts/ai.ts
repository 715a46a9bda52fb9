import type { AdaptedContent } from "./Integration.ts";

export interface AiRequest {
  instructions: string;
  /** Untrusted data, kept apart from the instructions. */
  input: string;
  /** The answer is an object with exactly these text fields. */
  fields: string[];
}

export type AiFailure = "no_key" | "refusal" | "cut_off" | "outage";

export type AiAnswer = Pick<AdaptedContent, "usage" | "model"> &
  (
    | { output: Record<string, string> }
    | { failure: AiFailure; detail?: string; needsOperator?: true }
  );

/** Asks a model once. Never rejects: a failure is an answer too, and may have cost tokens. */
export type AiFunction = (request: AiRequest) => Promise<AiAnswer>;
