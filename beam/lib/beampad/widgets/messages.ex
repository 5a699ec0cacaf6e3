defmodule Beampad.Widgets.Messages do
  @moduledoc """
  Records the messages that a function causes, for `Kino.Process.seq_trace/3`.

  It traces the cells' processes and keeps what follows from the caller: a process takes part once a
  participant has spawned it or sent it something. The runtime's own processes stay out of the picture.
  """

  @type event :: {from :: pid(), to :: pid(), :spawn | {:message, term()}}

  @flags [:send, :receive, :procs, :set_on_spawn]

  @doc "Runs `fun`. `extra` are processes to watch besides those of the cells."
  @spec record([pid()], (() -> result)) :: {result, [event()], names :: %{pid() => atom()}}
        when result: term()
  def record(extra, fun) do
    watched = Enum.uniq([self() | extra] ++ Enum.filter(Process.list(), &of_a_cell?/1))
    names = for name <- Process.registered(), into: %{}, do: {Process.whereis(name), name}
    caller = self()
    tracer = spawn(fn -> collect(Process.monitor(caller), []) end)

    # Each process is traced until the tracer ends.
    try do
      for pid <- watched, do: start_tracing(pid, tracer)
      result = fun.()
      :erlang.trace(self(), false, @flags)
      traces = take(tracer)
      names = for {:trace, pid, :register, name} <- traces, into: names, do: {pid, name}
      {result, follow(traces, MapSet.new(watched), MapSet.new([self()]), names), names}
    after
      Process.exit(tracer, :kill)
    end
  end

  defp of_a_cell?(pid) do
    case Process.info(pid, :group_leader) do
      {:group_leader, leader} -> Beampad.IO.CellIO.cell_of(leader) != nil
      nil -> false
    end
  end

  defp start_tracing(pid, tracer) do
    :erlang.trace(pid, true, [{:tracer, tracer} | @flags])
  rescue
    ArgumentError -> :dead_or_traced_by_another
  end

  defp take(tracer) do
    ref = :erlang.trace_delivered(:all)
    receive do: ({:trace_delivered, _, ^ref} -> send(tracer, {:take, self(), ref}))
    receive do: ({^ref, traces} -> traces)
  end

  defp collect(caller, traces) do
    receive do
      {:take, pid, ref} -> send(pid, {ref, Enum.reverse(traces)})
      {:DOWN, ^caller, _, _, _} -> :ok
      trace -> collect(caller, [trace | traces])
    end
  end

  defp follow([], _watched, _taking_part, _names), do: []

  defp follow([trace | later], watched, taking_part, names) do
    watched =
      with {:trace, _, :spawn, pid, _} <- trace,
           do: MapSet.put(watched, pid),
           else: (_ -> watched)

    with {from, to, _} = event <- event(trace, later, names),
         true <- from in taking_part and to in watched do
      [event | follow(later, watched, MapSet.put(taking_part, to), names)]
    else
      _ -> follow(later, watched, taking_part, names)
    end
  end

  defp event({:trace, from, :spawn, pid, _}, _later, _names), do: {from, pid, :spawn}

  defp event({:trace, from, :send, message, to}, later, names) do
    {from, receiver(to, message, later, names), {:message, message}}
  end

  defp event(_trace, _later, _names), do: nil

  defp receiver(pid, _message, _later, _names) when is_pid(pid), do: pid
  defp receiver({name, _node}, message, later, names), do: receiver(name, message, later, names)

  defp receiver(name, _message, _later, names) when is_atom(name) do
    Enum.find_value(names, fn {pid, registered} -> registered == name && pid end)
  end

  # Replies go to an alias, whose owner shows only when it receives them.
  defp receiver(_alias, message, later, _names) do
    Enum.find_value(later, &(match?({:trace, _, :receive, ^message}, &1) && elem(&1, 1)))
  end
end
