// Ghost itself, on loopback. It checks for updates only as "production" or "development".
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { vi } from "vitest";
import { GHOST } from "./install.ts";

const OWNER = { name: "Ada Potter", email: "owner@example.com", password: "a kiln at full heat 9" };

export async function startGhost(folder, port) {
  const url = `http://127.0.0.1:${port}`;
  cpSync(join(GHOST, "content"), folder, { recursive: true });
  const env = {
    NODE_ENV: "offline",
    url,
    server__port: port,
    paths__contentPath: folder,
    database__client: "better-sqlite3",
    database__connection__filename: join(folder, "ghost.db"),
    mail__transport: "stub",
    privacy__useTinfoil: true,
    machinePayments__x402__enabled: false,
    security__allowWebhookInternalIPs: true,
    security__staffDeviceVerification: false,
  };
  const args = ["--import", join(import.meta.dirname, "offline.ts"), "index.js"];
  const child = spawn(process.execPath, args, { cwd: GHOST, env });
  let output = "";
  for (const stream of [child.stdout, child.stderr])
    stream.on("data", (chunk) => {
      output += chunk;
    });
  const stop = () => child.kill("SIGKILL") && once(child, "exit");

  let cookie = "";
  async function admin(method, path, body?) {
    const reply = await fetch(`${url}/ghost/api/admin/${path}`, {
      method,
      headers: { "content-type": "application/json", origin: url, cookie },
      body: body && JSON.stringify(body),
    });
    const text = await reply.text();
    if (!reply.ok) throw new Error(`Ghost answered ${reply.status} to ${path}: ${text}`);
    cookie = reply.headers.get("set-cookie")?.split(";")[0] ?? cookie;
    return text.startsWith("{") ? JSON.parse(text) : undefined;
  }

  try {
    await vi.waitUntil(() => output.includes("Ghost booted") || child.exitCode, {
      timeout: 100_000,
    });
    await admin("POST", "authentication/setup/", {
      setup: [{ ...OWNER, blogTitle: "Kiln notes" }],
    });
    await admin("POST", "session/", { username: OWNER.email, password: OWNER.password });
  } catch (cause) {
    await stop();
    throw new Error(`Ghost did not start.\n${output.slice(-3000)}`, { cause });
  }
  return { url, admin, stop, output: () => output };
}
