import { describe, expect, test } from "vitest";
import { judge } from "./judge.ts";

const postId = "a";
const OF_CONNECTION = ["pause", "resume", "delete", "remake", "correct credentials", "bulk replay"];

/** Asked at this second, and accepted a tenth of a second later. */
const act = (kind, second, more = {}) => ({
  kind,
  postId: OF_CONNECTION.includes(kind) ? undefined : postId,
  askedAt: second * 1000,
  answeredAt: second * 1000 + 100,
  isAccepted: true,
  ...more,
});
const copy = (second, more = {}) => ({
  postId,
  reader: "ada",
  at: second * 1000,
  marks: ["Wording 1"],
  ...more,
});
const entry = (status, code?, more = {}) => ({
  id: "1",
  postId,
  status,
  reason: code && { code },
  possibleDuplicate: false,
  ...more,
});
const timeAt = (second) => new Date(second * 1000).toISOString();
const delivered = entry("delivered");
const flagged = { ...delivered, possibleDuplicate: true };
const twice = [copy(10), copy(20)];
const unsent = (status, code?) => ({ logged: [entry(status, code)], copies: [] });

/** Judges a post that was published at 0 s and arrived at 10 s, but for the changes. */
function rulesBroken({ acts = [], logged = [delivered], earlier = [], ...changes }, more = {}) {
  const trail = {
    ...{ name: "Slack", holds: false, isFeed: false, needsApproval: false, gapMs: 0 },
    ...{ readers: ["ada"], copies: [copy(10)], calls: [], shares: [], delayMs: 0, repeats: 0 },
    acts: [act("publish", 0), ...acts],
    forecasts: [],
    cancelledDigestIds: [],
    logged,
    seen: [...earlier, ...logged],
    ...changes,
  };
  const rest = { kills: [], pendingEvents: [], secrets: ["hunter2"], records: { log: "quiet" } };
  const { breaches } = judge({
    trails: [trail],
    others: [],
    privateWords: {},
    documents: {},
    ...rest,
    ...more,
  });
  return Object.keys(breaches).filter((rule) => breaches[rule].length > 0);
}

/** Each record in `breaches` breaks this rule and no other, and each in `allows` breaks none. */
function describeRule(rule, { breaches, allows = {} }) {
  describe(rule, () => {
    test.each(Object.entries(breaches))("is found in %s", (_, changes) => {
      expect(rulesBroken(changes)).toEqual([rule]);
    });
    test.each(Object.entries(allows))("is not found in %s", (_, changes) => {
      expect(rulesBroken(changes)).toEqual([]);
    });
  });
}

const withdrawn = [act("withdraw", 5)];
const rejected = { ...unsent("cancelled", "rejected_by_editor"), acts: [act("reject", 1)] };

describeRule("lost", {
  breaches: {
    "a post with no delivery": { logged: [], copies: [] },
    "a post that was published again": {
      ...unsent("cancelled", "post_unpublished"),
      acts: [...withdrawn, act("republish", 6)],
    },
    "a post that never followed its connection's remaking": {
      ...unsent("cancelled", "connection_deleted"),
      acts: [act("delete", 1), act("remake", 2)],
    },
  },
  allows: {
    "a post that arrived": {},
    "an unknown outcome": unsent("unknown"),
    "a withdrawn post": { ...unsent("cancelled", "post_unpublished"), acts: withdrawn },
    "a rejected text": rejected,
    "a post that its owner removed before all had it": {
      ...{ readers: ["ada", "ben"], hadRefusal: true, acts: [act("remove", 20)] },
      copies: [copy(10, { removedAt: 21_000 })],
    },
    "a rejected post that was withdrawn and published again": {
      ...rejected,
      acts: [...rejected.acts, ...withdrawn, act("republish", 6)],
    },
  },
});

const inSlot = (second, more = {}) =>
  entry("delivered", undefined, { slotAt: timeAt(second), sentAt: timeAt(second), ...more });
const SLOTS = { slotMs: 10_000, logged: [inSlot(10)] };

