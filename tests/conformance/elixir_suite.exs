# Runs files of Elixir's own test suite, from an application's folder in its source, and prints one line for each test.
# docs/compatibility.md says how the lines of two VMs are compared.
defmodule Conformance.Lines do
  use GenServer

  @impl true
  def init(_options), do: {:ok, Process.whereis(:user)}

  @impl true
  def handle_cast({:test_finished, test}, output) do
    outcome = if test.state, do: elem(test.state, 0), else: :passed
    IO.puts(output, "\n#{outcome}: #{inspect(test.module)} #{inspect(test.name)}")

    with {:failed, failures} <- test.state do
      IO.puts(
        output,
        ExUnit.Formatter.format_test_failure(test, failures, 1, 120, fn _, text -> text end)
      )
    end

    {:noreply, output}
  end

  def handle_cast(_event, output), do: {:noreply, output}
end

~w(test/test_helper.exs test/elixir/test_helper.exs)
|> Enum.find(&File.exists?/1)
|> Code.require_file()

exclude = [:epmd | ExUnit.configuration()[:exclude]]
ExUnit.configure(formatters: [Conformance.Lines], exclude: exclude, seed: 0, max_cases: 1)
Enum.each(System.argv(), &Code.require_file/1)
