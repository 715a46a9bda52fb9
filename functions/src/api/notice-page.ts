import { html } from "hono/html";

/** A page of one paragraph, for a person whose browser has been sent to Crier. */
export function noticePage(status: number, title: string, text: string): Response {
  const page = html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<body style="font: 17px/1.5 system-ui, sans-serif; max-width: 32rem; margin: 15vh auto; padding: 0 1rem">
<h1>${title}</h1>
<p>${text}</p>
`;
  const headers = { "content-type": "text/html; charset=utf-8", "referrer-policy": "no-referrer" };
  return new Response(String(page), { status, headers });
}
