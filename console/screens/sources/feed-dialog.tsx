import { TextControl } from "@wordpress/components";
import { type ReactElement, useState } from "react";
import type { OutputOf } from "../../../client/index.ts";
import { crier } from "../../../wordpress/screens/shared/api.ts";
import { FormDialog } from "../../../wordpress/screens/shared/dialogs.tsx";
import { Field } from "../../../wordpress/screens/shared/problems/field.tsx";
import { Time } from "../../../wordpress/screens/shared/status.tsx";

type Found = OutputOf<"POST /v1/sources/preview">;

const POSTS_SHOWN = 5;

/** Shows what it has found before it adds it, since a site may have several feeds. */
export function FeedDialog({ onClose }: { onClose(): void }): ReactElement {
  const [url, setUrl] = useState("");
  const [last, setLast] = useState<{ url: string; found: Found }>();
  const found = last?.url === url ? last.found : undefined;

  async function submit(): Promise<void> {
    if (!found) return setLast({ url, found: await crier("POST /v1/sources/preview", { url }) });
    await crier("POST /v1/sources", { type: "feed", url });
    onClose();
  }

  return (
    <FormDialog
      title="Add a feed"
      submitLabel={found ? "Add this feed" : "Find the feed"}
      onSubmit={submit}
      onClose={onClose}
    >
      <Field name="url" label="Address">
        <TextControl
          label="Address"
          help="Of the site or of its feed, such as example.com."
          inputMode="url"
          required
          value={url}
          onChange={setUrl}
        />
      </Field>
      <div className="crier-stack" role="status">
        {found && <Posts {...found} />}
      </div>
    </FormDialog>
  );
}

function Posts({ feed, data }: Found): ReactElement {
  const count = data.length === 1 ? "Its one post goes" : `Its ${data.length} posts go`;
  return (
    <>
      <p>
        <strong dir="auto">{feed.title}</strong>
        <br />
        <span className="crier-muted">{feed.url}</span>
      </p>
      {data.length > 0 && (
        <ul>
          {data.slice(0, POSTS_SHOWN).map(({ id, title, excerpt, publishedAt }) => (
            <li key={id}>
              <bdi>{title || excerpt || "No title"}</bdi>{" "}
              <span className="crier-muted">{publishedAt && <Time iso={publishedAt} />}</span>
            </li>
          ))}
        </ul>
      )}
      <p>
        {data.length > 0 ? `${count} to the archive.` : "It has no posts yet."} Only new posts are
        announced.
      </p>
    </>
  );
}
