defmodule Beampad.Intellisense.Docs do
  @moduledoc """
  What is known about modules and functions, from their documentation chunks where they have them.
  """

  @type entry :: %{
          name: atom(),
          arity: arity(),
          kind: :function | :macro,
          arguments: [String.t()],
          doc: String.t() | nil,
          spec: String.t() | nil
        }

  @doc "The names of the modules that a cell may call."
  @spec modules() :: [String.t()]
  def modules do
    for {name, _file, _loaded?} <- :code.all_available(),
        name = List.to_string(name),
        not String.starts_with?(name, ["Elixir.Beampad", "beampad_", "elixir_"]),
        do: name
  end

  @doc "The module's documentation in Markdown, if it has any."
  @spec module(module()) :: String.t() | nil
  def module(module) do
    case Code.fetch_docs(module) do
      {:docs_v1, _, _, _, doc, _, _} -> markdown(doc)
      {:error, _} -> nil
    end
  end

  @doc "The public functions and macros."
  @spec functions(module()) :: [entry()]
  def functions(module) do
    docs = if Code.ensure_loaded?(module), do: docs(module)

    for {kind, name, arity} <- if(docs, do: exports(module), else: []),
        {signature, doc} = Map.get(docs, {name, arity}, {nil, :none}),
        doc != :hidden do
      arguments = arguments(signature, arity) || for(index <- 1..arity//1, do: "arg#{index}")
      %{name: name, arity: arity, kind: kind, arguments: arguments, doc: markdown(doc), spec: nil}
    end
  end

  @doc "The functions of one name. For Erlang modules this reads the debug information, a download."
  @spec functions(module(), atom()) :: [entry()]
  def functions(module, name) do
    entries = module |> functions() |> Enum.filter(&(&1.name == name)) |> Enum.sort_by(& &1.arity)

    forms =
      if entries == [] or function_exported?(module, :__info__, 1), do: [], else: forms(module)

    Enum.map(entries, &add_source(&1, forms))
  end

  @spec signature(entry()) :: String.t()
  def signature(entry), do: "#{entry.name}(#{Enum.join(entry.arguments, ", ")})"

  defp exports(module) do
    if function_exported?(module, :__info__, 1) do
      for {kind, key} <- [function: :functions, macro: :macros],
          {name, arity} <- module.__info__(key),
          do: {kind, name, arity}
    else
      for {name, arity} <- module.module_info(:exports),
          name != :module_info,
          do: {:function, name, arity}
    end
  end

  defp docs(module) do
    entries =
      with {:docs_v1, _, _, _, _, _, entries} <- Code.fetch_docs(module),
           do: entries,
           else: (_ -> [])

    for {{kind, name, arity}, _anno, signatures, doc, meta} <- entries,
        kind in [:function, :macro],
        left_out <- 0..Map.get(meta, :defaults, 0),
        into: %{},
        do: {{name, arity - left_out}, {List.first(signatures), doc}}
  end

  # Each of Elixir's default arguments that a call leaves out is the last one remaining.
  defp arguments(signature, arity) when is_binary(signature) do
    with {:ok, {_name, _, arguments}} when is_list(arguments) and length(arguments) >= arity <-
           Code.string_to_quoted(signature, warnings: false, emit_warnings: false) do
      optional =
        arguments |> Enum.filter(&match?({:\\, _, _}, &1)) |> Enum.take(arity - length(arguments))

      Enum.map(arguments -- optional, &Macro.to_string/1)
    else
      _ -> nil
    end
  end

  defp arguments(nil, _arity), do: nil

  defp forms(module) do
    with {_, binary, _} <- :code.get_object_code(module),
         {:ok, {_, [abstract_code: {_, forms}]}} <- :beam_lib.chunks(binary, [:abstract_code]) do
      forms
    else
      _ -> []
    end
  end

  defp add_source(%{name: name, arity: arity} = entry, forms) do
    spec = Enum.find(forms, &match?({:attribute, _, :spec, {{^name, ^arity}, _}}, &1))

    heads =
      for {:function, _, ^name, ^arity, clauses} <- forms,
          {:clause, _, head, _, _} <- clauses,
          do: head

    candidates = Enum.zip_with(List.wrap(spec && [spec_head(spec)]) ++ heads, & &1)

    arguments =
      if candidates == [],
        do: entry.arguments,
        else:
          Enum.zip_with(
            candidates,
            entry.arguments,
            &Enum.find_value(&1, &2, fn form -> variable(form) end)
          )

    text = spec && spec |> :erl_pp.attribute() |> IO.chardata_to_string() |> String.trim()
    %{entry | arguments: arguments, spec: text}
  end

  defp spec_head({:attribute, _, :spec, {_, [clause | _]}}), do: spec_head(clause)
  defp spec_head({:type, _, :bounded_fun, [fun, _constraints]}), do: spec_head(fun)
  defp spec_head({:type, _, :fun, [{:type, _, :product, arguments}, _result]}), do: arguments

  defp variable({:var, _, name}) when name != :_,
    do: name |> Atom.to_string() |> String.trim_leading("_")

  defp variable({:ann_type, _, [variable, _type]}), do: variable(variable)
  defp variable(_form), do: nil

  defp markdown(%{"en" => text}) when is_binary(text), do: text

  defp markdown(%{"en" => html}),
    do: html |> from_html() |> IO.iodata_to_binary() |> String.trim()

  defp markdown(_none), do: nil

  # Before OTP 27, Erlang's documentation is a tree of HTML elements.
  defp from_html(text) when is_binary(text), do: text
  defp from_html(nodes) when is_list(nodes), do: Enum.map(nodes, &from_html/1)
  defp from_html({:pre, _, content}), do: ["```erlang\n", bare(content), "\n```\n\n"]
  defp from_html({:code, _, content}), do: [?`, bare(content), ?`]
  defp from_html({tag, _, content}) when tag in [:li, :dt], do: ["- ", from_html(content), "\n\n"]
  defp from_html({tag, _, content}) when tag in [:a, :b, :em, :i, :strong], do: from_html(content)
  defp from_html({_block, _, content}), do: [from_html(content), "\n\n"]

  defp bare(nodes) when is_list(nodes), do: Enum.map(nodes, &bare/1)
  defp bare({_tag, _, content}), do: bare(content)
  defp bare(text), do: text
end
