import type { AdaptablePost } from "../../contracts/Integration.ts";
import type { Copy } from "../message/copy.ts";
import { utf16Length } from "../text/fit.ts";
import type { Brief } from "./brief.ts";

/** With or without a scheme: networks turn a bare `example.org` into a link too. */
const LINK =
  /[a-z]{2,10}:\/\/[^\s<>"]+|(?<![\p{L}\d-])(?:[\p{L}\d-]{1,63}\.){1,8}(?:[a-z]{2,}|рф)(?![\p{L}\d])(?:\/[^\s<>"]*)?/giu;
const MENTION = /(?<![\w/])[@＠][\p{L}\d_[][\p{L}\d_.@-]*/gu;
const MARKUP = /<\/?[a-z][^<>]{0,200}>|\]\(|\*\*|\{\{|&#?\w+;/gi;
const TRAILING_PUNCTUATION = /[.,;:!?)\]}'’”»…。、！？]+$/u;

/** What is wrong with a model's copy, as sentences to hand back to it. None of them quotes the copy. */
export function faultsOf({ text, subject }: Copy, post: AdaptablePost, brief: Brief): string[] {
  const { limit, unit = "characters", measure = utf16Length, escape: disarm } = brief.format;
  const length = measure(disarm(text));
  const ownLink = new RegExp(`${RegExp.escape(post.url)}(?=[.,;:!?)]*(\\s|$))`, "g");
  const words = `${subject ?? ""}\n${text.replace(ownLink, " ")}`;
  const source = [post.title, post.excerpt, post.body, post.author, URL.parse(post.url)?.host].join(
    "\n",
  );
  const invents = (pattern: RegExp): boolean =>
    !found(words, pattern).isSubsetOf(found(source, pattern));

  const faults = [
    length > limit && `The text was ${length} ${unit} long, and the limit is ${limit}.`,
    !text.match(ownLink) &&
      "The text did not contain the post's link, exactly and with a space after it.",
    !/\p{L}/u.test(text.replace(ownLink, "")) && "The text had no words.",
    invents(LINK) && "It had a link that the post does not have.",
    invents(MENTION) && "It mentioned an account that the post does not.",
    invents(MARKUP) && "It had markup.",
    brief.subjectLimit &&
      !(subject && subject.length <= brief.subjectLimit) &&
      `The subject must have 1 to ${brief.subjectLimit} characters.`,
  ];
  return faults.filter((fault) => typeof fault === "string");
}

function found(text: string, pattern: RegExp): Set<string> {
  return new Set(
    text.match(pattern)?.map((each) => each.replace(TRAILING_PUNCTUATION, "").toLowerCase()),
  );
}
