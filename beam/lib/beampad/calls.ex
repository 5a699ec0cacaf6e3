defmodule Beampad.Calls do
  @moduledoc """
  Finds in Erlang's abstract format the modules and the process dictionary keys that code uses.
  """

  alias Beampad.{Modules, Syntax, Trace}

  @dictionary %{
    :erlang => [:get, :put, :erase, :get_keys],
    Process => [:get, :put, :delete, :get_keys]
  }

  @spec trace(Syntax.tree()) :: :ok
  def trace(tree),
    do: tree |> Syntax.collect(&uses/1) |> :lists.usort() |> Enum.each(&Trace.use/1)

  @doc "The identifiers that a remote call uses. `key` is its first argument, if that is a literal."
  @spec remote(module(), atom(), {:ok, term()} | :error) :: [
          Beampad.Dependencies.identifier_key()
        ]
  def remote(module, function, key) do
    case {function in Map.get(@dictionary, module, []), key} do
      {true, {:ok, key}} when function != :get_keys -> [{:pdict, key}]
      {true, _unknown} -> [{:any, :pdict}]
      {false, _} when module == Logger -> [{:module, module}, {:pdict, :"$logger_metadata$"}]
      {false, _} -> [{:module, module}]
    end
  end

  defp uses({:call, _, {:remote, _, {:atom, _, module}, {:atom, _, function}}, arguments}) do
    remote(module, function, literal(arguments))
  end

  defp uses({:call, _, {:atom, _, name}, arguments})
       when name in [:get, :put, :erase, :get_keys] do
    remote(:erlang, name, literal(arguments))
  end

  defp uses({:remote, _, {:atom, _, module}, {:var, _, _}}), do: [{:module, module}]
  defp uses({:function, {:atom, _, module}, _name, _arity}), do: [{:module, module}]
  defp uses({:attribute, _, :import, {module, _}}), do: [{:module, module}]

  defp uses({:attribute, _, name, module}) when name in [:behaviour, :behavior] do
    [{:module, module}]
  end

  # An atom may be called later, as in `spawn(worker, loop, [])`.
  defp uses({:atom, _, name}), do: if(Modules.uses(name), do: [{:module, name}], else: [])
  defp uses(_node), do: []

  defp literal([{type, _, value} | _]) when type in [:atom, :integer], do: {:ok, value}

  defp literal([first | _]) do
    {:ok, :erl_parse.normalise(first)}
  catch
    :error, _not_a_literal -> :error
  end

  defp literal([]), do: :error

  @doc "Makes calls to the modules of later cells fail, as they would in a run from the top."
  @spec hide_later_modules(Syntax.tree()) :: Syntax.tree()
  def hide_later_modules(tree) do
    Syntax.rewrite(tree, fn
      {:call, anno, {:remote, _, {:atom, _, name} = module, function}, arguments} = call ->
        if Modules.hidden?(name),
          do: Syntax.call(anno, Modules, :call, [module, function, Syntax.list(anno, arguments)]),
          else: call

      node ->
        node
    end)
  end

  @doc "Records the module that a failed call looked for, which need not be named in the source."
  @spec trace_failure(term(), Exception.stacktrace()) :: :ok
  def trace_failure(:undef, [{module, _, _, _} | _]) when is_atom(module) do
    Trace.use({:module, module})
    Trace.use({:require, module})
  end

  def trace_failure(_reason, _stacktrace), do: :ok
end
