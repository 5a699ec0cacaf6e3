defmodule Kino.Input do
  @moduledoc """
  Fields for the user to fill in. Show one, then `read/1` it; the cells that did go stale when it
  changes. Each takes a `:default`, and is also a stream of events like a `Kino.Control`.
  """

  alias Beampad.Widgets

  # `output.value` is the default, as the host shows it. `choices` are a select's values.
  @derive {Inspect, only: [:kind, :label]}
  defstruct [:id, :kind, :label, :output, choices: []]

  @type t :: %__MODULE__{}

  @doc "A line of text."
  @spec text(String.t(), keyword()) :: t()
  def text(label, options \\ []), do: new(:text, label, to_string(options[:default]))

  @doc "Several lines of text, optionally `:monospace`."
  @spec textarea(String.t(), keyword()) :: t()
  def textarea(label, options \\ []) do
    new(:textarea, label, to_string(options[:default]), monospace: options[:monospace] == true)
  end

  @doc "A line of text that is not shown."
  @spec password(String.t(), keyword()) :: t()
  def password(label, options \\ []), do: new(:password, label, to_string(options[:default]))

  @doc "A URL, or `nil`."
  @spec url(String.t(), keyword()) :: t()
  def url(label, options \\ []), do: new(:url, label, to_string(options[:default]))

  @doc "A number, or `nil`."
  @spec number(String.t(), keyword()) :: t()
  def number(label, options \\ []), do: new(:number, label, options[:default])

  @doc "`true` or `false`."
  @spec checkbox(String.t(), keyword()) :: t()
  def checkbox(label, options \\ []),
    do: new(:checkbox, label, Keyword.get(options, :default, false))

  @doc "One of the values, each given as `{value, label}`."
  @spec select(String.t(), [{term(), String.t()}], keyword()) :: t()
  def select(label, choices, options \\ []) do
    {values, labels} = Enum.unzip(choices)
    if values == [], do: raise(ArgumentError, "expected at least one choice")
    index = Enum.find_index(values, &(&1 === Keyword.get(options, :default, hd(values))))
    new(:select, label, index, [options: Enum.map(labels, &to_string/1)], values)
  end

  @doc "A float from `:min` (0) to `:max` (100), in steps of `:step` (1)."
  @spec range(String.t(), keyword()) :: t()
  def range(label, options \\ []) do
    bounds =
      for {key, default} <- [min: 0, max: 100, step: 1],
          do: {key, Keyword.get(options, key, default)}

    if bounds[:min] >= bounds[:max],
      do: raise(ArgumentError, "expected :min to be less than :max")

    new(:range, label, Keyword.get(options, :default, bounds[:min]), bounds)
  end

  @doc ~S(A colour such as `"#6583FF"`.)
  @spec color(String.t(), keyword()) :: t()
  def color(label, options \\ []),
    do: new(:color, label, Keyword.get(options, :default, "#6583FF"))

  @doc "A `Date` between the optional `:min` and `:max`, or `nil`."
  @spec date(String.t(), keyword()) :: t()
  def date(label, options \\ []) do
    [default, min, max] =
      for key <- [:default, :min, :max], do: options[key] && Date.to_iso8601(options[key])

    new(:date, label, default, min: min, max: max)
  end

  @doc "`%{file_ref: ref, client_name: name}`, or `nil`. `:accept` lists extensions or MIME types."
  @spec file(String.t(), keyword()) :: t()
  def file(label, options \\ []) do
    new(:file, label, nil, accept: if(is_list(options[:accept]), do: options[:accept], else: []))
  end

  @doc "Where the file of a `file/2` input can be read."
  @spec file_path({:file, String.t()}) :: String.t()
  def file_path({:file, id}), do: Path.join(Kino.tmp_dir(), id)

  @doc "The input's current value."
  @spec read(t()) :: term()
  def read(%__MODULE__{} = input) do
    Beampad.Trace.record(:input, input.id)
    decode(input, Widgets.value(input))
  end

  defp new(kind, label, default, fields \\ [], choices \\ []) do
    output =
      Map.new([type: :input, kind: kind, label: to_string(label), value: default] ++ fields)

    unless valid?(output, default) do
      raise ArgumentError, "the :default is not a value for the #{kind} input #{inspect(label)}"
    end

    id = Widgets.stable_id(output)

    input = %__MODULE__{
      id: id,
      kind: kind,
      label: output.label,
      output: Map.put(output, :id, id),
      choices: choices
    }

    Widgets.put(id, input)
    input
  end

  defp valid?(%{kind: kind}, nil), do: kind in [:number, :date, :file]
  defp valid?(%{kind: :number}, value), do: is_number(value)
  defp valid?(%{kind: :checkbox}, value), do: is_boolean(value)
  defp valid?(%{kind: :select} = select, index), do: index in 0..(length(select.options) - 1)

  defp valid?(%{kind: :range} = range, value),
    do: is_number(value) and value >= range.min and value <= range.max

  defp valid?(%{kind: :date}, value),
    do: is_binary(value) and match?({:ok, _}, Date.from_iso8601(value))

  defp valid?(%{kind: :file}, _value), do: false
  defp valid?(_text, value), do: is_binary(value)

  # Checks a value from the host, and returns it as the host is to be shown it.
  @doc false
  @spec accept(t(), term()) :: {:ok, term()} | :error
  def accept(%{kind: :file, id: id}, %{name: name, data: {:bytes, data}}) when is_binary(name) do
    with :ok <- File.write(file_path({:file, id}), data),
         do: {:ok, %{name: name}},
         else: (_ -> :error)
  end

  def accept(input, value), do: if(valid?(input.output, value), do: {:ok, value}, else: :error)

  @doc false
  @spec decode(t(), term()) :: term()
  def decode(_input, nil), do: nil
  def decode(%{kind: :url}, ""), do: nil
  def decode(%{kind: :select, choices: choices}, index), do: Enum.at(choices, index)
  def decode(%{kind: :range}, number), do: number / 1
  def decode(%{kind: :date}, text), do: Date.from_iso8601!(text)
  def decode(%{kind: :file, id: id}, file), do: %{file_ref: {:file, id}, client_name: file.name}
  def decode(_input, value), do: value
end
