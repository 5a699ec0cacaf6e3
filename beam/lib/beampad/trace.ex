defmodule Beampad.Trace do
  @moduledoc """
  What the running evaluation of each cell has been seen to do.

  Facts come from the compiler's helper processes and from tasks as well as from the container, so
  they are filed under the cell that the calling process prints to.
  """

  @type kind :: :used | :marker | :input | :defined

  @spec setup() :: term()
  def setup, do: :ets.new(__MODULE__, [:named_table, :public, :ordered_set])

  @spec record(kind(), term()) :: :ok
  def record(kind, fact) do
    if cell = Beampad.IO.CellIO.current(), do: :ets.insert(__MODULE__, {{cell, kind, fact}})
    :ok
  end

  @doc "Records that the cell depends on an identifier, whether or not anything defines it."
  @spec use(Beampad.Dependencies.identifier_key()) :: :ok
  def use(identifier), do: record(:used, identifier)

  @doc "Records an editor marker. A location outside the source counts as its first line."
  @spec mark(:error | :warning, term(), binary()) :: :ok
  def mark(severity, location, message) do
    {line, column} =
      case location do
        {line, column} when is_integer(line) and line > 0 -> {line, column}
        line when is_integer(line) and line > 0 -> {line, nil}
        _unknown -> {1, nil}
      end

    message = message |> Beampad.Text.clip() |> Beampad.Text.valid() |> Beampad.Text.plain()
    record(:marker, %{line: line, column: column, severity: severity, message: message})
  end

  @spec all(Beampad.Job.cell(), kind()) :: [term()]
  def all(cell, kind), do: :ets.select(__MODULE__, [{{{cell, kind, :"$1"}}, [], [:"$1"]}])

  @spec clear(Beampad.Job.cell()) :: true
  def clear(cell), do: :ets.match_delete(__MODULE__, {{cell, :_, :_}})
end
