// Gathers the notices of the software in a bundle, from the npm and Debian packages that are installed.
import fs from "node:fs";

// What clang links into the WebAssembly. See deploy/install-packages.
const linked = ["wasi-libc", "libc++-19-dev-wasm32", "libc++abi-19-dev-wasm32", "libclang-rt-19-dev-wasm32"];
const read = (file) => fs.readFileSync(file, "utf8");
const unique = (items) => [...new Set(items)].sort();
const packageOf = (file) => file.match(/.*node_modules\/((?:@[^/]+\/)?[^/]+)/)?.[1];

// A file that was bundled before it was published, as MapLibre's are, names its parts in its source map.
function packagesIn(file) {
  const parts = fs.existsSync(`${file}.map`) ? JSON.parse(read(`${file}.map`)).sources : [];
  return [file, ...parts].flatMap((part) => packageOf(part) ?? []);
}

function fromLicenceFiles(folder) {
  const names = fs.readdirSync(folder).filter((name) => /^(licen[cs]e|copying|notice)/i.test(name));
  return names.map((name) => read(`${folder}/${name}`)).join("\n");
}

function fromReadme(folder) {
  const sections = fs.existsSync(`${folder}/README.md`) ? read(`${folder}/README.md`).split(/^#+ /m) : [];
  return sections.find((section) => /^licen[cs]e[^]*copyright/i.test(section));
}

function fromOpeningComments(files) {
  return unique(files.flatMap((file) => read(file).match(/^\/\/ Copyright.*\n(?:\/\/.*\n)*/)?.[0] ?? []))
    .join("\n").replace(/^\/\/ ?/gm, "");
}

function npmNotice(name, files) {
  const folder = `node_modules/${name}`;
  const text = fs.existsSync(folder) &&
    (fromLicenceFiles(folder) || fromReadme(folder) || fromOpeningComments(files.filter((file) => packageOf(file) === name)));
  if (!text) throw new Error(`${name} is bundled, but ${folder} has no licence. Pin a version that has one in package.json.`);
  return text;
}

function debianNotice(file) {
  if (!fs.existsSync(file)) {
    throw new Error(`The map must carry the notice in ${file}, which is missing. ` +
                    "Install its Debian package with its documents, or configure with -DTERRACE_WEB=OFF.");
  }
  return read(file);
}

/** The text of licences.txt for a bundle of the WebAssembly and these files. */
export function licencesOf(files) {
  const notices = [
    ...unique(files.flatMap(packagesIn)).map((name) => [name, npmNotice(name, files)]),
    ...linked.map((name) => [name, debianNotice(`/usr/share/doc/${name}/copyright`)]),
  ];
  // Debian's notices only point to the common licences, which a browser's user does not have.
  const common = unique(notices.flatMap(([, text]) => text.match(/\/usr\/share\/common-licenses\/[\w.-]*\w/g) ?? []));
  notices.push(...common.map((file) => [file, debianNotice(file)]));

  const owners = new Map();
  for (const [name, text] of notices) owners.set(text, [...owners.get(text) ?? [], name]);
  return [...owners].map(([text, names]) => `==== ${names.join(", ")} ====\n\n${text.trimEnd()}\n`).join("\n\n");
}