describeRule("two posts in one slot", {
  breaches: { "two posts": { ...SLOTS, logged: [inSlot(10), inSlot(10, { postId: "b" })] } },
  allows: { "two slots": { ...SLOTS, logged: [inSlot(10), inSlot(20, { postId: "b" })] } },
});

describeRule("sent outside a slot", {
  breaches: {
    "a post with no slot": { ...SLOTS, logged: [{ ...delivered, attemptCount: 1 }] },
    "a time that is no slot": { ...SLOTS, logged: [inSlot(9)] },
    "a post that went before its slot": { ...SLOTS, logged: [inSlot(20, { sentAt: timeAt(10) })] },
  },
});

const picked = {
  ...{ ...SLOTS, cooldownMs: 10_000, copies: twice },
  logged: [inSlot(10), inSlot(20, { id: "2" })],
  shares: [{ id: "2", deliveryId: "2", isEvergreen: true, state: "live", sentAt: timeAt(20) }],
};

describeRule("cool-down not kept", {
  breaches: { "a pick that came too soon": { ...picked, cooldownMs: 10_001 } },
  allows: { "a pick that had rested": picked },
});

describeRule("picked after it was excluded", {
  breaches: { "a later pick": { ...picked, acts: [act("exclude", 15)] } },
  allows: { "an earlier pick": { ...picked, acts: [act("exclude", 25)] } },
});

describeRule("stuck", {
  breaches: {
    "a delivery still being sent": { logged: [entry("sending")] },
    "a delivery still held": { logged: [entry("held")] },
  },
});

describeRule("delivery destroyed", {
  breaches: {
    "one that a pause cancelled, though a replay saved it": {
      earlier: [entry("cancelled", "connection_paused")],
      acts: [act("pause", 1), act("resume", 2)],
    },
    "one that a failed commit ended with retries left": {
      earlier: [entry("failed", "internal_error", { attemptCount: 7 })],
      wasDown: true,
    },
    "one that failed of a passing fault": { earlier: [entry("failed", "timeout")] },
    "one cancelled for a withdrawal that nobody made": {
      earlier: [entry("cancelled", "post_unpublished")],
    },
    "one that failed for a target that was gone": { earlier: [entry("failed", "target_gone")] },
    "one that left the log": { earlier: [entry("held", "flood", { id: "2" })] },
  },
  allows: {
    "one whose every retry met a fault": {
      earlier: [entry("failed", "timeout", { attemptCount: 8 })],
    },
    "one whose last retry met a failed commit": {
      earlier: [entry("failed", "internal_error", { attemptCount: 8 })],
    },
    "one that an outage left no retry": { earlier: [entry("failed", "timeout")], wasDown: true },
    "one that was held": { earlier: [entry("held", "connection_paused")] },
  },
});

const loggedTwice = [delivered, { ...delivered, id: "2" }];
const twoReaders = { readers: ["ada", "ben"], copies: [copy(10), copy(20, { reader: "ben" })] };
describeRule("announced twice in the log", {
  breaches: {
    "two deliveries": { logged: loggedTwice },
    "two deliveries for the same two readers": { ...twoReaders, logged: loggedTwice },
  },
  allows: {
    "a second share": { logged: loggedTwice, acts: [act("share again", 15)] },
    "deliveries that divide the readers after one was stopped half way": {
      ...twoReaders,
      acts: [act("withdraw", 11), act("republish", 12)],
      logged: [...loggedTwice, entry("cancelled", "post_unpublished", { id: "3" })],
      shares: [{ id: "s", postId, state: "live", deliveryId: "3", sentAt: "then" }],
    },
  },
});

const askedTwice = (...made) => ({
  logged: [...loggedTwice, { ...delivered, id: "3" }],
  acts: [act("share again", 15), act("ask twice", 16, { made })],
});
describeRule("one request shared twice", {
  breaches: { "two deliveries": askedTwice("2", "3") },
  allows: { "the same delivery": askedTwice("2", "2") },
});

