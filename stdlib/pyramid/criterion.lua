-- The home of the class Criterion: a tree of terms that says which regions may merge, and in what order. The engine's
-- merge loop reads the tree.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local define_class = require "brin.core.class"
local expect = require "brin.core.expect"
local native = require "brin.native.pyramid"

---The state of a Criterion, which bindings/pyramid/merging.c reads. Its list holds the operands.
---@class brin.Term
---@field kind "builtin"|"cost"|"predicate"|"and"|"or"|"not"
---@field name string? of a built-in criterion
---@field test function? of a cost or a predicate
---@field below number?
---@field lazy boolean?
---@field compile boolean? false keeps its function in the interpreter
---@field image brin.Image|string|nil
---@field q number? the quantile of the image
---@field size integer? its terms, itself among them, if it has operands
---@field [integer] brin.Term

---An entry of the table in vm/pyramid/merge/builtin_criteria.c.
---@class brin.BuiltinCriterion
---@field name string
---@field takes_image boolean as its first argument
---@field takes_quantile boolean as its second
---@field bound "threshold"|"size"|"none" its last argument
---@field has_cost boolean

local MOST_TERMS = native.most_terms()

local class = define_class "Criterion"
local fields = require("brin.fields").Criterion
local meta = class.meta

local criteria = { named = {}, is = class.is }

-- The names of the built-in costs whose only argument is a threshold, sorted.
criteria.by_threshold = {}

---The entry behind each function in `criteria.named`.
---@type table<function, brin.BuiltinCriterion>
criteria.builtin = {}

---The term of a criterion, or of a function as a predicate.
---@param value brin.Criterion|brin.Test
---@return brin.Term
function criteria.term(value)
  if class.is(value) then return class.state(value) end
  for name, make in pairs(criteria.named) do
    if value == make then arguments.fail(("call the criterion to use it: %s(...)"):format(name)) end
  end
  if type(value) == "function" then return { kind = "predicate", test = value } end
  return arguments.fail("a criterion or a function expected, got " .. expect.class_of(value))
end

---@param root brin.Term
---@return fun(): brin.Term? terms itself, and all that it is made of
function criteria.terms(root)
  local pending = { root }
  return function()
    local term = table.remove(pending)
    if term then table.move(term, 1, #term, #pending + 1, pending) end
    return term
  end
end

---@param options any
---@return boolean compile false if the options are a table that says so
function criteria.compile_option(options)
  return type(options) ~= "table" or options.compile == nil or expect.flag(options, "compile") == true
end

---@param root brin.Term
---@return boolean may whether no term forbids it
function criteria.may_compile(root)
  for term in criteria.terms(root) do
    if term.compile == false then return false end
  end
  return true
end

---@param self brin.Criterion
---@return string?
function fields.reason(self)
  if not criteria.may_compile(class.state(self)) then return "it was made with compile = false" end
  local reason
  -- The terms come from the last to the first.
  for term in criteria.terms(class.state(self)) do
    reason = term.test and native.why_interpreted(term.test, term.kind == "cost") or reason
  end
  return reason
end

---@param self brin.Criterion
---@return boolean
function fields.compiled(self) return fields.reason(self) == nil end

---@param below any
---@return number
local function threshold(below)
  if below == nil then return math.huge end
  if type(below) == "number" and below == below then return below end
  return arguments.fail("the threshold must be a number, got " .. (type(below) == "number" and "NaN" or type(below)))
end

---@type table<string, fun(given: any): number?>
local READ_BOUND = {
  threshold = threshold,
  size = function(size) return arguments.integer(size, "the size", 0) end,
  none = function() return nil end,
}

---@param entry brin.BuiltinCriterion
---@return fun(...): brin.Criterion
local function constructor(entry)
  local name, read_bound = entry.name, READ_BOUND[entry.bound]
  if not entry.takes_image then
    return function(bound) return class.new { kind = "builtin", name = name, below = read_bound(bound) } end
  end
  ---@type fun(image: any, q: any, bound: any): brin.Criterion
  local function make(image, q, bound)
    if expect.class_of(image) ~= "Image" and type(image) ~= "string" then
      arguments.fail(("%s takes an image, or the name of an attached one, got %s"):format(name, expect.class_of(image)))
    end
    if entry.takes_quantile and not (type(q) == "number" and q >= 0 and q <= 1) then
      arguments.fail(("%s takes a quantile from 0 to 1 after the image, got %s"):format(name, q))
    end
    return class.new { kind = "builtin", name = name, image = image, q = q, below = read_bound(bound) }
  end
  return entry.takes_quantile and make or function(image, bound) return make(image, nil, bound) end
end

for _, entry in ipairs(native.builtin_criteria()) do
  local make = constructor(entry)
  criteria.named[entry.name], criteria.builtin[make] = make, entry
  if entry.has_cost and entry.bound == "threshold" and not entry.takes_image then
    table.insert(criteria.by_threshold, entry.name)
  end
end
table.sort(criteria.by_threshold)

setmetatable(criteria.named, {
  __index = function(named, name) return arguments.choice(name, "criterion", named) end,
})

---@param options brin.CriterionOptions|brin.Test
---@return brin.Criterion
function criteria.custom(options)
  if type(options) == "function" then return class.new(criteria.term(options)) end
  options = arguments.options(options, { cost = true, below = true, lazy = true, predicate = true, compile = true })
  local compile = criteria.compile_option(options)
  if options.predicate ~= nil then
    arguments.options(options, { predicate = true, compile = true })
    return class.new { kind = "predicate", test = expect.kind(options.predicate, "function", "the predicate"),
      compile = compile }
  end
  return class.new { kind = "cost", test = expect.kind(options.cost, "function", "the cost of a criterion"),
    below = threshold(options.below), lazy = expect.flag(options, "lazy"), compile = compile }
end

---The limit holds from here on, since `c & c` in a loop would be too large even to print.
---@param term brin.Term with operands
---@return brin.Criterion
local function combine(term)
  term.size = 1
  for _, operand in ipairs(term) do term.size = term.size + (operand.size or 1) end
  if term.size > MOST_TERMS then arguments.fail(("a criterion has at most %d terms"):format(MOST_TERMS)) end
  return class.new(term)
end

---@param a brin.Criterion|brin.Test
---@param b brin.Criterion|brin.Test
---@return brin.Criterion
function meta.__band(a, b)
  return combine { kind = "and", criteria.term(a), criteria.term(b) }
end

---@param a brin.Criterion|brin.Test
---@param b brin.Criterion|brin.Test
---@return brin.Criterion
function meta.__bor(a, b)
  return combine { kind = "or", criteria.term(a), criteria.term(b) }
end

---@param a brin.Criterion
---@return brin.Criterion
function meta.__bnot(a)
  return combine { kind = "not", criteria.term(a) }
end

---@param term brin.Term
---@return string
local function spell(term)
  if term.kind == "predicate" then return "function" end
  if term.kind == "not" then return "~" .. spell(term[1]) end
  if term.kind == "and" or term.kind == "or" then
    return ("(%s %s %s)"):format(spell(term[1]), term.kind == "and" and "&" or "|", spell(term[2]))
  end
  local given = { term.image and (type(term.image) == "string" and ("%q"):format(term.image) or "image") }
  if term.q then given[#given + 1] = ("%g"):format(term.q) end
  if term.below and term.below < math.huge then given[#given + 1] = ("%g"):format(term.below) end
  return ("%s(%s)"):format(term.name or "cost", table.concat(given, ", "))
end

---@param self brin.Criterion
---@return string
function meta.__tostring(self)
  return "criterion " .. spell(class.state(self))
end

return criteria
