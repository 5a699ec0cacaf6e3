# Prints, for each structure at its larger size: size and name, milliseconds, how many times the time and
# the memory of a tenth of the input that is, and a result. Each function builds its structure,
# calls `probe` while it is alive, and then consumes it.
defmodule Scaling do
  def lists(n, probe) do
    list = Enum.map(1..n, &(&1 * 2))
    {probe.(), list |> Enum.reverse() |> Enum.sum()}
  end

  def maps(n, probe) do
    map = Enum.reduce(1..n, %{}, &Map.put(&2, &1, &1))
    {probe.(), Enum.reduce(1..n, 0, &(Map.fetch!(map, &1) + &2))}
  end

  def binary_appends(n, probe) do
    binary = Enum.reduce(1..n, <<>>, &<<&2::binary, &1::64>>)
    {probe.(), :erlang.crc32(binary)}
  end

  def mailboxes(n, probe) do
    for i <- 1..n, do: send(self(), {:number, i})
    {probe.(), Enum.reduce(1..n, 0, fn _, sum -> receive(do: ({:number, i} -> sum + i)) end)}
  end

  def processes(n, probe) do
    parent = self()
    pids = for i <- 1..n, do: spawn(fn -> receive(do: (:go -> send(parent, i))) end)
    memory = probe.()
    Enum.each(pids, &send(&1, :go))
    {memory, Enum.reduce(pids, 0, fn _, sum -> receive(do: (i -> sum + i)) end)}
  end

  def measure(name, n) do
    time = Enum.min(for _ <- 1..3, do: elem(run(name, n, fn -> 0 end), 0))
    # The native BEAM frees a dead process's memory a little later.
    Process.sleep(200)
    before = memory()
    {_, {peak, result}} = run(name, n, &memory/0)
    {time, peak - before, result}
  end

  defp run(name, n, probe) do
    Task.await(Task.async(fn -> :timer.tc(__MODULE__, name, [n, probe]) end), :infinity)
  end

  defp memory do
    :erlang.garbage_collect()
    :erlang.memory(:total)
  end
end

# Maps come twice, because the largest one outgrows a processor's cache.
sizes = [
  lists: 200_000,
  maps: 50_000,
  maps: 2_000,
  binary_appends: 200_000,
  mailboxes: 50_000,
  processes: 10_000
]

for {name, n} <- sizes do
  {small_time, small_memory, _} = Scaling.measure(name, n)
  {time, memory, result} = Scaling.measure(name, n * 10)
  factors = Enum.map([time / small_time, memory / max(small_memory, 1)], &Float.round(&1, 1))
  IO.puts(Enum.join(["#{n * 10}_#{name}", time / 1000] ++ factors ++ [result], " "))
end
