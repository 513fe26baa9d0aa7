// The edits as a Lua script. stdlib/results has what the script calls.

// The coordinates in the whole image of a voxel of the pictures.
const coordinatesOf = ({ shape, step }, voxel) => shape.map((_, axis) => voxel[axis] * step).join(", ");

// The folder from which the browser opened this page, as a Lua string; null if the page is no local file.
function folderLiteral() {
  if (location.protocol !== "file:") return null;
  const decode = codes => {
    try { return decodeURIComponent(codes); } catch { return codes.replaceAll("%", "\\x"); } // it is not UTF-8
  };
  const folder = location.pathname.replace(/\/[^/]*$/, "").replace(/["\\]/g, encodeURIComponent) || "/";
  return `"${folder.replace(/%([01][\da-f]|22|5c|7f)/gi, "\\x$1").replace(/(%[\da-f]{2})+/gi, decode)}"`;
}

// The items with commas, on as many lines as they need.
function wrapped(start, items, end) {
  const lines = [start];
  items.forEach((item, place) => {
    const text = ` ${item}${place < items.length - 1 ? "," : end}`;
    if (lines.at(-1).length + text.length > 100 && lines.at(-1).trim()) lines.push(" ");
    lines[lines.length - 1] += text;
  });
  return lines.join("\n");
}

function editText(about, { kind, k, voxels, points, problem }) {
  const at = voxel => `at(${k}, ${coordinatesOf(about, voxel)})`, { cut } = points[0];
  const text = kind === "join" ? wrapped("p:join {", voxels.map(at), " }")
    : wrapped(`p:split(${at(voxels[0])}, { ${cut ? `relief = results:relief "${cut}", ` : ""}seeds = {`,
      voxels.map(voxel => `{ ${coordinatesOf(about, voxel)} }`), " } })");
  return problem ? `Left out, as it cannot work:\n${text}`.replace(/^/gm, "-- ") : text;
}

// Where the corrected results go, from the folder of the report. Later rounds lie beside the first.
const correctedFolder = ({ round }) => round ? `../corrected-${round + 1}` : "corrected";

const replayCommand = ({ command }) => command ? "brin marks.lua" : "brin marks.lua FILE";

// The new report will open on segmentation `shown`.
function scriptOf(about, edits, shown) {
  const axes = ["x", "y", "z"].slice(0, about.shape.length).join(", "), folder = about.command && folderLiteral();
  const fields = [...about.source, about.levels.length > 1 && `shown = ${shown}`,
    about.command && `report = "${byId("digest").value}"`, folder && `folder = ${folder}`];
  return `-- Corrections that were marked in a report. To apply them, run: ${replayCommand(about)}
-- ${about.command ? "If the report's folder has moved, put this script into it, or name it after marks.lua."
    : "FILE is the pyramid as brin.save wrote it, or the image that map:labels() gave."}
local results = require "brin.results".open({
${wrapped(" ", fields.filter(Boolean), ",")}
}, ...)
local p = results.pyramid

-- The region of a voxel in segmentation k. Ids would not serve, since each edit changes them.
local function at(k, ${axes}) return p:segmentation(k):region_at(${axes}) end

${edits.map(edit => editText(about, edit)).join("\n")}

-- Labels, tables and a new report go into this folder. The first results stay as they are.
results:write "${correctedFolder(about)}"
`;
}
