import { describe, expect, test } from "vitest";
import { useCrier } from "../support/crier.ts";
import { NEWSLETTERS, siteWith } from "../support/publishing.ts";
import { partsOf, previewOf, sentences } from "./support.ts";

const crier = useCrier();
const settings = { fullPost: true };
const CONTENT = `<!-- wp:paragraph --><h1 onclick="steal()">Ash</h1>
<p style="color:red">It <em>melts</em>, see <a href="../glazes?a=1&amp;b=2">our glazes</a> and
<a href="javascript:steal()">this</a>. Ask @potter about {{ subscriber.email }} or *|EMAIL|*.</p>

<figure><img data-src="/uploads/bowl.png" src="data:," alt="A bowl" onerror="steal()"><figcaption>Fired</figcaption></figure>
<pre><code>one

  *two*</code></pre>
<iframe src="https://www.youtube.com/embed/abcDEF12_-x"></iframe>
<script>steal()</script><form><input value="SECRET"></form>
<div hidden>SECRET</div><p style="display: none">SECRET</p><!-- SECRET -->[members_only]<p>SECRET</p>[/members_only]
<p>The last words.</p><!-- wp:jetpack/paywall /--><p>SECRET</p>`;
const htmlOf = (message) => partsOf(message, "html")[0].html;

describe.each([...NEWSLETTERS, "discourse"])("%s", (id) => {
  test("gets all that a visitor reads and no more, with every address in full", async () => {
    const { site } = await siteWith(crier, id, { settings });
    const event = await site.publish({ content: CONTENT });
    const [message] = crier.messages();
    const html = htmlOf(message);
    expect(html).toMatch(/<h2>Ash<\/h2>.*<em>melts<\/em>.*The last words/s);
    expect(html).toContain('href="https://example.com/glazes?a=1&amp;b=2"');
    expect(html.match(/src="[^"]*"/g)).toEqual(['src="https://example.com/uploads/bowl.png"']);
    expect(html).toContain('href="https://www.youtube.com/watch?v=abcDEF12_-x"');
    expect(html).not.toMatch(/SECRET|steal|color:red|<iframe|What we learnt/);
    expect(html).not.toContain(
      { mailchimp: "*|EMAIL|*", discourse: "@potter" }[id] ?? "{{ subscriber.email",
    );
    expect(JSON.stringify(message.parts)).toContain(event.post.url);
    expect(crier.stored()).not.toContain("SECRET");
    expect(htmlOf(await previewOf(site, event))).toContain("The last words");
  });

  test("follows an edit that changes only a link, and forgets a post that goes private", async () => {
    const { site } = await siteWith(crier, id, {
      config: id === "discourse" ? {} : { send: false },
      settings: { ...settings, followEdits: true },
    });
    const event = await site.publish({ content: CONTENT });
    await site.report(event, "post.updated", { content: CONTENT.replace("../glazes", "/slips") });
    await crier.advance(90);
    expect(await site.shares(event)).toMatchObject([{ edit: { status: "edited" } }]);
    expect(JSON.stringify(crier.messages().at(-1).parts)).toContain("example.com/slips");
    await site.report(event, "post.updated", { visibility: "private" });
    await crier.advance(600);
    expect(crier.stored()).not.toMatch(/melts|last words/);
  });
});

test("a forum keeps code as it is, has an editor's words above the post, and cuts a long one at its limit", async () => {
  const { site, connection } = await siteWith(crier, "discourse", { settings });
  await site.publish(
    { content: CONTENT },
    { customText: { [connection.id]: "What do you think?" } },
  );
  const content = `<div><ul>${sentences(900)
    .map((each) => `<li>${each}</li>`)
    .join("")}</ul></div>`;
  const { post } = await site.publish({ title: "A very long list of firings", content });
  const [short, long] = crier.messages();
  expect(short.parts.map(({ kind }) => kind).slice(0, 4)).toEqual([
    "heading",
    "text",
    "html",
    "text",
  ]);
  expect(htmlOf(short)).toContain("<code>one&#10;&#10;  *two*</code>");
  expect(long.payload.raw.length).toBeGreaterThan(30_000);
  expect(long.payload.raw).toMatch(
    new RegExp(`heat.</li></ul></div><p>…</p></div>\n\n${post.url}$`),
  );
});

test("a site that asks for no whole post stores no HTML, and its older posts then go as text", async () => {
  const site = await crier.site();
  const { post } = await site.publish({ content: "First <em>words</em>.\n\nIf a < b, more." });
  expect(crier.stored()).not.toContain("<em>");
  const { id: connectionId } = await site.connect("discourse", { settings });
  await site.client("POST /v1/shares", { postId: post.id, connectionId });
  await crier.advance(1);
  expect(htmlOf(crier.messages()[0])).toBe(
    "<div><p>First words.</p><p>If a &lt; b, more.</p></div>",
  );
});

test("the classic editor's paragraphs are kept, and markup that is nested without end goes as text", async () => {
  const { site } = await siteWith(crier, "discourse", { settings });
  await site.publish({ content: "One <b>bold</b>\nline.\r\n\r\n<ul>\n<li>Two</li>\n</ul>" });
  await site.publish({
    title: "Deeper and deeper",
    content: `<p>Deep words. ${"<b>".repeat(100_000)}`,
  });
  expect(crier.messages().map(htmlOf)).toEqual([
    "<div><p>One <b>bold</b><br />line.</p><ul> <li>Two</li> </ul></div>",
    "<div><p>Deep words.</p></div>",
  ]);
});

test("an edit to the post asks for approval again", async () => {
  const { site } = await siteWith(crier, "discourse", {
    settings: { ...settings, approval: true },
  });
  const event = await site.publish({ content: "<p>Approved words.</p>" });
  const delivery = await site.delivery(event);
  expect(delivery.content.payload.html).toBe("<p>Approved words.</p>");
  await site.report(event, "post.updated", { content: "<p>Other words.</p>" });
  await site.act("approve", delivery);
  expect([crier.messages(), (await site.delivery(event)).status]).toEqual([
    [],
    "awaiting_approval",
  ]);
});