const returned = [act("withdraw", 12), act("republish", 15)];
describeRule("duplicate on a hold channel", {
  breaches: {
    "two copies, though flagged": { holds: true, logged: [flagged], copies: twice },
    "a second copy after a republication": { holds: true, copies: twice, acts: returned },
    "a second copy after a bulk replay": {
      holds: true,
      copies: twice,
      acts: [act("bulk replay", 15)],
    },
    "a reader who is on two lists": {
      holds: true,
      hasPartner: true,
      readers: ["ada", "ben"],
      copies: [copy(10), copy(10, { reader: "ben" }), copy(11, { reader: "ben" })],
      logged: loggedTwice,
    },
    "three copies after one replay": {
      holds: true,
      copies: [...twice, copy(30)],
      acts: [act("replay", 15)],
    },
  },
  allows: {
    "a replay": { holds: true, copies: twice, acts: [act("replay", 15)] },
    "a feed that hears of a return": { holds: true, isFeed: true, copies: twice, acts: returned },
  },
});

describeRule("duplicate not flagged", {
  breaches: {
    "two copies for one of two readers": {
      readers: ["ada", "ben"],
      copies: [...twice, copy(20, { reader: "ben" })],
    },
  },
  allows: { "two flagged copies": { logged: [flagged], copies: twice } },
});

describeRule("delivered, but not at the provider", {
  breaches: { "one of two readers": { readers: ["ada", "ben"], acts: [act("withdraw", 20)] } },
});

const bodies = (...repeats) => ({
  logged: [flagged],
  copies: repeats.map(([eventId, body]) => copy(10, { repeat: { eventId, body } })),
});
describeRule("body changed on a retry", {
  breaches: { "two bodies for one event": bodies(["1", "x"], ["1", "y"]) },
  allows: {
    "one body twice": bodies(["1", "x"], ["1", "x"]),
    "two events": bodies(["1", "x"], ["2", "y"]),
  },
});

describeRule("sent after a withdrawal", {
  breaches: {
    "an unpublished post": { acts: withdrawn },
    "a private post, just past the window": { acts: [act("go private", 8.8)] },
    "a post that came back only afterwards": { acts: [...withdrawn, act("republish", 11)] },
    "a post withdrawn a second time": {
      acts: [...withdrawn, act("republish", 6), act("withdraw", 7)],
    },
    "a replay, a sync or a late report": {
      acts: [...withdrawn, act("replay", 6), act("sync", 7), act("report late", 8)],
    },
  },
  allows: {
    "the window": { acts: [act("withdraw", 9)] },
    "a post that came back": { acts: [...withdrawn, act("republish", 6)] },
    "a withdrawal that was accepted late": { acts: [act("withdraw", 5, { answeredAt: 9500 })] },
  },
});

describeRule("sent during a pause", {
  breaches: {
    "a pause that ended afterwards": { acts: [act("pause", 5), act("resume", 11)] },
    "a replay before the pause": { acts: [act("replay", 4), act("pause", 5)] },
    "a bulk replay or new credentials": {
      acts: [act("pause", 5), act("bulk replay", 6), act("correct credentials", 7)],
    },
  },
  allows: {
    "the window": { acts: [act("pause", 9)] },
    "a pause that had ended": { acts: [act("pause", 5), act("resume", 6)] },
    "a pause that was not accepted": { acts: [act("pause", 5, { isAccepted: false })] },
    "what is sent by hand after it": { acts: [act("pause", 5), act("send now", 6)] },
  },
});

describeRule("sent after a deletion", {
  breaches: { "a connection not yet remade": { acts: [act("delete", 5), act("remake", 11)] } },
  allows: { "a remade connection": { acts: [act("delete", 5), act("remake", 6)] } },
});

const approved = (second, mark) => ({
  needsApproval: true,
  acts: [act("approve", second, { marks: [mark] })],
});
describeRule("words not approved", {
  breaches: {
    "a text with no approval": { needsApproval: true },
    "another text than the approved one": approved(5, "Wording 2"),
    "a text approved afterwards": approved(11, "Wording 1"),
    "a text with no mark": { ...approved(5, "Wording 1"), copies: [copy(10, { marks: [] })] },
  },
  allows: { "the approved text": approved(5, "Wording 1") },
});

