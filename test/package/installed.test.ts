import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import sharp from "sharp";
import { Webhook } from "standardwebhooks";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { isProvider } from "../../emulator/sandbox/host.ts";
import { loadHosts } from "../../emulator/sandbox/stand-ins.ts";
import { startWordPress } from "../../wordpress/local/wordpress.ts";
import { startGoogle } from "../support/google.ts";
import { expectToSurviveKill } from "../support/kill.ts";
import { ROOT, readJson } from "../support/project.ts";
import { newPath, receiver, serve } from "../support/server.ts";
import { HAS_SERVERS, startMailpit, startNtfy } from "./real-servers.ts";
import { HOST_ENV, shell, useEmptyFolder } from "./shell.ts";

const INSTALL = "npm install --prefer-offline --no-audit --no-fund";
const temp = useEmptyFolder();
const { version } = readJson("package.json");
const tarball = join(temp, `crier-${version}.tgz`);

const prefix = join(temp, "global");
const PROJECTS = { "the tarball": useEmptyFolder(), "a git URL": useEmptyFolder() };

// Side by side, since an install uses one core at most.
beforeAll(async () => {
  const fromGit = await gitUrl();
  const packing = shell(`npm pack --pack-destination "${temp}"`, ROOT);
  await Promise.all([
    installIn(PROJECTS["a git URL"], fromGit),
    packing.then(async () => {
      await installIn(PROJECTS["the tarball"], tarball);
      await shell(`${INSTALL} --global --prefix "${prefix}" "${tarball}"`, temp);
    }),
  ]);
});

function installIn(project, source) {
  cpSync(join(import.meta.dirname, "consumer"), project, { recursive: true });
  return shell(`${INSTALL} "${source}"`, project);
}

/** A repository with the working tree as its one commit, so that uncommitted changes are tested. */
async function gitUrl() {
  const repository = join(temp, "crier.git");
  const git = `git --git-dir "${repository}" -c user.name=test -c user.email=test@example.com`;
  await shell(`git init --bare "${repository}"`, temp);
  await shell(`${git} --work-tree . add . && ${git} --work-tree . commit -m Snapshot`, ROOT);
  return `git+file://${repository}`;
}

async function expectEveryChannelToDeliver(crier, cwd) {
  const { results } = JSON.parse(await shell(`"${crier}" dev --once --port 0 --json`, cwd));
  const channels = [...(await loadHosts()).values()].filter(isProvider).length;
  expect(results.map(({ status }) => status)).toEqual(Array(channels).fill("delivered"));
}

describe.each(Object.entries(PROJECTS))("in a project, from %s", (_, project) => {
  const crier = join(project, "node_modules/.bin/crier");

  test("crier dev --once delivers on every channel", () =>
    expectEveryChannelToDeliver(crier, project));

  test("the project's own node is left alone", async () => {
    const own = await shell("node -p process.execPath", project);
    expect(await shell('npm exec --call "node -p process.execPath"', project)).toBe(own);
    expect(existsSync(join(project, "node_modules/.bin/node"))).toBe(false);
  });

  test("crier deploy goes from an empty project to a connection code and the plugin", async () => {
    const google = await startGoogle();
    const main = join(project, "node_modules/crier/bin/crier.mjs");
    const { json, err } = await google.crier("deploy --yes --quick --json", { main, cwd: project });
    expect(json?.connectionCode, err).toMatch(/^crier1\./);
    expect(Object.keys(unzipSync(readFileSync(json.pluginZip)))).toContain("crier/crier.php");
    expect([json.pluginZip.startsWith(project), google.project.functions.length]).toEqual([
      true,
      10,
    ]);
    const registering = await google.crier("secrets set x --dry-run", { main, cwd: project });
    expect(registering.err).toContain("tweet.write");
  });

  test("the typed imports and crier doctor work against crier dev", async () => {
    await shell(`"${join(ROOT, "node_modules/.bin/tsc")}"`, project);
    const args = ["dev", "--port", "0", "--data-dir", "stack"];
    const dev = spawn(crier, args, { cwd: project, env: HOST_ENV });
    onTestFinished(() => void dev.kill());
    const stackFile = join(project, "stack/stack.json");
    await expect.poll(() => existsSync(stackFile), { timeout: 120_000 }).toBe(true);

    expect(JSON.parse(await shell("node main.js", project))).toEqual({
      statuses: ["delivered"],
      refusedWith: 400,
      isNotifiable: true,
    });
    expect(await shell(`"${crier}" doctor --quick --data-dir stack`, project)).toContain("indexes");
    const { baseUrl } = JSON.parse(readFileSync(stackFile, "utf8"));
    for (const path of [
      "/",
      "/inbox/style.css",
      "/inbox/live.js",
      "/channelsApi/console/",
      "/channelsApi/console/console.js",
    ])
      expect((await fetch(baseUrl + path)).status, path).toBe(200);

    // The launcher may be a process of its own, and must pass the signal on.
    dev.kill("SIGTERM");
    expect(await once(dev, "exit")).toEqual([0, null]);
    await expect(fetch(baseUrl)).rejects.toThrow();
  });
});

