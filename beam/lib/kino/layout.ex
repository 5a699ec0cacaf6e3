defmodule Kino.Layout do
  @moduledoc "Several outputs side by side, or in tabs."

  @doc """
  A grid. The options are `:columns` (1), a number or a tuple of relative widths, `:gap` in pixels (8)
  and `:boxed` (false).
  """
  @spec grid([term()], keyword()) :: Kino.Output.t()
  def grid(terms, options \\ []) do
    Kino.Output.new(:grid,
      columns: columns(Keyword.get(options, :columns, 1)),
      gap: Keyword.get(options, :gap, 8),
      boxed: options[:boxed] == true,
      outputs: Enum.flat_map(terms, &Kino.outputs/1)
    )
  end

  defp columns(widths) when is_tuple(widths), do: Tuple.to_list(widths)
  defp columns(count), do: count

  @doc "Tabs, from pairs of a label and what to show."
  @spec tabs([{String.t() | atom(), term()}]) :: Kino.Output.t()
  def tabs(tabs) do
    Kino.Output.new(:tabs,
      labels: Enum.map(tabs, fn {label, _} -> to_string(label) end),
      outputs: Enum.map(tabs, fn {_, term} -> Kino.output(term) end)
    )
  end
end