const followedAt = (second, ...acts) => ({
  gapMs: 60_000,
  copies: [copy(10), copy(second, { postId: "b" })],
  acts,
});
describeRule("gap not kept", {
  breaches: {
    "two posts 59 s apart": followedAt(69),
    "a post soon after one sent by hand": followedAt(20, act("send now", 5)),
    "a bulk replay": followedAt(20, act("bulk replay", 15)),
  },
  allows: {
    "two posts 60 s apart": followedAt(70),
    "a remade connection": followedAt(20, act("remake", 15)),
    "a replay": { gapMs: 60_000, copies: twice, acts: [act("replay", 15)] },
  },
});

const calledAt = (second, ...acts) => ({
  calls: [{ at: 100_000, waitMs: 30_000 }, { at: second * 1000 }],
  acts,
});
describeRule("stated wait not kept", {
  breaches: {
    "a call a second early": calledAt(129),
    "a call by hand": calledAt(120, act("send now", 110)),
  },
  allows: {
    "a call at its end": calledAt(130),
    "a test": calledAt(120, act("test", 119.95)),
    "a call that was under way": calledAt(101),
    "a call with new credentials": calledAt(120, act("correct credentials", 110)),
  },
});

test("a stated wait binds nobody only if a process died as it was stated", () => {
  expect(rulesBroken(calledAt(120), { kills: [100_050] })).toEqual([]);
  expect(rulesBroken(calledAt(120), { kills: [110_000] })).toEqual(["stated wait not kept"]);
});

test("a pending event and a secret in a record are breaches", () => {
  expect(rulesBroken({}, { pendingEvents: ["1"], records: { log: "token=hunter2" } })).toEqual([
    "event never dispatched",
    "secret in clear",
  ]);
});

test("a post at another site's account is a breach", () => {
  const calls = [{ at: 10_000, foreignPosts: ["b"] }];
  expect(rulesBroken({ calls })).toEqual(["sent to another site's account"]);
});

const share = (state, more = {}) => ({ id: "1", postId, state, ...more });
const removed = [copy(10, { removedAt: 90_000 })];
const withdrawnLater = [act("withdraw", 20)];

/** The first delivery is in doubt when its post is withdrawn, and the post is back at 4 s. */
const oldOneCancelled = (second, ...others) => ({
  acts: [act("withdraw", 1), act("republish", 4), act("cancel", second, { deliveryId: "0" })],
  logged: [
    { ...delivered, createdAt: timeAt(4), sentAt: timeAt(10) },
    entry("cancelled", "cancelled_by_user", { id: "0" }),
  ],
  earlier: others,
  shares: [share("removed", { deliveryId: "0", removal: { by: "withdrawal" } }), share("live")],
});
describeRule("sent after it was cancelled", {
  breaches: {
    "a removed message, cancelled before its post came back": oldOneCancelled(2),
    "the same, beside a delivery that had already gone": oldOneCancelled(2, {
      ...delivered,
      createdAt: timeAt(0),
      sentAt: timeAt(0),
    }),
    "a post that came back": { acts: [act("cancel", 1), act("withdraw", 2), act("republish", 3)] },
  },
  allows: {
    "a replay": { acts: [act("cancel", 1), act("replay", 2)] },
    "a cancellation of what a withdrawal had ended": {
      acts: [act("withdraw", 1), act("republish", 2), act("cancel", 3, { deliveryId: "0" })],
      logged: [delivered, entry("cancelled", "post_unpublished", { id: "0" })],
    },
    "a removed message, cancelled once its post was back": oldOneCancelled(5),
    "a cancellation that held": {
      ...unsent("cancelled", "cancelled_by_user"),
      acts: [act("cancel", 1)],
    },
  },
});

describeRule("sent after it was rejected", {
  breaches: {
    "a sync": { acts: [act("reject", 1), act("sync", 2)] },
    "a post that came back": { acts: [act("reject", 1), act("withdraw", 2), act("republish", 3)] },
  },
  allows: { "a replay": { acts: [act("reject", 1), act("replay", 2)] } },
});

