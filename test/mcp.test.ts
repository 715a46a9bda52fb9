import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { extractText } from "unpdf";
import { expect, onTestFinished, test } from "vitest";
import { useCrier } from "./support/crier.ts";

const crier = useCrier();
const SLACK = "slack-webhook";

async function agent(key) {
  const client = new Client({ name: "test", version: "1" });
  const requestInit = { headers: { authorization: `Bearer ${key}` } };
  await client.connect(
    new StreamableHTTPClientTransport(new URL(`${crier.stack.baseUrl}/channelsMcp`), {
      requestInit,
    }),
  );
  onTestFinished(() => client.close());
  const use = async (name, args = {}) => {
    const { content, isError } = await client.callTool({ name, arguments: args });
    await crier.advance(1);
    return { ...JSON.parse(content[0].text), isError };
  };
  return { client, use };
}

test("the tools carry their hints", async () => {
  const { client } = await agent((await crier.site()).keys.editor);
  const { tools } = await client.listTools();
  const named = (hint) =>
    tools.filter(({ annotations }) => annotations[hint]).map(({ name }) => name);
  expect(named("readOnlyHint")).toEqual([
    "list_integration_types",
    "list_integrations",
    "get_integration_status",
    "test_integration",
    "list_attention",
    "list_deliveries",
    "get_delivery",
    "list_shares",
    "list_posts",
    "list_slots",
    "preview_digest",
    "get_analytics",
    "export_log",
    "preview_post",
  ]);
  expect(named("destructiveHint")).toEqual([
    "trigger_sync",
    "replay_delivery",
    "send_delivery_now",
    "exclude_post",
    "plan_share",
    "move_share",
    "cancel_share",
    "update_share",
    "remove_share",
  ]);
  expect(tools).toHaveLength(23);
});

test("an editor's agent reads everything, changes nothing and sees no secret", async () => {
  const site = await crier.site();
  const { id, seed } = await site.connect(SLACK);
  const delivery = await site.delivery(await site.publish({ id: 7 }));
  const { use } = await agent(site.keys.editor);
  const before = crier.stored();

  const results = [
    await use("list_integration_types"),
    await use("list_integrations"),
    await use("get_integration_status", { id }),
    await use("test_integration", { id }),
    await use("list_attention"),
    await use("list_deliveries", { postId: 7 }),
    await use("get_delivery", { id: delivery.id }),
    await use("preview_post", { postId: "7" }),
    await use("trigger_sync", { postId: "7", reshare: true }),
    await use("replay_delivery", { id: delivery.id }),
    await use("plan_share", { postId: 7, connectionId: id }),
  ];
  expect(results).toMatchObject([
    { data: expect.arrayContaining([expect.objectContaining({ id: SLACK })]) },
    { data: [{ id }] },
    { connection: { status: "active", lastDelivery: { id: delivery.id } } },
    { health: { status: "healthy" } },
    { data: [], truncated: false },
    { data: [{ id: delivery.id }] },
    { delivery: { attempts: [{ outcome: "delivered" }] } },
    { data: [{ payload: crier.messages()[0].payload }] },
    { isError: true, code: "forbidden" },
    { isError: true, code: "forbidden" },
    { isError: true, code: "forbidden" },
  ]);
  expect(JSON.stringify(results)).not.toContain(seed);
  expect([crier.stored(), crier.messages().length]).toEqual([before, 1]);
});

test("an admin's agent syncs a post to the channel that lacks it, and replays", async () => {
  const site = await crier.site();
  await site.connect(SLACK);
  const delivery = await site.delivery(await site.publish({ id: 7 }));
  await site.connect("discord-webhook");
  const { use } = await agent(site.keys.admin);

  await use("trigger_sync", { postId: 7, post: { title: "Injected" }, customText: "Injected" });
  await use("replay_delivery", { id: delivery.id });
  expect(crier.messages().map(({ integrationId }) => integrationId)).toEqual([
    SLACK,
    "discord-webhook",
    SLACK,
  ]);
  expect(JSON.stringify(crier.messages())).not.toContain("Injected");
  expect(await use("trigger_sync", { postId: "unheard-of" })).toMatchObject({
    isError: true,
    detail: expect.stringContaining("postId: "),
  });
});

