-- Drives a headless Chromium through its DevTools pipe, with real mouse events.
local check = require "check"
local json = require "json"

local Browser = {}
Browser.__index = Browser

local FLAGS = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
  .. "--disable-component-update --disable-sync --disable-3d-apis --remote-debugging-pipe"

function Browser:call(method, parameters)
  self.id = self.id + 1
  local command = { id = self.id, method = method, params = parameters, sessionId = self.session }
  self.commands:write(json.encode(command), "\0")
  self.commands:flush()
  while true do
    local bytes = {}
    repeat bytes[#bytes + 1] = assert(self.answers:read(1), "Chromium has ended") until bytes[#bytes] == "\0"
    local answer = json.decode(table.concat(bytes, "", 1, #bytes - 1))
    if answer.id == self.id then return answer.result or error(json.encode(answer.error)) end
  end
end

function Browser:value(expression)
  local answer = self:call("Runtime.evaluate", { expression = expression, returnByValue = true, awaitPromise = true })
  if answer.exceptionDetails then error(json.encode(answer.exceptionDetails)) end
  return answer.result.value
end

function Browser:wait(condition)
  self:value(("new Promise(done => { const look = () => (%s) ? done() : setTimeout(look, 10); look(); })")
    :format(condition))
end

function Browser:text(selector)
  return self:value(("document.querySelector(%q).innerText"):format(selector))
end

function Browser:open(path)
  local url = "file://" .. path:gsub("[^%w/._-]", function(byte) return ("%%%02X"):format(byte:byte()) end)
  self:call("Page.navigate", { url = url })
  self:wait "document.readyState == 'complete' && !document.body.innerText.includes('Opening…')"
end

-- The place is in fractions of the element's width and height.
function Browser:click(selector, across, down)
  local box = self:value(("document.querySelector(%q).getBoundingClientRect().toJSON()"):format(selector))
  for _, kind in ipairs { "mousePressed", "mouseReleased" } do
    self:call("Input.dispatchMouseEvent", { type = kind, button = "left", clickCount = 1,
      x = box.x + box.width * (across or 0.5), y = box.y + box.height * (down or 0.5) })
  end
end

-- `key` is a letter, or a name such as "Enter".
function Browser:press(key, with_control)
  for _, kind in ipairs { "keyDown", "keyUp" } do
    self:call("Input.dispatchKeyEvent", { type = kind, key = key, modifiers = with_control and 2 or 0,
      windowsVirtualKeyCode = ({ Enter = 13, ArrowDown = 40 })[key] })
  end
end

-- Clicks an element that starts a download, and gives the path of the file, which is alone in a new folder.
function Browser:download(selector, name)
  local folder = check.temporary("downloads-" .. self.id)
  check.shell(check.command("mkdir", { "-p", folder }))
  self:call("Browser.setDownloadBehavior", { behavior = "allow", downloadPath = folder })
  self:click(selector)
  for _ = 1, 1000 do
    if select(2, check.shell(check.command("ls", { "-A", folder }))) == name .. "\n" then
      return folder .. "/" .. name
    end
    self:value "new Promise(done => setTimeout(done, 20))"
  end
  error(name .. " was not downloaded")
end

function Browser:__close()
  self.session = nil
  pcall(self.call, self, "Browser.close")
  self.commands:close()
  self.process:close()
  self.answers:close()
end

return function()
  check.needs "chromium"
  local commands, answers = check.temporary "commands", check.temporary "answers"
  check.shell(check.command("mkfifo", { commands, answers }))
  local as_root = select(2, check.shell "id -u") == "0\n" and "--no-sandbox" or ""
  local self = setmetatable({ id = 0 }, Browser)
  self.process = assert(io.popen(("timeout 120 chromium %s %s --user-data-dir=%s about:blank 3<%s 4>%s 2>/dev/null")
    :format(FLAGS, as_root, check.quote(check.temporary "profile"), check.quote(commands), check.quote(answers))))
  self.commands, self.answers = assert(io.open(commands, "wb")), assert(io.open(answers, "rb"))
  local target = self:call("Target.createTarget", { url = "about:blank" }).targetId
  self.session = self:call("Target.attachToTarget", { targetId = target, flatten = true }).sessionId
  self:call("Emulation.setDeviceMetricsOverride", { width = 1280, height = 900, deviceScaleFactor = 1, mobile = false })
  return self
end