const putBack = (...acts) => ({
  logged: [flagged],
  copies: [copy(1, { removedAt: 3000 }), copy(10)],
  acts: [act("remove", 2), ...acts],
});
describeRule("sent after it was removed", {
  breaches: { "a sync": putBack(act("sync", 5)), "a bulk replay": putBack(act("bulk replay", 5)) },
  allows: {
    "a replay": putBack(act("replay", 5)),
    "an earlier replay": putBack(act("replay", 1.5)),
    "a new share": putBack(act("share again", 5)),
  },
});

const discarded = (...acts) => ({
  earlier: [entry("cancelled", "discarded")],
  acts: [act("discard", 1), ...acts],
});
describeRule("turned down, and then delivered", {
  breaches: {
    "a discarded post": discarded(),
    "a replay of another delivery": discarded(act("replay", 2, { deliveryId: "2" })),
  },
  allows: { "its own replay": discarded(act("replay", 2, { deliveryId: "1" })) },
});

const moved = act("move", 1, { dueAt: 60_000, deliveryId: "1" });
describeRule("chosen time not kept", {
  breaches: {
    "a post with a time of its own": { acts: [act("schedule", 0, { dueAt: 60_000 })] },
    "a moved share": { acts: [moved] },
    "one of several shares": {
      acts: [act("share again", 0), moved],
      logged: [{ ...delivered, sentAt: "1970-01-01T00:00:10Z" }],
    },
  },
  allows: {
    "one on time": { acts: [moved], copies: [copy(60)] },
    "one that was moved again": { acts: [moved, act("move", 2, { dueAt: 10_000 })] },
    "one sent by hand": { acts: [moved, act("send now", 5)] },
  },
});

const reworded = { copies: [copy(10, { firstMarks: ["Note 1"], marks: ["Edition 2"] })] };
describeRule("typed words replaced", {
  breaches: { "an edit of the post": reworded },
  allows: { "an update by hand": { ...reworded, acts: [act("update", 20)] } },
});

const untaggedAt = (second) => ({
  hasRules: true,
  acts: [act("edit", 1, { isTagged: true }), act("edit", second, { isTagged: false })],
});
describeRule("sent against the rules", {
  breaches: {
    "a post that never had the tag": { hasRules: true },
    "one that had lost it": untaggedAt(5),
  },
  allows: {
    "the window": untaggedAt(9),
    "a post that had it": { hasRules: true, acts: [act("edit", 1, { isTagged: true })] },
    "a share by hand": { hasRules: true, acts: [act("share again", 1)] },
  },
});

describeRule("delay not kept", {
  breaches: { "an early message": { delayMs: 11_000 } },
  allows: {
    "one on time": { delayMs: 10_000 },
    "one sent by hand": { delayMs: 11_000, acts: [act("send now", 5)] },
  },
});

describeRule("quiet hours not kept", {
  breaches: { "a message at midnight": { quietHours: { start: 22, end: 2 } } },
  allows: { "one at three": { quietHours: { start: 22, end: 2 }, copies: [copy(3 * 3600)] } },
});

describeRule("live, but not at the provider", {
  breaches: { "two shares and one copy": { shares: [share("live"), share("live", { id: "2" })] } },
  allows: { "one of each": { shares: [share("live")] } },
});

describeRule("removed, but still at the provider", {
  breaches: { "a copy that stayed": { shares: [share("removed")] } },
  allows: {
    "an owner who was warned of a copy": {
      shares: [share("removed", { removal: { reason: { code: "copy_may_remain" } } })],
    },
    "a copy that went": { shares: [share("removed")], copies: removed, acts: [act("remove", 20)] },
  },
});

describeRule("not removed, and nobody was told", {
  breaches: { "a withdrawn post": { removes: true, acts: withdrawnLater } },
  allows: {
    "a removal": { removes: true, acts: withdrawnLater, copies: removed },
    "an owner who was told": {
      ...{ removes: true, acts: withdrawnLater },
      shares: [share("live", { removal: { status: "not_removed" } })],
    },
  },
});

