defmodule Beampad.ProcessLimit do
  @moduledoc """
  Recovers from a spawn bomb. With the process table full, nothing could be compiled, logged or even
  stopped, so the largest group of processes that one cell started in one way is ended.
  """

  alias Beampad.IO.CellIO

  # Short of the limit, because a bomb's processes die of it and so keep making room.
  @tolerated 0.95

  @doc "Makes room if the table is nearly full. Processes that have a name, and `spared`, stay."
  @spec relieve([pid() | nil]) :: :ok
  def relieve(spared) do
    if near?(), do: cull(spared, :erlang.system_info(:process_limit))
    :ok
  end

  @spec near?() :: boolean()
  def near? do
    :erlang.system_info(:process_count) > :erlang.system_info(:process_limit) * @tolerated
  end

  defp cull(spared, limit) do
    groups =
      for pid <- :erlang.processes() -- spared,
          [registered_name: [], group_leader: leader, initial_call: call] <-
            [:erlang.process_info(pid, [:registered_name, :group_leader, :initial_call])],
          CellIO.cell_of(leader),
          reduce: %{} do
        groups -> Map.update(groups, {leader, call}, [pid], &[pid | &1])
      end

    with {{leader, _call}, pids} <- Enum.max_by(groups, &length(elem(&1, 1)), fn -> nil end) do
      for pid <- pids, do: :erlang.exit(pid, :kill)

      CellIO.write(leader, :stderr, """
      ** system limit: there can be #{Integer.to_string(limit)} processes, \
      so #{Integer.to_string(length(pids))} of this cell were ended
      """)
    end
  end
end
