// Conveniences only: every page works without this file.
"use strict";

{
  const language = document.documentElement.lang;
  const locale = navigator.languages.find((tag) => tag.startsWith(language.slice(0, 2))) ?? language;
  const formats = {
    date: new Intl.DateTimeFormat(locale, { dateStyle: "medium" }),
    time: new Intl.DateTimeFormat(locale, { dateStyle: "medium", timeStyle: "short" }),
  };
  for (const time of document.querySelectorAll("time[data-kind]")) {
    time.title = time.dateTime;
    time.textContent = formats[time.dataset.kind].format(new Date(time.dateTime));
  }

  // A message is shown once, and stays out of bookmarks.
  const address = new URL(location.href);
  const done = address.searchParams.get("done");
  if (done) {
    address.searchParams.delete("done");
    history.replaceState(null, "", address);
  }
  // The editor keeps a copy of a text until the server has said that it is saved.
  if (done?.startsWith("text_")) sessionStorage.removeItem(sessionStorage.getItem("editor-sent"));
  // Whoever uses this tab next must not find those copies.
  document.getElementById("sign-out")?.form.addEventListener("submit", () => {
    for (const key of Object.keys(sessionStorage)) if (key.startsWith("editor-")) sessionStorage.removeItem(key);
  });

  for (const dialog of document.querySelectorAll(".dialog")) {
    dialog.addEventListener("toggle", (event) => event.newState === "open" && dialog.querySelector("[data-first]").focus());
  }

  for (const button of navigator.clipboard ? document.querySelectorAll("[data-copy]") : []) {
    const [label, source] = [button.textContent, document.getElementById(button.dataset.copy)];
    button.hidden = false;
    button.addEventListener("click", () => navigator.clipboard.writeText(source.textContent).then(() => {
      button.textContent = button.dataset.copied;
      setTimeout(() => (button.textContent = label), 2000);
    }, () => getSelection().selectAllChildren(source)));
  }
}
