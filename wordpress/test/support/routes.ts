// The requests by which each editor publishes a post.
import { fieldIn } from "./user.ts";

async function newForm(user) {
  const html = await user.page("post-new.php");
  const names = ["_wpnonce", "post_ID", "crier_choices_nonce"];
  return {
    action: "editpost",
    ...Object.fromEntries(names.map((name) => [name, fieldIn(html, name)])),
  };
}

export async function publishInClassicEditor(user, fields, onReady = () => {}) {
  const body = new URLSearchParams({ ...(await newForm(user)), publish: "Publish", ...fields });
  onReady();
  await (await user.fetch("post.php", { method: "POST", body, redirect: "manual" })).text();
}

/** Resolves to the second request, which saves the boxes' fields. */
export async function publishWithMetaBoxes(user, title, onReady = () => {}) {
  const form = await newForm(user);
  onReady();
  const saved = await user.fetch(`/wp-json/wp/v2/posts/${form.post_ID}`, {
    method: "POST",
    headers: { "x-wp-nonce": user.nonce, "x-crier-more-follows": "1" },
    body: new URLSearchParams({ title, status: "publish" }),
  });
  await saved.text();
  return async (fields) => {
    const body = new URLSearchParams({ ...form, ...fields });
    await (await user.fetch("post.php", { method: "POST", body, redirect: "manual" })).text();
  };
}
