defmodule Beampad.Context do
  @moduledoc """
  What cells leave for the cells below them: a map from identifiers to their meaning.

  Each evaluation stores only what it defined, as a layer, and a cell's context is the merge of its
  parents' layers. Layers are persistent terms: any process reads them without copying, and they
  outlive the process that made them.
  """

  @typedoc """
  The values are, by kind of key:

    * `:variable` - the value
    * `:alias` - the module, or `nil` once the alias is gone
    * `:require` - `true`
    * `:import` - `{functions, macros}`
    * `:record` - the attribute, in Erlang's abstract format
    * `:macro` - the token lists of its `-define`s
    * `:function` - the module that exports it
    * `:pdict` - `{:ok, value}` or `:deleted`
    * `:reach` - the identifiers that using the inner one also uses
  """
  @type t :: %{optional(key()) => term()}
  @type key ::
          {:variable | :alias | :require | :import | :record | :macro, atom()}
          | {:function, {atom(), arity()}}
          | {:pdict, term()}
          | {:reach, key()}
  @type layer :: {module(), integer()}

  @spec setup() :: term()
  def setup, do: :ets.new(__MODULE__, [:named_table, :protected])

  @doc "The context that these cells leave, given top first."
  @spec of([Beampad.Job.cell()]) :: t()
  def of(cells) do
    for cell <- cells, layer <- :lists.reverse(layers(cell)), reduce: %{} do
      context -> :maps.merge(context, read(layer))
    end
  end

  @doc "The names and meanings of one kind of identifier."
  @spec all(t(), atom()) :: [{term(), term()}]
  def all(context, kind), do: for({{^kind, name}, value} <- context, do: {name, value})

  @spec new_layer() :: layer()
  def new_layer, do: {__MODULE__, :erlang.unique_integer([:positive, :monotonic])}

  @doc "Fills a layer. No context holds it until the server publishes it."
  @spec store(layer(), t()) :: :ok
  def store(_layer, definitions) when definitions == %{}, do: :ok
  def store(layer, definitions), do: :persistent_term.put(layer, definitions)

  @doc "Adds the layer to the cell's, and frees those of its layers that are now wholly shadowed."
  @spec publish(Beampad.Job.cell(), layer()) :: true
  def publish(cell, layer) do
    :ets.insert(__MODULE__, {cell, drop_shadowed([layer | layers(cell)], %{})})
  end

  defp drop_shadowed([], _newer), do: []

  defp drop_shadowed([layer | older], newer) do
    merged = :maps.merge(read(layer), newer)

    if map_size(merged) == map_size(newer) do
      discard(layer)
      drop_shadowed(older, newer)
    else
      [layer | drop_shadowed(older, merged)]
    end
  end

  @spec discard(layer()) :: boolean()
  def discard(layer), do: :persistent_term.erase(layer)

  @spec forget(Beampad.Job.cell()) :: true
  def forget(cell) do
    Enum.each(layers(cell), &discard/1)
    :ets.delete(__MODULE__, cell)
  end

  defp read(layer), do: :persistent_term.get(layer, %{})

  # Newest first.
  defp layers(cell) do
    case :ets.lookup(__MODULE__, cell) do
      [{_, layers}] -> layers
      [] -> []
    end
  end
end
