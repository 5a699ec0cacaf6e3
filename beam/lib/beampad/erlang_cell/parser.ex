defmodule Beampad.ErlangCell.Parser do
  @moduledoc """
  Reads a cell in two steps, before and after the preprocessor. A form here is a list of tokens
  that ends in a dot, and may turn out to be an attribute, a function or a sequence of expressions.
  """

  alias Beampad.ErlangCell.Diagnostics

  @type form :: [:erl_scan.token()]

  # Any other `-name(...)` in an expression cell is the negation of a call.
  @attributes ~w(behavior behaviour callback compile dialyzer doc export export_type file import
                 moduledoc on_load opaque record spec type vsn)a
  @module_only ~w(behavior behaviour callback export export_type on_load)a

  @doc "Splits the source into forms, supplying the last dot, and tells whether it is a module."
  @spec scan(String.t()) :: {[form()], module? :: boolean()}
  def scan(source) do
    chars = :unicode.characters_to_list(source)
    unless is_list(chars), do: Diagnostics.fail(:none, "the source is not valid UTF-8")

    case :erl_scan.string(chars, {1, 1}) do
      {:ok, tokens, end_location} ->
        forms = split(tokens, [], end_location)
        {forms, Enum.any?(forms, &match?([{:-, _}, {:atom, _, :module}, {:"(", _} | _], &1))}

      {:error, {location, _, {kind, _, _}}, _} when kind in [:string, :unterminated] ->
        Diagnostics.fail(location, "incomplete expression: the closing quote is missing")

      {:error, error, _} ->
        Diagnostics.fail([{Diagnostics.file(), [error]}])
    end
  end

  defp split([], [], _end), do: []
  defp split([], form, location), do: [:lists.reverse(form, [{:dot, supplied(location)}])]

  defp split([{:dot, _} = dot | tokens], form, location) do
    [:lists.reverse(form, [dot]) | split(tokens, [], location)]
  end

  defp split([token | tokens], form, location), do: split(tokens, [token | form], location)

  defp supplied(location), do: :erl_anno.set_generated(true, :erl_anno.new(location))

  @doc "Parses a module cell's preprocessed forms, each given with its file."
  @spec module([{charlist(), form()}]) :: [tuple()]
  def module(forms) do
    parsed =
      for {file, form} <- forms do
        if not match?([{:-, _}, {:atom, _, _} | _], form) and not function?(form) and
             match?({:ok, _}, :erl_parse.parse_exprs(form)) do
          Diagnostics.fail(
            :erl_scan.location(hd(form)),
            "a module cannot hold expressions; move this one to a cell of its own"
          )
        end

        parse(:parse_form, file, form)
      end

    case for {:attribute, anno, :module, _} <- parsed, do: :erl_anno.location(anno) do
      [_, second | _] -> Diagnostics.fail(second, "a cell can define only one module")
      _ -> module_first(parsed)
    end
  end

  # The compiler wants `-module` before every other attribute but `-file`.
  defp module_first([file | forms]) do
    {module, others} = Enum.split_with(forms, &match?({:attribute, _, :module, _}, &1))
    [file | module] ++ others
  end

  @doc "Parses an expression cell into its declarations and its sequences of expressions."
  @spec expressions([{charlist(), form()}]) :: {[tuple()], [[tuple()]]}
  def expressions(forms) do
    parsed =
      for {file, form} <- forms do
        declaration? = file != Diagnostics.file() or attribute?(form) or function?(form)
        parse(if(declaration?, do: :parse_form, else: :parse_exprs), file, form)
      end

    for {file, [{:-, anno}, {:atom, _, name} | _]} <- forms,
        name in @module_only and file == Diagnostics.file() do
      Diagnostics.fail(:erl_anno.location(anno), "-#{name} needs a -module attribute in the cell")
    end

    Enum.split_with(parsed, &is_tuple/1)
  end

  defp attribute?([{:-, _}, {:atom, _, name} | _]), do: name in @attributes
  defp attribute?(_form), do: false

  defp function?([{:atom, _, _}, {:"(", _} | tokens]), do: clause_follows?(tokens, 1)
  defp function?(_form), do: false

  defp clause_follows?([], _depth), do: false
  defp clause_follows?([token | _], 0), do: elem(token, 0) in [:->, :when]
  defp clause_follows?([{:"(", _} | tokens], depth), do: clause_follows?(tokens, depth + 1)
  defp clause_follows?([{:")", _} | tokens], depth), do: clause_follows?(tokens, depth - 1)
  defp clause_follows?([_ | tokens], depth), do: clause_follows?(tokens, depth)

  defp parse(function, file, form) do
    case apply(:erl_parse, function, [form]) do
      {:ok, parsed} -> parsed
      {:error, error} -> fail(error, file, List.last(form))
    end
  end

  @spec fail(tuple(), charlist(), tuple()) :: no_return()
  defp fail({location, _, _} = error, file, {:dot, anno}) do
    if :erl_anno.generated(anno) and location == :erl_anno.location(anno),
      do: Diagnostics.fail(location, "incomplete expression"),
      else: Diagnostics.fail([{file, [error]}])
  end
end
