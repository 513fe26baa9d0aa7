#!/usr/bin/env brin
-- Usage: brin scripts/cell_contacts.lua [LABELS [TABLE.csv]]
-- How the cells of a tissue touch: neighbours, shared walls, and pairs that meet more than once.
local tissue = brin.map(arg[1] and brin.read(arg[1]) or brin.phantom("tissue", { size = 160 }))

local inner = tissue:regions():where(function(cell) return not cell.on_border end)
local function neighbours(cell) return #cell:neighbors() end
print(("%d cells, of which %d are whole"):format(#tissue:regions(), #inner))
if #inner > 0 then print(("a whole cell has %.2f neighbours on average"):format(inner:sum(neighbours) / #inner)) end

local contacts = tissue:contacts()
local scattered = contacts:where(function(c) return c.faces > 1 end)
print(("%d contacts, %d of them in several faces"):format(#contacts, #scattered))
for contact in contacts:sort("area", { descending = true }):take(3) do print(contact) end

local function largest_wall(cell)
  local contact = cell:contacts():sort("area", { descending = true }):first()
  return contact and contact.area / cell.area
end
local columns = { "id", "label", "volume", "neighbors", largest_wall = largest_wall }
tissue:write_regions(arg[2] or "cells.csv", { columns = columns })
