defmodule Beampad.Widgets.Tabular do
  @moduledoc """
  Reads tabular data: rows that are maps, structs or key-value lists, or columns given by name.
  """

  @doc "The column names and the rows as tuples. `only` picks columns and their order."
  @spec read(Enumerable.t(), [term()] | nil) :: {[term()], [tuple()]}
  def read(data, only) do
    case Enum.to_list(data) do
      [{_name, _values} | _] = columns -> read_columns(columns, only)
      rows -> read_rows(rows, only)
    end
  end

  defp read_columns(columns, only) do
    names = only || Enum.map(columns, &elem(&1, 0))
    by_name = Map.new(columns)
    {names, names |> Enum.map(&Map.fetch!(by_name, &1)) |> Enum.zip()}
  end

  defp read_rows(rows, only) do
    names = only || names(List.first(rows, []))

    {names,
     for row <- rows do
       row = if is_map(row), do: row, else: row |> pairs!() |> Map.new()
       names |> Enum.map(&Map.get(row, &1)) |> List.to_tuple()
     end}
  end

  defp names(row) when is_map(row), do: Enum.sort(Map.keys(row) -- [:__struct__, :__meta__])
  defp names(row), do: row |> pairs!() |> Enum.map(&elem(&1, 0))

  defp pairs!(row) do
    if is_list(row) and Enum.all?(row, &match?({_, _}, &1)),
      do: row,
      else:
        raise(ArgumentError, "expected a row to be a map or key-value list, got: #{inspect(row)}")
  end
end
