defmodule Beampad.StartTest do
  use Beampad.Runtime, async: true

  test "neither the compiler nor Logger is loaded until needed, and the first crash is not lost" do
    assert elixir("Enum.map(1..3, fn x -> x * 2 end)").result == "[2, 4, 6]"
    heavy = ~S|[:compile, :"Elixir.Logger.App", :"Elixir.Kino.Render"]|
    assert elixir("Enum.filter(#{heavy}, &:erlang.module_loaded/1)").result == "[]"

    report =
      erlang(
        "{_, R} = spawn_monitor(fun() -> error(early) end), receive {_, R, _, _, _} -> ok end."
      )

    # The native emulator reports a crash from another thread, so the cell can end first.
    assert await_printed(report.cell, "Erlang error: :early", report.printed)
  end
end
