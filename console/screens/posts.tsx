// Where a site with no WordPress picks a post, to see its shares and to compose another.

import { Button, SearchControl } from "@wordpress/components";
import { type ReactElement, useState } from "react";
import type { OutputOf } from "../../client/index.ts";
import { go, useQuery } from "../../wordpress/screens/host/address.ts";
import { Sharing } from "../../wordpress/screens/post/sharing.tsx";
import { TYPING_PAUSE_MS, useLoad } from "../../wordpress/screens/shared/cache.ts";
import { Dialog } from "../../wordpress/screens/shared/dialogs.tsx";
import { Empty, Loaded } from "../../wordpress/screens/shared/feedback.tsx";
import { LiveLink, Time } from "../../wordpress/screens/shared/status.tsx";
import { NO_TITLE } from "../../wordpress/screens/shared/titles.ts";
import { crierPage } from "../place.ts";
import { service } from "../service.ts";
import { Table } from "../table.tsx";

type Post = OutputOf<"GET /v1/posts">["data"][number];

const PAGE_SIZE = 25;
const NO_CHOICES = { off: [], texts: {}, pictures: {}, times: {} };

export function PostsScreen(): ReactElement {
  const { post: postId } = useQuery();
  const [search, setSearch] = useState("");
  const [cursors, setCursors] = useState<string[]>([]);
  const posts = useLoad(
    ["posts", { search: search || undefined, cursor: cursors.at(-1), limit: PAGE_SIZE }],
    (query) => service("GET /v1/posts", query),
    { debounceMs: search ? TYPING_PAUSE_MS : 0 },
  );
  const next = posts.data?.nextCursor;
  return (
    <>
      <SearchControl
        className="crier-search"
        label="Search posts"
        placeholder="Search posts"
        maxLength={200}
        value={search}
        onChange={(text) => {
          setSearch(text);
          setCursors([]);
        }}
      />
      <Loaded from={posts}>
        {({ data }) =>
          data.length > 0 ? (
            <PostList posts={data} />
          ) : (
            <Empty>
              {search
                ? "No post matches."
                : "Crier knows no post of this site yet. Each one that is published shows here."}
            </Empty>
          )
        }
      </Loaded>
      <div className="crier-row crier-row--end">
        {cursors.length > 0 && (
          <Button variant="secondary" onClick={() => setCursors(cursors.slice(0, -1))}>
            Newer
          </Button>
        )}
        {next && (
          <Button variant="secondary" onClick={() => setCursors([...new Set([...cursors, next])])}>
            Older
          </Button>
        )}
      </div>
      {postId && <PostDialog key={postId} postId={postId} />}
    </>
  );
}

function PostList({ posts }: { posts: Post[] }): ReactElement {
  return (
    <Table headings={["Post", "Published", "Shares"]}>
      {posts.map(({ postId, title, publishedAt, connections }) => {
        const live = connections.filter(({ shares }) =>
          shares.some(({ state }) => state === "live"),
        );
        return (
          <tr key={postId}>
            <td>
              <Button
                variant="link"
                aria-haspopup="dialog"
                dir="auto"
                onClick={() => go({ post: postId })}
              >
                {title || NO_TITLE}
              </Button>
            </td>
            <td>{publishedAt && <Time iso={publishedAt} />}</td>
            <td className="crier-muted">
              {live.length === 0
                ? "Not shared"
                : `Live on ${live.length} ${live.length === 1 ? "channel" : "channels"}`}
            </td>
          </tr>
        );
      })}
    </Table>
  );
}

function PostDialog({ postId }: { postId: string }): ReactElement {
  const loading = useLoad(["post", postId], (id) => service("GET /v1/posts", { ids: [id] }));
  const { title, url } = loading.data?.data[0] ?? {};
  const isLive = title !== undefined;
  const post = {
    ...{ id: postId, isLive, isSecret: !isLive, canPublish: crierPage.canApprove },
    ...{ choices: NO_CHOICES, readDraft: () => ({ isPublic: isLive, termIds: {} }) },
  };
  return (
    <Dialog title={title || "Post"} onClose={() => go({ post: "" })}>
      <Loaded from={loading}>
        {() => (
          <>
            <p>
              <LiveLink externalUrl={url} />
            </p>
            <Sharing post={post} saving={null} onChange={() => undefined} />
          </>
        )}
      </Loaded>
    </Dialog>
  );
}
