/** A logged-in user's HTTP session, with no browser. */
export class User {
  static async logIn({ url, password }, login) {
    const reply = await fetch(`${url}/wp-login.php`, {
      method: "POST",
      body: new URLSearchParams({ log: login, pwd: password }),
      redirect: "manual",
    });
    if (reply.status !== 302) throw new Error(`${url} did not log ${login} in.`);
    const user = new User();
    user.url = url;
    user.cookies = reply.headers.getSetCookie().map((cookie) => cookie.split(";")[0]);
    user.nonce = await user.page("admin-ajax.php?action=rest-nonce");
    return user;
  }

  fetch(path, { headers, ...init } = {}) {
    const cookie = [...this.cookies, "classic=1"].join("; ");
    return fetch(new URL(path.replace(/^\//, "../"), `${this.url}/wp-admin/`), {
      ...init,
      headers: { cookie, ...headers },
    });
  }

  /** An admin page, or the answer to a form. */
  async page(path, form?) {
    const init = form && { method: "POST", body: new URLSearchParams(form) };
    return (await this.fetch(path, init)).text();
  }

  /** A GET, or with data a POST. */
  async rest(path, data?, nonce = this.nonce) {
    const reply = await this.fetch(`/wp-json${path}`, {
      method: data ? "POST" : "GET",
      headers: { "content-type": "application/json", ...(nonce && { "x-wp-nonce": nonce }) },
      body: JSON.stringify(data),
    });
    return { status: reply.status, body: await reply.json() };
  }

  /** Creates a post, published unless it says otherwise, or with an `id` edits one. */
  async save({ id, ...fields }) {
    const { status, body } = id
      ? await this.rest(`/wp/v2/posts/${id}`, fields)
      : await this.rest("/wp/v2/posts", { status: "publish", ...fields });
    if (status >= 300) throw new Error(body.message);
    return body;
  }
}

export function fieldIn(html, name) {
  return new RegExp(`name=["']${name}["'] value=["']([^"']*)`).exec(html)[1];
}