const removedAtOnce = { removes: true, copies: [copy(10, { removedAt: 21_000 })] };
describeRule("removed before an undo could come", {
  breaches: { "a trashed post": { ...removedAtOnce, acts: withdrawnLater } },
  allows: { "a private post": { ...removedAtOnce, acts: [act("go private", 20)] } },
});

describeRule("taken down, though public", {
  breaches: {
    "a post that came back": {
      removes: true,
      copies: removed,
      acts: [...withdrawnLater, act("republish", 40)],
    },
  },
  allows: {
    "one that was announced again": {
      removes: true,
      copies: [...removed, copy(50)],
      acts: [...withdrawnLater, act("republish", 40)],
    },
  },
});

const edited = { followsEdits: true, acts: [act("edit", 20, { edition: "Edition 2" })] };
const showing = (mark) => ({ ...edited, copies: [copy(10, { marks: [mark] })] });

describeRule("stale edit", {
  breaches: { "an old title": showing("Edition 1") },
  allows: {
    "the new title": showing("Edition 2"),
    "a share that says why": {
      ...showing("Edition 1"),
      shares: [share("live", { edit: { status: "not_edited" } })],
    },
  },
});

const inDoubt = (status, code?) => ({
  ...unsent(status, code),
  acts: [act("cancel", 1)],
  shares: [share("maybe_live", { deliveryId: "1", removal: { status: "waiting" } })],
});
describeRule("edit or removal still waiting", {
  breaches: {
    "an edit": { shares: [share("live", { edit: { status: "waiting" } })] },
    "a removal that nobody can settle": inDoubt("cancelled", "cancelled_by_user"),
  },
  allows: {
    "one that was made": { shares: [share("live", { edit: { status: "edited" } })] },
    "a removal that a person has yet to settle": inDoubt("unknown"),
  },
});

const givenUp = (code, more = {}) => ({
  shares: [share("live", { removal: { status: "not_removed", reason: { code } } })],
  ...more,
});
describeRule("edit or removal given up too soon", {
  breaches: {
    "a dead token": givenUp("unauthorized"),
    "a passing failure": givenUp("provider_unavailable"),
    "a message that nobody chose to keep": {
      shares: [share("live", { removal: { status: "kept" } })],
    },
  },
  allows: {
    "a provider's time limit": givenUp("window_closed"),
    "a long outage": givenUp("provider_unavailable", { wasDown: true }),
  },
});

test("a private post's word is found in any document", () => {
  const privateWords = { a: "w123" };
  expect(rulesBroken({}, { privateWords, documents: { "bodies/1": "Tides of w123" } })).toEqual([
    "private words kept",
  ]);
  expect(rulesBroken({}, { privateWords, documents: { "bodies/1": "Tides of w456" } })).toEqual([]);
});

test("a digest or an alert must end too", () => {
  expect(rulesBroken({}, { others: [entry("retrying")] })).toEqual(["digest or alert stuck"]);
});

describeRule("a post's text mentions somebody", {
  breaches: { "a message that notified a room": { copies: [copy(10, { mentions: ["@room"] })] } },
  allows: { "one that notified nobody": { copies: [copy(10, { mentions: [] })] } },
});

