defmodule Kino.DataTable do
  @moduledoc "A table with pages and sortable columns."

  alias Beampad.Widgets
  alias Beampad.Widgets.{Table, Tabular}

  @doc """
  Shows rows (maps, structs or keyword lists), or columns given by name. The options are `:keys`,
  `:name`, `:num_rows` per page, `:sorting_enabled` and `:formatter`.
  """
  @spec new(Enumerable.t(), keyword()) :: Kino.Output.t()
  def new(data, options \\ []) do
    {columns, rows} = Tabular.read(data, options[:keys])
    formatter = options[:formatter] || fn _column, _value -> :default end
    table = Table.start(columns, rows, formatter)
    id = Widgets.unique_id()
    Widgets.put(id, table)

    Kino.Output.new(:table,
      id: id,
      name: to_string(options[:name] || "Data"),
      columns: Enum.map(columns, &Table.format(:__header__, &1, formatter)),
      sortable: options[:sorting_enabled] != false,
      page: Table.page(table, %{offset: 0, limit: options[:num_rows] || 10})
    )
  end
end

defmodule Kino.ETS do
  @moduledoc "An ETS table's objects."

  @doc "Shows what the table holds now."
  @spec new(:ets.table()) :: Kino.Output.t()
  def new(table) do
    objects = Enum.map(:ets.tab2list(table), &inspect/1)
    Kino.DataTable.new([row: objects], name: "ETS #{inspect(:ets.info(table, :name))}")
  end
end
