-- The names by which scripts know some modules of general use, such as `brin.csv` for `brin.text.csv`.
for old, new in pairs {
  csv = "text.csv", decimal = "text.decimal", english = "text.english", inspect = "text.inspect", json = "text.json",
  terminal = "text.terminal", xml = "text.xml", plot = "show.plot", query = "core.query",
  arguments = "native.core", system = "native.system",
} do
  package.preload["brin." .. old] = function() return (require("brin." .. new)) end
end

package.preload["brin.output"] = function() return { open = require("brin.native.io").open_output } end
