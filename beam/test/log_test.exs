defmodule Beampad.LogTest do
  use Beampad.Runtime, async: true

  test "an event that is under way while another process starts Logger is shown once" do
    report =
      erlang("""
      Start = fun(Event, Cell) ->
          logger:remove_primary_filter(start),
          spawn(fun() -> Cell ! application:ensure_all_started(logger) end),
          receive {ok, [logger]} -> Event end
      end,
      logger:add_primary_filter(start, {Start, self()}),
      logger:error("under way").
      """)

    assert [_, _] = String.split(report.printed, "under way")
  end
end
