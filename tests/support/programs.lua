-- Random Lua functions that only compute, as source text.
local programs = {}

local function pick(list) return list[math.random(#list)] end

programs.NUMBERS = { 0, 1, -1, 2, 3, 7, -5, 10, 63, 64, -64, 127, 128, 300, 1 << 53, (1 << 53) + 1, math.maxinteger,
  math.mininteger, 0.0, -0.0, 1.0, 2.0, 0.5, -2.5, 3.25, 10.0, 1e-300, 1e308, 2.0 ^ 53, 2.0 ^ 63, -2.0 ^ 63, 1 / 0,
  -1 / 0, 0 / 0 }

local TAME = { "0", "1", "2", "3", "5", "-4", "20", "200", "0.5", "2.0", "1.5", "-0.25", "100.0" }
local ARITHMETIC = { "+", "-", "*", "/", "+", "-", "*", "//", "%", "^" }
local BITWISE = { "&", "|", "~", "<<", ">>" }
local RELATIONS = { "<", "<=", ">", ">=", "==", "~=" }
local OF_ONE = { "abs", "floor", "ceil", "sqrt", "exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "deg",
  "rad", "modf", "tointeger" }
local CALLS = { "(-%s)", "helper(%s, %s)", "(weights[2] * %s)", "(first(%s, %s))" }
local OF_TWO = { "min", "max", "min", "max", "fmod", "log", "atan" }

-- `names` are the expressions that it may read. With `tame`, few of its results are NaN or errors.
function programs.body(names, tame, is_predicate)
  names = { table.unpack(names) }
  local number, truth

  local function leaf()
    if math.random(3) > 1 then return pick(names) end
    return "(" .. (tame and pick(TAME) or ("%q"):format(pick(programs.NUMBERS))) .. ")"
  end

  local function tame_form(a, b)
    return pick { ("(%s / (1 + math.abs(%s)))"):format(a, b), ("math.sqrt(math.abs(%s))"):format(a),
      ("math.log(1 + math.abs(%s))"):format(a), ("(%s)^2"):format(a), ("math.floor(%s / 8)"):format(a),
      ("(%s %% 7)"):format(a), ("math.%s(%s, %s)"):format(pick { "min", "max" }, a, b), ("math.abs(%s)"):format(a),
      ("math.%s(%s)"):format(pick { "sin", "atan", "ceil" }, a), ("(%s // 3)"):format(a), ("(%s)^3"):format(a) }
  end

  function number(depth)
    if depth <= 0 then return leaf() end
    local a, b, choice = number(depth - 1), number(depth - math.random(2)), math.random(20)
    if choice <= 8 then return ("(%s %s %s)"):format(a, ARITHMETIC[math.random(tame and 3 or #ARITHMETIC)], b) end
    if choice <= 10 then return ("(%s and %s or %s)"):format(truth(depth - 1), a, b) end
    if choice == 11 then return pick(CALLS):format(a, b) end
    if tame then return tame_form(a, b) end
    if choice <= 13 then return pick { ("(%s %s %s)"):format(a, pick(BITWISE), b), ("(~%s)"):format(a) } end
    if choice <= 16 then return ("(math.%s(%s))"):format(pick(OF_ONE), a) end
    if choice == 17 then return pick { ("(%s and %s)"):format(truth(0), a), ("math.max(math.modf(%s))"):format(a) } end
    return ("math.%s(%s, %s)"):format(pick(OF_TWO), a, b)
  end

  function truth(depth)
    local choice = math.random(depth <= 0 and 4 or 8)
    if choice <= 4 then return ("(%s %s %s)"):format(number(depth - 1), pick(RELATIONS), number(depth - 1)) end
    if choice == 5 then return ("(not %s)"):format(truth(depth - 1)) end
    if choice == 6 then return ('(math.type(%s) == "integer")'):format(number(depth - 1)) end
    return ("(%s %s %s)"):format(truth(depth - 1), pick { "and", "or" }, truth(depth - 1))
  end

  local lines, result = {}, is_predicate and truth or number
  for k = 1, math.random(0, 3) do
    local name = "v" .. k
    lines[#lines + 1] = ("local %s = %s"):format(name, number(2))
    names[#names + 1] = name
    lines[#lines + 1] = pick {
      "", "",
      ("if %s then %s = %s elseif %s then %s = %s end"):format(truth(1), name, number(1), truth(0), name, number(1)),
      ("if %s then return %s end"):format(truth(1), result(2)),
      ("for k = 1, 3 do if %s then break end %s = %s + k end"):format(truth(0), name, name),
      ("for _, w in ipairs(weights) do %s = %s * w + %s end"):format(name, name, leaf()),
      ("local function add(z) %s = %s + z end add(%s)"):format(name, name, leaf()),
      tame and "" or ("if %s then error('bad ' .. %s) end"):format(truth(1), leaf()),
    }
  end
  lines[#lines + 1] = "return " .. result(3)
  return table.concat(lines, "\n")
end

function programs.load(parameters, body)
  return assert(load(([[
local weights = { 0.5, 2, -1 }
local function helper(p, q) if p < q then return q - p end return p end
local function first(...) return ... end
return function(%s)
%s
end]]):format(parameters, body), "=program"))()
end

return programs
