// What the catalogue does beyond its plain links and forms, which work without it.

async function copySnippet(button) {
  const snippet = button.previousElementSibling;
  getSelection().selectAllChildren(snippet);
  try {
    await navigator.clipboard.writeText(snippet.textContent);
    button.textContent = "Copied";
  } catch {
    // A page served over plain HTTP has no clipboard.
    button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
  }
}

function sizeText(bytes) {
  if (bytes < 1000) return `${bytes} bytes`;
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

// Has the server make the file, and says what it would be. The server keeps it for the download.
async function describeFile(url) {
  const reply = await fetch(url, { method: "HEAD" });
  if (!reply.ok) {
    const refusal = await (await fetch(url)).json().catch(() => ({}));
    throw new Error(refusal.message ?? `the server answered with status ${reply.status}; try again`);
  }
  const [across, down] = reply.headers.get("Terrace-Spacing").split(",");
  const error = Math.ceil(Number(reply.headers.get("Terrace-Max-Error")) * 1000) / 1000;
  const length = reply.headers.get("Content-Length");
  return `${length === null ? "unknown size" : sizeText(Number(length))}, from samples ${across} × ${down} m apart, ` +
    `with an error of at most ${error} m.`;
}

function checkBeforeDownload(form) {
  const outcome = form.querySelector(".outcome");
  let latest = 0;
  form.addEventListener("input", () => {
    ++latest;
    outcome.replaceChildren();
  });
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const turn = ++latest;
    const button = event.submitter;
    const url = `${button.formAction}?${new URLSearchParams(new FormData(form))}`;
    outcome.classList.remove("fault");
    outcome.textContent = "Making the file…";
    try {
      const words = await describeFile(url);
      if (turn !== latest) return;
      const link = Object.assign(document.createElement("a"), { href: url, download: "", textContent: "Download" });
      outcome.replaceChildren(`${button.textContent}: ${words}`, link);
      link.focus();
    } catch (error) {
      if (turn !== latest) return;
      outcome.classList.add("fault");
      outcome.textContent = error instanceof TypeError ? "The server did not answer. Check the link, and try again."
        : `No file: ${error.message}.`;
    }
  });
}

function filterDatasets(text) {
  const words = text.toLowerCase().split(/\s+/);
  const shown = new Set();
  for (const card of document.querySelectorAll("article")) {
    const about = [...card.querySelectorAll("h2, .description, figcaption, dd")].map((part) => part.textContent);
    card.hidden = !words.every((word) => about.join(" ").toLowerCase().includes(word));
    if (!card.hidden) shown.add(card.dataset.name);
  }
  for (const mark of document.querySelectorAll("svg a")) mark.toggleAttribute("hidden", !shown.has(mark.dataset.name));
  document.querySelector(".no-match").hidden = shown.size > 0;
}

for (const button of document.querySelectorAll("button.copy")) button.addEventListener("click", () => copySnippet(button));
document.querySelectorAll("article form").forEach(checkBeforeDownload);
const search = document.querySelector("label.search");
if (search) {
  search.hidden = false;
  search.addEventListener("input", (event) => filterDatasets(event.target.value));
}
