import { z } from "zod";
import { editPost, PostEdit } from "../../channels/actions/posts/edit.ts";
import { ImportRequest, ImportResult, importPosts } from "../../channels/actions/posts/import.ts";
import { listPosts, PostsQuery } from "../../channels/reports/posts.ts";
import { route } from "../route.ts";
import { PageOf, pageView } from "../views/page.ts";
import { PostView, postView } from "../views/posts.ts";

const access = "editor";

export const postRoutes = [
  route(
    "GET /v1/posts",
    {
      id: "summarizePosts",
      summary: "List or search the archive, with how each post stands on every connection",
      access,
      input: PostsQuery,
      output: PageOf(PostView),
    },
    async ({ site, input }) => pageView(await listPosts(site, input), postView),
  ),
  route(
    "POST /v1/posts/import",
    {
      id: "importPosts",
      summary: "Put old posts in the archive, and tell no channel",
      access,
      input: ImportRequest,
      output: ImportResult,
    },
    ({ site, input, actor }) => importPosts(site, input, actor.keyId),
  ),
  route(
    "PATCH /v1/posts/:id",
    {
      id: "editPost",
      summary: "Exclude a post from evergreen picks, or let it back in",
      access,
      input: PostEdit,
      output: z.object({ post: PostView }),
    },
    async ({ site, params, input }) => ({ post: postView(await editPost(site, params.id, input)) }),
  ),
];
