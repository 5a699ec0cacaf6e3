defmodule Beampad.Log.Backend do
  @moduledoc """
  Stands in for the console backend of Elixir 1.14, which writes to one device for all processes.
  It follows the console's `:format`, `:metadata` and `:level` settings.
  """

  @behaviour :gen_event

  @impl true
  def init(_arguments), do: {:ok, nil}

  @impl true
  def handle_call(_request, state), do: {:ok, :ok, state}

  @impl true
  def handle_event({level, leader, {Logger, message, time, metadata}}, state) do
    config = Application.get_env(:logger, :console, [])
    level = Keyword.get(metadata, :erl_level, level)

    if Logger.compare_levels(level, config[:level] || :debug) != :lt do
      format = Logger.Formatter.compile(config[:format])
      shown = select(metadata, Keyword.get(config, :metadata, []))
      text = Logger.Formatter.format(format, level, message, time, shown)
      Beampad.Log.write(leader, [colour(level), text, IO.ANSI.reset()])
    end

    {:ok, state}
  end

  def handle_event(_other, state), do: {:ok, state}

  defp select(metadata, :all), do: metadata

  defp select(metadata, keys),
    do: for(key <- keys, entry = List.keyfind(metadata, key, 0), do: entry)

  defp colour(:debug), do: IO.ANSI.cyan()
  defp colour(level) when level in [:info, :notice], do: IO.ANSI.normal()
  defp colour(:warning), do: IO.ANSI.yellow()
  defp colour(_error), do: IO.ANSI.red()
end
