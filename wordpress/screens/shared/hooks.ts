import { useCallback, useEffect, useRef, useState } from "@wordpress/element";
import { messageOf } from "./api.ts";

const POLL_MS = 2500;
export const TYPING_PAUSE_MS = 400;

export interface Loading<T> {
  data?: T;
  error?: string;
  reload(): void;
}

interface LoadOptions<T> {
  /** Loads again every few seconds while this holds. */
  pollWhile?(data: T): boolean;
  /** Waits for typing to pause. */
  debounceMs?: number;
}

/** Loads whenever `input` changes in value. The last result stays on show meanwhile. */
export function useLoad<I, T>(
  load: (input: I) => Promise<T>,
  input: I,
  { pollWhile, debounceMs = 0 }: LoadOptions<T> = {},
): Loading<T> {
  const [state, setState] = useState<{ data?: T; error?: string }>({});
  const [round, setRound] = useState(0);
  const reload = useCallback(() => setRound((last) => last + 1), []);
  const latest = useRef({ load, input, pollWhile });
  latest.current = { load, input, pollWhile };

  useEffect(() => {
    let isCurrent = true;
    let timer = setTimeout(run, debounceMs);
    async function run(): Promise<void> {
      try {
        const data = await latest.current.load(latest.current.input);
        if (!isCurrent) return;
        setState({ data });
        if (latest.current.pollWhile?.(data)) timer = setTimeout(run, POLL_MS);
      } catch (error) {
        if (isCurrent) setState({ error: messageOf(error) });
      }
    }
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, [JSON.stringify(input), round, debounceMs]);

  return { ...state, reload };
}

export interface Outcome {
  status: "success" | "error";
  message: string;
}

export interface Action {
  isBusy: boolean;
  outcome?: Outcome;
  /** Runs one job at a time. If it resolves to text, that is its message of success. */
  run(job: () => Promise<unknown>): Promise<void>;
}

export function useAction(): Action {
  const [isBusy, setBusy] = useState(false);
  const [outcome, setOutcome] = useState<Outcome>();

  async function run(job: () => Promise<unknown>): Promise<void> {
    // Busy buttons are not disabled, since that would take the keyboard's focus away.
    if (isBusy) return;
    setBusy(true);
    setOutcome(undefined);
    try {
      const message = await job();
      if (typeof message === "string") setOutcome({ status: "success", message });
    } catch (error) {
      setOutcome({ status: "error", message: messageOf(error) });
    } finally {
      setBusy(false);
    }
  }
  return { isBusy, outcome, run };
}
