// Keeps the chosen file between the dry run and the import: a new page would come with none.
"use strict";

// After Back, the form must take input again.
addEventListener("pageshow", () => {
  const form = document.getElementById("import");
  form?.removeAttribute("inert");
  form?.removeAttribute("aria-busy");
});

document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (form.id !== "import" || event.defaultPrevented) return;
  event.preventDefault();
  const body = new FormData(form, event.submitter);
  form.inert = true;
  form.setAttribute("aria-busy", "true");
  const reply = await fetch(form.action, { method: "POST", body }).catch(() => null);
  if (reply?.redirected) return location.assign(reply.url);
  const page = (await reply?.text().catch(() => "")) ?? "";
  const main = new DOMParser().parseFromString(page, "text/html").querySelector("main:has(#import)");
  if (!main) {
    // A browser refuses to send a file that has changed since it was chosen.
    form.inert = false;
    form.removeAttribute("aria-busy");
    return (document.getElementById("not-sent").hidden = false);
  }
  main.querySelector("[type=file]").files = form.elements.file.files;
  document.querySelector("main").replaceWith(main);
  document.getElementById("report")?.scrollIntoView({ block: "nearest" });
});
