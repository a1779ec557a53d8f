// Keeps the report of an unfinished import up to date, and leaves the focus where it is.
"use strict";

(async () => {
  while (document.querySelector("#report[data-unfinished]")) {
    await new Promise((resume) => setTimeout(resume, 1000));
    const page = await fetch(location.href).then((reply) => reply.text()).catch(() => "");
    const fresh = new DOMParser().parseFromString(page, "text/html");
    const report = fresh.getElementById("report");
    if (!report) continue;
    document.getElementById("report").replaceWith(report);
    if (!fresh.getElementById("stop")) document.getElementById("stop")?.remove();
  }
})();