describe("in the simulator", () => {
  const sentAt = timeAt(10);
  const traffic = { departures: [], publicAddresses: ["192.0.2.1"], secrets: [] };
  const observed = (more, changes = {}) =>
    rulesBroken(
      { logged: [{ ...delivered, sentAt }], ...changes },
      { simulated: { traffic, showings: [], races: [], books: [], expiries: [], ...more } },
    );

  test.each([
    [{ calmMs: 400, stalledMs: 900 }, []],
    [{ calmMs: 400, stalledMs: 2400 }, ["delayed by another channel or site"]],
    [{ calmMs: Infinity, stalledMs: Infinity }, ["delayed by another channel or site"]],
  ])("a race of %o breaks %o", (race, rules) => {
    expect(observed({ races: [race] })).toEqual(rules);
  });

  test.each([
    ["https://chat.example/hunter2", ["192.0.2.1"], []],
    ["http://chat.example/", ["192.0.2.1"], ["request to a forbidden address"]],
    ["https://chat.example/", ["192.0.2.1", "127.0.0.1"], ["request to a forbidden address"]],
    ["https://chat.example/", [], ["request to a forbidden address"]],
    ["https://mail.example/hunter2", ["192.0.2.1"], ["secret sent to another host"]],
    ["https://chat.example/sitekey", ["192.0.2.1"], ["secret sent to another host"]],
  ])("a request to %s at %o breaks %o", (text, addresses, rules) => {
    const departures = [{ url: new URL(text), addresses, text }];
    const secrets = [{ secret: "hunter2", hosts: /^chat\./ }, { secret: "sitekey" }];
    expect(observed({ traffic: { ...traffic, departures, secrets } })).toEqual(rules);
  });

  test("a time must be that of a message", () => {
    const live = (at) => ({ shares: [share("live", { at, sentAt })] });
    expect(observed({}, live(sentAt))).toEqual([]);
    const later = { logged: [{ ...delivered, sentAt: timeAt(60) }] };
    expect(observed({}, { ...later, sharesOnce: true })).toEqual([]);
    expect(observed({}, { ...later, calls: [{ at: 60_000 }] })).toEqual([]);
    for (const changes of [later, live(timeAt(0)), { copies: [copy(60)] }, { logged: [delivered] }])
      expect(observed({}, changes)).toEqual(["false time"]);
  });

  test.each([
    ["on time", 1000, 1030, {}, []],
    ["late", 1000, 1100, {}, ["false forecast"]],
    ["early", 1000, 900, {}, ["false forecast"]],
    ["given no time", Number.NaN, 900, {}, ["false forecast"]],
    ["overdue when people come back", 1000, 9000, {}, ["false forecast"]],
    ["due only after people come back", 6000, 9000, {}, []],
    ["late because its attempt was refused", 1000, 1100, { attemptCount: 2 }, []],
    ["late for want of approval", 1000, 1100, { needsApproval: true }, []],
    [
      "held until its credentials are mended",
      1000,
      5001,
      { acts: [act("correct credentials", 5000)] },
      [],
    ],
    ["spaced out as it turns an hour late", 3590, 3680, {}, []],
    ["long overdue as it turns an hour late", 3590, 4500, {}, ["false forecast"]],
  ])("a forecast of a message that is %s", (_, expected, went, more, rules) => {
    const forecast = {
      deliveryId: "1",
      attemptCount: 0,
      madeAt: 0,
      expectedAt: expected * 1000,
      until: 5_000_000,
    };
    const changes = {
      ...{ forecasts: [forecast], copies: [copy(went)], ...more },
      acts: [act("approve", 1, { marks: ["Wording 1"] }), ...(more.acts ?? [])],
      logged: [{ ...delivered, sentAt: timeAt(went), attemptCount: more.attemptCount ?? 1 }],
    };
    expect(observed({}, changes)).toEqual(rules);
  });

  test.each([
    ["given up as unknown", "unknown", 915, []],
    ["given up, which explains only one turn", "unknown", 880, ["false forecast"]],
    ["sent", "delivered", 915, ["false forecast"]],
  ])("a message goes early behind one that is %s", (_, status, went, rules) => {
    const forecast = (deliveryId, postId, second) => ({
      ...{ deliveryId, postId, expectedAt: second * 1000 },
      ...{ attemptCount: 0, madeAt: 0, until: 5_000_000 },
    });
    const changes = {
      forecasts: [forecast("0", "b", 970), forecast("1", postId, 1000)],
      copies: [copy(went)],
      earlier: [entry(status, undefined, { id: "0", postId: "b" })],
      logged: [{ ...delivered, sentAt: timeAt(went), attemptCount: 1 }],
    };
    expect(observed({}, changes)).toEqual(rules);
  });

  const row = { id: "1", status: "delivered", connectionId: "c", sentAt };
  const books = {
    log: [row],
    toldToAgent: [row],
    exported: [row],
    analytics: [{ connectionId: "c", delivered: 1 }],
  };
  test.each([
    { log: [] },
    { log: [row, { ...row, id: "2" }] },
    { log: [{ ...row, sentAt: timeAt(11) }] },
    { log: [{ ...row, status: "failed" }] },
    { toldToAgent: [{ ...row, status: "failed" }] },
    { toldToAgent: [] },
    { toldToAgent: [{ ...row, id: "a notice" }] },
    { analytics: [] },
    { analytics: [{ connectionId: "c", delivered: 1, failed: 1 }] },
  ])("reports disagree with %j", (changes) => {
    expect(observed({ books: [books] })).toEqual([]);
    expect(observed({ books: [{ ...books, ...changes }] })).toEqual(["reports disagree"]);
  });

  const parts = [{ kind: "text", text: "High tide" }];
  const preview = { forecast: { outcome: "sent" }, parts };
  const showing = { preview, received: parts, hasLines: true, until: 0 };
  test.each([
    { received: undefined },
    { received: [{ kind: "text", text: "Low tide" }] },
    { received: [{ kind: "image", text: "The sea" }, ...parts] },
    { preview: { ...preview, skipped: { code: "rules_not_met" } } },
    { preview: { ...preview, forecast: { outcome: "scheduled", at: timeAt(1000) } } },
  ])("a preview is false with %j", (changes) => {
    expect(observed({ showings: [showing] })).toEqual([]);
    expect(observed({ showings: [{ ...showing, ...changes }] })).toEqual(["false preview"]);
  });

  const expiry = { countedBefore: 5, countedAfter: 5, kept: [], repeated: [] };
  test.each([{ countedAfter: 0 }, { kept: ["1"] }, { repeated: ["a to ada"] }])(
    "an expiry is wrong with %j",
    (changes) => {
      expect(observed({ expiries: [expiry] })).toEqual([]);
      expect(observed({ expiries: [{ ...expiry, ...changes }] })).toEqual([
        "wrong after the log expired",
      ]);
    },
  );
});

