import type { Campaign, Dialect, Draft, Mailer } from "../../toolkit/newsletter/index.ts";
import { ChannelError, rejected } from "../../toolkit/results.ts";
import type { MailchimpApi } from "./api.ts";
import { type Config, chooseAudience } from "./config.ts";

const MERGE_TAG_JOINT = /(?<=\*)(?=\|)|(?<=\|)(?=\*)/g;
const ZERO_WIDTH_SPACE = "\u200B";

/** Mailchimp expands `*|ANYTHING|*`, and has no escape for it. */
export const MERGE_TAGS: Dialect = {
  disarm: (text) => text.replace(MERGE_TAG_JOINT, ZERO_WIDTH_SPACE),
  disarmUrl: (url) => url.replaceAll(ZERO_WIDTH_SPACE, "").replaceAll("|", "%7C"),
  footer: { unsubscribeUrl: "*|UNSUB|*", postalAddress: "*|LIST:ADDRESSLINE|*" },
};

export function mailerOf(api: MailchimpApi, config: Config): Mailer {
  const archives = new Map<string, string | undefined>();

  function campaignOf(found: Awaited<ReturnType<MailchimpApi["create"]>>): Campaign {
    const { id, status, long_archive_url } = found;
    const isDraft = status === "save";
    archives.set(id, long_archive_url);
    return {
      id,
      state: isDraft ? "draft" : "taken",
      url: (!isDraft && long_archive_url) || api.editorOf(found),
    };
  }

  async function envelopeOf({ name, subject }: Draft): Promise<object> {
    const { id, campaign_defaults: usual } = chooseAudience(await api.audiences(), config);
    const sender = {
      from_name: config.fromName ?? usual?.from_name,
      reply_to: config.replyTo ?? usual?.from_email,
    };
    return {
      recipients: { list_id: id },
      settings: { title: name, subject_line: subject, ...sender },
    };
  }

  return {
    async find(id) {
      const found = await api.campaign(id);
      return found && campaignOf(found);
    },
    async findMarked(marker, since) {
      const found = (await api.campaignsSince(since)).find(({ settings }) =>
        settings?.title?.includes(marker),
      );
      return found && campaignOf(found);
    },
    create: async (draft) => campaignOf(await api.create(await envelopeOf(draft))),
    update: async ({ id }, draft) => api.update(id, await envelopeOf(draft)),
    discard: ({ id }) => api.discard(id),
    figures: async ({ id }) => ({ views: await api.opens(id) }),
    fill: ({ id }, { html }) => api.fill(id, html),

    async send({ id, url }) {
      const objections = await api.objections(id);
      if (objections) {
        const message = `Mailchimp will not send the campaign. ${objections} The draft is saved: send it from Mailchimp, or fix the cause and retry this.`;
        throw new ChannelError(rejected(message, "campaign_not_ready"));
      }
      await api.send(id);
      return { id, state: "taken", url: archives.get(id) ?? url };
    },
  };
}
