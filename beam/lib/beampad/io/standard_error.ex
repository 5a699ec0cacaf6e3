defmodule Beampad.IO.StandardError do
  @moduledoc """
  Takes the name `:standard_error`, and passes what a process writes there to that process's cell.
  """

  alias Beampad.IO.{CellIO, Protocol}

  @spec setup() :: true
  def setup do
    original = :erlang.whereis(:standard_error)
    :erlang.unregister(:standard_error)
    :erlang.register(:standard_error, spawn(fn -> loop(original) end))
  end

  defp loop(original) do
    receive do
      {:io_request, from, ref, request} = message ->
        case handle(request, from) do
          :no_cell -> send(original, message)
          reply -> send(from, {:io_reply, ref, reply})
        end

      _other ->
        :ok
    end

    loop(original)
  end

  defp handle(request, from) when elem(request, 0) == :put_chars do
    with {:ok, text} <- Protocol.text(request), do: CellIO.write(leader(from), :stderr, text)
  end

  defp handle({:requests, requests}, from), do: Enum.reduce(requests, :ok, &next(&1, &2, from))
  defp handle(_other, _from), do: :no_cell

  defp next(request, :ok, from), do: handle(request, from)
  defp next(_request, failure, _from), do: failure

  defp leader(pid) do
    with {:group_leader, leader} <- Process.info(pid, :group_leader), do: leader
  end
end
