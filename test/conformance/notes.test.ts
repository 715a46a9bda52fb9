// A note is its words and its pictures, and nothing of Crier's.
import { expect, test } from "vitest";
import { outline } from "../../chaos/judge/previews.ts";
import { takesNotes } from "../../functions/src/channels/model/post/note.ts";
import { textOf, useCrier } from "../support/crier.ts";
import { IMAGE } from "../support/publishing.ts";
import { describeChannels } from "./support.ts";

const crier = useCrier();
const TEXT =
  "The studio is closed on Monday, while the big kiln cools and we all get some sleep. See you after that";

describeChannels(crier, ({ id, integration, connected }) => {
  test(takesNotes(integration) ? "sends a note as previewed" : "refuses a note", async () => {
    const { site, connection } = await connected({
      settings: { template: "{{ title }} {{ link }}" },
    });
    for (const [index, images] of [undefined, [IMAGE]].entries()) {
      const note = { text: `${index}. ${TEXT}`, images };
      const reply = await site.api("POST", "/v1/shares", { connectionId: connection.id, ...note });
      if (!takesNotes(integration))
        return expect(reply.body.detail).toMatch(/takes no (note|post)s/);
      await crier.advance(1);
      await site.approveOwn();
      await crier.advance(3600);

      const message = crier.messages(id)[index];
      const { share } = await site.client("GET /v1/shares/:id", { id: reply.body.share.id });
      expect(share, share.progress?.reason?.message).toMatchObject({
        state: "live",
        note: note.text,
      });
      expect(textOf(message)).toContain(note.text);
      expect(textOf(message)).not.toMatch(
        /New post|Untitled|Read the post|example\.com|undefined|·/,
      );
      expect(message.parts.filter(({ kind, url }) => kind !== "image" && url)).toEqual([]);
      const [{ parts }] = (await site.client("POST /v1/preview", { note })).data;
      // The words of a WhatsApp template are stored at Meta.
      if (id !== "whatsapp") expect(outline(parts)).toBe(outline(message.parts));
    }
  });
});
