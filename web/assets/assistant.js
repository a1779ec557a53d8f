// Shows an answer as it comes, and then opens the conversation, where it has its sources.
"use strict";

{
  const form = document.getElementById("ask");
  const messages = document.getElementById("messages");
  const { message } = form.elements;
  const add = (className, textContent) => messages.appendChild(Object.assign(document.createElement("p"), { className, textContent }));

  async function* linesOf(body) {
    const reader = body.pipeThrough(new TextDecoderStream()).getReader();
    for (let rest = ""; ; ) {
      const { done, value } = await reader.read();
      if (done) return;
      const lines = (rest + value).split("\n");
      rest = lines.pop();
      yield* lines.map((line) => JSON.parse(line));
    }
  }

  // ask resolves to what went wrong, or to nothing once the conversation is opening.
  const ask = async (answer) => {
    const body = new URLSearchParams(new FormData(form));
    body.set("stream", "1");
    const reply = await fetch(form.action, { method: "POST", body, redirect: "manual" });
    if (!reply.headers.get("Content-Type")?.includes("ndjson")) {
      const page = new DOMParser().parseFromString(await reply.text(), "text/html");
      return page.querySelector(".invalid")?.textContent ?? page.querySelector("[role=alert]")?.textContent ?? form.dataset.failed;
    }
    for await (const { text, next, error } of linesOf(reply.body)) {
      if (error) return error;
      if (next) return location.assign(next);
      answer.append(text);
      form.scrollIntoView({ block: "nearest" });
    }
    return form.dataset.failed;
  };

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (message.readOnly) return;
    message.readOnly = true;
    for (const stale of messages.querySelectorAll(".empty, .alert")) stale.remove();
    const shown = [add("question", message.value), add("answer", "")];
    const failure = await ask(shown[1]).catch(() => form.dataset.failed);
    if (!failure) return;
    // Nothing was stored, and the question is still in its box.
    for (const part of shown) part.remove();
    add("alert", failure).role = "alert";
    message.readOnly = false;
    form.removeAttribute("aria-busy");
  });

  // Ready for the next question, unless that would raise a keyboard over the answer. The browser first moves the focus to the answer.
  if (location.hash === "#latest" && !matchMedia("(pointer: coarse)").matches) {
    addEventListener("load", () => setTimeout(() => message.focus({ preventScroll: true })));
  }

  // An input method uses Enter to pick a word.
  message.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.shiftKey || event.isComposing || event.keyCode === 229) return;
    event.preventDefault();
    form.requestSubmit();
  });
}
