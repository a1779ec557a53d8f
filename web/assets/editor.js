// The editor's preview, and a copy of unsaved text that outlives a reload of this tab.
"use strict";

{
  const form = document.getElementById("editor");
  const { content, content_type: format, csrf_token: token } = form.elements;
  const [panes, preview, views] = [".panes", "#preview", ".switch"].map((selector) => form.querySelector(selector));

  let asked = 0;
  let timer;
  const render = async () => {
    if (panes.dataset.view === "write") return;
    const turn = ++asked;
    const body = new URLSearchParams({ csrf_token: token.value, content: content.value, content_type: format.value });
    // Anything else, such as the sign-in page, is no preview.
    const html = await fetch(form.dataset.preview, { method: "POST", body, redirect: "manual" })
      .then((reply) => (reply.headers.has("X-Preview") ? reply.text() : null)).catch(() => null);
    if (turn !== asked) return;
    if (html === null) preview.textContent = form.dataset.failed;
    else preview.innerHTML = html; // The server has sanitized it.
  };
  views.hidden = false;
  for (const button of views.children) {
    button.addEventListener("click", () => {
      for (const other of views.children) other.ariaPressed = other === button;
      panes.dataset.view = button.value;
      render();
    });
  }

  const key = `editor-copy ${form.dataset.writer} ${form.getAttribute("action")}`;
  // The version goes with the text, so that a restored text still meets a conflict.
  const fields = [...form.querySelectorAll("input, select, textarea")].filter((field) => field !== token);
  const isBox = (field) => field.type === "checkbox";
  const nameOf = (field) => (isBox(field) ? `${field.name} ${field.value}` : field.name);
  const stateOf = (field) => (isBox(field) ? field.checked : field.value);
  const keep = () => {
    try {
      sessionStorage.setItem(key, JSON.stringify(Object.fromEntries(fields.map((field) => [nameOf(field), stateOf(field)]))));
    } catch {
      // The browser has no room; the warning before leaving remains.
    }
  };
  const kept = JSON.parse(sessionStorage.getItem(key)) ?? {};
  const differing = fields.filter((field) => nameOf(field) in kept && kept[nameOf(field)] !== stateOf(field));
  let unsaved = "returned" in form.dataset;
  if (unsaved) keep();
  else if (differing.some((field) => field.type !== "hidden")) {
    const offer = document.querySelector("[data-unsaved]");
    offer.hidden = false;
    offer.querySelector("button").addEventListener("click", () => {
      for (const field of differing) field[isBox(field) ? "checked" : "value"] = kept[nameOf(field)];
      offer.hidden = unsaved = true;
      content.focus();
      render();
    });
  }
  form.addEventListener("input", () => {
    unsaved = true;
    keep();
    clearTimeout(timer);
    timer = setTimeout(render, 400);
  });
  form.addEventListener("submit", () => {
    unsaved = false;
    sessionStorage.setItem("editor-sent", key);
  });
  addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
}
