// No part of a thread is missing or doubled, and none outlasts its post.
import { is, isFlagged } from "./once.ts";
import { asked, type Case, type ThreadPart } from "./record.ts";

/** A long post has so many numbered sentences. */
export const TIDES = 9;

const isUp = ({ removedAt }: ThreadPart): boolean => removedAt === undefined;
const threadsOf = ({ copies }: Case): ThreadPart[][] =>
  copies.flatMap(({ thread }) => (thread ? [thread] : []));
const tidesIn = (parts: ThreadPart[]): number[] =>
  parts.flatMap(({ text }) => text.match(/(?<=Tide )\d+/g) ?? []).map(Number);

function isDoubled(thread: ThreadPart[]): boolean {
  return new Set(thread.map(({ parent }) => parent)).size < thread.length;
}

/** It has a post's link and each sentence in turn, unless it shows where it was cut. */
function isWhole(thread: ThreadPart[], isNote: boolean): boolean {
  const parts = thread.filter(isUp);
  const tides = [...new Set(tidesIn(parts))];
  const mayBeCut = parts.some(({ text }) => text.includes("…"));
  return (
    isNote !== parts.some(({ text }) => text.includes("example.com/")) &&
    tides.every((number, index) => number === index + 1) &&
    (mayBeCut || [0, TIDES].includes(tides.length))
  );
}

/** Each delivery that was stopped, or that says what it lacks, accounts for one thread that is not whole. */
function excuses({ seen }: Case): number {
  const stopped = seen.filter(
    ({ status, warnings = [] }) =>
      ["cancelled", "failed", "unknown"].includes(status) ||
      warnings.some((warning) => /^The post is out, but|are missing/.test(warning)),
  );
  return new Set(stopped.map(({ id }) => id)).size;
}

/** The owner has been told that something may be left. */
const isReported = (each: Case): boolean =>
  is(each, "unknown") ||
  asked(each, "mark sent").length > 0 ||
  each.shares.some(
    ({ removal }) =>
      removal?.status === "not_removed" ||
      ["copy_may_remain", "part_remains"].includes(removal?.reason?.code ?? ""),
  );

export const THREAD_RULES: Record<string, (each: Case) => boolean> = {
  "part of a thread doubled": (each) => !isFlagged(each) && threadsOf(each).some(isDoubled),
  "part of a thread missing": (each) => {
    const broken = threadsOf(each).filter(
      (thread) =>
        thread.slice(0, 1).every(isUp) && !isWhole(thread, asked(each, "publish").length === 0),
    );
    // An answer that was lost may have left the start of a thread that then went again.
    return broken.length > excuses(each) && !isFlagged(each) && !isReported(each);
  },
  "part of a thread left behind": (each) =>
    !isReported(each) &&
    threadsOf(each).some(([post, ...rest]) => post && !isUp(post) && rest.some(isUp)),
};
