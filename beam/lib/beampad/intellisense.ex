defmodule Beampad.Intellisense do
  @moduledoc """
  Completion, hover and signatures. Each language says what the text at the cursor refers to; this
  module shapes the replies. Contexts and modules are read directly, so a busy cell is no obstacle.
  """

  alias Beampad.Intellisense.{Docs, ElixirCursor, ErlangCursor}
  alias Beampad.{Context, Job}

  @type item :: %{
          label: String.t(),
          insert: String.t(),
          kind: atom(),
          detail: String.t() | nil,
          documentation: String.t() | nil
        }

  @doc "The end of `before` that is being typed, and everything that could stand there."
  @callback complete(before :: String.t(), Context.t()) :: {String.t(), [item()]}

  @doc "Markdown paragraphs about what is under the cursor."
  @callback hover(before :: String.t(), rest :: String.t(), Context.t()) :: [String.t() | nil]

  @doc "The functions whose arguments the cursor may be in, and the index of the argument."
  @callback call(before :: String.t(), Context.t()) :: {[Docs.entry()], non_neg_integer()} | nil

  @kinds [:field, :variable, :record, :function, :macro, :module, :keyword]

  @spec answer(map()) :: map() | nil
  def answer(%{type: type, language: language, before: before} = request) do
    cursor = if Job.language(language) == :elixir, do: ElixirCursor, else: ErlangCursor
    context = Context.of(Map.get(request, :parents, []))

    case type do
      "complete" -> completions(cursor.complete(before, context))
      "hover" -> hover(cursor.hover(before, Map.get(request, :after, ""), context))
      "signature" -> signatures(cursor.call(before, context))
    end
  end

  defp completions({prefix, items}) do
    items =
      items
      |> Enum.filter(&matches?(&1.insert, prefix))
      |> Enum.uniq_by(&{&1.label, &1.kind})
      |> Enum.sort_by(fn item -> {Enum.find_index(@kinds, &(&1 == item.kind)), item.label} end)

    %{prefix: prefix, items: items}
  end

  defp matches?("_" <> _, ""), do: false

  defp matches?(insert, prefix),
    do: String.starts_with?(String.trim_leading(insert, "'"), String.trim_leading(prefix, "'"))

  defp hover(paragraphs) do
    case Enum.reject(paragraphs, &is_nil/1) do
      [] -> nil
      paragraphs -> %{markdown: Enum.join(paragraphs, "\n\n")}
    end
  end

  defp signatures(nil), do: nil

  defp signatures({entries, active}) do
    case for entry <- entries, entry.arity > active or entry.arity + active == 0, do: entry do
      [] ->
        nil

      entries ->
        %{
          active: active,
          items: for(e <- entries, do: %{name: "#{e.name}", arguments: e.arguments})
        }
    end
  end

  @spec item(atom(), String.Chars.t(), keyword()) :: item()
  def item(kind, name, fields \\ []) do
    name = to_string(name)
    Enum.into(fields, %{label: name, insert: name, kind: kind, detail: nil, documentation: nil})
  end

  @doc "The completion for a function, which the language spells `name`."
  @spec function_item(Docs.entry(), String.t()) :: item()
  def function_item(entry, name) do
    item(entry.kind, name,
      label: "#{name}/#{entry.arity}",
      detail: Docs.signature(entry),
      documentation: entry.doc && entry.doc |> String.split("\n\n", parts: 2) |> hd()
    )
  end

  @doc "A Markdown code block."
  @spec code(String.t(), String.t()) :: String.t()
  def code(language, text) do
    longest = ~r/`+/ |> Regex.scan(text) |> Enum.map(&byte_size(hd(&1))) |> Enum.max(fn -> 0 end)
    fence = String.duplicate("`", max(3, longest + 1))
    "#{fence}#{language}\n#{text}\n#{fence}"
  end
end