test("installed globally, the command runs, and says when it refuses", async () => {
  const crier = join(prefix, "bin/crier");
  expect(await shell(`"${crier}" --version`, temp)).toContain(version);
  await expectEveryChannelToDeliver(crier, temp);
  await expect(shell(`"${crier}" dev --port none`, temp)).rejects.toThrow("--port must be");
});

describe("crier serve, from the tarball,", () => {
  const main = join(PROJECTS["the tarball"], "node_modules/crier/bin/crier.mjs");

  test("survives SIGKILL half-way through 1,000 posts", () => expectToSurviveKill({ main }));

  test.runIf(HAS_SERVERS)(
    "takes a post with a picture from WordPress to ntfy, Mailpit and a webhook",
    async () => {
      await using wordpress = await startWordPress({});
      const [ntfy, mailpit, hooks] = [await startNtfy(), await startMailpit(), await receiver()];
      const server = await serve(newPath(), {
        main,
        allow: [ntfy, mailpit, hooks, new URL(wordpress.url)],
      });
      const { url, key } = JSON.parse(
        Buffer.from(server.connectionCode.split(".")[1], "base64url"),
      );
      const crier = server.as(key);
      await crier("POST /v1/site/claim", { url: wordpress.url });
      await wordpress.configure({ CRIER_SERVICE_URL: url, CRIER_SITE_KEY: key });

      const connect = (integrationId, config) =>
        crier("POST /v1/connections", { integrationId, config });
      const [host, port] = mailpit.host.split(":");
      await connect("ntfy", { topic: "harbour", serverUrl: `http://${ntfy.host}` });
      await connect("email", {
        to: "reader@example.com",
        from: "notes@example.com",
        smtp: { host, port: Number(port), user: "crier", pass: "not-asked-for" },
      });
      const { signingSecret } = await connect("webhook", { url: hooks.url });

      const picture = join(wordpress.dir, "wp-content/kiln.webp");
      await sharp({
        create: { width: 1200, height: 630, channels: 3, background: "#b5651d" },
      }).toFile(picture);
      await wordpress.evaluate(`
      $upload = wp_upload_bits('kiln.webp', null, file_get_contents('${picture}'));
      $picture = wp_insert_attachment(['post_mime_type' => 'image/webp'], $upload['file']);
      wp_insert_post([
        'post_title' => 'The first firing', 'post_content' => 'It went well.', 'post_status' => 'publish',
        'meta_input' => ['_thumbnail_id' => $picture],
      ]);`);
      async function statuses() {
        await fetch(`${wordpress.url}/wp-cron.php`);
        return (await crier("GET /v1/deliveries", { eventType: "post.published" })).data.map(
          ({ status, warnings = [] }) => [status, ...warnings],
        );
      }
      await expect
        .poll(statuses, { timeout: 90_000, interval: 1000 })
        .toEqual(Array(3).fill(["delivered"]));

      const widthAt = async (address) =>
        (await sharp(await (await fetch(address)).bytes()).metadata()).width;
      const [push, ...otherPushes] = await ntfy.messagesOn("harbour");
      const [mail, ...otherMails] = await mailpit.mails();
      const [{ body, headers }] = hooks.got;
      const { post } = new Webhook(signingSecret).verify(body, headers).data;
      expect([otherPushes, otherMails, mail.To[0].Address]).toEqual([[], [], "reader@example.com"]);
      for (const title of [push.title, mail.Subject, post.title])
        expect(title).toContain("The first firing");
      for (const address of [
        push.attachment.url,
        /<img[^>]* src="([^"]+)"/.exec(mail.HTML)[1],
        post.image.url,
      ])
        expect(await widthAt(address), address).toBeGreaterThan(500);
    },
  );
});
