defmodule Kino.VegaLite do
  @moduledoc """
  A Vega-Lite chart whose data can grow. Changes take a `:dataset`, the name of the one to change,
  and additions a `:window`, the number of rows to keep.
  """

  alias Beampad.Widgets
  alias Beampad.Widgets.JSON

  @derive {Inspect, only: [:id]}
  defstruct [:id, :output]

  @type t :: %__MODULE__{id: String.t(), output: map()}

  @doc "A chart from a `VegaLite`, or from a specification as a map or as JSON."
  @spec new(VegaLite.t() | map() | String.t()) :: t()
  def new(%VegaLite{spec: spec}), do: new(spec)
  def new(json) when is_binary(json), do: new(VegaLite.from_json(json))

  def new(spec) when is_map(spec) do
    id = Widgets.unique_id()
    Widgets.put(id, :chart)
    %__MODULE__{id: id, output: %{type: :vega_lite, id: id, spec: JSON.encode(spec)}}
  end

  @doc "Makes a chart and shows it at once."
  @spec render(VegaLite.t() | map() | String.t()) :: t()
  def render(chart), do: chart |> new() |> Kino.render()

  @doc "Adds a row."
  @spec push(t(), map() | keyword(), keyword()) :: :ok
  def push(chart, row, options \\ []), do: push_many(chart, [row], options)

  @doc "Adds rows."
  @spec push_many(t(), Enumerable.t(), keyword()) :: :ok
  def push_many(%__MODULE__{id: id}, rows, options \\ []) do
    rows = Enum.map(rows, &JSON.encode(Map.new(&1)))
    window = options[:window]

    unless window == nil or window in 0..0xFFFFFFFF do
      raise ArgumentError, "expected :window to be a number of rows, got: #{inspect(window)}"
    end

    Widgets.update(id, {:push, dataset(options), rows, window})
  end

  @doc "Removes all rows."
  @spec clear(t(), keyword()) :: :ok
  def clear(%__MODULE__{id: id}, options \\ []),
    do: Widgets.update(id, {:clear, dataset(options)})

  @doc "Calls `fun` with a state every so many milliseconds, until it returns `:halt`."
  @spec periodically(t(), pos_integer(), state, (state -> {:cont, state} | :halt)) :: :ok
        when state: var
  def periodically(%__MODULE__{}, milliseconds, state, fun) do
    Kino.listen(milliseconds, state, fn _iteration, state -> fun.(state) end)
    :ok
  end

  defp dataset(options), do: options[:dataset] && to_string(options[:dataset])
end
