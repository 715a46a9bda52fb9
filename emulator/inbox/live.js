const messages = document.querySelector("#messages");
const live = document.querySelector("#live");
const form = document.querySelector("form");

const stream = new EventSource(`/inbox/stream?after=${messages.dataset.latest}`);
stream.addEventListener("message", ({ data }) => messages.insertAdjacentHTML("afterbegin", data));
stream.addEventListener("change", ({ data }) => {
  const card = document.createRange().createContextualFragment(data).firstElementChild;
  document.getElementById(card.id)?.replaceWith(card);
});
stream.addEventListener("open", () => live.replaceChildren("Live."));
stream.addEventListener("error", () => live.replaceChildren("The stack has stopped."));

form?.addEventListener("submit", async (event) => {
  event.preventDefault();
  const [button, output] = [form.querySelector("button"), form.querySelector("output")];
  button.disabled = true;
  output.replaceChildren("Publishing…");
  try {
    const reply = await fetch(form.action, { method: "POST", body: new FormData(form) });
    if (!reply.ok) throw new Error((await reply.json()).detail);
    output.innerHTML = await reply.text();
  } catch (error) {
    output.replaceChildren(`Could not publish: ${error.message}`);
  } finally {
    button.disabled = false;
  }
});
