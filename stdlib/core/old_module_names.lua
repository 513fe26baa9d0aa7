-- Modules of general use that scripts know by a name without the folder, such as `brin.csv`.
for name, folder in pairs {
  csv = "text", decimal = "text", english = "text", inspect = "text", json = "text", terminal = "text", xml = "text",
  plot = "show", query = "core",
} do
  package.preload["brin." .. name] = function() return (require(("brin.%s.%s"):format(folder, name))) end
end
