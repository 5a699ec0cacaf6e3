# Runs the cases that the arguments name, one after another, each in a process of its own.
# A line that starts with "\x1E" opens each case's output, and another gives its outcome.
defmodule Differential.Runner do
  def run(path) do
    IO.puts("\x1Estart")
    {_, monitor} = spawn_monitor(fn -> exit({:outcome, outcome(path)}) end)

    receive do
      {:DOWN, ^monitor, _, _, {:outcome, outcome}} -> IO.puts("\x1E" <> outcome)
      {:DOWN, ^monitor, _, _, reason} -> IO.puts("\x1Ekilled: #{inspect(reason)}")
    end
  end

  defp outcome(path) do
    evaluate(Path.extname(path), path)
    "ok"
  catch
    kind, reason -> "failed: " <> Exception.format(kind, reason, __STACKTRACE__)
  end

  defp evaluate(".exs", path), do: Code.eval_file(path)

  defp evaluate(".erl", path) do
    file = String.to_charlist(path)
    {:ok, module, code} = :compile.file(file, [:binary, :report_errors])
    {:module, ^module} = :code.load_binary(module, file, code)
    module.main()
  end
end

Enum.each(System.argv(), &Differential.Runner.run/1)
