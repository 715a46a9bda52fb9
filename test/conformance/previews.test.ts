// A preview is the message. The stand-ins work out what a reader sees from the request alone.
import { expect, test } from "vitest";
import { outline } from "../../chaos/judge/previews.ts";
import { useCrier } from "../support/crier.ts";
import { IMAGE } from "../support/publishing.ts";
import { describeChannels } from "./support.ts";

const crier = useCrier();
const POST = { author: "Ana", categories: ["Glazes"], tags: ["Wood firing"] };

describeChannels(crier, ({ id, integration, connected }) => {
  // A record has fields and no lines, and the words of a WhatsApp template are stored at Meta.
  const hasNoLines =
    integration.isFeed || integration.metadata.category === "crm" || id === "whatsapp";

  test.skipIf(hasNoLines)("previews what a reader gets, whatever is chosen", async () => {
    const { site, connection } = await connected();
    const chosen = (picture) => ({ image: IMAGE, pictures: { [connection.id]: picture } });
    const cases = [
      [{}],
      [{ excerpt: "Ask @everyone at the *kiln*" }],
      [{ image: IMAGE }],
      [chosen({ use: "card", alt: "Words on blue" }), "Come and see"],
      [chosen({ url: IMAGE.url, alt: "Another view" })],
      [chosen({ use: "none" })],
    ];
    for (const [index, [fields, text]] of cases.entries()) {
      const { post } = site.event({
        ...POST,
        title: `Notes on the kiln, part ${index}`,
        ...fields,
      });
      const customText = text && { [connection.id]: text };
      const [{ parts }] = (await site.client("POST /v1/preview", { post, customText })).data;
      await site.publish(post, { customText });
      await crier.advance(3600);
      expect(outline(parts), `case ${index}`).toBe(outline(crier.messages(id)[index].parts));
    }
  });

  test.skipIf(!("edit" in integration))("previews what an update changes", async () => {
    const { site, connection } = await connected();
    const event = await site.publish({ ...POST, image: IMAGE });
    await crier.advance(60);
    const [{ id: shareId }] = await site.shares(event);
    const before = outline(crier.messages(id)[0].parts);
    const post = { ...event.post, title: "Notes on the new kiln", image: { ...IMAGE, alt: "New" } };
    const customText = { [connection.id]: "Corrected, with apologies to all" };
    const [{ parts }] = (await site.client("POST /v1/preview", { post, customText, shareId })).data;
    await site.report({ post }, "post.updated");
    await site.client("POST /v1/shares/:id/update", {
      id: shareId,
      text: customText[connection.id],
    });
    await crier.advance(60);
    const after = outline(crier.messages(id).at(-1).parts);
    if ((await site.shares(event))[0].edit.status === "not_edited") expect(after).toBe(before);
    else for (const part of parts) expect(after).toContain(outline([part]));
  });
});
