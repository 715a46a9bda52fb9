import { html } from "hono/html";
import { iso } from "../../functions/src/platform/time.ts";
import type { ChannelResult } from "../demo.ts";
import type { Message, Part, SandboxProvider } from "../sandbox/host.ts";

type Html = ReturnType<typeof html>;

interface Suggestion {
  title: string;
  excerpt: string;
}

export function page(
  cards: Html[],
  latestId: string,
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
    <link rel="stylesheet" href="/inbox/looks.css">
    <script type="module" src="/inbox/live.js"></script>
  </head>
  <body>
    <aside>
      <h1>Crier inbox</h1>
      <p class="note">What each sandbox channel has received. <span id="live" role="status"></span></p>
      ${controls ?? html`<p>Start without <code>--empty</code> to get a demo site and a form to publish on it.</p>`}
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
      html`<li><time datetime="${at}">${at.slice(0, 16).replace("T", " ")} UTC</time> ${integrationId}, post ${postId}</li>`,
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
  { id, integrationId, at, to, parts, payload, editedAt, removedAt }: Message,
  provider: SandboxProvider | undefined,
): Html {
  const { layout = "record", accent = "", paper = "#fff", ink = "#1d2025" } = provider?.look ?? {};
  const mark = removedAt ? "removed" : editedAt ? "edited" : "";
  return html`<article id="m${id}" class="${mark}" data-channel="${integrationId}">
    <header><img class="logo" src="/inbox/logo/${integrationId}" alt=""><h2>${provider?.name ?? integrationId}</h2><span>${to}</span>${mark && html`<mark>${mark}</mark>`}<time datetime="${iso(at)}">${iso(at).slice(11, 19)} UTC</time></header>
    <div class="screen ${layout}" style="--accent:${accent};--paper:${paper};--ink:${ink}"><div class="message">${parts.map(partView)}</div></div>
    <details><summary>Request body</summary><pre>${JSON.stringify(payload, null, 2)}</pre></details>
  </article>`;
}

function partView(part: Part): Html {
  // A frame with no origin of its own may load no picture from this one. It still runs no script.
  if (part.kind === "html")
    return html`<iframe sandbox="allow-same-origin" title="HTML part" srcdoc="${withSandboxImages(part.html)}"></iframe>`;
  if (part.kind === "image") {
    return html`<img src="${sandboxImage(part.url)}" alt="${part.text || part.url}">`;
  }
  const isLink = part.url && /^https?:/.test(part.url);
  if (part.kind === "card" && isLink)
    return html`<a class="card" href="${part.url}" rel="noreferrer"><small>${URL.parse(part.url)?.host}</small>${part.text || part.url}</a>`;
  return html`<p class="${part.kind}" dir="auto">${isLink ? html`<a href="${part.url}" rel="noreferrer">${part.text}</a>` : part.text}</p>`;
}

// The page loads nothing from outside this machine.
function sandboxImage(url: string): string {
  return `/inbox/image?url=${encodeURIComponent(url)}`;
}

function withSandboxImages(email: string): string {
  return email.replace(/(?<= src=")[^"]+/g, (url) => sandboxImage(url.replaceAll("&amp;", "&")));
}