test("an admin's agent sends a waiting delivery now, and finds where the post is live", async () => {
  const site = await crier.site();
  await site.connect(SLACK, { settings: { delaySeconds: 3600 } });
  const { id } = await site.delivery(await site.publish({ id: 7 }));
  const [editor, admin] = [await agent(site.keys.editor), await agent(site.keys.admin)];
  const shares = async () => (await editor.use("list_shares", { postId: 7 })).data;

  expect(await editor.use("send_delivery_now", { id })).toMatchObject({ code: "forbidden" });
  expect([await shares(), crier.messages()]).toMatchObject([[{ state: "planned" }], []]);
  await admin.use("send_delivery_now", { id });
  expect(await shares()).toMatchObject([{ state: "live", deliveryId: id }]);
  expect(crier.messages(SLACK)).toHaveLength(1);
});

test("a wrong key gets no session, and another site's key no data", async () => {
  await expect(agent("wrong")).rejects.toThrow("unauthenticated");
  const { id } = await (await crier.site()).connect(SLACK);
  const { use } = await agent((await crier.site()).keys.admin);
  expect(await use("get_integration_status", { id })).toMatchObject({
    isError: true,
    code: "not_found",
  });
});

test("an admin's agent plans, moves, cancels and removes a share", async () => {
  const site = await crier.site();
  const { id: connectionId } = await site.connect("discord-webhook");
  const [live] = await site.shares(await site.publish({ id: 7 }));
  const { use } = await agent(site.keys.admin);
  const inDays = (days) => new Date(crier.stack.clock.now() + days * 86_400_000).toISOString();
  const { id } = (await use("plan_share", { postId: 7, connectionId, at: inDays(1) })).share;
  const at = inDays(2);
  expect((await use("move_share", { id, at })).share).toMatchObject({ state: "planned", at });
  expect((await use("cancel_share", { id })).share.state).toBe("not_sent");
  await use("remove_share", { id: live.id });
  await crier.advance(1);
  expect(crier.messages()).toMatchObject([{ removedAt: expect.any(Number) }]);
});

test("the report comes as a PDF file", async () => {
  const site = await crier.site();
  await site.connect(SLACK);
  await site.publish();
  const { client } = await agent(site.keys.editor);
  const { content } = await client.callTool({ name: "export_log", arguments: { format: "pdf" } });
  expect(content[0].resource.mimeType).toBe("application/pdf");
  const pdf = new Uint8Array(Buffer.from(content[0].resource.blob, "base64"));
  expect((await extractText(pdf, { mergePages: true })).text).toContain("Slack");
});

test("an agent learns which rule kept a post out", async () => {
  const site = await crier.site();
  const conditions = [{ field: "categories", operator: "contains", value: "News" }];
  const { id } = await site.connect(SLACK, { settings: { rules: { conditions } } });
  await site.publish({ id: 7 });
  const { use } = await agent(site.keys.editor);
  const reason = {
    code: "rules_not_met",
    message: expect.stringContaining('categories contains "News"'),
  };
  for (const tool of ["list_deliveries", "list_shares"])
    expect(await use(tool, { postId: 7 })).toMatchObject({
      data: [],
      skipped: [{ connectionId: id, reason }],
    });
});

test("no tool posts to a provider that forbids access by other programs", async () => {
  const site = await crier.site();
  const business = await site.connect("google-business");
  await site.connect(SLACK);
  const event = await site.publish();
  const postId = event.post.id;
  const [share] = (await site.shares(event)).filter((each) => each.connectionId === business.id);
  const { use } = await agent(site.keys.admin);
  for (const [name, args] of [
    ["plan_share", { postId, connectionId: business.id }],
    ["trigger_sync", { postId, reshare: true, connections: [business.id] }],
    ["remove_share", { id: share.id }],
    ["replay_delivery", { id: share.deliveryId }],
  ])
    expect((await use(name, args)).detail, name).toContain("forbids access");

  await use("trigger_sync", { postId, reshare: true });
  expect([crier.messages(SLACK).length, crier.messages("google-business").length]).toEqual([2, 1]);
});
