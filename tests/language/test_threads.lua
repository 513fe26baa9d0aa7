local check = require "check"

check.test("work goes on with the threads that can start", function()
  if check.sanitized then check.skip "the sanitizers need their address space" end
  local script = "brin.threads(256) print(#brin.map(brin.phantom('tissue', { size = 32, cells = 9 })):regions())"
  -- The stacks of 256 threads would take 2 GiB.
  local limits = "ulimit -s 8192 && ulimit -v 400000 && "
  check.equal({ check.shell(limits .. check.command(check.executable, { "-e", script })) }, { 0, "9\n", "" })
end)

check.done()
