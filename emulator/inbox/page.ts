import { html, raw } from "hono/html";
import { createElement } from "hono/jsx";
import type { OutputOf } from "../../client/index.ts";
import { drawMessage } from "../../client/message/draw.ts";
import { iso } from "../../functions/src/platform/time.ts";
import type { ChannelResult } from "../demo.ts";
import type { Message, SandboxProvider } from "../sandbox/host.ts";

type Html = ReturnType<typeof html>;

interface Suggestion {
  title: string;
  excerpt: string;
}

interface Inbox {
  cards: Html[];
  latestId: string;
  /** How many older messages are not on this page, and the id that they come before. */
  older?: { count: number; before: string };
  /** The page has only older messages, and so shows no new ones. */
  isPast: boolean;
}

const inUtc = (at: string): string => `${at.slice(0, 19).replace("T", " ")} UTC`;

export function page(
  { cards, latestId, older, isPast }: Inbox,
  controls: Html | undefined,
  planned: Html,
): Html {
  return html`<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Crier inbox</title>
    <link rel="icon" href="data:,">
    <link rel="stylesheet" href="/inbox/style.css">
    <link rel="stylesheet" href="/inbox/message.css">
    ${!isPast && html`<script type="module" src="/inbox/live.js"></script>`}
  </head>
  <body>
    <aside>
      <h1>Crier inbox</h1>
      <p class="note">What each sandbox channel has received. <span id="live" role="status"></span></p>
      ${older && html`<p>${cards.length} messages are shown, and there are <a href="/?before=${older.before}">${older.count} older</a>.</p>`}
      ${isPast ? html`<p><a href="/">Back to the newest</a></p>` : controls}
      ${planned}
    </aside>
    <main id="messages" data-latest="${latestId}" aria-label="Messages, newest first">${cards}</main>
  </body>
</html>`;
}

/** `outcome` is how the last visit to a consent page ended. */
export function demoControls(
  { title, excerpt }: Suggestion,
  oauthProviders: SandboxProvider[],
  outcome: string | undefined,
): Html {
  const links = oauthProviders.map(
    ({ integrationId, name }) => html`<a href="/inbox/connect/${integrationId}">${name}</a> `,
  );
  return html`<form method="post" action="/inbox/publish">
    <label>Title <input name="title" value="${title}"></label>
    <label>Excerpt <textarea name="excerpt" rows="5">${excerpt}</textarea></label>
    <button>Publish</button>
    <output></output>
  </form>
  <p class="connect">Connect another account by OAuth: ${links}</p>
  ${outcome && html`<p role="alert">${outcome}</p>`}`;
}

export function plannedList(
  shares: { integrationId?: string; postId: string; at: string }[],
): Html {
  const rows = shares.map(
    ({ integrationId, postId, at }) =>
      html`<li><time datetime="${at}">${inUtc(at)}</time> ${integrationId}, post ${postId}</li>`,
  );
  return html`${rows.length > 0 && html`<section class="planned"><h2>Planned</h2><ul>${rows}</ul></section>`}`;
}

export function resultList(results: ChannelResult[]): Html {
  const rows = results.map(
    ({ name, status, detail }) =>
      html`<li><span>${name}</span> <b class="${status}">${status}</b>${detail && html`<small>${detail}</small>`}</li>`,
  );
  return html`<ul>${rows}</ul>`;
}

export function messageCard(
  { id, integrationId, at, to, replyTo, parts, payload, editedAt, removedAt }: Message,
  channel: OutputOf<"GET /v1/catalog">["data"][number] | undefined,
): Html {
  const mark = removedAt ? "removed" : editedAt ? "edited" : "";
  const drawn = drawMessage<string>(
    (tag, props, ...children) => raw(createElement(tag, props, ...children)),
    { parts, look: channel?.look, pictureAt, frameTitle: "Email" },
  );
  return html`<article id="m${id}" class="${mark}" data-channel="${integrationId}">
    <header><img class="logo" src="/inbox/logo/${integrationId}" alt=""><h2>${channel?.name ?? integrationId}</h2><span>${to}${replyTo && html`, <a href="#m${replyTo}">in reply</a>`}</span>${mark && html`<mark>${mark}</mark>`}</header>
    ${drawn}
    <details><summary><time datetime="${iso(at)}">${inUtc(iso(at))}</time> · Request body</summary><pre>${JSON.stringify(payload, null, 2)}</pre></details>
  </article>`;
}

// The page loads nothing from outside this machine.
function pictureAt(url: string): string {
  return `/inbox/image?url=${encodeURIComponent(url)}`;
}
