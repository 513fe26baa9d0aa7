-- Numbers as text, for files that are read again.
local format, tonumber, mathtype = string.format, tonumber, math.type

---The shortest decimal that reads back as the same number.
---@param number number finite
---@return string
return function(number)
  if mathtype(number) == "integer" then return format("%d", number) end
  -- Starting in the middle settles any number in two tries.
  local text = format("%.16g", number)
  if tonumber(text) + 0.0 ~= number then return format("%.17g", number) end
  if #text < 16 then return text end
  local shorter = format("%.15g", number)
  return tonumber(shorter) + 0.0 == number and shorter or text
end