const TABLE = Array.from({ length: 9 }, (_, at) => `Tide ${at + 1}.`);
const LINK = "https://example.com/a";
const thread = (...texts) =>
  texts.map((text, at) => ({ at: 10_000 + at, text, parent: at ? at - 1 : undefined }));
const [start, middle, end] = [
  TABLE.slice(0, 3).join(" "),
  TABLE.slice(3, 6).join(" "),
  `${TABLE.slice(6).join(" ")} ${LINK}`,
];
const whole = thread(start, middle, end);
const threaded = (parts, more = {}) => ({ copies: [copy(10, { thread: parts, ...more })] });

describeRule("part of a thread doubled", {
  breaches: { "two answers to one part": threaded([...whole, whole[2]]) },
  allows: {
    "a whole thread": threaded(whole),
    "a repeat that the log warns of": { ...threaded([...whole, whole[2]]), logged: [flagged] },
  },
});

describeRule("part of a thread missing", {
  breaches: {
    "a gap": threaded(thread(start, end)),
    "a thread without its end": threaded(thread(start, `${middle} ${LINK}`)),
    "a post without the reply that has its link": threaded(thread("Wording 1")),
  },
  allows: {
    "a warning that says so": {
      ...threaded(thread("Wording 1")),
      logged: [
        { ...delivered, warnings: ["The post is out, but the reply with its link is not."] },
      ],
    },
  },
});

describeRule("part of a thread left behind", {
  breaches: {
    "replies to a post that is removed": {
      ...threaded([{ ...whole[0], removedAt: 30_000 }, ...whole.slice(1)], { removedAt: 30_000 }),
      acts: [act("remove", 20)],
    },
  },
});

test.each([
  ["cancelled", ["digest"], []],
  ["sent", [], ["delivered, but not at the provider"]],
])("a post reaches one reader of two in a digest that was %s", (_, cancelledDigestIds, rules) => {
  const changes = {
    ...{ readers: ["ada", "bo"], acts: [act("cancel", 11)], cancelledDigestIds },
    ...{ copies: [copy(10, { isDigest: true })], logged: [{ ...delivered, digestId: "digest" }] },
  };
  expect(rulesBroken(changes)).toEqual(rules);
});
