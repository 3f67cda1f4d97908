#include "terrace/export/catalogue_page.hpp"

namespace terrace::inline exports {

std::string_view catalogue_style() {
  return R"css(:root { color-scheme: light dark; --line: #8884; --wash: #8881; }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 70rem; margin: 0 auto; padding: 1rem; }
header { display: flex; flex-wrap: wrap; gap: 0 1rem; align-items: baseline; }
h1, h2, figure, dd { margin: 0; }
article { display: grid; grid-template-columns: minmax(0, 2fr) minmax(0, 3fr); gap: 1.5rem;
  border-top: 1px solid var(--line); padding: 1.5rem 0; overflow-wrap: anywhere; }
@media (max-width: 45rem) { article { grid-template-columns: minmax(0, 1fr); } }
img { max-width: 100%; border-radius: 4px; background: var(--wash); }
figcaption, dt, label { color: color-mix(in srgb, currentColor 70%, transparent); }
figcaption, label { font-size: 0.85rem; }
.description { margin: 0.25rem 0; white-space: pre-line; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0 1rem; }
dd { max-height: 4.4em; overflow-y: auto; }
form { display: flex; flex-wrap: wrap; gap: 0.5rem; margin: 1rem 0; padding: 0.75rem;
  border-radius: 4px; background: var(--wash); }
form p { flex-basis: 100%; margin: 0; }
label { flex: 1 1 8rem; }
label.box { flex: 4 1 18rem; }
input { display: block; width: 100%; box-sizing: border-box; }
input, button { font: inherit; padding: 0.2rem 0.5rem; }
summary, button { cursor: pointer; }
pre { margin: 0.4rem 0; padding: 0.6rem; background: var(--wash); white-space: pre-wrap; }
details[open] { margin-bottom: 0.6rem; }
)css";
}

std::string_view catalogue_script() {
  return R"js(for (const button of document.querySelectorAll("button.copy")) {
  button.addEventListener("click", async () => {
    const snippet = button.previousElementSibling;
    getSelection().selectAllChildren(snippet);
    try {
      await navigator.clipboard.writeText(snippet.textContent);
      button.textContent = "Copied";
    } catch {
      // A page served over plain HTTP has no clipboard.
      button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
    }
  });
}
)js";
}

}  // namespace terrace::inline exports
