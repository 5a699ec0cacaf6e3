defmodule Beampad.Dependencies do
  @moduledoc """
  Turns what a cell was seen to use and define into the identifiers of the protocol.

  Calls are bound late: a cell that calls `A` depends on the modules that `A` calls, although `A`
  keeps its md5 when they change. So modules, Erlang functions and variables remember what they can
  reach, and a cell's uses are closed over that.
  """

  alias Beampad.{Context, Job, Modules}

  @typedoc "`{:any, kind}` stands for every identifier of that kind."
  @type identifier_key ::
          Context.key()
          | {:module, module()}
          | {:implementations_of | :implementations_for, module()}
          | {:any, atom()}

  @doc "Adds everything that the given identifiers can reach."
  @spec close([identifier_key()], Context.t()) :: [identifier_key()]
  def close(used, context), do: close(used, context, %{})

  defp close([], _context, seen), do: :maps.keys(seen)

  defp close([key | rest], context, seen) when is_map_key(seen, key),
    do: close(rest, context, seen)

  defp close([key | rest], context, seen) do
    close(reached(key, context) ++ rest, context, Map.put(seen, key, true))
  end

  defp reached({:module, module}, _context) do
    case Modules.uses(module) do
      nil -> []
      uses -> [{:implementations_of, module}, {:implementations_for, module} | uses]
    end
  end

  defp reached({kind, module}, _context)
       when kind in [:implementations_of, :implementations_for] do
    for implementation <- Modules.implementations(kind, module), do: {:module, implementation}
  end

  defp reached(key, context), do: Map.get(context, {:reach, key}, [])

  @doc "The uses that are looked up when code runs rather than when it is defined."
  @spec late_bound([identifier_key()]) :: [identifier_key()]
  def late_bound(used) do
    Enum.filter(used, &(elem(&1, 0) in [:module, :pdict] or &1 == {:any, :pdict}))
  end

  @doc "The `:reach` entries for a cell's definitions."
  @spec reach(Context.t(), [identifier_key()]) :: Context.t()
  def reach(definitions, used) do
    code = late_bound(used)
    data = for {:implementations_for, _} = key <- used, do: key

    for {{kind, _} = key, value} <- definitions, kind in [:variable, :function], into: %{} do
      {{:reach, key}, if(kind == :function or holds_code?(value, 3), do: code, else: data)}
    end
  end

  # A glance, not a search: values may be huge. It finds funs, streams and small tables of them.
  defp holds_code?(value, _depth) when is_function(value), do: true
  defp holds_code?(_value, 0), do: false

  defp holds_code?(value, depth),
    do: Enum.any?(first_parts(value, 8), &holds_code?(&1, depth - 1))

  defp first_parts([head | tail], count) when count > 0, do: [head | first_parts(tail, count - 1)]
  defp first_parts(tuple, count) when tuple_size(tuple) <= count, do: Tuple.to_list(tuple)
  defp first_parts(map, count) when map_size(map) <= count, do: :maps.values(map)
  defp first_parts(_other, _count), do: []

  @spec names([identifier_key()]) :: [String.t()]
  def names(keys), do: keys |> Enum.map(&name/1) |> :lists.usort()

  defp name({:any, kind}), do: "#{text(kind)}:*"
  defp name({:implementations_of, protocol}), do: "protocol:#{text(protocol)}/*"
  defp name({:implementations_for, type}), do: "type:#{text(type)}/*"
  defp name({:function, {name, arity}}), do: "function:#{text(name)}/#{text(arity)}"
  defp name({:pdict, key}) when not is_atom(key), do: "pdict:#" <> hash(key)
  defp name({kind, name}), do: text(kind) <> ":" <> text(name)

  defp text(atom) when is_atom(atom), do: Atom.to_string(atom)
  defp text(integer), do: Integer.to_string(integer)

  @doc "The `defined` list of a successful job."
  @spec versions(Job.t(), Context.t()) :: [%{id: String.t(), version: String.t()}]
  def versions(%Job{layer: {_, serial}} = job, definitions) do
    own =
      for {{kind, _} = key, meaning} <- definitions do
        fresh? = kind in [:variable, :function, :pdict]
        {name(key), if(fresh?, do: text(serial), else: hash(meaning))}
      end

    modules =
      for {module, md5, implements} <- Modules.defined_by(job.cell),
          id <- [name({:module, module}) | implementation_names(implements)] do
        {id, Beampad.Text.hex(md5)}
      end

    for {id, version} <- :lists.sort(own ++ modules), do: %{id: id, version: version}
  end

  defp implementation_names(nil), do: []

  defp implementation_names({protocol, type}) do
    ["protocol:#{text(protocol)}/#{text(type)}", "type:#{text(type)}/#{text(protocol)}"]
  end

  defp hash(term), do: term |> :erlang.term_to_binary() |> :erlang.md5() |> Beampad.Text.hex()
end
