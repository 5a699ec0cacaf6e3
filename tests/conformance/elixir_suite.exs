# Runs files of Elixir's own test suite, from lib/elixir of its source, and prints one line for each test.
# docs/compatibility.md says how the lines of two VMs are compared.
defmodule Conformance.Lines do
  use GenServer

  @impl true
  def init(_options), do: {:ok, nil}

  @impl true
  def handle_cast({:test_finished, test}, state) do
    outcome = if test.state, do: elem(test.state, 0), else: :passed
    IO.puts(:user, "\n#{outcome}: #{inspect(test.module)} #{inspect(test.name)}")

    with {:failed, failures} <- test.state do
      IO.puts(
        :user,
        ExUnit.Formatter.format_test_failure(test, failures, 1, 120, fn _, text -> text end)
      )
    end

    {:noreply, state}
  end

  def handle_cast(_event, state), do: {:noreply, state}
end

Code.require_file("test/elixir/test_helper.exs")
exclude = [:epmd | ExUnit.configuration()[:exclude]]
ExUnit.configure(formatters: [Conformance.Lines], exclude: exclude, seed: 0, max_cases: 1)
Enum.each(System.argv(), &Code.require_file/1)
